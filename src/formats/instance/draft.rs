//! An instance on its way from a file to the solvers.

use anyhow::{Result, anyhow, bail, ensure};

use super::{Best, Design, Ids, Rounding};
use crate::formats::calendar::{GivenCalendar, Shift, begin_with_the_next_stop, check_that_work_begins_outside};
use crate::formats::clock::{Begin, Clock, Length, Time, Unit};
use crate::formats::text::words::quoted;
use crate::formats::timing::{Scale, Timing};
use crate::formats::unrounded::Unrounded;
use crate::model::{
    Amount, Calendar, DurationFn, Form, Instance, InstanceError, Job, Maintenance, Periods, Recurrence,
};
use crate::suggest::Spelling;

pub(super) const EVERY_OR_REPEAT: &str = "give either `every` or `repeat`, but not both";

/// What a file says of one instance. A job list leaves the maintenance open.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    pub name: String,
    pub ids: Ids,
    pub jobs: Vec<Job>,
    pub start: Option<Amount>,
    pub latest_start: Option<Amount>,
    pub duration: Option<DurationFn>,
    /// A list of two or more maintenances, in place of the three fields above. Otherwise it is empty.
    pub maintenances: Vec<Maintenance>,
    pub recurrence: Recurrence,
    pub unit: Option<Unit>,
    /// Whether its times are in a unit that is not a [`Unit`], such as weeks.
    pub has_other_unit: bool,
    pub rounding: Rounding,
    /// The columns of its job list that were not read, as messages name them.
    pub ignored_columns: Vec<String>,
    /// The numbers of the rows that the user has left out.
    pub ignored_rows: Vec<usize>,
    /// The names in `ignore` that name nothing in its file.
    pub unknown_names: Vec<String>,
    /// Whether its file is from a spreadsheet that separates cells by semicolons.
    pub has_semicolons: bool,
    pub design: Option<Box<Design>>,
    /// It holds only for the draft as it was read. [`Named`] has no such field, so no solver can see it.
    pub best: Option<Best>,
}

/// What a user says about the maintenance. These values overrule those of the file.
pub struct GivenMaintenance {
    pub begin: Option<Begin>,
    pub start: Option<Time>,
    pub latest_start: Option<Time>,
    pub duration: Option<Length>,
    pub calendar: Option<GivenCalendar>,
    pub every: Option<Shift>,
    pub repeat: bool,
    /// Whether the user vouches that no f ever decreases.
    pub never_decreases: bool,
    /// Whether these values come from an instance that was stored, and not from a user.
    pub is_restored: bool,
}

/// An instance with its name and the ids of its jobs.
#[derive(Debug)]
pub struct Named {
    pub name: String,
    pub ids: Ids,
    pub instance: Instance,
    pub clock: Option<Clock>,
    pub(crate) unit: Option<Unit>,
    pub rounding: Rounding,
    pub(crate) ignored_columns: Vec<String>,
    pub(crate) ignored_rows: Vec<usize>,
    pub(crate) has_semicolons: bool,
}

impl Draft {
    #[inline]
    pub fn add_job(&mut self, p: Unrounded, w: Unrounded) {
        self.jobs.push(self.rounding.job(self.jobs.len(), p, w));
    }

    pub(crate) fn scale(&self) -> Scale {
        let scale = Scale::of(&self.jobs, self.unit);
        Scale { looks_like_minutes: scale.looks_like_minutes && !self.has_other_unit, ..scale }
    }

    pub(crate) fn complete(self) -> Result<Named> {
        self.complete_until(&|| false)
    }

    /// Replaces all that the draft says about its maintenances, except how they recur.
    pub(crate) fn with_maintenances(self, mut maintenances: Vec<Maintenance>) -> Result<Self> {
        ensure!(!maintenances.is_empty(), InstanceError::NoMaintenance);
        let only = if maintenances.len() == 1 { maintenances.pop() } else { None };
        Ok(Self {
            start: only.as_ref().map(|only| only.start),
            latest_start: only.as_ref().and_then(Maintenance::window_end),
            duration: only.map(|only| only.duration),
            maintenances,
            ..self
        })
    }

    /// The check of f ends early once `must_stop` says so.
    pub(crate) fn complete_until(self, must_stop: &dyn Fn() -> bool) -> Result<Named> {
        let Self { name, ids, jobs, maintenances, recurrence, unit, rounding, .. } = self;
        let Self { ignored_columns, ignored_rows, has_semicolons, .. } = self;
        rounding.check_size(&jobs)?;
        let list = match (self.start, self.latest_start, self.duration) {
            (Some(start), latest_start, Some(duration)) => {
                vec![Maintenance::with_window(start, latest_start.unwrap_or(start), duration)]
            }
            (None, None, None) if !maintenances.is_empty() => maintenances,
            _ if !maintenances.is_empty() => {
                bail!("it has a list of maintenances; to replace that list, give both a start and a duration")
            }
            (None, ..) => bail!("no start is given for the maintenance"),
            (Some(_), _, None) => bail!("no duration is given for the maintenance"),
        };
        let instance = Instance::checked_until(jobs, Calendar { list, recurrence }, must_stop);
        let instance = instance.map_err(|error| match error {
            InstanceError::JobTooLong { index, p, room } => {
                anyhow!(
                    "job {} takes {p}, but no recurring period has room for more than {room}",
                    quoted(&ids.get(index))
                )
            }
            error => error.into(),
        })?;
        Ok(Named { name, ids, instance, clock: None, unit, rounding, ignored_columns, ignored_rows, has_semicolons })
    }

    /// Completes the draft with what the user has `given`. If a value is still missing, the error asks for it.
    pub(crate) fn complete_with(
        mut self,
        given: GivenMaintenance,
        spelling: Spelling,
        must_stop: &dyn Fn() -> bool,
    ) -> Result<Named> {
        given.check()?;
        // A calendar or a table is read with the same names.
        if !given.may_have_a_sheet() {
            check_names_are_known(&self.unknown_names)?;
        }
        let mut timing = Timing::new(given.begin, self.scale(), spelling);
        if let Some(shift) = given.every {
            self.recurrence = Recurrence::Every(shift.length(&mut timing)?);
        } else if given.repeat {
            self.recurrence = Recurrence::Repeat;
        }
        timing.has_every = matches!(self.recurrence, Recurrence::Every(_));
        timing.numbers_are_elapsed = self.recurrence == Recurrence::Repeat || given.is_restored;
        if self.recurrence == Recurrence::Repeat {
            let listed = given.calendar.iter().flat_map(GivenCalendar::times);
            check_times_of_repeat(given.start.into_iter().chain(given.latest_start).chain(listed))?;
        }

        if let Some(calendar) = given.calendar {
            let follows_the_clock = calendar.follows_the_clock();
            let mut list = calendar.maintenances(&mut timing)?;
            if follows_the_clock && let Recurrence::Every(shift) = self.recurrence {
                begin_with_the_next_stop(&mut list, shift, &mut timing)?;
            }
            self = self.with_maintenances(list)?;
        }
        if let Some(time) = given.start {
            self.start = Some(timing.first_start(time)?);
        }
        if let Some(time) = given.latest_start {
            self.latest_start = Some(timing.next(time, self.start.unwrap_or_default())?);
        }
        if let Some(length) = given.duration {
            self.duration = Some(timing.function(length)?);
        }
        if given.never_decreases {
            for f in self.duration.iter_mut().chain(self.maintenances.iter_mut().map(|it| &mut it.duration)) {
                *f = f.clone().assume_never_decreases();
            }
        }
        let clock = timing.clock()?;
        self.unit = timing.scale.unit;
        self.rounding.start_gain = self.rounding.start_gain.max(timing.start_gain);

        if self.maintenances.is_empty() {
            let ask = |what: &str, key: &str, value: &str| {
                format!("the input does not say {what}; give {}", spelling.example(key, value))
            };
            ensure!(self.start.is_some(), ask("when the maintenance starts", "start", "480"));
            ensure!(self.duration.is_some(), ask("how long the maintenance lasts", "duration", "\"30 + 0.1*l\""));
        }
        let named = self.complete_until(must_stop)?;
        if let (Some(Time::OfDay(_)), Recurrence::Every(shift)) = (given.start, named.instance.recurrence()) {
            check_that_work_begins_outside(named.instance.first_maintenance(), shift, &mut timing)?;
        }
        Ok(Named { clock, ..named })
    }
}

impl GivenMaintenance {
    /// Refuses values that contradict each other.
    fn check(&self) -> Result<()> {
        let has_one_maintenance = self.start.is_some() || self.latest_start.is_some() || self.duration.is_some();
        ensure!(
            !(has_one_maintenance && self.calendar.is_some()),
            "give either a list of maintenances, or a start and a duration, but not both"
        );
        ensure!(!(self.repeat && self.every.is_some()), EVERY_OR_REPEAT);
        Ok(())
    }

    fn may_have_a_sheet(&self) -> bool {
        self.calendar.is_some() || matches!(&self.duration, Some(Length::Function(f)) if matches!(f.0, Form::Table(..)))
    }
}

pub(crate) fn check_times_of_repeat(mut times: impl Iterator<Item = Time>) -> Result<()> {
    ensure!(
        times.all(|time| matches!(time, Time::Elapsed(_))),
        "with `repeat`, a start counts from the end of the maintenance before, so it must be a number and not a time \
         of day; for the same time on each day, use `every`"
    );
    Ok(())
}

/// After a slip in an id, the plan would have a job that the user has tried to leave out.
pub(crate) fn check_names_are_known(unknown_names: &[String]) -> Result<()> {
    match unknown_names.first() {
        Some(name) => bail!("{} cannot be ignored, since no column, row or key has that name", quoted(name)),
        None => Ok(()),
    }
}

impl Named {
    /// Refuses a plan that works only because numbers were rounded to six decimals.
    pub fn check_rounding(&self, periods: Periods) -> Result<()> {
        self.rounding.check(&self.instance, periods)
    }

    /// A time of day if the instance has a clock, and else a number.
    pub(crate) fn show(&self, time: Amount) -> String {
        self.clock.map_or_else(|| time.to_string(), |clock| clock.show(time))
    }

    /// The same in fewer characters, for charts.
    pub(crate) fn show_briefly(&self, time: Amount) -> String {
        self.clock.map_or_else(|| time.to_string(), |clock| clock.show_briefly(time))
    }

    /// A warning for the user who solves this instance, if one is needed.
    pub(crate) fn caveat(&self, spelling: Spelling) -> Option<String> {
        let setting = if matches!(spelling, Spelling::Flags) { "--never-decreases" } else { "`never_decreases=True`" };
        (!self.instance.duration_is_trusted()).then(|| {
            format!("the duration could be checked only at some loads, so no plan is proved optimal; if you know that it never decreases, give {setting}")
        })
    }
}
