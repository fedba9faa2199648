//! `exact` with several maintenances, in units of one sort.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, ensure};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wldmt::{Algorithm, Amount, DurationFn, Instance, Job, Maintenance, Recurrence, Solution, Status, solve};

use crate::hard::one_sort;
use crate::solvers::{on_one_thread, take_peak};
use crate::{heading, largest, median, time};

const LIMIT_SORTS: f64 = 600.0;
/// The tables also count the instances that are proved within so many sorts.
const QUICK_SORTS: f64 = 50.0;
/// Large instances have this long to reach this gap.
const SORTS_FOR_A_GAP: f64 = 100.0;
const WANTED_GAP: f64 = 0.01;
/// Instances take these lengths of a period in turn.
pub(crate) const LENGTHS: [RangeInclusive<u32>; 2] = [50..=100, 150..=200];
pub(crate) const PAUSES: RangeInclusive<u32> = 5..=19;

#[derive(Clone, Copy)]
enum Jobs {
    Uncorrelated,
    TwoDecimals,
    UnitWeights,
    /// w = p + 5.
    StronglyCorrelated,
    /// For two to five periods in turn, with p up to 100.
    ForLongPeriods,
    ForAWeek,
}

/// What the load adds to the duration.
#[derive(Clone, Copy)]
enum Rise {
    None,
    Slow,
    Linear,
    Root,
    Convex,
    Step,
}

#[derive(Clone, Copy)]
struct Kind {
    jobs: Jobs,
    rise: Rise,
    /// Whether the maintenance may start at any time up to the length of the period.
    is_flexible: bool,
}

const RISES: [(&str, Rise); 4] =
    [("linear", Rise::Linear), ("square root", Rise::Root), ("convex", Rise::Convex), ("a step", Rise::Step)];

fn fixed(jobs: Jobs) -> Kind {
    Kind { jobs, rise: Rise::None, is_flexible: false }
}

fn draw(kind: Kind, n: usize, repetition: u32) -> Result<Instance> {
    let mut random = ChaCha8Rng::seed_from_u64(1000 * n as u64 + u64::from(repetition));
    let mut job = || {
        let p: u32 = random.random_range(match kind.jobs {
            Jobs::TwoDecimals => 100..=5000,
            Jobs::ForLongPeriods => 1..=100,
            Jobs::ForAWeek => 10..=120,
            _ => 1..=50,
        });
        let w = match kind.jobs {
            Jobs::UnitWeights => 1,
            Jobs::StronglyCorrelated => p + 5,
            _ => random.random_range(1..=10),
        };
        (p, w)
    };
    let jobs: Vec<(u32, u32)> = (0..n).map(|_| job()).collect();
    let mut length = random.random_range(LENGTHS[repetition as usize % 2].clone());
    let pause = random.random_range(PAUSES);
    if matches!(kind.jobs, Jobs::ForLongPeriods) {
        let shortest = jobs.iter().map(|job| job.0).sum::<u32>().div_ceil(2 + repetition % 4);
        length = random.random_range(shortest + 50..=shortest + shortest / 8);
    }

    let formula = match kind.rise {
        Rise::None => pause.to_string(),
        Rise::Slow => format!("{pause} + 0.1*l"),
        Rise::Linear => format!("{pause} + 0.5*l"),
        Rise::Root => format!("{pause} + 2*sqrt(l)"),
        Rise::Convex => format!("{pause} + 0.002*l^2"),
        Rise::Step => format!("{pause} + 30*floor(l/{})", length / 2 + 1),
    };
    let (maintenance, recurrence) = if matches!(kind.jobs, Jobs::ForAWeek) {
        // Work begins at 06:00, and the cleaning at 21:00.
        (Maintenance::new(900, DurationFn::formula("20 + 0.05*l")?), Recurrence::Every(1440.into()))
    } else {
        let start = if kind.is_flexible { 0 } else { length };
        (Maintenance::with_window(start, length, DurationFn::formula(&formula)?), Recurrence::Repeat)
    };
    let per_unit = if matches!(kind.jobs, Jobs::TwoDecimals) { 100.0 } else { 1.0 };
    let job = |(p, w): (u32, u32)| Ok(Job::new(Amount::from_f64(f64::from(p) / per_unit)?, w));
    Ok(Instance::with_calendar(jobs.into_iter().map(job).collect::<Result<_>>()?, vec![maintenance], recurrence)?)
}

fn drawn(kind: Kind, n: usize, count: u32) -> Result<Vec<Instance>> {
    (0..count).map(|repetition| draw(kind, n, repetition)).collect()
}

/// `count` instances with a fixed start, and as many with a flexible one.
fn with_both_starts(jobs: Jobs, rise: Rise, n: usize, count: u32) -> Result<Vec<Instance>> {
    let starts = [false, true].map(|is_flexible| drawn(Kind { jobs, rise, is_flexible }, n, count));
    Ok(starts.into_iter().collect::<Result<Vec<_>>>()?.concat())
}

/// Four instances of each of the four shapes.
fn with_rises(jobs: Jobs, n: usize) -> Result<Vec<Instance>> {
    let by_rise = RISES.map(|(_, rise)| with_both_starts(jobs, rise, n, 2));
    Ok(by_rise.into_iter().collect::<Result<Vec<_>>>()?.concat())
}

/// The kinds with up to 100 jobs, for the section on certificates.
pub(crate) fn small_kinds() -> Result<Vec<(&'static str, Vec<Instance>)>> {
    Ok(vec![
        ("fixed periods", drawn(fixed(Jobs::Uncorrelated), 100, 20)?),
        ("a flexible start", drawn(Kind { is_flexible: true, ..fixed(Jobs::Uncorrelated) }, 100, 10)?),
        ("all four shapes", with_rises(Jobs::Uncorrelated, 100)?),
        ("a planner's week", drawn(fixed(Jobs::ForAWeek), 100, 10)?),
        ("two decimals", with_both_starts(Jobs::TwoDecimals, Rise::Slow, 50, 4)?),
        ("unit weights", drawn(fixed(Jobs::UnitWeights), 100, 10)?),
        ("strongly correlated", drawn(fixed(Jobs::StronglyCorrelated), 100, 10)?),
        ("unit weights, all four shapes", with_rises(Jobs::UnitWeights, 50)?),
        ("strongly correlated, all four shapes", with_rises(Jobs::StronglyCorrelated, 50)?),
    ])
}

fn solved(instance: &Instance, seconds: f64, gap: f64, parallel: bool) -> Result<Solution> {
    let mut options = on_one_thread(seconds);
    (options.gap, options.parallel) = (gap, parallel);
    Ok(solve(instance, Algorithm::Exact, &options)?)
}

pub(crate) fn gap_of(solution: &Solution) -> Result<f64> {
    Ok(solution.objective().context("no schedule")?.to_f64() / solution.lower_bound.to_f64() - 1.0)
}

pub(crate) fn percent(gap: f64) -> String {
    if gap == 0.0 { "0".to_owned() } else { format!("{:.4}%", 100.0 * gap) }
}

fn print_heading() {
    heading(&[
        "kind",
        "n",
        "proved",
        "in 50 sorts",
        "median",
        "slowest",
        "slowest, in sorts",
        "largest gap",
        "peak MB",
    ]);
}

fn print_row(name: &str, instances: &[Instance]) -> Result<()> {
    let (sort, mut times, mut gaps) = (one_sort()?, Vec::new(), Vec::new());
    let (mut proved, mut quick) = (0, 0);
    take_peak()?;
    for instance in instances {
        let solution = solved(instance, LIMIT_SORTS * sort, 0.0, false)?;
        let is_proved = solution.status == Status::Optimal;
        proved += u32::from(is_proved);
        quick += u32::from(is_proved && solution.seconds <= QUICK_SORTS * sort);
        times.push(solution.seconds);
        gaps.push(gap_of(&solution)?);
    }
    let (n, count, sorts) = (instances[0].jobs().len(), instances.len(), largest(times.iter().copied()) / sort);
    let (times, gap) = (
        [median(times.clone()), largest(times.iter().copied())].map(time).join(" | "),
        percent(largest(gaps.iter().copied())),
    );
    println!("| {name} | {n} | {proved}/{count} | {quick} | {times} | {sorts:.1} | {gap} | {} |", take_peak()?);
    Ok(())
}

pub(crate) fn uncorrelated() -> Result<()> {
    print_heading();
    let jobs = Jobs::Uncorrelated;
    for (name, kind, n, count) in [
        ("fixed periods", fixed(jobs), 50, 20),
        ("fixed periods", fixed(jobs), 100, 20),
        ("fixed periods", fixed(jobs), 200, 20),
        ("fixed periods", fixed(jobs), 300, 4),
        ("a flexible start", Kind { is_flexible: true, ..fixed(jobs) }, 100, 10),
        ("f rises slowly", Kind { rise: Rise::Slow, ..fixed(jobs) }, 100, 10),
        ("both of these", Kind { jobs, rise: Rise::Slow, is_flexible: true }, 100, 6),
        ("2 to 5 long periods", fixed(Jobs::ForLongPeriods), 500, 12),
        ("a planner's week", fixed(Jobs::ForAWeek), 120, 20),
    ] {
        print_row(name, &drawn(kind, n, count)?)?;
    }
    RISES.into_iter().try_for_each(|(name, rise)| print_row(name, &with_both_starts(jobs, rise, 100, 4)?))
}

pub(crate) fn correlated() -> Result<()> {
    print_heading();
    let families = [("unit weights", Jobs::UnitWeights), ("strongly correlated", Jobs::StronglyCorrelated)];
    for (n, count) in [(100, 10), (200, 4)] {
        for (name, jobs) in families {
            print_row(name, &drawn(fixed(jobs), n, count)?)?;
        }
    }
    for (name, jobs) in families {
        print_row(&format!("{name}, all four shapes"), &with_rises(jobs, 100)?)?;
    }
    Ok(())
}

/// Instances that are too large for a proof.
pub(crate) fn large() -> Result<()> {
    heading(&["shape", "times", "within 1%", "median", "slowest of those", "in sorts", "largest gap of the others"]);
    for (name, rise) in [("constant", Rise::None)].into_iter().chain(RISES) {
        for (numbers, jobs) in [("whole", Jobs::Uncorrelated), ("two decimals", Jobs::TwoDecimals)] {
            let (sort, mut times, mut gaps) = (one_sort()?, Vec::new(), Vec::new());
            for n in [300, 3000, 100_000] {
                for instance in with_both_starts(jobs, rise, n, 2)? {
                    let solution = solved(&instance, SORTS_FOR_A_GAP * sort, WANTED_GAP, false)?;
                    match gap_of(&solution)? {
                        ..=WANTED_GAP => times.push(solution.seconds),
                        gap => gaps.push(gap),
                    }
                }
            }
            let (within, count, sorts) = (times.len(), times.len() + gaps.len(), largest(times.iter().copied()) / sort);
            let times = [median(times.clone()), largest(times.iter().copied())].map(time).join(" | ");
            let gap = if gaps.is_empty() { "–".to_owned() } else { percent(largest(gaps.iter().copied())) };
            println!("| {name} | {numbers} | {within}/{count} | {times} | {sorts:.1} | {gap} |");
        }
    }
    Ok(())
}

/// The solves that take over a second on one thread, again on all threads.
pub(crate) fn threads() -> Result<()> {
    const SECONDS: RangeInclusive<f64> = 1.0..=6.0;
    heading(&["kind", "n", "instances", "median speed-up", "least", "largest"]);
    for (name, kind, n, count) in [
        ("unit weights", fixed(Jobs::UnitWeights), 100, 10),
        ("strongly correlated", fixed(Jobs::StronglyCorrelated), 100, 10),
        ("2 to 5 long periods", fixed(Jobs::ForLongPeriods), 500, 8),
    ] {
        let mut speed_ups = Vec::new();
        for instance in drawn(kind, n, count)? {
            let alone = solved(&instance, *SECONDS.end(), 0.0, false)?;
            if SECONDS.contains(&alone.seconds) && alone.status == Status::Optimal {
                let together = solved(&instance, 2.0 * SECONDS.end(), 0.0, true)?;
                ensure!(together.schedule == alone.schedule && together.work == alone.work, "the answers differ");
                speed_ups.push(alone.seconds / together.seconds);
            }
        }
        if let Some(least) = speed_ups.iter().copied().reduce(f64::min) {
            let (count, most) = (speed_ups.len(), largest(speed_ups.iter().copied()));
            println!("| {name} | {n} | {count} | {:.2} | {least:.2} | {most:.2} |", median(speed_ups));
        }
    }
    Ok(())
}
