//! The plain dynamic program: exact for every f, in O(nS²) time and O(nS) bits.
//!
//! With the duration fixed, the best gain for each load follows from the job before. That is not so across
//! durations, so the table is filled once for each distinct end of the maintenance.

use super::meter::Stop;
use super::outcome::Outcome;
use super::problem::{Candidate, Problem, Split};
use super::wspt_order::product;

const UNREACHED: i128 = i128::MIN / 2;

pub(super) fn solve(problem: &Problem) -> Outcome {
    let mut best = None;
    let stop = search(problem, &mut best).err();
    let lower_bound = best.as_ref().filter(|_| stop.is_none()).map(|best| best.delay);
    Outcome { best, lower_bound, stop, ..Outcome::default() }
}

fn search(problem: &Problem, best: &mut Option<Candidate>) -> Result<(), Stop> {
    let loads = (problem.capacity / problem.step) as usize + 1;
    problem.meter.allow(loads.saturating_mul(size_of::<i128>() + problem.jobs.len().div_ceil(8)))?;
    let mut from = 0;
    while from <= problem.capacity {
        let resume = problem.resume(from);
        let to = problem.last_load_resuming_by(from, resume);
        problem.meter.counters.intervals.add(1);
        problem.meter.counters.subproblems.add(1);
        let found = problem.price(best_split(problem, to, resume)?);
        best.get_or_insert_with(|| found.clone()).improve(found);
        from = to + problem.step;
    }
    Ok(())
}

/// The best split within `capacity` when work resumes at `resume`.
fn best_split(problem: &Problem, capacity: i64, resume: i64) -> Result<Split, Stop> {
    let (jobs, step) = (&problem.jobs, problem.step);
    let loads = (capacity / step) as usize + 1;
    let size = |j: usize| (jobs.p(j) / step) as usize;
    let mut gains = vec![UNREACHED; loads];
    let mut taken = vec![0_u64; (jobs.len() * loads).div_ceil(64)];
    gains[0] = 0;
    for j in 0..jobs.len() {
        problem.meter.allow(0)?;
        let (p, reached) = (size(j), (jobs.load(j) / step) as usize + 1);
        let sources = loads.saturating_sub(p).min(reached);
        let (mut gain, rise) = (jobs.gain(j, sources as i64 * step, resume), 2 * product(jobs.w(j), step));
        for load in (0..sources).rev() {
            gain += rise;
            if gains[load] + gain > gains[load + p] {
                gains[load + p] = gains[load] + gain;
                let bit = j * loads + load + p;
                taken[bit / 64] |= 1 << (bit % 64);
            }
        }
        problem.meter.counters.states.add(sources);
    }
    let mut load = (0..loads).max_by_key(|&load| gains[load]).unwrap_or(0);
    Ok(Split::of((0..jobs.len()).rev().filter(|&j| {
        let bit = j * loads + load;
        let is_taken = taken[bit / 64] >> (bit % 64) & 1 == 1;
        load -= if is_taken { size(j) } else { 0 };
        is_taken
    })))
}
