//! The machine between two jobs, and the ways in which it can run the next job.

use std::iter::successors;

use crate::model::Amount;
use crate::solve::periods::{Assignment, Period, Problem};

/// Whether it may pay to begin a maintenance although the next job would still fit. That can make the maintenance
/// shorter. With `repeat`, it can also move the next window so that the machine need not wait for it.
pub(super) fn early_maintenance_may_pay(problem: &Problem) -> bool {
    let (start, latest_start) = (problem.instance.start(), problem.instance.latest_start());
    !problem.has_constant_durations || (problem.repeats() && Amount::ZERO < start && start < latest_start)
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Moment {
    pub(super) period: Period,
    /// The work done in that period so far.
    pub(super) load: i64,
}

impl Moment {
    /// The working time.
    pub(super) fn now(self) -> i64 {
        self.period.start + self.load
    }

    pub(super) fn clock(self, problem: &Problem) -> i64 {
        problem.working_time.clock(self.now())
    }

    pub(super) fn after_maintenance(self, problem: &Problem) -> Option<Self> {
        Some(Self { period: problem.next(self.period, self.load)?, load: 0 })
    }

    /// The moment after a job that takes the time `p`, if it runs in the first period with room for it.
    pub(super) fn after_job(self, problem: &Problem, p: i64) -> Option<Self> {
        let (period, load) = problem.first_with_room(self.period, self.load, p).ok()?;
        Some(Self { period, load: load + p })
    }

    /// The moments after a job that takes the time `p`, for each period in which it may pay to run it. There may be no
    /// end to them, but each is no earlier than the one before.
    pub(super) fn ways_to_run(self, problem: &Problem, p: i64) -> impl Iterator<Item = Self> {
        successors(self.after_job(problem, p), move |way| {
            let before = Self { load: way.load - p, ..*way };
            let is_empty = before.load + problem.load_before(before.period) == 0;
            // With `repeat`, an empty period only delays all jobs.
            if !early_maintenance_may_pay(problem) || (problem.repeats() && is_empty) {
                return None;
            }
            before.after_maintenance(problem)?.after_job(problem, p)
        })
    }

    /// Whether any jobs that can follow `other` can follow this moment, and end no later.
    pub(super) fn is_as_good_as(self, other: Self, problem: &Problem) -> bool {
        let whole_load = |moment: Self| problem.load_before(moment.period) + moment.load;
        let earliest_maintenance = |moment: Self| moment.now().max(problem.opening(moment.period));
        let load_is_no_worse = whole_load(self) <= whole_load(other);
        let calendar_is_no_worse = if problem.repeats() {
            self.period.index <= other.period.index && load_is_no_worse
        } else {
            self.period.index == other.period.index && (load_is_no_worse || problem.has_constant_durations)
        };
        calendar_is_no_worse && self.now() <= other.now() && earliest_maintenance(self) <= earliest_maintenance(other)
    }
}

/// A job has run in the period with this index. It has followed the step at the place `parent` of the layer before.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) job: u32,
    pub(super) period: u32,
    pub(super) parent: u32,
}

/// The schedule that ends with the step at `place` in the last of the `layers`.
pub(super) fn schedule_of(problem: &Problem, layers: &[Vec<Step>], mut place: usize) -> Option<Assignment> {
    let (mut order, mut period_of) = (Vec::new(), vec![0; layers.len()]);
    for layer in layers.iter().rev() {
        let Step { job, period, parent } = layer[place];
        order.push(job);
        period_of[job as usize] = period;
        place = parent as usize;
    }
    order.reverse();
    problem.evaluate_in_order(order, period_of)
}
