//! Breaks and a load at the start, against a search over all orders and cuts on a clock that ticks.

#[path = "../src/testing.rs"]
mod testing;

use std::time::Duration;

use proptest::prelude::*;
use testing::{Exhaustive, Plain, breaks_alone, breaks_and_maintenances, calendars, calendars_with_worked, cases};
use wldmt::{
    Algorithm, Amount, Break, BreakError, Breaks, Calendar, CheckError, Cost, DurationFn, Instance, InstanceError, Job,
    Maintenance, Options, Recurrence, Sequence, Sequencer, Solution, SolveError, Status, check, solve,
};

const RULES: [Algorithm; 5] =
    [Algorithm::NextFit, Algorithm::FirstFit, Algorithm::BestFit, Algorithm::Wspt, Algorithm::Exchange];

fn run(instance: &Instance, algorithm: Algorithm) -> Solution {
    solve(instance, algorithm, &Options::default()).unwrap()
}

fn cost(instance: &Instance, algorithm: Algorithm) -> Cost {
    run(instance, algorithm).objective().unwrap()
}

fn any_instance(max_n: usize) -> impl Strategy<Value = (Plain, Instance)> {
    prop_oneof![breaks_alone(max_n), breaks_and_maintenances(max_n), calendars_with_worked(max_n)]
}

fn instance(jobs: &[(u32, u32)], calendar: Calendar) -> Result<Instance, InstanceError> {
    Instance::from_calendar(jobs.iter().map(|&(p, w)| Job::new(p, w)).collect(), calendar)
}

fn calendar(breaks: Vec<Break>, maintenance: Option<Maintenance>, recurrence: Recurrence) -> Calendar {
    let mut calendar = Calendar::default();
    calendar.breaks = Breaks::new(breaks).unwrap();
    (calendar.maintenances, calendar.recurrence) = (Vec::from_iter(maintenance), recurrence);
    calendar
}

fn formula(text: &str) -> DurationFn {
    DurationFn::formula(text).unwrap()
}

/// Up to 11 jobs with six decimals, so that `exact` rounds their times. They may have a tool limit.
fn fine_instances() -> impl Strategy<Value = Instance> {
    let jobs = prop::collection::vec((0.05..3.0_f64, 0.0..1.0_f64), 7..=11);
    let tool = prop::option::of((prop::sample::select(vec!["0.25", "0.1 + 0.2*l", "l^2/9"]), 0..=1_u32, 0.0..4.0_f64));
    (jobs, 0..3_usize, (1.0..6.0_f64, 0.1..9.0_f64), tool).prop_map(|(jobs, family, (shift, night), tool)| {
        let amount = |value: f64| Amount::from_f64(value).unwrap();
        let jobs = jobs.iter().map(|&(p, w)| Job::new(amount(p), amount([w, p + 0.3, p][family]))).collect();
        let breaks = vec![Break::new(amount(shift), amount(night)).recurring(amount(shift + night))];
        let Some((f, is_fixed, worked)) = tool else {
            return Instance::from_calendar(jobs, calendar(breaks, None, Recurrence::Once)).unwrap();
        };
        let mut calendar =
            calendar(breaks, Some(Maintenance::with_window(4 * is_fixed, 4, formula(f))), Recurrence::Repeat);
        calendar.worked = amount(worked);
        Instance::from_calendar(jobs, calendar).unwrap()
    })
}

proptest! {
    #![proptest_config(ProptestConfig { max_local_rejects: u32::MAX, ..cases(3000) })]

    #[test]
    fn exact_and_dp_prove_the_optimum((plain, instance) in any_instance(6)) {
        let optimum = Exhaustive::least_cost(&plain, None);
        for algorithm in [Algorithm::Exact, Algorithm::Dp] {
            let solution = run(&instance, algorithm);
            prop_assert_eq!((solution.status, solution.objective(), solution.lower_bound), (Status::Optimal, Some(optimum), optimum));
        }
    }

    #[test]
    fn each_rule_has_a_true_bound_and_exchange_improves_first_fit((plain, instance) in any_instance(6)) {
        let optimum = Exhaustive::least_cost(&plain, None);
        for solution in RULES.map(|rule| run(&instance, rule)) {
            prop_assert!(solution.lower_bound <= optimum && Some(optimum) <= solution.objective());
        }
        prop_assert!(cost(&instance, Algorithm::Exchange) <= cost(&instance, Algorithm::FirstFit));
    }

    #[test]
    fn wspt_cuts_its_order_in_the_best_way((plain, instance) in any_instance(7)) {
        let order = Sequencer::new(&instance).wspt_order().to_vec();
        prop_assert_eq!(cost(&instance, Algorithm::Wspt), Exhaustive::least_cost(&plain, Some(&order)));
    }

    #[test]
    fn the_checker_costs_any_order_as_the_clock_does((plain, instance) in breaks_alone(12)) {
        let (mut now, mut total) = (0, 0);
        for &(p, w) in &plain.jobs {
            now = plain.after(now, p);
            total += w * now;
        }
        let schedule = check(&instance, Sequence::in_given_order(&instance).unwrap()).unwrap();
        prop_assert_eq!(schedule.cost().to_string(), total.to_string());
    }

    #[test]
    fn to_pause_over_fixed_maintenances_never_costs_more((plain, instance) in calendars(6)) {
        let mut calendar = Calendar::default();
        (calendar.maintenances, calendar.recurrence) = (instance.maintenances().to_vec(), instance.recurrence());
        let is_fixed = plain.list.iter().all(|&(start, latest, shape)| start == latest && shape < 3);
        let resumable = calendar.resumable();
        prop_assert_eq!(resumable.is_ok(), is_fixed);
        if let Ok(calendar) = resumable {
            let pausing = Instance::from_calendar(instance.jobs().to_vec(), calendar).unwrap();
            prop_assert!(cost(&pausing, Algorithm::Exact) <= cost(&instance, Algorithm::Exact));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_local_rejects: u32::MAX, ..cases(100) })]

    #[test]
    fn exact_agrees_with_dp_on_larger_instances(
        instance in prop_oneof![fine_instances(), breaks_alone(13).prop_map(|it| it.1), breaks_and_maintenances(10).prop_map(|it| it.1)],
        gap in prop::sample::select(vec![0.0, 0.0, 0.003, 0.05]),
    ) {
        let mut options = Options::default();
        options.gap = gap;
        let (solution, optimum) = (solve(&instance, Algorithm::Exact, &options).unwrap(), cost(&instance, Algorithm::Dp));
        prop_assert!(solution.lower_bound <= optimum);
        prop_assert!(solution.objective().unwrap().gap_to(solution.lower_bound) <= gap);
    }

    #[test]
    fn at_a_limit_exact_has_a_schedule_and_a_true_bound(instance in fine_instances(), bytes in 0..200_000_usize, is_late: bool) {
        let mut options = Options::default();
        (options.memory_limit, options.time_limit) = (bytes, is_late.then_some(Duration::ZERO));
        let solution = solve(&instance, Algorithm::Exact, &options).unwrap();
        prop_assert!(solution.lower_bound <= cost(&instance, Algorithm::Dp));
        prop_assert!(solution.objective().unwrap() <= cost(&instance, Algorithm::FirstFit));
    }

    #[test]
    fn with_unit_weights_the_shortest_job_runs_first((mut plain, _) in breaks_alone(40)) {
        plain.jobs.iter_mut().for_each(|job| job.1 = 1);
        let solution = run(&plain.instance().unwrap(), Algorithm::Exact);
        plain.jobs.sort_unstable();
        let ends = plain.jobs.iter().scan(0, |now, &(p, _)| {
            *now = plain.after(*now, p);
            Some(*now)
        });
        prop_assert_eq!((solution.status, solution.lower_bound.to_string()), (Status::Optimal, ends.sum::<u32>().to_string()));
    }
}

#[test]
fn a_job_ends_before_a_break_that_begins_at_its_end_and_may_span_several() {
    let breaks = vec![Break::new(8, 2).recurring(10), Break::new(25, 20)];
    let instance = instance(&[(8, 1), (17, 100)], calendar(breaks, None, Recurrence::Once)).unwrap();
    // The second job runs from 10 to 18, from 20 to 25, from 45 to 48, and from 50 to 51.
    assert_eq!(check(&instance, Sequence::from_periods([[0, 1]])).unwrap().cost().to_string(), "5108");
    assert_eq!(check(&instance, Sequence::from_periods([[0], [1]])), Err(CheckError::NoSuchPeriod(1)));
}

#[test]
fn a_break_keeps_the_load_and_pauses_a_maintenance() {
    let tool_change = Maintenance::with_window(0, 6, formula("1 + l/2"));
    let mut calendar = calendar(vec![Break::new(2, 5), Break::new(10, 10)], Some(tool_change), Recurrence::Repeat);
    calendar.worked = 2.into();
    let instance = instance(&[(4, 1), (1, 1)], calendar).unwrap();
    let schedule = check(&instance, Sequence::from_periods([[0], [1]])).unwrap();
    let change = schedule.maintenances()[0];
    assert_eq!([change.load, change.start, change.duration, change.end()], [6, 9, 4, 23].map(Amount::from));
    assert_eq!(schedule.cost().to_string(), "33");
    let overrun = CheckError::Overrun { period: 1, end: 10.into(), start: 9.into() };
    assert_eq!(check(&instance, Sequence::from_periods([[0, 1]])), Err(overrun));
}

#[test]
fn maintenances_and_breaks_may_recur_at_different_intervals() {
    let plain = Plain {
        jobs: vec![(5, 3), (2, 4), (6, 1), (3, 3), (4, 5)],
        list: vec![(6, 9, 1)],
        every: Some(14),
        repeats: false,
        breaks: vec![(4, 3, Some(10)), (1, 1, Some(15))],
        worked: 0,
    };
    assert_eq!(cost(&plain.instance().unwrap(), Algorithm::Exact), Exhaustive::least_cost(&plain, None));
}

#[test]
fn what_cannot_apply_is_refused_with_its_reason() {
    let night = || vec![Break::new(8, 16).recurring(24)];
    let with_breaks = instance(&[(3, 1)], calendar(night(), None, Recurrence::Once)).unwrap();
    for algorithm in [Algorithm::H1, Algorithm::H2, Algorithm::Milp] {
        let refusal = solve(&with_breaks, algorithm, &Options::default());
        assert!(matches!(refusal, Err(SolveError::NotApplicable(reason)) if reason.contains("breaks")));
    }

    let fault = |calendar: Calendar| instance(&[(9, 1)], calendar).unwrap_err();
    let maintenance = |f: &str| Some(Maintenance::new(12, formula(f)));
    assert_eq!(fault(calendar(night(), maintenance("t"), Recurrence::Once)), InstanceError::StartWithBreaks);
    assert_eq!(fault(calendar(night(), None, Recurrence::Repeat)), InstanceError::OnlyBreaks("`repeat`"));
    assert_eq!(
        fault(calendar(night(), maintenance("1"), Recurrence::Every(24.into()))),
        InstanceError::JobTooLong { index: 0, p: 9.into(), room: 7.into() }
    );

    // The job fits only the first period. The walk through the others ends at the limit on breaks.
    let frequent = vec![Break::new(19, 3).recurring(5)];
    assert_eq!(
        fault(calendar(frequent, maintenance("0"), Recurrence::Every(10.into()))),
        InstanceError::JobTooLong { index: 0, p: 9.into(), room: 4.into() }
    );

    let fault = |breaks: [Break; 2]| Breaks::new(breaks.to_vec()).unwrap_err();
    assert_eq!(fault([0, 5].map(|start| Break::new(start, 5).recurring(10))), BreakError::NoTimeToWork);
    assert_eq!(fault([9_999_991, 9_999_973].map(|every| Break::new(0, 1).recurring(every))), BreakError::TooIrregular);
}

#[test]
fn the_largest_times_end_in_a_refusal_and_not_in_an_overflow() {
    let almost_all = Break::new(1, Amount::from_f64(1e12 - 1.0).unwrap()).recurring(Amount::MAX);
    let calendar = calendar(vec![almost_all], None, Recurrence::Once);
    assert_eq!(instance(&[(50, 1)], calendar.clone()).unwrap_err(), InstanceError::TooManyPeriods);
    let instance = instance(&[(2, 1_000_000), (1, 1)], calendar).unwrap();
    assert_eq!(cost(&instance, Algorithm::Exact).to_string(), "1000002000001000001");
}
