//! The witnesses: optima from brute force, from `dp` and by construction, and schedules that are nearly optimal.

use std::fmt::Debug;

use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use super::{CHECKED, Checked, Witness};
use crate::model::{DurationFn, Instance, Job, Schedule, Sequencer, check};
use crate::solve::exact::branch::BranchAndBound;
use crate::solve::exact::prefixes::PrefixSearch;
use crate::solve::problem::Problem;
use crate::solve::{Algorithm, Options, Status, solve};
use crate::testing::{
    all_schedules, cases, clustered_instances, instances, instances_at_the_limits, instances_of, price_lists,
    with_windows,
};

/// Of each small instance, so many of the best schedules serve as witnesses.
const BEST_SCHEDULES: usize = 3;

/// Runs `test` on seeded `values`, and then makes sure that its checks have met all that is `expected`.
fn for_each<T: Debug>(count: u32, values: impl Strategy<Value = T>, expected: &[Checked], test: impl Fn(T)) {
    let ending = TestRunner::new(ProptestConfig { max_shrink_iters: 0, ..cases(count) }).run(&values, |value| {
        test(value);
        Ok(())
    });
    assert!(ending.is_ok(), "{:.2000}", format!("{}", ending.unwrap_err()));
    let checked = CHECKED.take();
    assert!(expected.iter().all(|kind| checked.contains(kind)), "only {checked:?} were checked");
}

/// Checks the bounds under the tightest incumbent, a close one and a poor one.
fn check_bounds(instance: &Instance, schedule: &Schedule, is_first_optimum: bool) {
    for share_of_delay in [0.0, 1e-4, 0.3] {
        let problem = Problem::new(instance, &Options::default());
        let witness = Witness::new(&problem, schedule, is_first_optimum);
        witness.follow(&problem, 1 + (share_of_delay * witness.delay as f64) as i128);
    }
}

/// Runs the main loop without its fallback, which would hide a wrong bound on a small instance.
/// Nothing is withheld here, so these checks can fail only until the optimum is found.
fn check_main_loop(instance: &Instance, optimal: &Schedule) {
    let options = Options::default();
    let problem = Problem::new(instance, &options);
    let witness = Witness::new(&problem, optimal, false);
    let mut prefixes = PrefixSearch::new(&problem);
    witness.check_bound(prefixes.bound(), "first prefixes");
    let open = prefixes.run().unwrap();
    witness.check_bound(prefixes.bound(), "prefixes");
    let mut search = BranchAndBound::new(&problem, &options, prefixes.into_best(), open);
    while !search.is_within_gap() {
        witness.check_bound(search.bound(), "open regions");
        search.work_on_next_batch().unwrap();
    }
    assert_eq!(search.bound(), witness.delay);
}

fn check_against_brute_force(instance: Instance) {
    // The solvers set aside the jobs without time or without weight, on these sides.
    let jobs = instance.jobs();
    let is_usual = |schedule: &Schedule| {
        schedule.after.iter().all(|&index| jobs[index].p.0 > 0)
            && schedule.before.iter().all(|&index| jobs[index].w.0 > 0 || jobs[index].p.0 == 0)
    };
    let mut schedules = Vec::from_iter(all_schedules(&instance).filter(is_usual));
    schedules.sort_by_key(|schedule| (schedule.cost(), schedule.first_maintenance().unwrap().load));
    check_main_loop(&instance, &schedules[0]);
    for (rank, schedule) in schedules.iter().take(BEST_SCHEDULES).enumerate() {
        check_bounds(&instance, schedule, rank == 0);
    }
}

fn optimum_by(algorithm: Algorithm, instance: &Instance) -> Schedule {
    let solution = solve(instance, algorithm, &Options::default()).unwrap();
    assert_eq!(solution.status, Status::Optimal);
    solution.schedule.unwrap()
}

fn check_against_dp(instance: Instance) {
    let optimal = optimum_by(Algorithm::Dp, &instance);
    check_main_loop(&instance, &optimal);
    check_bounds(&instance, &optimal, false);
}

#[test]
fn bounds_hold_for_the_best_schedules_of_few_jobs() {
    let expected = [Checked::States, Checked::StatesInLanes, Checked::NarrowBeam, Checked::DivisionByLoad];
    for_each(400, instances(10), &expected, check_against_brute_force);
}

#[test]
fn bounds_hold_in_a_window() {
    for_each(300, with_windows(instances(10)), &[Checked::States, Checked::DivisionByLoad], check_against_brute_force);
}

#[test]
fn bounds_hold_where_rounding_is_largest() {
    for_each(300, instances_at_the_limits(8), &[Checked::States], check_against_brute_force);
}

#[test]
fn bounds_hold_under_every_kind_of_limit() {
    let expected = [Checked::LimitOnJobs, Checked::LimitOnWeight, Checked::DivisionByCount];
    for_each(200, clustered_instances(6..=11, vec![100.0, 1e6]), &expected, check_against_brute_force);
}

#[test]
fn bounds_hold_for_price_lists() {
    let expected = [Checked::StatesInLanesForARate];
    for_each(200, price_lists(6..=11, vec![100, 100_000_000]), &expected, check_against_brute_force);
    for_each(100, with_windows(price_lists(6..=11, vec![1000])), &expected, check_against_brute_force);
    for_each(60, price_lists(20..=80, vec![60, 300]), &expected, check_against_dp);
}

#[test]
fn bounds_hold_for_the_optima_of_dp() {
    let values = prop_oneof![instances_of(30..=150, vec![3, 12]), clustered_instances(30..=100, vec![20.0])];
    let with_few_durations = values.prop_map(|instance| {
        let start = instance.start().to_f64();
        let formula = format!("{}*(1 + floor(l/{}))", (start / 50.0).ceil(), 0.97 * start + 1e-6);
        Instance::new(instance.jobs().to_vec(), instance.start(), DurationFn::formula(&formula).unwrap()).unwrap()
    });
    for_each(60, with_few_durations, &[Checked::States, Checked::MoveOutsideCore], check_against_dp);
}

/// The bounds must hold for any schedule, so here the witness may come from `exact` itself.
#[test]
fn bounds_hold_beyond_the_reach_of_dp() {
    let values = prop_oneof![instances_of(200..=400, vec![1000]), clustered_instances(100..=400, vec![3000.0])];
    for_each(40, values, &[Checked::States, Checked::MoveOutsideCore, Checked::DivisionByCount], |instance| {
        check_bounds(&instance, &optimum_by(Algorithm::Exact, &instance), false);
    });
}

/// Seeded processing times from 20 to 119, and a second number in the same range for each job.
fn many_draws(job_count: usize) -> impl Strategy<Value = Vec<(u32, u32)>> {
    prop::collection::vec((20..120_u32, 20..120_u32), job_count)
}

#[test]
fn bounds_hold_for_a_hundred_thousand_jobs_with_an_early_maintenance() {
    for_each(1, many_draws(100_000), &[Checked::States], |draws| {
        let weights: [fn(u32, u32) -> u32; 2] = [|_, other| other, |p, other| 100 * p + other];
        for weight in weights {
            let jobs = draws.iter().map(|&(p, other)| Job::new(p, weight(p, other))).collect();
            check_against_dp(Instance::new(jobs, 151, DurationFn::formula("7").unwrap()).unwrap());
        }
    });
}

/// With equal ratios and a constant f, the delay falls as the load rises. So any set that fills the time is optimal.
#[test]
fn bounds_hold_for_a_hundred_thousand_jobs_with_a_planted_optimum() {
    for_each(1, many_draws(100_000), &[Checked::States], |draws| {
        let middle = draws.len() / 2;
        let is_planted = |index: usize| index < middle - 2 || index == middle + 1 || index == middle + 3;
        let start: u32 = (0..draws.len()).filter(|&index| is_planted(index)).map(|index| draws[index].0).sum();
        let jobs = draws.iter().map(|&(p, _)| Job::new(p, 3 * p)).collect();
        let instance = Instance::new(jobs, start, DurationFn::formula("7").unwrap()).unwrap();
        let optimal = check(&instance, Sequencer::new(&instance).sequence(|j| usize::from(!is_planted(j)))).unwrap();
        check_main_loop(&instance, &optimal);
        check_bounds(&instance, &optimal, true);
    });
}
