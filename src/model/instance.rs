//! The jobs and the maintenances.

use super::calendar::{Calendar, Recurrence};
use super::duration::DurationFn;
use super::job::{Job, MAX_JOBS};
use super::maintenance::Maintenance;
use super::number::Amount;
use super::rising::validate;
use super::validity::InstanceError;

/// Jobs, and one or more maintenances. Each starts at a time t from S to S′, and lasts f(load before it, t).
#[derive(Clone, Debug)]
pub struct Instance {
    jobs: Vec<Job>,
    calendar: Calendar,
    /// For each maintenance of the list, the largest load that can come before it.
    capacities: Vec<Amount>,
    duration_is_verified: bool,
    duration_is_trusted: bool,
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
    pub(crate) has_several_maintenances: bool,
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
        Self::with_calendar(jobs, vec![Maintenance::with_window(start, latest_start, duration)], Recurrence::Once)
    }

    /// A list of `maintenances` in the order of their windows, which may recur. The load of each is the work done since
    /// the maintenance before it. If they recur, every job must fit into one of the recurring periods.
    pub fn with_calendar(
        jobs: Vec<Job>,
        maintenances: Vec<Maintenance>,
        recurrence: Recurrence,
    ) -> Result<Self, InstanceError> {
        Self::checked_until(jobs, Calendar { list: maintenances, recurrence }, &|| false)
    }

    /// The check of f ends early once `must_stop` says so, and f then counts as sampled.
    pub(crate) fn checked_until(
        jobs: Vec<Job>,
        calendar: Calendar,
        must_stop: &dyn Fn() -> bool,
    ) -> Result<Self, InstanceError> {
        if jobs.len() > MAX_JOBS {
            return Err(InstanceError::TooManyJobs);
        }
        calendar.check_windows()?;
        let load_step = common_step(jobs.iter().map(|job| job.p), "processing times")?;
        let weight_step = common_step(jobs.iter().map(|job| job.w), "weights")?;

        let capacities = calendar.capacities()?;
        let (mut duration_is_verified, mut duration_is_trusted) = (true, true);
        for (place, (maintenance, &capacity)) in calendar.list.iter().zip(&capacities.by_maintenance).enumerate() {
            let is_verified = validate(maintenance, capacity, load_step, must_stop)
                .map_err(|error| calendar.about(place, error.into()))?;
            duration_is_verified &= is_verified;
            duration_is_trusted &= is_verified || maintenance.duration.is_vouched_for();
        }
        if calendar.has_several_maintenances() {
            capacities.check_jobs(&jobs)?;
            // This shows that some schedule keeps within the limits on periods and time.
            calendar.cut_in_given_order(&jobs).map_err(InstanceError::of_stop)?;
        }
        let capacities = capacities.by_maintenance;
        Ok(Self { jobs, calendar, capacities, duration_is_verified, duration_is_trusted, load_step, weight_step })
    }

    /// The jobs. A schedule names them by their index here.
    pub fn jobs(&self) -> &[Job] {
        &self.jobs
    }

    /// The list of maintenances, which has at least one.
    pub fn maintenances(&self) -> &[Maintenance] {
        &self.calendar.list
    }

    /// How that list recurs.
    pub fn recurrence(&self) -> Recurrence {
        self.calendar.recurrence
    }

    /// Whether the list has more than one maintenance, or recurs.
    pub fn has_several_maintenances(&self) -> bool {
        self.calendar.has_several_maintenances()
    }

    /// For each maintenance of the list, the largest load that can come before it. f is checked up to that load.
    pub fn capacities(&self) -> &[Amount] {
        &self.capacities
    }

    /// The earliest start S of the first maintenance.
    pub fn start(&self) -> Amount {
        self.first_maintenance().start
    }

    /// Its latest start S′, which is S unless it has a window.
    pub fn latest_start(&self) -> Amount {
        self.first_maintenance().latest_start
    }

    /// Its duration function f.
    pub fn duration(&self) -> &DurationFn {
        &self.first_maintenance().duration
    }

    pub(crate) fn first_maintenance(&self) -> &Maintenance {
        &self.calendar.list[0]
    }

    pub(crate) fn calendar(&self) -> &Calendar {
        &self.calendar
    }

    #[cfg(feature = "cli")]
    pub(crate) fn outline(&self) -> Outline {
        Outline { n: self.jobs.len(), has_several_maintenances: self.has_several_maintenances() }
    }

    /// Whether it is proved that f never decreases. If not, f was only *sampled*: it was checked at about a million
    /// points, and may decrease between them.
    pub fn duration_is_verified(&self) -> bool {
        self.duration_is_verified
    }

    /// Whether the f of each maintenance is proved never to decrease, or is
    /// [vouched for](DurationFn::assume_never_decreases). If not, no solve is optimal and no guarantee holds. The lower
    /// bound of a solve is then the least cost of the jobs without any maintenance.
    pub fn duration_is_trusted(&self) -> bool {
        self.duration_is_trusted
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
