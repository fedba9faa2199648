//! Finding one table in a file that is either delimited text or a workbook.

use anyhow::Result;

use super::header::Header;
use super::rows::Rows;
use super::workbook::{self, Worksheet};
use crate::formats::hints::Hints;
use crate::formats::hints::columns::Column;
use crate::formats::text::words::quoted;
use crate::warnings::Warnings;

/// Calls `read` with the header of the table that has these `columns`. Hidden sheets are not searched.
pub(super) fn with_visible_rows<T>(
    bytes: Vec<u8>,
    columns: &'static [&Column],
    hints: &Hints,
    warnings: &mut Warnings,
    read: impl FnOnce(Header, &mut Warnings) -> Result<T>,
) -> Result<T> {
    let (text, sheets);
    let readings = if workbook::is_workbook(&bytes) {
        sheets = workbook::sheets(&bytes)?;
        warn_of_hidden_table(&sheets, columns, hints, warnings);
        Vec::from_iter(sheets.iter().filter(|sheet| !sheet.is_hidden).map(Rows::Cells))
    } else {
        text = hints.decode(bytes, warnings)?;
        Rows::readings(&text)
    };
    read(Header::require(&readings, columns, hints)?, warnings)
}

fn warn_of_hidden_table(sheets: &[Worksheet], columns: &'static [&Column], hints: &Hints, warnings: &mut Warnings) {
    let is_table = |sheet: &Worksheet| {
        let header = Header::find(&[Rows::Cells(sheet)], columns, hints);
        header.is_some_and(|header| columns.iter().all(|column| !column.is_required || header.has(column)))
    };
    if let Some(hidden) = sheets.iter().find(|sheet| sheet.is_hidden && is_table(sheet)) {
        warnings.push(format!("the sheet {} is hidden, and is not read", quoted(&hidden.name)));
    }
}
