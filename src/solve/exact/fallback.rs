//! Two plain methods, whose cost is known in advance: trying all subsets, and the tables of `dp`.
//!
//! The cheaper one takes over once the passes have cost a good part of what it would. So `exact` is not much slower
//! than either.

use std::ops::RangeInclusive;

use super::open::OpenRegions;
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

    /// Whether it should take over from the passes on the `open` regions.
    pub(super) fn is_due(&mut self, problem: &Problem, open: &OpenRegions) -> bool {
        let work = work_so_far(problem);
        if work >= self.next_look || COST_PER_WORK_DONE * work >= self.cost {
            self.choose(problem, open, work);
        }
        COST_PER_WORK_DONE * work >= self.cost
    }

    /// Whether it can end in a fair time a solve whose passes have run out of memory.
    pub(super) fn can_rescue(&mut self, problem: &Problem, open: &OpenRegions) -> bool {
        let work = work_so_far(problem);
        self.choose(problem, open, work);
        self.cost <= MOST_COST_PER_WORK_DONE * work
    }

    /// Chooses the cheaper method.
    fn choose(&mut self, problem: &Problem, open: &OpenRegions, work: u64) {
        let loads = open.loads();
        let of_subsets = 1_u64.checked_shl(problem.jobs.len() as u32).map_or(u64::MAX, |all| all / SUBSETS_PER_WORK);
        let does_table_fit = problem.meter.has_room_for(dp::bytes_of_table(problem).saturating_add(open.bytes()));
        let of_tables = does_table_fit.then(|| cost_of_tables(problem, loads.clone(), MOST_COST_PER_WORK_DONE * work));
        (self.method, self.cost) = match of_tables {
            Some(of_tables) if of_tables < of_subsets => (Method::Tables(loads), of_tables),
            _ => (Method::Subsets, of_subsets),
        };
        self.next_look = 2 * work;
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

fn work_so_far(problem: &Problem) -> u64 {
    let counts = problem.meter.counters.work();
    counts.states + counts.evaluations
}

/// It stops counting once the cost is above `most`.
fn cost_of_tables(problem: &Problem, loads: RangeInclusive<i64>, most: u64) -> u64 {
    let entries = (problem.jobs.len() as u64).saturating_mul((loads.end() / problem.step) as u64);
    let of_largest_table = entries / ENTRIES_PER_WORK + 1;
    let tables = dp::holes(problem, loads).take((most / of_largest_table + 1) as usize).count();
    of_largest_table.saturating_mul(tables as u64)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::model::{DurationFn, Instance, Job};
    use crate::solve::exact::region::Region;
    use crate::solve::options::Options;
    use crate::solve::problem::Split;
    use crate::testing::{all_schedules, cases, instances_up_to, with_windows};

    /// The work after which `takes_over` first holds, if passes made no progress. There are 100 jobs, and the ten loads
    /// from 4,991 to 5,000 are open.
    fn work_until(
        takes_over: fn(&mut Fallback, &Problem, &OpenRegions) -> bool,
        formula: &str,
        memory_limit: usize,
    ) -> Option<u64> {
        let jobs = (0..100).map(|j| Job::new(if j == 0 { 90 } else { 100 + j / 99 }, 1000 - j)).collect();
        let instance = Instance::new(jobs, 5000, DurationFn::formula(formula).unwrap()).unwrap();
        let problem = Problem::new(&instance, &Options { memory_limit, ..Options::default() });
        let (mut fallback, mut open) = (Fallback::new(), OpenRegions::default());
        open.insert(Region::inside(&problem, 50, 1).unwrap());
        (1..1000).map(|thousands| 1000 * thousands).find(|_| {
            problem.meter.counters.states.add(1000);
            takes_over(&mut fallback, &problem, &open)
        })
    }

    #[test]
    fn the_tables_are_due_sooner_if_there_are_fewer_and_never_without_memory() {
        let half_a_table = 100 * 5000 / ENTRIES_PER_WORK / COST_PER_WORK_DONE;
        for (formula, tables) in [("7", 1), ("floor(l/4995)", 2), ("l", 10)] {
            let work = work_until(Fallback::is_due, formula, 1 << 30).unwrap();
            assert!(work.abs_diff(tables * half_a_table) <= 2000, "{formula}: {work}");
        }
        assert_eq!(work_until(Fallback::is_due, "7", 100_000), None);
    }

    #[test]
    fn the_tables_rescue_a_solve_long_before_they_are_due_but_only_if_they_fit() {
        assert_eq!(work_until(Fallback::can_rescue, "l", 1 << 30), Some(3000));
        assert_eq!(work_until(Fallback::can_rescue, "l", 100_000), None);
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
                for schedule in all_schedules(&instance).filter(|it| loads.contains(&it.first_maintenance().unwrap().load.0)) {
                    prop_assert!(problem.undisturbed_cost + best.delay <= schedule.cost().0);
                }
            }
        }
    }
}
