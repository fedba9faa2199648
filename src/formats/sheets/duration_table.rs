//! The duration of the maintenance as a table in a spreadsheet.

use std::path::Path;

use anyhow::{Context, Result, bail};

use super::header::Header;
use super::rows::Rows;
use super::sheet::Sheet;
use super::workbook::{self, Worksheet};
use crate::formats::hints::Hints;
use crate::formats::hints::columns::{Column, DURATION, LOAD};
use crate::formats::text;
use crate::formats::text::words::quoted;
use crate::model::{Amount, DurationFn, Interpolation};
use crate::suggest::name_of;
use crate::warnings::Warnings;

const COLUMNS: &[&Column] = &[&LOAD, &DURATION];

/// A row of the table. Points are sorted by their fields in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Point {
    load: Amount,
    duration: Amount,
    row: usize,
}

/// Reads a table with the columns `load` and `duration`, in any order of rows.
pub(crate) fn read_duration_table(
    path: &Path,
    between: Interpolation,
    hints: &Hints,
    warnings: &mut Warnings,
) -> Result<DurationFn> {
    text::parse_file(path, warnings, |bytes, warnings| parse(bytes, between, hints, warnings))
}

pub(crate) fn parse(
    bytes: Vec<u8>,
    between: Interpolation,
    hints: &Hints,
    warnings: &mut Warnings,
) -> Result<DurationFn> {
    let (text, sheets);
    let readings = if workbook::is_workbook(&bytes) {
        sheets = workbook::sheets(&bytes)?;
        warn_of_hidden_table(&sheets, hints, warnings);
        Vec::from_iter(sheets.iter().filter(|sheet| !sheet.is_hidden).map(Rows::Cells))
    } else {
        text = hints.decode(bytes, warnings)?;
        Rows::readings(&text)
    };

    let header = Header::require(&readings, COLUMNS, hints)?;
    let (Some(load), Some(duration)) = (header.place(&LOAD)?, header.place(&DURATION)?) else {
        bail!("a column is missing")
    };
    let sheet = Sheet::new(header, &[load, duration], &[], warnings)?;
    if hints.unit.is_none()
        && let Some(stated) = sheet.stated_unit
    {
        let unit = name_of(&sheet.unit.unwrap_or(stated));
        let setting = hints.spelling.text_example("unit", "minutes");
        warnings.push(format!(
            "the unit of the jobs' times is not given, so this table's unit, {unit}, is assumed; for another unit, give {setting}"
        ));
    }

    let parts = sheet.gather(warnings, |points: &mut Vec<Point>, row| {
        points.push(Point { load: row.time(load)?, duration: row.time(duration)?, row: row.number });
        Ok(())
    })?;
    to_function(parts.concat(), between)
}

fn warn_of_hidden_table(sheets: &[Worksheet], hints: &Hints, warnings: &mut Warnings) {
    let is_table = |sheet: &Worksheet| {
        let header = Header::find(&[Rows::Cells(sheet)], COLUMNS, hints);
        header.is_some_and(|header| header.has(&LOAD) && header.has(&DURATION))
    };
    if let Some(hidden) = sheets.iter().find(|sheet| sheet.is_hidden && is_table(sheet)) {
        warnings.push(format!("the sheet {} is hidden, and is not read", quoted(&hidden.name)));
    }
}

/// If two rows contradict each other, the error names them.
fn to_function(mut points: Vec<Point>, between: Interpolation) -> Result<DurationFn> {
    points.sort_unstable();
    let table = DurationFn::table(points.iter().map(|point| (point.load, point.duration)).collect(), between);

    // A table that does not begin at the load 0 is refused for that reason, which no pair of rows explains.
    let begins_at_zero = points.first().is_some_and(|point| point.load == Amount::ZERO);
    let contradiction = points.array_windows().find(|[a, b]| a.load == b.load || a.duration > b.duration);
    match contradiction {
        Some([a, b]) if begins_at_zero => table.with_context(|| format!("rows {} and {}", a.row, b.row)),
        _ => Ok(table?),
    }
}
