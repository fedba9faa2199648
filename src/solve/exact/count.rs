//! Counting what runs before the maintenance: jobs, large jobs, or weight.
//!
//! Real lists have clusters of nearly equal times, and what decides is how many such jobs fit. The fluid bound runs a
//! fraction of one, which no schedule can. Either the loads themselves limit the count, or the schedules are divided
//! into those with fewer and with more.

use std::ops::Range;

use super::tuning::count::*;
use crate::solve::problem::Problem;
use crate::solve::sorting;
use crate::solve::wspt_order::WsptOrder;

/// The signs of a limit.
pub(super) const AT_MOST: i64 = 1;
pub(super) const AT_LEAST: i64 = -1;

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
    /// [`AT_MOST`] or [`AT_LEAST`].
    pub(super) sign: i64,
}

impl Unit {
    /// The simple fractions of the critical job of which the jobs around it are nearly whole multiples.
    pub(super) fn near(jobs: &WsptOrder, critical: usize) -> Vec<Self> {
        let reach = jobs.len().isqrt();
        let neighbours = critical.saturating_sub(reach)..jobs.len().min(critical + reach + 1);
        let mut sample = Vec::from_iter(neighbours.step_by(reach.div_ceil(SAMPLE_PER_SIDE)).map(|j| jobs.p(j)));
        sorting::sort(&mut sample);
        // A finer unit is of interest only if it fits better than the coarser ones.
        let mut least_misfit = MOST_MISFIT;
        let mut units = Vec::new();
        for parts in 1..=MOST_PARTS {
            let (unit, misfit) = Self::fitted(&sample, jobs.p(critical) as f64 / parts as f64);
            if misfit < least_misfit {
                least_misfit = misfit;
                units.push(unit);
            }
        }
        units
    }

    /// The unit near `guess` that fits the processing times in `sample` by least squares, and their mean distance from
    /// its multiples. The sample is in increasing order, so the unit is known well enough to count each longer job.
    fn fitted(sample: &[i64], guess: f64) -> (Self, f64) {
        // The estimate of the unit is `moment` over `squares`.
        let (mut moment, mut squares) = (guess, 1.0);
        let mut misfit = 0.0;
        for &time in sample {
            let units = time as f64 * squares / moment;
            misfit += (units - units.round()).abs();
            moment += units.round() * time as f64;
            squares += units.round().powi(2);
        }
        (Self::Time((moment / squares).ceil() as i64), misfit / sample.len() as f64)
    }

    #[inline]
    pub(super) fn count(self, jobs: &WsptOrder, j: usize) -> i64 {
        match self {
            Self::Job => 1,
            Self::Weight(step) => jobs.w(j) / step,
            Self::Time(unit) => {
                let units = (jobs.p(j) as f64 / unit as f64 + ROUND_UP) as i64;
                if jobs.p(j) >= unit / SMALLEST_COUNTED_PART { units.max(1) } else { units }
            }
        }
    }

    /// The limits on either side of the count that the fluid schedule with `load` has. Every schedule obeys just one.
    pub(super) fn limits(self, jobs: &WsptOrder, critical: usize, load: i64) -> [CountLimit; 2] {
        let share = (load - jobs.load(critical)) as f64 / jobs.p(critical) as f64;
        let whole_job = self.count(jobs, critical);
        let count = ((share * whole_job as f64) as i64).min(whole_job - 1);
        [CountLimit { unit: self, count, sign: AT_MOST }, CountLimit { unit: self, count: count + 1, sign: AT_LEAST }]
    }
}

impl CountLimit {
    /// How far `count` is inside the limit. It is negative if the count breaks the limit.
    pub(super) fn slack(self, count: i64) -> i64 {
        (self.count - count) * self.sign
    }

    /// A limit on the number of jobs that follows from loads from `from` to `to`, inside the job `critical`.
    pub(super) fn of_jobs(jobs: &WsptOrder, critical: usize, from: i64, to: i64) -> Option<Self> {
        // Whether no choice among the jobs of `range` alone breaks the limit.
        let holds_within = |limit: Self, range: Range<usize>| {
            let (fixed_load, in_prefix) = (jobs.load(range.start), critical - range.start);
            let mut times: Vec<i64> = range.map(|j| jobs.p(j)).collect();
            if limit.sign == AT_MOST {
                // Even the shortest jobs are too long for one more than the prefix has.
                let (shortest, one_more, _) = sorting::select(&mut times, in_prefix);
                fixed_load + shortest.iter().sum::<i64>() + *one_more > to
            } else {
                // Even the longest jobs are too short, if there are only as many as the prefix has.
                let (longest, _, _) = times.select_nth_unstable_by(in_prefix, |a, b| b.cmp(a));
                fixed_load + longest.iter().sum::<i64>() < from
            }
        };
        let reaches = [NEIGHBOURS, jobs.len() / PART_OF_JOBS + 1, jobs.len()];
        let holds = |limit: &Self| reaches.iter().all(|&reach| holds_within(*limit, jobs.around(critical, reach)));
        Unit::Job.limits(jobs, critical, to).into_iter().find(holds)
    }

    /// The limit on the weight that follows from loads up to `to`, inside the job `critical`.
    pub(super) fn of_weight(problem: &Problem, critical: usize, to: i64) -> Self {
        let (jobs, step) = (&problem.jobs, problem.instance.weight_step.0);
        let most = jobs.weight_from(critical) - problem.whole_weight(jobs.weight_beyond(to));
        debug_assert!(most % step == 0);
        Self { unit: Unit::Weight(step), count: most / step, sign: AT_MOST }
    }
}
