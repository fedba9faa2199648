//! The rules and `dp` for several maintenances, on one thread.

use anyhow::Result;
use wldmt::{Algorithm, DurationFn, Instance, Maintenance, Recurrence, Status};

use crate::solvers::{instance, timed};
use crate::{heading, largest, median, time};

const FAMILIES: [&str; 3] = ["uncorrelated", "strongly-correlated", "unit-weight"];
const P_MAX: u64 = 50;
const LIMIT_SECONDS: u64 = 5;

/// The name, the window, f and whether the maintenance recurs by the calendar.
type Kind = (&'static str, [u32; 2], &'static str, bool);
const KINDS: [Kind; 4] = [
    ("fixed periods of 75", [75, 75], "10", false),
    ("fixed periods of 175", [175, 175], "10", false),
    ("at most 175, f = 5 + 0.2*l", [0, 175], "5 + 0.2*l", false),
    ("every 200, f = 5 + 0.1*l", [175, 175], "5 + 0.1*l", true),
];
const CALENDAR_SHIFT: u32 = 200;

fn instances(kind: Kind, n: usize) -> Result<Vec<Instance>> {
    let (_, [start, latest_start], formula, is_by_the_calendar) = kind;
    let maintenance = Maintenance::with_window(start, latest_start, DurationFn::formula(formula)?);
    let recurrence = if is_by_the_calendar { Recurrence::Every(CALENDAR_SHIFT.into()) } else { Recurrence::Repeat };
    let mut all = Vec::new();
    for family in FAMILIES {
        let jobs = instance(family, "constant", n, P_MAX, 0)?.jobs().to_vec();
        all.push(Instance::with_calendar(jobs, vec![maintenance.clone()], recurrence)?);
    }
    Ok(all)
}

pub(crate) fn rules() -> Result<()> {
    heading(&["algorithm", "n", "calendar", "median", "slowest", "finished", "largest certified gap"]);
    let rows = [
        (Algorithm::NextFit, 1_000_000),
        (Algorithm::FirstFit, 1_000_000),
        (Algorithm::BestFit, 1_000_000),
        (Algorithm::Exchange, 1000),
        (Algorithm::Dp, 20),
    ];
    for (algorithm, n) in rows {
        for kind in KINDS {
            let (mut times, mut finished, mut largest_gap) = (Vec::new(), 0, 0.0_f64);
            for instance in instances(kind, n)? {
                let (seconds, solution) = timed(&instance, algorithm, LIMIT_SECONDS)?;
                times.push(seconds);
                finished += usize::from(matches!(solution.status, Status::Optimal | Status::Feasible));
                if let Some(cost) = solution.objective() {
                    largest_gap = largest_gap.max(cost.to_f64() / solution.lower_bound.to_f64() - 1.0);
                }
            }
            let (count, slowest) = (times.len(), time(largest(times.iter().copied())));
            let (name, typical, gap) = (algorithm.name(), time(median(times)), 100.0 * largest_gap);
            println!("| {name} | {n} | {} | {typical} | {slowest} | {finished}/{count} | {gap:.1}% |", kind.0);
        }
    }
    Ok(())
}
