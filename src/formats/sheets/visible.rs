//! Finding one table in a file that is either delimited text or a workbook.

use anyhow::{Result, bail};

use super::header::Header;
use super::rows::Rows;
use super::sheet::Sheet;
use super::workbook::{self, Worksheet};
use crate::formats::clock::Unit;
use crate::formats::hints::Hints;
use crate::formats::hints::columns::Column;
use crate::formats::text::words::quoted;
use crate::suggest::name_of;
use crate::warnings::Warnings;

/// Calls `read` with the header of the table that has these `columns`. Hidden sheets are not searched.
pub(super) fn with_visible_rows<T>(
    bytes: &[u8],
    columns: &'static [&Column],
    hints: &Hints,
    warnings: &mut Warnings,
    read: impl FnOnce(Header) -> Result<T>,
) -> Result<T> {
    let (text, mut sheets);
    let readings = if workbook::is_workbook(bytes) {
        sheets = workbook::sheets(bytes)?;
        sheets.retain(|sheet| !hints.ignores(&sheet.name));
        check_other_tables(&sheets, columns, hints, warnings)?;
        Vec::from_iter(sheets.iter().filter(|sheet| !sheet.is_hidden).map(Rows::Cells))
    } else {
        text = hints.decode(bytes)?;
        Rows::readings(&text)
    };
    read(Header::require(&readings, columns, hints)?)
}

fn check_other_tables(
    sheets: &[Worksheet],
    columns: &'static [&Column],
    hints: &Hints,
    warnings: &mut Warnings,
) -> Result<()> {
    let is_table = |sheet: &&Worksheet| {
        let header = Header::find(&[Rows::Cells(sheet)], columns, hints);
        header.is_some_and(|header| columns.iter().all(|column| !column.is_required || header.has(column)))
    };
    let (hidden, visible): (Vec<_>, Vec<_>) = sheets.iter().filter(is_table).partition(|sheet| sheet.is_hidden);
    warnings.extend(hidden.iter().map(|sheet| format!("the sheet {} is hidden, and is not read", quoted(&sheet.name))));
    if let [first, second, ..] = visible[..] {
        let setting = hints.spelling.text_example("ignore", &second.name);
        let [first, second] = [first, second].map(|sheet| quoted(&sheet.name));
        bail!(
            "the sheets {first} and {second} both have such a table; put all rows on one sheet, or leave one out with {setting}"
        );
    }
    Ok(())
}

/// Times in a `unit` cannot be set against jobs whose unit is not known.
pub(super) fn check_jobs_have_a_unit(sheet: &Sheet, unit: Option<Unit>) -> Result<()> {
    let hints = sheet.header.hints;
    if let (Some(unit), None) = (unit, hints.unit) {
        let setting = hints.spelling.text_example("unit", &name_of(&unit));
        bail!("its times have a unit, but the jobs' times have none; give theirs with {setting}");
    }
    Ok(())
}
