//! What an algorithm hands back.

use super::meter::Stop;
use super::problem::Candidate;

/// Costs are delays: the excess over the cost without any maintenance.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) best: Option<Candidate>,
    pub(super) lower_bound: Option<i128>,
    pub(super) stop: Option<Stop>,
}
