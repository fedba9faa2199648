//! Several maintenances as a user gives them, with times of day and dates.

use std::str::FromStr;

use anyhow::{Context, Result, bail};

use super::clock::{Length, Span, Time};
use super::text::words::{narrowed, quoted};
use super::timing::Timing;
use crate::model::{Amount, Maintenance};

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
    pub(crate) fn length(self, timing: &mut Timing) -> Result<Amount> {
        match self {
            Self::Plain(length) => Ok(length),
            Self::WithColon(span) => timing.exact_length(span),
        }
    }
}

/// A list of maintenances.
#[derive(Clone, Default)]
pub struct GivenCalendar {
    pub entries: Vec<CalendarEntry>,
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

    pub(crate) fn times(&self) -> impl Iterator<Item = Time> {
        self.entries.iter().flat_map(|entry| [Some(entry.start), entry.latest_start]).flatten()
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
        let start = match previous {
            // A time of day means the first such moment after the previous start.
            Some(previous) => timing.next(self.start, Amount(previous.start.0 + 1))?,
            None => timing.first_start(self.start)?,
        };
        let latest_start = match self.latest_start {
            Some(time) => timing.next(time, start)?,
            None => start,
        };
        let maintenance = Maintenance::with_window(start, latest_start, timing.function(self.duration)?);
        maintenance.check_window(previous)?;
        Ok(maintenance)
    }
}

/// Rotates `list`, so that it begins with the first stop after work begins. The list has times of day, and recurs after
/// `shift`.
///
/// If work begins at 14:00, the list "13:30, 22:00" is read as tomorrow's stops. But today's stop at 22:00 comes first.
pub(crate) fn begin_with_the_next_stop(list: &mut [Maintenance], shift: Amount, timing: &mut Timing) -> Result<()> {
    let in_first_round = list.partition_point(|maintenance| maintenance.start < shift);
    let is_in_order = list.last().is_some_and(|last| list[0].can_follow(last, shift));
    if in_first_round == 0 || !is_in_order {
        return Ok(());
    }
    for maintenance in &mut list[in_first_round..] {
        maintenance.start.0 -= shift.0;
        maintenance.latest_start.0 -= shift.0;
    }
    list.rotate_left(in_first_round);
    check_that_work_begins_outside(&list[list.len() - 1], shift, timing)
}

/// `last` is the last maintenance of a list that follows the clock. It also takes place one `shift` earlier, and
/// a plan that begins during that maintenance would leave it out.
pub(crate) fn check_that_work_begins_outside(last: &Maintenance, shift: Amount, timing: &mut Timing) -> Result<()> {
    let least_duration = last.duration.at_with_start(Amount::ZERO, last.latest_start).unwrap_or_default();
    let end_of_the_round_before = Amount(last.latest_start.0 + least_duration.0 - shift.0);
    if let Some(clock) = timing.clock()?
        && last.start < shift
        && end_of_the_round_before > Amount::ZERO
    {
        let (begin, end) = (clock.show(Amount::ZERO), clock.show(end_of_the_round_before));
        let setting = timing.spelling.text_example("begin", &end);
        bail!(
            "work begins at {begin}, during a recurring maintenance or its window, which can last until {end}; give a later {setting}"
        );
    }
    Ok(())
}
