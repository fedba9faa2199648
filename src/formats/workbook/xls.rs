//! Excel's old .xls. calamine gives the values, and the file's records their formats and the hidden rows.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use anyhow::{Context, Result, ensure};
use calamine::{Reader, SheetType, SheetVisible, Xls};
use cfb::CompoundFile;

use super::cell::{Cell, NumberFormat};
use super::{Concealed, Place, Worksheet};

// The kinds of record, as [MS-XLS] section 2.3 numbers them.
const FORMULA: usize = 0x0006;
const END: usize = 0x000A;
const SHEET: usize = 0x0085;
const NUMBERS: usize = 0x00BD;
const STYLE: usize = 0x00E0;
const NUMBER: usize = 0x0203;
const ROW: usize = 0x0208;
const SHORT_NUMBER: usize = 0x027E;
const FORMAT: usize = 0x041E;
const BEGINNING: usize = 0x0809;

pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<Worksheet>> {
    let mut file = CompoundFile::open(Cursor::new(bytes))?;
    ensure!(!file.exists("EncryptedPackage"), "it has a password; save it without one");
    let mut stream = Vec::new();
    let opened = file.open_stream("Workbook").or_else(|_| file.open_stream("Book"));
    opened.ok().context("it is another program's file")?.read_to_end(&mut stream)?;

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
    let (mut styles, mut concealed, mut has_results) = (HashMap::new(), Concealed::default(), false);
    for (kind, data) in records(stream) {
        let (row, column) = (word(data, 0) + 1, word(data, 2));
        match kind {
            ROW if word(data, 12) & 0x20 != 0 => concealed.hidden_rows.push(row),
            NUMBER | SHORT_NUMBER | FORMULA => drop(styles.insert((row, column), word(data, 4))),
            NUMBERS => styles
                .extend((0..data.len().saturating_sub(6) / 6).map(|at| ((row, column + at), word(data, 4 + 6 * at)))),
            _ => {}
        }
        // Libraries that write formulas give each one empty text as its value.
        match data.get(6..14).filter(|_| kind == FORMULA) {
            Some([3, .., 0xFF, 0xFF]) => concealed.uncomputed.push((row, column)),
            Some(_) => has_results = true,
            None => {}
        }
    }
    concealed.uncomputed.retain(|_| !has_results);
    (styles, concealed)
}
