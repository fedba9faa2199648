//! The jobs and the maintenance.

use super::duration::{DurationError, DurationFn};
use super::maintenance::Maintenance;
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
    maintenance: Maintenance,
    duration_is_verified: bool,
    /// Every load is a multiple of this.
    pub(crate) load_step: Amount,
    /// Every sum of weights is a multiple of this.
    pub(crate) weight_step: Amount,
}

/// What decides whether an algorithm applies to an instance, and what the algorithm guarantees there. An experiment
/// knows the outline of each instance without building the instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Outline {
    /// The number of jobs.
    pub(crate) n: usize,
    /// The number of maintenances.
    pub(crate) maintenances: usize,
}

impl Outline {
    pub(crate) fn with_one_maintenance(n: usize) -> Self {
        Self { n, maintenances: 1 }
    }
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
    /// decreases from load 0 to `start`.
    pub fn new(jobs: Vec<Job>, start: impl Into<Amount>, duration: DurationFn) -> Result<Self, InstanceError> {
        let start = start.into();
        Self::with_window(jobs, start, start, duration)
    }

    /// A maintenance that may start at any time from `start` to `latest_start`. `duration` must decrease neither with
    /// the load, from 0 to `latest_start`, nor with the start.
    pub fn with_window(
        jobs: Vec<Job>,
        start: impl Into<Amount>,
        latest_start: impl Into<Amount>,
        duration: DurationFn,
    ) -> Result<Self, InstanceError> {
        let maintenance = Maintenance { start: start.into(), latest_start: latest_start.into(), duration };
        Self::checked_until(jobs, maintenance, &|| false)
    }

    /// The check of f ends early once `must_stop` says so, and f then counts as sampled.
    pub(crate) fn checked_until(
        jobs: Vec<Job>,
        maintenance: Maintenance,
        must_stop: &dyn Fn() -> bool,
    ) -> Result<Self, InstanceError> {
        if jobs.len() > MAX_JOBS {
            return Err(InstanceError::TooManyJobs);
        }
        let Maintenance { start, latest_start, .. } = maintenance;
        if latest_start < start {
            return Err(InstanceError::Window { start, latest_start });
        }
        let load_step = common_step(jobs.iter().map(|job| job.p), "processing times")?;
        let weight_step = common_step(jobs.iter().map(|job| job.w), "weights")?;
        let duration_is_verified = validate(&maintenance, load_step, must_stop)?;
        Ok(Self { jobs, maintenance, duration_is_verified, load_step, weight_step })
    }

    /// The jobs. A schedule names them by their index here.
    pub fn jobs(&self) -> &[Job] {
        &self.jobs
    }

    /// The earliest start S of the maintenance.
    pub fn start(&self) -> Amount {
        self.maintenance.start
    }

    /// Its latest start S′, which is S unless it has a window.
    pub fn latest_start(&self) -> Amount {
        self.maintenance.latest_start
    }

    pub(crate) fn maintenance(&self) -> &Maintenance {
        &self.maintenance
    }

    pub(crate) fn outline(&self) -> Outline {
        Outline::with_one_maintenance(self.jobs.len())
    }

    /// The duration function f.
    pub fn duration(&self) -> &DurationFn {
        &self.maintenance.duration
    }

    /// Whether it is proved that f never decreases. If not, f was checked at about a million sampled points, and every
    /// proof of optimality assumes that f does not decrease between them.
    pub fn duration_is_verified(&self) -> bool {
        self.duration_is_verified
    }
}

/// The greatest common divisor of values whose total is within the limit.
fn common_step(values: impl Iterator<Item = Amount>, what: &'static str) -> Result<Amount, InstanceError> {
    let mut total = 0_i128;
    let mut step = Amount::ZERO;
    for value in values {
        total += i128::from(value.0);
        step = step.gcd(value);
    }
    if total > i128::from(Amount::MAX.0) {
        return Err(InstanceError::TotalTooLarge(what));
    }
    Ok(if step == Amount::ZERO { Amount::ONE } else { step })
}
