//! The duration of the maintenance as a table in a spreadsheet.

use std::path::Path;

use anyhow::{Context, Result, bail};

use super::header::Header;
use super::sheet::Sheet;
use super::visible::{check_jobs_have_a_unit, with_visible_rows};
use crate::formats::hints::Hints;
use crate::formats::hints::columns::{Column, DURATION, LOAD};
use crate::formats::text;
use crate::model::{Amount, DurationFn, Interpolation};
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
    bytes: &[u8],
    between: Interpolation,
    hints: &Hints,
    warnings: &mut Warnings,
) -> Result<DurationFn> {
    with_visible_rows(bytes, COLUMNS, hints, warnings, |header| read_rows(header, between))
}

fn read_rows(header: Header, between: Interpolation) -> Result<DurationFn> {
    let (Some(load), Some(duration)) = (header.place(&LOAD)?, header.place(&DURATION)?) else {
        bail!("a column is missing")
    };
    let sheet = Sheet::new(header, &[load, duration], &[])?;
    check_jobs_have_a_unit(&sheet, sheet.unit)?;

    let mut points = Vec::new();
    sheet.each(|row| {
        let inexact = || {
            format!(
                "{}: the step is not at a number with six decimals; write all times in a smaller unit",
                row.place(load)
            )
        };
        let load = row.time(load)?.as_load(between).ok().with_context(inexact)?;
        points.push(Point { load, duration: row.time(duration)?.down().0, row: row.number });
        Ok(())
    })?;
    to_function(points, between)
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
