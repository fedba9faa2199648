//! Excel's old .xls. calamine gives the values, and the file's records give their formats and the hidden rows.

use std::collections::HashMap;
use std::io::{Cursor, Read};
use std::ops::Range;

use anyhow::{Context, Result, ensure};
use calamine::{Reader, SheetType, SheetVisible, Xls};
use cfb::CompoundFile;

use super::cell::Cell;
use super::concealed::Area;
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

/// A record begins with its kind and the length of its data, in two bytes each.
const HEADER_BYTES: usize = 4;
/// The data of a cell's record begins with its row, its column and its style, in two bytes each.
const STYLE_OFFSET: usize = 4;
/// Where the record of a formula has the stored value.
const FORMULA_VALUE_BYTES: Range<usize> = 6..14;
/// The version of the format since Excel 97.
const VERSION_OF_1997: usize = 0x0600;

#[derive(Clone, Copy)]
struct Record<'a> {
    kind: usize,
    data: &'a [u8],
}

pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<Worksheet>> {
    let mut file = CompoundFile::open(Cursor::new(bytes))?;
    ensure!(!file.exists("EncryptedPackage"), HAS_PASSWORD);
    let mut stream = Vec::new();
    let opened = file.open_stream("Workbook").or_else(|_| file.open_stream("Book"));
    opened.ok().context("it is not an Excel workbook")?.read_to_end(&mut stream)?;
    ensure!(records(&stream).all(|record| record.kind != PASSWORD), HAS_PASSWORD);

    let mut workbook = Xls::new(Cursor::new(bytes))?;
    let (formats, is_1904) = (formats(&stream), workbook.has_1904_epoch());
    // The record of a sheet begins with the offset of the sheet's own part of the stream, in four bytes.
    let starts = data_of_kind(&stream, SHEET).map(|data| word(data, 0) | (word(data, 2) << 16));
    let (mut sheets, mut cell_count) = (Vec::new(), 0);
    for (listed, start) in workbook.sheets_metadata().to_vec().into_iter().zip(starts) {
        if listed.typ != SheetType::WorkSheet {
            continue;
        }
        let (styles, concealed) = scan(stream.get(start..).unwrap_or_default());
        let range = workbook.worksheet_range(&listed.name)?;
        let is_hidden = listed.visible != SheetVisible::Visible;
        let mut sheet = Worksheet { name: listed.name, is_hidden, concealed, ..Worksheet::default() };
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let place = (top as usize + row + 1, left as usize + column);
            let format = styles.get(&place).and_then(|&style| formats.get(style)).unwrap_or(&NumberFormat::Plain);
            if let Some(cell) = Cell::of(value.clone(), format, is_1904) {
                sheet.put(place, cell, &mut cell_count)?;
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

/// The records of the part that begins at the start of `stream`. Parts inside it, such as charts, are skipped.
fn records(mut stream: &[u8]) -> impl Iterator<Item = Record<'_>> {
    let mut depth = 0;
    std::iter::from_fn(move || {
        loop {
            let (kind, length) = (word(stream, 0), word(stream, 2));
            let (record, rest) = stream.split_at_checked(HEADER_BYTES + length)?;
            stream = rest;
            match kind {
                BEGINNING => depth += 1,
                END => depth -= 1,
                _ => {}
            }
            match depth {
                ..=0 => return None,
                1 => return Some(Record { kind, data: &record[HEADER_BYTES..] }),
                _ => {}
            }
        }
    })
}

fn data_of_kind(stream: &[u8], kind: usize) -> impl Iterator<Item = &[u8]> {
    records(stream).filter(move |record| record.kind == kind).map(|record| record.data)
}

/// The number format of each style.
fn formats(stream: &[u8]) -> Vec<NumberFormat> {
    // The version is the first field of the first record.
    let is_before_1997 = word(stream, HEADER_BYTES) < VERSION_OF_1997;
    let mut codes = HashMap::new();
    for data in data_of_kind(stream, FORMAT) {
        let format_id = word(data, 0);
        codes.insert(format_id, format_code(data, is_before_1997));
    }

    let format_of_style = |data| {
        let format_id = word(data, 2);
        NumberFormat::new(format_id as u32, codes.get(&format_id).map(String::as_str))
    };
    data_of_kind(stream, STYLE).map(format_of_style).collect()
}

/// The text in a `FORMAT` record. It follows the format's id and the text's length. Since 1997, the length has two
/// bytes and is followed by a flag, which is 0 if each character has one byte.
fn format_code(data: &[u8], is_before_1997: bool) -> String {
    const TEXT_OFFSET: usize = 5;
    match data {
        [_, _, _, bytes @ ..] if is_before_1997 => bytes.iter().copied().map(char::from).collect(),
        [_, _, _, _, 0, bytes @ ..] => bytes.iter().copied().map(char::from).collect(),
        _ => {
            let units = (TEXT_OFFSET..data.len()).step_by(2).map(|offset| word(data, offset) as u16);
            String::from_utf16_lossy(&Vec::from_iter(units))
        }
    }
}

fn place_of_cell(data: &[u8]) -> Place {
    (word(data, 0) + 1, word(data, 2))
}

fn is_hidden_row(data: &[u8]) -> bool {
    const FLAGS_OFFSET: usize = 12;
    const HIDDEN_FLAG: usize = 0x20;
    word(data, FLAGS_OFFSET) & HIDDEN_FLAG != 0
}

fn are_hidden_columns(data: &[u8]) -> bool {
    const WIDTH_OFFSET: usize = 4;
    const FLAGS_OFFSET: usize = 8;
    const HIDDEN_FLAG: usize = 1;
    word(data, FLAGS_OFFSET) & HIDDEN_FLAG != 0 || word(data, WIDTH_OFFSET) == 0
}

/// A `MERGED_CELLS` record has a count, and then the first and last row and column of each area.
fn merged_areas(data: &[u8]) -> impl Iterator<Item = Area> {
    const COUNT_BYTES: usize = 2;
    const AREA_BYTES: usize = 8;
    data.get(COUNT_BYTES..).unwrap_or_default().chunks_exact(AREA_BYTES).map(|area| {
        let [top, bottom, left, right] = [0, 2, 4, 6].map(|offset| word(area, offset));
        Area { rows: top + 1..=bottom + 1, columns: left..=right }
    })
}

/// A `NUMBERS` record has a row, a first column, a style and a value for each cell, and then a last column.
fn styles_of_numbers(data: &[u8]) -> impl Iterator<Item = (Place, usize)> {
    const ROW_AND_COLUMNS_BYTES: usize = 6;
    const CELL_BYTES: usize = 6;
    let (row, first_column) = place_of_cell(data);
    let count = data.len().saturating_sub(ROW_AND_COLUMNS_BYTES) / CELL_BYTES;
    (0..count).map(move |index| ((row, first_column + index), word(data, STYLE_OFFSET + CELL_BYTES * index)))
}

/// The style of each number in a sheet, and what the sheet conceals.
fn scan(stream: &[u8]) -> (HashMap<Place, usize>, Concealed) {
    let (mut styles, mut concealed, mut formulas) = (HashMap::new(), Concealed::default(), Vec::new());
    let (mut is_manual, mut computes_on_saving) = (false, true);
    for Record { kind, data } in records(stream) {
        match kind {
            ROW if is_hidden_row(data) => concealed.hidden_rows.push(word(data, 0) + 1),
            COLUMNS if are_hidden_columns(data) => {
                let (first, last) = (word(data, 0), word(data, 2));
                concealed.hidden_columns.push(first..=last);
            }
            MERGED_CELLS => merged_areas(data).for_each(|area| concealed.merge(area)),
            COMPUTING_MODE => is_manual = word(data, 0) == 0,
            COMPUTE_ON_SAVING => computes_on_saving = word(data, 0) != 0,
            NUMBER | SHORT_NUMBER => {
                styles.insert(place_of_cell(data), word(data, STYLE_OFFSET));
            }
            NUMBERS => styles.extend(styles_of_numbers(data)),
            FORMULA => {
                let place = place_of_cell(data);
                styles.insert(place, word(data, STYLE_OFFSET));
                let Some(value) = data.get(FORMULA_VALUE_BYTES) else { continue };
                formulas.push(place);
                match value {
                    // This is empty text. Libraries that write formulas give it to each formula as its value.
                    [3, .., 0xFF, 0xFF] => concealed.uncomputed.push(place),
                    [0, 0, 0, 0, 0, 0, 0, 0] => concealed.zeros.push(place),
                    _ => {}
                }
            }
            _ => {}
        }
    }

    // If other formulas have results, then empty text is a result too.
    if concealed.uncomputed.len() < formulas.len() {
        concealed.uncomputed.clear();
    }
    if is_manual && !computes_on_saving {
        concealed.stale = formulas;
    }
    (styles, concealed)
}
