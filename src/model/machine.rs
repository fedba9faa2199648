//! The clock of the checker.

use super::calendar::{Calendar, LATEST_PERIOD_START, MAX_PERIODS, Recurrence};
use super::duration::DurationError;
use super::maintenance::{Maintenance, ScheduledMaintenance};
use super::number::Amount;
use super::timer::Timer;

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
    #[error(
        "the schedule exceeds the limit of {MAX_PERIODS} periods or breaks, or has a period that begins after 3 × 10^12"
    )]
    TooLong,
}

/// The machine with its clock, as it goes through a calendar.
#[derive(Clone, Copy)]
pub(crate) struct Machine<'a> {
    calendar: &'a Calendar,
    maintenances_done: usize,
    timer: Timer<'a>,
    /// The timer when the period began.
    period_began: Timer<'a>,
    /// The work since the last maintenance.
    load: i64,
    /// The time from which the window of the next maintenance counts. With `repeat`, this is a working time.
    origin: i64,
}

impl<'a> Machine<'a> {
    pub(crate) fn new(calendar: &'a Calendar) -> Self {
        let (timer, load) = (Timer::new(&calendar.breaks), calendar.worked.0);
        let origin = if calendar.recurrence == Recurrence::Repeat { -load } else { 0 };
        Self { calendar, maintenances_done: 0, timer, period_began: timer, load, origin }
    }

    pub(crate) fn now(&self) -> Amount {
        self.timer.clock
    }

    pub(crate) fn timer(&self) -> Timer<'a> {
        self.timer
    }

    fn repeats(&self) -> bool {
        self.calendar.recurrence == Recurrence::Repeat
    }

    /// The time as the window of the next maintenance counts it.
    fn since_origin(&self) -> i64 {
        let now = if self.repeats() { self.timer.working_time } else { self.timer.clock };
        now.0 - self.origin
    }

    fn next_maintenance(&self) -> Option<&'a Maintenance> {
        let list = &self.calendar.maintenances;
        match self.calendar.recurrence {
            Recurrence::Once => list.get(self.maintenances_done),
            Recurrence::Every(_) | Recurrence::Repeat => Some(&list[self.maintenances_done % list.len()]),
        }
    }

    /// The time on the clock by which the jobs of this period must end. There is none after the last maintenance.
    pub(crate) fn deadline(&self) -> Option<Amount> {
        let deadline = self.origin + self.next_maintenance()?.latest_start.0;
        if !self.repeats() {
            return Some(Amount(deadline));
        }
        let mut timer = self.period_began;
        timer.run(Amount((deadline - timer.working_time.0).max(0)));
        Some(timer.clock)
    }

    /// Whether the period has room for so much more work. A job without time can always run at time 0.
    pub(crate) fn has_room_for(&self, time: Amount) -> bool {
        let mut later = *self;
        later.work(time);
        later.now() == Amount::ZERO
            || self.next_maintenance().is_none_or(|it| later.since_origin() <= it.latest_start.0)
    }

    pub(crate) fn work(&mut self, time: Amount) {
        self.timer.run(time);
        self.load += time.0;
    }

    pub(super) fn check_limits(&self) -> Result<(), CheckError> {
        let begins_too_late = self.period_began.clock.0 > LATEST_PERIOD_START;
        if self.maintenances_done >= MAX_PERIODS || begins_too_late || self.timer.is_beyond_the_limits {
            return Err(CheckError::TooLong);
        }
        Ok(())
    }

    /// Does the next maintenance, which ends the period.
    pub(crate) fn maintain(&mut self) -> Result<ScheduledMaintenance, CheckError> {
        let maintenance = self.next_maintenance().ok_or(CheckError::NoSuchPeriod(self.maintenances_done + 1))?;
        let (load, free) = (Amount(self.load), self.timer.working_time);
        if self.repeats() {
            self.timer.run(Amount((maintenance.start.0 - self.since_origin()).max(0)));
        } else {
            self.timer.wait_until(Amount(self.origin + maintenance.start.0));
        }
        let idle_time = Amount(self.timer.working_time.0 - free.0);
        // A maintenance begins after its window only if it is overdue, or if the one before it has overrun.
        let t = Amount(self.since_origin()).clamp(maintenance.start, maintenance.latest_start);
        let duration = maintenance.duration.at_with_start(load, t)?;
        let start = self.timer.run(duration);

        (self.period_began, self.load) = (self.timer, 0);
        self.maintenances_done += 1;
        self.check_limits()?;
        match self.calendar.recurrence {
            Recurrence::Every(shift) if self.maintenances_done.is_multiple_of(self.calendar.maintenances.len()) => {
                self.origin += shift.0;
            }
            Recurrence::Repeat => self.origin = self.timer.working_time.0,
            _ => {}
        }
        Ok(ScheduledMaintenance { load, start, duration, end: self.now(), idle_time })
    }
}
