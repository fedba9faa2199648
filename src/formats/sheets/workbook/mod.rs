//! The sheets of a workbook, as text cells with what a user would not see in them.

mod archive;
mod cell;
mod concealed;
mod number_format;
mod ods;
mod ods_styles;
mod xls;
mod xlsx;
mod xml;

use std::collections::BTreeMap;
use std::io::Cursor;

use anyhow::{Context, Result, anyhow, ensure};
use zip::ZipArchive;

use cell::Cell;
use concealed::Concealed;

/// A small file can unpack to far more than a spreadsheet would ever hold.
const MAX_CELLS: usize = 20_000_000;
const HAS_PASSWORD: &str = "it is protected by a password; save it without one";
const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";

/// A row's number from 1, and its cells.
pub(super) type NumberedCells = (usize, Vec<String>);
/// A row's number from 1, and a column's place from 0.
type Place = (usize, usize);
type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

#[derive(Default)]
pub(super) struct Worksheet {
    pub(super) name: String,
    pub(super) is_hidden: bool,
    pub(super) rows: Vec<NumberedCells>,
    /// What a cell is as an id, where that is not its text.
    pub(super) labels: BTreeMap<Place, String>,
    pub(super) concealed: Concealed,
}

impl Worksheet {
    /// Cells come row by row. `used` counts those of the whole workbook.
    fn put(&mut self, (number, column): Place, Cell { text, label }: Cell, used: &mut usize) -> Result<()> {
        let mut cells = self.rows.pop_if(|row| row.0 == number).map_or_else(Vec::new, |row| row.1);
        *used = used.saturating_add((column + 1).saturating_sub(cells.len()) + text.len() / 100);
        ensure!(*used <= MAX_CELLS, "it has more cells than the limit of {MAX_CELLS}");
        cells.resize(cells.len().max(column + 1), String::new());
        self.labels.extend(label.filter(|label| *label != text).map(|label| ((number, column), label)));
        cells[column] = text;
        self.rows.push((number, cells));
        Ok(())
    }
}

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<Worksheet>> {
    let read = || if bytes.starts_with(COMPOUND_FILE) { xls::sheets(bytes) } else { archive::sheets(bytes) };
    let sheets = std::panic::catch_unwind(read).unwrap_or_else(|_| Err(anyhow!("it is damaged")));
    let mut sheets = sheets.context("cannot be read as an .xlsx, .xls or .ods workbook")?;
    sheets.iter_mut().for_each(Worksheet::clear_covered_cells);
    Ok(sheets)
}
