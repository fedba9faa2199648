//! Performance profiles: for each algorithm, the share of instances on which it is within a factor of the best.

use super::{Drawn, MIN_POINTS, Setting};
use crate::experiment::audit::Row;
use crate::model::Cost;
use crate::report::plot::axis::{Axis, Scale};
use crate::report::plot::figure::{Figure, Panel, Series};
use crate::report::plot::style::Marker;
use crate::report::summary::{finest_methods, listed, start_up_note, untraced_note};

const MAX_STEPS: usize = 150;

pub(super) fn both(setting: &Setting) -> Drawn {
    let results = setting.results;
    // One algorithm's `max_n` must not take the larger instances from the others, if there are two to compare.
    let covers_all = |&method: &usize| results.plan.applies_to_all(setting.method(method));
    let (mut methods, mut limited): (Vec<_>, Vec<_>) = finest_methods(results).into_iter().partition(covers_all);
    if methods.len() < 2 {
        methods.append(&mut limited);
    }
    let rows_on = |instance: usize| methods.iter().flat_map(move |&method| results.rows_of(instance, method));
    let shared: Vec<usize> =
        (0..results.plan.recipes.len()).filter(|&instance| rows_on(instance).all(|row| row.record.is_some())).collect();
    // A heuristic may go on to its budget long after it has its best answer, so the run's own length does not count.
    let time_to =
        |least: Option<Cost>, row: &Row| row.record.filter(|record| record.objective() == least)?.seconds_to_best();
    // For each instance, the least cost and the least time in which a run had it.
    let bests = Vec::from_iter((0..results.plan.recipes.len()).map(|instance| {
        let least = rows_on(instance).filter_map(|row| row.objective()).min();
        (least, rows_on(instance).filter_map(|row| time_to(least, &row)).reduce(f64::min))
    }));
    let least_cost = |instance: usize| bests[instance].0;
    let time_factor = |row: &Row| Some(time_to(least_cost(row.run.instance), row)? / bests[row.run.instance].1?);
    let (factor, excess_label) = match setting.gap_unit("").0 {
        1.0 => (1.0, "cost / best − 1"),
        factor => (factor, "above the best (%)"),
    };
    let cost_excess = |row: &Row| Some(factor * row.objective()?.gap_to(least_cost(row.run.instance)?));

    let panel = |title: &str, label: &str, least: f64, value: &dyn Fn(&Row) -> Option<f64>| {
        let sorted = |&method: &usize| {
            let mut values: Vec<f64> = shared
                .iter()
                .flat_map(|&instance| results.rows_of(instance, method))
                .filter_map(|row| value(&row))
                .filter(|value| value.is_finite())
                .collect();
            values.sort_by(f64::total_cmp);
            values
        };
        let values: Vec<Vec<f64>> = methods.iter().map(sorted).collect();
        let most = values.iter().filter_map(|values| values.last().copied()).fold(least, f64::max);
        let series = methods.iter().zip(&values).map(|(&method, values)| Series {
            points: staircase(values, shared.len() * setting.method(method).run_count(), least, most),
            ..Series::new(setting.styles[method], setting.styles[method].pattern(), Marker::None, [])
        });
        let series: Vec<Series> = series.collect();
        let x = Axis::fitting(label, Scale::Log, series.iter().flat_map(Series::extent).map(|point| point.0));
        Panel { title: title.to_owned(), x, y: Axis::fitting("share of instances", Scale::Linear, [0.0, 1.0]), series }
    };
    let panels = vec![
        panel("time to the best cost", "time / fastest", 1.0, &time_factor),
        panel("cost", excess_label, 0.0, &cost_excess),
    ];
    let legend = setting.patterned_legend(&methods);
    let largest = shared.iter().map(|&instance| results.plan.recipes[instance].n()).max()?;
    let (count, all) = (shared.len(), results.plan.recipes.len());
    let scope = if count == all {
        format!("all {all} instances")
    } else {
        format!("the {count} of {all} instances that all of these algorithms ran on, with n up to {largest}")
    };
    let note = format!(
        "On {scope}. The best is the least final cost among these algorithms. The time is when a run first \
         reported that cost, however long it went on."
    );
    let limited = Vec::from_iter(limited.iter().map(|&method| setting.method(method).title()));
    let limited =
        (!limited.is_empty()).then(|| format!("Not shown, being limited to smaller instances: {}.", listed(&limited)));
    let has_seeds = methods.iter().any(|&method| setting.method(method).run_count() > 1);
    let seeds = has_seeds.then(|| "Each seed's run counts by itself.".to_owned());
    let notes = [note]
        .into_iter()
        .chain(untraced_note(results))
        .chain(limited)
        .chain(seeds)
        .chain(start_up_note(results))
        .collect();
    (shared.iter().filter(|&&instance| least_cost(instance).is_some()).count() >= MIN_POINTS && methods.len() > 1)
        .then(|| Figure { panels, legend }.draw(setting.spec.presentation.width).map(|drawing| drawing.noted(notes)))
}

/// The share of `total` among the sorted `values` up to each x, from `least` to `most`, with a few markers.
pub(super) fn staircase(values: &[f64], total: usize, least: f64, most: f64) -> Vec<((f64, f64), Marker)> {
    let share_up_to = |x: f64| values.partition_point(|&value| value <= x) as f64 / total as f64;
    let mut steps: Vec<f64> =
        values.iter().copied().rev().step_by(values.len() / MAX_STEPS + 1).chain([least]).collect();
    steps.reverse();
    steps.push(most);
    steps.dedup();
    let mut points = vec![((least, share_up_to(least)), Marker::Filled)];
    for (index, &[from, to]) in steps.array_windows().enumerate() {
        let marker = if to == most || (index + 1) % (steps.len() / 4 + 1) == 0 { Marker::Filled } else { Marker::None };
        points.extend([((to, share_up_to(from)), Marker::None), ((to, share_up_to(to)), marker)]);
    }
    points
}
