//! LibreOffice's .ods. calamine does not tell which cells are hidden or merged, or what a number shows.

use std::io::Cursor;
use std::ops::RangeInclusive;

use anyhow::Result;
use calamine::{Ods, Reader};
use quick_xml::events::{BytesStart, Event};

use super::xml::{self, attribute};
use super::{Archive, Concealed, Worksheet};

pub(super) const CONTENT: &str = "content.xml";

pub(super) fn sheets(bytes: &[u8], mut archive: Archive) -> Result<Vec<Worksheet>> {
    let mut workbook = Ods::new(Cursor::new(bytes))?;
    let mut scan = Scan::default();
    xml::each(&mut archive, CONTENT, |event| scan.take(event))?;

    let (mut sheets, mut cell_count) = (Worksheet::all_of(&workbook), 0);
    for (sheet, concealed) in sheets.iter_mut().zip(scan.sheets) {
        sheet.concealed = concealed;
        let (values, formulas) = (workbook.worksheet_range(&sheet.name)?, workbook.worksheet_formula(&sheet.name)?);
        sheet.fill(&values, &formulas, &mut cell_count)?;
    }
    Ok(sheets)
}

#[derive(Default)]
struct Scan {
    sheets: Vec<Concealed>,
    /// The number of columns whose looks have been described.
    columns_described: usize,
    rows_above: usize,
    row_repeats: usize,
    next_column: usize,
    /// The text that the current cell shows, once it has a paragraph.
    shown: Option<String>,
    cell: Option<BytesStart<'static>>,
}

impl Scan {
    fn take(&mut self, event: Event) {
        match event {
            Event::Start(element) if element.name().as_ref() == "table:table" => {
                self.sheets.push(Concealed::default());
                (self.columns_described, self.rows_above, self.row_repeats) = (0, 0, 0);
            }
            Event::Start(element) => self.begin(element),
            Event::Text(text) if let Some(shown) = &mut self.shown => shown.push_str(&text),
            Event::End(element) => match element.local_name().as_ref() {
                // A comment has paragraphs too.
                "annotation" => self.shown = None,
                "table-cell" | "covered-table-cell" => self.end_cell(),
                _ => {}
            },
            _ => {}
        }
    }

    fn rows(&self) -> RangeInclusive<usize> {
        self.rows_above + 1..=self.rows_above + self.row_repeats
    }

    fn begin(&mut self, element: BytesStart) {
        let Some(sheet) = self.sheets.last_mut() else { return };
        let is_hidden = || attribute(&element, "visibility").is_some_and(|visibility| visibility != "visible");
        match element.local_name().as_ref() {
            "table-column" => {
                let first = self.columns_described;
                self.columns_described += repeats(&element, "number-columns-repeated");
                sheet.hidden_columns.extend(is_hidden().then_some(first..=self.columns_described - 1));
            }
            "table-row" => {
                self.rows_above += self.row_repeats;
                (self.row_repeats, self.next_column) = (repeats(&element, "number-rows-repeated"), 0);
                sheet
                    .hidden_rows
                    .extend(is_hidden().then_some(self.rows_above + 1..=self.rows_above + self.row_repeats));
            }
            "table-cell" | "covered-table-cell" => (self.cell, self.shown) = (Some(element.into_owned()), None),
            "p" => self.shown = Some(String::new()),
            _ => {}
        }
    }

    fn end_cell(&mut self) {
        let (rows, first_column) = (self.rows(), self.next_column);
        let (Some(cell), Some(sheet)) = (self.cell.take(), self.sheets.last_mut()) else { return };
        self.next_column += repeats(&cell, "number-columns-repeated");
        let columns = first_column..=self.next_column - 1;
        // The first of several equal rows is enough for a refusal.
        let places = columns.clone().map(|column| (*rows.start(), column));
        let value = attribute(&cell, "value").and_then(|value| value.parse().ok());

        match (value, self.shown.take()) {
            _ if cell.local_name().as_ref() == "covered-table-cell" => sheet.covered.push([rows, columns]),
            (Some(value), Some(shown)) if !has_the_digits_of(&shown, value) => sheet.disguised.extend(places),
            (None, None) if attribute(&cell, "formula").is_some() && attribute(&cell, "value-type").is_none() => {
                sheet.uncomputed.extend(places);
            }
            _ => {}
        }
    }
}

/// How many rows or columns one element stands for. A sheet has at most 2²⁰ of either.
fn repeats(element: &BytesStart, name: &str) -> usize {
    attribute(element, name).and_then(|count| count.parse().ok()).unwrap_or(1).clamp(1, 1 << 20)
}

/// Whether `shown` is `value` rounded, wherever its decimal mark is. `1:30` is not, since its value is 0.0625 days.
fn has_the_digits_of(shown: &str, value: f64) -> bool {
    let digits = String::from_iter(shown.chars().filter(char::is_ascii_digit));
    let Ok(shown) = digits.parse::<f64>() else { return true };
    let is_near = |decimals: usize| (value.abs() * 10_f64.powi(decimals as i32) - shown).abs() <= 0.5 + shown * 1e-14;
    // A percentage has two decimals more than it shows.
    (0..digits.len() + 2).any(is_near)
}
