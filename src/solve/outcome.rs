//! What an algorithm hands back.

use super::meter::Stop;
use super::problem::Candidate;

/// Costs are delays: the excess over the cost without any maintenance.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) best: Option<Candidate>,
    pub(super) lower_bound: Option<i128>,
    pub(super) stop: Option<Stop>,
    /// From an anytime algorithm: the seconds, the best delay and the bound, as they changed.
    pub(super) trace: Vec<(f64, i128, i128)>,
}
