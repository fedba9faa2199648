//! Finding an optimum again by another method than `exact`, where one is affordable.

use anyhow::{Context, Result};

use crate::model::{Amount, Cost, DurationError, Instance, Job, Schedule, check_rising};
use crate::solve::{Algorithm, Options, Status, solve};

/// The most states of `dp` for one instance: some seconds' worth. A count, unlike a clock, is the same everywhere.
const MAX_STATES: u64 = 3_000_000_000;
/// What a set of jobs costs the exhaustive search, or a load costs `dp` before any job, in those states.
const STATES_PER_EVALUATION: u64 = 80;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Prover {
    /// It shares no code with the solvers and assumes nothing of how f varies with the load.
    ExhaustiveSearch,
    Dp,
}

impl Prover {
    /// The cheaper one, if either is affordable. `dp` cannot second a proof that it alone gave.
    pub(super) fn affordable(instance: &Instance, may_use_dp: bool) -> Option<Self> {
        let search = 2_u64.saturating_pow(instance.jobs().len() as u32).saturating_mul(STATES_PER_EVALUATION);
        // Small searches are instant, and the more independent of the two.
        if may_use_dp && search > MAX_STATES / 100 && dp_fits(instance, search.min(MAX_STATES)) {
            return Some(Self::Dp);
        }
        (search <= MAX_STATES).then_some(Self::ExhaustiveSearch)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::ExhaustiveSearch => "exhaustive search",
            Self::Dp => "dp",
        }
    }

    pub(super) fn optimum(self, instance: &Instance) -> Result<Cost> {
        if self == Self::Dp {
            // `dp` too relies on f never falling, so a sampled f is first tried at every load.
            let loads = (0..=last_multiple(instance)).map(|multiple| Amount(multiple * instance.load_step.0));
            let points = loads.map(|load| instance.arguments_after(load));
            check_rising(instance.duration(), points.take_while(|_| !instance.duration_is_verified()))?;
            let solution = solve(instance, Algorithm::Dp, &Options { parallel: false, ..Options::default() })?;
            return solution.objective().filter(|_| solution.status == Status::Optimal).context("dp did not finish");
        }
        let order = Schedule::from_subset(instance, |_| true).before;
        let jobs: Vec<Job> = order.into_iter().map(|index| instance.jobs()[index]).collect();
        Ok(Cost(least_cost(instance, &jobs, 0, 0, 0)?))
    }
}

/// The largest possible load, in steps.
fn last_multiple(instance: &Instance) -> i64 {
    instance.latest_start().0.min(instance.jobs().iter().map(|job| job.p.0).sum()) / instance.load_step.0
}

/// `dp` fills a table of the jobs and the loads so far for each end of the maintenance.
fn dp_fits(instance: &Instance, budget: u64) -> bool {
    let (step, last, n) = (instance.load_step.0, last_multiple(instance), instance.jobs().len() as u64);
    let end = |multiple: i64| resume(instance, multiple * step);
    let mut table_ends = (0..=last).filter(|&multiple| multiple == last || end(multiple) != end(multiple + 1));
    let left = budget.checked_sub((last as u64).saturating_mul(STATES_PER_EVALUATION));
    left.and_then(|left| table_ends.try_fold(left, |left, last| left.checked_sub(n * (last as u64 + 1)))).is_some()
}

fn resume(instance: &Instance, load: i64) -> Result<i64, DurationError> {
    let start = instance.start().max(Amount(load));
    Ok(start.0 + instance.duration().at_with_start(Amount(load), start)?.0)
}

/// The least cost of `jobs`, in WSPT order, and of the wait for the maintenance, given what earlier jobs put on each side.
fn least_cost(
    instance: &Instance,
    jobs: &[Job],
    load: i64,
    time_after: i64,
    weight_after: i64,
) -> Result<i128, DurationError> {
    let cost = |weight: i64, time: i64| i128::from(weight) * i128::from(time);
    let Some((&Job { p: Amount(p), w: Amount(w) }, rest)) = jobs.split_first() else {
        return Ok(cost(weight_after, resume(instance, load)?));
    };
    let after = cost(w, time_after + p) + least_cost(instance, rest, load, time_after + p, weight_after + w)?;
    if load + p > instance.latest_start().0 {
        return Ok(after);
    }
    Ok(after.min(cost(w, load + p) + least_cost(instance, rest, load + p, time_after, weight_after)?))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{brute_force, cases, instances, with_windows};

    proptest! {
        #![proptest_config(cases(500))]
        #[test]
        fn the_search_agrees_with_costing_every_schedule(instance in prop_oneof![instances(8), with_windows(instances(8))]) {
            prop_assert_eq!(Prover::ExhaustiveSearch.optimum(&instance).unwrap(), brute_force(&instance));
        }
    }
}
