//! The options of a solve.

use std::fmt;
use std::ops::RangeInclusive;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use super::solution::SolveError;
use crate::model::Cost;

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

/// How H2 schedules around the hole of each interval. Both have the same guarantee.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Subroutine {
    /// Our own, which keeps a state only if it is much cheaper than those with less load: O(n²/ε) states.
    #[default]
    Dominance,
    /// A reconstruction of the one that the paper cites, not checked against its text: O(n⁴/ε²) states.
    PrimalDual,
}

/// Options for [`solve`](super::solve). Start from `Options::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// ε of H1 and H2, from 10⁻⁶ to 1000. Default 0.1.
    pub epsilon: f64,
    /// The intervals of H1 and H2.
    pub grid: Grid,
    /// The subroutine of H2.
    pub subroutine: Subroutine,
    /// `Exact` stops once cost ≤ (1 + gap) × its lower bound. Default 0.
    pub gap: f64,
    /// When to stop with the best schedule so far. Default none.
    pub time_limit: Option<Duration>,
    /// The bytes that an algorithm may take, beside the instance, its sorted copy and the schedule. Default 2 GiB.
    pub memory_limit: usize,
    /// Whether large solves use rayon's thread pool. The answer is the same either way. Default true.
    pub parallel: bool,
    pub(crate) interrupt: Option<Interrupt>,
    pub(crate) observer: Option<Observer>,
}

/// A function that is called whenever the time limit is checked. Once it returns true, the solve ends as it would at
/// the time limit.
#[derive(Clone)]
#[cfg_attr(not(feature = "cli"), expect(unreachable_pub, reason = "only experiments and the Python package interrupt"))]
pub struct Interrupt(pub Arc<dyn Fn() -> bool + Send + Sync + RefUnwindSafe>);

impl Interrupt {
    pub(super) fn is_due(&self) -> bool {
        (self.0)()
    }
}

impl fmt::Debug for Interrupt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Interrupt")
    }
}

/// A function that gets the best cost and the lower bound of `exact` with several maintenances, whenever they change.
#[derive(Clone)]
pub(crate) struct Observer(pub(crate) Arc<dyn Fn(Cost, Cost) + Send + Sync + RefUnwindSafe>);

impl fmt::Debug for Observer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Observer")
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            epsilon: 0.1,
            grid: Grid::Paper,
            subroutine: Subroutine::Dominance,
            gap: 0.0,
            time_limit: None,
            memory_limit: 2 << 30,
            parallel: true,
            interrupt: None,
            observer: None,
        }
    }
}

impl Options {
    pub(crate) const EPSILONS: RangeInclusive<f64> = 1e-6..=1e3;
    pub(crate) const GAPS: RangeInclusive<f64> = 0.0..=1e3;

    pub(crate) fn is_interrupted(&self) -> bool {
        self.interrupt.as_ref().is_some_and(Interrupt::is_due)
    }

    pub(crate) fn validate(&self) -> Result<(), SolveError> {
        if !Self::EPSILONS.contains(&self.epsilon) {
            return Err(SolveError::Option(format!("epsilon must be from 0.000001 to 1000, not {}", self.epsilon)));
        }
        if !Self::GAPS.contains(&self.gap) {
            return Err(SolveError::Option(format!("gap must be from 0 to 1000, not {}", self.gap)));
        }
        Ok(())
    }
}
