//! A branch and bound that is exact for every f, and can be stopped at any time. docs/exact.md explains it.
//!
//! A prefix of the WSPT order is the best schedule for its own load, so [`prefixes`] come first. Any better schedule
//! has a load strictly inside one job, its *critical* job. The schedules with one critical job are a [`region`], and
//! the main loop in [`branch`] gives the region with the lowest bound one pass after another.
//!
//! A pass takes a [`tangent`] of the delay, which gives each job a reduced cost for changing sides ([`relaxation`]).
//! The jobs with the lowest reduced costs are the [`core`], and the others stay where they are. In several [`rounds`],
//! a [`sweep`] bounds what each partial choice must still pay, and a [`search`] tries the choices that remain. Where
//! a [`count`] of jobs decides, the tangent obeys a limit on that count ([`fractional`]). Where each weight is a
//! rounded [`rate`] times the time, the sweeps follow the rounding errors. If the passes take too long, a [`fallback`]
//! ends the solve. Without a proof, the simple rules give a [`floor`] under the result.
//!
//! The numbers in [`tuning`] change only the speed. A proof rests on those in [`margins`]. After any change, the tests
//! in `witness` check each bound against a schedule whose cost is known.
//!
//! The worst case is exponential in n or polynomial in S, as the problem is NP-hard.

mod axis;
mod branch;
mod cell;
mod core;
mod count;
mod curve;
mod effort;
mod ends;
mod envelope;
mod fallback;
mod floor;
mod fractional;
mod item;
mod margins;
mod memory;
mod open;
mod prefixes;
mod quadratic;
mod rate;
mod region;
mod relaxation;
mod rounds;
mod search;
mod state;
mod subsets;
mod sweep;
mod tangent;
mod tuning;
#[cfg(test)]
mod witness;

use super::options::Options;
use super::outcome::Outcome;
use super::problem::Problem;
use super::solution::Status;
use branch::BranchAndBound;
pub(super) use margins::GAP_ROUNDING;
use prefixes::PrefixSearch;

pub(super) fn solve(problem: &Problem, options: &Options) -> Outcome {
    let mut prefixes = PrefixSearch::new(problem);
    let open = prefixes.run();
    let has_tried_all_prefixes = open.is_ok();
    let mut outcome = match open {
        Ok(open) => BranchAndBound::new(problem, options, prefixes.into_best(), open).run(),
        Err(stop) => {
            let lower_bound = Some(prefixes.bound());
            Outcome { best: Some(prefixes.into_best()), lower_bound, stop: Some(stop), trace: Vec::new() }
        }
    };
    // If f may decrease, the search may have ruled out the best prefix, and its proof shows nothing.
    let is_trusted = problem.instance.duration_is_trusted();
    if outcome.status() != Status::Optimal || !is_trusted {
        floor::apply(problem, &mut outcome, has_tried_all_prefixes && is_trusted);
    }
    outcome
}
