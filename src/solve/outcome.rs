//! What an algorithm hands back.

use super::meter::Stop;
use super::options::Options;
use super::problem::{Candidate, Problem};
use super::solution::{SolveError, Status};
use super::work::Work;
use crate::model::{Cost, Instance, Sequence};

/// An algorithm for one maintenance.
pub(super) type Solver = fn(&Problem, &Options) -> Result<Outcome, SolveError>;

/// Costs are delays: the excess over the cost without any maintenance.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) best: Option<Candidate>,
    pub(super) lower_bound: Option<i128>,
    pub(super) stop: Option<Stop>,
    /// From an anytime algorithm: the seconds, the best delay and the bound, as they changed.
    pub(super) trace: Vec<(f64, i128, i128)>,
}

/// What any algorithm claims, in the terms of the instance. The checker has not yet seen it.
pub(super) struct Finding {
    pub(super) status: Status,
    pub(super) best: Option<(Sequence, Cost)>,
    pub(super) lower_bound: Cost,
    pub(super) seconds: f64,
    pub(super) work: Work,
    pub(super) trace: Vec<(f64, Cost, Cost)>,
}

impl Finding {
    /// Takes back all that is true only if f never decreases. No f can make a schedule cheaper than `undisturbed_cost`,
    /// the cost of the WSPT order without any maintenance.
    pub(super) fn for_any_duration(mut self, undisturbed_cost: i128) -> Self {
        if self.status == Status::Optimal {
            self.status = Status::Feasible;
        }
        self.lower_bound = Cost(undisturbed_cost);
        self.trace.dedup_by_key(|&mut (_, cost, _)| cost);
        for (_, _, bound) in &mut self.trace {
            *bound = self.lower_bound;
        }
        self
    }
}

impl Status {
    /// A schedule whose cost equals the bound is optimal, even if a limit ended the solve.
    pub(super) fn of(meets_the_bound: bool, stop: Option<Stop>) -> Self {
        match stop {
            _ if meets_the_bound => Self::Optimal,
            Some(Stop::Time) => Self::Timeout,
            Some(Stop::Memory) => Self::OutOfMemory,
            None => Self::Feasible,
        }
    }
}

impl Outcome {
    pub(super) fn status(&self) -> Status {
        Status::of(self.best.as_ref().is_some_and(|best| Some(best.delay) == self.lower_bound), self.stop)
    }
}

pub(super) fn run(instance: &Instance, solver: Solver, options: &Options) -> Result<Finding, SolveError> {
    let problem = Problem::new(instance, options);
    let cost_of = |delay: i128| Cost(problem.undisturbed_cost + delay);

    let outcome = solver(&problem, options)?;
    let best = outcome.best.as_ref().map(|best| (problem.sequence(&best.split), cost_of(best.delay)));
    let lower_bound = cost_of(outcome.lower_bound.unwrap_or_else(|| problem.overall_bound()));
    let seconds = problem.meter.seconds();

    problem.check_evaluated_loads()?;
    let finding = Finding {
        status: outcome.status(),
        best,
        lower_bound,
        seconds,
        work: problem.meter.counters.work(),
        trace: outcome.trace.into_iter().map(|(at, best, bound)| (at, cost_of(best), cost_of(bound))).collect(),
    };
    Ok(if instance.duration_is_trusted() { finding } else { finding.for_any_duration(problem.undisturbed_cost) })
}
