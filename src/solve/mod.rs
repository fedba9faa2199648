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

use crate::model::{Cost, Instance, check};
use meter::Stop;
use problem::Problem;

/// Runs `algorithm`, then has the independent checker cost its schedule again.
pub fn solve(instance: &Instance, algorithm: Algorithm, options: &Options) -> Result<Solution, SolveError> {
    options.validate()?;
    let problem = Problem::new(instance, options);
    let outcome = (algorithm.descriptor().solve)(&problem, options)?;
    let schedule = outcome.best.as_ref().map(|best| problem.schedule(&best.split));
    let lower_bound = Cost(problem.undisturbed_cost + outcome.lower_bound.unwrap_or_else(|| problem.overall_bound()));
    let seconds = problem.meter.seconds();

    problem.check_evaluated_loads()?;
    let timeline = schedule.as_ref().map(|schedule| check(instance, schedule)).transpose();
    let timeline = timeline.map_err(|error| SolveError::Rejected(error.to_string()))?;
    let delay = outcome.best.map(|best| best.delay);
    if let Some((timeline, delay)) = timeline.zip(delay) {
        let (checked, claimed) = (timeline.cost, Cost(problem.undisturbed_cost + delay));
        if checked != claimed || checked < lower_bound {
            return Err(SolveError::Rejected(format!("it costs {checked}, not {claimed} with bound {lower_bound}")));
        }
    }
    let status = match outcome.stop {
        _ if delay.is_some() && delay == outcome.lower_bound => Status::Optimal,
        Some(Stop::Time) => Status::Timeout,
        Some(Stop::Memory) => Status::OutOfMemory,
        None => Status::Feasible,
    };
    let cost = |delay: i128| Cost(problem.undisturbed_cost + delay);
    let trace = outcome.trace.into_iter().map(|(seconds, best, bound)| (seconds, cost(best), cost(bound))).collect();
    Ok(Solution { status, schedule, timeline, lower_bound, seconds, work: problem.meter.counters.work(), trace })
}
