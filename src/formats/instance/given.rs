//! What flags and Python's keywords say about the maintenances and the breaks.

use anyhow::{Context, Result, bail, ensure};

use super::{Completion, Draft, Named, Stops};
use crate::formats::calendar::{Every, GivenBreaks, GivenCalendar};
use crate::formats::clock::{Begin, Length, Time, Written, Zone};
use crate::formats::text::words::quoted;
use crate::formats::timing::{Timing, has_fine_times};
use crate::model::{Amount, Form, Recurrence};
use crate::suggest::Spelling;

pub(super) const EVERY_OR_REPEAT: &str = "give either `every` or `repeat`, but not both";
const REPLACING_A_LIST: &str = "it has a list of maintenances; to replace that list, give both a start and a duration";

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
    pub breaks: Option<GivenCalendar>,
    /// Whether the maintenances become breaks.
    pub resumable: bool,
    pub worked: Option<Length>,
    /// Whether the machine is free after the last stop, even if the stops look like a pattern.
    pub open_end: bool,
    /// Whether the user vouches that no f ever decreases.
    pub never_decreases: bool,
    /// Whether these values come from an instance that was stored, and not from a user.
    pub is_restored: bool,
}

impl GivenMaintenance {
    /// If a value is missing here and in the `draft`, the error asks for it.
    pub(crate) fn complete(
        mut self,
        mut draft: Draft,
        spelling: Spelling,
        must_stop: &dyn Fn() -> bool,
    ) -> Result<Named> {
        self.check()?;
        // A calendar or a table is read with the same names.
        if !self.may_have_a_sheet() {
            check_names_are_known(&draft.unknown_names)?;
        }
        let mut timing = Timing::new(self.begin, self.time_zone.clone(), draft.scale(), spelling);
        let has_breaks = self.breaks.is_some() || !draft.breaks.is_empty();
        let has_maintenances = !has_breaks
            || self.has_one_maintenance()
            || self.calendar.is_some()
            || self.repeat
            || draft.has_a_maintenance();
        let breaks = self.breaks(has_maintenances, &mut timing)?;
        let stops =
            if has_maintenances || self.every.is_some() { self.stops(&draft, &mut timing)? } else { Stops::default() };
        let (worked, lost) = self.worked.clone().map(|load| timing.load(load)).transpose()?.unzip();
        if let Some(lost) = lost.filter(|_| has_fine_times(&draft.jobs)) {
            timing.start_gain += lost;
        }
        let Self { resumable: is_resumable, never_decreases, .. } = self;
        let completion =
            Completion { stops, breaks, worked, is_resumable, clock: timing.clock()?, never_decreases, spelling };
        draft.unit = timing.scale.unit;
        draft.rounding.start_gain = draft.rounding.start_gain.max(timing.start_gain);
        draft.complete(completion, must_stop)
    }

    /// If there are no maintenances, `every` is for the breaks.
    fn breaks(&mut self, has_maintenances: bool, timing: &mut Timing) -> Result<Option<GivenBreaks>> {
        let Some(breaks) = &self.breaks else { return Ok(None) };
        if has_maintenances && self.every.is_some() {
            breaks.check_that_every_cannot_apply()?;
        }
        timing.numbers_are_elapsed = self.is_restored;
        breaks.breaks(self.every.take_if(|_| !has_maintenances), self.open_end, timing).map(Some)
    }

    fn stops(&mut self, draft: &Draft, timing: &mut Timing) -> Result<Stops> {
        let own_every =
            if let Recurrence::Every(length) = draft.recurrence { Some(Every::Plain(length)) } else { None };
        let every = self.every.or(own_every.filter(|_| !self.repeat));
        let repeats = self.repeat || (draft.recurrence == Recurrence::Repeat && every.is_none());
        timing.numbers_are_elapsed = repeats || self.is_restored;

        let calendar = match self.calendar.take() {
            Some(calendar) => Some(calendar),
            None => self.one_maintenance(draft, timing.spelling)?,
        };
        if repeats {
            check_times_of_repeat(calendar.iter().flat_map(GivenCalendar::times))?;
        }
        if let Some(calendar) = calendar.as_ref().filter(|calendar| calendar.follows_the_clock()) {
            return Ok(Stops::OnTheClock(calendar.shifts(every, self.open_end, timing)?));
        }
        let recurrence = match every {
            Some(every) => Some(Recurrence::Every(every.length(timing)?)),
            None => repeats.then_some(Recurrence::Repeat),
        };
        Ok(Stops::Listed(calendar.map(|calendar| calendar.plain_list(timing)).transpose()?, recurrence))
    }

    /// The given maintenance, with the draft's own values for the rest. There is none if the draft's own list stays.
    fn one_maintenance(&self, draft: &Draft, spelling: Spelling) -> Result<Option<GivenCalendar>> {
        if !draft.list_of_several().is_empty() {
            if !self.has_one_maintenance() {
                return Ok(None);
            }
            ensure!(self.start.is_some() && self.duration.is_some(), REPLACING_A_LIST);
        }
        let ask = |what: &str, key: &str, value: &str| {
            format!("the input does not say {what}; give {}", spelling.example(key, value))
        };
        let parts = draft.own_parts();
        let own = |time: Amount| Time::Elapsed(time.into(), Written::AsALength);
        let start = self.start.or(parts.start.map(own));
        let start = start.with_context(|| ask("when the maintenance starts", "start", "480"))?;
        let duration = self.duration.clone().or(parts.duration.map(Length::Function));
        let duration = duration.with_context(|| ask("how long the maintenance lasts", "duration", "\"30 + 0.1*l\""))?;
        Ok(Some(GivenCalendar::of_one(start, self.latest_start.or(parts.latest_start.map(own)), duration)))
    }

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
        self.calendar.is_some()
            || self.breaks.is_some()
            || matches!(&self.duration, Some(Length::Function(f)) if matches!(f.0, Form::Table(..)))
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
