//! A list of maintenances in a spreadsheet.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::header::Header;
use super::sheet::{BodyCells, Sheet, looks_like_a_formula};
use super::visible::{check_jobs_have_a_unit, with_visible_rows};
use crate::formats::calendar::{CalendarEntry, GivenCalendar};
use crate::formats::clock::{Length, Span, Time, Unit, looks_like_a_date};
use crate::formats::hints::Hints;
use crate::formats::hints::columns::{Column, DURATION, LATEST_START, START, normalised};
use crate::formats::text;
use crate::formats::text::words::narrowed;
use crate::formats::unrounded::Unrounded;
use crate::model::DurationFn;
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

fn parse(bytes: &[u8], hints: &Hints, warnings: &mut Warnings) -> Result<GivenCalendar> {
    with_visible_rows(bytes, COLUMNS, hints, warnings, |header| {
        let (Some(start), Some(duration)) = (header.place(&START)?, header.place(&DURATION)?) else {
            bail!("a column is missing")
        };
        let latest_start = header.place(&LATEST_START)?;
        let used = Vec::from_iter([start, duration].into_iter().chain(latest_start));
        check_other_columns(&header, &used)?;

        // A column may mix numbers, times and formulas. So each cell is converted by itself, and not by the sheet.
        let sheet = Sheet::new(header, &[], &used)?;
        for &place in &used {
            let column = sheet.header.describe(place);
            ensure!(!sheet.has_minutes_first(place), "{column}: write times with hours first, as in 0:01:30");
        }
        check_jobs_have_a_unit(&sheet, used.iter().find_map(|&place| sheet.unit_stated_for(place)))?;
        let mut entries = Vec::new();
        sheet.each(|row| {
            let cells = Cells { sheet: &sheet, row };
            let window_end = latest_start.filter(|&place| !row.cell(place).is_empty());
            entries.push(CalendarEntry {
                place: format!("row {}", row.number),
                start: cells.time(start)?,
                latest_start: window_end.map(|place| cells.time(place)).transpose()?,
                duration: cells.length(duration)?,
            });
            Ok(())
        })?;
        ensure!(!entries.is_empty(), "there is no maintenance below the header");
        Ok(GivenCalendar { entries })
    })
}

/// Another column may say on which day a stop takes place, or when it ends.
fn check_other_columns(header: &Header, used: &[usize]) -> Result<()> {
    const LABELS: [&str; 9] = ["id", "name", "label", "note", "notes", "comment", "description", "reason", "remark"];
    let is_label = |place: usize| LABELS.contains(&normalised(header.heading(place)).as_str());
    match header.filled().find(|&place| !used.contains(&place) && !is_label(place) && !header.is_ignored(place)) {
        Some(place) => bail!(
            "{}: a calendar has only `start`, `latest_start` and `duration`; if this column does not matter, give {}",
            header.describe(place),
            header.hints.spelling.setting("ignore", &header.name(place))
        ),
        None => Ok(()),
    }
}

/// One row, whose plain numbers are converted to the unit of the jobs.
struct Cells<'a> {
    sheet: &'a Sheet<'a>,
    row: &'a BodyCells<'a>,
}

impl Cells<'_> {
    /// The unit that a column states and the unit that it must be converted to, if they differ.
    fn conversion(&self, place: usize) -> Option<(Unit, Unit)> {
        self.sheet.unit_stated_for(place).zip(self.sheet.unit).filter(|(from, to)| from != to)
    }

    fn number(&self, place: usize) -> Result<Unrounded> {
        let number = self.row.number(place)?;
        let Some((from, to)) = self.conversion(place) else { return Ok(number) };
        to.convert(number, from).map_err(|cause| anyhow!("{}: it {cause}", self.row.place(place)))
    }

    fn time(&self, place: usize) -> Result<Time> {
        let text = narrowed(self.row.text(place)?);
        if text.contains(':') || looks_like_a_date(&text) {
            text.parse().map_err(|cause| anyhow!("{}: {cause}", self.row.place(place)))
        } else {
            self.number(place).map(Time::Elapsed)
        }
    }

    fn length(&self, place: usize) -> Result<Length> {
        let text = narrowed(self.row.text(place)?).into_owned();
        if let Some(span) = Span::parse(&text) {
            return Ok(Length::Fixed(span));
        }
        if !looks_like_a_formula(&text) {
            return Ok(Length::Function(DurationFn::formula(&self.number(place)?.down().0.to_string())?));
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
