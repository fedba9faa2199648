//! The three steps that H1 and H2 share. They differ only in the subproblem of step 2.

use super::grid::{Interval, intervals};
use super::meter::Stop;
use super::options::Options;
use super::outcome::Outcome;
use super::problem::{Candidate, Problem, Split};

/// δ is made smaller by this share, so that rounding cannot take the ratio above its guarantee.
const ROUNDING_MARGIN: f64 = 1e-12;

/// `subproblem(sᵢ, δ)` chooses the jobs before the maintenance for the interval that ends at sᵢ.
pub(super) fn run(
    problem: &Problem,
    options: &Options,
    subproblem: impl Fn(i64, f64) -> Result<Split, Stop>,
) -> Outcome {
    // The grid and the subproblem each lose a factor 1 + δ, with (1 + δ)² just under 1 + ε.
    // This is √(1 + ε) − 1, written so that no digits cancel for a small ε.
    let delta = options.epsilon / (1.0 + (1.0 + options.epsilon).sqrt()) * (1.0 - ROUNDING_MARGIN);
    let mut best = problem.evaluate(Split::default());
    let stop = steps(problem, options, delta, &mut best, subproblem).err();
    Outcome { best: Some(best), lower_bound: None, stop, trace: Vec::new() }
}

fn steps(
    problem: &Problem,
    options: &Options,
    delta: f64,
    best: &mut Candidate,
    subproblem: impl Fn(i64, f64) -> Result<Split, Stop>,
) -> Result<(), Stop> {
    let jobs = &problem.jobs;
    // Among equally short jobs, the first in WSPT order is the heaviest.
    let Some(shortest) = (0..jobs.len()).min_by_key(|&j| jobs.p(j)).filter(|&j| jobs.p(j) <= problem.capacity) else {
        return Ok(());
    };
    // Step 2 on [0, s₀]: nothing before the maintenance, which `best` holds, or the shortest job alone.
    best.improve(problem.evaluate(Split::of([shortest])));

    // Step 1.
    let mut intervals = intervals(problem, jobs.p(shortest), delta, options.grid)?;

    // Steps 2 and 3, most promising interval first, until none can hold a schedule that beats the best.
    intervals.sort_unstable_by_key(|interval| (interval.bound, interval.end));
    for Interval { end, bound } in intervals {
        if bound >= best.delay {
            break;
        }
        problem.meter.allow(0)?;
        problem.meter.counters.subproblems.add(1);
        best.improve(problem.evaluate(subproblem(end, delta)?));
    }
    Ok(())
}
