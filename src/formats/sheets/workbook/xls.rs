//! Excel's old .xls. calamine gives the values, and the file's records their formats and the hidden rows.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use anyhow::{Context, Result, ensure};
use calamine::{Reader, SheetType, SheetVisible, Xls};
use cfb::CompoundFile;

use super::cell::Cell;
use super::number_format::NumberFormat;
use super::{Concealed, HAS_PASSWORD, Place, Worksheet};

// The kinds of record, as [MS-XLS] section 2.3 numbers them.
const FORMULA: usize = 0x0006;
const END: usize = 0x000A;
const COMPUTING_MODE: usize = 0x000D;
const PASSWORD: usize = 0x002F;
const COMPUTE_ON_SAVING: usize = 0x005F;
const COLUMNS: usize = 0x007D;
const SHEET: usize = 0x0085;
const NUMBERS: usize = 0x00BD;
const STYLE: usize = 0x00E0;
const MERGED_CELLS: usize = 0x00E5;
const NUMBER: usize = 0x0203;
const ROW: usize = 0x0208;
const SHORT_NUMBER: usize = 0x027E;
const FORMAT: usize = 0x041E;
const BEGINNING: usize = 0x0809;

pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<Worksheet>> {
    let mut file = CompoundFile::open(Cursor::new(bytes))?;
    ensure!(!file.exists("EncryptedPackage"), HAS_PASSWORD);
    let mut stream = Vec::new();
    let opened = file.open_stream("Workbook").or_else(|_| file.open_stream("Book"));
    opened.ok().context("it is another program's file")?.read_to_end(&mut stream)?;
    ensure!(records(&stream).all(|record| record.0 != PASSWORD), HAS_PASSWORD);

    let mut workbook = Xls::new(Cursor::new(bytes))?;
    let (formats, is_1904) = (formats(&stream), workbook.has_1904_epoch());
    let starts =
        records(&stream).filter(|record| record.0 == SHEET).map(|(_, data)| word(data, 0) | word(data, 2) << 16);
    let (mut sheets, mut used) = (Vec::new(), 0);
    for (listed, start) in workbook.sheets_metadata().to_vec().into_iter().zip(starts) {
        if listed.typ != SheetType::WorkSheet {
            continue;
        }
        let (styles, concealed) = scan(stream.get(start..).unwrap_or_default());
        let (range, is_hidden) = (workbook.worksheet_range(&listed.name)?, listed.visible != SheetVisible::Visible);
        let mut sheet = Worksheet { name: listed.name, is_hidden, concealed, ..Worksheet::default() };
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let place = (top as usize + row + 1, left as usize + column);
            let format = styles.get(&place).and_then(|&style| formats.get(style)).unwrap_or(&NumberFormat::Plain);
            if let Some(cell) = Cell::of(value.clone(), format, is_1904) {
                sheet.put(place, cell, &mut used)?;
            }
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

/// The two bytes at `offset`, or 0 past the end.
fn word(data: &[u8], offset: usize) -> usize {
    data.get(offset..).and_then(<[u8]>::first_chunk).map_or(0, |&bytes| u16::from_le_bytes(bytes).into())
}

/// The kind and the data of each record in the part that begins here, without those of the charts inside it.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let mut depth = 0;
    let next = move || {
        let (record, rest) = stream.split_at_checked(4 + word(stream, 2))?;
        let kind = word(record, 0);
        stream = rest;
        depth += i32::from(kind == BEGINNING) - i32::from(kind == END);
        (depth > 0).then_some((depth == 1).then_some((kind, &record[4..])))
    };
    std::iter::from_fn(next).flatten()
}

/// The number format of each style.
fn formats(stream: &[u8]) -> Vec<NumberFormat> {
    let is_before_1997 = word(stream, 4) < 0x0600;
    let code = |data: &[u8]| -> String {
        match data {
            [_, _, _, bytes @ ..] if is_before_1997 => bytes.iter().copied().map(char::from).collect(),
            [_, _, _, _, 0, bytes @ ..] => bytes.iter().copied().map(char::from).collect(),
            _ => String::from_utf16_lossy(&Vec::from_iter((5..data.len()).step_by(2).map(|at| word(data, at) as u16))),
        }
    };
    let of_kind = |wanted| records(stream).filter(move |record| record.0 == wanted).map(|record| record.1);
    let codes: HashMap<usize, String> = of_kind(FORMAT).map(|data| (word(data, 0), code(data))).collect();
    let ids = of_kind(STYLE).map(|data| word(data, 2));
    ids.map(|id| NumberFormat::new(id as u32, codes.get(&id).map(String::as_str))).collect()
}

/// The style of each number in a sheet, and what the sheet conceals.
fn scan(stream: &[u8]) -> (HashMap<Place, usize>, Concealed) {
    let (mut styles, mut concealed, mut formulas) = (HashMap::new(), Concealed::default(), Vec::new());
    let (mut is_manual, mut computes_on_saving) = (false, true);
    for (kind, data) in records(stream) {
        let (row, column) = (word(data, 0) + 1, word(data, 2));
        match kind {
            ROW if word(data, 12) & 0x20 != 0 => concealed.hidden_rows.push(row),
            COLUMNS if word(data, 8) & 1 != 0 || word(data, 4) == 0 => {
                concealed.hidden_columns.push(word(data, 0)..=word(data, 2));
            }
            MERGED_CELLS => {
                for area in data.get(2..).unwrap_or_default().chunks_exact(8) {
                    concealed.merge((word(area, 0) + 1, word(area, 4)), (word(area, 2) + 1, word(area, 6)));
                }
            }
            COMPUTING_MODE => is_manual = word(data, 0) == 0,
            COMPUTE_ON_SAVING => computes_on_saving = word(data, 0) != 0,
            NUMBER | SHORT_NUMBER | FORMULA => drop(styles.insert((row, column), word(data, 4))),
            NUMBERS => styles
                .extend((0..data.len().saturating_sub(6) / 6).map(|at| ((row, column + at), word(data, 4 + 6 * at)))),
            _ => {}
        }
        let Some(value) = data.get(6..14).filter(|_| kind == FORMULA) else { continue };
        formulas.push((row, column));
        match value {
            // Libraries that write formulas give each one empty text as its value.
            [3, .., 0xFF, 0xFF] => concealed.uncomputed.push((row, column)),
            [0, 0, 0, 0, 0, 0, 0, 0] => concealed.zeros.push((row, column)),
            _ => {}
        }
    }
    // Beside formulas that have results, empty text is a result too.
    if concealed.uncomputed.len() < formulas.len() {
        concealed.uncomputed.clear();
    }
    if is_manual && !computes_on_saving {
        concealed.stale = formulas;
    }
    (styles, concealed)
}
