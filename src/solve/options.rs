//! The choice of algorithm and its settings.

use std::time::Duration;

use super::SolveError;

/// An algorithm. Below, n is the number of jobs and S is counted in steps of the common divisor of the times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// The paper's H1: a minimum knapsack for each interval of loads.
    H1,
    /// The paper's H2, an FPTAS: a fixed-duration problem for each interval of loads.
    H2,
    /// The plain dynamic program, O(nS²).
    Dp,
    /// A bounded dynamic program over a core of jobs. The fastest exact method, and anytime.
    Exact,
    /// A mixed-integer program. It needs the `milp` feature.
    Milp,
    /// The best prefix of the WSPT order.
    Wspt,
}

impl Algorithm {
    /// Every algorithm.
    pub const ALL: &[Self] = &[Self::H1, Self::H2, Self::Dp, Self::Exact, Self::Milp, Self::Wspt];

    /// The name used on the command line and in configs.
    pub fn name(self) -> &'static str {
        match self {
            Self::H1 => "h1",
            Self::H2 => "h2",
            Self::Dp => "dp",
            Self::Exact => "exact",
            Self::Milp => "milp",
            Self::Wspt => "wspt",
        }
    }

    /// The proven bound on cost / optimum for a run that finishes, if there is one.
    pub fn guarantee(self, options: &Options) -> Option<f64> {
        match self {
            Self::H1 => Some(((3.0 + options.epsilon) / 2.0).max(1.0 + options.epsilon)),
            Self::H2 => Some(1.0 + options.epsilon),
            Self::Dp => Some(1.0),
            Self::Exact => Some(1.0 + options.gap),
            Self::Milp | Self::Wspt => None,
        }
    }

    /// The name of the solver behind [`Algorithm::Milp`] in this build.
    pub fn backend(self) -> Option<&'static str> {
        (self == Self::Milp).then_some(if cfg!(feature = "highs") { "highs" } else { "microlp" })
    }
}

/// How H1 and H2 cut the loads into intervals. Both have the same guarantees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Grid {
    /// Geometric steps in the duration f, as in the paper.
    #[default]
    Paper,
    /// Geometric steps in the end of the maintenance, S + f: fewer intervals.
    Coarse,
}

/// Settings for [`solve`](super::solve). Start from `Options::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// ε of H1 and H2, from 10⁻⁶ to 1000. Default 0.1.
    pub epsilon: f64,
    /// The intervals of H1 and H2.
    pub grid: Grid,
    /// `Exact` stops once cost ≤ (1 + gap) × its lower bound. Default 0.
    pub gap: f64,
    /// When to stop with the best schedule so far. Default none.
    pub time_limit: Option<Duration>,
    /// The bytes that an algorithm's states may take. Default 2 GiB.
    pub memory_limit: usize,
    /// Whether large solves use rayon's thread pool. The answer is the same either way. Default true.
    pub parallel: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { epsilon: 0.1, grid: Grid::Paper, gap: 0.0, time_limit: None, memory_limit: 2 << 30, parallel: true }
    }
}

impl Options {
    pub(crate) fn validate(&self) -> Result<(), SolveError> {
        if !(1e-6..=1e3).contains(&self.epsilon) {
            return Err(SolveError::Option(format!("epsilon must be from 0.000001 to 1000, not {}", self.epsilon)));
        }
        if !(0.0..=1e3).contains(&self.gap) {
            return Err(SolveError::Option(format!("gap must be from 0 to 1000, not {}", self.gap)));
        }
        Ok(())
    }
}
