//! The algorithms for several maintenances against independent answers, through the public API.

#[path = "../src/testing.rs"]
mod testing;

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use Algorithm::{BestFit, Dp, Exact, Exchange, FirstFit, H1, H2, NextFit, Wspt};
use proptest::prelude::*;
use testing::{Exhaustive, Plain, brute_force, calendars, cases, instances, with_windows};
use wldmt::{
    Algorithm, Amount, CheckError, Cost, DurationFn, Instance, Interpolation, Job, Maintenance, Options, Recurrence,
    Sequence, Sequencer, Solution, SolveError, Status, check, solve,
};

const RULES: [Algorithm; 5] = [NextFit, FirstFit, BestFit, Exchange, Wspt];

fn solved(instance: &Instance, algorithm: Algorithm) -> Solution {
    solve(instance, algorithm, &Options::default()).unwrap()
}

fn proved(instance: &Instance, algorithm: Algorithm) -> Cost {
    let solution = solved(instance, algorithm);
    assert_eq!(solution.status, Status::Optimal, "{algorithm:?}");
    solution.objective().unwrap()
}

fn jobs_by_period(solution: &Solution) -> Vec<Vec<usize>> {
    solution.periods().unwrap().iter().map(|period| period.jobs.to_vec()).collect()
}

fn wspt_order(instance: &Instance) -> Vec<usize> {
    Sequencer::new(instance).wspt_order().to_vec()
}

fn cost_of(instance: &Instance, periods: &[Vec<usize>]) -> Result<Cost, CheckError> {
    Ok(check(instance, Sequence::from_periods(periods))?.cost())
}

fn constant(duration: u32) -> DurationFn {
    DurationFn::formula(&duration.to_string()).unwrap()
}

fn periodic(jobs: &[(u32, u32)], length: u32, duration: u32) -> Instance {
    let jobs = jobs.iter().map(|&(p, w)| Job::new(p, w)).collect();
    Instance::with_calendar(jobs, vec![Maintenance::new(length, constant(duration))], Recurrence::Repeat).unwrap()
}

/// A packing rule as a textbook has it, for periods of one fixed `length`.
fn packed(instance: &Instance, length: u32, rule: Algorithm) -> Vec<Vec<usize>> {
    let time = |index: &usize| instance.jobs()[*index].p.to_f64() as u32;
    let mut periods: Vec<Vec<usize>> = Vec::new();
    for index in wspt_order(instance) {
        let room = |place: &usize| length - periods[*place].iter().map(time).sum::<u32>();
        let mut with_room = (0..periods.len()).filter(|place| room(place) >= time(&index));
        let chosen = match rule {
            NextFit => with_room.find(|place| place + 1 == periods.len()),
            FirstFit => with_room.next(),
            _ => with_room.min_by_key(room),
        };
        match chosen {
            Some(place) => periods[place].push(index),
            None => periods.push(vec![index]),
        }
    }
    periods
}

proptest! {
    #![proptest_config(ProptestConfig { max_local_rejects: u32::MAX, ..cases(3000) })]

    #[test]
    fn optima_and_bounds_agree_with_a_search_that_assumes_nothing((plain, instance) in calendars(6)) {
        let optimum = Exhaustive::least_cost(&plain, None);
        prop_assert_eq!(proved(&instance, Exact), optimum);
        prop_assert_eq!(proved(&instance, Dp), optimum);
        for rule in RULES {
            let solution = solved(&instance, rule);
            prop_assert!(solution.lower_bound <= optimum && Some(optimum) <= solution.objective(), "{:?}", rule);
        }
    }

    #[test]
    fn wspt_cuts_its_order_in_the_best_way((plain, instance) in calendars(9)) {
        let best_cut = Exhaustive::least_cost(&plain, Some(&wspt_order(&instance)));
        prop_assert_eq!(solved(&instance, Wspt).objective(), Some(best_cut));
    }

    #[test]
    fn no_move_or_swap_improves_on_exchange((plain, _) in calendars(8)) {
        // Jobs without time or weight are placed apart from the search, so there are none here.
        let jobs = plain.jobs.iter().map(|&(p, w)| (p.max(1), w.max(1))).collect();
        let Some(instance) = (Plain { jobs, ..plain }).instance() else { return Ok(()) };
        let solution = solved(&instance, Exchange);
        prop_assert!(solution.objective() <= solved(&instance, FirstFit).objective());
        let order = wspt_order(&instance);
        let count = solution.periods().unwrap().len() + 1;
        let mut period_of = vec![0; order.len()];
        for (place, jobs) in jobs_by_period(&solution).into_iter().enumerate() {
            jobs.into_iter().for_each(|index| period_of[index] = place);
        }
        let is_no_better = |period_of: &[usize]| {
            let jobs_in = |place| order.iter().copied().filter(|&index| period_of[index] == place).collect();
            let cost = cost_of(&instance, &Vec::from_iter((0..count).map(jobs_in)));
            cost.is_err() || cost.ok() >= solution.objective()
        };
        for job in 0..order.len() {
            for place in 0..count {
                let mut moved = period_of.clone();
                moved[job] = place;
                prop_assert!(is_no_better(&moved));
            }
            for other in 0..job {
                let mut swapped = period_of.clone();
                swapped.swap(job, other);
                prop_assert!(is_no_better(&swapped));
            }
        }
    }

    #[test]
    fn the_packing_rules_are_those_of_the_textbook(jobs in prop::collection::vec((1..=20_u32, 1..9_u32), 1..40), length in 20..50_u32) {
        let instance = periodic(&jobs, length, 3);
        let by_the_calendar = Instance::with_calendar(instance.jobs().to_vec(), instance.maintenances().to_vec(), Recurrence::Every((length + 3).into())).unwrap();
        for rule in [NextFit, FirstFit, BestFit] {
            prop_assert_eq!(jobs_by_period(&solved(&instance, rule)), packed(&instance, length, rule));
            prop_assert_eq!(jobs_by_period(&solved(&by_the_calendar, rule)), packed(&instance, length, rule));
        }
    }

    #[test]
    fn the_code_for_periods_finds_the_optimum_of_one_maintenance(instance in with_windows(instances(7))) {
        // A second maintenance that no job reaches changes nothing, but selects the other code.
        let far = Maintenance::new(Amount::MAX, constant(1));
        let longest = instance.duration().at_with_start(instance.latest_start(), instance.latest_start()).unwrap();
        if longest.to_f64() < 1e11 {
            let list = vec![instance.maintenances()[0].clone(), far];
            let several = Instance::with_calendar(instance.jobs().to_vec(), list, Recurrence::Once).unwrap();
            let optimum = brute_force(&instance);
            prop_assert_eq!([proved(&several, Exact), proved(&several, Dp)], [optimum; 2]);
            prop_assert_eq!(solved(&several, Wspt).objective(), solved(&instance, Wspt).objective());
            for rule in RULES {
                prop_assert!(solved(&instance, rule).lower_bound <= optimum);
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_local_rejects: u32::MAX, ..cases(300) })]

    #[test]
    fn exact_agrees_with_dp_and_keeps_its_promise_under_any_limit((_, instance) in calendars(12), gap in 0.0..0.2_f64) {
        let optimum = proved(&instance, Dp);
        prop_assert_eq!(proved(&instance, Exact), optimum);
        let mut all: [Options; 4] = Default::default();
        all[0].gap = gap;
        all[1].time_limit = Some(Duration::ZERO);
        all[2].memory_limit = 3000;
        all[3].memory_limit = 100_000;
        for options in all {
            let solution = solve(&instance, Exact, &options).unwrap();
            let cost = solution.objective().unwrap();
            prop_assert!(solution.lower_bound <= optimum && optimum <= cost);
            prop_assert_eq!(solution.status == Status::Optimal, solution.lower_bound == cost);
            if solution.status == Status::Feasible {
                prop_assert!(cost.to_f64() <= (1.0 + options.gap) * solution.lower_bound.to_f64());
            }
        }
    }

    #[test]
    fn exact_agrees_with_dp_on_six_decimals((_, whole) in calendars(8), millionths in prop::collection::vec(prop_oneof![9 => 0..999_999_u32, 1 => Just(999_999)], 16)) {
        let less = |amount: Amount, millionths: u32| Amount::from_f64((amount.to_f64() - f64::from(millionths) / 1e6).max(0.0)).unwrap();
        let jobs = whole.jobs().iter().zip(millionths.chunks(2)).map(|(job, by)| Job::new(less(job.p, by[0]), less(job.w, by[1] / 2)));
        let instance = Instance::with_calendar(jobs.collect(), whole.maintenances().to_vec(), whole.recurrence()).unwrap();
        // With one maintenance, `dp` has a table over all loads.
        if instance.has_several_maintenances() {
            prop_assert_eq!(proved(&instance, Exact), proved(&instance, Dp));
        }
    }

    #[cfg(feature = "milp")]
    #[test]
    fn milp_claims_no_false_proof((plain, instance) in calendars(4)) {
        let optimum = Exhaustive::least_cost(&plain, None);
        let solution = solved(&instance, Algorithm::Milp);
        prop_assert!(solution.lower_bound <= optimum && Some(optimum) <= solution.objective());
        let depends_on_the_clock = |&(start, latest, shape): &(u32, u32, usize)| latest > start && testing::SHAPES[shape].0.contains('t');
        if plain.repeats || !plain.list.iter().any(depends_on_the_clock) {
            prop_assert_eq!((solution.status, solution.objective()), (Status::Optimal, Some(optimum)));
        }
    }
}

/// Up to 80 jobs under any calendar, with durations that are constant, linear, concave, convex or have steps.
fn plants() -> impl Strategy<Value = Instance> {
    let jobs = prop::collection::vec((0..50_u32, 0..10_u32), 0..80);
    let shapes = vec!["10", "5 + 0.2*l", "4*sqrt(l)", "5 + 0.01*l^2", "10 + 110*floor(l/70)", "l*t/200"];
    let windows =
        prop::collection::vec((0..150_u32, prop_oneof![Just(0), 0..200_u32], prop::sample::select(shapes)), 1..4);
    (jobs, windows, 0..4).prop_filter_map("it must be valid", |(jobs, windows, kind)| {
        let (mut list, mut start, mut latest) = (Vec::new(), 0, 0);
        for (distance, width, shape) in windows {
            start += distance;
            latest = latest.max(start + width);
            list.push(Maintenance::with_window(start, latest, DurationFn::formula(shape).unwrap()));
        }
        let recurrence =
            [Recurrence::Once, Recurrence::Repeat, Recurrence::Once, Recurrence::Every((latest + 90).into())];
        if kind < 2 {
            list.truncate(1);
        }
        let jobs = jobs.into_iter().map(|(p, w)| Job::new(p, w)).collect();
        Instance::with_calendar(jobs, list, recurrence[kind as usize]).ok()
    })
}

/// Options that stop `exact` early: by a gap, by time and by memory. None of them depends on the speed of the machine.
fn early_stops() -> [Options; 5] {
    let mut all: [Options; 5] = Default::default();
    all[0].gap = 1000.0;
    (all[1].gap, all[1].memory_limit) = (0.2, 200_000);
    all[2].time_limit = Some(Duration::ZERO);
    all[3].memory_limit = 0;
    all[4].memory_limit = 30_000;
    all
}

/// The same instance, with its jobs listed in the order in which `solution` runs them.
fn listed_as_in(instance: &Instance, solution: &Solution) -> Instance {
    let jobs = jobs_by_period(solution).concat().into_iter().map(|index| instance.jobs()[index]).collect();
    Instance::with_calendar(jobs, instance.maintenances().to_vec(), instance.recurrence()).unwrap()
}

/// The cost of the jobs in the order of their list. The checker alone decides whether the next job still fits.
fn cost_in_given_order(instance: &Instance) -> Cost {
    let mut periods = vec![Vec::new()];
    for index in 0..instance.jobs().len() {
        periods.last_mut().unwrap().push(index);
        while matches!(cost_of(instance, &periods), Err(CheckError::Overrun { .. })) {
            periods.last_mut().unwrap().pop();
            periods.push(vec![index]);
        }
    }
    cost_of(instance, &periods).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { max_local_rejects: u32::MAX, ..cases(200) })]

    #[test]
    fn exact_is_never_worse_than_a_rule_under_the_same_limits(instance in prop_oneof![3 => plants(), 1 => with_windows(instances(200))]) {
        for options in early_stops() {
            let cost = |algorithm| solve(&instance, algorithm, &options).unwrap().objective().unwrap();
            let exact = cost(Exact);
            for rule in [Wspt, NextFit, FirstFit, BestFit] {
                prop_assert!(exact <= cost(rule), "{:?} with {:?}", rule, options);
            }
        }
    }

    #[test]
    fn exact_is_never_worse_than_the_order_given(instance in plants()) {
        // A random order is seldom good, so the list gets the order of a good plan.
        let [.., options] = early_stops();
        let instance = listed_as_in(&instance, &solve(&instance, Exact, &options).unwrap());
        let given = cost_in_given_order(&instance);
        for options in early_stops() {
            prop_assert!(solve(&instance, Exact, &options).unwrap().objective().unwrap() <= given, "{:?}", options);
        }
    }
}

#[test]
fn exact_keeps_up_with_wspt_where_short_periods_pay() {
    let step = DurationFn::table(vec![(0.into(), 10.into()), (241.into(), 120.into())], Interpolation::Step).unwrap();
    let cases = [(step, "20461850"), (DurationFn::formula("5 + 0.002*l^2").unwrap(), "1783654.084")];
    for (line, (f, cost_of_wspt)) in include_str!("data/short-periods.jsonl").lines().zip(cases) {
        let columns: HashMap<String, Vec<u32>> = serde_json::from_str(line).unwrap();
        let jobs = columns["p"].iter().zip(&columns["w"]).map(|(&p, &w)| Job::new(p, w)).collect();
        let instance =
            Instance::with_calendar(jobs, vec![Maintenance::with_window(0, 480, f)], Recurrence::Repeat).unwrap();
        let [options, ..] = early_stops();
        assert!(solve(&instance, Exact, &options).unwrap().objective().unwrap() <= cost_of_wspt.parse().unwrap());
    }
}

#[test]
fn exact_does_not_wait_beyond_its_limit_for_a_slow_best_fit() {
    // Each short job goes into an early period and delays all later ones, which takes over a million steps in all.
    let jobs = [Job::new(30_000, 1_000_000), Job::new(1, 1)].repeat(1500);
    let maintenance = Maintenance::with_window(0, 48_000, constant(3000));
    let instance = Instance::with_calendar(jobs, vec![maintenance], Recurrence::Every(48_000.into())).unwrap();
    let mut options = Options::default();
    options.time_limit = Some(Duration::ZERO);
    let evaluations = |algorithm| solve(&instance, algorithm, &options).unwrap().work.evaluations;
    assert!(evaluations(BestFit) > 1_000_000 && evaluations(Exact) < 200_000);
}

#[test]
fn a_sampled_duration_gives_no_proof_unless_each_one_is_vouched_for() {
    let sampled = DurationFn::from_fn_with_start(|load, start| (load + start) / 2.0);
    let vouched = sampled.clone().assume_never_decreases();
    let jobs = [(5, 4), (7, 3), (6, 6), (4, 1), (8, 3)].map(|(p, w)| Job::new(p, w));
    let with = |[first, second]: [DurationFn; 2]| {
        let list = vec![Maintenance::with_window(5, 10, first), Maintenance::with_window(20, 30, second)];
        Instance::with_calendar(jobs.to_vec(), list, Recurrence::Once).unwrap()
    };
    let formula = DurationFn::formula("(l + t)/2").unwrap();
    let optimum = proved(&with([formula.clone(), formula.clone()]), Dp);

    let trusted = with([formula, vouched.clone()]);
    assert!(trusted.duration_is_trusted() && !trusted.duration_is_verified());
    assert_eq!(proved(&trusted, Exact), optimum);

    let doubtful = with([sampled, vouched]);
    assert!(!doubtful.duration_is_trusted());
    for algorithm in [Exact, Dp].into_iter().chain(RULES) {
        let solution = solved(&doubtful, algorithm);
        // Without a maintenance, the jobs cost 6×6 + 4×11 + 3×18 + 3×26 + 1×30.
        assert_eq!((solution.status, solution.lower_bound.to_string()), (Status::Feasible, "242".into()));
    }
    assert_eq!(solved(&doubtful, Exact).objective(), Some(optimum));
}

#[test]
fn jobs_that_fill_their_periods_cost_what_the_formula_says() {
    // Each triplet adds up to T. With w = p, the optimum is (P² + Σ p²)/2 + t·T·m·(m − 1)/2.
    for (m, length) in [(4, 100), (12, 100), (10, 1000), (7, 9000)] {
        let short = |i: u32| length / 4 + 1 + i * 7919 % (length / 8);
        let times = Vec::from_iter((0..m).flat_map(|i| [short(i), short(i + m), length - short(i) - short(i + m)]));
        let instance = periodic(&Vec::from_iter(times.iter().map(|&p| (p, p))), length, 7);
        let squares: u64 = times.iter().map(|&p| u64::from(p).pow(2)).sum();
        let optimum = (u64::from(m * length).pow(2) + squares) / 2 + u64::from(7 * length * m * (m - 1) / 2);
        let optimum: Cost = optimum.to_string().parse().unwrap();
        assert_eq!(proved(&instance, Exact), optimum);
        if m == 4 {
            assert_eq!(proved(&instance, Dp), optimum);
        }
    }
}

#[test]
fn maintenances_after_the_last_job_cost_no_work() {
    let jobs = Vec::from_iter((1..=20_u32).map(|i| Job::new(i * i * 7919 % 47 + 3, i % 7 + 1)));
    let f = DurationFn::formula("5 + l/8").unwrap();
    for algorithm in [Exact, Exchange, Wspt] {
        let [short, long] = [30_u32, 3000].map(|days| {
            let list = (0..days).map(|day| Maintenance::new(70 + 100 * day, f.clone())).collect();
            let solution = solved(&Instance::with_calendar(jobs.clone(), list, Recurrence::Once).unwrap(), algorithm);
            (solution.objective(), solution.status, solution.work)
        });
        assert_eq!(short, long, "{algorithm:?}");
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn exact_gives_the_same_answer_on_any_number_of_threads() {
    // The search grows wide enough for threads, and then ends at the memory limit.
    let instance = periodic(&Vec::from_iter((1..=70).map(|i| (i * i * 7919 % 47 + 3, 1))), 71, 9);
    let answers = [None, Some(2), Some(5)].map(|threads| {
        let mut options = Options::default();
        (options.parallel, options.memory_limit) = (threads.is_some(), 24 << 20);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(1)).build().unwrap();
        let solution = pool.install(|| solve(&instance, Exact, &options)).unwrap();
        (jobs_by_period(&solution), solution.status, solution.lower_bound, solution.work)
    });
    assert!(answers[0].3.states > 1_000_000, "{:?}", answers[0].3);
    assert!(answers.iter().all(|answer| *answer == answers[0]));
}

/// Jobs with times up to 50, and weights up to 10.
fn scattered(n: u32) -> Vec<Job> {
    (1..=n).map(|i| Job::new(i * 7919 % 50 + 1, i * i % 1013 % 10 + 1)).collect()
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn exact_ends_with_a_small_gap_where_no_network_fits() {
    for (start, formula) in [(175, "10"), (175, "10 + 0.5*l"), (0, "5 + 2*sqrt(l)"), (0, "5 + 0.002*l^2")] {
        let maintenance = Maintenance::with_window(start, 175, DurationFn::formula(formula).unwrap());
        let instance = Instance::with_calendar(scattered(20_000), vec![maintenance], Recurrence::Repeat).unwrap();
        let solution = solved(&instance, Exact);
        let gap = solution.objective().unwrap().to_f64() / solution.lower_bound.to_f64() - 1.0;
        assert!(solution.status == Status::Feasible && gap < 0.01, "{formula}: {:?}, {gap}", solution.status);
    }
}

#[test]
fn exact_asks_f_only_for_loads_that_can_occur() {
    // This f is negative between 0 and 1.
    let maintenance = Maintenance::new(20, DurationFn::formula("l*(l-1)/2").unwrap());
    let jobs = [(7, 3), (9, 4), (8, 1), (6, 5), (11, 2)].map(|(p, w)| Job::new(p, w));
    let instance = Instance::with_calendar(jobs.into(), vec![maintenance], Recurrence::Repeat).unwrap();
    assert_eq!(proved(&instance, Exact), proved(&instance, Dp));
}

#[test]
fn exact_is_out_of_memory_only_if_more_memory_would_help() {
    let mut options = Options::default();
    options.memory_limit = 100_000;
    for (n, status) in [(150, Status::OutOfMemory), (9000, Status::Feasible)] {
        let instance =
            Instance::with_calendar(scattered(n), vec![Maintenance::new(175, constant(10))], Recurrence::Repeat);
        assert_eq!(solve(&instance.unwrap(), Exact, &options).unwrap().status, status);
    }
}

#[test]
fn a_decrease_of_f_that_the_first_check_missed_is_an_error() {
    // The function behaves until the instance has been checked.
    static IS_CHECKED: AtomicBool = AtomicBool::new(false);
    let f = DurationFn::from_fn(|load| if load == 3.0 && IS_CHECKED.load(Relaxed) { 0.0 } else { 5.0 });
    let jobs = [(5, 4), (7, 3), (6, 6), (4, 1), (8, 3)].map(|(p, w)| Job::new(p, w)).to_vec();
    let instance = Instance::with_calendar(jobs, vec![Maintenance::new(10, f)], Recurrence::Every(15.into())).unwrap();
    IS_CHECKED.store(true, Relaxed);
    let error = solve(&instance, Exact, &Options::default()).unwrap_err().to_string();
    assert!(error.contains("falls from 5 at load 2 to 0 at load 3"), "{error}");
}

#[test]
fn a_maintenance_that_overruns_delays_the_next_and_leaves_its_period_empty() {
    let list = vec![
        Maintenance::new(4, DurationFn::formula("2*l").unwrap()),
        Maintenance::with_window(6, 9, DurationFn::formula("t").unwrap()),
    ];
    let instance = Instance::with_calendar(vec![Job::new(4, 1), Job::new(1, 1)], list, Recurrence::Once).unwrap();
    // The first maintenance ends at 12. The second then gets t = 9, and ends at 21.
    assert_eq!(cost_of(&instance, &[vec![0], vec![], vec![1]]), Ok("26".parse().unwrap()));
    assert!(matches!(cost_of(&instance, &[vec![0], vec![1]]), Err(CheckError::Overrun { period: 2, .. })));
    assert_eq!(cost_of(&instance, &[vec![0], vec![], vec![], vec![1]]), Err(CheckError::NoSuchPeriod(3)));
    assert_eq!(cost_of(&instance, &[vec![0], vec![], vec![0]]), Err(CheckError::Repeated(0)));
}

#[test]
fn the_papers_algorithms_refuse_several_maintenances() {
    for algorithm in [H1, H2] {
        let result = solve(&periodic(&[(1, 1)], 5, 1), algorithm, &Options::default());
        assert!(matches!(result, Err(SolveError::NotApplicable(_))));
    }
}

#[test]
fn a_bad_calendar_is_refused_with_its_cause() {
    let at =
        |start: u32, latest: u32, f: &str| Maintenance::with_window(start, latest, DurationFn::formula(f).unwrap());
    let every = |shift: u32| Recurrence::Every(shift.into());
    for (list, recurrence, cause) in [
        (vec![], Recurrence::Once, "is empty"),
        (vec![at(9, 9, "1"), at(8, 9, "1")], Recurrence::Once, "maintenance 2: its start, 8, is before"),
        (vec![at(1, 9, "1"), at(2, 8, "1")], Recurrence::Once, "maintenance 2: its latest start, 8"),
        (vec![at(9, 9, "1"), at(20, 20, "9 - l")], Recurrence::Once, "maintenance 2: the duration"),
        (vec![at(9, 9, "1"), at(20, 20, "1")], Recurrence::Repeat, "`repeat` is for one maintenance"),
        (vec![at(0, 0, "1")], Recurrence::Repeat, "must be above 0"),
        (vec![at(9, 9, "1")], every(0), "`every` must be above 0"),
        (vec![at(9, 9, "1"), at(20, 20, "1")], every(10), "too short"),
        (vec![at(9, 9, "10")], every(10), "no time is left"),
        (vec![at(4, 4, "1")], Recurrence::Repeat, "index 1 takes 5, but no recurring period has room for more than 4"),
        // The first period has room for the job, but that period does not come again.
        (vec![at(9, 9, "3")], every(7), "room for more than 4"),
        // Later periods are longer than the first, and f must not decrease there either.
        (vec![at(2, 2, "min(l, 12 - l)")], every(10), "falls"),
        (vec![at(5, 5, "1e12*min(1, l)")], every(9), "limit of 10000000 periods"),
    ] {
        let error = Instance::with_calendar(
            vec![Job::new(2, 1), Job::new(5, 1), Job::new(5, 1), Job::new(5, 1)],
            list,
            recurrence,
        )
        .unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
