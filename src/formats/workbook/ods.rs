//! LibreOffice's .ods. calamine's reader would drop what the cells show and which rows are hidden.

use std::collections::HashSet;

use anyhow::{Result, ensure};
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::cell::Cell;
use super::xml::{self, attribute};
use super::{Archive, MAX_CELLS, Worksheet};

pub(super) const CONTENT: &str = "content.xml";

pub(super) fn sheets(mut archive: Archive) -> Result<Vec<Worksheet>> {
    let mut reader = Reader::default();
    xml::each(&mut archive, CONTENT, |event| reader.take(event))?;
    Ok(reader.sheets)
}

#[derive(Default)]
struct Reader {
    sheets: Vec<Worksheet>,
    used: usize,
    style: String,
    hidden_styles: HashSet<String>,
    /// The rows above the one at hand, its element, and its cells that are not blank, each with its first column.
    above: usize,
    row: Option<BytesStart<'static>>,
    cells: Vec<(usize, BytesStart<'static>, String)>,
    columns: usize,
    /// The cell at hand, and what it shows, with a space before each paragraph.
    cell: Option<(BytesStart<'static>, String)>,
    /// The depth inside a cell's paragraph, and inside anything else in a cell, such as a comment.
    in_text: usize,
    in_other: usize,
}

fn count(element: &BytesStart, name: &str) -> usize {
    attribute(element, name).and_then(|count| count.parse::<u32>().ok()).map_or(1, |count| count as usize)
}

impl Reader {
    fn take(&mut self, event: Event) -> Result<()> {
        let Some((_, shown)) = &mut self.cell else { return self.take_outside_cells(event) };
        match event {
            Event::Start(element) => match element.local_name().as_ref() {
                name if self.in_other > 0 || (self.in_text == 0 && name != "p") => self.in_other += 1,
                name => {
                    self.in_text += 1;
                    match name {
                        "s" => shown.push_str(&" ".repeat(count(&element, "c").min(100))),
                        "p" | "line-break" | "tab" => shown.push(' '),
                        _ => {}
                    }
                }
            },
            Event::Text(text) if self.in_text > 0 => shown.push_str(&text),
            Event::GeneralRef(name) if self.in_text > 0 => shown.push_str(&unescape(&format!("&{};", &*name))?),
            Event::End(_) if self.in_other > 0 => self.in_other -= 1,
            Event::End(_) if self.in_text > 0 => self.in_text -= 1,
            Event::End(_) => self.end_cell(),
            _ => {}
        }
        Ok(())
    }

    fn take_outside_cells(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Start(element) => match element.local_name().as_ref() {
                "style" => self.style = attribute(&element, "name").unwrap_or_default(),
                "table-properties" if attribute(&element, "display").is_some_and(|display| display == "false") => {
                    self.hidden_styles.insert(self.style.clone());
                }
                "table" => {
                    let is_hidden =
                        attribute(&element, "style-name").is_some_and(|it| self.hidden_styles.contains(&it));
                    let name = attribute(&element, "name").unwrap_or_default();
                    self.sheets.push(Worksheet { name, is_hidden, ..Worksheet::default() });
                    self.above = 0;
                }
                "table-row" => (self.row, self.columns) = (Some(element.into_owned()), 0),
                "table-cell" | "covered-table-cell" => self.cell = Some((element.into_owned(), String::new())),
                _ => {}
            },
            Event::End(element) if element.local_name().as_ref() == "table-row" => self.end_row()?,
            _ => {}
        }
        Ok(())
    }

    fn end_cell(&mut self) {
        let Some((element, shown)) = self.cell.take() else { return };
        let first = self.columns;
        self.columns += count(&element, "number-columns-repeated");
        if !shown.is_empty() || ["value-type", "formula"].iter().any(|name| attribute(&element, name).is_some()) {
            self.cells.push((first, element, shown));
        }
    }

    fn end_row(&mut self) -> Result<()> {
        let (Some(row), Some(sheet)) = (self.row.take(), self.sheets.last_mut()) else { return Ok(()) };
        let (first, cells) = (self.above + 1, std::mem::take(&mut self.cells));
        self.above += count(&row, "number-rows-repeated");
        let is_hidden = attribute(&row, "visibility").is_some_and(|visibility| visibility != "visible");
        for number in (first..=self.above).take_while(|_| !cells.is_empty()) {
            sheet.concealed.hidden_rows.extend(is_hidden.then_some(number));
            for (column, element, shown) in &cells {
                for column in *column..column + count(element, "number-columns-repeated").max(1) {
                    if let Some(cell) = value(element, shown) {
                        sheet.put((number, column), cell, &mut self.used)?;
                    } else {
                        self.used += 1;
                        ensure!(self.used <= MAX_CELLS, "it has more cells than the limit of {MAX_CELLS}");
                        sheet.concealed.uncomputed.push((number, column));
                    }
                }
            }
        }
        Ok(())
    }
}

/// None for a formula that has not been computed, and so has not even an empty paragraph.
fn value(element: &BytesStart, paragraphs: &str) -> Option<Cell> {
    let (get, shown) = (|name| attribute(element, name), paragraphs.trim());
    // A formula that has failed may still have the value 0.
    let has_failed = get("calcext:value-type").is_some_and(|kind| kind == "error");
    let cell = match get("value-type").as_deref().filter(|_| !has_failed) {
        Some("float" | "percentage" | "currency") => {
            get("value").and_then(|value| value.parse().ok()).map(|number| Cell::number(number, |it| label(shown, it)))
        }
        Some("time") => get("time-value").map(|iso| Cell::duration(&iso)),
        Some("date") => get("date-value").map(|iso| Cell::date(&iso)),
        Some("string") => get("string-value").filter(|text| !text.is_empty()).map(Cell::text),
        _ => None,
    };
    cell.or_else(|| (!paragraphs.is_empty() || get("formula").is_none()).then(|| Cell::text(shown.to_owned())))
}

/// What a number shows, if that adds to its digits more than marks of thousands or decimals of zero.
fn label(shown: &str, digits: &str) -> Option<String> {
    let own = String::from_iter(shown.chars().filter(char::is_ascii_digit));
    let is_grouped = shown.replace([',', '.', '\'', ' ', '\u{a0}', '\u{202f}'], "") == digits;
    let adds = if digits.contains('.') {
        shown.trim_end_matches('0').ends_with(digits)
    } else {
        own.ends_with(digits) && own.parse::<f64>() == digits.parse() && !is_grouped
    };
    adds.then(|| shown.to_owned())
}
