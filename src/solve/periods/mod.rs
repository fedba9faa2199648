//! The algorithms for any number of maintenances. docs/maintenances.md has the model.
//!
//! An earlier end of a maintenance never hurts, and without [`breaks`] each period runs in WSPT order. So a schedule is
//! an [`Assignment`] of jobs to periods. Costs here are whole costs, and not delays as in the algorithms for one
//! maintenance.

pub(super) mod bound;
pub(super) mod breaks;
pub(super) mod cut;
pub(super) mod dp;
pub(super) mod exact;
pub(super) mod exchange;
pub(super) mod fit;
mod problem;
mod rate_bound;
mod standing;
mod working_time;

pub(super) use problem::{Assignment, Period, Problem};

use super::meter::Stop;
use super::options::Options;
use super::outcome::Finding;
use super::solution::{SolveError, Status};
use crate::model::{CheckError, Cost, Instance, Schedule, Sequence};
use crate::proof_checker::input::{BreakProof, Proof};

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
    let lower_bound = Cost(lower_bound.unwrap_or_else(|| breaks::segments::quick_bound(&problem)));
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
pub(crate) struct Attempt<Proof> {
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
) -> Result<Attempt<Proof>, SolveError> {
    let problem = Problem::new(instance, options);
    let attempt = exact::prove(&problem, options, assignment_of(&problem, known.sequence())?, wanted.0);
    problem.check_durations()?;
    Ok(attempt)
}

/// The same for an instance with breaks and no maintenance.
pub(crate) fn prove_with_breaks(
    instance: &Instance,
    known: &Schedule,
    wanted: Cost,
    options: &Options,
) -> Result<Attempt<BreakProof>, SolveError> {
    let problem = Problem::new(instance, options);
    Ok(breaks::exact::prove(&problem, options, assignment_of(&problem, known.sequence())?, wanted.0))
}

/// Each job has the period that it gets in the order of the list.
fn given_order(problem: &Problem) -> Option<Assignment> {
    assignment_of(problem, &Sequence::in_given_order(problem.instance).ok()?).ok()
}

/// Without breaks, each period gets the WSPT order, which costs no more.
fn assignment_of(problem: &Problem, sequence: &Sequence) -> Result<Assignment, SolveError> {
    let (jobs, instance) = (&problem.jobs, problem.instance);
    let mut period_and_place = vec![(0, 0); instance.jobs().len()];
    for (period, indices) in sequence.periods().enumerate() {
        for (place, &index) in indices.iter().enumerate() {
            period_and_place[index] = (period as u32, place);
        }
    }
    let period_of = (0..jobs.len()).map(|j| period_and_place[jobs.label(j)].0).collect();
    let assignment = if instance.has_breaks() {
        let mut order = Vec::from_iter(0..jobs.len() as u32);
        order.sort_by_key(|&j| period_and_place[jobs.label(j as usize)]);
        problem.evaluate_in_order(order, period_of)
    } else {
        problem.evaluate(period_of)
    };
    assignment.ok_or_else(|| SolveError::Rejected("it is for another instance".to_owned()))
}
