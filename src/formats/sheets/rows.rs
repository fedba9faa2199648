//! The rows of a sheet, whether it is delimited text or a workbook's cells.

use std::ops::ControlFlow;

use anyhow::{Result, ensure};

use super::workbook::Worksheet;
use crate::formats::text::words::has;

/// Below this many bytes, threads cost more than they save.
const SHARED_FROM: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(super) enum Rows<'a> {
    Delimited(&'a str, u8),
    /// Columns lined up with spaces: at least this many stand between two cells.
    Spaced(&'a str, usize),
    Cells(&'a Worksheet),
}

impl<'a> Rows<'a> {
    /// The ways to cut `text` into cells, likeliest first.
    pub(super) fn readings(text: &'a str) -> Vec<Self> {
        let first = text.lines().next().unwrap_or_default().trim_matches('"').as_bytes();
        match first {
            [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, ..]
                if delimiter.is_ascii() && *delimiter != b' ' =>
            {
                vec![Self::Delimited(text, *delimiter)]
            }
            _ => b";\t,|"
                .iter()
                .map(|&d| Self::Delimited(text, d))
                .chain([2, 1].map(|gap| Self::Spaced(text, gap)))
                .chain(text.starts_with('"').then_some(Self::Delimited(text, b' ')))
                .collect(),
        }
    }

    pub(super) fn is_split_at_spaces(self) -> bool {
        matches!(self, Self::Spaced(..) | Self::Delimited(_, b' '))
    }

    /// A quick upper bound on the number of rows.
    pub(super) fn most_rows(self) -> usize {
        match self {
            Self::Delimited(text, _) | Self::Spaced(text, _) => memchr::memchr_iter(b'\n', text.as_bytes()).count() + 1,
            Self::Cells(sheet) => sheet.rows.len(),
        }
    }

    /// The text on which the row with this number begins.
    pub(super) fn line(self, number: usize) -> Option<&'a str> {
        match self {
            Self::Delimited(text, _) | Self::Spaced(text, _) => text.lines().nth(number - 1),
            Self::Cells(_) => None,
        }
    }

    /// Parts that can be read side by side, each with the number of rows above it.
    pub(super) fn parts(self) -> Vec<(usize, Self)> {
        let (mut text, delimiter) = match self {
            // A line may end inside quotation marks, and so inside a row.
            Self::Delimited(text, delimiter) if text.len() > SHARED_FROM && !has(text, b'"') => (text, delimiter),
            _ => return vec![(0, self)],
        };
        let (length, mut parts, mut above) = (text.len() / rayon::current_num_threads(), Vec::new(), 0);
        while let Some(end) = text.as_bytes().get(length..).and_then(|rest| memchr::memchr(b'\n', rest)) {
            let (part, rest) = text.split_at(length + end + 1);
            parts.push((above, Self::Delimited(part, delimiter)));
            (text, above) = (rest, above + memchr::memchr_iter(b'\n', part.as_bytes()).count());
        }
        parts.push((above, Self::Delimited(text, delimiter)));
        parts
    }

    /// Calls `visit` with the number and the trimmed cells of each row that is not blank, until it breaks.
    pub(super) fn each(self, mut visit: impl FnMut(usize, &[&str]) -> Result<ControlFlow<()>>) -> Result<()> {
        let mut offer = |number: usize, cells: &mut [&str]| {
            cells.iter_mut().for_each(|cell| *cell = trimmed(cell));
            let filled = cells.iter().rposition(|cell| !cell.is_empty());
            anyhow::Ok(
                filled.map(|last| visit(number, &cells[..=last])).transpose()?.is_some_and(|flow| flow.is_break()),
            )
        };
        match self {
            Self::Cells(sheet) => {
                for (number, cells) in &sheet.rows {
                    if offer(*number, &mut Vec::from_iter(cells.iter().map(String::as_str)))? {
                        break;
                    }
                }
            }
            Self::Spaced(text, gap) => {
                let (text, separator) = (text.lines(), " ".repeat(gap));
                for (index, line) in text.enumerate() {
                    let words =
                        line.split('\t').flat_map(|part| part.split(&separator)).filter(|word| !word.trim().is_empty());
                    if offer(index + 1, &mut Vec::from_iter(words.map(unquoted)))? {
                        break;
                    }
                }
            }
            // Without quotation marks a cell is a slice of its line, which takes a fraction of the time to find.
            Self::Delimited(text, delimiter) if !has(text, b'"') => {
                let (mut cells, mut number, mut start) = (Vec::new(), 1, 0);
                for (end, byte) in text.bytes().chain([b'\n']).enumerate() {
                    if byte == delimiter || byte == b'\n' {
                        cells.push(&text[std::mem::replace(&mut start, end + 1)..end]);
                    }
                    if byte == b'\n' {
                        if offer(number, &mut cells)? {
                            break;
                        }
                        number += 1;
                        cells.clear();
                    }
                }
            }
            Self::Delimited(text, delimiter) => {
                let mut reader = csv::ReaderBuilder::new()
                    .has_headers(false)
                    .flexible(true)
                    .delimiter(delimiter)
                    .from_reader(text.as_bytes());
                let (mut record, mut number, mut offset) = (csv::StringRecord::new(), 1, 0);
                let count = |bytes: &[u8], wanted: u8| bytes.iter().filter(|&&byte| byte == wanted).count();
                while reader.read_record(&mut record)? {
                    let raw = &text.as_bytes()[offset..reader.position().byte() as usize];
                    let first = number + raw.iter().take_while(|&&byte| byte == b'\n').count();
                    (number, offset) = (number + count(raw, b'\n'), offset + raw.len());
                    // Such a quote would swallow the rows after it without a word.
                    let is_open = record.as_slice().contains('\n') && count(raw, b'"') % 2 == 1;
                    ensure!(!is_open, "row {first}: a quotation mark is never closed");
                    let is_whole_row = |line: &str| {
                        count(line.as_bytes(), delimiter) + 1 >= record.len().max(2)
                            && line
                                .split(char::from(delimiter))
                                .any(|cell| cell.trim().replace(',', ".").parse::<f64>().is_ok())
                    };
                    let holds_rows = record.as_slice().contains('\n')
                        && record.iter().flat_map(|cell| cell.lines().skip(1)).any(is_whole_row);
                    ensure!(
                        !holds_rows,
                        "row {first}: a quotation mark opens a cell that takes in the rows below; remove it"
                    );
                    if offer(first, &mut Vec::from_iter(record.iter().map(unquoted)))? {
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}

/// `trim` decodes both ends of every cell, which few have any need of.
#[inline]
fn trimmed(cell: &str) -> &str {
    let is_bare = |end: Option<&u8>| end.is_some_and(u8::is_ascii_graphic);
    if is_bare(cell.as_bytes().first()) && is_bare(cell.as_bytes().last()) { cell } else { cell.trim() }
}

/// The CSV reader leaves the quotes of a cell in place when a space comes before them.
fn unquoted(cell: &str) -> &str {
    cell.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}
