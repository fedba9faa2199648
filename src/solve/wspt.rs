//! The baseline: the best prefix of the WSPT order that fits. O(n log n), with no guarantee.

use super::outcome::Outcome;
use super::problem::{Problem, Split};

pub(super) fn solve(problem: &Problem) -> Outcome {
    let prefixes = (0..=problem.jobs.fitting(problem.capacity)).map(|k| problem.price(Split::prefix(k)));
    Outcome { best: prefixes.min_by_key(|candidate| candidate.delay), ..Outcome::default() }
}
