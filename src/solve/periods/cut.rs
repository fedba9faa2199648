//! `wspt` for several maintenances: the best way to cut the WSPT order into periods.
//!
//! If the periods have fixed lengths, that is next fit. Otherwise a shorter period can pay, because its maintenance
//! then ends sooner. At a limit, the result is the best schedule so far, which is at least as good as next fit.

use std::cmp::Reverse;

use super::{Assignment, Outcome, Period, Problem, TooLong, fit};
use crate::solve::meter::Stop;
use crate::solve::wspt_order::{WsptOrder, product};

pub(in crate::solve) fn solve(problem: &Problem) -> Result<Outcome, TooLong> {
    let mut best = fit::next_fit(problem)?;
    let search = if problem.repeats() { cut_alike_periods } else { cut_along_the_calendar };
    let stop = search(problem, &Stretches::new(&problem.jobs), &mut best).err();
    Ok(Outcome { best: Some(best), stop, ..Outcome::default() })
}

/// The cost of any stretch of consecutive jobs.
struct Stretches<'a> {
    jobs: &'a WsptOrder,
    /// The cost of each prefix, from time 0.
    prefix_costs: Vec<i128>,
}

impl<'a> Stretches<'a> {
    fn new(jobs: &'a WsptOrder) -> Self {
        let mut prefix_costs = vec![0];
        for j in 0..jobs.len() {
            prefix_costs.push(prefix_costs[j] + product(jobs.w(j), jobs.load(j + 1)));
        }
        Self { jobs, prefix_costs }
    }

    /// The cost of the jobs from `first` up to but excluding `end`, if they run from the time `start` without a break.
    fn cost(&self, first: usize, end: usize, start: i64) -> i128 {
        let weight = self.jobs.weight_from(first) - self.jobs.weight_from(end);
        self.prefix_costs[end] - self.prefix_costs[first] + product(start - self.jobs.load(first), weight)
    }

    /// The end of the longest stretch from `first` that fits into `room`.
    fn end_within(&self, first: usize, room: i64) -> usize {
        self.jobs.fitting(self.jobs.load(first) + room)
    }
}

/// Replaces `best` with the schedule whose periods end after these numbers of jobs, if that is better.
fn offer(problem: &Problem, ends: &[usize], best: &mut Assignment) {
    let mut period_of = Vec::with_capacity(problem.jobs.len());
    for (index, &end) in ends.iter().enumerate() {
        period_of.resize(end, index as u32);
    }
    if let Some(found) = problem.evaluate(period_of)
        && found.cost < best.cost
    {
        *best = found;
    }
}

/// With `repeat`, the best way to go on from a job does not depend on when its period begins.
fn cut_alike_periods(problem: &Problem, stretches: &Stretches, best: &mut Assignment) -> Result<(), Stop> {
    let jobs = &problem.jobs;
    let room = problem.room(Period::default());
    let length = |load: i64| problem.next(Period::default(), load).map(|next| next.start);
    if length(0) == length(room) {
        return Ok(());
    }

    // For each job: the least cost of it and all later jobs if it starts a period at time 0, and the end of that period.
    let n = jobs.len();
    let mut from = vec![(0_i128, n); n + 1];
    let mut steps = 0;
    for first in (0..n).rev() {
        from[first].0 = i128::MAX;
        for end in first + 1..=stretches.end_within(first, room) {
            problem.meter.allow_step(steps, size_of_val(&from[..]))?;
            steps += 1;
            let Some(length) = length(jobs.load(end) - jobs.load(first)) else { continue };
            let later = from[end].0.saturating_add(product(length, jobs.weight_from(end)));
            from[first] = from[first].min((later.saturating_add(stretches.cost(first, end, 0)), end));
        }
    }
    problem.meter.counters.states.add(steps);

    let mut ends = vec![from[0].1];
    while ends[ends.len() - 1] < n {
        ends.push(from[ends[ends.len() - 1]].1);
    }
    offer(problem, &ends, best);
    Ok(())
}

/// The first `done` jobs have run, at this `cost`, and `period` begins.
#[derive(Clone, Copy)]
struct State {
    done: usize,
    period: Period,
    cost: i128,
    /// The place of the state before it in the history.
    parent: Option<usize>,
}

impl State {
    /// Whether this state is at least as good as `other`, which begins the same period and has done no more jobs. Having
    /// fewer jobs left never hurts.
    fn dominates(&self, other: &Self, stretches: &Stretches) -> bool {
        let to_catch_up = stretches.cost(other.done, self.done, other.period.start);
        self.period.start <= other.period.start && self.cost <= other.cost + to_catch_up
    }
}

/// Goes through the calendar period by period, and keeps the states that no other state dominates.
fn cut_along_the_calendar(problem: &Problem, stretches: &Stretches, best: &mut Assignment) -> Result<(), Stop> {
    let (jobs, n) = (&problem.jobs, problem.jobs.len());
    let mut history = vec![State { done: 0, period: Period::default(), cost: 0, parent: None }];
    let mut present = 0..1;
    while !present.is_empty() {
        let mut successors = Vec::new();
        for place in present {
            let State { done, period, cost, .. } = history[place];
            let longest = stretches.end_within(done, problem.room(period));
            if longest == n {
                // Any further maintenance would only delay jobs.
                if cost + stretches.cost(done, n, period.start) < best.cost {
                    offer(problem, &ends_of_periods(&history, place, n), best);
                }
                continue;
            }
            problem.meter.allow(2 * size_of::<State>() * (history.len() + successors.len() + longest - done))?;
            for end in done..=longest {
                let Some(next) = problem.next(period, jobs.load(end) - jobs.load(done)) else { break };
                let cost = cost + stretches.cost(done, end, period.start);
                if cost + stretches.cost(end, n, next.start) < best.cost {
                    successors.push(State { done: end, period: next, cost, parent: Some(place) });
                }
            }
        }

        successors.sort_by_key(|state| (Reverse(state.done), state.period.start, state.cost));
        let first = history.len();
        for (step, state) in successors.into_iter().enumerate() {
            problem.meter.allow_step(step, 0)?;
            if !history[first..].iter().any(|kept| kept.dominates(&state, stretches)) {
                history.push(state);
            }
        }
        present = first..history.len();
        problem.meter.counters.states.add(present.len());
    }
    Ok(())
}

/// The number of jobs done after each period, if all `n` jobs are done in the period that the state at `place` begins.
fn ends_of_periods(history: &[State], mut place: usize, n: usize) -> Vec<usize> {
    let mut ends = vec![n];
    while let Some(parent) = history[place].parent {
        ends.push(history[place].done);
        place = parent;
    }
    ends.reverse();
    ends
}
