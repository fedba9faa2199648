//! `exact` for several maintenances. docs/exact-several.md explains the method, and proves its bounds.
//!
//! It has three parts:
//!
//! - A [`network`] of periods has a path for each schedule. [`building`] makes it, in the [`units`] that fit.
//! - Paths may run a job any number of times, and earn its multiplier each time. The cheapest of these [`paths`] gives
//!   a lower bound. [`table`] has the inner loops, and [`ascent`] finds good multipliers.
//! - A [`search`] over sets of jobs finds schedules and closes the gap. [`branching`] makes each [`layer`] from the one
//!   before, with the help of [`bound_tables`]. [`renewal`] adapts the multipliers on the way.
//!
//! [`rounds`] repeats these with growing effort, and [`standing`] keeps the best schedule and bound.

mod ascent;
mod bound_tables;
mod branching;
mod building;
mod history;
mod layer;
mod network;
mod paths;
mod renewal;
mod rounds;
mod sample;
mod search;
mod standing;
mod table;
mod tuning;
mod units;
#[cfg(test)]
mod witness;

use rounds::Rounds;
use standing::Standing;
use tuning::rounds::HORIZON_MARGIN;

use super::{Assignment, Outcome, Problem, TooLong, exchange, fit};
use crate::model::LATEST_PERIOD_START;
use crate::solve::options::Options;

pub(in crate::solve) fn solve(problem: &Problem, options: &Options) -> Result<Outcome, TooLong> {
    let mut standing = Standing::new(problem, options.gap, fit::first_fit(problem)?);
    let mut stop = None;
    if !standing.is_finished() {
        let improved;
        (improved, stop) = exchange::improve(problem, standing.best.clone(), |cost| standing.report(cost));
        standing.offer(improved);
    }

    // The first horizon nearly always suffices.
    let mut horizon: i64 = 0;
    while !standing.is_finished() && stop.is_none() {
        horizon = horizon_after(problem, &standing.best).max(2 * horizon).min(LATEST_PERIOD_START + 1);
        stop = Rounds::new(problem, options, &mut standing, horizon).and_then(Rounds::run).err();
    }
    Ok(standing.outcome(stop))
}

/// A time that leaves room for all of `schedule`, and for one more round of the calendar.
fn horizon_after(problem: &Problem, schedule: &Assignment) -> i64 {
    let (mut period, mut load) = *problem.periods_of(schedule).last().expect("a schedule has a period");
    let end = period.start + load;
    for _ in 0..=problem.instance.maintenances().len() {
        let Some(next) = problem.next(period, load) else { break };
        (period, load) = (next, 0);
    }
    (end + end / HORIZON_MARGIN).max(period.start + 1)
}
