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
use crate::model::{CheckError, Cost, Instance, Schedule};
use crate::proof_checker::input::Proof;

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

/// What has come of a search for a proof.
pub(crate) struct Attempt {
    /// A lower bound with its proof. The bound is below the wanted one if a limit came first.
    pub(crate) proof: Option<(Cost, Proof)>,
    /// The cost of the best schedule that the search has seen.
    pub(crate) least_cost: Cost,
    pub(crate) status: Status,
}

/// Looks for a proof that no schedule costs less than `wanted`. It begins with a `known` schedule.
pub(crate) fn prove(
    instance: &Instance,
    known: &Schedule,
    wanted: Cost,
    options: &Options,
) -> Result<Attempt, SolveError> {
    let problem = Problem::new(instance, options);
    let mut period_of = vec![0; instance.jobs().len()];
    for (period, jobs) in known.sequence().periods().enumerate() {
        jobs.iter().for_each(|&index| period_of[index] = period as u32);
    }
    let known = problem.evaluate((0..problem.jobs.len()).map(|j| period_of[problem.jobs.label(j)]).collect());
    let known = known.ok_or_else(|| SolveError::Rejected("it is for another instance".to_owned()))?;
    let attempt = exact::prove(&problem, options, known, wanted.0);
    problem.check_durations()?;
    Ok(attempt)
}
