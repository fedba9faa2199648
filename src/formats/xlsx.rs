//! The cells of a workbook.

use std::io::Cursor;

use anyhow::{Context, Result, anyhow, ensure};
use calamine::{DataRef, Reader, SheetType, Xlsx};

use super::rows::NumberedCells;

/// A small file can unpack to far more than a spreadsheet would ever hold.
const MAX_CELLS: usize = 20_000_000;

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// Each worksheet's name and rows.
pub(super) fn sheets(bytes: Vec<u8>) -> Result<Vec<(String, Vec<NumberedCells>)>> {
    let read = std::panic::catch_unwind(|| read_sheets(bytes)).unwrap_or_else(|_| Err(anyhow!("it is damaged")));
    read.context("cannot be read as an .xlsx workbook")
}

fn read_sheets(bytes: Vec<u8>) -> Result<Vec<(String, Vec<NumberedCells>)>> {
    let mut workbook = Xlsx::new(Cursor::new(bytes))?;
    let (mut sheets, mut total) = (Vec::new(), 0_usize);
    for sheet in workbook.sheets_metadata().to_vec().into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        // Cell by cell, since a range would be allocated at whatever size its corners claim.
        let mut reader = workbook.worksheet_cells_reader(&sheet.name)?;
        let mut rows: Vec<NumberedCells> = Vec::new();
        while let Some(cell) = reader.next_cell()? {
            let (number, column) = (cell.get_position().0 as usize + 1, cell.get_position().1 as usize);
            let Some(text) = cell_text(cell.get_value()) else { continue };
            let mut cells = rows.pop_if(|row| row.0 == number).map_or_else(Vec::new, |row| row.1);
            total += (column + 1).saturating_sub(cells.len());
            ensure!(total <= MAX_CELLS, "it has more cells than the limit of {MAX_CELLS}");
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = text;
            rows.push((number, cells));
        }
        sheets.push((sheet.name, rows));
    }
    Ok(sheets)
}

fn cell_text(value: &DataRef) -> Option<String> {
    Some(match value {
        DataRef::Empty => return None,
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) if number.fract() == 0.0 => number.to_string(),
        // Excel's 15 digits drop binary noise, and a fourth decimal keeps 1.234 from looking like a thousand.
        DataRef::Float(number) => match format!("{number:.14e}").parse::<f64>().unwrap_or(*number).to_string() {
            text if text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) => text + "0",
            text => text,
        },
        DataRef::String(text) => text.clone(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::Bool(value) => value.to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => "a date or clock time".to_owned(),
    })
}
