//! The jobs and the maintenance.

use super::duration::{DurationError, DurationFn};
use super::number::Amount;
use super::rising::validate;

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

/// Jobs, and a maintenance that starts at a time t from S to S′ and lasts f(load before it, t).
#[derive(Clone, Debug)]
pub struct Instance {
    jobs: Vec<Job>,
    start: Amount,
    latest_start: Amount,
    duration: DurationFn,
    duration_is_verified: bool,
    /// Every load is a multiple of this.
    pub(crate) load_step: Amount,
    /// Every sum of weights is a multiple of this.
    pub(crate) weight_step: Amount,
}

/// Why jobs and a maintenance do not make an instance.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum InstanceError {
    #[error("there are more jobs than the limit of {MAX_JOBS}")]
    TooManyJobs,
    #[error("the {0} add up to more than the limit of 10^12; use a larger unit")]
    TotalTooLarge(&'static str),
    #[error(transparent)]
    Duration(#[from] DurationError),
    #[error("the window ends before it begins: the latest start, {latest_start}, is before the start, {start}")]
    Window { start: Amount, latest_start: Amount },
}

impl Instance {
    /// A maintenance with a fixed start. Checks the limits, and that `duration` is a non-negative number that never
    /// falls from load 0 to `start`.
    pub fn new(jobs: Vec<Job>, start: impl Into<Amount>, duration: DurationFn) -> Result<Self, InstanceError> {
        let start = start.into();
        Self::with_window(jobs, start, start, duration)
    }

    /// A maintenance that may start at any time from `start` to `latest_start`. `duration` must fall neither in the
    /// load, from 0 to `latest_start`, nor in the start.
    pub fn with_window(
        jobs: Vec<Job>,
        start: impl Into<Amount>,
        latest_start: impl Into<Amount>,
        duration: DurationFn,
    ) -> Result<Self, InstanceError> {
        Self::checked_until(jobs, [start.into(), latest_start.into()], duration, &|| false)
    }

    /// The check of f ends early once `must_stop` says so, and f then counts as sampled.
    pub(crate) fn checked_until(
        jobs: Vec<Job>,
        [start, latest_start]: [Amount; 2],
        duration: DurationFn,
        must_stop: &dyn Fn() -> bool,
    ) -> Result<Self, InstanceError> {
        if jobs.len() > MAX_JOBS {
            return Err(InstanceError::TooManyJobs);
        } else if latest_start < start {
            return Err(InstanceError::Window { start, latest_start });
        }
        let load_step = common_step(jobs.iter().map(|job| job.p), "processing times")?;
        let weight_step = common_step(jobs.iter().map(|job| job.w), "weights")?;
        let duration_is_verified = validate(&duration, load_step, [start, latest_start], must_stop)?;
        Ok(Self { jobs, start, latest_start, duration, duration_is_verified, load_step, weight_step })
    }

    /// The jobs. A schedule names them by their index here.
    pub fn jobs(&self) -> &[Job] {
        &self.jobs
    }

    /// The earliest start S of the maintenance.
    pub fn start(&self) -> Amount {
        self.start
    }

    /// Its latest start S′, which is S unless it has a window.
    pub fn latest_start(&self) -> Amount {
        self.latest_start
    }

    /// S′, if that is later than S.
    #[cfg(feature = "cli")]
    pub(crate) fn window_end(&self) -> Option<Amount> {
        (self.latest_start > self.start).then_some(self.latest_start)
    }

    /// The arguments of f after `load`. Starting later than needed never helps.
    pub(crate) fn arguments_after(&self, load: Amount) -> [Amount; 2] {
        [load, load.max(self.start)]
    }

    /// The duration function f.
    pub fn duration(&self) -> &DurationFn {
        &self.duration
    }

    /// Whether f is known never to fall. If not, it held at about a million sampled points and proofs assume the rest.
    pub fn duration_is_verified(&self) -> bool {
        self.duration_is_verified
    }
}

/// The greatest common divisor of values whose total is within the limit.
fn common_step(values: impl Iterator<Item = Amount>, what: &'static str) -> Result<Amount, InstanceError> {
    let (total, step) =
        values.fold((0_i128, Amount::ZERO), |(total, step), value| (total + i128::from(value.0), step.gcd(value)));
    if total > i128::from(Amount::MAX.0) {
        return Err(InstanceError::TotalTooLarge(what));
    }
    Ok(if step == Amount::ZERO { Amount::ONE } else { step })
}
