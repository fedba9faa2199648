//! A checked schedule as a list of periods.
//!
//! Storage, written plans, the Gantt chart and Python read a schedule only through this view. So they do not depend on
//! the number of maintenances.

use super::check::Timeline;
use super::number::{Amount, Cost};
use super::schedule::Schedule;

/// A schedule together with the times that the checker found for it.
#[derive(Clone, Copy)]
pub struct Periods<'a> {
    schedule: &'a Schedule,
    timeline: Timeline,
}

/// Jobs that run without a break, and the maintenance that follows them.
#[derive(Clone, Copy)]
pub struct Period<'a> {
    /// When the first job starts.
    pub start: Amount,
    /// The indices of the jobs, in running order. A period may be empty.
    pub jobs: &'a [usize],
    /// Only the last period has no maintenance.
    pub maintenance: Option<ScheduledMaintenance>,
}

/// A maintenance as it takes place in one schedule.
#[derive(Clone, Copy)]
pub struct ScheduledMaintenance {
    /// The work done in the period before the maintenance.
    pub load: Amount,
    /// When the maintenance begins.
    pub start: Amount,
    /// How long the maintenance lasts.
    pub duration: Amount,
}

impl ScheduledMaintenance {
    /// When work resumes.
    pub fn end(self) -> Amount {
        Amount(self.start.0 + self.duration.0)
    }
}

impl<'a> Periods<'a> {
    /// `timeline` must be what the checker returned for `schedule`.
    pub fn new(schedule: &'a Schedule, timeline: Timeline) -> Self {
        Self { schedule, timeline }
    }

    /// The total weighted completion time.
    pub fn cost(self) -> Cost {
        self.timeline.cost
    }

    /// Every schedule has at least one maintenance.
    pub fn first_maintenance(self) -> ScheduledMaintenance {
        let Timeline { load, start, duration, .. } = self.timeline;
        ScheduledMaintenance { load, start, duration }
    }

    /// The period that begins at time 0.
    pub fn first(self) -> Period<'a> {
        Period { start: Amount::ZERO, jobs: &self.schedule.before, maintenance: Some(self.first_maintenance()) }
    }

    /// All periods, in running order.
    pub fn iter(self) -> impl Iterator<Item = Period<'a>> {
        let last = Period { start: self.first_maintenance().end(), jobs: &self.schedule.after, maintenance: None };
        [self.first(), last].into_iter()
    }

    /// The jobs of all periods but the first, in running order.
    pub fn later_jobs(self) -> impl Iterator<Item = usize> {
        self.iter().skip(1).flat_map(|period| period.jobs).copied()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{cases, instances, with_windows};
    use crate::{Algorithm, Options, solve};

    proptest! {
        #![proptest_config(cases(300))]
        #[test]
        fn running_the_periods_gives_the_checked_cost(instance in with_windows(instances(8))) {
            let solution = solve(&instance, Algorithm::Wspt, &Options::default()).unwrap();
            let (mut cost, mut machine_is_free_at) = (0, 0);
            for period in solution.periods().unwrap().iter() {
                prop_assert_eq!(period.start.0, machine_is_free_at);
                for job in period.jobs.iter().map(|&index| instance.jobs()[index]) {
                    machine_is_free_at += job.p.0;
                    cost += i128::from(job.w.0) * i128::from(machine_is_free_at);
                }
                if let Some(maintenance) = period.maintenance {
                    prop_assert_eq!(period.start.0 + maintenance.load.0, machine_is_free_at);
                    prop_assert!(maintenance.start.0 >= machine_is_free_at);
                    machine_is_free_at = maintenance.end().0;
                }
            }
            prop_assert_eq!(Some(Cost(cost)), solution.objective());
        }
    }
}
