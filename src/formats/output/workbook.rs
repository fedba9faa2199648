//! A plan as a workbook for the shop floor.

use std::io::{self, Cursor, Write};

use anyhow::Result;
use calamine::{DataType, Reader, Xlsx};
use jiff::civil::{Date, DateTime, Time, date};
use rust_xlsxwriter::{Format, FormatAlign, Workbook, Worksheet};
use zip::ZipArchive;

use super::slots::{self, CLOCK_COLUMNS, Phase, Slot, slots};
use crate::formats::hints::columns::normalised;
use crate::formats::instance::Named;
use crate::model::Schedule;

const SHEET: &str = "schedule";
const LATE_COLUMN: &str = "late";
/// Excel shows a number with more characters than this with an exponent.
pub(super) const LONGEST_PLAIN_NUMBER: usize = 11;
const LONGEST_TEXT: usize = 32_767;

/// A light orange, a light grey and a dark red, as red, green and blue.
const MAINTENANCE_SHADE: u32 = 0xFB_E5_D6;
const BREAK_SHADE: u32 = 0xE4_E4_E4;
const LATE_COLOUR: u32 = 0xC0_00_00;

const DATE: &str = "ddd yyyy-mm-dd";
const DATE_WITH_MINUTES: &str = "ddd yyyy-mm-dd hh:mm";
const DATE_WITH_SECONDS: &str = "ddd yyyy-mm-dd hh:mm:ss";
/// In pixels. A long note must not push all other columns off the page.
const WIDEST_COLUMN: u32 = 320;

/// Writes the cells of one row, from left to right.
struct RowWriter<'a> {
    sheet: &'a mut Worksheet,
    row: u32,
    column: u16,
    format: Format,
    /// The format of the dates in each column that has some.
    date_formats: &'a mut Vec<(u16, &'static str)>,
}

impl RowWriter<'_> {
    fn text(&mut self, text: &str) -> Result<()> {
        let text = &text[..text.floor_char_boundary(LONGEST_TEXT)];
        self.sheet.write_string_with_format(self.row, self.column, text, &self.format)?;
        self.column += 1;
        Ok(())
    }

    fn centred(&mut self, text: &str) -> Result<()> {
        let format = self.format.clone().set_align(FormatAlign::Center);
        self.sheet.write_string_with_format(self.row, self.column, text, &format)?;
        self.column += 1;
        Ok(())
    }

    fn number(&mut self, number: f64) -> Result<()> {
        self.sheet.write_number_with_format(self.row, self.column, number, &self.format)?;
        self.column += 1;
        Ok(())
    }

    /// A number or a date becomes such a cell, if a spreadsheet then shows the same. All else stays text.
    fn value(&mut self, text: &str) -> Result<()> {
        let is_plain =
            |number: &f64| number.is_finite() && text.len() <= LONGEST_PLAIN_NUMBER && number.to_string() == text;
        if let Some(number) = text.parse().ok().filter(is_plain) {
            return self.number(number);
        }
        let Some((days, shown)) = as_date(text) else { return self.text(text) };
        let format = self.format.clone().set_num_format(shown).set_align(FormatAlign::Left).set_indent(1);
        self.sheet.write_number_with_format(self.row, self.column, days, &format)?;
        if !self.date_formats.contains(&(self.column, shown)) {
            self.date_formats.push((self.column, shown));
        }
        self.column += 1;
        Ok(())
    }
}

/// A date such as `2026-12-28 14:00` as a spreadsheet holds it, and its format.
fn as_date(text: &str) -> Option<(f64, &'static str)> {
    const SECONDS_IN_A_DAY: f64 = 86_400.0;
    let (time, shown) = match text.matches(':').count() {
        0 => (Date::strptime("%Y-%m-%d", text).ok()?.to_datetime(Time::midnight()), DATE),
        1 => (DateTime::strptime("%Y-%m-%d %H:%M", text).ok()?, DATE_WITH_MINUTES),
        _ => (DateTime::strptime("%Y-%m-%d %H:%M:%S", text).ok()?, DATE_WITH_SECONDS),
    };
    // An article number such as `1020-1-5` is no date.
    let is_a_date = time.year() >= 1970 && text.starts_with(&time.date().to_string());
    let since_the_origin = time.duration_since(date(1899, 12, 30).to_datetime(Time::midnight()));
    is_a_date.then(|| (since_the_origin.as_secs_f64() / SECONDS_IN_A_DAY, shown))
}

pub(super) fn write(named: &Named, schedule: &Schedule, out: impl Write + Send) -> Result<()> {
    // The summary of a solve says why due dates cannot be read.
    let lateness = named.lateness(schedule).unwrap_or_default();
    let mut ours = slots::columns(named.clock.is_some(), named.has_periods());
    ours.extend(lateness.as_ref().map(|_| LATE_COLUMN));
    let theirs = named.other_columns.iter().map(|column| {
        let is_taken = ours.iter().any(|name| normalised(name) == normalised(&column.heading));
        if is_taken { format!("{} in the job list", column.heading) } else { column.heading.clone() }
    });
    let headings = Vec::from_iter(ours.iter().map(|&name| name.to_owned()).chain(theirs));

    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().set_name(SHEET)?;
    sheet.write_row_with_format(0, 0, &headings, &Format::new().set_bold())?.set_freeze_panes(1, 1)?;
    sheet.set_landscape().set_print_fit_to_pages(1, 0).set_repeat_rows(0, 0)?;
    let mut date_formats = Vec::new();
    for (slot, row) in slots(named, schedule).zip(1..) {
        let is_late = lateness.as_ref().zip(slot.job).is_some_and(|(lateness, job)| lateness.is_late[job]);
        let format = match slot.phase {
            Phase::Maintenance => Format::new().set_background_color(MAINTENANCE_SHADE),
            Phase::Break => Format::new().set_background_color(BREAK_SHADE),
            _ if is_late => Format::new().set_font_color(LATE_COLOUR),
            _ => Format::new(),
        };
        let mut cells = RowWriter { sheet, row, column: 0, format, date_formats: &mut date_formats };
        write_slot(&mut cells, &slot)?;
        if lateness.is_some() {
            cells.centred(if is_late { LATE_COLUMN } else { "" })?;
        }
        for column in &named.other_columns {
            cells.value(&slot.job.map(|job| column.cells.get(job)).unwrap_or_default())?;
        }
    }

    sheet.set_autofit_max_width(WIDEST_COLUMN).autofit();
    date_formats.sort_by_key(|(_, shown)| shown.len());
    for (column, shown) in date_formats {
        let characters = shown.len().max(headings[usize::from(column)].len());
        sheet.set_column_width(column, characters as f64 + 3.0)?;
    }
    Ok(workbook.save_to_writer(out)?)
}

fn write_slot(cells: &mut RowWriter, slot: &Slot) -> Result<()> {
    cells.text(slot.name())?;
    cells.text(slot.phase.name())?;
    for time in [slot.start, slot.end, slot.p] {
        cells.number(time.to_f64())?;
    }
    match slot.w {
        Some(w) => cells.number(w.to_f64())?,
        None => cells.text("")?,
    }
    if let Some(times) = &slot.times_of_day {
        cells.value(&times.start_time)?;
        cells.value(&times.end_time)?;
    }
    slot.period.map_or(Ok(()), |number| cells.number(number as f64))
}

/// Whether the workbook has only our sheet, and no other program has saved it since.
pub(super) fn is_untouched_plan(bytes: &[u8]) -> bool {
    header_if_untouched(bytes).is_some_and(|header| {
        let has_clock = header.iter().any(|name| name == CLOCK_COLUMNS[0]);
        let columns = slots::columns(has_clock, false);
        header.get(..columns.len()).is_some_and(|first| first == columns)
    })
}

fn header_if_untouched(bytes: &[u8]) -> Option<Vec<String>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).ok()?;
    let properties = io::read_to_string(archive.by_name("docProps/core.xml").ok()?).ok()?;
    let (_, dates) = properties.split_once("<cp:lastModifiedBy></cp:lastModifiedBy><dcterms:created")?;
    let created = dates.split(['>', '<']).nth(1)?;
    if dates.matches(created).count() < 2 {
        return None;
    }
    let mut workbook = Xlsx::new(Cursor::new(bytes)).ok().filter(|workbook| workbook.sheet_names() == [SHEET])?;
    let mut cells = workbook.worksheet_cells_reader(SHEET).ok()?;
    let last_column = cells.dimensions().end.1;
    (0..=last_column).map(|_| Some(cells.next_cell().ok()??.get_value().as_string().unwrap_or_default())).collect()
}
