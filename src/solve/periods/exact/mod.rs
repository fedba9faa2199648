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
//! [`knapsack`] finds a first schedule. [`rounds`] then repeats the four parts with growing effort, and [`Standing`]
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
mod table;
mod task;
mod tree;
mod tuning;
mod units;
mod visit;
#[cfg(test)]
mod witness;

use budget::Budget;
use record::Record;
use tuning::knapsack::PRICES_OF_DISORDER;
use tuning::rounds::{HORIZON_MARGIN, MOST_EXCHANGE_STEPS, MOST_SPARE_PERIODS, NETWORK_MEMORY_SHARE};

use super::{Assignment, Attempt, Outcome, Problem, TooLong, bound, cut, exchange, fit, given_order, standing};
use crate::model::{Cost, LATEST_PERIOD_START};
use crate::proof_checker::input::Proof;
use crate::solve::meter::Stop;
use crate::solve::options::Options;
use crate::solve::solution::Status;

type Standing<'a> = standing::Standing<'a, Record>;

impl Standing<'_> {
    /// Offers what `exchange` makes of `schedule`, which is often one swap away from a better one.
    fn offer_improved(&mut self, schedule: Assignment) -> Result<(), Stop> {
        self.offer(schedule.clone());
        if self.is_finished() {
            return Ok(());
        }
        let (improved, stop) = exchange::improve(self.problem, schedule, MOST_EXCHANGE_STEPS, |cost| self.report(cost));
        self.offer(improved);
        stop.map_or(Ok(()), Err)
    }
}

pub(in crate::solve) fn solve(problem: &Problem, options: &Options) -> Result<Outcome, TooLong> {
    let first_fit = fit::first_fit(problem)?;
    let mut standing = Standing::new(problem, options.gap, first_fit);
    standing.raise_bound(bound::in_working_time(problem), None);
    if !standing.is_proved() {
        offer_the_other_rules(problem, &mut standing);
    }
    let stop = improve_the_rules(problem, &mut standing).and_then(|()| close_the_gap(problem, options, &mut standing));
    Ok(standing.outcome(stop.err()))
}

/// It begins without the quick bounds, since the checker of a certificate does not know them.
pub(super) fn prove(problem: &Problem, options: &Options, known: Assignment, wanted: i128) -> Attempt<Proof> {
    let mut standing = Standing::for_a_proof(problem, known, wanted);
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
