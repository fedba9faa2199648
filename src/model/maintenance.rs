//! A maintenance: when it may start, and how long it lasts.

use super::duration::DurationFn;
use super::number::Amount;

/// A maintenance that starts at a time t from S to S′, and lasts f(load before it, t).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Maintenance {
    /// S.
    pub start: Amount,
    /// S′, which equals S if the start is fixed.
    pub latest_start: Amount,
    /// f.
    pub duration: DurationFn,
}

impl Maintenance {
    /// A maintenance with a fixed start.
    pub fn new(start: impl Into<Amount>, duration: DurationFn) -> Self {
        let start = start.into();
        Self { start, latest_start: start, duration }
    }

    /// A maintenance that may start at any time from `start` to `latest_start`.
    pub fn with_window(start: impl Into<Amount>, latest_start: impl Into<Amount>, duration: DurationFn) -> Self {
        Self { start: start.into(), latest_start: latest_start.into(), duration }
    }

    /// S′, if the maintenance has a window and not a fixed start.
    #[cfg(feature = "cli")]
    pub(crate) fn window_end(&self) -> Option<Amount> {
        (self.latest_start > self.start).then_some(self.latest_start)
    }
}

/// A maintenance as it takes place in one schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScheduledMaintenance {
    /// The work done since the maintenance before.
    pub load: Amount,
    /// When the maintenance begins.
    pub start: Amount,
    /// How long the maintenance lasts, without the breaks in which it pauses.
    pub duration: Amount,
    pub(crate) end: Amount,
    /// The working time between the last job and the maintenance.
    pub(crate) idle_time: Amount,
}

impl ScheduledMaintenance {
    /// When work resumes.
    pub fn end(self) -> Amount {
        self.end
    }
}
