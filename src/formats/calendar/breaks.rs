//! A calendar whose stops are breaks, and the plain list that the solvers get for it.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::rules::ShiftCalendar;
use super::{Every, GivenCalendar, at};
use crate::formats::timing::Timing;
use crate::keys::Key;
use crate::model::{Amount, Break};
use crate::suggest::Spelling;

const NOT_FIXED: &str = "a break needs a fixed start and a constant duration";

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum GivenBreaks {
    /// Each break has a name, which may be empty.
    Listed(Vec<(Break, String)>),
    OnTheClock(ShiftCalendar),
}

#[derive(Default)]
pub(crate) struct BreakListing {
    pub(crate) breaks: Vec<Break>,
    pub(crate) names: Vec<String>,
    /// The time by which a plan must end, and the reason.
    pub(crate) end: Option<(Amount, String)>,
    /// The most by which rounding has put off a break, in millionths.
    pub(crate) gain: f64,
}

impl GivenCalendar {
    pub(crate) fn breaks(&self, every: Option<Every>, has_open_end: bool, timing: &mut Timing) -> Result<GivenBreaks> {
        if self.follows_the_clock() {
            return self.shifts(every, has_open_end, timing)?.into_breaks();
        }
        self.check_numbers(timing)?;
        let mut list = Vec::new();
        for entry in &self.entries {
            let mut read = || {
                let stop = entry.plain(None, timing)?;
                let duration = stop.duration.constant().filter(|_| stop.window_end().is_none()).context(NOT_FIXED)?;
                let every = entry.every.or(every).map(|every| every.length(timing)).transpose()?;
                anyhow::Ok(Break { start: stop.start, duration, every })
            };
            list.push((read().map_err(at(&entry.place))?, entry.name.clone()));
        }
        Ok(GivenBreaks::Listed(list))
    }
}

impl ShiftCalendar {
    pub(crate) fn into_breaks(self) -> Result<GivenBreaks> {
        if let Some(rule) = self.rules.iter().find(|rule| rule.window > 0 || rule.extent.fixed(&self.clock).is_none()) {
            return Err(at(&rule.place)(anyhow::anyhow!(NOT_FIXED)));
        }
        ensure!(self.longest_recurring_shift()? != Some(0), "the breaks that recur leave no time for jobs");
        Ok(GivenBreaks::OnTheClock(self))
    }

    /// The working time before each break is rounded up, and the total length of the breaks is rounded down. So the
    /// errors do not add up from break to break.
    fn add_breaks(&self, reach: Amount, spelling: Spelling, listing: &mut BreakListing) -> Result<()> {
        let (clock, until) = (&self.clock, self.clock.micros(reach));
        let stops = self.stops(until)?;
        let has_later_stops = self.cycle() > 0 || self.last_start() > until;
        self.check_that_some_stop_is_left(has_later_stops || !stops.is_empty(), spelling)?;

        let (mut paused, mut rounded) = (0, Amount::ZERO);
        for stop in &stops {
            let (working_time, gain) = clock.in_unit(stop.start - paused)?.up();
            let start = Amount(working_time.0 + rounded.0);
            paused += stop.earliest_end - stop.start;
            let total = clock.in_unit(paused)?.down().0;
            listing.breaks.push(Break::new(start, Amount(total.0 - rounded.0)));
            listing.names.push(stop.name());
            (rounded, listing.gain) = (total, listing.gain.max(gain));
        }
        if stops.is_empty() {
            // The class of an instance must not depend on whether its jobs reach a break.
            listing.breaks.push(Break::new(0, 0));
            listing.names.push(String::new());
        }

        let list_end = has_later_stops.then(|| (until, self.past_the_list(until)));
        for (end, reason) in self.pattern_end(spelling).into_iter().chain(list_end) {
            let end = (clock.in_unit(end)?.up().0, reason);
            listing.end = listing.end.take().into_iter().chain([end]).min();
        }
        Ok(())
    }
}

impl GivenBreaks {
    pub(crate) fn without_names(breaks: &[Break]) -> Self {
        Self::Listed(breaks.iter().map(|&one| (one, String::new())).collect())
    }

    /// Adds all breaks that begin until the time `reach`.
    pub(crate) fn add_to(&self, listing: &mut BreakListing, reach: Amount, spelling: Spelling) -> Result<()> {
        match self {
            Self::OnTheClock(shifts) => shifts.add_breaks(reach, spelling, listing)?,
            Self::Listed(list) => {
                listing.breaks.extend(list.iter().map(|(one, _)| one));
                listing.names.extend(list.iter().map(|(_, name)| name.clone()));
            }
        }
        Ok(())
    }

    pub(crate) fn key(&self) -> Key {
        match self {
            Self::OnTheClock(shifts) => Key::of("breaks").and(shifts.key()),
            Self::Listed(list) => Key::of("breaks").with_breaks(&Vec::from_iter(list.iter().map(|(one, _)| *one))),
        }
    }
}
