//! The sheets of a workbook, as cells of text, with notes on what the cells conceal from a user.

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
/// Towards that limit, this many bytes of text count as one more cell.
const TEXT_BYTES_PER_CELL: usize = 100;
const HAS_PASSWORD: &str = "it is protected by a password; save it without one";
/// The first bytes of an .xlsx or .ods file.
const ZIP: &[u8] = b"PK\x03\x04";
/// The first bytes of an .xls file.
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";

/// A row's number from 1, and its cells.
#[derive(Clone)]
pub(super) struct NumberedCells {
    pub(super) number: usize,
    pub(super) cells: Vec<String>,
}

/// A row's number from 1, and a column's place from 0.
type Place = (usize, usize);
type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

#[derive(Default)]
pub(super) struct Worksheet {
    pub(super) name: String,
    pub(super) is_hidden: bool,
    pub(super) rows: Vec<NumberedCells>,
    /// The id that a cell stands for, where the id differs from the cell's text.
    pub(super) labels: BTreeMap<Place, String>,
    pub(super) concealed: Concealed,
}

impl Worksheet {
    /// Cells must come row by row. `cell_count` counts the cells of the whole workbook.
    fn put(&mut self, (number, column): Place, Cell { text, label }: Cell, cell_count: &mut usize) -> Result<()> {
        let mut cells = match self.rows.pop_if(|row| row.number == number) {
            Some(row) => row.cells,
            None => Vec::new(),
        };
        let new_cells = (column + 1).saturating_sub(cells.len());
        count_cells(cell_count, new_cells + text.len() / TEXT_BYTES_PER_CELL)?;
        cells.resize(cells.len() + new_cells, String::new());

        if let Some(label) = label
            && label != text
        {
            self.labels.insert((number, column), label);
        }
        cells[column] = text;
        self.rows.push(NumberedCells { number, cells });
        Ok(())
    }
}

fn count_cells(cell_count: &mut usize, more: usize) -> Result<()> {
    *cell_count = cell_count.saturating_add(more);
    ensure!(*cell_count <= MAX_CELLS, "it has more cells than the limit of {MAX_CELLS}");
    Ok(())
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
