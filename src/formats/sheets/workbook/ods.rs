//! LibreOffice's .ods. calamine's reader would drop what the cells show and which rows are hidden.

use std::ops::RangeInclusive;

use anyhow::Result;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::cell::{Cell, FIRST_DATE, SECONDS_PER_DAY};
use super::concealed::Area;
use super::ods_styles::Styles;
use super::xml::{self, attribute};
use super::{Archive, Worksheet, count_cells};

pub(super) const CONTENT: &str = "content.xml";
const STYLES: &str = "styles.xml";
/// The day that has the number 0, unless the file names another.
const USUAL_NULL_DATE: &str = "1899-12-30";
/// One element may stand for any number of spaces. Only this many are kept.
const MAX_SPACES: usize = 100;

pub(super) fn sheets(mut archive: Archive) -> Result<Vec<Worksheet>> {
    let mut reader = Reader::default();
    if archive.index_for_name(STYLES).is_some() {
        xml::each(&mut archive, STYLES, |event| {
            if let Event::Start(element) = event {
                reader.styles.take(&element);
            }
            Ok(())
        })?;
    }
    xml::each(&mut archive, CONTENT, |event| reader.take(event))?;
    Ok(reader.sheets)
}

#[derive(Default)]
struct Reader {
    sheets: Vec<Worksheet>,
    /// The number of cells in all sheets so far.
    cell_count: usize,
    styles: Styles,
    null_date: Option<String>,

    // The current sheet.
    column_runs: Vec<ColumnRun>,
    rows_above: usize,

    // The current row.
    row: Option<BytesStart<'static>>,
    filled_cells: Vec<RawCell>,
    next_column: usize,
    /// The columns that lie under a merged cell.
    covered_columns: Vec<RangeInclusive<usize>>,

    // The current cell.
    cell: Option<RawCell>,
    /// How many elements are open inside a paragraph, including the paragraph itself.
    text_depth: usize,
    /// How many elements are open inside anything else, such as a comment.
    other_depth: usize,
}

/// Neighbouring columns that one element describes.
struct ColumnRun {
    /// The first column after the run.
    end: usize,
    /// The style of the cells that have none of their own.
    default_style: Option<String>,
}

/// A cell as the file has it. One element may stand for equal cells in several columns.
struct RawCell {
    first_column: usize,
    element: BytesStart<'static>,
    /// The text that the cell shows, with a space before each paragraph.
    paragraphs: String,
}

/// An attribute that says how often something is repeated. Its default is 1.
fn count(element: &BytesStart, name: &str) -> usize {
    attribute(element, name).and_then(|count| count.parse::<u32>().ok()).map_or(1, |count| count as usize)
}

fn is_hidden(row_or_column: &BytesStart) -> bool {
    attribute(row_or_column, "visibility").is_some_and(|visibility| visibility != "visible")
}

impl Reader {
    fn take(&mut self, event: Event) -> Result<()> {
        let Some(RawCell { paragraphs, .. }) = &mut self.cell else { return self.take_outside_cells(event) };
        let is_in_text = self.text_depth > 0;
        match event {
            Event::Start(element) => match element.local_name().as_ref() {
                name if self.other_depth > 0 || (!is_in_text && name != "p") => self.other_depth += 1,
                name => {
                    self.text_depth += 1;
                    match name {
                        "s" => paragraphs.push_str(&" ".repeat(count(&element, "c").min(MAX_SPACES))),
                        "p" | "line-break" | "tab" => paragraphs.push(' '),
                        _ => {}
                    }
                }
            },
            Event::Text(text) if is_in_text => paragraphs.push_str(&text),
            Event::GeneralRef(name) if is_in_text => paragraphs.push_str(&unescape(&format!("&{};", &*name))?),
            Event::End(_) if self.other_depth > 0 => self.other_depth -= 1,
            Event::End(_) if is_in_text => self.text_depth -= 1,
            Event::End(_) => self.end_cell(),
            _ => {}
        }
        Ok(())
    }

    fn take_outside_cells(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Start(element) => match element.local_name().as_ref() {
                "null-date" => self.null_date = attribute(&element, "date-value"),
                "table" => self.begin_sheet(&element),
                "table-column" => self.add_columns(&element),
                "table-row" => {
                    self.row = Some(element.into_owned());
                    self.next_column = 0;
                }
                "table-cell" | "covered-table-cell" => {
                    let element = element.into_owned();
                    self.cell = Some(RawCell { first_column: self.next_column, element, paragraphs: String::new() });
                }
                _ => self.styles.take(&element),
            },
            Event::End(element) if element.local_name().as_ref() == "table-row" => self.end_row()?,
            _ => {}
        }
        Ok(())
    }

    fn begin_sheet(&mut self, element: &BytesStart) {
        let is_hidden = attribute(element, "style-name").is_some_and(|style| self.styles.hides_sheet(&style));
        let name = attribute(element, "name").unwrap_or_default();
        self.sheets.push(Worksheet { name, is_hidden, ..Worksheet::default() });
        self.rows_above = 0;
        self.column_runs.clear();
    }

    fn add_columns(&mut self, element: &BytesStart) {
        let first = self.column_runs.last().map_or(0, |run| run.end);
        let end = first + count(element, "number-columns-repeated").max(1);
        self.column_runs.push(ColumnRun { end, default_style: attribute(element, "default-cell-style-name") });
        if is_hidden(element)
            && let Some(sheet) = self.sheets.last_mut()
        {
            sheet.concealed.hidden_columns.push(first..=end - 1);
        }
    }

    /// Whether the format of `cell` shows a time. A cell without a style has that of its row or its column.
    fn shows_time(&self, row: &BytesStart, column: usize, cell: &BytesStart) -> bool {
        let style = attribute(cell, "style-name")
            .or_else(|| attribute(row, "default-cell-style-name"))
            .or_else(|| self.style_of_column(column));
        style.is_some_and(|style| self.styles.shows_time(&style))
    }

    fn style_of_column(&self, column: usize) -> Option<String> {
        let index = self.column_runs.partition_point(|run| run.end <= column);
        self.column_runs.get(index)?.default_style.clone()
    }

    fn end_cell(&mut self) {
        let Some(cell) = self.cell.take() else { return };
        self.next_column += count(&cell.element, "number-columns-repeated");
        let has = |name| attribute(&cell.element, name).is_some();
        if cell.element.local_name().as_ref() == "covered-table-cell" {
            self.covered_columns.push(cell.first_column..=self.next_column.saturating_sub(1));
        } else if !cell.paragraphs.is_empty() || has("value-type") || has("formula") {
            self.filled_cells.push(cell);
        }
    }

    /// One element may stand for several equal rows.
    fn end_row(&mut self) -> Result<()> {
        let (Some(row), Some(mut sheet)) = (self.row.take(), self.sheets.pop()) else { return Ok(()) };
        let first = self.rows_above + 1;
        let last = self.rows_above + count(&row, "number-rows-repeated");
        self.rows_above = last;
        for columns in self.covered_columns.drain(..) {
            sheet.concealed.covered.push(Area { rows: first..=last, columns });
        }

        let cells = std::mem::take(&mut self.filled_cells);
        // A blank row may be repeated a million times, so blank rows are not visited.
        if !cells.is_empty() {
            for number in first..=last {
                if is_hidden(&row) {
                    sheet.concealed.hidden_rows.push(number);
                }
                for cell in &cells {
                    self.put(&mut sheet, &row, number, cell)?;
                }
            }
        }
        self.sheets.push(sheet);
        Ok(())
    }

    /// Puts a cell and its repeats into the row with this `number`.
    fn put(&mut self, sheet: &mut Worksheet, row: &BytesStart, number: usize, raw: &RawCell) -> Result<()> {
        let RawCell { first_column, element, paragraphs } = raw;
        let is_formula = attribute(element, "formula").is_some();
        let repeats = count(element, "number-columns-repeated").max(1);
        for column in *first_column..first_column + repeats {
            let place = (number, column);
            match self.value(element, paragraphs, || self.shows_time(row, column, element)) {
                Some(cell) => {
                    if is_formula && matches!(cell.text.as_str(), "0" | "0:00:00") {
                        sheet.concealed.zeros.push(place);
                    }
                    sheet.put(place, cell, &mut self.cell_count)?;
                }
                None => {
                    count_cells(&mut self.cell_count, 1)?;
                    sheet.concealed.uncomputed.push(place);
                }
            }
        }
        Ok(())
    }

    /// Returns `None` for a formula that has not been computed. Such a cell has not even an empty paragraph.
    fn value(&self, element: &BytesStart, paragraphs: &str, shows_time: impl Fn() -> bool) -> Option<Cell> {
        let get = |name| attribute(element, name);
        let shown = paragraphs.trim();
        let of_number = |number| {
            if shows_time() { Cell::days(number) } else { Cell::number(number, |digits| label(shown, digits)) }
        };
        // A length of time whose format also shows days is stored as a date soon after the null date.
        let of_date = |iso: String| match days_between(self.null_date.as_deref().unwrap_or(USUAL_NULL_DATE), &iso) {
            Some(days @ 0.0..FIRST_DATE) if shows_time() => Cell::days(days),
            _ => Cell::date(&iso),
        };

        // A formula that has failed may still have the value 0.
        let has_failed = get("calcext:value-type").is_some_and(|kind| kind == "error");
        let stored = match get("value-type").as_deref() {
            _ if has_failed => None,
            Some("float" | "percentage" | "currency") => get("value").and_then(|text| text.parse().ok()).map(of_number),
            Some("time") => get("time-value").map(|iso| Cell::duration(&iso)),
            Some("date") => get("date-value").map(of_date),
            Some("string") => get("string-value").filter(|text| !text.is_empty()).map(Cell::text),
            _ => None,
        };
        match stored {
            Some(cell) => Some(cell),
            None if paragraphs.is_empty() && get("formula").is_some() => None,
            None => Some(Cell::text(shown.to_owned())),
        }
    }
}

/// Both dates are in ISO 8601, with or without a time of day.
fn days_between(from: &str, to: &str) -> Option<f64> {
    let days = |iso: &str| {
        let mut parts = iso.split(['-', 'T', ':']).map(str::parse).collect::<Result<Vec<f64>, _>>().ok()?;
        parts.resize(6, 0.0);
        let [year, month, day, hour, minute, second] = parts[..] else { return None };
        // In a year that begins with March, the leap day comes last and every five months have 153 days.
        let (year, month) = if month < 3.0 { (year - 1.0, month + 9.0) } else { (year, month - 3.0) };
        let leap_days = (year / 4.0).floor() - (year / 100.0).floor() + (year / 400.0).floor();
        let whole_days = 365.0 * year + leap_days + ((153.0 * month + 2.0) / 5.0).floor() + day;
        Some(whole_days + ((hour * 60.0 + minute) * 60.0 + second) / SECONDS_PER_DAY)
    };
    Some(days(to)? - days(from)?)
}

/// The text that a number shows, if the format adds more to its `digits` than marks of thousands or decimals of zero.
fn label(shown: &str, digits: &str) -> Option<String> {
    let is_label = if digits.contains('.') {
        shown.trim_end_matches('0').ends_with(digits)
    } else {
        let shown_digits = String::from_iter(shown.chars().filter(char::is_ascii_digit));
        let is_same_number = shown_digits.ends_with(digits) && shown_digits.parse::<f64>() == digits.parse();
        let is_only_grouped = shown.replace([',', '.', '\'', ' ', '\u{a0}', '\u{202f}'], "") == digits;
        is_same_number && !is_only_grouped
    };
    is_label.then(|| shown.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_are_counted_as_spreadsheets_count_them() {
        let dates =
            [("1899-12-31T06:00:00", 1.25), ("1900-03-01", 61.0), ("1904-01-01", 1462.0), ("2026-01-01", 46_023.0)];
        dates.into_iter().for_each(|(date, days)| assert_eq!(days_between(USUAL_NULL_DATE, date), Some(days)));
    }
}
