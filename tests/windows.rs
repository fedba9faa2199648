//! A maintenance that may start within a window, through the public API.

#[path = "../src/testing.rs"]
mod testing;

use proptest::prelude::*;
use testing::{
    brute_force, cases, clustered_instances, exhaustive_search, instances, instances_at_the_limits, instances_of,
    instances_up_to, with_windows,
};
use wldmt::{
    Algorithm, Amount, Cost, DurationFn, Grid, Instance, Job, Options, Sequence, Solution, Status, Subroutine, check,
    solve,
};

/// Each formula with the same function, written apart from it, in quarters of a unit.
type Shape = (&'static str, fn(u32, u32) -> u32);
const SHAPES: [Shape; 7] = [
    ("0", |_, _| 0),
    ("3", |_, _| 12),
    ("2*l", |l, _| 2 * l),
    ("t", |_, t| t),
    ("1 + l + 2*t", |l, t| 4 + l + 2 * t),
    ("9*floor(t/7)", |_, t| 36 * (t / 28)),
    ("min(l, 5)*floor(t/4)", |l, t| l.min(20) * (t / 16)),
];

fn solved(instance: &Instance, algorithm: Algorithm) -> Solution {
    solve(instance, algorithm, &Options::default()).unwrap()
}

fn proved(instance: &Instance, algorithm: Algorithm) -> Cost {
    let solution = solved(instance, algorithm);
    assert_eq!(solution.status, Status::Optimal);
    solution.objective().unwrap()
}

fn refusal(start: u32, latest_start: u32, duration: DurationFn) -> String {
    Instance::with_window(vec![Job::new(1, 1)], start, latest_start, duration).unwrap_err().to_string()
}

/// The least cost, in quarters, of `jobs` from `clock` on: in any order, and with the maintenance at any quarter
/// of `window` and at any place, unless it is done.
fn least_cost(jobs: &[(u32, u32)], clock: u32, window: Option<(u32, u32)>, f: fn(u32, u32) -> u32) -> Option<u32> {
    if jobs.is_empty() && window.is_none() {
        return Some(0);
    }
    let job_first = (0..jobs.len()).filter_map(|next| {
        let ((p, w), rest) = (jobs[next], [&jobs[..next], &jobs[next + 1..]].concat());
        Some(w * (clock + 4 * p) + least_cost(&rest, clock + 4 * p, window, f)?)
    });
    let starts = window.into_iter().flat_map(|(opens, closes)| opens..=closes).filter(|&start| start >= clock);
    job_first.chain(starts.filter_map(|start| least_cost(jobs, start + f(clock, start), None, f))).min()
}

#[test]
fn the_maintenance_waits_for_a_job_but_no_longer_than_its_window() {
    let (jobs, f) = (vec![Job::new(3, 2), Job::new(4, 5)], DurationFn::formula("1 + 0.5*l + t").unwrap());
    let instance = Instance::with_window(jobs, 2, 6, f).unwrap();
    let timeline = |before: &[usize], after: &[usize]| match check(&instance, Sequence::from_periods([before, after])) {
        Ok(it) => format!(
            "{} {} {}",
            it.first_maintenance().unwrap().start,
            it.first_maintenance().unwrap().duration,
            it.cost()
        ),
        Err(error) => error.to_string(),
    };
    assert_eq!(timeline(&[], &[1, 0]), "2 3 69");
    assert_eq!(timeline(&[1], &[0]), "4 7 48");
    assert_eq!(timeline(&[1, 0], &[]), "the jobs of period 1 end at 7, but its maintenance starts at 6 at the latest");
    assert!(instance.duration_is_verified() && instance.duration().at(1.into()).is_err());
}

#[test]
fn a_backward_window_and_a_duration_that_falls_in_either_argument_are_refused() {
    let formula = |text: &str| DurationFn::formula(text).unwrap();
    assert!(refusal(5, 4, formula("1")).contains("ends before it begins"));
    for (text, fault) in [
        ("20 - max(0, l - 6)", "falls from 20 at load 6 to 19 at load 7"),
        ("20 + 2*l - t", "falls from 15 at load 0 and start 5 to"),
        ("20 + 2*t - l", "falls from 30 at load 0 and start 5 to 29 at load 1 and start 5"),
        ("t - 6", "at load 0 and start 5 is negative"),
        // These rise along every edge.
        ("l + t - 3*max(0, 1 - (l - 3)^2 - (t - 7.5)^2)", "falls"),
        ("l + t + max(0, 0.01 - 100*(t - 7.3)^2)*max(0, 1 - (l - 3)^2)", "falls"),
    ] {
        let error = refusal(5, 10, formula(text));
        assert!(error.contains(fault), "{text}: {error}");
    }
    let dip = DurationFn::from_fn_with_start(|l, t| if l == 3.0 && (7.0..8.0).contains(&t) { 0.0 } else { 1.0 });
    assert!(refusal(5, 10, dip).contains("falls from 1 at load 2"));
}

#[test]
fn a_closure_in_the_start_counts_as_sampled() {
    let f = DurationFn::from_fn_with_start(|load, start| 1.0 + 0.5 * load + start);
    for (f, status) in [(f.clone(), Status::Feasible), (f.assume_never_decreases(), Status::Optimal)] {
        let instance = Instance::with_window(vec![Job::new(3, 2), Job::new(4, 5)], 2, 6, f).unwrap();
        assert!(!instance.duration_is_verified());
        let solution = solved(&instance, Algorithm::Exact);
        assert_eq!((solution.status, solution.objective()), (status, "48".parse().ok()));
    }
}

proptest! {
    #![proptest_config(cases(400))]

    #[test]
    fn no_order_and_no_start_beats_the_exact_methods(
        jobs in prop::collection::vec((0..9_u32, 0..9_u32), 0..=5),
        (opens, width) in (0..60_u32, 0..40_u32),
        (formula, f) in prop::sample::select(SHAPES.to_vec()),
    ) {
        let quarters = |count: u32| Amount::from_f64(f64::from(count) / 4.0).unwrap();
        let (list, duration) = (jobs.iter().map(|&(p, w)| Job::new(p, w)).collect(), DurationFn::formula(formula).unwrap());
        let instance = Instance::with_window(list, quarters(opens), quarters(opens + width), duration).unwrap();
        let optimum = quarters(least_cost(&jobs, 0, Some((opens, opens + width)), f).unwrap()).to_string();
        let with_milp = cfg!(feature = "milp").then_some(Algorithm::Milp);
        for algorithm in [Algorithm::Exact, Algorithm::Dp].into_iter().chain(with_milp) {
            prop_assert_eq!(&proved(&instance, algorithm).to_string(), &optimum, "{:?}", algorithm);
        }
    }

    #[test]
    #[cfg(feature = "milp")]
    fn milp_claims_only_true_optima(instance in with_windows(prop_oneof![instances(6), testing::lumpy_instances(6)])) {
        let (solution, optimum) = (solved(&instance, Algorithm::Milp), brute_force(&instance));
        prop_assert!(solution.lower_bound <= optimum);
        prop_assert!(solution.status == Status::Feasible || solution.objective() == Some(optimum));
    }
}

proptest! {
    #![proptest_config(cases(if cfg!(debug_assertions) { 300 } else { 2000 }))]

    #[test]
    fn every_algorithm_keeps_its_guarantee(
        instance in with_windows(prop_oneof![4 => instances(9), 1 => instances_at_the_limits(8)]),
        exponent in -2.5..0.5,
        grid in prop::sample::select(vec![Grid::Paper, Grid::Coarse]),
        subroutine in prop::sample::select(vec![Subroutine::Dominance, Subroutine::PrimalDual]),
    ) {
        let (optimum, mut options) = (brute_force(&instance), Options::default());
        (options.epsilon, options.grid, options.subroutine) = (10_f64.powf(exponent), grid, subroutine);
        for algorithm in [Algorithm::Exact, Algorithm::H1, Algorithm::H2, Algorithm::Wspt] {
            let solution = solve(&instance, algorithm, &options).unwrap();
            let excess = algorithm.guarantee(&options).map_or(f64::INFINITY, |ratio| ratio - 1.0);
            prop_assert!(solution.lower_bound <= optimum, "{:?}", algorithm);
            prop_assert!(solution.objective().unwrap().gap_to(optimum) <= excess, "{:?}", algorithm);
        }
    }
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    #[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
    fn exact_agrees_with_exhaustive_search(
        instance in with_windows(prop_oneof![instances_of(15..=19, vec![100, 100_000, 1_000_000_000]), clustered_instances(12..=19, vec![100.0, 1e4, 1e8])]),
    ) {
        prop_assert_eq!(proved(&instance, Algorithm::Exact), exhaustive_search(&instance));
    }

    #[test]
    #[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
    fn exact_agrees_with_dp(instance in with_windows(prop_oneof![instances_up_to(150, vec![3, 6, 12, 25]), clustered_instances(25..=50, vec![40.0, 100.0])])) {
        prop_assert_eq!(proved(&instance, Algorithm::Exact), proved(&instance, Algorithm::Dp));
    }
}
