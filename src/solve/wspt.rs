//! The baseline: the best prefix of the WSPT order that fits. O(n log n), with no guarantee.

use super::outcome::Outcome;
use super::problem::{Problem, Split};

pub(super) fn solve(problem: &Problem) -> Outcome {
    let longest = problem.jobs.fitting(problem.capacity);
    let mut best = problem.evaluate(Split::prefix(longest));
    // The long prefixes come first, since they are the likeliest to be best if a limit ends the search.
    for (step, length) in (0..longest).rev().enumerate() {
        if let Err(stop) = problem.meter.allow_step(step, 0) {
            return Outcome { best: Some(best), stop: Some(stop), ..Outcome::default() };
        }
        let shorter = problem.evaluate(Split::prefix(length));
        if shorter.delay <= best.delay {
            best = shorter;
        }
    }
    Outcome { best: Some(best), ..Outcome::default() }
}
