//! Excel's old .xls. The file's records tell which rows and columns are hidden, and when formulas are computed.

use std::io::{Cursor, Read};

use anyhow::{Context, Result, ensure};
use calamine::{Reader, Xls, XlsOptions};
use cfb::CompoundFile;

use super::number_format::needs_more_than_its_letters;
use super::{Concealed, MAX_CELLS, Worksheet};
use crate::formats::text::words::quoted;

// The kinds of record, as [MS-XLS] section 2.3 numbers them.
const END: usize = 0x000A;
const COMPUTING_MODE: usize = 0x000D;
const COMPUTE_ON_SAVING: usize = 0x005F;
const COLUMNS: usize = 0x007D;
const SHEET: usize = 0x0085;
const ROW: usize = 0x0208;
const FORMAT: usize = 0x041E;

pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<Worksheet>> {
    let mut file = CompoundFile::open(Cursor::new(bytes))?;
    ensure!(!file.exists("EncryptedPackage"), "it is protected by a password");
    let mut options = XlsOptions::default();
    options.max_cells = MAX_CELLS;
    let mut workbook = Xls::new_with_options(Cursor::new(bytes), options)?;
    let mut stream = Vec::new();
    file.open_stream("Workbook").or_else(|_| file.open_stream("Book"))?.read_to_end(&mut stream)?;

    for (_, data) in records(&stream).filter(|&(kind, _)| kind == FORMAT) {
        // The code follows the format's id and its length. Its signs are ASCII, whether they have one byte or two.
        let signs = data.iter().skip(3).filter(|byte| (b' '..=b'~').contains(byte));
        let code = String::from_iter(signs.map(|&byte| char::from(byte)));
        ensure!(!needs_more_than_its_letters(&code), "its number format {} may or may not show a time", quoted(&code));
    }

    // The record of a sheet begins with the offset of the sheet's own records, in four bytes.
    let offsets =
        records(&stream).filter(|&(kind, _)| kind == SHEET).map(|(_, data)| word(data, 0) | (word(data, 2) << 16));
    let names_and_offsets = Vec::from_iter(workbook.sheet_names().into_iter().zip(offsets));
    let (mut sheets, mut cell_count) = (Worksheet::all_of(&workbook), 0);
    for sheet in &mut sheets {
        let name = sheet.name.clone();
        let &(_, offset) = names_and_offsets.iter().find(|(other, _)| *other == name).context("a sheet is missing")?;
        sheet.concealed = concealed(stream.get(offset..).unwrap_or_default());
        sheet.fill(&workbook.worksheet_range(&name)?, &workbook.worksheet_formula(&name)?, &mut cell_count)?;
        workbook.merge_cells_by_sheet_name(&name)?.into_iter().for_each(|area| sheet.concealed.merge(area));
        // Libraries that write formulas give empty text to each as its value.
        if sheet.concealed.formulas.keys().all(|&place| sheet.text(place).is_empty()) {
            sheet.concealed.uncomputed = sheet.concealed.formulas.keys().copied().collect();
        }
    }
    Ok(sheets)
}

fn concealed(stream: &[u8]) -> Concealed {
    let is_hidden_row = |data| word(data, 12) & 0x20 != 0;
    // The width is 0, or the flag is set.
    let are_hidden_columns = |data| word(data, 4) == 0 || word(data, 8) & 1 != 0;

    let mut concealed = Concealed::default();
    let (mut is_manual, mut computes_on_saving) = (false, true);
    for (kind, data) in records(stream) {
        let first = word(data, 0);
        match kind {
            ROW if is_hidden_row(data) => concealed.hidden_rows.push(first + 1..=first + 1),
            COLUMNS if are_hidden_columns(data) => concealed.hidden_columns.push(first..=word(data, 2)),
            COMPUTING_MODE => is_manual = first == 0,
            COMPUTE_ON_SAVING => computes_on_saving = first != 0,
            _ => {}
        }
    }
    Concealed { is_manual: is_manual && !computes_on_saving, ..concealed }
}

/// The two bytes at `offset`, or 0 past the end.
fn word(data: &[u8], offset: usize) -> usize {
    data.get(offset..).and_then(<[u8]>::first_chunk).map_or(0, |&bytes| u16::from_le_bytes(bytes).into())
}

/// The kind and the data of each record, up to the first end. A sheet's charts come after all that we look for.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    const HEADER_BYTES: usize = 4;
    std::iter::from_fn(move || {
        let (kind, length) = (word(stream, 0), word(stream, 2));
        let (record, rest) = stream.split_at_checked(HEADER_BYTES + length)?;
        stream = rest;
        (kind != END).then_some((kind, &record[HEADER_BYTES..]))
    })
}
