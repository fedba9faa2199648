//! The plain dynamic program: exact for every f, in O(nS²) time and O(nS) bits.
//!
//! For a fixed duration, the best gain for each load follows from the gains without the last job. That does not hold
//! across durations, so the table is filled once for each distinct end of the maintenance.

use super::meter::Stop;
use super::outcome::Outcome;
use super::problem::{Candidate, Problem, Split};
use super::wspt_order::product;

const UNREACHED: i128 = i128::MIN / 2;

pub(super) fn solve(problem: &Problem) -> Outcome {
    let mut best = None;
    let stop = search(problem, &mut best).err();
    let lower_bound = match (&best, stop) {
        (Some(best), None) => Some(best.delay),
        _ => None,
    };
    Outcome { best, lower_bound, stop, ..Outcome::default() }
}

fn search(problem: &Problem, best: &mut Option<Candidate>) -> Result<(), Stop> {
    let loads = (problem.capacity / problem.step) as usize + 1;
    let bytes_per_load = size_of::<i128>() + problem.jobs.len().div_ceil(8);
    problem.meter.allow(loads.saturating_mul(bytes_per_load))?;
    let mut from = 0;
    while from <= problem.capacity {
        let resume = problem.resume(from);
        let to = problem.last_load_resuming_by(from, resume);
        problem.meter.counters.intervals.add(1);
        problem.meter.counters.subproblems.add(1);
        let found = problem.evaluate(best_split(problem, to, resume)?);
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
