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
mod task;
mod tuning;
mod units;
#[cfg(test)]
mod witness;

use rounds::Rounds;
use standing::Standing;
use tuning::rounds::{HORIZON_MARGIN, MOST_SPARE_PERIODS};

use super::{Assignment, Outcome, Problem, TooLong, cut, exchange, fit};
use crate::model::LATEST_PERIOD_START;
use crate::solve::meter::Stop;
use crate::solve::options::Options;

pub(in crate::solve) fn solve(problem: &Problem, options: &Options) -> Result<Outcome, TooLong> {
    let first_fit = fit::first_fit(problem)?;
    let mut standing = Standing::new(problem, options.gap, first_fit.clone());
    if !standing.is_proved() {
        offer_the_other_rules(problem, &mut standing);
    }
    let mut stop = improve_the_rules(problem, &mut standing, first_fit).err();

    // The first horizon nearly always suffices.
    let mut horizon: i64 = 0;
    while !standing.is_finished() && stop.is_none() {
        horizon = horizon_after(problem, &standing.best).max(2 * horizon).min(LATEST_PERIOD_START + 1);
        stop = Rounds::new(problem, options, &mut standing, horizon).and_then(Rounds::run).err();
    }
    Ok(standing.outcome(stop))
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

/// Runs `exchange` from first fit. If another rule is better than the result, it runs `exchange` from that rule too.
fn improve_the_rules(problem: &Problem, standing: &mut Standing, first_fit: Assignment) -> Result<(), Stop> {
    let cost_of_first_fit = first_fit.cost;
    let cost_of_best_rule = standing.best.cost;
    improve(problem, standing, first_fit)?;
    if cost_of_best_rule < cost_of_first_fit && standing.best.cost == cost_of_best_rule {
        improve(problem, standing, standing.best.clone())?;
    }
    Ok(())
}

fn improve(problem: &Problem, standing: &mut Standing, start: Assignment) -> Result<(), Stop> {
    if standing.is_finished() {
        return Ok(());
    }
    let (improved, stop) = exchange::improve(problem, start, |cost| standing.report(cost));
    standing.offer(improved);
    stop.map_or(Ok(()), Err)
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
