//! A range of loads, and what is known of the cost there.

/// The loads from `from` to `to`.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) from: i64,
    pub(super) to: i64,
    /// When work resumes after `from`.
    pub(super) earliest: i64,
    /// No earlier than work resumes after `to`.
    pub(super) latest: i64,
    /// The least weight after the maintenance.
    pub(super) weight_after: i64,
    pub(super) bound: i128,
}
