//! The maintenances of an instance, and how they recur.

use super::check::{CheckError, Machine};
use super::instance::{InstanceError, Job};
use super::maintenance::Maintenance;
use super::number::Amount;

/// The most periods in one schedule.
pub const MAX_PERIODS: usize = 10_000_000;
/// No period may begin later than this. With this limit, every time fits in 64 bits and every cost in 128.
pub(crate) const LATEST_PERIOD_START: i64 = 3 * Amount::MAX.0;

/// What happens after the last maintenance of an instance's list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recurrence {
    /// Nothing: the last period has no end.
    #[default]
    Once,
    /// The list recurs by the calendar, shifted by this much each time. f gets its start t without the shift.
    Every(Amount),
    /// The list has one maintenance, which recurs. Its window and t count from the end of the maintenance before.
    Repeat,
}

/// A list of maintenances in the order of their windows, and how the list recurs.
#[derive(Clone, Debug)]
pub(crate) struct Calendar {
    pub(crate) list: Vec<Maintenance>,
    pub(crate) recurrence: Recurrence,
}

/// The most work that fits into the periods of a calendar.
pub(super) struct Capacities {
    /// For each maintenance of the list, the largest load that can come before it.
    pub(super) by_maintenance: Vec<Amount>,
    /// The longest job for which there will always be another period. `None` if the last period has no end.
    longest_job: Option<Amount>,
}

impl Calendar {
    pub(crate) fn has_several_maintenances(&self) -> bool {
        self.list.len() > 1 || self.recurrence != Recurrence::Once
    }

    /// Checks all that does not depend on the jobs or on f.
    pub(super) fn check_windows(&self) -> Result<(), InstanceError> {
        let (Some(first), Some(last)) = (self.list.first(), self.list.last()) else {
            return Err(InstanceError::NoMaintenance);
        };
        if self.list.len() >= MAX_PERIODS {
            return Err(InstanceError::TooManyPeriods);
        }
        for (place, maintenance) in self.list.iter().enumerate() {
            maintenance.check_window(self.list[..place].last()).map_err(|error| self.about(place, error))?;
        }
        match self.recurrence {
            Recurrence::Once => Ok(()),
            Recurrence::Every(Amount::ZERO) => Err(InstanceError::ZeroPeriod("`every`")),
            Recurrence::Every(shift) if first.can_follow(last, shift) => Ok(()),
            Recurrence::Every(shift) => Err(InstanceError::ListTooLong { shift }),
            Recurrence::Repeat if self.list.len() > 1 => Err(InstanceError::RepeatedList),
            Recurrence::Repeat if first.latest_start == Amount::ZERO => {
                Err(InstanceError::ZeroPeriod("with `repeat`, the start or the latest start"))
            }
            Recurrence::Repeat => Ok(()),
        }
    }

    /// `error`, with the number of the maintenance at `place` if the list has several.
    pub(super) fn about(&self, place: usize, error: InstanceError) -> InstanceError {
        if self.list.len() == 1 { error } else { InstanceError::InList { number: place + 1, cause: error.into() } }
    }

    /// A period is longest when all earlier periods are empty. So this runs the machine without any jobs.
    pub(super) fn capacities(&self) -> Result<Capacities, InstanceError> {
        let count = self.list.len();
        let Recurrence::Every(shift) = self.recurrence else {
            let longest_job = (self.recurrence == Recurrence::Repeat).then(|| self.list[0].latest_start);
            let by_maintenance = if count == 1 { vec![self.list[0].latest_start] } else { self.empty_rooms(count)? };
            return Ok(Capacities { by_maintenance, longest_job });
        };
        self.check_that_delays_end(shift)?;
        // The first round may differ from all others, since no maintenance comes before it. The first period of the
        // second round follows the first round, so the rooms are steady only from the third round on.
        let rooms = self.empty_rooms(3 * count)?;
        let largest_room = |place: usize| rooms[place..].iter().step_by(count).copied().max().unwrap_or_default();
        let by_maintenance = (0..count).map(largest_room).collect();
        Ok(Capacities { by_maintenance, longest_job: rooms[2 * count..].iter().copied().max() })
    }

    /// The room in each of the first `count` periods, if they all stay empty.
    fn empty_rooms(&self, count: usize) -> Result<Vec<Amount>, InstanceError> {
        let mut machine = Machine::new(self);
        let mut rooms = Vec::new();
        for period in 0..count {
            rooms.push(Amount(machine.deadline().map_or(0, |deadline| deadline.0 - machine.now().0).max(0)));
            machine.maintain().map_err(|error| self.about(period % self.list.len(), InstanceError::of_stop(error)))?;
        }
        Ok(rooms)
    }

    /// A maintenance that overruns delays the next one. Empty periods must be able to make up for any such delay.
    fn check_that_delays_end(&self, shift: Amount) -> Result<(), InstanceError> {
        let mut total = 0;
        for (place, maintenance) in self.list.iter().enumerate() {
            let delayed = maintenance.duration.at_with_start(Amount::ZERO, maintenance.latest_start);
            total += delayed.map_err(|error| self.about(place, error.into()))?.0;
            if total >= shift.0 {
                return Err(InstanceError::NoTimeToWork { shift });
            }
        }
        Ok(())
    }

    /// Runs the jobs in the order of their list, and begins a new period whenever the next job does not fit. Returns the
    /// number of jobs that come before each maintenance.
    pub(crate) fn cut_in_given_order(&self, jobs: &[Job]) -> Result<Vec<usize>, CheckError> {
        let mut machine = Machine::new(self);
        let mut jobs_before = Vec::new();
        for (index, job) in jobs.iter().enumerate() {
            while machine.deadline().is_some_and(|deadline| machine.now().0 + job.p.0 > deadline.0) {
                machine.maintain()?;
                jobs_before.push(index);
            }
            machine.work(job.p);
        }
        Ok(jobs_before)
    }
}

impl Capacities {
    /// Refuses the first job that fits no recurring period.
    pub(super) fn check_jobs(&self, jobs: &[Job]) -> Result<(), InstanceError> {
        if let Some(room) = self.longest_job
            && let Some(index) = jobs.iter().position(|job| job.p > room)
        {
            return Err(InstanceError::JobTooLong { index, p: jobs[index].p, room });
        }
        Ok(())
    }
}

impl Maintenance {
    /// Whether this maintenance, shifted by `shift`, comes no earlier than `previous`.
    pub(crate) fn can_follow(&self, previous: &Self, shift: Amount) -> bool {
        check_order(previous, self, shift).is_ok()
    }

    /// The window must not end before it begins, and must not come before that of the `previous` maintenance.
    pub(crate) fn check_window(&self, previous: Option<&Self>) -> Result<(), InstanceError> {
        let Self { start, latest_start, .. } = *self;
        if latest_start < start {
            return Err(InstanceError::Window { start, latest_start });
        }
        previous.map_or(Ok(()), |previous| check_order(previous, self, Amount::ZERO))
    }
}

/// `later`, shifted by `shift`, must not come before `earlier`.
fn check_order(earlier: &Maintenance, later: &Maintenance, shift: Amount) -> Result<(), InstanceError> {
    let ends = [("start", earlier.start, later.start), ("latest start", earlier.latest_start, later.latest_start)];
    for (what, earlier, later) in ends {
        let later = Amount(later.0 + shift.0);
        if later < earlier {
            return Err(InstanceError::OutOfOrder { what, earlier, later });
        }
    }
    Ok(())
}
