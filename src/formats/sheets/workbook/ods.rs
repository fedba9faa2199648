//! LibreOffice's .ods. calamine's reader would drop what the cells show and which rows are hidden.

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::cell::{Cell, FIRST_DATE};
use super::ods_styles::Styles;
use super::xml::{self, attribute};
use super::{Archive, MAX_CELLS, Worksheet};

pub(super) const CONTENT: &str = "content.xml";
const STYLES: &str = "styles.xml";
/// The day that has the number 0, unless the file names another.
const USUAL_NULL_DATE: &str = "1899-12-30";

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
    used: usize,
    styles: Styles,
    null_date: Option<String>,
    /// For each run of the sheet's columns: where it ends, and the style of its cells that have none.
    column_styles: Vec<(usize, Option<String>)>,
    /// The rows above the one at hand, its element, and its cells that are not blank, each with its first column.
    above: usize,
    row: Option<BytesStart<'static>>,
    cells: Vec<(usize, BytesStart<'static>, String)>,
    columns: usize,
    /// Its columns that lie under a merged cell.
    covered: Vec<RangeInclusive<usize>>,
    /// The cell at hand, and what it shows, with a space before each paragraph.
    cell: Option<(BytesStart<'static>, String)>,
    /// The depth inside a cell's paragraph, and inside anything else in a cell, such as a comment.
    in_text: usize,
    in_other: usize,
}

fn count(element: &BytesStart, name: &str) -> usize {
    attribute(element, name).and_then(|count| count.parse::<u32>().ok()).map_or(1, |count| count as usize)
}

fn is_hidden(row_or_column: &BytesStart) -> bool {
    attribute(row_or_column, "visibility").is_some_and(|visibility| visibility != "visible")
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
                "null-date" => self.null_date = attribute(&element, "date-value"),
                "table" => {
                    let is_hidden = attribute(&element, "style-name").is_some_and(|it| self.styles.hides_sheet(&it));
                    let name = attribute(&element, "name").unwrap_or_default();
                    self.sheets.push(Worksheet { name, is_hidden, ..Worksheet::default() });
                    self.above = 0;
                    self.column_styles.clear();
                }
                "table-column" => self.add_columns(&element),
                "table-row" => (self.row, self.columns) = (Some(element.into_owned()), 0),
                "table-cell" | "covered-table-cell" => self.cell = Some((element.into_owned(), String::new())),
                _ => self.styles.take(&element),
            },
            Event::End(element) if element.local_name().as_ref() == "table-row" => self.end_row()?,
            _ => {}
        }
        Ok(())
    }

    fn add_columns(&mut self, element: &BytesStart) {
        let first = self.column_styles.last().map_or(0, |run| run.0);
        let end = first + count(element, "number-columns-repeated").max(1);
        self.column_styles.push((end, attribute(element, "default-cell-style-name")));
        if let Some(sheet) = self.sheets.last_mut().filter(|_| is_hidden(element)) {
            sheet.concealed.hidden_columns.push(first..=end - 1);
        }
    }

    /// Whether the format of `cell` shows a time. A cell without a style has that of its row or its column.
    fn shows_time(&self, row: &BytesStart, column: usize, cell: &BytesStart) -> bool {
        let of_column = || self.column_styles.get(self.column_styles.partition_point(|run| run.0 <= column))?.1.clone();
        let style = attribute(cell, "style-name").or_else(|| attribute(row, "default-cell-style-name"));
        style.or_else(of_column).is_some_and(|style| self.styles.shows_time(&style))
    }

    fn end_cell(&mut self) {
        let Some((element, shown)) = self.cell.take() else { return };
        let first = self.columns;
        self.columns += count(&element, "number-columns-repeated");
        if element.local_name().as_ref() == "covered-table-cell" {
            self.covered.push(first..=self.columns.saturating_sub(1));
        } else if !shown.is_empty() || ["value-type", "formula"].iter().any(|name| attribute(&element, name).is_some())
        {
            self.cells.push((first, element, shown));
        }
    }

    fn end_row(&mut self) -> Result<()> {
        let (Some(row), Some(mut sheet)) = (self.row.take(), self.sheets.pop()) else { return Ok(()) };
        let (first, cells) = (self.above + 1, std::mem::take(&mut self.cells));
        self.above += count(&row, "number-rows-repeated");
        sheet.concealed.covered.extend(self.covered.drain(..).map(|columns| [first..=self.above, columns]));
        for number in (first..=self.above).take_while(|_| !cells.is_empty()) {
            if is_hidden(&row) {
                sheet.concealed.hidden_rows.push(number);
            }
            for (column, element, shown) in &cells {
                let is_formula = attribute(element, "formula").is_some();
                for column in *column..column + count(element, "number-columns-repeated").max(1) {
                    let Some(cell) = self.value(element, shown, || self.shows_time(&row, column, element)) else {
                        self.used += 1;
                        ensure!(self.used <= MAX_CELLS, "it has more cells than the limit of {MAX_CELLS}");
                        sheet.concealed.uncomputed.push((number, column));
                        continue;
                    };
                    if is_formula && ["0", "0:00:00"].contains(&cell.text.as_str()) {
                        sheet.concealed.zeros.push((number, column));
                    }
                    sheet.put((number, column), cell, &mut self.used)?;
                }
            }
        }
        self.sheets.push(sheet);
        Ok(())
    }

    /// None for a formula that has not been computed, and so has not even an empty paragraph.
    fn value(&self, element: &BytesStart, paragraphs: &str, shows_time: impl Fn() -> bool) -> Option<Cell> {
        let (get, shown) = (|name| attribute(element, name), paragraphs.trim());
        let of_number =
            |number| if shows_time() { Cell::days(number) } else { Cell::number(number, |it| label(shown, it)) };
        // A length of time whose format also shows days is stored as a date soon after the null date.
        let of_date = |iso: String| match days_between(self.null_date.as_deref().unwrap_or(USUAL_NULL_DATE), &iso) {
            Some(days @ 0.0..FIRST_DATE) if shows_time() => Cell::days(days),
            _ => Cell::date(&iso),
        };
        // A formula that has failed may still have the value 0.
        let has_failed = get("calcext:value-type").is_some_and(|kind| kind == "error");
        let cell = match get("value-type").as_deref().filter(|_| !has_failed) {
            Some("float" | "percentage" | "currency") => get("value").and_then(|it| it.parse().ok()).map(of_number),
            Some("time") => get("time-value").map(|iso| Cell::duration(&iso)),
            Some("date") => get("date-value").map(of_date),
            Some("string") => get("string-value").filter(|text| !text.is_empty()).map(Cell::text),
            _ => None,
        };
        cell.or_else(|| (!paragraphs.is_empty() || get("formula").is_none()).then(|| Cell::text(shown.to_owned())))
    }
}

/// Both are in ISO 8601, with or without a time of day.
fn days_between(from: &str, to: &str) -> Option<f64> {
    let days = |iso: &str| {
        let mut parts = iso.split(['-', 'T', ':']).map(str::parse).collect::<Result<Vec<f64>, _>>().ok()?;
        parts.resize(6, 0.0);
        let [year, month, day, hour, minute, second] = parts[..] else { return None };
        // In a year that begins with March, the leap day comes last and every five months have 153 days.
        let (year, month) = if month < 3.0 { (year - 1.0, month + 9.0) } else { (year, month - 3.0) };
        let leap_days = (year / 4.0).floor() - (year / 100.0).floor() + (year / 400.0).floor();
        let whole_days = 365.0 * year + leap_days + ((153.0 * month + 2.0) / 5.0).floor() + day;
        Some(whole_days + ((hour * 60.0 + minute) * 60.0 + second) / 86_400.0)
    };
    Some(days(to)? - days(from)?)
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
