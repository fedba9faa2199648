//! Finding an optimum again by another method than `exact`, where one is affordable.

use anyhow::Result;

use crate::model::{Amount, Cost, DurationError, Instance, Job, Sequencer};
use crate::solve::{Algorithm, Options, Status, solve};

/// The most states of `dp` for one instance: they take some seconds. Unlike a time, a count is the same on
/// every machine.
const MAX_STATES: u64 = 3_000_000_000;
/// One evaluation of f takes about as long as this many states. The exhaustive search needs one for each set of jobs,
/// and `dp` needs one for each load.
const STATES_PER_EVALUATION: u64 = 80;
/// With several maintenances, `dp` goes through the subsets of the jobs.
const MAX_JOBS_WITH_SEVERAL: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Prover {
    /// It shares no code with the solvers and assumes nothing of how f varies with the load.
    ExhaustiveSearch,
    Dp,
}

impl Prover {
    /// The faster prover, if either is fast enough. `dp` must not confirm a proof that only `dp` gave.
    pub(super) fn affordable(instance: &Instance, may_use_dp: bool) -> Option<Self> {
        // `dp` proves nothing if f may decrease.
        let may_use_dp = may_use_dp && instance.duration_is_trusted();
        if instance.has_several_maintenances() {
            let is_small = instance.jobs().len() <= MAX_JOBS_WITH_SEVERAL;
            return (may_use_dp && is_small).then_some(Self::Dp);
        }
        let search = 2_u64.saturating_pow(instance.jobs().len() as u32).saturating_mul(STATES_PER_EVALUATION);
        // A small search takes no time, and is preferred because it is more independent than `dp`.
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

    /// `None` if the prover runs out of memory.
    pub(super) fn optimum(self, instance: &Instance) -> Result<Option<Cost>> {
        match self {
            Self::ExhaustiveSearch => {
                let jobs: Vec<Job> =
                    Sequencer::new(instance).wspt_order().iter().map(|&index| instance.jobs()[index]).collect();
                Ok(Some(Cost(least_cost(instance, &jobs, 0, 0, 0)?)))
            }
            Self::Dp => optimum_by_dp(instance),
        }
    }
}

fn optimum_by_dp(instance: &Instance) -> Result<Option<Cost>> {
    let solution = solve(instance, Algorithm::Dp, &Options { parallel: false, ..Options::default() })?;
    Ok(solution.objective().filter(|_| solution.status == Status::Optimal))
}

/// The largest possible load, in steps.
fn last_multiple(instance: &Instance) -> i64 {
    instance.latest_start().0.min(instance.jobs().iter().map(|job| job.p.0).sum()) / instance.load_step.0
}

/// Whether `dp` needs at most `budget` states. It fills one table for each distinct end of the maintenance, with a state
/// for each job and each load up to the last one with that end.
fn dp_fits(instance: &Instance, budget: u64) -> bool {
    let n = instance.jobs().len() as u64;
    let last = last_multiple(instance);
    let end = |multiple: i64| resume(instance, multiple * instance.load_step.0);
    let mut states = (last as u64).saturating_mul(STATES_PER_EVALUATION);
    for multiple in 0..=last {
        if states > budget {
            return false;
        }
        if multiple == last || end(multiple) != end(multiple + 1) {
            states += n * (multiple as u64 + 1);
        }
    }
    states <= budget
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
            prop_assert_eq!(Prover::ExhaustiveSearch.optimum(&instance).unwrap(), Some(brute_force(&instance)));
        }
    }
}
