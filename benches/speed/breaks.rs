//! `exact` with breaks, and its certificates.

use std::time::Instant;

use anyhow::{Context, Result};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wldmt::{
    Algorithm, Amount, Break, Breaks, Calendar, Certificate, DurationFn, Instance, Job, Maintenance, Recurrence,
    Status, solve,
};

use crate::calendars::{LENGTHS, PAUSES, gap_of, percent};
use crate::hard::one_sort;
use crate::solvers::on_one_thread;
use crate::{heading, largest, median, time};

const LIMIT_SORTS: f64 = 100.0;
const CONSTANT_CHANGE: &str = "0.25";

/// The weight of a job, from its time in whole units and a random number from 1 to 10.
type Weights = (&'static str, fn(u32, u32) -> u32);

const UNCORRELATED: Weights = ("uncorrelated", |_, random| random);
const UNIT: Weights = ("unit weights", |_, _| 1);
const CORRELATED: Weights = ("strongly correlated", |p, _| p + 5);
const WEAK: Weights = ("weakly correlated", |p, random| (p + random).saturating_sub(5).max(1));
const INVERSE: Weights = ("inversely correlated", |p, _| p.saturating_sub(5).max(1));

#[derive(Clone, Copy)]
enum Stops {
    Periodic,
    /// In hours with two decimals, and perhaps with this duration of a tool change.
    Week(Option<&'static str>),
    /// A week with a holiday that begins with a new tool.
    NewTool,
}

fn draw(weights: Weights, stops: Stops, n: usize, repetition: u32) -> Result<Instance> {
    let mut random = ChaCha8Rng::seed_from_u64(1000 * n as u64 + u64::from(repetition));
    let (times, per_unit) = if let Stops::Periodic = stops { (1..=50, 1.0) } else { (10..=130, 100.0) };
    let mut jobs = Vec::new();
    for _ in 0..n {
        let p: u32 = random.random_range(times.clone());
        jobs.push(Job::new(Amount::from_f64(f64::from(p) / per_unit)?, weights.1(p, random.random_range(1..=10))));
    }

    let has_a_holiday = repetition % 2 == 1 || matches!(stops, Stops::NewTool);
    let mut calendar = Calendar::default();
    calendar.breaks = Breaks::new(match stops {
        Stops::Periodic => {
            let (length, pause) =
                (random.random_range(LENGTHS[repetition as usize % 2].clone()), random.random_range(PAUSES));
            vec![Break::new(length, pause).recurring(length + pause)]
        }
        // From Monday at 06:00: lunch, the night and the weekend. Every other week has a holiday on Thursday.
        Stops::Week(_) | Stops::NewTool => vec![
            Break::new(6, Amount::from_f64(0.5)?).recurring(24),
            Break::new(16, 8).recurring(24),
            Break::new(112, 56).recurring(168),
            Break::new(66, if has_a_holiday { 24 } else { 0 }),
        ],
    })?;
    let (change, hundredths_worked) = match stops {
        Stops::Week(Some(change)) => (change, random.random_range(0..600_u32)),
        Stops::NewTool => (CONSTANT_CHANGE, 0),
        Stops::Periodic | Stops::Week(None) => return Ok(Instance::from_calendar(jobs, calendar)?),
    };
    calendar.maintenances.push(Maintenance::with_window(0, 6, DurationFn::formula(change)?));
    calendar.recurrence = Recurrence::Repeat;
    calendar.worked = Amount::from_f64(f64::from(hundredths_worked) / 100.0)?;
    Ok(Instance::from_calendar(jobs, calendar)?)
}

fn print_heading() {
    heading(&["stops", "weights", "n", "proved", "median", "slowest", "gap under 1%", "largest gap", "certified"]);
}

pub(crate) fn alone() -> Result<()> {
    print_heading();
    for (weights, n, count) in [
        (UNCORRELATED, 100, 20),
        (UNIT, 100, 20),
        (CORRELATED, 100, 20),
        (WEAK, 100, 6),
        (INVERSE, 100, 6),
        (UNCORRELATED, 300, 4),
    ] {
        print_row("periodic", weights, Stops::Periodic, n, count)?;
    }
    for weights in [UNCORRELATED, CORRELATED] {
        print_row("a week", weights, Stops::Week(None), 100, 6)?;
    }
    Ok(())
}

pub(crate) fn with_a_tool_limit() -> Result<()> {
    print_heading();
    let constant = Stops::Week(Some(CONSTANT_CHANGE));
    for (weights, n, count) in [
        (UNCORRELATED, 100, 20),
        (UNIT, 100, 20),
        (CORRELATED, 100, 10),
        (UNCORRELATED, 20, 6),
        (UNCORRELATED, 40, 4),
        (UNCORRELATED, 10_000, 2),
    ] {
        print_row("tool changes", weights, constant, n, count)?;
    }
    for (weights, count) in [(UNCORRELATED, 10), (UNIT, 30)] {
        print_row("a new tool, a holiday", weights, Stops::NewTool, 100, count)?;
    }
    print_row("a rising duration", UNCORRELATED, Stops::Week(Some("0.25 + 0.05*l")), 100, 4)
}

fn print_row(name: &str, weights: Weights, stops: Stops, n: usize, count: u32) -> Result<()> {
    let (sort, mut times, mut gaps) = (one_sort()?, Vec::new(), Vec::new());
    let (mut proved, mut to_certify) = (0, Vec::new());
    for repetition in 0..count {
        let instance = draw(weights, stops, n, repetition)?;
        let solution = solve(&instance, Algorithm::Exact, &on_one_thread(LIMIT_SORTS * sort))?;
        times.push(solution.seconds);
        gaps.push(gap_of(&solution)?);
        if solution.status == Status::Optimal {
            proved += 1;
            let (schedule, optimum) = (solution.schedule.context("no schedule")?, solution.lower_bound);
            let (options, began) =
                (on_one_thread(Certificate::time_to_prove(solution.seconds).as_secs_f64()), Instant::now());
            if Certificate::prove(&instance, &schedule, optimum, &options).is_ok_and(|it| it.lower_bound() == optimum) {
                to_certify.push(began.elapsed().as_secs_f64());
            }
        }
    }
    let certified = match to_certify.len() {
        0 => "none".to_owned(),
        count => format!("{count}, within {}", time(largest(to_certify))),
    };
    let (close, gap) = (gaps.iter().filter(|&&gap| gap < 0.01).count(), percent(largest(gaps.clone())));
    let times = [median(times.clone()), largest(times)].map(time).join(" | ");
    println!("| {name} | {} | {n} | {proved}/{count} | {times} | {close} | {gap} | {certified} |", weights.0);
    Ok(())
}
