//! A job.

use super::number::Amount;

/// The most jobs in one instance.
pub const MAX_JOBS: usize = 50_000_000;

/// A job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Job {
    /// The processing time.
    pub p: Amount,
    /// The weight.
    pub w: Amount,
}

impl Job {
    /// A job with processing time `p` and weight `w`.
    pub fn new(p: impl Into<Amount>, w: impl Into<Amount>) -> Self {
        Self { p: p.into(), w: w.into() }
    }
}
