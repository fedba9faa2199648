//! Trying every subset, for a few jobs under an f that makes nearly all of them tie.

use super::tuning::fallback::SUBSETS_BETWEEN_LOOKS;
use crate::solve::meter::Stop;
use crate::solve::problem::{Candidate, Problem, Split};
use crate::solve::wspt_order::product;

/// A set of jobs that run before the maintenance.
struct Subset {
    /// Bit j tells whether job j is in the set.
    bits: u64,
    load: i64,
    weight_after: i64,
    /// What the set would save if work resumed at time 0.
    gain: i128,
}

/// Leaves an optimum in `best`.
pub(super) fn try_all(problem: &Problem, best: &mut Candidate) -> Result<(), Stop> {
    let jobs = &problem.jobs;
    assert!(jobs.len() <= u64::BITS as usize, "each job needs a bit");
    let mut waiting = vec![Subset { bits: 0, load: 0, weight_after: jobs.weight_from(0), gain: 0 }];
    for tried in 0_u64.. {
        let Some(Subset { bits, load, weight_after, gain }) = waiting.pop() else { break };
        let delay = product(problem.resume(load), weight_after) - gain;
        if delay < best.delay {
            let members = (0..jobs.len()).filter(|j| bits & (1 << j) != 0);
            *best = Candidate { split: Split::of(members), delay };
        }
        // Only jobs after the last member are added, so each set comes up once.
        let after_last_member = (u64::BITS - bits.leading_zeros()) as usize;
        for j in after_last_member..jobs.len() {
            if load + jobs.p(j) <= problem.capacity {
                waiting.push(Subset {
                    bits: bits | (1 << j),
                    load: load + jobs.p(j),
                    weight_after: weight_after - jobs.w(j),
                    gain: gain + jobs.gain(j, load, 0),
                });
            }
        }
        if tried.is_multiple_of(SUBSETS_BETWEEN_LOOKS) {
            problem.meter.allow(0)?;
        }
    }
    Ok(())
}
