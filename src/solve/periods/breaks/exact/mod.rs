//! `exact` with breaks. docs/exact-breaks.md explains the method, and proves its bounds.
//!
//! Paths through a [`table`] over the work may run a job any number of times, and earn its multiplier each time. The
//! [`ascent`] finds multipliers for which the cheapest path gives a good bound. A [`search`] over sets of jobs then
//! finds schedules and closes the gap. Each round does all this with more effort.

mod ascent;
mod search;
mod table;

use table::{Multipliers, Table};

use super::segments::Relaxation;
use super::{cut, exchange};
use crate::model::Cost;
use crate::proof_checker::input::BreakProof;
use crate::solve::meter::Stop;
use crate::solve::options::Options;
use crate::solve::periods::{Assignment, Attempt, Outcome, Problem, TooLong, fit, given_order, standing};
use crate::solve::solution::Status;

type Standing<'a> = standing::Standing<'a, BreakProof>;

/// With more jobs, a round takes too long, and the fluid bound is close already.
const MOST_JOBS: usize = 1000;
/// The first table may have so many columns for each job. Later ones have more, unless the steps are exact.
const FIRST_COLUMNS_PER_JOB: usize = 100;
const MOST_CELLS: usize = 1 << 25;
/// A table may take this share of the memory limit. The checker of a certificate needs twice as much.
const TABLE_MEMORY_SHARE: usize = 4;
const FIRST_WIDTH: usize = 64;
/// The table and the search grow by this factor in each round.
const GROWTH: usize = 4;
/// An ascent has so many iterations for each job.
const ITERATIONS_PER_JOB: usize = 5;
/// The multipliers count as final once an ascent closes less than this share of their gap.
const LEAST_ASCENT_GAIN: f64 = 0.02;
/// From this width on, a round must close this share of the gap. Otherwise no wider search would reach a proof.
const HOPELESS_WIDTH: usize = 1 << 14;
const LEAST_ROUND_GAIN: f64 = 0.1;
/// `exchange` may run about this many jobs in trials each time.
const MOST_EXCHANGE_STEPS: usize = 20_000_000;

pub(in crate::solve) fn solve(problem: &Problem, options: &Options) -> Result<Outcome, TooLong> {
    let relaxation = Relaxation::new(problem);
    let mut standing = Standing::new(problem, options.gap, fit::first_fit(problem)?);
    standing.raise_bound(relaxation.fluid_bound(problem), None);
    if !standing.is_proved() {
        let rules = [given_order(problem), fit::best_fit_in_time(problem), cut::solve(problem)?.best];
        rules.into_iter().flatten().for_each(|schedule| standing.offer(schedule));
    }
    let best = standing.best.clone();
    let stop = offer_improved(problem, &mut standing, best)
        .and_then(|()| close_the_gap(problem, &relaxation, options, &mut standing));
    Ok(standing.outcome(stop.err()))
}

pub(in crate::solve::periods) fn prove(
    problem: &Problem,
    options: &Options,
    known: Assignment,
    wanted: i128,
) -> Attempt<BreakProof> {
    let mut standing = Standing::for_a_proof(problem, known, wanted);
    let stop = close_the_gap(problem, &Relaxation::new(problem), options, &mut standing).err();
    Attempt {
        proof: standing.record.map(|proof| (Cost(standing.bound.min(wanted)), proof)),
        least_cost: Cost(standing.best.cost),
        status: Status::of(standing.bound >= wanted, stop),
    }
}

fn offer_improved(problem: &Problem, standing: &mut Standing, schedule: Assignment) -> Result<(), Stop> {
    standing.offer(schedule.clone());
    if standing.is_finished() {
        return Ok(());
    }
    let (improved, stop) = exchange::improve(problem, &schedule, MOST_EXCHANGE_STEPS);
    standing.offer(improved);
    stop.map_or(Ok(()), Err)
}

fn close_the_gap(
    problem: &Problem,
    relaxation: &Relaxation,
    options: &Options,
    standing: &mut Standing,
) -> Result<(), Stop> {
    let n = problem.jobs.len();
    if n > MOST_JOBS || standing.is_finished() {
        return Ok(());
    }
    let most_cells = MOST_CELLS.min(options.memory_limit / TABLE_MEMORY_SHARE / size_of::<f64>());
    let most_columns = (most_cells / (n + 1)).max(1);
    let (mut columns, mut width) = ((FIRST_COLUMNS_PER_JOB * n).min(most_columns), FIRST_WIDTH);
    let mut table = Table::new(problem, relaxation, columns);
    let mut multipliers = Multipliers::fluid(&table);
    let mut is_settled = false;
    loop {
        let gap_before = (standing.best.cost - standing.bound) as f64;
        if !is_settled {
            let gain = ascent::run(&mut table, &mut multipliers, standing, ITERATIONS_PER_JOB * n)?;
            is_settled = gain < LEAST_ASCENT_GAIN;
        }
        if !standing.is_finished() {
            let found = search::run(&table, relaxation, standing, width)?;
            if let Some(schedule) = &found.best {
                standing.offer(schedule.clone());
            }
            standing.raise_bound(found.bound, Some(&table.proof(&multipliers)));
            if let Some(schedule) = found.best {
                offer_improved(problem, standing, schedule)?;
            }
        }

        let gain = 1.0 - (standing.best.cost - standing.bound) as f64 / gap_before;
        if standing.is_finished() || (width >= HOPELESS_WIDTH && gain < LEAST_ROUND_GAIN) {
            return Ok(());
        }
        width *= GROWTH;
        if !table.is_exact && columns < most_columns {
            columns = most_columns.min(GROWTH * columns);
            drop(table);
            table = Table::new(problem, relaxation, columns);
            (multipliers, is_settled) = (Multipliers::fluid(&table), false);
        }
    }
}
