//! Which column of a calendar is which.

use anyhow::{Result, bail};

use crate::formats::hints::columns::{
    Column, DAY, DURATION, END, END_DAY, LAST_DAY, LATEST_START, NAME, START, normalised,
};
use crate::formats::sheets::header::Header;

/// `Time` is no length here, since it often holds the time of day beside a date.
pub(super) const LENGTH: Column = Column {
    names: &[
        &["d", "f", "duration", "maintenanceduration"],
        &["length", "hours", "minutes", "durationh", "durationhours", "durationmin", "durationminutes"],
    ],
    is_required: false,
    ..DURATION
};
const DATE: Column = Column { key: "date", title: "date", names: &[&["date", "startdate"], &["start"]], ..DAY };
const TIME_OF_DAY: Column = Column { key: "time", title: "time of day", names: &[&["time"]], ..DAY };
pub(super) const COLUMNS: &[&Column] = &[&START, &END, &LENGTH, &DAY];

/// A time may be spread over several columns, such as a date and a time of day.
pub(super) struct Places {
    pub(super) start: Vec<usize>,
    pub(super) latest_start: Option<usize>,
    pub(super) end: Vec<usize>,
    /// The column of the last day that belongs to a stop.
    pub(super) last_day: Option<usize>,
    pub(super) duration: Option<usize>,
    pub(super) name: Option<usize>,
}

impl Places {
    pub(super) fn find(header: &Header) -> Result<Self> {
        let place = |column: &Column| {
            let is_there = column.is_required || header.has(column) || header.wanted.given(column).is_some();
            if is_there { header.place(column) } else { Ok(None) }
        };
        let last_day = place(&LAST_DAY)?;
        let parts = |columns: &[&Column]| {
            let mut places = Vec::new();
            for column in columns {
                places.extend(place(column)?.filter(|place| !places.contains(place) && Some(*place) != last_day));
            }
            anyhow::Ok(places)
        };
        // Names are read even if the job list's are ignored, since they tell nights and working shifts.
        let usual_name = header.wanted.matches(&NAME, &header.cells).first().copied();
        let places = Self {
            start: parts(&[&DAY, &DATE, &START, &TIME_OF_DAY])?,
            latest_start: place(&LATEST_START)?,
            end: parts(&[&END_DAY, &END])?,
            last_day,
            duration: place(&LENGTH)?,
            name: if header.wanted.given(&NAME).is_some() { place(&NAME)? } else { usual_name },
        };
        if places.start.is_empty() {
            bail!("row {}: no column is the start; name one with {}", header.number, header.naming(&START, "NAME"));
        }
        Ok(places)
    }

    pub(super) fn times(&self) -> impl Iterator<Item = usize> {
        let singles = [self.latest_start, self.last_day, self.duration].into_iter().flatten();
        self.start.iter().chain(&self.end).copied().chain(singles)
    }

    /// Another column may say on which day a stop takes place, or on which machine.
    pub(super) fn check_other_columns(&self, header: &Header) -> Result<()> {
        const NOTES: [&str; 9] = ["id", "name", "label", "note", "comment", "description", "reason", "remark", "type"];
        let is_a_note = |place: usize| {
            Some(place) == self.name || NOTES.contains(&normalised(header.heading(place)).trim_end_matches('s'))
        };
        let is_known =
            |place: usize| self.times().any(|time| time == place) || is_a_note(place) || header.is_ignored(place);
        match header.filled().find(|&place| !is_known(place)) {
            Some(place) => bail!(
                "{}: a calendar has only `day`, `start`, `latest_start`, `end`, `last_day`, `duration` and `name`; say which it is, as in {}; if it does not matter, give {}",
                header.describe(place),
                header.naming(&DAY, &header.name(place)),
                header.hints.spelling.setting("ignore", &header.name(place))
            ),
            None => Ok(()),
        }
    }
}
