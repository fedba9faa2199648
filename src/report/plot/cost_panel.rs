//! The cost against the load before the maintenance, which stands beside a Gantt chart.

use super::axis::{Axis, Scale};
use super::figure::{Figure, LegendEntry, Panel, Series};
use super::style::{Line, Marker, Style};
use crate::model::{Amount, Cost, Instance, Schedule};
use crate::solve::CostByLoad;

/// There is none with several maintenances or with breaks, where no single load decides.
pub(super) fn figure(instance: &Instance, schedule: &Schedule) -> Option<Figure> {
    let CostByLoad { bound, schedules, is_exhaustive } = CostByLoad::of(instance)?;
    let (mut series, mut legend) = (Vec::new(), Vec::new());
    let mut add = |name: &str, style, line, marker, points: &[(Amount, Cost)]| {
        series.push(Series::new(style, line, marker, points.iter().map(|(load, cost)| (load.to_f64(), cost.to_f64()))));
        legend.push(LegendEntry(name.to_owned(), style, line, marker));
    };
    let known = if is_exhaustive { "best schedule with that load" } else { "prefixes of the WSPT order" };
    let this_schedule = (schedule.first_maintenance()?.load, schedule.cost());
    add("no schedule costs less", Style::NEUTRAL, Line::Solid, Marker::None, &bound);
    add(known, Style::new(1, 0), Line::None, Marker::Hollow, &schedules);
    add("this schedule", Style::new(0, 5), Line::None, Marker::Filled, &[this_schedule]);

    let (loads, costs): (Vec<f64>, Vec<f64>) = series.iter().flat_map(Series::extent).unzip();
    let least = costs.iter().copied().fold(f64::INFINITY, f64::min);
    let most = costs.iter().copied().fold(0.0, f64::max);
    let scale = if most > 10.0 * least || most > 1e12 { Scale::Log } else { Scale::Linear };
    let x = Axis::fitting("load before the maintenance", Scale::Linear, loads);
    let y = Axis::fitting("total weighted completion time", scale, costs);
    Some(Figure { panels: vec![Panel { title: "why this load".to_owned(), x, y, series }], legend })
}
