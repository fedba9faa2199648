//! The duration of the maintenance as a table in a spreadsheet.

use std::path::Path;

use anyhow::{Context, Result};

use super::header::Header;
use super::rows::Rows;
use super::sheet::Sheet;
use super::workbook;
use crate::formats::hints::Hints;
use crate::formats::hints::columns::{DURATION, LOAD};
use crate::formats::text;
use crate::formats::text::words::quoted;
use crate::model::{Amount, DurationFn, Interpolation};
use crate::suggest::name_of;
use crate::warnings::Warnings;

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
        let visible = Vec::from_iter(sheets.iter().filter(|sheet| !sheet.is_hidden).map(Rows::Cells));
        let is_table = |rows: &Rows| {
            Header::find(&[*rows], &[&LOAD, &DURATION], hints).is_some_and(|it| it.has(&LOAD) && it.has(&DURATION))
        };
        if let Some(hidden) = sheets.iter().find(|sheet| sheet.is_hidden && is_table(&Rows::Cells(sheet))) {
            warnings.push(format!("the sheet {} is hidden, and is not read", quoted(&hidden.name)));
        }
        visible
    } else {
        text = hints.decode(bytes, warnings)?;
        Rows::readings(&text)
    };
    let header = Header::require(&readings, &[&LOAD, &DURATION], hints)?;
    let (load, duration) = header.place(&LOAD)?.zip(header.place(&DURATION)?).context("a column is missing")?;
    let sheet = Sheet::new(header, &[load, duration], &[], warnings)?;
    warnings.extend(sheet.stated.filter(|_| hints.unit.is_none()).map(|stated| {
        let (unit, setting) = (name_of(&sheet.unit.unwrap_or(stated)), hints.spelling.text_example("unit", "minutes"));
        format!("nothing gives the unit of the jobs' times, so it is this table's, {unit}; else give {setting}")
    }));
    let parts = sheet.gather(warnings, |points: &mut Vec<_>, record| {
        points.push((record.time(load)?, record.time(duration)?, record.number));
        Ok(())
    })?;
    let mut points = parts.concat();
    points.sort_unstable();
    let table = DurationFn::table(points.iter().map(|&(load, duration, _)| (load, duration)).collect(), between);
    let fault = points.array_windows().find(|[a, b]| a.0 == b.0 || a.1 > b.1).filter(|_| points[0].0 == Amount::ZERO);
    match fault {
        Some([a, b]) => table.with_context(|| format!("rows {} and {}", a.2, b.2)),
        None => Ok(table?),
    }
}
