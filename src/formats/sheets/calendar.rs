//! A list of maintenances in a spreadsheet.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::header::Header;
use super::sheet::{BodyCells, Sheet, looks_like_a_formula};
use super::visible::with_visible_rows;
use crate::formats::calendar::{CalendarEntry, GivenCalendar};
use crate::formats::clock::{Length, Span, Time, Unit, looks_like_a_date};
use crate::formats::hints::Hints;
use crate::formats::hints::columns::{Column, DURATION, LATEST_START, START};
use crate::formats::text;
use crate::formats::text::words::{listed, narrowed, quoted};
use crate::model::{Amount, DurationFn};
use crate::suggest::name_of;
use crate::warnings::Warnings;

const COLUMNS: &[&Column] = &[&START, &LATEST_START, &DURATION];

/// Reads a sheet with the columns `start`, `duration` and perhaps `latest_start`.
pub(crate) fn read_calendar(path: &Path, hints: &Hints, warnings: &mut Warnings) -> Result<GivenCalendar> {
    let mut calendar = text::parse_file(path, warnings, |bytes, warnings| parse(bytes, hints, warnings))?;
    for entry in &mut calendar.entries {
        entry.place = format!("{}: {}", text::name_of(path), entry.place);
    }
    Ok(calendar)
}

fn parse(bytes: Vec<u8>, hints: &Hints, warnings: &mut Warnings) -> Result<GivenCalendar> {
    with_visible_rows(bytes, COLUMNS, hints, warnings, |header, warnings| {
        let (Some(start), Some(duration)) = (header.place(&START)?, header.place(&DURATION)?) else {
            bail!("a column is missing")
        };
        let latest_start = header.place(&LATEST_START)?;
        let used = Vec::from_iter([start, duration].into_iter().chain(latest_start));
        warn_of_other_columns(&header, &used, warnings);

        // A column may mix numbers, times and formulas. So each cell is converted by itself, and not by the sheet.
        let sheet = Sheet::new(header, &[], &used, warnings)?;
        for &place in &used {
            let column = sheet.header.describe(place);
            ensure!(!sheet.has_minutes_first(place), "{column}: write times with hours first, as in 0:01:30");
        }
        let own_unit = if hints.unit.is_none() { unit_of_the_sheet(&sheet, &used, warnings) } else { None };
        let unit = hints.unit.or(own_unit);
        let parts = sheet.gather(warnings, |entries: &mut Vec<CalendarEntry>, row| {
            let mut cells = Cells { sheet: &sheet, row, unit };
            let window_end = latest_start.filter(|&place| cells.row.text(place).is_ok());
            entries.push(CalendarEntry {
                place: format!("row {}", cells.row.number),
                start: cells.time(start)?,
                latest_start: window_end.map(|place| cells.time(place)).transpose()?,
                duration: cells.length(duration)?,
            });
            Ok(())
        })?;
        let entries = parts.concat();
        ensure!(!entries.is_empty(), "there is no maintenance below the header");
        Ok(GivenCalendar { entries, unit: own_unit })
    })
}

fn warn_of_other_columns(header: &Header, used: &[usize], warnings: &mut Warnings) {
    let others = Vec::from_iter(header.filled().filter(|place| !used.contains(place)));
    if !others.is_empty() {
        let names = listed(others.into_iter().map(|place| quoted(&header.cells[place])));
        warnings
            .push(format!("a calendar has `start`, `latest_start` and `duration`; these columns are ignored: {names}"));
    }
}

/// The first unit that a heading states, for jobs whose unit is not known.
fn unit_of_the_sheet(sheet: &Sheet, used: &[usize], warnings: &mut Warnings) -> Option<Unit> {
    let unit = used.iter().find_map(|&place| sheet.unit_stated_for(place))?;
    warnings.push(sheet.header.hints.warning_of_assumed_unit("calendar", unit));
    Some(unit)
}

/// One row, whose plain numbers are converted to `unit`.
struct Cells<'a, 'b> {
    sheet: &'a Sheet<'a>,
    row: &'a mut BodyCells<'b>,
    unit: Option<Unit>,
}

impl Cells<'_, '_> {
    /// The unit that a column states and the unit that it must be converted to, if they differ.
    fn conversion(&self, place: usize) -> Option<(Unit, Unit)> {
        self.sheet.unit_stated_for(place).zip(self.unit).filter(|(from, to)| from != to)
    }

    fn number(&mut self, place: usize) -> Result<Amount> {
        let number = self.row.amount(place)?;
        let (converted, is_exact) =
            self.conversion(place).map_or((number, true), |(from, to)| to.convert(number, from));
        if !is_exact {
            self.row.note_rounding(place);
        }
        ensure!(converted <= Amount::MAX, "{}: it is above the limit of 10^12", self.row.place(place));
        Ok(converted)
    }

    fn time(&mut self, place: usize) -> Result<Time> {
        let text = narrowed(self.row.text(place)?);
        if text.contains(':') || looks_like_a_date(&text) {
            text.parse().map_err(|cause| anyhow!("{}: {cause}", self.row.place(place)))
        } else {
            self.number(place).map(Time::Elapsed)
        }
    }

    fn length(&mut self, place: usize) -> Result<Length> {
        let text = narrowed(self.row.text(place)?).into_owned();
        if let Some(span) = Span::parse(&text) {
            return Ok(Length::Fixed(span));
        }
        if !looks_like_a_formula(&text) {
            return Ok(Length::Function(DurationFn::formula(&self.number(place)?.to_string())?));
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
