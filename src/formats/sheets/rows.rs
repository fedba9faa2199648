//! The rows of a sheet, whether it is delimited text or a workbook's cells.

use std::ops::ControlFlow;

use anyhow::{Result, ensure};

use super::workbook::Worksheet;

#[derive(Clone, Copy)]
pub(super) enum Rows<'a> {
    /// Text, and the byte that stands between two cells.
    Delimited(&'a str, u8),
    /// Text whose columns are lined up with spaces, and the least number of spaces between two cells.
    Spaced(&'a str, usize),
    Cells(&'a Worksheet),
}

impl<'a> Rows<'a> {
    /// The ways to cut `text` into cells, likeliest first.
    pub(super) fn readings(text: &'a str) -> Vec<Self> {
        if let Some(delimiter) = declared_delimiter(text) {
            return vec![Self::Delimited(text, delimiter)];
        }
        let mut readings = Vec::from_iter(b";\t,|".iter().map(|&delimiter| Self::Delimited(text, delimiter)));
        readings.extend([Self::Spaced(text, 2), Self::Spaced(text, 1)]);
        if text.starts_with('"') {
            readings.push(Self::Delimited(text, b' '));
        }
        readings
    }

    pub(super) fn is_separated_by_spaces(self) -> bool {
        matches!(self, Self::Spaced(..) | Self::Delimited(_, b' '))
    }

    /// A quick upper bound on the number of rows.
    pub(super) fn most_rows(self) -> usize {
        match self {
            Self::Delimited(text, _) | Self::Spaced(text, _) => memchr::memchr_iter(b'\n', text.as_bytes()).count() + 1,
            Self::Cells(sheet) => sheet.rows.len(),
        }
    }

    /// The line on which the row with this number begins.
    pub(super) fn line(self, number: usize) -> Option<&'a str> {
        match self {
            Self::Delimited(text, _) | Self::Spaced(text, _) => text.lines().nth(number - 1),
            Self::Cells(_) => None,
        }
    }

    /// Calls `visit` with the number and the trimmed cells of each row that is not blank, until `visit` breaks.
    /// Empty cells at the end of a row are left out.
    pub(super) fn each(self, mut visit: impl FnMut(usize, &[&str]) -> Result<ControlFlow<()>>) -> Result<()> {
        let trim_and_visit = |number: usize, cells: &mut [&str]| {
            for cell in cells.iter_mut() {
                *cell = cell.trim();
            }
            match cells.iter().rposition(|cell| !cell.is_empty()) {
                Some(last_filled) => visit(number, &cells[..=last_filled]),
                None => Ok(ControlFlow::Continue(())),
            }
        };
        match self {
            Self::Cells(sheet) => each_worksheet_row(sheet, trim_and_visit),
            Self::Spaced(text, gap) => each_spaced_row(text, gap, trim_and_visit),
            Self::Delimited(text, delimiter) => each_delimited_row(text, delimiter, trim_and_visit),
        }
    }
}

/// The delimiter that a first line such as `sep=;` declares.
fn declared_delimiter(text: &str) -> Option<u8> {
    let first_line = text.lines().next()?.trim_matches('"');
    match *first_line.as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, ..] if delimiter.is_ascii() && delimiter != b' ' => {
            Some(delimiter)
        }
        _ => None,
    }
}

fn each_worksheet_row(
    sheet: &Worksheet,
    mut visit: impl FnMut(usize, &mut [&str]) -> Result<ControlFlow<()>>,
) -> Result<()> {
    for row in &sheet.rows {
        let mut cells = Vec::from_iter(row.cells.iter().map(String::as_str));
        if visit(row.number, &mut cells)?.is_break() {
            break;
        }
    }
    Ok(())
}

fn each_spaced_row(
    text: &str,
    gap: usize,
    mut visit: impl FnMut(usize, &mut [&str]) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let separator = " ".repeat(gap);
    for (index, line) in text.lines().enumerate() {
        let words = line.split('\t').flat_map(|part| part.split(&separator));
        let mut cells = Vec::from_iter(words.filter(|word| !word.trim().is_empty()).map(unquoted));
        if visit(index + 1, &mut cells)?.is_break() {
            break;
        }
    }
    Ok(())
}

/// A quoted cell may take several lines. A row has the number of its first line.
fn each_delimited_row(
    text: &str,
    delimiter: u8,
    mut visit: impl FnMut(usize, &mut [&str]) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let (mut line, mut offset) = (1, 0);
    while reader.read_record(&mut record)? {
        let raw = &text.as_bytes()[offset..reader.position().byte() as usize];
        let blank_lines_above = raw.iter().take_while(|&&byte| byte == b'\n').count();
        let number = line + blank_lines_above;
        line += count_of(b'\n', raw);
        offset += raw.len();

        // A stray quotation mark would silently make the rows below it part of one cell.
        if record.as_slice().contains('\n') {
            ensure!(count_of(b'"', raw).is_multiple_of(2), "row {number}: a quotation mark is never closed");
            ensure!(
                !has_row_inside_a_cell(&record, delimiter),
                "row {number}: a quotation mark begins a cell that would include the rows below; remove the quotation mark"
            );
        }
        if visit(number, &mut Vec::from_iter(record.iter().map(unquoted)))?.is_break() {
            break;
        }
    }
    Ok(())
}

/// Whether a later line of some cell looks like a row: it has enough cells, and one of them is a number.
fn has_row_inside_a_cell(record: &csv::StringRecord, delimiter: u8) -> bool {
    let is_number = |cell: &str| cell.trim().replace(',', ".").parse::<f64>().is_ok();
    let is_row = |line: &str| {
        let cell_count = count_of(delimiter, line.as_bytes()) + 1;
        cell_count >= record.len().max(2) && line.split(char::from(delimiter)).any(is_number)
    };
    record.iter().flat_map(|cell| cell.lines().skip(1)).any(is_row)
}

fn count_of(wanted: u8, bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte == wanted).count()
}

/// The CSV reader leaves the quotes of a cell in place when a space comes before them.
fn unquoted(cell: &str) -> &str {
    cell.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}
