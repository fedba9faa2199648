//! Plots of how time and work grow, with fitted slopes.

use anyhow::Result;

use super::{Setting, along};
use crate::experiment::spec::Dimension;
use crate::report::plot::figure::{LegendEntry, Series};
use crate::report::plot::style::{Line, Marker, Style};
use crate::report::stats::log_slope;
use crate::report::summary::{Summary, finest_methods, start_up_note, summarise};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    Time,
    States,
}

/// A method, the name of its curve, and its summary at each x.
type Curve<'a> = (usize, String, Vec<(f64, &'a Summary<'a>)>);

pub(super) fn in_n(setting: &Setting, quantity: Quantity) -> Option<Result<String>> {
    let results = setting.results;
    // Each method alone: one that fails at some size must not thin out the instances of the others.
    let groups: Vec<_> = finest_methods(results)
        .into_iter()
        .map(|method| (method, summarise(results, &[Dimension::N], &[method])))
        .collect();
    let curves = groups.iter().map(|(method, groups)| {
        let points = groups.iter().filter_map(|group| {
            Some((results.plan.recipes[group.first_instance].n() as f64, group.summaries.first()?))
        });
        (*method, setting.method(*method).title(), points.collect())
    });
    plot(setting, quantity, "n", curves.collect())
}

pub(super) fn in_epsilon(setting: &Setting, quantity: Quantity) -> Option<Result<String>> {
    let curves = setting.epsilon_curves();
    let groups: Vec<_> = curves.iter().map(|curve| summarise(setting.results, &[Dimension::N], curve)).collect();
    // Sizes are not pooled: each curve is at the largest n that its algorithm ran on.
    let curves = curves.iter().zip(&groups).filter_map(|(curve, groups)| {
        let group = groups.iter().rfind(|group| group.summaries.iter().any(|summary| summary.time.is_some()))?;
        let points = along(curve, &group.summaries)
            .filter_map(|summary| Some((1.0 / setting.method(summary.method).epsilon()?, summary)));
        Some((curve[0], format!("{}, n = {}", setting.method(curve[0]).label, group.levels[0].1), points.collect()))
    });
    plot(setting, quantity, "1/ε", curves.collect())
}

fn plot(setting: &Setting, quantity: Quantity, x_label: &str, curves: Vec<Curve>) -> Option<Result<String>> {
    let (mut series, mut legend) = (Vec::new(), Vec::new());
    for (method, name, summaries) in curves {
        let point = |&(x, summary): &(f64, &Summary)| {
            let unfinished = summary.timeouts + summary.failures;
            // A median bears unfinished runs while they are under half; a mean bears none.
            let (y, is_sound) = match quantity {
                Quantity::Time => (summary.median_time?, 2 * unfinished < summary.runs - summary.missing),
                Quantity::States => (summary.mean_count("states")?, unfinished == 0),
            };
            Some(((x, y), if is_sound { Marker::Filled } else { Marker::Hollow }))
        };
        let points: Vec<_> = summaries.iter().filter_map(point).collect();
        if points.iter().any(|((_, y), _)| *y > 0.0) {
            let fitted: Vec<_> = points.iter().filter(|point| point.1 == Marker::Filled).map(|point| point.0).collect();
            legend.push(setting.legend_entry(
                method,
                log_slope(&fitted).map_or(name.clone(), |slope| format!("{name}: slope {slope:.2}")),
            ));
            series.push(Series { style: setting.styles[method], line: Line::Solid, points, band: Vec::new() });
        }
    }
    if series.iter().flat_map(|series| &series.points).any(|point| point.1 == Marker::Hollow) {
        legend.push(LegendEntry(
            "cut short by the limits, and not fitted".to_owned(),
            Style::NEUTRAL,
            Line::None,
            Marker::Hollow,
        ));
    }
    let y_label = if quantity == Quantity::Time { "median time (s)" } else { "mean states" };
    setting.figure(
        [x_label, y_label],
        vec![(String::new(), series)],
        legend,
        Vec::from_iter(start_up_note(setting.results).filter(|_| quantity == Quantity::Time)),
    )
}
