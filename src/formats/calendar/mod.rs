//! Maintenances and [`breaks`] as a user gives them.
//!
//! A list of plain numbers is the model's own list. With times on the wall clock, the rows become [`rules`], the rules
//! give [`stops`], and the [`listing`] turns enough of those into a plain list.

mod breaks;
mod listing;
mod pattern;
mod rounded_clock;
mod rules;
mod stops;

use std::str::FromStr;

use anyhow::{Context, Error, Result, bail, ensure};

pub(crate) use breaks::{BreakListing, GivenBreaks};
pub use listing::StopNotes;
pub(crate) use listing::{Listing, RESERVE, RunsPastTheEnd};
pub(crate) use rules::ShiftCalendar;

use super::clock::{Day, Length, Span, Time};
use super::text::words::{narrowed, quoted};
use super::timing::Timing;
use crate::model::{Amount, DurationFn, Maintenance};

/// The time after which maintenances recur.
#[derive(Clone, Copy)]
pub enum Every {
    Plain(Amount),
    WithColon(Span),
}

impl FromStr for Every {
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

impl Every {
    pub(crate) fn length(self, timing: &mut Timing) -> Result<Amount> {
        match self {
            Self::Plain(length) => Ok(length),
            Self::WithColon(span) => timing.exact_length(span),
        }
    }
}

#[derive(Clone, Default)]
pub struct GivenCalendar {
    pub entries: Vec<CalendarEntry>,
}

#[derive(Clone)]
pub struct CalendarEntry {
    /// Where the user has written the entry, as messages name it. It is empty for a maintenance from flags.
    pub place: String,
    pub name: String,
    pub start: Time,
    pub latest_start: Option<Time>,
    pub end: Option<Time>,
    pub duration: Option<Length>,
    /// Only a break in plain numbers may recur by itself.
    pub every: Option<Every>,
}

const END_OR_DURATION: &str = "give its end or its duration";
const WINDOW_AND_END: &str = "it has a latest start, so its end is not fixed; give only its duration";

/// Puts the `place` of an entry before an error.
fn at(place: &str) -> impl Fn(Error) -> Error {
    move |error| if place.is_empty() { error } else { error.context(place.to_owned()) }
}

impl GivenCalendar {
    /// The one maintenance that flags or keywords describe.
    pub(crate) fn of_one(start: Time, latest_start: Option<Time>, duration: Length) -> Self {
        let (place, name) = (String::new(), String::new());
        Self {
            entries: vec![CalendarEntry {
                place,
                name,
                start,
                latest_start,
                end: None,
                duration: Some(duration),
                every: None,
            }],
        }
    }

    pub(crate) fn follows_the_clock(&self) -> bool {
        self.times().any(Time::is_on_the_clock)
    }

    pub(crate) fn times(&self) -> impl Iterator<Item = Time> + Clone {
        self.entries.iter().flat_map(|entry| [Some(entry.start), entry.latest_start, entry.end]).flatten()
    }

    /// `every` is about the maintenances. A break with only a time of day may have been meant to recur too.
    pub(crate) fn check_that_every_cannot_apply(&self) -> Result<()> {
        let has_no_day = |entry: &&CalendarEntry| matches!(entry.start, Time::OnClock(Day::Unstated, _));
        let Some(entry) = self.entries.iter().find(has_no_day) else { return Ok(()) };
        let doubt =
            "`every` is for the maintenances, so this break would occur only once; give it a date, weekdays or `daily`";
        Err(at(&entry.place)(Error::msg(doubt)))
    }

    /// The list of a calendar that has only plain numbers.
    pub(crate) fn plain_list(self, timing: &mut Timing) -> Result<Listing> {
        self.check_numbers(timing)?;
        let mut listing = Listing::default();
        for (index, entry) in self.entries.into_iter().enumerate() {
            ensure!(
                entry.every.is_none(),
                "{}: only a break has its own `every`; give `every` for the whole list",
                entry.place
            );
            let maintenance = entry.plain(listing.maintenances.last(), timing).map_err(at(&entry.place))?;
            listing.push(maintenance, entry.name, Some(index));
        }
        Ok(listing)
    }

    fn check_numbers(&self, timing: &mut Timing) -> Result<()> {
        let Some(first) = self.entries.iter().find(|entry| !entry.start.is_on_the_clock()).or(self.entries.first())
        else {
            return Ok(());
        };
        timing.check_numbers(self.times()).map_err(at(&first.place))
    }
}

impl CalendarEntry {
    fn plain(&self, previous: Option<&Maintenance>, timing: &mut Timing) -> Result<Maintenance> {
        let start = timing.plain(self.start);
        let latest_start = self.latest_start.map_or(start, |time| timing.plain(time));
        let mut duration = self.duration.clone().map(|length| timing.function(length)).transpose()?;
        if let Some(end) = self.end {
            ensure!(latest_start == start, WINDOW_AND_END);
            let end = timing.plain(end);
            ensure!(end >= start, "its end, {end}, is before its start, {start}");
            let length = Amount(end.0 - start.0);
            if duration.as_ref().is_some_and(|given| given.constant() != Some(length)) {
                bail!("it lasts {length} from its start to its end, but its duration differs; give only one of them");
            }
            duration = Some(DurationFn::formula(&length.to_string())?);
        }
        let maintenance = Maintenance::with_window(start, latest_start, duration.context(END_OR_DURATION)?);
        maintenance.check_window(previous)?;
        Ok(maintenance)
    }
}
