//! The clock of the checker.

use super::calendar::{Calendar, LATEST_PERIOD_START, MAX_PERIODS, Recurrence};
use super::duration::DurationError;
use super::maintenance::{Maintenance, ScheduledMaintenance};
use super::number::Amount;

/// Why a sequence is not feasible.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum CheckError {
    #[error("there is no job at index {0}")]
    UnknownJob(usize),
    #[error("the job at index {0} runs twice")]
    Repeated(usize),
    #[error("the job at index {0} never runs")]
    Missing(usize),
    #[error(transparent)]
    Duration(#[from] DurationError),
    /// Periods are numbered from 1.
    #[error("the jobs of period {period} end at {end}, but its maintenance starts at {start} at the latest")]
    Overrun { period: usize, end: Amount, start: Amount },
    #[error("the schedule has jobs after period {0}, which is the last one")]
    NoSuchPeriod(usize),
    #[error("the schedule exceeds the limit of {MAX_PERIODS} periods, or has a period that begins after 3 × 10^12")]
    TooLong,
}

/// The machine with its clock, as it goes through a calendar.
#[derive(Clone, Copy)]
pub(crate) struct Machine<'a> {
    calendar: &'a Calendar,
    maintenances_done: usize,
    now: i64,
    period_began: i64,
    /// The time from which the window of the next maintenance counts.
    origin: i64,
}

impl<'a> Machine<'a> {
    pub(crate) fn new(calendar: &'a Calendar) -> Self {
        Self { calendar, maintenances_done: 0, now: 0, period_began: 0, origin: 0 }
    }

    pub(crate) fn now(&self) -> Amount {
        Amount(self.now)
    }

    fn next_maintenance(&self) -> Option<&'a Maintenance> {
        let list = &self.calendar.list;
        match self.calendar.recurrence {
            Recurrence::Once => list.get(self.maintenances_done),
            Recurrence::Every(_) | Recurrence::Repeat => Some(&list[self.maintenances_done % list.len()]),
        }
    }

    /// The time by which the jobs of this period must end. There is none after the last maintenance.
    pub(crate) fn deadline(&self) -> Option<Amount> {
        Some(Amount(self.origin + self.next_maintenance()?.latest_start.0))
    }

    pub(crate) fn work(&mut self, time: Amount) {
        self.now += time.0;
    }

    /// Does the next maintenance, which ends the period.
    pub(crate) fn maintain(&mut self) -> Result<ScheduledMaintenance, CheckError> {
        let maintenance = self.next_maintenance().ok_or(CheckError::NoSuchPeriod(self.maintenances_done + 1))?;
        let load = Amount(self.now - self.period_began);
        if self.now < self.origin + maintenance.start.0 {
            self.now = self.origin + maintenance.start.0;
        }
        let start = Amount(self.now);
        // A maintenance begins after its window only if the one before it has overrun.
        let t = Amount(self.now - self.origin).min(maintenance.latest_start);
        let duration = maintenance.duration.at_with_start(load, t)?;

        self.now += duration.0;
        self.period_began = self.now;
        self.maintenances_done += 1;
        if self.maintenances_done >= MAX_PERIODS || self.now > LATEST_PERIOD_START {
            return Err(CheckError::TooLong);
        }
        match self.calendar.recurrence {
            Recurrence::Every(shift) if self.maintenances_done.is_multiple_of(self.calendar.list.len()) => {
                self.origin += shift.0;
            }
            Recurrence::Repeat => self.origin = self.now,
            _ => {}
        }
        Ok(ScheduledMaintenance { load, start, duration })
    }
}
