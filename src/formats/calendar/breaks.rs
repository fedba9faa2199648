//! A calendar whose stops are breaks, and the plain list that the solvers get for it.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::rounded_clock::RoundedClock;
use super::rules::{DAY, ShiftCalendar};
use super::{Every, GivenCalendar, at};
use crate::formats::clock::Clock;
use crate::formats::timing::Timing;
use crate::keys::Key;
use crate::model::{Amount, Break, Breaks};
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
    pub(crate) breaks: Breaks,
    pub(crate) names: Vec<String>,
    /// The time by which a plan must end, and the reason.
    pub(crate) end: Option<(Amount, String)>,
    /// The most by which rounding has moved a break, in millionths.
    pub(crate) gain: f64,
    pub(super) rounded_clock: RoundedClock,
}

impl BreakListing {
    /// The `given` breaks and the `resumable` maintenances, as far as they begin until the time `reach`.
    pub(crate) fn new(
        given: &GivenBreaks,
        resumable: Option<&ShiftCalendar>,
        reach: Amount,
        spelling: Spelling,
    ) -> Result<Self> {
        let (mut list, own_calendar) = match given {
            GivenBreaks::Listed(list) => (list.clone(), None),
            GivenBreaks::OnTheClock(shifts) => (Vec::new(), Some(shifts)),
        };
        let mut ends = Vec::from_iter(own_calendar.and_then(|shifts| shifts.doubtful_day(spelling)));
        let mut stops = Vec::new();
        for shifts in own_calendar.into_iter().chain(resumable) {
            let until = shifts.clock.micros(reach);
            let listed = shifts.stops(until)?;
            let has_later_stops = shifts.cycle() > 0 || shifts.last_start() > until;
            shifts.check_that_some_stop_is_left(has_later_stops || !listed.is_empty(), spelling)?;
            ends.extend(shifts.pattern_end(spelling));
            ends.extend(has_later_stops.then(|| (until, shifts.past_the_list(until))));
            stops.extend(listed);
        }

        let rounded_clock = RoundedClock::new(stops.iter().map(|stop| (stop.start, stop.earliest_end)).collect());
        let mut listing = Self { rounded_clock, ..Self::default() };
        if let Some(ShiftCalendar { clock, .. }) = own_calendar.or(resumable) {
            for stop in &stops {
                let (start, end) = (listing.round(clock, stop.start)?, listing.round(clock, stop.earliest_end)?);
                list.push((Break::new(start, Amount(end.0 - start.0)), stop.name()));
            }
            if let Some((end, reason)) = ends.into_iter().min() {
                listing.end = Some((listing.rounded_clock.time(clock, end)?.0, reason));
            }
            if stops.is_empty() {
                // The class of an instance must not depend on whether its jobs reach a break.
                list.push((Break::new(0, 0), String::new()));
            }
        }
        let (breaks, names) = list.into_iter().unzip();
        Ok(Self { breaks: Breaks::new(breaks)?, names, ..listing })
    }

    fn round(&mut self, clock: &Clock, elapsed: i64) -> Result<Amount> {
        let (time, gain) = self.rounded_clock.time(clock, elapsed)?;
        self.gain = self.gain.max(gain);
        Ok(time)
    }
}

impl GivenCalendar {
    pub(crate) fn breaks(&self, every: Option<Every>, has_open_end: bool, timing: &mut Timing) -> Result<GivenBreaks> {
        if self.follows_the_clock() {
            let shifts = self.shifts(every, has_open_end, timing)?;
            shifts.check_as_breaks()?;
            return Ok(GivenBreaks::OnTheClock(shifts));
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
    pub(crate) fn check_as_breaks(&self) -> Result<()> {
        if let Some(rule) = self.rules.iter().find(|rule| rule.window > 0 || rule.extent.fixed(&self.clock).is_none()) {
            return Err(at(&rule.place)(anyhow::anyhow!(NOT_FIXED)));
        }
        ensure!(self.longest_recurring_shift()? != Some(0), "the breaks that recur leave no time for jobs");
        Ok(())
    }

    /// A break without a day may well be meant for each day. This is when it would first come again, and the question.
    fn doubtful_day(&self, spelling: Spelling) -> Option<(i64, String)> {
        let without_a_day = self.rules.iter().filter(|rule| rule.has_always_held && rule.period.is_none());
        let rule = without_a_day.min_by_key(|rule| rule.start).filter(|_| !self.has_open_end)?;
        let reason = format!(
            "the plan would run past {}, and a break at that time has no day (see {}); add a column `day` with `daily`, weekdays or dates; if the break takes place only once, give {}",
            self.clock.show_moment(rule.start + DAY),
            rule.place,
            spelling.switch("open_end")
        );
        Some((self.clock.elapsed_at(rule.start + DAY), reason))
    }
}

impl GivenBreaks {
    pub(crate) fn without_names(breaks: &[Break]) -> Self {
        Self::Listed(breaks.iter().map(|&one| (one, String::new())).collect())
    }

    pub(crate) fn key(&self) -> Key {
        match self {
            Self::OnTheClock(shifts) => Key::of("breaks").and(shifts.key()),
            Self::Listed(list) => Key::of("breaks").with_breaks(&Vec::from_iter(list.iter().map(|(one, _)| *one))),
        }
    }
}
