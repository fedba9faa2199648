//! A list of maintenances in a spreadsheet.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::header::Header;
use super::sheet::{BodyCells, Sheet, looks_like_a_formula};
use super::visible::{check_jobs_have_a_unit, with_visible_rows};
use crate::formats::calendar::{CalendarEntry, GivenCalendar};
use crate::formats::clock::{Day, Length, Span, Time, Unit, Written};
use crate::formats::hints::Hints;
use crate::formats::hints::columns::{Column, DAY, DURATION, END, END_DAY, LATEST_START, NAME, START, normalised};
use crate::formats::text;
use crate::formats::text::words::narrowed;
use crate::formats::unrounded::Unrounded;
use crate::model::{Amount, DurationFn};
use crate::suggest::name_of;
use crate::warnings::Warnings;

/// `Time` is no length here, since it often holds the time of day beside a date.
const LENGTH: Column = Column {
    names: &[
        &["d", "f", "duration", "maintenanceduration"],
        &["length", "hours", "minutes", "durationh", "durationhours", "durationmin", "durationminutes"],
    ],
    is_required: false,
    ..DURATION
};
const DATE: Column = Column { key: "date", title: "date", names: &[&["date", "startdate"], &["start"]], ..DAY };
const TIME_OF_DAY: Column = Column { key: "time", title: "time of day", names: &[&["time"]], ..DAY };
const COLUMNS: &[&Column] = &[&START, &END, &LENGTH, &DAY];

/// The places of a calendar's columns. A time may be spread over several, such as a date and a time of day.
struct Places {
    start: Vec<usize>,
    latest_start: Option<usize>,
    end: Vec<usize>,
    duration: Option<usize>,
    name: Option<usize>,
}

pub(crate) fn read_calendar(path: &Path, hints: &Hints, warnings: &mut Warnings) -> Result<GivenCalendar> {
    let mut calendar = text::parse_file(path, warnings, |bytes, warnings| parse_calendar(bytes, hints, warnings))?;
    for entry in &mut calendar.entries {
        entry.place = format!("{}: {}", text::name_of(path), entry.place);
    }
    Ok(calendar)
}

/// A calendar in CSV that is already in memory.
pub(crate) fn parse_calendar(bytes: &[u8], hints: &Hints, warnings: &mut Warnings) -> Result<GivenCalendar> {
    with_visible_rows(bytes, COLUMNS, hints, warnings, |header| {
        let places = Places::find(&header)?;
        let times = Vec::from_iter(places.times());
        // A column may mix numbers, times and formulas. So each cell is converted by itself, and not by the sheet.
        let sheet = Sheet::new(header, &[], &times)?;
        for &place in &times {
            let column = sheet.header.describe(place);
            ensure!(!sheet.has_minutes_first(place), "{column}: write times with hours first, as in 0:01:30");
        }
        check_jobs_have_a_unit(&sheet, times.iter().find_map(|&place| unit_of(&sheet, place)))?;
        let mut entries = Vec::new();
        sheet.each(|row| {
            entries.push(Cells { sheet: &sheet, row }.entry(&places)?);
            Ok(())
        })?;
        ensure!(!entries.is_empty(), "there is no maintenance below the header");
        Ok(GivenCalendar { entries })
    })
}

impl Places {
    fn find(header: &Header) -> Result<Self> {
        let place = |column: &Column| {
            let is_there = column.is_required || header.has(column) || header.wanted.given(column).is_some();
            if is_there { header.place(column) } else { Ok(None) }
        };
        let parts = |columns: &[&Column]| {
            let mut places = Vec::new();
            for column in columns {
                places.extend(place(column)?.filter(|place| !places.contains(place)));
            }
            anyhow::Ok(places)
        };
        let places = Self {
            start: parts(&[&DAY, &DATE, &START, &TIME_OF_DAY])?,
            latest_start: place(&LATEST_START)?,
            end: parts(&[&END_DAY, &END])?,
            duration: place(&LENGTH)?,
            name: place(&NAME)?,
        };
        ensure!(
            places.duration.is_some() || !places.end.is_empty(),
            "row {}: no column is the end or the duration; name one with {} or {}",
            header.number,
            header.naming(&END, "NAME"),
            header.naming(&LENGTH, "NAME")
        );
        places.check_other_columns(header)?;
        Ok(places)
    }

    fn times(&self) -> impl Iterator<Item = usize> {
        self.start.iter().chain(&self.latest_start).chain(&self.end).chain(&self.duration).copied()
    }

    /// Another column may say on which day a stop takes place, or on which machine.
    fn check_other_columns(&self, header: &Header) -> Result<()> {
        const NOTES: [&str; 10] =
            ["id", "name", "label", "note", "notes", "comment", "description", "reason", "remark", "type"];
        let is_a_note =
            |place: usize| Some(place) == self.name || NOTES.contains(&normalised(header.heading(place)).as_str());
        let is_known =
            |place: usize| self.times().any(|time| time == place) || is_a_note(place) || header.is_ignored(place);
        match header.filled().find(|&place| !is_known(place)) {
            Some(place) => bail!(
                "{}: a calendar has only `day`, `start`, `latest_start`, `end`, `duration` and `name`; say which it is, as in {}; if it does not matter, give {}",
                header.describe(place),
                header.naming(&DAY, &header.name(place)),
                header.hints.spelling.setting("ignore", &header.name(place))
            ),
            None => Ok(()),
        }
    }
}

/// The unit that a column's heading states. `Day` and `End day` name no unit.
fn unit_of(sheet: &Sheet, place: usize) -> Option<Unit> {
    let has_days =
        [&DAY, &END_DAY].iter().any(|column| sheet.header.wanted.matches(column, &sheet.header.cells) == [place]);
    let is_named_day = has_days && normalised(sheet.header.heading(place)) != "end";
    sheet.unit_stated_for(place).filter(|_| !is_named_day)
}

/// One row, whose plain numbers are converted to the unit of the jobs.
struct Cells<'a> {
    sheet: &'a Sheet<'a>,
    row: &'a BodyCells<'a>,
}

impl Cells<'_> {
    fn entry(&self, places: &Places) -> Result<CalendarEntry> {
        let last_of_start = places.start[places.start.len() - 1];
        let Some(start) = self.time(&places.start)? else {
            bail!("{}: the cell is empty", self.row.place(last_of_start))
        };
        let mut end = self.time(&places.end)?;
        let duration = places.duration.filter(|&place| !self.row.cell(place).is_empty());
        match (start, end, duration) {
            // A day with nothing else is a day off.
            (Time::OnClock(_, None), None, None) => end = Some(Time::OnClock(Day::Unstated, Some(Span::MIDNIGHT))),
            (_, None, None) => {
                let place = places.duration.or(places.end.last().copied()).unwrap_or(last_of_start);
                bail!("{}: the cell is empty; give the end or the duration", self.row.place(place));
            }
            _ => {}
        }
        if let ([day, _, ..], Time::OnClock(Day::Unstated, _)) = (&places.start[..], start) {
            bail!(
                "{}: the cell is empty; give each row its own day, such as a date, `Mon-Fri` or `daily`",
                self.row.place(*day)
            );
        }
        Ok(CalendarEntry {
            place: format!("row {}", self.row.number),
            name: places.name.map_or("", |place| self.row.cell(place)).to_owned(),
            start,
            latest_start: self.time(places.latest_start.as_slice())?,
            end,
            duration: duration.map(|place| self.length(place, start)).transpose()?,
        })
    }

    /// The unit that a column states and the unit that it must be converted to, if they differ.
    fn conversion(&self, place: usize) -> Option<(Unit, Unit)> {
        unit_of(self.sheet, place).zip(self.sheet.unit).filter(|(from, to)| from != to)
    }

    fn number(&self, place: usize) -> Result<Unrounded> {
        let number = self.row.number(place)?;
        let Some((from, to)) = self.conversion(place) else { return Ok(number) };
        to.convert(number, from).map_err(|cause| anyhow!("{}: it {cause}", self.row.place(place)))
    }

    /// The time in the cells at `places` together, unless they are all empty.
    fn time(&self, places: &[usize]) -> Result<Option<Time>> {
        let filled = Vec::from_iter(places.iter().copied().filter(|&place| !self.row.cell(place).is_empty()));
        let Some((&last, earlier)) = filled.split_last() else { return Ok(None) };
        // Programs write a date as its first moment.
        let dates =
            earlier.iter().map(|&place| self.row.cell(place).trim_end_matches(" 00:00:00").trim_end_matches(" 00:00"));
        let text = Vec::from_iter(dates.chain([self.row.cell(last)])).join(" ");
        let text = narrowed(&text);

        let parsed = text.parse::<Time>();
        let has_only_digits =
            !text.contains(|c: char| c.is_alphabetic() || ":/".contains(c)) && text.matches('-').count() < 2;
        if earlier.is_empty()
            && !parsed.as_ref().is_ok_and(|time| time.is_on_the_clock())
            && (parsed.is_ok() || has_only_digits)
        {
            let written = if unit_of(self.sheet, last).is_some() { Written::AsALength } else { Written::of(&text) };
            return Ok(Some(Time::Elapsed(self.number(last)?, written)));
        }
        parsed.map(Some).map_err(|cause| anyhow!("{}: {cause}", self.row.place(last)))
    }

    /// pandas writes a length of time as a number of days, in a format that hides the decimals.
    fn check_that_it_is_not_in_days(&self, place: usize, number: Amount) -> Result<()> {
        let (header, unit) = (&self.sheet.header, self.sheet.unit.unwrap_or(Unit::ASSUMED));
        let hides_decimals =
            self.sheet.concealed().is_some_and(|it| it.shown_whole.contains(&(self.row.number, place)));
        let is_under_a_minute = unit == Unit::Minutes && Amount::ZERO < number && number < Amount::ONE;
        ensure!(
            header.is_kept(place)
                || unit_of(self.sheet, place) == Some(Unit::Days)
                || !(hides_decimals || is_under_a_minute),
            "{}: {} may be in days or hours; write it as in 0:30, or give {} if it is in {}",
            self.row.place(place),
            self.row.label(place)?,
            header.hints.spelling.setting("keep", &header.name(place)),
            name_of(&unit_of(self.sheet, place).unwrap_or(unit))
        );
        Ok(())
    }

    fn length(&self, place: usize, start: Time) -> Result<Length> {
        let text = narrowed(self.row.text(place)?).into_owned();
        if let Some(span) = Span::parse(&text) {
            return Ok(Length::Fixed(span));
        }
        if !looks_like_a_formula(&text) {
            let number = self.number(place)?.down().0;
            if start.is_on_the_clock() {
                self.check_that_it_is_not_in_days(place, number)?;
            }
            return Ok(Length::Function(DurationFn::formula(&number.to_string())?));
        }
        if let Some((from, to)) = self.conversion(place) {
            let (place, from, to) = (self.row.place(place), name_of(&from), name_of(&to));
            bail!("{place}: a formula cannot be converted from {from}; write this column in {to}");
        }
        // `max(20, 0,1*l)` would be read as the largest of three numbers.
        let is_within_a_number =
            |&[before, byte, after]: &[u8; 3]| before.is_ascii_digit() && byte == b',' && after.is_ascii_digit();
        ensure!(
            !(self.sheet.may_have_decimal_commas() && text.as_bytes().array_windows().any(is_within_a_number)),
            "{}: in a formula, write decimals with a point, and put a space after each comma",
            self.row.place(place)
        );
        DurationFn::formula(&text).map(Length::Function).with_context(|| self.row.place(place))
    }
}
