//! The sheets of a workbook. calamine gives the cells, and we look only for what it leaves out, such as hidden rows.

mod cell;
mod number_format;
mod ods;
mod xls;
mod xlsx;
mod xml;

use std::collections::BTreeMap;
use std::io::Cursor;
use std::ops::RangeInclusive;

use anyhow::{Context, Result, anyhow, bail, ensure};
use calamine::{Data, Dimensions, Range, Reader, SheetType, SheetVisible};
use zip::ZipArchive;

use cell::Cell;

/// A small file can unpack to far more than a spreadsheet would ever hold.
const MAX_CELLS: usize = 20_000_000;
/// Towards that limit, this many bytes of text count as one more cell.
const TEXT_BYTES_PER_CELL: usize = 100;
/// The first bytes of an .xlsx or .ods file.
const ZIP: &[u8] = b"PK\x03\x04";
/// The first bytes of an .xls file.
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";

/// Other formats that are zip archives too: a file that only this format has, and what to tell the user.
const OTHER_FORMATS: [(&str, &str); 3] = [
    ("xl/workbook.bin", "a binary Excel workbook (.xlsb)"),
    ("Index/Document.iwa", "a document of Apple's Numbers"),
    ("word/document.xml", "a Word document"),
];

/// A row's number from 1, and its cells.
#[derive(Clone)]
pub(super) struct NumberedCells {
    pub(super) number: usize,
    pub(super) cells: Vec<String>,
}

/// A row's number from 1, and a column's place from 0.
pub(super) type Place = (usize, usize);
type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

#[derive(Default)]
pub(super) struct Worksheet {
    pub(super) name: String,
    pub(super) is_hidden: bool,
    pub(super) rows: Vec<NumberedCells>,
    /// The id that a cell stands for, where the id differs from the cell's text.
    pub(super) labels: BTreeMap<Place, String>,
    /// The cells that are numbers with decimals, and not text.
    pub(super) fractions: BTreeMap<Place, f64>,
    pub(super) concealed: Concealed,
}

/// What the values of a sheet do not show.
#[derive(Default)]
pub(super) struct Concealed {
    /// In rising order.
    pub(super) hidden_rows: Vec<RangeInclusive<usize>>,
    pub(super) hidden_columns: Vec<RangeInclusive<usize>>,
    /// The rows and the columns of the cells that lie under a merged cell.
    pub(super) covered: Vec<[RangeInclusive<usize>; 2]>,
    /// Each formula, and whether it takes several cells of its own column, as a total does.
    pub(super) formulas: BTreeMap<Place, bool>,
    /// The formulas that have no stored value.
    pub(super) uncomputed: Vec<Place>,
    /// Whether the workbook is saved without computing its formulas.
    pub(super) is_manual: bool,
    /// The numbers that are shown with other digits, as a time is.
    pub(super) disguised: Vec<Place>,
    /// The numbers whose format hides all their decimals.
    pub(super) shown_whole: Vec<Place>,
}

impl Concealed {
    /// The top left cell of a merged area covers the rest of its row, and all rows below.
    fn merge(&mut self, area: Dimensions) {
        let ((top, left), (bottom, right)) = (place_of(area.start), place_of(area.end));
        self.covered.extend([[top..=top, left + 1..=right], [top + 1..=bottom, left..=right]]);
    }

    fn note_formula(&mut self, place: Place, formula: &str) {
        let formula = formula.replace('$', "");
        let is_in_own_column = |word: &&str| {
            let letters = word.trim_end_matches(|c: char| c.is_ascii_digit());
            letters.len() < word.len() && letters == rust_xlsxwriter::column_number_to_name(place.1 as u16)
        };
        // After `!` in Excel and `Sheet.` in LibreOffice come the cells of another sheet.
        let names_a_sheet = formula.contains('!') || formula.split('[').skip(1).any(|rest| !rest.starts_with('.'));
        let own_cells = formula.split(|c: char| !c.is_alphanumeric()).filter(is_in_own_column).count();
        // As in `SUM(Jobs[p])`. A table's formula for a single row has `@` or `#This Row`.
        let sums_a_table = formula.contains("SUM(") && formula.ends_with("])") && !formula.contains(['#', '@', '.']);
        self.formulas
            .insert(place, formula.contains("SUBTOTAL(") || sums_a_table || (own_cells >= 2 && !names_a_sheet));
    }
}

impl Worksheet {
    /// The worksheets of a workbook, still without their cells.
    fn all_of<'a>(workbook: &impl Reader<Cursor<&'a [u8]>>) -> Vec<Self> {
        let listed = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let empty = |sheet: &calamine::Sheet| Self {
            name: sheet.name.clone(),
            is_hidden: sheet.visible != SheetVisible::Visible,
            ..Self::default()
        };
        listed.map(empty).collect()
    }

    /// For the formats whose cells calamine gives all at once.
    fn fill(&mut self, values: &Range<Data>, formulas: &Range<String>, cell_count: &mut usize) -> Result<()> {
        for (place, value) in placed(values) {
            self.put(place, Cell::of(value, None), cell_count)?;
        }
        placed(formulas).for_each(|(place, formula)| self.concealed.note_formula(place, formula));
        Ok(())
    }

    /// Cells must come row by row. `cell_count` counts the cells of the whole workbook.
    fn put(&mut self, (number, column): Place, cell: Cell, cell_count: &mut usize) -> Result<()> {
        let Cell { text, label, fraction } = cell;
        let mut cells = self.rows.pop_if(|row| row.number == number).map_or(Vec::new(), |row| row.cells);
        let new_cells = (column + 1).saturating_sub(cells.len());
        *cell_count += new_cells + text.len() / TEXT_BYTES_PER_CELL;
        ensure!(*cell_count <= MAX_CELLS, "it has more cells than the limit of {MAX_CELLS}");
        cells.resize(cells.len() + new_cells, String::new());

        self.labels.extend(label.filter(|label| *label != text).map(|label| ((number, column), label)));
        self.fractions.extend(fraction.map(|fraction| ((number, column), fraction)));
        cells[column] = text;
        self.rows.push(NumberedCells { number, cells });
        Ok(())
    }

    pub(super) fn text(&self, (number, column): Place) -> &str {
        let row = self.rows.binary_search_by_key(&number, |row| row.number).ok();
        row.and_then(|row| self.rows[row].cells.get(column)).map_or("", String::as_str)
    }

    /// A cell may keep a value under a merged cell, where nobody sees it.
    fn clear_covered_cells(&mut self) {
        for [rows, columns] in &self.concealed.covered {
            let first = self.rows.partition_point(|row| row.number < *rows.start());
            for row in self.rows[first..].iter_mut().take_while(|row| rows.contains(&row.number)) {
                for (column, cell) in row.cells.iter_mut().enumerate().take(columns.end() + 1).skip(*columns.start()) {
                    cell.clear();
                    self.labels.remove(&(row.number, column));
                    self.fractions.remove(&(row.number, column));
                }
            }
        }
    }
}

fn place_of((row, column): (u32, u32)) -> Place {
    (row as usize + 1, column as usize)
}

fn placed<T: calamine::CellType>(range: &Range<T>) -> impl Iterator<Item = (Place, &T)> {
    let (top, left) = place_of(range.start().unwrap_or_default());
    range.used_cells().map(move |(row, column, value)| ((top + row, left + column), value))
}

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<Worksheet>> {
    let sheets = std::panic::catch_unwind(|| read(bytes)).unwrap_or_else(|_| Err(anyhow!("it is damaged")));
    let advice = "open it in a spreadsheet program, and save it as .xlsx without a password";
    let mut sheets = sheets.map_err(|cause| anyhow!("{cause:#}; {advice}")).context("cannot be read as a workbook")?;
    sheets.iter_mut().for_each(Worksheet::clear_covered_cells);
    Ok(sheets)
}

fn read(bytes: &[u8]) -> Result<Vec<Worksheet>> {
    if bytes.starts_with(COMPOUND_FILE) {
        return xls::sheets(bytes);
    }
    let archive = ZipArchive::new(Cursor::new(bytes))?;
    if let Some((_, format)) = OTHER_FORMATS.iter().find(|(file, _)| archive.index_for_name(file).is_some()) {
        bail!("it is {format}");
    }
    if archive.index_for_name(ods::CONTENT).is_some() {
        ods::sheets(bytes, archive)
    } else {
        xlsx::sheets(bytes, archive)
    }
}
