//! What to do with a region that a pass has left open: limit a count, divide the region, or try harder.

use super::Region;
use crate::solve::exact::count::{CountLimit, Unit};
use crate::solve::exact::effort::Shortage;
use crate::solve::exact::memory::Memory;
use crate::solve::exact::tuning::count::{JOBS_PER_STATE, NEIGHBOURS_FOR_TIES, PART_OF_GAP, STATES_PER_JOB_IN_REACH};
use crate::solve::meter::Stop;
use crate::solve::problem::{Problem, Split};
use crate::solve::wspt_order::product;

#[derive(Clone, Copy)]
pub(super) enum Division {
    /// Into the schedules that obey the one limit, and those that obey the other.
    Count([CountLimit; 2]),
    /// Into the lower and the upper half of the loads.
    Load,
}

/// What a pass has learnt about why the region is still open.
pub(super) struct Review {
    pub(super) shortage: Shortage,
    /// The number of items in the core.
    pub(super) items: usize,
    /// The bound on the delay from the relaxation alone.
    pub(super) relaxed_bound: i128,
    /// The best schedule that the last search came to, however poor.
    pub(super) sample: Option<Split>,
}

impl Region {
    /// The region itself or, if its last pass has divided it, the two that hold its schedules between them.
    pub(crate) fn into_parts(mut self, problem: &Problem) -> Vec<Self> {
        match self.division.take() {
            None => vec![self],
            Some(Division::Count(limits)) => {
                debug_assert!(!self.is_divided_by_count(), "the limit of an earlier division would be lost");
                limits.map(|limit| Self { limit: Some(limit), ..self.clone() }).into()
            }
            Some(Division::Load) => {
                let (limit, rate, effort) = (self.limit, self.rate, self.effort.for_a_half());
                self.cells.halves(problem).map(|cells| Self { cells, limit, rate, effort, division: None }).into()
            }
        }
    }

    pub(super) fn plan_next_pass(
        &mut self,
        problem: &Problem,
        cutoff: i128,
        review: Review,
        memory: Memory,
    ) -> Result<(), Stop> {
        let job_count = problem.jobs.len();
        // Looking for a limit lists the processing times of all jobs, and a division copies the cells.
        let memory = memory.holding(self.bytes());
        memory.allow(self.bytes() + job_count * size_of::<i64>())?;

        let states = self.effort.beam * review.items;
        if let Some(limit) = self.implied_limit(problem, cutoff, review.relaxed_bound, states) {
            debug_assert!(!self.is_divided_by_count(), "the limit of a division would be lost");
            self.limit = Some(limit);
            self.effort = self.effort.under_a_limit(job_count);
            return Ok(());
        }
        if review.shortage.beam {
            if let Some(limits) = self.dividing_limits(problem, cutoff, states, memory)? {
                self.division = Some(Division::Count(limits));
                self.effort = self.effort.under_a_limit(job_count);
                return Ok(());
            }
            if review.sample.is_some_and(|sample| self.would_halving_help(problem, cutoff, &sample)) {
                self.division = Some(Division::Load);
                return Ok(());
            }
        }
        self.effort.grow(review.shortage, review.items);
        Ok(())
    }

    /// A limit from a division must be kept. Any other limit follows from the loads, so it may be replaced.
    fn is_divided_by_count(&self) -> bool {
        self.limit.is_some_and(|limit| matches!(limit.unit, Unit::Time(_)))
    }

    /// A new limit that every schedule of the region obeys, if one is worth its cost after a pass of so many `states`.
    fn implied_limit(&self, problem: &Problem, cutoff: i128, relaxed_bound: i128, states: usize) -> Option<CountLimit> {
        let (jobs, critical) = (&problem.jobs, self.cells.critical);
        let (least_load, most_load) = (self.cells.first().from, self.cells.last().to);
        if self.limit.is_none()
            && let Some(limit) = CountLimit::of_jobs(jobs, critical, least_load, most_load)
        {
            return Some(limit);
        }
        let is_affordable = JOBS_PER_STATE * states >= jobs.len();
        // Only the fluid tangent knows that such ties are exact. Lanes for a rate then keep the weights whole instead.
        let ties_with_critical = |j: usize| jobs.have_same_ratio(j, critical) && jobs.p(j) != jobs.p(critical);
        let has_ties = jobs.around(critical, NEIGHBOURS_FOR_TIES).any(ties_with_critical);
        let is_wanted = is_affordable && !has_ties && !self.is_divided_by_count();
        if !is_wanted || !self.do_whole_weights_matter(problem, cutoff, relaxed_bound) {
            return None;
        }
        let limit = CountLimit::of_weight(problem, critical, most_load);
        if self.limit == Some(limit) { None } else { Some(limit) }
    }

    /// The fluid bound rounds the weight after the maintenance up to a whole one. A tangent does so only under a limit
    /// on the weight. This tells whether that rounding closes more than half of the gap.
    fn do_whole_weights_matter(&self, problem: &Problem, cutoff: i128, relaxed_bound: i128) -> bool {
        let last = self.cells.last();
        let rounded = problem.fluid_bound(last.from, last.to, last.earliest);
        let unrounded = product(last.pause(), problem.jobs.weight_beyond(last.to)).max(relaxed_bound);
        self.cells.lowest().to == last.to && cutoff - rounded < (cutoff - unrounded) / 2
    }

    /// Bounds charge a later end of the maintenance only to the least weight that may run after it. This tells whether
    /// the rest of the weight, as in `sample`, accounts for more than half of the gap. Fewer loads then narrow the gap.
    fn would_halving_help(&self, problem: &Problem, cutoff: i128, sample: &Split) -> bool {
        let load = sample.load(&problem.jobs);
        if self.cells.spread() <= 0 || load < self.cells.first().from {
            return false;
        }
        let Some(cell) = self.cells.all().iter().find(|cell| load <= cell.to) else { return false };
        let uncharged_weight = sample.weight_after(&problem.jobs) - cell.weight_after;
        product(self.cells.spread(), uncharged_weight) > (cutoff - self.bound()) / 2
    }

    /// Two limits that divide the region and both raise its bound, if passes of so many `states` make them worth it.
    fn dividing_limits(
        &self,
        problem: &Problem,
        cutoff: i128,
        states: usize,
        memory: Memory,
    ) -> Result<Option<[CountLimit; 2]>, Stop> {
        let (jobs, critical) = (&problem.jobs, self.cells.critical);
        let effort = self.effort.under_a_limit(jobs.len());
        let jobs_in_reach = jobs.len().min(2 * effort.reach);
        if self.is_divided_by_count() || states < jobs.len().max(STATES_PER_JOB_IN_REACH * jobs_in_reach) {
            return Ok(None);
        }
        // A division must close a part of the gap on both sides, and a finer unit must close a part of the rest.
        let clearly_above = |bound: i128| bound + (cutoff - bound) / PART_OF_GAP;
        let mut needed = clearly_above(self.bound());
        let mut chosen = None;
        'units: for unit in Unit::near(jobs, critical) {
            let limits = unit.limits(jobs, critical, self.cells.lowest().to);
            let mut weaker_bound = cutoff;
            for limit in limits {
                let relaxation = Self { limit: Some(limit), effort, ..self.clone() }.relax(problem, cutoff, memory)?;
                weaker_bound = weaker_bound.min(relaxation.delay_at_least(relaxation.least_base(&self.cells)));
                // Lanes take a piece for each count at each job that runs in part.
                let are_lanes_too_costly = relaxation.tangent.fractional.pow(2) > states;
                if weaker_bound <= needed || are_lanes_too_costly {
                    continue 'units;
                }
            }
            needed = clearly_above(weaker_bound);
            chosen = Some(limits);
        }
        Ok(chosen)
    }
}
