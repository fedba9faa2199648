//! Times with more than six decimals, against the same instance in a unit in which they are whole.

use proptest::prelude::*;

use super::read_as;
use crate::formats::unrounded::Unrounded;
use crate::model::Amount;
use crate::solve::{Algorithm, Options, solve};

/// The optimal cost, unless the rounding is said to decide the plan.
fn optimum(json: &str) -> Option<f64> {
    let named = read_as("a.json", json).unwrap().0.remove(0).complete(Default::default(), &|| false).unwrap();
    let solution = solve(&named.instance, Algorithm::Exact, &Options::default()).unwrap();
    named
        .check_plan(solution.schedule.as_ref().unwrap(), Default::default())
        .ok()
        .and(solution.objective().map(|cost| cost.to_f64()))
}

fn three_jobs(p: &str, rest: &str) -> Option<f64> {
    optimum(&format!(r#"{{"p": [{p}, {p}, {p}, 1], "w": [9, 9, 9, 1], {rest}}}"#))
}

#[test]
fn a_plan_that_works_only_with_rounded_times_is_refused() {
    let step = r#""start": 1, "duration": {"table": [[0, 0.1], [1, 5]]}"#;
    assert_eq!(three_jobs("0.3333334", r#""start": 1, "duration": 8"#), None);
    assert_eq!(three_jobs("0.5", r#""start": 1.4999999, "duration": 8"#), None);
    assert_eq!(three_jobs("0.3333333333333333", step), None);
    assert_eq!(three_jobs("0.3333333333333333", r#""start": 1, "duration": "5*floor(l)""#), None);
    assert_eq!(three_jobs("0.3333334", r#""start": 1.5, "duration": "5*ceil(l)""#), None);
}

#[test]
fn jobs_that_just_fit_still_do() {
    for (p, rest, cost) in [
        ("0.666666666666667", r#""start": 2, "duration": 8"#, 36.0 + 11.0),
        ("0.3333333333333333", r#""start": 1, "duration": "0.1 + 0.5*l""#, 18.0 + 2.6),
        ("0.1111111111111111", r#""start": 0.3333333333333333, "duration": 2"#, 6.0 + 10.0 / 3.0),
        ("0.10000000000000009", r#""start": 0.3, "duration": 2"#, 5.4 + 3.3),
    ] {
        assert!((three_jobs(p, rest).unwrap() - cost).abs() < 1e-4, "{p}");
    }
}

#[test]
fn numbers_that_six_decimals_cannot_tell_are_refused() {
    for (p, w) in [("1, 2", "2e-7, 3e-7"), ("1.4e-6, 2.6e-6", "1, 2")] {
        let json = format!(r#"{{"p": [{p}], "w": [{w}], "start": 1, "duration": 1}}"#);
        assert!(
            read_as("a.json", json)
                .unwrap()
                .0
                .remove(0)
                .complete(Default::default(), &|| false)
                .unwrap_err()
                .to_string()
                .contains("too small")
        );
    }
    assert!(read_as("a.json", r#"{"p": [1], "w": [1], "every": 2.3333333}"#).is_err());
    assert!(read_as("a.json", r#"{"p": [1], "w": [1], "duration": {"table": [[0, 1], [0.3333333, 2]]}}"#).is_err());
}

proptest! {
    #![proptest_config(crate::testing::cases(400))]
    #[test]
    fn an_accepted_optimum_is_the_true_one(
        jobs in prop::collection::vec((1..=9_u32, 1..=9_u32), 2..8), parts in prop::sample::select(vec![3_u32, 6, 7]),
        start in 9..30_u32, slack in 0..3_u32, step in 1..4_u32, kind in 0..3_usize, repeat: bool,
    ) {
        // `unit` is the number of parts in one unit of time.
        let json = |unit: u32| {
            let time = |count: u32| f64::from(count) / f64::from(unit);
            let (p, w): (Vec<_>, Vec<_>) = jobs.iter().map(|&(p, w)| (time(p), w)).unzip();
            let durations = [
                format!("{}", time(parts)),
                format!(r#""{} + 0.5*l""#, time(parts)),
                format!(r#"{{"table": [[0, 0], [{}, {}]]}}"#, time(step * parts), time(9 * parts)),
            ];
            let (start, latest_start, duration) = (time(start), time(start + slack), &durations[kind]);
            format!(r#"{{"p": {p:?}, "w": {w:?}, "start": {start}, "latest_start": {latest_start}, "duration": {duration}, "repeat": {repeat}}}"#)
        };
        let true_optimum = optimum(&json(1)).unwrap() / f64::from(parts);
        match optimum(&json(parts)) {
            Some(found) => prop_assert!((found - true_optimum).abs() < 1e-3, "{found} {true_optimum}"),
            None => prop_assert!(kind == 2 || slack > 0, "only a step or a second rounded start leaves a doubt"),
        }
    }

    #[test]
    fn a_double_is_rounded_like_the_decimal_that_it_prints_as(digits in 0..u64::MAX >> 11, decimals in 4..20_i32) {
        let value = digits as f64 / 10_f64.powi(decimals);
        let [quick, printed] = [Unrounded::from_f64(value), Unrounded::parse(&value.to_string())].map(Result::unwrap);
        let roundings = |number: Unrounded| -> [Amount; 3] { [number.down().0, number.nearest(), number.up().0] };
        prop_assert_eq!(roundings(quick), roundings(printed));
    }
}

#[test]
fn a_written_instance_keeps_the_decimals_that_would_decide() {
    let third = 1.0 / 3.0;
    let maintenance = r#""start": 1, "duration": "0.1 + 5 * floor(l)""#;
    let given = format!(r#"{{"p": [{third}, {third}, {third}, 5], "w": [9, 9, 9, 1], {maintenance}}}"#);
    let named = read_as("a.json", given.as_str()).unwrap().0.remove(0).complete(Default::default(), &|| false).unwrap();
    assert_eq!(optimum(&given), None);
    assert_eq!(optimum(&crate::formats::instance::json::to_line(&named).unwrap()), None);
}
