//! The algorithms against independent answers, through the public API.

#[path = "../src/testing.rs"]
mod testing;

use std::time::Duration;

use proptest::prelude::*;
use testing::{
    brute_force, cases, clustered_instances, exhaustive_search, instances, instances_at_the_limits, instances_of,
    instances_up_to,
};
use wldmt::{Algorithm, Amount, Cost, DurationFn, Grid, Instance, Job, Options, Solution, Status, solve};

fn solved(instance: &Instance, algorithm: Algorithm, set: impl FnOnce(&mut Options)) -> Solution {
    let mut options = Options::default();
    set(&mut options);
    solve(instance, algorithm, &options).unwrap()
}

fn proved(instance: &Instance, algorithm: Algorithm) -> Cost {
    let solution = solved(instance, algorithm, |_| ());
    assert_eq!(solution.status, Status::Optimal);
    solution.objective().unwrap()
}

/// The same jobs under two values of f, which keeps the plain dynamic program quick.
fn with_two_durations(instance: &Instance, size: f64) -> Instance {
    let start = instance.start().to_f64();
    let duration = DurationFn::formula(&format!("{}*(1 + floor(l/{}))", start * size.powi(4), 0.9 * start + 1e-6));
    Instance::new(instance.jobs().to_vec(), instance.start(), duration.unwrap()).unwrap()
}

/// Stops `exact` by a gap, by memory or by time.
fn assert_stopping_early_brackets(instance: &Instance, optimum: Cost, stop: i32, level: i32) {
    let gap = if stop == 0 { 0.25_f64.powi(level) } else { 0.0 };
    let solution = solved(instance, Algorithm::Exact, |options| match stop {
        0 => options.gap = gap,
        1 => options.memory_limit = 8 << level,
        _ => options.time_limit = Some(Duration::from_nanos(50 << level)),
    });
    let objective = solution.objective().unwrap();
    assert!(solution.lower_bound <= optimum && optimum <= objective);
    assert_eq!(solution.status == Status::Optimal, solution.lower_bound == objective);
    assert!(stop != 0 || objective.gap_to(solution.lower_bound) <= gap);
}

#[cfg(feature = "milp")]
fn assert_milp_is_truthful(instance: &Instance) {
    let (solution, optimum) = (solved(instance, Algorithm::Milp, |_| ()), brute_force(instance));
    assert!(solution.lower_bound <= optimum);
    assert!(
        solution.status == Status::Feasible
            || (solution.status, solution.objective()) == (Status::Optimal, Some(optimum))
    );
}

#[test]
fn a_search_among_tied_prefixes_that_is_cut_short_keeps_a_true_bound() {
    let jobs = Vec::from_iter((0..600_u32).map(|j| 2 + j * 7 % 5).map(|p| wldmt::Job::new(p, p)));
    let formula = "l - 1201 + 1201*2400/(2400 - l)";
    let instance = Instance::new(jobs, 1201, wldmt::DurationFn::formula(formula).unwrap()).unwrap();
    let optimum = proved(&instance, Algorithm::Dp);
    // These stop it while it halves the prefixes, while it lists their regions, and in the regions themselves.
    for memory_limit in (0..20).map(|level| 1 << level) {
        let solution = solved(&instance, Algorithm::Exact, |options| options.memory_limit = memory_limit);
        assert!(solution.lower_bound <= optimum && solution.objective() >= Some(optimum), "{memory_limit}");
        assert!(memory_limit > 1 << 16 || solution.status == Status::OutOfMemory, "{memory_limit}");
    }
    for algorithm in [Algorithm::Exact, Algorithm::Wspt] {
        let solution = solved(&instance, algorithm, |options| options.time_limit = Some(Duration::ZERO));
        assert!(solution.status == Status::Timeout && solution.work.evaluations < 200, "{algorithm:?}");
        assert!(solution.lower_bound <= optimum && solution.objective() >= Some(optimum), "{algorithm:?}");
    }
}

fn known_optima() -> Vec<(String, Instance, Cost)> {
    let read = |line: &str| {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let amount = |value: &serde_json::Value| value.to_string().parse::<wldmt::Amount>().unwrap();
        let column = |key: &str| case[key].as_array().unwrap().iter().map(amount);
        let jobs = column("p").zip(column("w")).map(|(p, w)| Job::new(p, w)).collect();
        let duration = DurationFn::formula(case["duration"].as_str().unwrap()).unwrap();
        let instance = Instance::new(jobs, amount(&case["start"]), duration).unwrap();
        (case["name"].to_string(), instance, case["optimum"].as_str().unwrap().parse().unwrap())
    };
    let all: Vec<_> = include_str!("data/optima.jsonl").lines().map(read).collect();
    assert_eq!(all.len(), 200);
    all
}

#[test]
fn exact_matches_every_known_optimum() {
    for (name, instance, optimum) in known_optima() {
        assert_eq!(proved(&instance, Algorithm::Exact), optimum, "{name}");
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn dp_matches_every_known_optimum_that_fits_in_memory() {
    let mut refused = Vec::new();
    for (name, instance, optimum) in known_optima() {
        match solved(&instance, Algorithm::Dp, |_| ()) {
            solution if solution.status == Status::OutOfMemory => refused.push(name),
            solution => assert_eq!((solution.status, solution.objective()), (Status::Optimal, Some(optimum)), "{name}"),
        }
    }
    assert_eq!(refused, ["\"beyond-64-bits\""]);
}

#[test]
#[cfg(feature = "milp")]
fn milp_matches_the_known_optima_that_it_proves() {
    // HiGHS needs minutes for some of the curved shapes with 14 jobs.
    let max_n = if cfg!(feature = "highs") { 8 } else { 14 };
    let small: Vec<_> = known_optima().into_iter().filter(|(_, instance, _)| instance.jobs().len() <= max_n).collect();
    let mut unproved = Vec::new();
    for (name, instance, optimum) in small {
        match solved(&instance, Algorithm::Milp, |_| ()) {
            solution if solution.status == Status::Optimal => assert_eq!(solution.objective(), Some(optimum), "{name}"),
            solution => {
                assert_eq!(solution.status, Status::Feasible, "{name}");
                unproved.push(name);
            }
        }
    }
    // Two have huge coefficients, and the third has many schedules that tie.
    let expected = ["\"wspt-is-unbounded\"", "\"beyond-64-bits\"", "\"equal-ratio-concave-n14-r100-s1\""];
    assert!(unproved.len() >= 2 && unproved.iter().all(|name| expected.contains(&name.as_str())), "{unproved:?}");
}

#[test]
#[cfg(feature = "milp")]
fn milp_proves_the_true_optimum_with_times_of_one_beside_large_ones() {
    let jobs = vec![Job::new(1, 1), Job::new(47_781, 53), Job::new(89_997, 99)];
    let instance = Instance::new(jobs, 89_997, DurationFn::formula("l").unwrap()).unwrap();
    assert_eq!(proved(&instance, Algorithm::Milp).to_string(), "21161826");
}

#[test]
#[cfg(feature = "milp")]
fn milp_is_not_misled_by_near_ties_or_uneven_scales() {
    for (jobs, unit, start, duration) in [
        (&[(584, 1), (358, 1), (566, 1), (342, 1), (529, 1), (375, 1), (581, 1)][..], 1.0, 3043, "1 + 0.000001*l"),
        (&[(29997, 1), (29991, 3), (29996, 2), (29991, 1), (29994, 1), (29998, 3)], 1.0, 143_301, "5 + 0.01*sqrt(l)"),
        (&[(89992, 1), (89994, 2), (89999, 1), (89996, 1)], 1.0, 89996, "1 + 0.000001*l"),
        (&[(5, 1), (4, 1), (5, 1)], 1e-6, 7, "0.3*l"),
        (&[(742, 642), (1013, 913), (583, 483)], 1.0, 2226, "1e9"),
    ] {
        let time = |steps: u32| wldmt::Amount::from_f64(f64::from(steps) * unit).unwrap();
        let jobs = jobs.iter().map(|&(p, w)| Job::new(time(p), w)).collect();
        let instance = Instance::new(jobs, time(start), DurationFn::formula(duration).unwrap()).unwrap();
        assert!(solved(&instance, Algorithm::Milp, |_| ()).lower_bound <= brute_force(&instance), "{duration}");
    }
}

#[test]
fn work_at_slope_one_does_not_grow_with_the_start() {
    let jobs = vec![Job::new(101_113_648, 4), Job::new(492_430_355, 4)];
    let instance = Instance::new(jobs, 78_772_402, DurationFn::formula("l").unwrap()).unwrap();
    let solution = solved(&instance, Algorithm::Exact, |_| ());
    assert_eq!((solution.status, solution.objective()), (Status::Optimal, Some(brute_force(&instance))));
    assert!(solution.work.evaluations < 1000, "{:?}", solution.work);
}

#[test]
fn a_duration_under_which_all_subsets_nearly_tie_takes_about_as_many_steps() {
    let times = Vec::from_iter((1..=16_u32).map(|j| j * j * 7919 % 99_991 * 1000 + j));
    let (total, start) = (times.iter().sum::<u32>(), times.iter().sum::<u32>() / 2);
    // With equal ratios the delay is (R − L)·(total − L), which this f holds constant.
    let duration = DurationFn::formula(&format!("2*{start}*{total}/({total} - l) + l - {start}")).unwrap();
    let instance = Instance::new(times.iter().map(|&p| Job::new(p, p)).collect(), start, duration).unwrap();
    let solution = solved(&instance, Algorithm::Exact, |_| ());
    assert_eq!((solution.status, solution.objective()), (Status::Optimal, Some(exhaustive_search(&instance))));
    assert!(solution.work.evaluations + solution.work.states < 2 << 16, "{:?}", solution.work);
}

/// Only jobs of even time have exactly the ratio 42.5, so they alone cannot make up an odd shortfall.
#[test]
fn a_price_list_takes_few_states_whether_or_not_its_ties_can_fill_the_time() {
    let times = (1..=200_u32).map(|j| j * j * 7919 % 2503 + 100);
    let jobs = Vec::from_iter(times.map(|p| Job::new(p, (85 * p + p / 2 % 2) / 2)));
    for start in [120_000, 120_001] {
        let instance = Instance::new(jobs.clone(), start, DurationFn::formula("50").unwrap()).unwrap();
        let solution = solved(&instance, Algorithm::Exact, |_| ());
        assert_eq!(solution.objective(), Some(proved(&instance, Algorithm::Dp)));
        assert!(solution.work.states < 300_000, "{:?}", solution.work);
    }
}

/// Millions of schedules are optimal here. The search ends early only if its bound is within one unit of their cost.
#[test]
fn nearly_equal_times_with_six_decimals_take_few_states() {
    let micros = Vec::from_iter((1..=60_i64).map(|j| 58_800_000 + j * j * j * 104_729 % 2_400_001));
    let amount = |micros: i64| format!("{micros}e-6").parse::<Amount>().unwrap();
    let jobs = Vec::from_iter(micros.iter().map(|&p| Job::new(amount(p), 1)));
    for start in [2045, 2050, 2055, 2060] {
        let instance = Instance::new(jobs.clone(), start, DurationFn::formula("0").unwrap()).unwrap();
        let solution = solved(&instance, Algorithm::Exact, |_| ());
        assert_eq!(solution.status, Status::Optimal);
        assert!(solution.work.states < 1_000_000, "{start}: {:?}", solution.work);
    }
}

#[test]
fn threads_do_not_change_the_schedule() {
    let jobs: Vec<Job> = (1..=60_000_u32).map(|i| Job::new(i * 7919 % 997 + 1, i * 104 % 89 + 1)).collect();
    let instance = Instance::new(jobs, 9_000_001, DurationFn::formula("50 + 9000*floor(l/9000)").unwrap()).unwrap();
    let [serial, parallel] =
        [false, true].map(|parallel| solved(&instance, Algorithm::Exact, |options| options.parallel = parallel));
    assert_eq!(serial.status, Status::Optimal);
    assert_eq!((serial.schedule, serial.work), (parallel.schedule, parallel.work));
}

#[test]
fn a_bad_duration_is_refused_with_its_loads() {
    let error = |formula: &str| {
        Instance::new(vec![Job::new(1, 1)], 10, DurationFn::formula(formula).unwrap()).unwrap_err().to_string()
    };
    assert!(error("(l - 5)^2").contains("falls from 25 at load 0 to 16 at load 1"));
    assert!(error("l - 1").contains("at load 0 is negative"));
    assert!(error("sqrt(3 - l)*0").contains("at load 4 is not a number"));
    assert!(error("10^(2*l)").contains("above the limit"));
}

#[test]
fn formulas_whose_parts_pull_both_ways_are_proved_beyond_a_million_loads() {
    for formula in [
        "100*l/(l + 500)",
        "l/(1 + l)",
        "100*l/(l + 5e6)",
        "2*l - l^2/1e8",
        "30 + 0.1*l - 0.05*max(0, l - 1000)",
        "l - 0.3*floor(l/100)",
        "l - 10*ln(10 + l) + 30",
        "(l - 5e7)^3/1e16 + 2e7",
        "l/sqrt(1 + l)",
        "l*exp(-l/2e8)",
    ] {
        let instance = Instance::new(vec![Job::new(1, 1)], 100_000_000, DurationFn::formula(formula).unwrap());
        assert!(instance.unwrap().duration_is_verified(), "{formula}");
    }
}

#[test]
fn a_formula_that_fails_at_one_load_in_a_billion_is_refused() {
    for (formula, fault) in [
        ("9000000*min(1, (l - 2000003)^2)", "falls from 9000000 at load 2000002 to 0 at load 2000003"),
        (
            "l - 2*exp(-(l - 777777777)^2)",
            "falls from 777777775.264241 at load 777777776 to 777777775 at load 777777777",
        ),
        ("l - 1.5*floor(l/600000007)", "falls from 600000006 at load 600000006 to 600000005.5 at load 600000007"),
        ("l + 0/(l - 123456789)", "at load 123456789 is not a number"),
        // Rounding leaves a trace of doubt at every load here.
        (
            "l - max(0, l - 9) - 5*max(0, 1 - (l - 987654321)^2)",
            "falls from 9 at load 987654320 to 4 at load 987654321",
        ),
    ] {
        let instance = Instance::new(vec![Job::new(1, 1)], 1_000_000_000, DurationFn::formula(formula).unwrap());
        let error = instance.unwrap_err().to_string();
        assert!(error.contains(fault), "{formula}: {error}");
    }
}

#[test]
fn a_fall_between_the_sampled_loads_voids_a_solve_that_meets_it() {
    let dip = DurationFn::from_fn(|load| if load == 7.0 { 0.0 } else { 5.0 });
    let instance = Instance::new(vec![Job::new(7, 100), Job::new(2_000_000_000, 1)], 1_000_000_000, dip).unwrap();
    assert!(!instance.duration_is_verified());
    assert!(solve(&instance, Algorithm::Exact, &Options::default()).unwrap_err().to_string().contains("at load 7"));
}

#[test]
fn a_dip_that_nothing_meets_gives_no_false_optimum_and_no_false_bound() {
    // Only the last two jobs together have the load at which the maintenance takes no time.
    let dip = DurationFn::from_fn(|load| if load == 2_000_003.0 { 0.0 } else { 9e6 });
    let jobs = vec![Job::new(3_000_001, 3_000_002), Job::new(1_000_001, 1_000_001), Job::new(1_000_002, 1_000_001)];
    let instance = Instance::new(jobs, 3_500_000, dip).unwrap();
    let optimum = brute_force(&instance);
    assert!(solved(&instance, Algorithm::Exact, |_| ()).objective() > Some(optimum), "the dip must stay hidden");
    for &algorithm in Algorithm::ALL.iter().filter(|algorithm| algorithm.backend().is_none() || cfg!(feature = "milp"))
    {
        let solution = solved(&instance, algorithm, |_| ());
        assert!(solution.status == Status::Feasible && solution.lower_bound <= optimum, "{algorithm:?}");
    }
}

#[test]
fn vouching_for_a_duration_does_not_hide_a_decrease_that_is_found() {
    let falling = DurationFn::from_fn(|load| 9.0 - load).assume_never_decreases();
    assert!(Instance::new(vec![Job::new(1, 1)], 5, falling).unwrap_err().to_string().contains("falls from"));

    let dip = DurationFn::from_fn(|load| if load == 7.0 { 0.0 } else { 5.0 }).assume_never_decreases();
    let instance = Instance::new(vec![Job::new(7, 100), Job::new(2_000_000_000, 1)], 1_000_000_000, dip).unwrap();
    assert!(solve(&instance, Algorithm::Exact, &Options::default()).unwrap_err().to_string().contains("at load 7"));
}

proptest! {
    #![proptest_config(cases(40))]

    #[test]
    fn a_sampled_duration_with_dips_gives_true_results_or_names_a_decrease(
        jobs in prop::collection::vec((1..400_000_u32, 1..9_u32), 4..11),
        dips in prop::sample::select(vec![3_u32, 17, 101]),
    ) {
        // The check tries only even loads, and all dips are at odd ones.
        let f = DurationFn::from_fn(move |load| if load as u32 % (2 * dips) == 1 { 0.0 } else { 5e5 + (load / 4e5).floor() });
        let jobs = jobs.into_iter().chain([(1, 1)]).map(|(p, w)| Job::new(p, w)).collect();
        let instance = Instance::new(jobs, 1_000_002, f).unwrap();
        match solve(&instance, Algorithm::Exact, &Options::default()) {
            Ok(solution) => prop_assert!(solution.status == Status::Feasible && solution.lower_bound <= brute_force(&instance)),
            Err(error) => prop_assert!(error.to_string().contains("falls from"), "{}", error),
        }
    }
}

#[test]
fn a_duration_that_is_wild_between_the_sampled_loads_ends_in_an_error_and_never_in_a_panic() {
    for seed in 1..12_u32 {
        // The check beforehand tries only every thousandth load.
        let wild = DurationFn::from_fn(move |load| load * 0.9 + load % 1000.0 * f64::from(seed * 2000));
        let jobs = (1..=24_u32).map(|j| Job::new((j * j * seed * 7919 % 99_991 + 50_000) * 1000 + j, j * seed % 7 + 1));
        let instance = Instance::new(jobs.collect(), 1_000_000_000, wild).unwrap();
        let error = solve(&instance, Algorithm::Exact, &Options::default()).unwrap_err().to_string();
        assert!(error.contains("falls from"), "{error}");
    }
}

proptest! {
    #![proptest_config(cases(3000))]

    #[test]
    fn exact_agrees_with_brute_force(instance in instances(11)) {
        prop_assert_eq!(proved(&instance, Algorithm::Exact), brute_force(&instance));
    }

    #[test]
    fn exact_h1_and_h2_hold_at_the_limits_on_totals(instance in instances_at_the_limits(8)) {
        let optimum = brute_force(&instance);
        prop_assert_eq!(proved(&instance, Algorithm::Exact), optimum);
        for (algorithm, gap) in [(Algorithm::H1, 0.75), (Algorithm::H2, 0.5)] {
            let solution = solved(&instance, algorithm, |options| options.epsilon = 0.5);
            prop_assert!(solution.lower_bound <= optimum && solution.objective().unwrap().gap_to(optimum) <= gap);
        }
    }

    #[test]
    fn dp_agrees_with_brute_force(instance in instances_up_to(8, vec![3, 12, 40])) {
        prop_assert_eq!(proved(&instance, Algorithm::Dp), brute_force(&instance));
    }

    #[test]
    fn h1_and_h2_keep_their_guarantees(instance in instances(9), exponent in -2.5..0.5, coarse: bool) {
        let (optimum, epsilon) = (brute_force(&instance), 10_f64.powf(exponent));
        for (algorithm, gap) in [(Algorithm::H1, f64::max((1.0 + epsilon) / 2.0, epsilon)), (Algorithm::H2, epsilon)] {
            let solution = solved(&instance, algorithm, |options| {
                options.epsilon = epsilon;
                options.grid = if coarse { Grid::Coarse } else { Grid::Paper };
            });
            prop_assert!(solution.objective().unwrap().gap_to(optimum) <= gap);
            prop_assert!(solution.lower_bound <= optimum);
        }
    }
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    #[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
    fn exact_agrees_with_dp_on_a_thousand_jobs(instance in instances_up_to(1200, vec![30, 200]), size in 0.0..1.0_f64) {
        let instance = with_two_durations(&instance, size);
        prop_assert_eq!(proved(&instance, Algorithm::Exact), proved(&instance, Algorithm::Dp));
    }

    #[test]
    #[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
    fn exact_agrees_with_exhaustive_search_on_lumpy_lists_of_up_to_24(instance in clustered_instances(21..=24, vec![1e3, 1e5, 1e8])) {
        prop_assert_eq!(proved(&instance, Algorithm::Exact), exhaustive_search(&instance));
    }
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    #[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
    fn exact_agrees_with_exhaustive_search_on_short_lumpy_lists(instance in clustered_instances(12..=19, vec![100.0, 1e4, 1e8]), stop in 0..3, level in 0..16) {
        let optimum = exhaustive_search(&instance);
        prop_assert_eq!(proved(&instance, Algorithm::Exact), optimum);
        assert_stopping_early_brackets(&instance, optimum, stop, level);
    }

    #[test]
    #[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
    fn exact_agrees_with_dp_on_lumpy_lists_under_any_shape(instance in clustered_instances(25..=50, vec![40.0, 100.0])) {
        prop_assert_eq!(proved(&instance, Algorithm::Exact), proved(&instance, Algorithm::Dp));
    }

    #[test]
    #[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
    fn exact_agrees_with_dp_on_price_lists(instance in testing::price_lists(40..=200, vec![100, 1000])) {
        prop_assert_eq!(proved(&instance, Algorithm::Exact), proved(&instance, Algorithm::Dp));
    }

    #[test]
    #[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
    fn exact_agrees_with_dp_on_long_lumpy_lists(instance in clustered_instances(40..=200, vec![300.0, 2000.0]), size in 0.0..1.0_f64, stop in 0..3, level in 0..20) {
        let instance = with_two_durations(&instance, size);
        let optimum = proved(&instance, Algorithm::Dp);
        prop_assert_eq!(proved(&instance, Algorithm::Exact), optimum);
        assert_stopping_early_brackets(&instance, optimum, stop, level);
    }

    #[test]
    #[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
    fn exact_agrees_with_dp_where_the_core_is_only_part_of_the_jobs(instance in instances_up_to(150, vec![3, 6, 12, 25])) {
        prop_assert_eq!(proved(&instance, Algorithm::Exact), proved(&instance, Algorithm::Dp));
    }

    #[test]
    #[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
    fn exact_agrees_with_exhaustive_search_beyond_its_first_core(
        instance in prop_oneof![4 => instances_of(17..=20, vec![100, 100_000, 24_000_000_000]), 1 => instances_at_the_limits(20)],
        stop in 0..3,
        level in 0..16,
    ) {
        let optimum = exhaustive_search(&instance);
        prop_assert_eq!(proved(&instance, Algorithm::Exact), optimum);
        assert_stopping_early_brackets(&instance, optimum, stop, level);
    }

    #[test]
    #[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
    fn exact_stopped_early_brackets_the_optimum_of_dp(instance in instances_up_to(120, vec![100, 1000]), size in 0.0..1.0_f64, stop in 0..3, level in 0..16) {
        let instance = with_two_durations(&instance, size);
        assert_stopping_early_brackets(&instance, proved(&instance, Algorithm::Dp), stop, level);
    }

    #[test]
    #[cfg(feature = "milp")]
    fn milp_claims_only_true_optima(instance in instances(7)) {
        assert_milp_is_truthful(&instance);
    }
}

#[cfg(feature = "milp")]
proptest! {
    // HiGHS takes a hundredth of a second for even the smallest model.
    #![proptest_config(cases(if cfg!(feature = "highs") { 1000 } else { 4000 }))]

    #[test]
    fn milp_claims_only_true_optima_on_lumpy_times(instance in testing::lumpy_instances(6)) {
        assert_milp_is_truthful(&instance);
    }
}
