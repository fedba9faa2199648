//! `exact` with several maintenances, on one thread and in units of one sort.

use std::ops::RangeInclusive;

use anyhow::{Context, Result};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wldmt::{Algorithm, DurationFn, Instance, Job, Maintenance, Recurrence, Status};

use crate::hard::one_sort;
use crate::solvers::{solved, take_peak};
use crate::{heading, median, time};

const LIMIT_SORTS: f64 = 600.0;
/// Instances take these lengths of a period in turn.
const LENGTHS: [RangeInclusive<u32>; 2] = [50..=100, 150..=200];
const PAUSES: RangeInclusive<u32> = 5..=19;

#[derive(Clone, Copy)]
enum Kind {
    Fixed,
    /// The maintenance may start at any time up to the length of the period.
    Flexible,
    /// It lasts longer by a tenth of the load.
    Rising,
    FlexibleAndRising,
    /// Two to five periods in turn, with p up to 100.
    LongPeriods,
    Week,
    UnitWeights,
    /// w = p + 5.
    StronglyCorrelated,
}

/// The name, the kind, n and the number of instances.
type Row = (&'static str, Kind, usize, u32);

fn draw(kind: Kind, n: usize, repetition: u32) -> Result<Instance> {
    let mut random = ChaCha8Rng::seed_from_u64(1000 * n as u64 + u64::from(repetition));
    let mut job = || {
        let p: u32 = random.random_range(match kind {
            Kind::LongPeriods => 1..=100,
            Kind::Week => 10..=120,
            _ => 1..=50,
        });
        let w = match kind {
            Kind::UnitWeights => 1,
            Kind::StronglyCorrelated => p + 5,
            _ => random.random_range(1..=10),
        };
        (p, w)
    };
    let jobs: Vec<(u32, u32)> = (0..n).map(|_| job()).collect();
    let length = random.random_range(LENGTHS[repetition as usize % 2].clone());
    let pause = random.random_range(PAUSES);

    let (constant, rising) = (pause.to_string(), format!("{pause} + 0.1*l"));
    let (start, latest_start, formula) = match kind {
        Kind::Fixed | Kind::UnitWeights | Kind::StronglyCorrelated => (length, length, constant),
        Kind::Flexible => (0, length, constant),
        Kind::Rising => (length, length, rising),
        Kind::FlexibleAndRising => (0, length, rising),
        Kind::LongPeriods => {
            let shortest = jobs.iter().map(|job| job.0).sum::<u32>().div_ceil(2 + repetition % 4);
            let length = random.random_range(shortest + 50..=shortest + shortest / 8);
            (length, length, constant)
        }
        // Work begins at 06:00, and the cleaning at 21:00.
        Kind::Week => (900, 900, "20 + 0.05*l".to_owned()),
    };
    let maintenance = Maintenance::with_window(start, latest_start, DurationFn::formula(&formula)?);
    let recurrence = if matches!(kind, Kind::Week) { Recurrence::Every(1440.into()) } else { Recurrence::Repeat };
    Ok(Instance::with_calendar(jobs.into_iter().map(|(p, w)| Job::new(p, w)).collect(), vec![maintenance], recurrence)?)
}

/// The kinds that `exact` proves.
pub(crate) fn proved() -> Result<()> {
    print_rows(&[
        ("fixed periods", Kind::Fixed, 50, 20),
        ("fixed periods", Kind::Fixed, 100, 20),
        ("fixed periods", Kind::Fixed, 200, 20),
        ("a flexible start", Kind::Flexible, 100, 10),
        ("f rises with the load", Kind::Rising, 100, 10),
        ("both", Kind::FlexibleAndRising, 100, 6),
        ("2 to 5 long periods", Kind::LongPeriods, 500, 12),
        ("a planner's week", Kind::Week, 120, 20),
    ])
}

/// The kinds that often stay open.
pub(crate) fn open() -> Result<()> {
    print_rows(&[
        ("unit weights", Kind::UnitWeights, 100, 6),
        ("strongly correlated", Kind::StronglyCorrelated, 100, 6),
        ("fixed periods", Kind::Fixed, 300, 6),
        ("fixed periods", Kind::Fixed, 1000, 4),
    ])
}

fn print_rows(rows: &[Row]) -> Result<()> {
    heading(&["kind", "n", "proved", "median", "slowest", "slowest, in sorts", "median gap", "largest gap", "peak MB"]);
    for &(name, kind, n, count) in rows {
        let (sort, mut times, mut gaps, mut proved) = (one_sort()?, Vec::new(), Vec::new(), 0);
        take_peak()?;
        for repetition in 0..count {
            let solution = solved(&draw(kind, n, repetition)?, Algorithm::Exact, LIMIT_SORTS * sort)?;
            proved += u32::from(solution.status == Status::Optimal);
            times.push(solution.seconds);
            gaps.push(solution.objective().context("no schedule")?.to_f64() / solution.lower_bound.to_f64() - 1.0);
        }
        let largest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
        let percent = |gap: f64| if gap == 0.0 { "0".to_owned() } else { format!("{:.4}%", 100.0 * gap) };
        let sorts = largest(&times) / sort;
        let times = [median(times.clone()), largest(&times)].map(time).join(" | ");
        let gaps = [median(gaps.clone()), largest(&gaps)].map(percent).join(" | ");
        println!("| {name} | {n} | {proved}/{count} | {times} | {sorts:.1} | {gaps} | {} |", take_peak()?);
    }
    Ok(())
}
