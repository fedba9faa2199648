//! Whether jobs and a calendar make an instance, and how much work fits into its periods.

use super::breaks::BreakError;
use super::calendar::{Calendar, MAX_PERIODS, Recurrence};
use super::duration::DurationError;
use super::job::{Job, MAX_JOBS};
use super::machine::{CheckError, Machine};
use super::maintenance::Maintenance;
use super::number::Amount;

/// Why jobs and maintenances do not make an instance.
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
    #[error("the list of maintenances is empty")]
    NoMaintenance,
    /// Maintenances are numbered from 1.
    #[error("maintenance {number}: {cause}")]
    InList { number: usize, cause: Box<Self> },
    #[error("its {what}, {later}, is before that of the maintenance before it, {earlier}; list them in order")]
    OutOfOrder { what: &'static str, earlier: Amount, later: Amount },
    #[error("{0} must be above 0, or no period has time for a job")]
    ZeroPeriod(&'static str),
    #[error("`repeat` is for one maintenance; to repeat a list, use `every`")]
    RepeatedList,
    #[error("`every` is {shift}, which is too short: the list would begin again before its last maintenance")]
    ListTooLong { shift: Amount },
    #[error("`every` is {shift}, but even without any load the maintenances take that long; no time is left for jobs")]
    NoTimeToWork { shift: Amount },
    #[error("the job at index {index} takes {p}, but no recurring period has room for more than {room}")]
    JobTooLong { index: usize, p: Amount, room: Amount },
    #[error(
        "the jobs need more than the limit of {MAX_PERIODS} periods or breaks, or a period that begins after 3 × 10^12"
    )]
    TooManyPeriods,
    #[error(transparent)]
    Breaks(#[from] BreakError),
    #[error("with breaks, the duration may not depend on the start `t`")]
    StartWithBreaks,
    #[error("{0} needs a maintenance, but there are only breaks")]
    OnlyBreaks(&'static str),
    #[error("`resumable` needs fixed starts and constant durations, but {0}")]
    NotResumable(&'static str),
}

impl InstanceError {
    /// Why the machine could not go on to its next period.
    pub(super) fn of_stop(error: CheckError) -> Self {
        match error {
            CheckError::Duration(error) => Self::Duration(error),
            _ => Self::TooManyPeriods,
        }
    }
}

/// The most work that fits into the periods of a calendar.
pub(super) struct Capacities {
    /// For each maintenance of the list, the largest load that can come before it.
    pub(super) by_maintenance: Vec<Amount>,
    /// The longest job for which there will always be another period. `None` if the last period has no end.
    longest_job: Option<Amount>,
}

impl Calendar {
    /// Checks all that does not depend on the jobs or on f.
    pub(super) fn check_windows(&self) -> Result<(), InstanceError> {
        let (Some(first), Some(last)) = (self.maintenances.first(), self.maintenances.last()) else {
            return match self.recurrence {
                _ if self.breaks.is_empty() => Err(InstanceError::NoMaintenance),
                _ if self.worked > Amount::ZERO => Err(InstanceError::OnlyBreaks("`worked`")),
                Recurrence::Every(_) => Err(InstanceError::OnlyBreaks("`every`")),
                Recurrence::Repeat => Err(InstanceError::OnlyBreaks("`repeat`")),
                Recurrence::Once => Ok(()),
            };
        };
        if self.maintenances.len() >= MAX_PERIODS {
            return Err(InstanceError::TooManyPeriods);
        }
        for (place, maintenance) in self.maintenances.iter().enumerate() {
            maintenance.check_window(self.maintenances[..place].last()).map_err(|error| self.about(place, error))?;
            if maintenance.duration.uses_start() && !self.breaks.is_empty() {
                return Err(self.about(place, InstanceError::StartWithBreaks));
            }
        }
        match self.recurrence {
            Recurrence::Once => Ok(()),
            Recurrence::Every(Amount::ZERO) => Err(InstanceError::ZeroPeriod("`every`")),
            Recurrence::Every(shift) if first.can_follow(last, shift) => Ok(()),
            Recurrence::Every(shift) => Err(InstanceError::ListTooLong { shift }),
            Recurrence::Repeat if self.maintenances.len() > 1 => Err(InstanceError::RepeatedList),
            Recurrence::Repeat if first.latest_start == Amount::ZERO => {
                Err(InstanceError::ZeroPeriod("with `repeat`, the start or the latest start"))
            }
            Recurrence::Repeat => Ok(()),
        }
    }

    /// `error`, with the number of the maintenance at `place` if the list has several.
    pub(super) fn about(&self, place: usize, error: InstanceError) -> InstanceError {
        if self.maintenances.len() == 1 {
            error
        } else {
            InstanceError::InList { number: place + 1, cause: error.into() }
        }
    }

    pub(super) fn capacities(&self) -> Result<Capacities, InstanceError> {
        // Breaks and `worked` can only make a period shorter.
        let undisturbed =
            Self { maintenances: self.maintenances.clone(), recurrence: self.recurrence, ..Self::default() };
        let mut capacities = undisturbed.largest_rooms()?;
        if let Some(first) = capacities.by_maintenance.first_mut() {
            *first = match self.recurrence {
                Recurrence::Repeat => self.worked.max(*first),
                _ => Amount(self.worked.0 + first.0),
            };
        }
        Ok(capacities)
    }

    /// A period is longest when all earlier periods are empty. So this runs the machine without any jobs.
    fn largest_rooms(&self) -> Result<Capacities, InstanceError> {
        let count = self.maintenances.len();
        let Recurrence::Every(shift) = self.recurrence else {
            let longest_job = (self.recurrence == Recurrence::Repeat).then(|| self.maintenances[0].latest_start);
            let by_maintenance =
                if count == 1 { vec![self.maintenances[0].latest_start] } else { self.empty_rooms(count)? };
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
            machine
                .maintain()
                .map_err(|error| self.about(period % self.maintenances.len(), InstanceError::of_stop(error)))?;
        }
        Ok(rooms)
    }

    /// A maintenance that overruns delays the next one. Empty periods must be able to make up for any such delay.
    fn check_that_delays_end(&self, shift: Amount) -> Result<(), InstanceError> {
        let mut total = 0;
        for (place, maintenance) in self.maintenances.iter().enumerate() {
            let delayed = maintenance.duration.at_with_start(Amount::ZERO, maintenance.latest_start);
            total += delayed.map_err(|error| self.about(place, error.into()))?.0;
            if total >= shift.0 {
                return Err(InstanceError::NoTimeToWork { shift });
            }
        }
        Ok(())
    }

    /// Runs jobs with these `times`, and begins a new period whenever the next job does not fit. Returns the
    /// number of jobs that come before each maintenance.
    pub(super) fn cut_where_needed(&self, times: impl Iterator<Item = Amount>) -> Result<Vec<usize>, CheckError> {
        let mut machine = Machine::new(self);
        let mut jobs_before = Vec::new();
        for (index, p) in times.enumerate() {
            while !machine.has_room_for(p) {
                machine.maintain()?;
                jobs_before.push(index);
            }
            machine.work(p);
        }
        machine.check_limits()?;
        Ok(jobs_before)
    }

    /// Shows that some schedule keeps within the limits on periods and time.
    pub(super) fn check_given_order(&self, jobs: &[Job]) -> Result<(), InstanceError> {
        self.cut_where_needed(jobs.iter().map(|job| job.p)).map(drop).map_err(InstanceError::of_stop)
    }

    /// Breaks may take room from every period of `every`. So this runs the machine without jobs, until all stops recur
    /// and a period has room for the longest job.
    pub(super) fn check_room_beside_breaks(&self, jobs: &[Job]) -> Result<(), InstanceError> {
        let (Recurrence::Every(_), Some(cycle)) = (self.recurrence, self.breaks.cycle) else { return Ok(()) };
        let Some((index, job)) = jobs.iter().enumerate().max_by_key(|(_, job)| job.p) else { return Ok(()) };
        let (mut machine, mut room) = (Machine::new(self), Amount::ZERO);
        for period in 1.. {
            match machine.maintain() {
                Ok(_) => {}
                Err(CheckError::TooLong) => break,
                Err(error) => return Err(InstanceError::of_stop(error)),
            }
            let (begin, mut end) = (machine.timer(), machine.timer());
            end.wait_until(machine.deadline().unwrap_or_default());
            if end.is_beyond_the_limits {
                break;
            }
            if period > self.maintenances.len() && begin.pauses_passed > cycle.first {
                room = room.max(Amount(end.working_time.0 - begin.working_time.0));
                if room >= job.p {
                    return Ok(());
                }
            }
        }
        Err(InstanceError::JobTooLong { index, p: job.p, room })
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
