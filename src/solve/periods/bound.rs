//! The fluid bound for several maintenances. docs/mathematics.md has the proof.
//!
//! A job ends after all work before it and all *downtime* before it, which is maintenance and idle time. The work part
//! costs at least as much as the WSPT order. Each maintenance adds some downtime, and delays at least the weight that
//! would be left if jobs could be cut.

use super::{Period, Problem, rate_bound};
use crate::solve::wspt_order::{WsptOrder, product};

/// The fluid bound, or the bound by rates if that is higher.
pub(in crate::solve) fn of_all_jobs(problem: &Problem) -> i128 {
    of_some_jobs(problem, |_| true).max(rate_bound::of_all_jobs(problem))
}

/// The fluid bound for the jobs that are left.
pub(in crate::solve) fn of_some_jobs(problem: &Problem, is_left: impl Fn(usize) -> bool + Copy) -> i128 {
    let (jobs, mut period) = (&problem.jobs, Period::default());
    let (mut bound, mut end, mut total_weight) = (0, 0, 0);
    for j in (0..jobs.len()).filter(|&j| is_left(j)) {
        end += jobs.p(j);
        total_weight += jobs.w(j);
        bound += product(jobs.w(j), end);
    }

    let mut fluid = Fluid { jobs, is_left, next: 0, load: 0, weight: 0 };
    // The most work that can be done until the end of the period in hand.
    let mut work = problem.room(period);
    let mut weight_left = total_weight - fluid.weight_within(work);
    let (mut maintenance_time, mut downtime) = (0, 0);
    // The periods are followed as if they stayed empty, since they then begin earliest and have the most room.
    while weight_left > 0 {
        let Some((next, duration)) = problem.next_with_duration(period, 0) else { break };
        maintenance_time += duration;
        let least_downtime = downtime.max(maintenance_time).max(next.start - work);
        bound += product(least_downtime - downtime, weight_left);
        downtime = least_downtime;

        period = next;
        let room = problem.room(period);
        if problem.repeats() {
            work += room;
        } else {
            // Two periods cannot both use the window between them. But an empty period need not keep its deadline.
            let until_the_deadline = period.start + room - downtime;
            work = until_the_deadline.clamp(work, work + room);
        }
        weight_left = total_weight - fluid.weight_within(work);
    }
    bound
}

/// Runs some jobs in WSPT order, and may cut the last one.
struct Fluid<'a, F> {
    jobs: &'a WsptOrder,
    is_left: F,
    /// The first job that has not run in full, and the totals of those before it.
    next: usize,
    load: i64,
    weight: i64,
}

impl<F: Fn(usize) -> bool> Fluid<'_, F> {
    /// The most weight that can be done in the time `work`. That time must not decrease from one call to the next.
    fn weight_within(&mut self, work: i64) -> i64 {
        debug_assert!(work >= self.load);
        while self.next < self.jobs.len() {
            if (self.is_left)(self.next) {
                let (p, w) = (self.jobs.p(self.next), self.jobs.w(self.next));
                if self.load + p > work {
                    return self.weight + (product(w, work - self.load) / i128::from(p)) as i64;
                }
                self.load += p;
                self.weight += w;
            }
            self.next += 1;
        }
        self.weight
    }
}
