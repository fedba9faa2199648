//! Seeded random instances and an independent optimum, for unit and integration tests alike.

#![allow(dead_code, reason = "each test crate uses only some of these")]

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wldmt::{Amount, Cost, DurationFn, Instance, Job, Schedule, check};

/// A fixed seed. `WLDMT_TEST_EFFORT=100` runs a hundred times the cases.
pub(crate) fn cases(count: u32) -> ProptestConfig {
    let effort = std::env::var("WLDMT_TEST_EFFORT").map_or(1, |text| text.parse().unwrap());
    ProptestConfig {
        cases: count * effort,
        rng_seed: RngSeed::Fixed(2016),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Up to `max_n` jobs with ties, twins, zeros, decimals and huge values, under f with plateaus and jumps.
pub(crate) fn instances(max_n: usize) -> impl Strategy<Value = Instance> {
    instances_up_to(max_n, vec![3, 12, 100, 1000, 1_000_000_000])
}

/// The same, with the largest time drawn from `ranges`.
pub(crate) fn instances_up_to(max_n: usize, ranges: Vec<u64>) -> impl Strategy<Value = Instance> {
    let draws = prop::collection::vec((0.0..1.0, 0.0..1.0), 0..=max_n);
    let settings = (prop::sample::select(ranges), 0..8, prop::sample::select(vec![1.0_f64, 1.0, 1.0, 0.25, 1e-6]));
    (draws, settings, 0.0..1.1_f64, (0..11, 0.0..1.0_f64, 0.0..1.0_f64)).prop_map(
        |(draws, (range, family, unit), share, (shape, a, b))| {
            let range = range as f64;
            let job = |&(u, v): &(f64, f64)| {
                let (x, y, offset) = ((u * (range + 1.0)).floor(), (v * (range + 1.0)).floor(), (range / 10.0).ceil());
                match family {
                    0 | 1 => (x, y),
                    2 => (x, x + offset),
                    3 => (x + offset, x),
                    4 => (x, 2.0 * x),
                    5 => (x, 1.0),
                    6 => (x, x + (y / 10.0).floor()),
                    _ => (range.powf(u).floor(), range.powf(v).floor()),
                }
            };
            let amount = |value: f64| Amount::from_f64(value).unwrap();
            let jobs: Vec<Job> = draws.iter().map(job).map(|(p, w)| Job::new(amount(p * unit), amount(w))).collect();
            let start = (jobs.iter().map(|job| job.p.to_f64()).sum::<f64>() * share / unit).round() * unit;
            let (size, knee): (f64, f64) = ((start * a * a).ceil(), start * b + unit);
            let formula = match shape {
                0 => "0".to_owned(),
                1 => format!("{size}"),
                2 => "1000000000".to_owned(),
                3 => format!("{size} + {b}*l"),
                4 => format!("(1 + {a})*l"),
                5 => format!("{size}*sqrt(l/{knee})"),
                6 => format!("l^2/({start} + {knee})"),
                7 => format!("{size}*floor(l/({knee} + {start}/9))"),
                8 => format!("3*{a}*max(0, l - {knee})"),
                9 => format!("1e9*min(1, floor(l/{knee}))"),
                _ => format!("min({size}, 2*l)"),
            };
            Instance::new(jobs, amount(start), DurationFn::formula(&formula).unwrap()).unwrap()
        },
    )
}

/// Every feasible choice of jobs before the maintenance, each side in WSPT order.
pub(crate) fn all_schedules(instance: &Instance) -> impl Iterator<Item = (Schedule, wldmt::Timeline)> {
    let order = Schedule::from_subset(instance, |_| true).before;
    (0..1_u32 << order.len()).filter_map(move |bits| {
        let (before, after) = order.iter().partition(|&&index| bits >> index & 1 == 1);
        let schedule = Schedule { before, after };
        check(instance, &schedule).ok().map(|timeline| (schedule, timeline))
    })
}

pub(crate) fn brute_force(instance: &Instance) -> Cost {
    all_schedules(instance).map(|(_, timeline)| timeline.cost).min().unwrap()
}

/// Arbitrary bytes, and `samples` with a few bytes changed, so that a parser is tried deep inside too.
pub(crate) fn garbled(samples: &'static [&'static str]) -> impl Strategy<Value = Vec<u8>> {
    let byte = prop_oneof![any::<u8>(), prop::sample::select(b"0199.,;\"\n\r\t -e()[]{}=".to_vec())];
    let edits =
        prop::collection::vec((any::<prop::sample::Index>(), 0..3_usize, prop::collection::vec(byte, 0..3)), 0..5);
    let edited = (prop::sample::select(samples), edits).prop_map(|(sample, edits)| {
        let mut bytes = sample.as_bytes().to_vec();
        for (at, removed, inserted) in edits {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + removed), inserted);
        }
        bytes
    });
    prop_oneof![1 => prop::collection::vec(any::<u8>(), 0..200), 5 => edited]
}
