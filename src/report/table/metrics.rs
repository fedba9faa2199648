//! The metrics that a table may show. An entry in [`metrics`] makes one known to configs and to `report --metrics`.

use super::{Cell, percent, scientific, three_digits};
use crate::report::summary::Summary;
use crate::solve::Work;

pub(crate) struct Metric {
    pub(crate) name: &'static str,
    pub(crate) about: Option<String>,
    pub(super) columns: Vec<Measure>,
}

/// One column.
pub(super) struct Measure {
    pub(super) title: &'static str,
    value: Box<Value>,
    format: fn(f64) -> String,
    /// Picks the better of two values, if one is better.
    best: Option<fn(f64, f64) -> f64>,
    needs_reference: bool,
}

type Value = dyn Fn(&Summary) -> Option<f64>;

#[rustfmt::skip]
pub(crate) fn metrics() -> Vec<Metric> {
    let mut all = vec![
        metric("mean_gap", "The mean of ratio − 1",
            [measure("mean ratio − 1", scientific, |s| s.mean_gap).best(f64::min).of_quality()]),
        metric("gap_interval", "The 95% bootstrap interval of that mean", [
            measure("ratio−1 95% low", scientific, |s| Some(s.gap_interval?.0)).of_quality(),
            measure("ratio−1 95% high", scientific, |s| Some(s.gap_interval?.1)).of_quality()]),
        metric("worst_gap", "The largest ratio − 1",
            [measure("worst ratio − 1", scientific, |s| s.worst_gap).best(f64::min).of_quality()]),
        metric("mean_ratio", "",
            [measure("mean ratio", ratio, |s| Some(1.0 + s.mean_gap?)).best(f64::min).of_quality()]),
        metric("worst_ratio", "",
            [measure("worst ratio", ratio, |s| Some(1.0 + s.worst_gap?)).best(f64::min).of_quality()]),
        metric("optimal", "The share of runs that reach the optimum",
            [measure("optimal %", percent, |s| Some(100.0 * s.optimal?)).best(f64::max).of_quality()]),
        metric("proved", "The share of runs that prove it, on an f that is proved too",
            [measure("proved %", percent, |s| Some(100.0 * s.proved?)).best(f64::max)]),
        metric("time", "The shifted geometric mean time",
            [measure("time (ms)", three_digits, |s| Some(s.time? * 1e3)).best(f64::min)]),
        metric("median_time", "",
            [measure("median time (ms)", three_digits, |s| Some(s.median_time? * 1e3)).best(f64::min)]),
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
            [measure("idles %", percent, |s| Some(100.0 * s.mean_of(|row| Some(row.schedule()?.idles.into()))?))]),
        metric("load", "The mean load as a share of S",
            [measure("load % of S", percent, |s| Some(100.0 * s.mean_of(|row| row.schedule()?.filled_share())?))]),
    ]);
    all
}

pub(crate) fn metric_names() -> Vec<&'static str> {
    metrics().iter().map(|metric| metric.name).collect()
}

fn metric<const N: usize>(name: &'static str, about: &str, columns: [Measure; N]) -> Metric {
    Metric { name, about: (!about.is_empty()).then(|| about.to_owned()), columns: columns.into() }
}

fn measure(
    title: &'static str,
    format: fn(f64) -> String,
    value: impl Fn(&Summary) -> Option<f64> + 'static,
) -> Measure {
    Measure { title, value: Box::new(value), format, best: None, needs_reference: false }
}

fn ratio(value: f64) -> String {
    format!("{value:.6}")
}

impl Measure {
    fn best(self, better: fn(f64, f64) -> f64) -> Self {
        Self { best: Some(better), ..self }
    }

    fn of_quality(self) -> Self {
        Self { needs_reference: true, ..self }
    }

    /// `rivals` are all summaries of the same instances, this one included.
    pub(super) fn cell(&self, summary: &Summary, rivals: &[Summary]) -> Cell {
        let cell = Cell::number((self.value)(summary), self.format);
        let comparable = |summary: &&Summary| summary.time.is_some();
        let best = self.best.filter(|_| comparable(&summary)).and_then(|better| {
            let values: Vec<f64> = rivals.iter().filter(comparable).filter_map(&self.value).collect();
            (values.len() > 1).then(|| values.into_iter().reduce(better))?
        });
        Cell {
            is_best: best.is_some_and(|best| (self.format)(best) == cell.text),
            uses_bound: self.needs_reference && summary.uses_bound && cell.value.is_some(),
            ..cell
        }
    }
}
