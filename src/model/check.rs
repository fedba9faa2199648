//! The checker: it runs a schedule on a clock, job by job, and shares no logic with the solvers.

use super::calendar::{Calendar, LATEST_PERIOD_START, MAX_PERIODS, Recurrence};
use super::duration::DurationError;
use super::instance::Instance;
use super::maintenance::Maintenance;
use super::number::{Amount, Cost};
use super::periods::{ScheduledMaintenance, Timetable};
use super::schedule::Schedule;

/// What a feasible schedule comes to. With several maintenances, the last three fields are about the first one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timeline {
    /// The total weighted completion time.
    pub cost: Cost,
    /// The work done before the maintenance.
    pub load: Amount,
    /// The duration of the maintenance.
    pub duration: Amount,
    /// When the maintenance begins: as soon as its window is open and the jobs before it are done.
    pub start: Amount,
}

/// Why a schedule is not feasible.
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
    #[error("the jobs before the maintenance take {load}, but it starts at {start} at the latest")]
    Overrun { load: Amount, start: Amount },
    #[error(transparent)]
    Duration(#[from] DurationError),
    /// Periods are numbered from 1.
    #[error("the jobs of period {period} end at {end}, but its maintenance starts at {start} at the latest")]
    PeriodOverrun { period: usize, end: Amount, start: Amount },
    #[error("the schedule has jobs after period {0}, which is the last one")]
    NoSuchPeriod(usize),
    #[error("the schedule exceeds the limit of {MAX_PERIODS} periods, or has a period that begins after 3 × 10^12")]
    TooLong,
    #[error("the cuts must not decrease, and must lie within the jobs after the first maintenance")]
    Cuts,
}

/// Checks that `schedule` runs every job once and clears the machine in time, and costs it exactly.
///
/// All of `schedule.after` runs in the second period. For more periods, use [`check_periods`].
pub fn check(instance: &Instance, schedule: &Schedule) -> Result<Timeline, CheckError> {
    Ok(check_periods(instance, schedule, &[])?.timeline())
}

/// [`check`] for any number of periods. Each of `cuts` is the number of jobs in `schedule.after` that come before one
/// further maintenance. [`Schedule::from_periods`] gives both.
pub fn check_periods(instance: &Instance, schedule: &Schedule, cuts: &[usize]) -> Result<Timetable, CheckError> {
    if !cuts.is_sorted() || cuts.last().is_some_and(|&last| last > schedule.after.len()) {
        return Err(CheckError::Cuts);
    }
    // Maintenances after the last job do not count.
    let cuts = &cuts[..cuts.partition_point(|&cut| cut < schedule.after.len())];

    let mut run =
        Run { instance, machine: Machine::new(instance.calendar()), done: vec![false; instance.jobs().len()], cost: 0 };
    let mut maintenances = Vec::with_capacity(cuts.len() + 1);
    for (period, jobs) in schedule.jobs_by_period(cuts).enumerate() {
        if period > 0 {
            maintenances.push(run.machine.maintain()?);
        }
        run.do_jobs(jobs)?;
    }
    if let Some(index) = run.done.iter().position(|&done| !done) {
        return Err(CheckError::Missing(index));
    }

    let ScheduledMaintenance { load, start, duration } = maintenances[0];
    if schedule.after.is_empty() && instance.has_several_maintenances() {
        maintenances.clear();
    }
    let timeline = Timeline { cost: Cost(run.cost), load, duration, start };
    Ok(Timetable { timeline, cuts: cuts.to_vec(), maintenances })
}

struct Run<'a> {
    instance: &'a Instance,
    machine: Machine<'a>,
    done: Vec<bool>,
    cost: i128,
}

impl Run<'_> {
    /// Does the jobs of one period.
    fn do_jobs(&mut self, jobs: &[usize]) -> Result<(), CheckError> {
        for &index in jobs {
            let job = self.instance.jobs().get(index).ok_or(CheckError::UnknownJob(index))?;
            if std::mem::replace(&mut self.done[index], true) {
                return Err(CheckError::Repeated(index));
            }
            self.machine.work(job.p);
            self.cost += i128::from(job.w.0) * i128::from(self.machine.now().0);
        }
        let end = self.machine.now();
        match self.machine.deadline() {
            Some(start) if end > start && !jobs.is_empty() => Err(if self.instance.has_several_maintenances() {
                CheckError::PeriodOverrun { period: self.machine.maintenances_done + 1, end, start }
            } else {
                CheckError::Overrun { load: end, start }
            }),
            _ => Ok(()),
        }
    }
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
