//! H1 (Luo and Liu, section 2): for each interval of loads, leave as little weight as possible after the maintenance.
//!
//! The paper proves a ratio of 2 + ε; docs/mathematics.md proves (3 + ε)/2 for ε ≤ 1. With r intervals it takes
//! O(n log n + r·(n + m/ε²)) time, m being the number of heavy jobs, and O(r log S) evaluations of f.

use super::options::Options;
use super::outcome::Outcome;
use super::problem::Problem;
use super::{min_knapsack, scheme};

pub(super) fn solve(problem: &Problem, options: &Options) -> Outcome {
    scheme::run(problem, options, |end, delta| min_knapsack::approximate(&problem.jobs, end, delta, &problem.meter))
}
