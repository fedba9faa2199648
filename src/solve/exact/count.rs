//! Counting what runs before the maintenance: jobs, large jobs, or weight.
//!
//! Real lists have clusters of nearly equal times, and what decides is how many such jobs fit. The fluid bound runs a
//! fraction of one, which no schedule can. Either the loads themselves limit the count, or the schedules are divided
//! into those with fewer and with more.

use std::ops::Range;

use crate::solve::problem::Problem;
use crate::solve::sorting;
use crate::solve::wspt_order::WsptOrder;

/// A unit is at least this fraction of the split job.
const MOST_PARTS: usize = 24;

/// What a job counts as.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Unit {
    /// One, whatever its time.
    Job,
    /// Its weight over this one, which divides all weights.
    Weight(i64),
    /// About its time over this one. Only a division counts so, and its limits may never be replaced.
    Time(i64),
}

/// Counts are measured from that of the prefix.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct CountLimit {
    pub(super) unit: Unit,
    pub(super) count: i64,
    /// 1 if the count is at most `count`, and −1 if at least.
    pub(super) sign: i64,
}

impl Unit {
    /// The simple fractions of job `split` of which the jobs around it are nearly whole multiples.
    pub(super) fn near(jobs: &WsptOrder, split: usize) -> Vec<Self> {
        let (reach, spacing) = (jobs.len().isqrt(), jobs.len().isqrt().div_ceil(12));
        let near = (split.saturating_sub(reach)..jobs.len().min(split + reach + 1)).step_by(spacing);
        let mut times = Vec::from_iter(near.map(|j| jobs.p(j)));
        sorting::sort(&mut times);
        // Least squares, from the shortest job up, so that the unit is known well enough to count the longer ones.
        let fitted = |guess: f64| {
            let (mut moment, mut squares, mut misfit) = (guess, 1.0, 0.0);
            for time in times.iter().map(|&time| time as f64) {
                let units = time * squares / moment;
                misfit += (units - units.round()).abs();
                (moment, squares) = (moment + units.round() * time, squares + units.round().powi(2));
            }
            (misfit / times.len() as f64, Self::Time((moment / squares).ceil() as i64))
        };
        // A finer unit is of interest only if it fits better than the coarser ones. Unrelated times miss by 0.25.
        let mut least_misfit = 0.18;
        let fits = (1..=MOST_PARTS).map(|parts| fitted(jobs.p(split) as f64 / parts as f64));
        let mut units = Vec::new();
        for (misfit, unit) in fits {
            if misfit < least_misfit {
                least_misfit = misfit;
                units.push(unit);
            }
        }
        units
    }

    /// A job of a tenth of the unit already counts: left out, such jobs would make room for one more too cheaply.
    #[inline]
    pub(super) fn count(self, jobs: &WsptOrder, j: usize) -> i64 {
        let p = jobs.p(j);
        match self {
            Self::Weight(step) => jobs.w(j) / step,
            Self::Job => 1,
            Self::Time(unit) => ((p as f64 / unit as f64 + 0.3) as i64).max(i64::from(p >= unit / 10)),
        }
    }

    /// The two sides of the count that the fluid schedule with `load` has.
    pub(super) fn limits(self, jobs: &WsptOrder, split: usize, load: i64) -> [CountLimit; 2] {
        let share = (load - jobs.load(split)) as f64 / jobs.p(split) as f64;
        let count = ((share * self.count(jobs, split) as f64) as i64).min(self.count(jobs, split) - 1);
        [CountLimit { unit: self, count, sign: 1 }, CountLimit { unit: self, count: count + 1, sign: -1 }]
    }
}

impl CountLimit {
    /// A limit on the number of jobs that goes with loads from `from` to `to`, inside job `split`.
    pub(super) fn of_jobs(jobs: &WsptOrder, split: usize, from: i64, to: i64) -> Option<Self> {
        let holds_within = |limit: Self, range: Range<usize>| {
            let (fixed, count) = (jobs.load(range.start), split - range.start);
            let mut times: Vec<i64> = range.map(|j| jobs.p(j)).collect();
            if limit.sign > 0 {
                let (shortest, next, _) = sorting::select(&mut times, count);
                fixed + shortest.iter().sum::<i64>() + *next > to
            } else {
                let (longest, _, _) = times.select_nth_unstable_by(count, |a, b| b.cmp(a));
                fixed + longest.iter().sum::<i64>() < from
            }
        };
        // The neighbours alone refute a limit on most instances, which spares a pass over all jobs.
        let reaches = [256, jobs.len() / 16 + 1, jobs.len()];
        let near = |reach: usize| split.saturating_sub(reach)..jobs.len().min(split + reach);
        let mut limits = Unit::Job.limits(jobs, split, to).into_iter();
        limits.find(|&limit| reaches.iter().all(|&reach| holds_within(limit, near(reach))))
    }

    /// The limit on the weight that goes with loads up to `to`, inside job `split`.
    pub(super) fn of_weight(problem: &Problem, split: usize, to: i64) -> Self {
        let (jobs, step) = (&problem.jobs, problem.instance.weight_step.0);
        let most = jobs.weight_from(split) - problem.whole_weight(jobs.weight_beyond(to));
        Self { unit: Unit::Weight(step), count: most / step, sign: 1 }
    }
}
