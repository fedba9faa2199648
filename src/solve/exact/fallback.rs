//! Two plain methods, whose cost is known in advance: trying all subsets, and the tables of `dp`.
//!
//! The cheaper one takes over once the passes have cost a good part of what it would. So `exact` is never much slower
//! than either.

use std::ops::RangeInclusive;

use super::subsets;
use super::tuning::fallback::*;
use crate::solve::dp;
use crate::solve::meter::Stop;
use crate::solve::problem::{Candidate, Problem};

enum Method {
    Subsets,
    /// One table for each time at which work resumes after these loads.
    Tables(RangeInclusive<i64>),
}

pub(super) struct Fallback {
    method: Method,
    /// In units of work. If it is far more than the work so far, the true cost may be higher still.
    pub(super) cost: u64,
    /// The cost is worked out again after so much work.
    next_look: u64,
}

impl Fallback {
    /// Its cost is not known yet.
    pub(super) fn new() -> Self {
        Self { method: Method::Subsets, cost: u64::MAX, next_look: LEAST_WORK }
    }

    /// Whether it should take over now. `open_loads` gives a range that holds all loads which are not ruled out.
    pub(super) fn is_due(&mut self, problem: &Problem, open_loads: impl FnOnce() -> RangeInclusive<i64>) -> bool {
        let counts = problem.meter.counters.work();
        let work = counts.states + counts.evaluations;
        if work >= self.next_look {
            let loads = open_loads();
            let of_tables = cost_of_tables(problem, loads.clone(), MOST_COST_PER_WORK_DONE * work);
            let of_subsets = cost_of_subsets(problem);
            self.method = if of_tables < of_subsets { Method::Tables(loads) } else { Method::Subsets };
            self.cost = of_tables.min(of_subsets);
            self.next_look = 2 * work;
        }
        COST_PER_WORK_DONE * work >= self.cost
    }

    /// Leaves an optimum in `best`.
    pub(super) fn run(&self, problem: &Problem, best: &mut Candidate) -> Result<(), Stop> {
        let Method::Tables(loads) = &self.method else { return subsets::try_all(problem, best) };
        let mut found = None;
        let ending = dp::search(problem, loads.clone(), &mut found);
        if let Some(found) = found {
            best.improve(found);
        }
        ending
    }
}

fn cost_of_subsets(problem: &Problem) -> u64 {
    1_u64.checked_shl(problem.jobs.len() as u32).map_or(u64::MAX, |subsets| subsets / SUBSETS_PER_WORK)
}

/// It stops counting once the cost is above `most`.
fn cost_of_tables(problem: &Problem, loads: RangeInclusive<i64>, most: u64) -> u64 {
    if !problem.meter.has_room_for(dp::bytes_of_table(problem)) {
        return u64::MAX;
    }
    let mut cost = 0_u64;
    for (last_load, _) in dp::holes(problem, loads) {
        let entries = (problem.jobs.len() as u64).saturating_mul((last_load / problem.step) as u64);
        cost = cost.saturating_add(entries / ENTRIES_PER_WORK + 1);
        if cost > most {
            break;
        }
    }
    cost
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::model::{DurationFn, Instance, Job};
    use crate::solve::options::Options;
    use crate::solve::problem::Split;
    use crate::testing::{all_schedules, cases, instances_up_to, with_windows};

    /// The work after which a fallback takes over on 100 jobs of 100 steps, if 5,000 steps fit before the maintenance.
    fn work_until_due(formula: &str, memory_limit: usize) -> Option<u64> {
        let jobs = (0..100).map(|j| Job::new(99 + j % 3, 1)).collect();
        let instance = Instance::new(jobs, 5000, DurationFn::formula(formula).unwrap()).unwrap();
        let problem = Problem::new(&instance, &Options { memory_limit, ..Options::default() });
        let mut fallback = Fallback::new();
        (1..1000).map(|thousands| 1000 * thousands).find(|_| {
            problem.meter.counters.states.add(1000);
            fallback.is_due(&problem, || 4991 * problem.step..=5000 * problem.step)
        })
    }

    #[test]
    fn the_tables_are_due_sooner_if_there_are_fewer_and_never_without_memory() {
        let half_a_table = 100 * 5000 / ENTRIES_PER_WORK / COST_PER_WORK_DONE;
        for (formula, tables) in [("7", 1), ("floor(l/4995)", 2), ("l", 10)] {
            let work = work_until_due(formula, 1 << 30).unwrap();
            assert!(work.abs_diff(tables * half_a_table) <= 2000, "{formula}: {work}");
        }
        assert_eq!(work_until_due("7", 100_000), None);
    }

    proptest! {
        #![proptest_config(cases(300))]
        #[test]
        fn both_methods_beat_every_schedule_with_an_open_load(instance in with_windows(instances_up_to(8, vec![3, 12, 40])), shares in [0.0..1.0_f64, 0.0..1.0]) {
            let problem = Problem::new(&instance, &Options::default());
            let [a, b] = shares.map(|share| (share * (problem.capacity / problem.step + 1) as f64) as i64 * problem.step);
            let loads = a.min(b)..=a.max(b);
            for method in [Method::Subsets, Method::Tables(loads.clone())] {
                let mut best = problem.evaluate(Split::default());
                Fallback { method, ..Fallback::new() }.run(&problem, &mut best).unwrap();
                for (_, timeline) in all_schedules(&instance).filter(|(_, timeline)| loads.contains(&timeline.load.0)) {
                    prop_assert!(problem.undisturbed_cost + best.delay <= timeline.cost.0);
                }
            }
        }
    }
}
