//! One schedule as a Gantt chart, beside the cost against the load before the maintenance.

use anyhow::Result;

use super::axis::{Axis, Scale};
use super::canvas::{self, Align, Canvas};
use super::figure::{Figure, LegendEntry, MARGIN, Panel, Series, x_ticks};
use super::style::{Colour, FAINT, INK, Line, Marker, Style};
use super::text::{shortened, text_width};
use crate::formats::Named;
use crate::formats::output::schedule::{Phase, Slot, slots};
use crate::model::{Amount, Cost, Schedule, Timeline};
use crate::solve::CostByLoad;

const CHART_WIDTH: f64 = 600.0;
const PANEL_WIDTH: f64 = 500.0;
/// The least height of a lane with a label.
const LABEL_PITCH: f64 = 14.0;
/// Up to this many jobs each have a label.
const MAX_LABELLED: usize = 100;
/// With more jobs than this, a bar would be narrower than a pixel, and each side of the maintenance is one.
const MAX_LANES: usize = 500;
const MAINTENANCE: Colour = Colour(213, 94, 0);

struct Lane {
    label: String,
    phase: Phase,
    start: f64,
    end: f64,
}

/// The chart, as SVG.
pub fn svg(named: &Named, schedule: &Schedule, timeline: Timeline) -> Result<String> {
    let lanes = lanes(named, schedule, timeline);
    let lanes_height = if lanes.len() > MAX_LABELLED + 1 { 700.0 } else { 40.0 + LABEL_PITCH * lanes.len() as f64 };
    let height = (lanes_height + 76.0).max(340.0);
    let costs = cost_figure(named, timeline);
    let grid = costs.laid_out(PANEL_WIDTH);
    canvas::draw((CHART_WIDTH + PANEL_WIDTH, height.max(grid.whole.1)), |canvas| {
        let title = format!("{}: cost {}", shortened(&named.name, 200.0), timeline.cost);
        draw_lanes(canvas, &title, &lanes, named, height)?;
        costs.paint(canvas, &grid, CHART_WIDTH)
    })
}

fn lanes(named: &Named, schedule: &Schedule, timeline: Timeline) -> Vec<Lane> {
    let (mut lanes, is_crowded) = (Vec::<Lane>::new(), named.instance.jobs().len() > MAX_LANES);
    for Slot { id, phase, start, end, .. } in slots(named, schedule, timeline) {
        if let Some(lane) = lanes.last_mut().filter(|lane| is_crowded && lane.phase == phase) {
            lane.end = end.to_f64();
            continue;
        }
        let label = match phase {
            Phase::Maintenance => "maintenance".to_owned(),
            Phase::Before if is_crowded => format!("{} before", schedule.before.len()),
            Phase::After if is_crowded => format!("{} after", schedule.after.len()),
            _ => shortened(&id, 140.0),
        };
        lanes.push(Lane { label, phase, start: start.to_f64(), end: end.to_f64() });
    }
    lanes
}

fn draw_lanes(canvas: &Canvas, title: &str, lanes: &[Lane], named: &Named, height: f64) -> Result<()> {
    let window = named.instance.window_end().map(|end| [named.instance.start(), end].map(Amount::to_f64));
    let label = if window.is_some() { "time (shaded: when the maintenance may start)" } else { "time" };
    let axis = Axis::fitting(label, Scale::Linear, lanes.iter().map(|lane| lane.end).chain([0.0]));
    let left = 2.0 * MARGIN + lanes.iter().map(|lane| text_width(&lane.label)).fold(0.0, f64::max);
    let (right, top, bottom) = (CHART_WIDTH - 30.0, 30.0, height - 46.0);
    let x = |time: f64| left + axis.place(time) * (right - left);
    let end = lanes.last().map_or(0.0, |lane| lane.end);
    let ticks = named.clock.map(|clock| {
        clock.ticks(end, (right - left) / (text_width(&clock.show(Amount::from_f64(end).unwrap_or(Amount::MAX))) + 8.0))
    });
    for (time, text) in ticks.unwrap_or_else(|| x_ticks(&axis, right - left)) {
        canvas.line(&[(x(time), top), (x(time), bottom)], FAINT, 0.8, Line::Solid)?;
        canvas.text(&text, (x(time), bottom + 12.0), Align::Centre, INK)?;
    }
    if let Some([opens, closes]) = window.map(|ends| ends.map(|time| x(time).min(right))) {
        canvas.area(&[(opens, top), (closes, top), (closes, bottom), (opens, bottom)], MAINTENANCE, 0.15)?;
    }
    let pitch = (bottom - top) / lanes.len() as f64;
    // Where lanes are thin, those that have room get a label, counted from the maintenance.
    let stride = (LABEL_PITCH / pitch).ceil() as usize;
    let maintenance = lanes.iter().position(|lane| lane.phase == Phase::Maintenance).unwrap_or(0);
    for (index, lane) in lanes.iter().enumerate() {
        let least = if index == maintenance { 3.0 } else { 0.6 };
        let (y, half) = (top + pitch * (index as f64 + 0.5), (0.38 * pitch).clamp(least, 18.0));
        let colour = match lane.phase {
            Phase::Before => Colour(0, 114, 178),
            Phase::Maintenance => MAINTENANCE,
            Phase::After => Colour(86, 180, 233),
        };
        canvas.rectangle((x(lane.start), y - half), (x(lane.end).max(x(lane.start) + 1.0), y + half), colour)?;
        if index.abs_diff(maintenance).is_multiple_of(stride) {
            canvas.text(&lane.label, (left, y), Align::Right, INK)?;
        }
    }
    canvas.text(title, (CHART_WIDTH / 2.0, top - 13.0), Align::Centre, INK)?;
    canvas.text(&axis.label, (left.midpoint(right), bottom + 31.0), Align::Centre, INK)
}

fn cost_figure(named: &Named, timeline: Timeline) -> Figure {
    let CostByLoad { bound, schedules, is_exhaustive } = CostByLoad::of(&named.instance);
    let known = if is_exhaustive { "best schedule with that load" } else { "prefixes of the WSPT order" };
    let parts = [
        (LegendEntry("no schedule costs less".to_owned(), Style::NEUTRAL, Line::Solid, Marker::None), bound),
        (LegendEntry(known.to_owned(), Style::new(1, 0), Line::None, Marker::Hollow), schedules),
        (
            LegendEntry("this schedule".to_owned(), Style::new(0, 5), Line::None, Marker::Filled),
            vec![(timeline.load, timeline.cost)],
        ),
    ];
    let plotted = |(LegendEntry(_, style, line, marker), points): &(LegendEntry, Vec<(Amount, Cost)>)| {
        Series::new(*style, *line, *marker, points.iter().map(|(load, cost)| (load.to_f64(), cost.to_f64())))
    };
    let series: Vec<Series> = parts.iter().map(plotted).collect();
    let points = || series.iter().flat_map(Series::extent);
    let (least, most) =
        points().fold((f64::INFINITY, 0.0_f64), |(least, most), (_, cost)| (least.min(cost), most.max(cost)));
    let x = Axis::fitting("load before the maintenance", Scale::Linear, points().map(|point| point.0));
    let scale = if most > 10.0 * least || most > 1e12 { Scale::Log } else { Scale::Linear };
    let y = Axis::fitting("total weighted completion time", scale, points().map(|point| point.1));
    let panels = vec![Panel { title: "why this load".to_owned(), x, y, series }];
    Figure { panels, legend: parts.into_iter().map(|part| part.0).collect() }
}
