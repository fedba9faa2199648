//! The algorithms that must choose the order of the jobs too, because there are breaks. docs/exact-breaks.md has the
//! method and its proofs.
//!
//! They run one job after another, from one [`moment`] to the next. Their bounds come from the [`segments`], in which
//! the maintenances are breaks too.

pub(in crate::solve) mod cut;
pub(in crate::solve) mod exact;
pub(in crate::solve) mod exchange;
mod moment;
pub(super) mod segments;
