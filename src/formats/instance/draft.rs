//! An instance on its way from a file to the solvers.

use anyhow::{Result, anyhow};

use super::{Best, Design, Ids, Named, Rounding};
use crate::formats::calendar::{Listing, ShiftCalendar, StopNotes};
use crate::formats::clock::{Clock, Unit};
use crate::formats::text::words::quoted;
use crate::formats::timing::Scale;
use crate::formats::unrounded::Unrounded;
use crate::model::{Amount, Calendar, DurationFn, Instance, InstanceError, Job, Maintenance, Recurrence};
use crate::suggest::{Spelling, name_of};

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

/// What completes a draft. Flags, Python's keywords and the recipes of a config all come to this.
#[derive(Default)]
pub(crate) struct Completion {
    pub(crate) stops: Stops,
    pub(crate) clock: Option<Clock>,
    /// Whether the user vouches that no f ever decreases.
    pub(crate) never_decreases: bool,
    pub(crate) spelling: Spelling,
}

pub(crate) enum Stops {
    /// Without a list or a recurrence, the draft keeps its own.
    Listed(Option<Listing>, Option<Recurrence>),
    /// The stops that the jobs may meet replace all that the draft says about its maintenances.
    OnTheClock(ShiftCalendar),
}

impl Default for Stops {
    fn default() -> Self {
        Self::Listed(None, None)
    }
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

    fn with_stops(mut self, stops: Stops, spelling: Spelling) -> Result<Self> {
        let (listing, recurrence) = match stops {
            Stops::Listed(listing, recurrence) => (listing, recurrence.unwrap_or(self.recurrence)),
            Stops::OnTheClock(shifts) => {
                (Some(shifts.listing(&self.jobs, |index| quoted(&self.ids.get(index)), spelling)?), Recurrence::Once)
            }
        };
        if let Some(Listing { maintenances, notes, gain }) = listing {
            (self.maintenances, self.stop_notes) = (maintenances, notes);
            self.rounding.start_gain = self.rounding.start_gain.max(gain);
        }
        Ok(Self { recurrence, ..self })
    }

    /// Every instance that a user gives is made here. The check of f ends early once `must_stop` says so.
    pub(crate) fn complete(self, completion: Completion, must_stop: &dyn Fn() -> bool) -> Result<Named> {
        let Completion { stops, clock, never_decreases, spelling } = completion;
        let draft = self.with_stops(stops, spelling)?;
        let Self { name, ids, jobs, mut maintenances, recurrence, unit, rounding, .. } = draft;
        let Self { ignored_columns, ignored_rows, has_semicolons, stop_notes, .. } = draft;
        if never_decreases {
            for maintenance in &mut maintenances {
                maintenance.duration = maintenance.duration.clone().assume_never_decreases();
            }
        }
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
            clock,
            stop_notes,
            unit,
            rounding,
            ignored_columns,
            ignored_rows,
            has_semicolons,
        })
    }
}
