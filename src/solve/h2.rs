//! H2 (Luo and Liu, section 3): for each interval of loads, schedule around a fixed hole from sᵢ to R(sᵢ).
//!
//! Where H1 weighs only what is left out, H2 approximates the whole cost, for a ratio of 1 + ε. With r intervals it
//! takes O(r·n² log n/ε) time with the default subroutine, and O(r log S) evaluations of f.

use super::options::Options;
use super::outcome::Outcome;
use super::problem::Problem;
use super::{fixed_hole, scheme};

pub(super) fn solve(problem: &Problem, options: &Options) -> Outcome {
    scheme::run(problem, options, |end, delta| {
        fixed_hole::approximate(options.subroutine, &problem.jobs, (end, problem.resume(end)), delta, &problem.meter)
    })
}
