//! The columns that each metric stands for.

use super::{Cell, percent, scientific, three_digits};
use crate::experiment::layout::Metric;
use crate::report::summary::Summary;

pub(super) struct Measure {
    pub(super) title: &'static str,
    value: fn(&Summary) -> Option<f64>,
    format: fn(f64) -> String,
    /// Picks the better of two values, if one is better.
    best: Option<fn(f64, f64) -> f64>,
    needs_reference: bool,
}

fn ratio(value: f64) -> String {
    format!("{value:.6}")
}

pub(super) fn measures(metric: Metric) -> Vec<Measure> {
    let plain = |title, value, format| Measure { title, value, format, best: None, needs_reference: false };
    let least = |title, value, format| Measure { best: Some(f64::min), ..plain(title, value, format) };
    let quality = |measure| Measure { needs_reference: true, ..measure };
    vec![match metric {
        Metric::GapInterval => {
            let low = plain("ratio−1 95% low", |s| Some(s.gap_interval?.0), scientific);
            return vec![quality(low), quality(plain("ratio−1 95% high", |s| Some(s.gap_interval?.1), scientific))];
        }
        Metric::MeanGap => quality(least("mean ratio − 1", |s| s.mean_gap, scientific)),
        Metric::WorstGap => quality(least("worst ratio − 1", |s| s.worst_gap, scientific)),
        Metric::MeanRatio => quality(least("mean ratio", |s| Some(1.0 + s.mean_gap?), ratio)),
        Metric::WorstRatio => quality(least("worst ratio", |s| Some(1.0 + s.worst_gap?), ratio)),
        Metric::Optimal => {
            quality(Measure { best: Some(f64::max), ..plain("optimal %", |s| Some(100.0 * s.optimal?), percent) })
        }
        Metric::Proved => Measure { best: Some(f64::max), ..plain("proved %", |s| Some(100.0 * s.proved?), percent) },
        Metric::Time => least("time (ms)", |s| Some(s.time? * 1e3), three_digits),
        Metric::MedianTime => least("median time (ms)", |s| Some(s.median_time? * 1e3), three_digits),
        Metric::Memory => plain("peak MB", |s| Some(s.peak_bytes? / f64::from(1 << 20)), three_digits),
        Metric::Intervals => plain("intervals", |s| s.work[0], three_digits),
        Metric::Subproblems => plain("subproblems", |s| s.work[1], three_digits),
        Metric::States => plain("states", |s| s.work[2], scientific),
        Metric::Evaluations => plain("evaluations", |s| s.work[3], three_digits),
        Metric::Idles => plain("idles %", |s| Some(100.0 * s.idles?), percent),
        Metric::Load => plain("load % of S", |s| Some(100.0 * s.load?), percent),
    }]
}

impl Measure {
    /// `rivals` are all summaries of the same instances, this one included.
    pub(super) fn cell(&self, summary: &Summary, rivals: &[Summary]) -> Cell {
        let cell = Cell::number((self.value)(summary), self.format);
        let comparable = |summary: &&Summary| summary.time.is_some();
        let values: Vec<f64> = rivals.iter().filter(comparable).filter_map(self.value).collect();
        let best = self
            .best
            .filter(|_| values.len() > 1 && comparable(&summary))
            .and_then(|best| values.into_iter().reduce(best));
        Cell {
            is_best: best.is_some_and(|best| (self.format)(best) == cell.text),
            uses_bound: self.needs_reference && summary.uses_bound && cell.value.is_some(),
            ..cell
        }
    }
}
