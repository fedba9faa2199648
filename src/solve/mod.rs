//! The algorithms, behind [`solve`]. Nothing here reads a file or prints.

mod algorithm;
mod backpointers;
#[cfg(feature = "cli")]
mod cost_by_load;
mod dp;
mod exact;
mod fixed_hole;
mod grid;
mod h1;
mod h2;
mod merge;
mod meter;
#[cfg(feature = "milp")]
pub(crate) mod milp;
mod min_knapsack;
mod options;
mod outcome;
mod problem;
mod scheme;
mod solution;
mod sorting;
mod work;
mod wspt;
mod wspt_order;

pub use algorithm::Algorithm;
#[cfg(feature = "cli")]
pub use options::Interrupt;
pub use options::{Grid, Options, Subroutine};
pub use solution::{Solution, SolveError, Status};
pub use work::Work;
#[cfg(feature = "cli")]
pub(crate) use {algorithm::Parameter, cost_by_load::CostByLoad};

use crate::model::{Cost, Instance, Schedule, Timeline, check};
use problem::Problem;

/// Runs `algorithm`, then has the independent checker cost its schedule again.
pub fn solve(instance: &Instance, algorithm: Algorithm, options: &Options) -> Result<Solution, SolveError> {
    options.validate()?;
    if !algorithm.applies_to(instance.outline()) {
        return Err(SolveError::Option(format!("{} does not apply to this instance", algorithm.name())));
    }
    let problem = Problem::new(instance, options);
    let cost_of = |delay: i128| Cost(problem.undisturbed_cost + delay);

    let outcome = (algorithm.descriptor().solve)(&problem, options)?;
    let schedule = outcome.best.as_ref().map(|best| problem.schedule(&best.split));
    let lower_bound = cost_of(outcome.lower_bound.unwrap_or_else(|| problem.overall_bound()));
    let seconds = problem.meter.seconds();

    problem.check_evaluated_loads()?;
    let timeline = match (&schedule, &outcome.best) {
        (Some(schedule), Some(best)) => Some(confirm(instance, schedule, cost_of(best.delay), lower_bound)?),
        _ => None,
    };
    let status = outcome.status();
    let work = problem.meter.counters.work();
    let trace = outcome.trace.into_iter().map(|(at, best, bound)| (at, cost_of(best), cost_of(bound))).collect();
    Ok(Solution { status, schedule, timeline, lower_bound, seconds, work, trace })
}

/// Has the checker confirm what an algorithm claims about its schedule.
fn confirm(instance: &Instance, schedule: &Schedule, claimed: Cost, lower_bound: Cost) -> Result<Timeline, SolveError> {
    let timeline = check(instance, schedule).map_err(|error| SolveError::Rejected(error.to_string()))?;
    let checked = timeline.cost;
    if checked != claimed || checked < lower_bound {
        return Err(SolveError::Rejected(format!("it costs {checked}, not {claimed} with bound {lower_bound}")));
    }
    Ok(timeline)
}
