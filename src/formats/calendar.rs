//! Several maintenances as a user gives them, with times of day and dates.

use std::str::FromStr;

use anyhow::{Context, Result};

use super::clock::{Clock, Length, Span, Time, Timing, Unit};
use super::text::words::{narrowed, quoted};
use crate::model::{Amount, Maintenance};
use crate::warnings::Warnings;

/// The time after which a list of maintenances recurs.
#[derive(Clone, Copy)]
pub enum Shift {
    Plain(Amount),
    WithColon(Span),
}

impl FromStr for Shift {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = narrowed(text);
        if !text.contains(':') {
            return text.parse().map(Self::Plain).map_err(|cause| format!("{} {cause}", quoted(&text)));
        }
        let span = Span::parse(&text);
        span.map(Self::WithColon).ok_or_else(|| format!("{} is not a length of time such as 24:00", quoted(&text)))
    }
}

impl Shift {
    pub(crate) fn length(self, timing: &mut Timing) -> Amount {
        match self {
            Self::Plain(length) => length,
            Self::WithColon(span) => timing.length(span),
        }
    }
}

/// A list of maintenances.
#[derive(Clone, Default)]
pub struct GivenCalendar {
    pub entries: Vec<CalendarEntry>,
    /// The unit that its sheet states, if no unit was known when it was read.
    pub unit: Option<Unit>,
}

#[derive(Clone)]
pub struct CalendarEntry {
    /// Where the user has written the entry, as messages name it.
    pub place: String,
    pub start: Time,
    pub latest_start: Option<Time>,
    pub duration: Length,
}

impl GivenCalendar {
    /// Whether its first start is a time of day. Such stops are at the same times of day, whenever work begins.
    pub(crate) fn follows_the_clock(&self) -> bool {
        self.entries.first().is_some_and(|first| matches!(first.start, Time::OfDay(_)))
    }

    pub(crate) fn maintenances(self, timing: &mut Timing) -> Result<Vec<Maintenance>> {
        let mut list: Vec<Maintenance> = Vec::new();
        for entry in self.entries {
            let place = entry.place.clone();
            list.push(entry.after(list.last(), timing).context(place)?);
        }
        Ok(list)
    }
}

impl CalendarEntry {
    fn after(self, previous: Option<&Maintenance>, timing: &mut Timing) -> Result<Maintenance> {
        let start = match (previous, self.start) {
            (Some(previous), Time::OfDay(_)) => self.first_start_after(previous.start, timing)?,
            _ => timing.elapsed(self.start, Amount::ZERO)?,
        };
        let latest_start = match self.latest_start {
            Some(time) => timing.elapsed(time, start)?,
            None => start,
        };
        let maintenance = Maintenance::with_window(start, latest_start, timing.function(self.duration)?);
        maintenance.check_window(previous)?;
        Ok(maintenance)
    }

    /// A time of day means the first such moment after the `previous` start.
    fn first_start_after(&self, previous: Amount, timing: &mut Timing) -> Result<Amount> {
        /// Passing midnight is usual in a list. But a step of nearly a day may well be a row that is out of order.
        const LONGEST_USUAL_STEP_IN_HOURS: u32 = 18;
        let clock = timing.clock();
        let unit = clock.map(Clock::unit);
        let mut quiet =
            Timing { begin: timing.begin, unit, spelling: timing.spelling, warnings: &mut Warnings::default() };
        let start = quiet.elapsed(self.start, Amount(previous.0 + 1))?;

        if let Some(clock) = clock {
            let (hours, _) = Unit::Hours.convert(Amount(start.0 - previous.0), clock.unit());
            if hours > LONGEST_USUAL_STEP_IN_HOURS.into() {
                let (place, start, previous) = (&self.place, clock.show(start), clock.show(previous));
                timing.warnings.push(format!(
                    "{place}: the start is taken as {start}, since it must come after {previous}; to avoid this warning, write the day too, as in 13:00+1"
                ));
            }
        }
        Ok(start)
    }
}

/// Rotates `list`, so that it begins with the first stop after work begins. The list has times of day, and recurs after
/// `shift`.
///
/// If work begins at 14:00, the list "13:30, 22:00" is read as tomorrow's stops. But today's stop at 22:00 comes first.
pub(crate) fn begin_with_the_next_stop(list: &mut [Maintenance], shift: Amount, timing: &mut Timing) {
    let in_first_round = list.partition_point(|maintenance| maintenance.start < shift);
    let is_in_order = list.last().is_some_and(|last| list[0].can_follow(last, shift));
    if in_first_round == 0 || !is_in_order {
        return;
    }
    for maintenance in &mut list[in_first_round..] {
        maintenance.start.0 -= shift.0;
        maintenance.latest_start.0 -= shift.0;
    }
    list.rotate_left(in_first_round);
    warn_if_work_begins_in_a_stop(&list[list.len() - 1], shift, timing);
}

/// `last` is the last maintenance of a list that follows the clock. It also takes place one `shift` earlier.
pub(crate) fn warn_if_work_begins_in_a_stop(last: &Maintenance, shift: Amount, timing: &mut Timing) {
    let least_duration = last.duration.at_with_start(Amount::ZERO, last.latest_start).unwrap_or_default();
    let end_of_the_round_before = Amount(last.latest_start.0 + least_duration.0 - shift.0);
    if let Some(clock) = timing.clock()
        && last.start < shift
        && end_of_the_round_before > Amount::ZERO
    {
        let (begin, end) = (clock.show(Amount::ZERO), clock.show(end_of_the_round_before));
        timing.warnings.push(format!(
            "work begins at {begin}, during a recurring maintenance or its window, which can last until {end}; the plan leaves that maintenance out"
        ));
    }
}
