//! An instance on its way from a file to the solvers.

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::{Best, Design, Ids, Named, Rounding};
use crate::formats::calendar::{Every, GivenCalendar, Listing, ShiftCalendar, StopNotes};
use crate::formats::clock::{Begin, Length, Time, Unit, Written, Zone};
use crate::formats::text::words::quoted;
use crate::formats::timing::{Scale, Timing};
use crate::formats::unrounded::Unrounded;
use crate::model::{Amount, Calendar, DurationFn, Form, Instance, InstanceError, Job, Maintenance, Recurrence};
use crate::suggest::{Spelling, name_of};

pub(super) const EVERY_OR_REPEAT: &str = "give either `every` or `repeat`, but not both";
const REPLACING_A_LIST: &str = "it has a list of maintenances; to replace that list, give both a start and a duration";

/// What a file says of one instance. A job list leaves the maintenance open.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    pub name: String,
    pub ids: Ids,
    pub jobs: Vec<Job>,
    /// It is empty if the file has no whole maintenance.
    pub maintenances: Vec<Maintenance>,
    /// What such a file has in its place, such as only a start.
    pub parts: MaintenanceParts,
    pub recurrence: Recurrence,
    pub stop_notes: StopNotes,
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

/// The values of one maintenance, of which any may be missing.
#[derive(Clone, Debug, Default)]
pub struct MaintenanceParts {
    pub(crate) start: Option<Amount>,
    pub(crate) latest_start: Option<Amount>,
    pub(crate) duration: Option<DurationFn>,
}

/// What a user says about the maintenance. These values overrule those of the file.
pub struct GivenMaintenance {
    pub begin: Option<Begin>,
    pub time_zone: Option<Zone>,
    pub start: Option<Time>,
    pub latest_start: Option<Time>,
    pub duration: Option<Length>,
    pub calendar: Option<GivenCalendar>,
    pub every: Option<Every>,
    pub repeat: bool,
    /// Whether the machine is free after the last stop, even if the stops look like a pattern.
    pub open_end: bool,
    /// Whether the user vouches that no f ever decreases.
    pub never_decreases: bool,
    /// Whether these values come from an instance that was stored, and not from a user.
    pub is_restored: bool,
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

    /// The values that a user may replace one by one. A list of several can only be replaced as a whole, and has none.
    pub(crate) fn own_parts(&self) -> MaintenanceParts {
        let [only] = &self.maintenances[..] else { return self.parts.clone() };
        MaintenanceParts {
            start: Some(only.start),
            latest_start: only.window_end(),
            duration: Some(only.duration.clone()),
        }
    }

    /// The list, if it has more than one maintenance.
    pub(crate) fn list_of_several(&self) -> &[Maintenance] {
        if self.maintenances.len() > 1 { &self.maintenances } else { &[] }
    }

    pub(crate) fn with_parts(self, parts: MaintenanceParts) -> Self {
        match parts {
            MaintenanceParts { start: Some(start), latest_start, duration: Some(duration) } => {
                let only = Maintenance::with_window(start, latest_start.unwrap_or(start), duration);
                Self { maintenances: vec![only], ..self }
            }
            parts => Self { parts, ..self },
        }
    }

    /// For a file whose only value for the maintenance is its start.
    pub(crate) fn with_start(mut self, start: Unrounded) -> Self {
        self.parts.start = Some(self.rounding.start(start));
        self
    }

    pub(crate) fn complete(self) -> Result<Named> {
        self.complete_until(&|| false)
    }

    fn with_listing(mut self, Listing { maintenances, notes, gain }: Listing) -> Self {
        self.rounding.start_gain = self.rounding.start_gain.max(gain);
        Self { maintenances, stop_notes: notes, ..self }
    }

    /// Replaces all that the draft says about its maintenances by the stops that its jobs may meet.
    pub(crate) fn with_shifts(self, shifts: &ShiftCalendar, spelling: Spelling) -> Result<Self> {
        let listing = shifts.listing(&self.jobs, |index| quoted(&self.ids.get(index)), spelling)?;
        Ok(Self { recurrence: Recurrence::Once, ..self }.with_listing(listing))
    }

    /// The check of f ends early once `must_stop` says so.
    pub(crate) fn complete_until(self, must_stop: &dyn Fn() -> bool) -> Result<Named> {
        let Self { name, ids, jobs, maintenances, recurrence, unit, rounding, .. } = self;
        let Self { ignored_columns, ignored_rows, has_semicolons, stop_notes, .. } = self;
        rounding.check_size(&jobs)?;
        let instance = Instance::checked_until(jobs, Calendar { list: maintenances, recurrence }, must_stop);
        let instance = instance.map_err(|error| match error {
            InstanceError::JobTooLong { index, p, room } => {
                let (id, unit) =
                    (quoted(&ids.get(index)), unit.map_or(String::new(), |unit| format!(" {}", name_of(&unit))));
                anyhow!("job {id} takes {p}{unit}, but no recurring period has room for more than {room}{unit}")
            }
            error => error.into(),
        })?;
        Ok(Named {
            name,
            ids,
            instance,
            clock: None,
            stop_notes,
            unit,
            rounding,
            ignored_columns,
            ignored_rows,
            has_semicolons,
        })
    }

    /// Completes the draft with what the user has `given`. If a value is still missing, the error asks for it.
    pub(crate) fn complete_with(
        mut self,
        mut given: GivenMaintenance,
        spelling: Spelling,
        must_stop: &dyn Fn() -> bool,
    ) -> Result<Named> {
        given.check()?;
        // A calendar or a table is read with the same names.
        if !given.may_have_a_sheet() {
            check_names_are_known(&self.unknown_names)?;
        }
        let mut timing = Timing::new(given.begin, given.time_zone.clone(), self.scale(), spelling);
        let own_every = if let Recurrence::Every(length) = self.recurrence { Some(Every::Plain(length)) } else { None };
        let every = given.every.or(own_every.filter(|_| !given.repeat));
        let repeats = given.repeat || (self.recurrence == Recurrence::Repeat && every.is_none());
        timing.numbers_are_elapsed = repeats || given.is_restored;

        let calendar = match given.calendar.take() {
            Some(calendar) => Some(calendar),
            None => self.one_maintenance(&given, spelling)?,
        };
        if repeats {
            check_times_of_repeat(calendar.iter().flat_map(GivenCalendar::times))?;
        }
        match calendar {
            Some(calendar) if calendar.follows_the_clock() => {
                self = self.with_shifts(&calendar.shifts(every, given.open_end, &mut timing)?, spelling)?;
            }
            calendar => {
                if let Some(every) = every {
                    self.recurrence = Recurrence::Every(every.length(&mut timing)?);
                } else if repeats {
                    self.recurrence = Recurrence::Repeat;
                }
                if let Some(calendar) = calendar {
                    self = self.with_listing(calendar.plain_list(&mut timing)?);
                }
            }
        }

        if given.never_decreases {
            for maintenance in &mut self.maintenances {
                maintenance.duration = maintenance.duration.clone().assume_never_decreases();
            }
        }
        let clock = timing.clock()?;
        self.unit = timing.scale.unit;
        self.rounding.start_gain = self.rounding.start_gain.max(timing.start_gain);
        Ok(Named { clock, ..self.complete_until(must_stop)? })
    }

    /// The maintenance that the user has `given`, with the draft's own values for the rest. There is none if the draft's
    /// own list stays.
    fn one_maintenance(&self, given: &GivenMaintenance, spelling: Spelling) -> Result<Option<GivenCalendar>> {
        if !self.list_of_several().is_empty() {
            if !given.has_one_maintenance() {
                return Ok(None);
            }
            ensure!(given.start.is_some() && given.duration.is_some(), REPLACING_A_LIST);
        }
        let ask = |what: &str, key: &str, value: &str| {
            format!("the input does not say {what}; give {}", spelling.example(key, value))
        };
        let parts = self.own_parts();
        let own = |time: Amount| Time::Elapsed(time.into(), Written::AsALength);
        let start = given.start.or(parts.start.map(own));
        let start = start.with_context(|| ask("when the maintenance starts", "start", "480"))?;
        let duration = given.duration.clone().or(parts.duration.map(Length::Function));
        let duration = duration.with_context(|| ask("how long the maintenance lasts", "duration", "\"30 + 0.1*l\""))?;
        Ok(Some(GivenCalendar::of_one(start, given.latest_start.or(parts.latest_start.map(own)), duration)))
    }
}

impl GivenMaintenance {
    /// Refuses values that contradict each other.
    fn check(&self) -> Result<()> {
        ensure!(
            !(self.has_one_maintenance() && self.calendar.is_some()),
            "give either a list of maintenances, or a start and a duration, but not both"
        );
        ensure!(!(self.repeat && self.every.is_some()), EVERY_OR_REPEAT);
        Ok(())
    }

    fn has_one_maintenance(&self) -> bool {
        self.start.is_some() || self.latest_start.is_some() || self.duration.is_some()
    }

    fn may_have_a_sheet(&self) -> bool {
        self.calendar.is_some() || matches!(&self.duration, Some(Length::Function(f)) if matches!(f.0, Form::Table(..)))
    }
}

pub(crate) fn check_times_of_repeat(mut times: impl Iterator<Item = Time>) -> Result<()> {
    ensure!(
        !times.any(Time::is_on_the_clock),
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
