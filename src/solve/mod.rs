//! The algorithms, behind [`solve`]. Nothing here reads a file or prints.

mod dp;
mod exact;
mod fixed_hole;
mod grid;
mod h1;
mod h2;
mod ladder;
#[cfg(feature = "cli")]
mod landscape;
mod meter;
#[cfg(feature = "milp")]
pub(crate) mod milp;
mod min_knapsack;
mod options;
mod problem;
mod scheme;
mod solution;
mod trail;
mod wspt;

use std::time::Instant;

#[cfg(feature = "cli")]
pub(crate) use landscape::Landscape;
pub use options::{Algorithm, Grid, Options};
pub use solution::{Solution, SolveError, Status, Work};

use crate::model::{Cost, Instance, check};
use meter::Stop;
use problem::{Candidate, Problem};

/// What an algorithm hands back. Costs are delays: the excess over the cost without any maintenance.
#[derive(Default)]
struct Outcome {
    best: Option<Candidate>,
    lower_bound: Option<i128>,
    stop: Option<Stop>,
}

/// Runs `algorithm`, then has the independent checker cost its schedule again.
pub fn solve(instance: &Instance, algorithm: Algorithm, options: &Options) -> Result<Solution, SolveError> {
    options.validate()?;
    let began = Instant::now();
    let problem = Problem::new(instance, options);
    let outcome = match algorithm {
        Algorithm::H1 => h1::solve(&problem, options),
        Algorithm::H2 => h2::solve(&problem, options),
        Algorithm::Dp => dp::solve(&problem),
        Algorithm::Exact => exact::solve(&problem, options),
        Algorithm::Wspt => wspt::solve(&problem),
        #[cfg(feature = "milp")]
        Algorithm::Milp => milp::solve(&problem).map_err(SolveError::Backend)?,
        #[cfg(not(feature = "milp"))]
        Algorithm::Milp => return Err(SolveError::Backend("this build lacks the `milp` feature".to_owned())),
    };
    let schedule = outcome.best.as_ref().map(|best| problem.schedule(&best.split));
    let lower_bound = Cost(problem.undisturbed_cost + outcome.lower_bound.unwrap_or_else(|| problem.overall_bound()));
    let seconds = began.elapsed().as_secs_f64();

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
    Ok(Solution { status, schedule, timeline, lower_bound, seconds, work: problem.meter.work() })
}
