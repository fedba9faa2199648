//! Finding an optimum again by another method than `exact`, where one is affordable.

use anyhow::Result;

use crate::formats::instance::SecondMethod;
use crate::model::{Amount, Class, Cost, DurationError, Instance, Job, Sequencer};
use crate::solve::{Algorithm, Options, Status, solve};

/// The most states of `dp` for one instance: they take some seconds. Unlike a time, a count is the same on
/// every machine.
const MAX_STATES: u64 = 3_000_000_000;
/// One evaluation of f takes about as long as this many states. The exhaustive search needs one for each set of jobs,
/// and `dp` needs one for each load.
const STATES_PER_EVALUATION: u64 = 80;
/// With several maintenances, `dp` goes through the subsets of the jobs.
const MAX_JOBS_WITH_SEVERAL: usize = 20;
/// With breaks or with `worked`, it drops fewer states.
const MAX_JOBS_WITH_BREAKS: usize = 14;

/// The optimum by the faster of exhaustive search and `dp`, if either is fast enough and has enough memory. `dp` must
/// not confirm a proof that only `dp` gave.
pub(super) fn optimum(instance: &Instance, may_use_dp: bool) -> Result<Option<(SecondMethod, Cost)>> {
    // `dp` proves nothing if f may decrease.
    let may_use_dp = may_use_dp && instance.duration_is_trusted();
    let search = 2_u64.saturating_pow(instance.jobs().len() as u32).saturating_mul(STATES_PER_EVALUATION);
    let suits_dp = || match instance.class() {
        // A small search takes no time, and is preferred because it is more independent than `dp`.
        Class::OneMaintenance => search > MAX_STATES / 100 && dp_fits(instance, search.min(MAX_STATES)),
        Class::SeveralMaintenances => instance.jobs().len() <= MAX_JOBS_WITH_SEVERAL,
        Class::RepeatWithWorked | Class::Breaks => instance.jobs().len() <= MAX_JOBS_WITH_BREAKS,
    };
    if may_use_dp && suits_dp() {
        Ok(optimum_by_dp(instance)?.map(|optimum| (SecondMethod::Dp, optimum)))
    } else if search <= MAX_STATES && instance.class() == Class::OneMaintenance {
        Ok(Some((SecondMethod::ExhaustiveSearch, optimum_by_search(instance)?)))
    } else {
        Ok(None)
    }
}

fn optimum_by_search(instance: &Instance) -> Result<Cost> {
    let jobs = Vec::from_iter(Sequencer::new(instance).wspt_order().iter().map(|&index| instance.jobs()[index]));
    Ok(Cost(least_cost(instance, &jobs, 0, 0, 0)?))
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
    Ok(start.0 + instance.duration().at_with_start(Amount(instance.worked().0 + load), start)?.0)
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
            prop_assert_eq!(optimum_by_search(&instance).unwrap(), brute_force(&instance));
        }
    }
}
