//! The fluid bound for several maintenances. docs/mathematics.md has the proof.
//!
//! A job ends after all work before it and all *downtime* before it, which is maintenance and idle time. The work part
//! costs at least as much as the WSPT order. Each maintenance adds some downtime, and delays at least the weight that
//! would be left if jobs could be cut.

use super::{Period, Problem, rate_bound};
use crate::solve::wspt_order::{WsptOrder, product};

/// The fluid bound, or the bound by rates if that is higher. Neither counts the breaks.
pub(super) fn in_working_time(problem: &Problem) -> i128 {
    of_some_jobs(problem, |_| true).max(rate_bound::of_all_jobs(problem))
}

/// The fluid bound for the jobs that are left.
pub(in crate::solve) fn of_some_jobs(problem: &Problem, is_left: impl Fn(usize) -> bool + Copy) -> i128 {
    let jobs = &problem.jobs;
    let (mut bound, mut end, mut total_weight) = (0, 0, 0);
    for j in (0..jobs.len()).filter(|&j| is_left(j)) {
        end += jobs.p(j);
        total_weight += jobs.w(j);
        bound += product(jobs.w(j), end);
    }

    let mut fluid = Fluid { jobs, is_left, next: 0, load: 0, weight: 0 };
    let mut downtime = 0;
    for stop in least_stops(problem) {
        let weight_left = total_weight - fluid.weight_within(stop.work);
        if weight_left == 0 {
            break;
        }
        bound += product(stop.downtime - downtime, weight_left);
        downtime = stop.downtime;
    }
    bound
}

/// What holds for one maintenance in every schedule.
pub(super) struct LeastStop {
    /// The most work that can come before it.
    pub(super) work: i64,
    /// Its least duration.
    pub(super) duration: i64,
    /// The least downtime before any job that ends after more work.
    pub(super) downtime: i64,
}

/// The periods are followed as if they stayed empty, since they then begin earliest and have the most room.
pub(super) fn least_stops(problem: &Problem) -> impl Iterator<Item = LeastStop> {
    let mut period = Period::default();
    let (mut work, mut maintenance_time, mut downtime) = (problem.room(period), 0, 0);
    std::iter::from_fn(move || {
        let (next, duration) = problem.next_with_duration(period, 0)?;
        maintenance_time += duration;
        downtime = downtime.max(maintenance_time).max(next.start - work);
        let stop = LeastStop { work, duration, downtime };

        period = next;
        let room = problem.room(period);
        if problem.repeats() {
            work += room;
        } else {
            // Two periods cannot both use the window between them. But an empty period need not keep its deadline.
            let until_the_deadline = period.start + room - downtime;
            work = until_the_deadline.clamp(work, work + room);
        }
        Some(stop)
    })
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
