//! The rows of a sheet, whether it is delimited text or a workbook's cells.

use std::ops::ControlFlow;

use anyhow::{Result, ensure};

/// A row's number from 1, and its cells.
pub(super) type NumberedCells = (usize, Vec<String>);

#[derive(Clone, Copy)]
pub(super) enum Rows<'a> {
    Delimited(&'a str, u8),
    /// Columns lined up with spaces: at least this many stand between two cells.
    Spaced(&'a str, usize),
    Cells(&'a [NumberedCells]),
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
                .collect(),
        }
    }

    /// Calls `visit` with the number and the trimmed cells of each row that is not blank, until it breaks.
    pub(super) fn each(self, mut visit: impl FnMut(usize, &[&str]) -> Result<ControlFlow<()>>) -> Result<()> {
        let mut offer = |number: usize, cells: &mut dyn Iterator<Item = &str>| {
            let mut cells: Vec<&str> = cells.map(str::trim).collect();
            cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
            anyhow::Ok(!cells.is_empty() && visit(number, &cells)?.is_break())
        };
        match self {
            Self::Cells(rows) => {
                for (number, cells) in rows {
                    if offer(*number, &mut cells.iter().map(String::as_str))? {
                        break;
                    }
                }
            }
            Self::Spaced(text, gap) => {
                let (text, separator) = (text.lines(), " ".repeat(gap));
                for (index, line) in text.enumerate() {
                    let words =
                        line.split('\t').flat_map(|part| part.split(&separator)).filter(|word| !word.trim().is_empty());
                    if offer(index + 1, &mut words.map(unquoted))? {
                        break;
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
                    if offer(first, &mut record.iter().map(unquoted))? {
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}

/// The CSV reader leaves the quotes of a cell in place when a space comes before them.
fn unquoted(cell: &str) -> &str {
    cell.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}
