//! The plain dynamic program: exact for every f, in O(nS²) time and O(nS) bits.
//!
//! For a fixed duration, the best gain for each load follows from the gains without the last job. That does not hold
//! across durations, so the table is filled once for each distinct end of the maintenance.

use std::ops::RangeInclusive;

use super::meter::Stop;
use super::outcome::Outcome;
use super::problem::{Candidate, Problem, Split};
use super::wspt_order::product;

const UNREACHED: i128 = i128::MIN / 2;

pub(super) fn solve(problem: &Problem) -> Outcome {
    let mut best = None;
    let stop = search(problem, 0..=problem.capacity, &mut best).err();
    let lower_bound = match (&best, stop) {
        (Some(best), None) => Some(best.delay),
        _ => None,
    };
    Outcome { best, lower_bound, stop, ..Outcome::default() }
}

/// Leaves a schedule in `best` that is at least as good as any with one of these `loads`.
pub(super) fn search(problem: &Problem, loads: RangeInclusive<i64>, best: &mut Option<Candidate>) -> Result<(), Stop> {
    problem.meter.allow(bytes_of_table(problem))?;
    for (last_load, resume) in holes(problem, loads) {
        problem.meter.counters.intervals.add(1);
        problem.meter.counters.subproblems.add(1);
        let found = problem.evaluate(best_split(problem, last_load, resume)?);
        best.get_or_insert_with(|| found.clone()).improve(found);
    }
    Ok(())
}

/// Each time at which work resumes after one of these `loads`, with the last load that leads to it.
pub(super) fn holes(problem: &Problem, loads: RangeInclusive<i64>) -> impl Iterator<Item = (i64, i64)> {
    let mut from = *loads.start();
    std::iter::from_fn(move || {
        if from > *loads.end() {
            return None;
        }
        let resume = problem.resume(from);
        let last_load = problem.last_load_resuming_by(from, resume);
        from = last_load + problem.step;
        Some((last_load, resume))
    })
}

/// The memory for the largest table.
pub(super) fn bytes_of_table(problem: &Problem) -> usize {
    let loads = (problem.capacity / problem.step) as usize + 1;
    loads.saturating_mul(size_of::<i128>() + problem.jobs.len().div_ceil(8))
}

/// The best split within `capacity` when work resumes at `resume`.
fn best_split(problem: &Problem, capacity: i64, resume: i64) -> Result<Split, Stop> {
    let (jobs, step) = (&problem.jobs, problem.step);
    let loads = (capacity / step) as usize + 1;
    let size = |j: usize| (jobs.p(j) / step) as usize;
    let mut gains = vec![UNREACHED; loads];
    // Bit j·loads + load is set if the best way to that load with the jobs up to j takes job j.
    let mut taken = vec![0_u64; (jobs.len() * loads).div_ceil(64)];
    gains[0] = 0;
    for j in 0..jobs.len() {
        problem.meter.allow(0)?;
        let p = size(j);
        // Job j can be added to the loads that the earlier jobs reach, and that leave room for it.
        let reached = (jobs.load(j) / step) as usize + 1;
        let sources = loads.saturating_sub(p).min(reached);
        // The gain of job j rises by the same amount for each step that the load before it is smaller.
        let mut gain = jobs.gain(j, sources as i64 * step, resume);
        let rise = 2 * product(jobs.w(j), step);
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
    let mut before = Vec::new();
    for j in (0..jobs.len()).rev() {
        let bit = j * loads + load;
        if taken[bit / 64] & (1 << (bit % 64)) != 0 {
            before.push(j);
            load -= size(j);
        }
    }
    Ok(Split::of(before))
}
