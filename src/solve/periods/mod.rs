//! The algorithms for any number of maintenances. docs/maintenances.md has the model.
//!
//! Each period runs in WSPT order, and an earlier end of a maintenance never hurts. So a schedule is an [`Assignment`]
//! of jobs to periods. Costs here are whole costs, and not delays as in the algorithms for one maintenance.

pub(super) mod bound;
pub(super) mod cut;
pub(super) mod dp;
pub(super) mod exact;
pub(super) mod exchange;
pub(super) mod fit;
mod problem;
mod rate_bound;

pub(super) use problem::{Assignment, Period, Problem};

use super::meter::Stop;
use super::options::Options;
use super::outcome::Finding;
use super::solution::{SolveError, Status};
use crate::model::{CheckError, Cost, Instance};

pub(super) type Solver = fn(&Problem, &Options) -> Result<Outcome, SolveError>;

/// What an algorithm hands back.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) best: Option<Assignment>,
    pub(super) lower_bound: Option<i128>,
    pub(super) stop: Option<Stop>,
    /// From an anytime algorithm: the seconds, the best cost and the bound, as they changed.
    pub(super) trace: Vec<(f64, i128, i128)>,
}

impl From<Assignment> for Outcome {
    fn from(best: Assignment) -> Self {
        Self { best: Some(best), ..Self::default() }
    }
}

/// A schedule would exceed the limit on the number of periods, or on time.
#[derive(Clone, Copy, Debug)]
pub(super) struct TooLong;

impl From<TooLong> for SolveError {
    fn from(_: TooLong) -> Self {
        Self::NotApplicable(CheckError::TooLong.to_string())
    }
}

pub(super) fn run(instance: &Instance, solver: Solver, options: &Options) -> Result<Finding, SolveError> {
    let problem = Problem::new(instance, options);
    let outcome = solver(&problem, options);
    // An invalid value of f explains any other failure.
    problem.check_durations()?;
    let Outcome { best, lower_bound, stop, trace } = outcome?;

    let is_proved = best.as_ref().is_some_and(|best| Some(best.cost) == lower_bound);
    let best = best.map(|best| problem.sequence(&best).map(|sequence| (sequence, Cost(best.cost)))).transpose();
    let lower_bound = Cost(lower_bound.unwrap_or_else(|| bound::of_all_jobs(&problem)));
    problem.check_durations()?;
    let finding = Finding {
        status: Status::of(is_proved, stop),
        best: best?,
        lower_bound,
        seconds: problem.meter.seconds(),
        work: problem.meter.counters.work(),
        trace: trace.into_iter().map(|(seconds, best, bound)| (seconds, Cost(best), Cost(bound))).collect(),
    };
    Ok(if instance.duration_is_trusted() { finding } else { finding.for_any_duration(problem.jobs.cost) })
}
