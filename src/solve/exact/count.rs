//! Limits on the number of jobs before the maintenance.
//!
//! The fluid bound runs a fraction of the split job. Where the WSPT order is also the order of length, no real
//! schedule can make up for that fraction, and saying so closes nearly all of the gap.

use std::ops::Range;

use crate::solve::wspt_order::WsptOrder;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CountLimit {
    /// No more jobs than the prefix has.
    AtMostPrefix,
    /// At least one job more than the prefix has.
    MoreThanPrefix,
}

/// A limit that every set of jobs with a load from `from` to `to` obeys, these loads lying inside job `split`.
pub(super) fn implied_count_limit(jobs: &WsptOrder, split: usize, from: i64, to: i64) -> Option<CountLimit> {
    let holds_within = |limit: CountLimit, range: Range<usize>| {
        let (fixed, count) = (jobs.load(range.start), split - range.start);
        let mut times: Vec<i64> = range.map(|j| jobs.p(j)).collect();
        match limit {
            CountLimit::AtMostPrefix => {
                let (shortest, next, _) = times.select_nth_unstable(count);
                fixed + shortest.iter().sum::<i64>() + *next > to
            }
            CountLimit::MoreThanPrefix => {
                let (longest, _, _) = times.select_nth_unstable_by(count, |a, b| b.cmp(a));
                fixed + longest.iter().sum::<i64>() < from
            }
        }
    };
    // The neighbours alone refute a limit on most instances, which spares a pass over all jobs.
    let near = split.saturating_sub(256)..jobs.len().min(split + 256);
    [CountLimit::AtMostPrefix, CountLimit::MoreThanPrefix]
        .into_iter()
        .find(|&limit| holds_within(limit, near.clone()) && holds_within(limit, 0..jobs.len()))
}

/// The d for which the average of the fluid prefixes `load` − d and `load` + d just obeys `limit`.
pub(super) fn half_width(jobs: &WsptOrder, split: usize, load: i64, limit: CountLimit) -> i64 {
    let beyond_prefix = |load: i64| {
        let k = jobs.fitting(load);
        let fraction = if k < jobs.len() { (load - jobs.load(k)) as f64 / jobs.p(k) as f64 } else { 0.0 };
        k as f64 - split as f64 + fraction
    };
    let (mut low, mut high) = (0, load.min(jobs.total_load() - load));
    while low < high {
        let d = low.midpoint(high);
        let count = (beyond_prefix(load - d) + beyond_prefix(load + d)) / 2.0;
        let obeys = if limit == CountLimit::AtMostPrefix { count <= 0.0 } else { count >= 1.0 };
        if obeys { high = d } else { low = d + 1 }
    }
    low
}
