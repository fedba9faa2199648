//! A list of maintenances in a spreadsheet.

mod doubts;
mod places;

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::sheet::{BodyCells, Sheet, looks_like_a_formula};
use super::visible::{check_jobs_have_a_unit, with_visible_rows};
use crate::formats::calendar::{CalendarEntry, GivenCalendar};
use crate::formats::clock::{Day, Length, Span, Time, Unit, Written};
use crate::formats::hints::Hints;
use crate::formats::hints::columns::{DAY, END, END_DAY, LAST_DAY, normalised};
use crate::formats::text;
use crate::formats::text::words::{narrowed, quoted};
use crate::formats::unrounded::Unrounded;
use crate::model::{Amount, DurationFn};
use crate::suggest::name_of;
use crate::warnings::Warnings;
use places::{COLUMNS, LENGTH, Places};

pub(crate) fn read_calendar(path: &Path, hints: &Hints, warnings: &mut Warnings) -> Result<GivenCalendar> {
    let mut calendar = text::parse_file(path, warnings, |bytes, warnings| parse_calendar(bytes, hints, warnings))?;
    // An experiment stores these places, so they must not name the user's folders.
    let name = text::name_of(path.file_name().map_or(path, Path::new));
    for entry in &mut calendar.entries {
        entry.place = format!("{name}: {}", entry.place);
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
        doubts::check_headings(&sheet, &places)?;
        places.check_other_columns(&sheet.header)?;
        check_jobs_have_a_unit(&sheet, times.iter().find_map(|&place| unit_of(&sheet, place)))?;

        let has_a_dated_time = |row: &BodyCells| {
            let mut cells = times.iter().map(|&place| without_midnight(row, place));
            cells.any(|cell| matches!(cell.parse(), Ok(Time::OnClock(Day::Date(_), Some(_))))).then_some(())
        };
        let has_only_days = sheet.find_map(has_a_dated_time)?.is_none();
        let mut entries = Vec::new();
        sheet.each(|row| {
            doubts::check_row(&sheet, row, &places)?;
            entries.push(Cells { sheet: &sheet, row, has_only_days }.entry(&places)?);
            Ok(())
        })?;
        ensure!(!entries.is_empty(), "there is no stop below the header");
        Ok(GivenCalendar { entries })
    })
}

/// A cell without the midnight that programs add to a date. The label of a workbook's cell already lacks it.
fn without_midnight<'a>(row: &'a BodyCells, place: usize) -> &'a str {
    row.label(place).unwrap_or_default().trim_end_matches(" 00:00:00")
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
    /// Whether no date in the sheet has a time, other than a midnight that a program may have added.
    has_only_days: bool,
}

impl Cells<'_> {
    fn entry(&self, places: &Places) -> Result<CalendarEntry> {
        let last_of_start = places.start[places.start.len() - 1];
        let Some(start) = self.time(&places.start)? else {
            bail!("{}: the cell is empty", self.row.place(last_of_start))
        };
        let end = self.end(places, start)?;
        let duration = places.duration.filter(|&place| !self.row.cell(place).is_empty());
        let is_a_day_off = matches!(start, Time::OnClock(_, None));
        if end.is_none() && duration.is_none() && !is_a_day_off {
            let header = &self.sheet.header;
            match places.duration.or(places.end.last().copied()).or(places.last_day) {
                Some(place) => bail!("{}: the cell is empty; give the end or the duration", self.row.place(place)),
                None => bail!(
                    "row {}: no column is the end or the duration; name one with {} or {}",
                    header.number,
                    header.naming(&END, "NAME"),
                    header.naming(&LENGTH, "NAME")
                ),
            }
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
            every: None,
        })
    }

    fn end(&self, places: &Places, start: Time) -> Result<Option<Time>> {
        let end = self.time(&places.end)?;
        if let Some(place) = places.last_day.filter(|&place| !self.row.cell(place).is_empty()) {
            let (Ok(Time::OnClock(day, None)), None) = (without_midnight(self.row, place).parse(), end) else {
                bail!(
                    "{}: a last day must be a date or a weekday, and its row has no other end",
                    self.row.place(place)
                );
            };
            return Ok(Some(Time::OnClock(day, Some(Span::WHOLE_DAY))));
        }

        let Some(Time::OnClock(day, None)) = end else { return Ok(end) };
        let (header, place) = (&self.sheet.header, places.end[0]);
        if header.is_kept(place) {
            return Ok(Some(Time::OnClock(day, Some(Span::MIDNIGHT))));
        }
        ensure!(
            matches!(start, Time::OnClock(first, None) if first == day),
            "{}: {} may or may not belong to the stop; add 24:00 to it if it does, or else 00:00; for the whole column, give {} if it does, or else {}",
            self.row.place(place),
            quoted(without_midnight(self.row, place)),
            header.naming(&LAST_DAY, &header.name(place)),
            header.hints.spelling.setting("keep", &header.name(place))
        );
        Ok(end)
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
        let mut parts = Vec::new();
        for &place in earlier {
            let day = without_midnight(self.row, place).trim_end_matches(" 00:00");
            day.parse::<Day>().map_err(|cause| anyhow!("{}: {cause}", self.row.place(place)))?;
            parts.push(day);
        }
        let is_a_day = self.has_only_days || Some(&last) != places.last();
        parts.push(if is_a_day { without_midnight(self.row, last) } else { self.row.cell(last) });
        let text = parts.join(" ");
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
            ensure!(
                !text.contains(char::is_alphabetic) || Unrounded::parse(&text).is_ok(),
                "{}: {} is not a length of time; write it as in 2:00, or as a plain number",
                self.row.place(place),
                quoted(&text)
            );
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
        text.parse::<Length>().with_context(|| self.row.place(place))
    }
}
