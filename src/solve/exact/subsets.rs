//! Trying every subset, for a few jobs under an f that makes nearly all of them tie.

use crate::solve::meter::Stop;
use crate::solve::problem::{Candidate, Problem, Split};
use crate::solve::wspt_order::times;

/// Whether the work so far has cost about as much as [`try_all`] would.
pub(super) fn is_due(problem: &Problem) -> bool {
    let work = problem.meter.counters.work();
    (work.states + work.evaluations).checked_ilog2().is_some_and(|bits| bits as usize + 3 >= problem.jobs.len().max(14))
}

pub(super) fn try_all(problem: &Problem, best: &mut Candidate) -> Result<(), Stop> {
    let jobs = &problem.jobs;
    // A set as its bits, its load, the weight that it leaves, and what it would save if work resumed at 0.
    let mut sets = vec![(0_u64, 0, jobs.weight_from(0), 0)];
    for tried in 0_u64.. {
        let Some((bits, load, weight, gain)) = sets.pop() else { break };
        let delay = times(problem.resume(load), weight) - gain;
        if delay < best.delay {
            *best = Candidate { split: Split::of((0..jobs.len()).filter(|j| bits >> j & 1 == 1)), delay };
        }
        let later = (u64::BITS - bits.leading_zeros()) as usize..jobs.len();
        for j in later.filter(|&j| load + jobs.p(j) <= problem.capacity) {
            sets.push((bits | 1 << j, load + jobs.p(j), weight - jobs.w(j), gain + jobs.gain(j, load, 0)));
        }
        if tried.is_multiple_of(4096) {
            problem.meter.allow(0)?;
        }
    }
    Ok(())
}
