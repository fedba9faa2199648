//! The metrics that a table may show. An entry in [`metrics`] makes one known to configs and to `report --metrics`.

use std::cmp::Ordering::{Greater, Less};
use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};

use super::measure::{Measure, cost, gap, measure};
use crate::experiment::audit::{Results, Row};
use crate::experiment::spec::TableSpec;
use crate::model::Cost;
use crate::report::numbers::{scientific, share, three_digits};
use crate::report::stats::{mean, mean_cost, median};
use crate::report::summary::{Summary, approximation_note, charged_seconds, listed};
use crate::solve::Work;

const SEEDS_NOTE: &str =
    "The best and the standard deviation (sd) are taken over an instance's seeds, and then averaged.";
const CLAIMS_NOTE: &str = "Claimed figures are means of what the solvers say of themselves, and are not checked.";
const SAVING_NOTE: &str = "Savings are against the optimum of the same instance without a window, and are left out unless the experiment proves all those.";

pub(crate) struct Metric {
    pub(crate) name: &'static str,
    pub(crate) about: Option<String>,
    pub(super) columns: Vec<Measure>,
}

#[rustfmt::skip]
pub(crate) fn metrics() -> Vec<Metric> {
    let mut all = vec![
        metric("mean_gap", "The mean of ratio − 1",
            [gap("mean ratio − 1", "mean gap %", |s| s.mean_gap).best(Less).of_quality()]),
        metric("gap_interval", "The 95% bootstrap interval of that mean", [
            gap("ratio−1 95% low", "gap % low", |s| Some(s.gap_interval?.0)).of_quality(),
            gap("ratio−1 95% high", "gap % high", |s| Some(s.gap_interval?.1)).of_quality()
                .noted(|results| "Intervals are 95% percentile bootstraps over job sets, and mean little unless those are five or more random ones.".to_owned() + &approximation_note(results))]),
        metric("worst_gap", "The largest ratio − 1",
            [gap("worst ratio − 1", "worst gap %", |s| s.worst_gap).best(Less).worst_case()]),
        metric("mean_ratio", "",
            [measure("mean ratio", ratio, |s| Some(1.0 + s.mean_gap?)).best(Less).of_quality()]),
        metric("worst_ratio", "",
            [measure("worst ratio", ratio, |s| Some(1.0 + s.worst_gap?)).best(Less).worst_case()]),
        metric("optimal", "The share of runs that reach the optimum",
            [measure("optimal %", share, |s| Some(100.0 * s.optimal?)).best(Greater).of_quality()]),
        metric("proved", "The share of runs that prove it, on an f that is proved too",
            [measure("proved %", share, |s| Some(100.0 * s.proved?)).best(Greater)]),
        metric("time", "The shifted geometric mean time",
            [measure("time (ms)", three_digits, |s| Some(s.time? * 1e3)).best(Less).charged()
                .noted(|_| "Times are geometric means shifted by 1 ms.".to_owned())]),
        metric("median_time", "",
            [measure("median time (ms)", three_digits, |s| Some(s.median_time? * 1e3)).best(Less).charged()]),
        metric("memory", "The largest peak memory",
            [measure("peak MB", three_digits, |s| Some(s.peak_bytes? / f64::from(1 << 20)))]),
    ];
    all.extend(Work::COUNTS.iter().map(|&(name, what)| {
        // States alone run into the billions.
        let format = if name == "states" { scientific } else { three_digits };
        metric(name, &format!("The mean number of {what}"), [measure(name, format, move |s| s.mean_count(name))])
    }));
    all.extend([
        metric("idles", "The share of schedules that idle before the maintenance though a waiting job would fit",
            [measure("idles %", share, |s| Some(100.0 * s.mean_of(|row| Some(row.schedule()?.idles.into()))?))]),
        metric("load", "The mean load as a share of S, where that is not 0",
            [measure("load % of S", share, |s| Some(100.0 * s.mean_of(|row| row.schedule()?.filled_share())?))]),
        metric("best_gap", "The mean of ratio − 1 for each instance's best seed",
            [gap("best ratio − 1", "best gap %", |s| s.best_gap()).best(Less).of_quality().noted(|_| SEEDS_NOTE.to_owned())]),
        metric("gap_spread", "The mean of its standard deviation over the seeds",
            [gap("sd of ratio", "sd of gap %", |s| s.spread(|row| row.gap())).of_quality().noted(|_| SEEDS_NOTE.to_owned())]),
        metric("objective", "The mean cost",
            [cost("objective", |s| shown_mean(s.compared_rows().filter_map(|row| row.objective()))).best(Less)]),
        metric("best_objective", "The mean cost for each instance's best seed",
            [cost("best objective", |s| shown_mean(s.by_seed(|row| row.objective()).filter_map(|costs| costs.into_iter().min())))
                .best(Less).noted(|_| SEEDS_NOTE.to_owned())]),
        metric("objective_spread", "The mean of its standard deviation over the seeds",
            [measure("sd of objective", three_digits, |s| s.spread(|row| Some((row.objective()?.0 - row.reference.map_or(0, |r| r.value.0)) as f64 / 1e12)))
                .noted(|_| SEEDS_NOTE.to_owned())]),
        metric("time_to_best", "The median time at which a run had its final cost",
            [measure("to best (ms)", three_digits, |s| median(s.ran_rows().filter_map(|row| Some(row.record?.seconds_to_best().unwrap_or(f64::INFINITY) * 1e3))))
                .best(Less).timed().noted(|_| "The time to best is when a run first reported its own final cost. It is a median, and ∞ if half of the runs have no answer.".to_owned())]),
        metric("time_to_target", "The share of runs that reach the target, and their median time", [
            measure("on target %", share, |s| mean(times_to_target(s).map(|time| 100.0 * f64::from(time.is_finite())))).best(Greater).of_quality(),
            measure("to target (ms)", three_digits, |s| Some(median(times_to_target(s))? * 1e3)).best(Less).timed().of_quality().noted(target_note)]),
        metric("primal_integral", "The mean integral over time of (cost − optimum)/cost",
            [measure("primal integral (s)", scientific, |s| mean(s.ran_rows().filter_map(|row| row.primal_integral())))
                .best(Less).timed().of_quality().noted(integral_note)]),
        metric("claimed_bound", "The mean lower bound that an outside solver claims",
            [claim("bound", |row| row.claims()?.bound).noted(bound_note)]),
        metric(TableSpec::SAVING, "The mean share of the optimum with a fixed start that a window saves",
            [measure("saving %", signed, |s| Some(100.0 * mean(s.compared_rows().map(|row| row.saving()).collect::<Option<Vec<_>>>()?)?))
                .best(Greater).noted(|_| SAVING_NOTE.to_owned())]),
        metric("worst_time", "The longest time",
            [measure("slowest (ms)", three_digits, |s| Some(s.ran_rows().filter_map(|row| charged_seconds(&row)).reduce(f64::max)? * 1e3))
                .best(Less).charged()]),
    ]);
    all
}

pub(crate) fn metric_names() -> Vec<&'static str> {
    metrics().iter().map(|metric| metric.name).collect()
}

fn metric<const N: usize>(name: &'static str, about: &str, columns: [Measure; N]) -> Metric {
    Metric { name, about: (!about.is_empty()).then(|| about.to_owned()), columns: columns.into() }
}

/// The metric `name`: one of [`metrics`], or a figure that solvers report of themselves.
pub(super) fn named(name: &str) -> Result<Metric> {
    match name.strip_prefix(TableSpec::STAT_PREFIX).map(str::to_owned) {
        Some(stat) => Ok(metric("", "", [claim(&stat.clone(), move |row| row.stat(&stat))])),
        None => {
            metrics().into_iter().find(|metric| metric.name == name).with_context(|| format!("unknown metric `{name}`"))
        }
    }
}

fn claim(name: &str, value: impl Fn(&Row) -> Option<f64> + 'static) -> Measure {
    measure(&format!("claimed {name}"), signed, move |s| mean(s.ran_rows().filter_map(|row| value(&row))))
        .noted(|_| CLAIMS_NOTE.to_owned())
}

fn signed(value: f64) -> String {
    /// No cost has more digits than this, so a larger figure is a solver's word for infinity.
    const LARGEST_IN_FULL: f64 = 1e25;
    let size = if value.abs() > LARGEST_IN_FULL { scientific(value.abs()) } else { three_digits(value.abs()) };
    if value < 0.0 { format!("-{size}") } else { size }
}

fn ratio(value: f64) -> String {
    format!("{value:.6}")
}

/// Equal costs keep all their digits. A mean of others is rounded to one decimal, or to six digits if that is finer.
fn shown_mean(costs: impl Iterator<Item = Cost>) -> Option<Cost> {
    let costs = Vec::from_iter(costs);
    let mean = mean_cost(costs.iter().copied())?;
    let unit = if costs.iter().all(|&cost| cost == mean) {
        1
    } else {
        10_i128.pow(mean.0.max(1).ilog10().saturating_sub(5).min(11))
    };
    Some(Cost((mean.0 + unit / 2) / unit * unit))
}

fn times_to_target(summary: &Summary) -> impl Iterator<Item = f64> {
    summary.ran_rows().filter_map(|row| row.seconds_to_target(summary.results.plan.experiment.target()))
}

fn bound_note(results: &Results) -> String {
    let note = "Claimed bounds are means of what the solvers say, and are checked only against known schedules.";
    [vec![note.to_owned()], results.false_bounds()].concat().join(" ")
}

fn integral_note(results: &Results) -> String {
    let rows = (0..results.plan.recipes.len()).map(|instance| results.first_row(instance, 0));
    // Twelve digits drop the binary noise of a formula or a sum.
    let seconds = |horizon: f64| format!("{} s", format!("{horizon:.11e}").parse().unwrap_or(horizon));
    let horizons = BTreeMap::from_iter(rows.map(|row| (row.recipe.n(), row.horizon)));
    let horizon = match &Vec::from_iter(BTreeSet::from_iter(horizons.values().copied().map(seconds)))[..] {
        [only] => only.clone(),
        _ => listed(&Vec::from_iter(horizons.iter().map(|(n, &horizon)| format!("{} at n = {n}", seconds(horizon))))),
    };
    let origin = match results.plan.experiment.horizon {
        Some(_) => "",
        None => " That follows from the longest time limit, unless `horizon` sets it.",
    };
    format!(
        "The primal integral is that of (cost − optimum)/cost, which counts as 1 before the first answer. For all \
         algorithms it ends at the horizon: {horizon}.{origin}"
    )
}

fn target_note(results: &Results) -> String {
    let target = results.plan.experiment.target();
    format!(
        "The target is a ratio − 1 of {target}. The time to it is a median, and ∞ if half of the runs never get there."
    )
}
