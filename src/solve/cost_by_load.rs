//! The cost against the load before the maintenance, for plots.

use std::collections::BTreeMap;

use super::options::Options;
use super::problem::{Problem, Split, spaced_loads};
use super::sorting;
use crate::model::{Amount, Class, Cost, Instance};

const BOUND_POINTS: i64 = 400;
const MAX_PREFIXES: usize = 60;
const MAX_EXHAUSTIVE_JOBS: usize = 16;

pub(crate) struct CostByLoad {
    /// The fluid bound at evenly spaced loads.
    pub(crate) bound: Vec<(Amount, Cost)>,
    /// The best schedule for every load if `is_exhaustive`, and otherwise evenly spaced prefixes of the WSPT order.
    pub(crate) schedules: Vec<(Amount, Cost)>,
    pub(crate) is_exhaustive: bool,
}

impl CostByLoad {
    pub(crate) fn of(instance: &Instance) -> Option<Self> {
        if instance.class() != Class::OneMaintenance {
            return None;
        }
        let problem = Problem::new(instance, &Options { parallel: false, ..Options::default() });
        let jobs = &problem.jobs;
        let is_exhaustive = jobs.len() <= MAX_EXHAUSTIVE_JOBS;
        let last = jobs.fitting(problem.capacity);
        let splits: Vec<Split> = if is_exhaustive {
            (0..1 << jobs.len()).map(|bits: u32| Split::of((0..jobs.len()).filter(|j| bits >> j & 1 == 1))).collect()
        } else {
            (0..=last).rev().step_by(last / MAX_PREFIXES + 1).map(Split::prefix).collect()
        };
        let mut best = BTreeMap::new();
        for split in splits.into_iter().filter(|split| split.load(jobs) <= problem.capacity) {
            let least = best.entry(split.load(jobs)).or_insert(i128::MAX);
            *least = problem.evaluate(split).delay.min(*least);
        }
        // The schedules' own loads are among the bound's, so that no line between two samples passes above a
        // schedule.
        let mut loads: Vec<i64> =
            spaced_loads(problem.capacity, problem.step, BOUND_POINTS).chain(best.keys().copied()).collect();
        sorting::sort(&mut loads);
        loads.dedup();
        let point =
            |(load, delay): (i64, i128)| (Amount(instance.worked().0 + load), Cost(problem.undisturbed_cost + delay));
        let bound = loads
            .into_iter()
            .map(|load| point((load, problem.fluid_bound(load, load, problem.resume(load)))))
            .collect();
        Some(Self { bound, schedules: best.into_iter().map(point).collect(), is_exhaustive })
    }
}
