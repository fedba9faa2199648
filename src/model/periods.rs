//! A checked schedule as a list of periods.
//!
//! Storage, written plans, the Gantt chart and Python read a schedule only through this view. So they do not depend on
//! the number of maintenances.

use super::check::Timeline;
use super::instance::Instance;
use super::number::{Amount, Cost};
use super::schedule::Schedule;

/// What the checker found for a feasible schedule: its cost, and when each maintenance takes place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Timetable {
    pub(super) timeline: Timeline,
    pub(super) cuts: Vec<usize>,
    pub(super) maintenances: Vec<ScheduledMaintenance>,
}

/// A schedule together with its timetable.
#[derive(Clone, Copy, Debug)]
pub struct Periods<'a> {
    schedule: &'a Schedule,
    timetable: &'a Timetable,
}

/// Jobs that run without a break, and the maintenance that follows them.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Period<'a> {
    /// When the first job starts.
    pub start: Amount,
    /// The indices of the jobs, in running order. A period may be empty.
    pub jobs: &'a [usize],
    /// Only the last period has no maintenance.
    pub maintenance: Option<ScheduledMaintenance>,
}

/// A maintenance as it takes place in one schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScheduledMaintenance {
    /// The work done in the period before the maintenance.
    pub load: Amount,
    /// When the maintenance begins.
    pub start: Amount,
    /// How long the maintenance lasts.
    pub duration: Amount,
}

impl Timetable {
    /// The cost, and the first maintenance.
    pub fn timeline(&self) -> Timeline {
        self.timeline
    }

    /// The cuts of the schedule, as [`check_periods`](super::check_periods) takes them.
    pub fn cuts(&self) -> &[usize] {
        &self.cuts
    }

    /// The periods of `schedule`, which must be the schedule that the checker made this timetable for.
    pub fn periods_of<'a>(&'a self, schedule: &'a Schedule) -> Periods<'a> {
        Periods { schedule, timetable: self }
    }
}

impl ScheduledMaintenance {
    /// When work resumes.
    pub fn end(self) -> Amount {
        Amount(self.start.0 + self.duration.0)
    }
}

impl Period<'_> {
    /// The total processing time of its jobs.
    pub fn load(self, instance: &Instance) -> Amount {
        Amount(self.jobs.iter().map(|&index| instance.jobs()[index].p.0).sum())
    }

    /// How long the machine waits between the last job and the maintenance.
    pub fn idle_time(self) -> Amount {
        self.maintenance
            .map_or(Amount::ZERO, |maintenance| Amount(maintenance.start.0 - self.start.0 - maintenance.load.0))
    }
}

impl<'a> Periods<'a> {
    /// The total weighted completion time.
    pub fn cost(self) -> Cost {
        self.timetable.timeline.cost
    }

    /// The cost, and the first maintenance.
    pub fn timeline(self) -> Timeline {
        self.timetable.timeline
    }

    /// The maintenances between the periods. Of several maintenances, those after the last job are left out.
    pub fn maintenances(self) -> &'a [ScheduledMaintenance] {
        &self.timetable.maintenances
    }

    /// The number of periods, including empty ones.
    pub fn count(self) -> usize {
        self.maintenances().len() + 1
    }

    /// The periods, in running order.
    pub fn iter(self) -> impl Iterator<Item = Period<'a>> {
        let maintenances = self.maintenances();
        let period = move |(place, jobs): (usize, &'a [usize])| {
            let start = if place == 0 { Amount::ZERO } else { maintenances[place - 1].end() };
            Period { start, jobs, maintenance: maintenances.get(place).copied() }
        };
        self.schedule.jobs_by_period(&self.timetable.cuts).take(self.count()).enumerate().map(period)
    }
}
