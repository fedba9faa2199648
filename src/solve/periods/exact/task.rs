//! What a search is asked to do.

use super::branching::{Aim, Facts};
use super::network::Network;
use crate::solve::periods::Problem;

pub(super) struct Task<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) facts: &'a Facts,
    pub(super) network: &'a Network,
    pub(super) aim: Aim,
    /// It looks for schedules that cost fewer units than this.
    pub(super) limit: f64,
    /// How far the limit is above the bound for the whole problem.
    pub(super) gap: f64,
    /// The most states in a layer.
    pub(super) width: usize,
    /// The memory of the networks and the tables.
    pub(super) kept_bytes: usize,
    /// Whether it may look for new multipliers on the way.
    pub(super) may_renew: bool,
    pub(super) parallel: bool,
}
