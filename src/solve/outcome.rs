//! What an algorithm hands back.

use super::meter::Stop;
use super::problem::Candidate;
use super::solution::Status;

/// Costs are delays: the excess over the cost without any maintenance.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) best: Option<Candidate>,
    pub(super) lower_bound: Option<i128>,
    pub(super) stop: Option<Stop>,
    /// From an anytime algorithm: the seconds, the best delay and the bound, as they changed.
    pub(super) trace: Vec<(f64, i128, i128)>,
}

impl Outcome {
    /// A schedule whose cost equals the bound is optimal, even if a limit ended the solve.
    pub(super) fn status(&self) -> Status {
        if self.best.as_ref().is_some_and(|best| Some(best.delay) == self.lower_bound) {
            return Status::Optimal;
        }
        match self.stop {
            Some(Stop::Time) => Status::Timeout,
            Some(Stop::Memory) => Status::OutOfMemory,
            None => Status::Feasible,
        }
    }
}
