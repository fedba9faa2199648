//! What a solve returns.

use super::work::Work;
use crate::model::{Cost, DurationError, Period, Schedule};

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The schedule is proved optimal. This needs an f that is [trusted](crate::Instance::duration_is_trusted).
    Optimal,
    /// The algorithm finished without a proof.
    Feasible,
    /// The time limit came first.
    Timeout,
    /// The memory limit came first.
    OutOfMemory,
}

impl Status {
    #[cfg(feature = "cli")]
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Timeout => "timeout",
            Self::OutOfMemory => "out_of_memory",
        }
    }
}

/// A checked result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// How the solve ended.
    pub status: Status,
    /// The best schedule. `Dp` and `Milp` may have none when they stop at a limit.
    pub schedule: Option<Schedule>,
    /// No schedule costs less than this.
    pub lower_bound: Cost,
    /// The time spent solving, with the WSPT sort and without the check.
    pub seconds: f64,
    /// The work done.
    pub work: Work,
    /// From an anytime algorithm: the seconds, the best cost and the lower bound, as they changed.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only experiments keep traces"))]
    pub(crate) trace: Vec<(f64, Cost, Cost)>,
}

impl Solution {
    /// The total weighted completion time of the schedule.
    pub fn objective(&self) -> Option<Cost> {
        self.schedule.as_ref().map(Schedule::cost)
    }

    /// The schedule as periods with their times, if there is a schedule.
    pub fn periods(&self) -> Option<Vec<Period<'_>>> {
        Some(self.schedule.as_ref()?.periods().collect())
    }
}

/// Why a solve gave no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// An option is out of its range.
    #[error("{0}")]
    Option(String),
    /// f proved invalid at a load that the first check had not sampled.
    #[error(transparent)]
    Duration(#[from] DurationError),
    /// The MILP solver failed.
    #[error("the MILP back end failed: {0}")]
    Backend(String),
    /// The checker disagrees with the algorithm, which is a bug.
    #[error("the checker rejected the schedule: {0}")]
    Rejected(String),
    /// The algorithm cannot solve this instance.
    #[error("{0}")]
    NotApplicable(String),
}
