//! `exact` for several maintenances. docs/exact-several.md explains the method, and proves its bounds.
//!
//! It has four parts:
//!
//! - A [`network`] of periods has a path for each schedule. [`building`] and [`shifting`] make it from [`nodes`], in the
//!   [`units`] that fit its [`budget`].
//! - Paths may run a job any number of times, and earn its multiplier each time. The cheapest of these [`paths`] gives
//!   a lower bound. [`table`] has the inner loops, and [`ascent`] finds good multipliers.
//! - A [`search`] over sets of jobs finds schedules and closes the gap. [`branching`] makes each [`layer`] from the one
//!   before, with the help of [`bound_tables`]. [`renewal`] adapts the multipliers on the way.
//! - Where the gap is too wide for that search, a [`tree`] divides the schedules by [`constraints`]. Each
//!   [`visit`] to a [`region`] uses the [`master`], which the [`simplex`] method solves. Its solution suggests a
//!   [`division`], and [`rounding`] makes schedules of it.
//!
//! [`knapsack`] finds a first schedule. [`rounds`] then repeats the four parts with growing effort, and [`standing`]
//! keeps the best schedule and bound. For a certificate, it also keeps the [`record`] of that bound.

mod ascent;
mod bound_tables;
mod branching;
mod budget;
mod building;
mod constraints;
mod division;
mod history;
mod kinds;
mod knapsack;
mod layer;
mod master;
mod network;
mod nodes;
mod paths;
mod record;
mod region;
mod renewal;
mod rounding;
mod rounds;
mod sample;
mod search;
mod shifting;
mod simplex;
mod standing;
mod table;
mod task;
mod tree;
mod tuning;
mod units;
mod visit;
#[cfg(test)]
mod witness;

use budget::Budget;
use standing::Standing;
use tuning::knapsack::PRICES_OF_DISORDER;
use tuning::rounds::{HORIZON_MARGIN, MOST_SPARE_PERIODS, NETWORK_MEMORY_SHARE};

use super::{Assignment, Attempt, Outcome, Problem, TooLong, cut, fit};
use crate::model::{Cost, LATEST_PERIOD_START};
use crate::solve::meter::Stop;
use crate::solve::options::Options;
use crate::solve::solution::Status;

pub(in crate::solve) fn solve(problem: &Problem, options: &Options) -> Result<Outcome, TooLong> {
    let first_fit = fit::first_fit(problem)?;
    let mut standing = Standing::new(problem, options.gap, first_fit);
    if !standing.is_proved() {
        offer_the_other_rules(problem, &mut standing);
    }
    let stop = improve_the_rules(problem, &mut standing).and_then(|()| close_the_gap(problem, options, &mut standing));
    Ok(standing.outcome(stop.err()))
}

pub(super) fn prove(problem: &Problem, options: &Options, known: Assignment, wanted: i128) -> Attempt {
    let mut standing = Standing::without_a_bound(problem, known, Some(wanted));
    let stop = close_the_gap(problem, options, &mut standing).err();
    Attempt {
        proof: standing.record.map(|record| (Cost(standing.bound.min(wanted)), record.proof())),
        least_cost: Cost(standing.best.cost),
        status: Status::of(standing.bound >= wanted, stop),
    }
}

fn close_the_gap(problem: &Problem, options: &Options, standing: &mut Standing) -> Result<(), Stop> {
    // The first horizon nearly always suffices.
    let mut horizon: i64 = 0;
    while !standing.is_finished() {
        horizon = horizon_after(problem, &standing.best).max(2 * horizon).min(LATEST_PERIOD_START + 1);
        let budget = Budget::first(problem.jobs.len(), options.memory_limit / NETWORK_MEMORY_SHARE);
        // Without a network, the instance is too large for a proof, whatever the limits are.
        let Some(network) = building::first_network(problem, horizon, standing.best.cost, budget)? else { break };
        rounds::run(problem, options, standing, network, budget)?;
    }
    Ok(())
}

/// The rules come before the search, so that the result is at least as good as theirs whenever the search stops. A
/// rule whose schedule would be too long offers nothing.
fn offer_the_other_rules(problem: &Problem, standing: &mut Standing) {
    for rule in [given_order, fit::best_fit_in_time, wspt] {
        if let Some(schedule) = rule(problem) {
            standing.offer(schedule);
        }
    }
}

/// Each job has the period that it gets in the order of the list. The WSPT order within the periods costs no more.
fn given_order(problem: &Problem) -> Option<Assignment> {
    let jobs_before = problem.instance.calendar().cut_in_given_order(problem.instance.jobs()).ok()?;
    let period_of = |j: usize| jobs_before.partition_point(|&count| count <= problem.jobs.label(j)) as u32;
    problem.evaluate((0..problem.jobs.len()).map(period_of).collect())
}

/// `wspt` obeys the limits, and is at least as good as next fit whenever it stops.
fn wspt(problem: &Problem) -> Option<Assignment> {
    cut::solve(problem).ok()?.best
}

/// Looks for a better schedule than those of the rules, in about O(n) time.
fn improve_the_rules(problem: &Problem, standing: &mut Standing) -> Result<(), Stop> {
    for price_of_disorder in PRICES_OF_DISORDER {
        if standing.is_finished() {
            return Ok(());
        }
        if let Some(schedule) = knapsack::schedule(problem, &standing.best, price_of_disorder)? {
            standing.offer(schedule);
        }
    }
    standing.offer_improved(standing.best.clone())
}

/// A time that leaves room for all of `schedule`, and for some more periods.
fn horizon_after(problem: &Problem, schedule: &Assignment) -> i64 {
    let (mut period, mut load) = *problem.periods_of(schedule).last().expect("a schedule has a period");
    let end = period.start + load;
    for _ in 0..=problem.instance.maintenances().len().min(MOST_SPARE_PERIODS) {
        let Some(next) = problem.next(period, load) else { break };
        (period, load) = (next, 0);
    }
    (end + end / HORIZON_MARGIN).max(period.start + 1)
}
