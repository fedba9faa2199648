//! Reading the rows below a header, with messages that name the row and the column.

use std::ops::ControlFlow;

use anyhow::{Result, anyhow, bail, ensure};
use rayon::prelude::*;

use super::header::Header;
use super::rows::Rows;
use crate::formats::clock::{Span, Unit};
use crate::formats::hints::columns::ID;
use crate::formats::hints::decimal::DecimalMark;
use crate::formats::text::words::{has, narrowed, quoted};
use crate::model::{Amount, NumberError};
use crate::suggest::name_of;
use crate::warnings::Warnings;

pub(super) struct Sheet<'a> {
    pub(super) header: Header<'a>,
    /// The number of the header's row, or of a row of units under it.
    last_heading: usize,
    /// The decimal mark, if the user or an unambiguous number has shown it.
    mark: Option<DecimalMark>,
    /// The columns of times that are not plain numbers in `unit`.
    converted: Vec<(usize, Notation)>,
    /// The user's, or else that of the first column of times, if anything gives it.
    pub(super) unit: Option<Unit>,
    /// The first that a column of plain numbers states.
    pub(super) stated: Option<Unit>,
}

#[derive(Clone, Copy, PartialEq)]
enum Notation {
    Plain(Unit),
    HoursFirst,
    /// Unless a cell has two colons.
    MinutesFirst,
}

/// A row below the header.
pub(super) struct BodyCells<'a> {
    sheet: &'a Sheet<'a>,
    pub(super) number: usize,
    pub(super) cells: &'a [&'a str],
    rounded: &'a mut (usize, String),
}

impl<'a> Sheet<'a> {
    /// `times` and `others` are the places of the columns that hold numbers.
    pub(super) fn new(header: Header<'a>, times: &[usize], others: &[usize], warnings: &mut Warnings) -> Result<Self> {
        let numeric = [times, others].concat();
        let units = units_row(&header, &numeric).cloned();
        warnings.extend(units.as_ref().map(|(number, _)| format!("row {number} holds units, and is skipped")));
        let (last_heading, units) = units.unwrap_or((header.number, Vec::new()));
        let mark = header.hints.decimal;
        let mut sheet = Self { last_heading, mark, converted: Vec::new(), unit: None, stated: None, header };
        if let Rows::Cells(cells) = sheet.header.rows {
            let used = [&numeric[..], &sheet.header.wanted.matches(&ID, &sheet.header.cells)].concat();
            cells.check_concealed(last_heading, &used, |column| sheet.header.describe(column), warnings)?;
        }
        sheet.find_unit(times, &units, warnings);
        let may_hold_commas = !matches!(sheet.header.rows, Rows::Delimited(text, b',') if !has(text, b'"'));
        if sheet.mark.is_none() && may_hold_commas {
            sheet.find_mark(&numeric, warnings)?;
        }
        Ok(sheet)
    }

    fn find_mark(&mut self, numeric: &[usize], warnings: &mut Warnings) -> Result<()> {
        // Tabs and a workbook's text cells look the same in every country. There `1.234` is read with a point, but
        // not silently.
        let is_from_any_country = matches!(self.header.rows, Rows::Delimited(_, b'\t') | Rows::Cells(_));
        let mut doubtful = None;
        self.header.rows.each(|number, cells| {
            let mut numbers =
                numeric.iter().filter_map(|&place| cells.get(place)).filter(|_| number > self.last_heading);
            self.mark = numbers.clone().find_map(|cell| DecimalMark::shown_by(&narrowed(cell)));
            if is_from_any_country && doubtful.is_none() {
                let has_point = |cell: &&&str| narrowed(cell).contains('.') && Span::parse(cell).is_none();
                doubtful = numbers.find(has_point).map(|cell| quoted(cell));
            }
            Ok(if self.mark.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        warnings.extend(doubtful.filter(|_| self.mark.is_none()).map(|cell| {
            let setting = self.header.hints.spelling.text_example("decimal", "comma");
            format!("{cell} is read with a decimal point; if its point marks thousands, give {setting}")
        }));
        Ok(())
    }

    /// Whether it has more than `limit` rows below its headings. Nothing is kept of them, so memory cannot run out.
    pub(super) fn has_more_rows_than(&self, limit: usize) -> Result<bool> {
        let mut count = 0;
        if self.header.rows.most_rows() > limit {
            self.header.rows.each(|number, _| {
                count += usize::from(number > self.last_heading);
                Ok(if count > limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            })?;
        }
        Ok(count > limit)
    }

    fn find_unit(&mut self, times: &[usize], units: &[String], warnings: &mut Warnings) {
        let header = &self.header;
        self.unit = header.hints.unit;
        for &place in times {
            let headings = || units.get(place).into_iter().chain([&header.cells[place]]);
            let lacks_hours = |text: &String| {
                text.matches(':').count() == 1 && ["m:s", "min:s"].iter().any(|form| text.to_lowercase().contains(form))
            };
            let mut cells = header.below.iter().filter_map(|row| row.1.get(place));
            let with_colon = cells.find_map(|cell| Some((cell, Span::parse(cell)?)));
            let (notation, own) = match (with_colon, headings().find_map(|text| Unit::ending(text))) {
                (Some(_), _) if headings().any(lacks_hours) => (Notation::MinutesFirst, Unit::Minutes),
                (Some(_), _) => (Notation::HoursFirst, Unit::Minutes),
                (None, Some(stated)) => (Notation::Plain(stated), stated),
                (None, None) => continue,
            };
            // A later column's unit is no guide to an earlier one's.
            let unit = if place == times[0] || with_colon.is_some() {
                *self.unit.get_or_insert(own)
            } else {
                self.unit.unwrap_or(own)
            };
            let (column, name) = (header.describe(place), name_of(&unit));
            if let Some((cell, span)) = with_colon {
                let (amount, cell) = (unit.of(notation.seconds(cell, span), Unit::Seconds).0, quoted(cell));
                warnings
                    .push(format!("{column}: {cell} is read as {amount} {name}, and so all other times are in {name}"));
            } else if own != unit {
                warnings.push(format!("{column} is in {}, and is converted to {name}", name_of(&own)));
            }
            self.stated = self.stated.or(with_colon.is_none().then_some(own));
            self.converted.extend((notation != Notation::Plain(unit)).then_some((place, notation)));
        }
    }

    /// They are the sign of a country in which 1.234 may be a thousand and more.
    pub(super) fn has_semicolons(&self) -> bool {
        matches!(self.header.rows, Rows::Delimited(_, b';'))
    }

    /// Has `visit` gather each of the sheet's parts, which come back in order. The first faulty row is the error.
    pub(super) fn gather<T: Default + Send>(
        &self,
        warnings: &mut Warnings,
        visit: impl Fn(&mut T, &mut BodyCells) -> Result<()> + Sync,
    ) -> Result<Vec<T>> {
        let read = |&(above, rows): &(usize, Rows)| {
            let (mut gathered, mut rounded) = (T::default(), (0, String::new()));
            rows.each(|number, cells| {
                let mut row = BodyCells { sheet: self, number: above + number, cells, rounded: &mut rounded };
                if row.number > self.last_heading {
                    row.check_width()?;
                    visit(&mut gathered, &mut row)?;
                }
                Ok(ControlFlow::Continue(()))
            })?;
            Ok((gathered, rounded))
        };
        let parts: Vec<Result<_>> = match &self.header.rows.parts()[..] {
            [whole] => vec![read(whole)],
            parts => parts.par_iter().map(read).collect(),
        };
        let (gathered, rounded): (Vec<T>, Vec<_>) = parts.into_iter().collect::<Result<_>>()?;
        if let Some((_, first)) = rounded.iter().find(|(count, _)| *count > 0) {
            let count: usize = rounded.iter().map(|(count, _)| count).sum();
            let risk = "; a load that should just reach a step of the duration may now fall short of it, \
                which a smaller unit avoids";
            let risk = if self.converted.is_empty() { "" } else { risk };
            warnings.push(format!(
                "{count} of the numbers had more than six decimals and were rounded, the first in {first}{risk}"
            ));
        }
        Ok(gathered)
    }
}

impl Notation {
    fn seconds(self, cell: &str, span: Span) -> Amount {
        let lacks_hours = self == Self::MinutesFirst && narrowed(cell).matches(':').count() == 1;
        Amount(span.in_seconds().0 / if lacks_hours { 60 } else { 1 })
    }
}

/// The row under the header, if it has no number and is plainly no job.
fn units_row<'a>(header: &'a Header, numeric: &[usize]) -> Option<&'a (usize, Vec<String>)> {
    header.below.first().filter(|(_, cells)| {
        let cell = |place: usize| narrowed(cells.get(place).map_or("", String::as_str)).to_lowercase();
        let is_wordy =
            |&place: &usize| cell(place) == "[1]" || !cell(place).contains(|c: char| c.is_ascii_digit() || c == '#');
        let (ids, time) = (header.wanted.matches(&ID, &header.cells), cell(numeric[0]));
        let lacks_an_id = ids.iter().any(|&id| !cell(id).contains(char::is_alphanumeric));
        let word = time.replace("(s)", "s");
        let word = word.trim_matches(['(', ')', '[', ']', '.']).trim_start_matches("in ");
        let is_unit = Unit::named(word).or(Unit::named(time.trim_matches(['(', ')']))).is_some()
            || word.contains("m:s")
            || word.contains("h:m");
        numeric.iter().all(is_wordy) && (is_unit || (lacks_an_id && !time.is_empty()))
    })
}

impl BodyCells<'_> {
    /// An extra or missing cell would shift numbers into the wrong column.
    #[inline]
    fn check_width(&self) -> Result<()> {
        let (count, width) = (self.cells.len(), self.sheet.header.cells.len());
        let (fits, hint) = match self.sheet.header.rows {
            Rows::Delimited(_, b',') => (count <= width, "; is a comma inside a cell not quoted?"),
            Rows::Delimited(..) => (count <= width, ""),
            Rows::Spaced(..) => (count == width, ""),
            Rows::Cells(_) => (true, ""),
        };
        ensure!(fits, "row {}: it has {count} cells, but the header has {width}{hint}", self.number);
        Ok(())
    }

    pub(super) fn place(&self, column: usize) -> String {
        format!("row {}, {}", self.number, self.sheet.header.describe(column))
    }

    #[inline]
    pub(super) fn text(&self, column: usize) -> Result<&str> {
        self.cells
            .get(column)
            .copied()
            .filter(|cell| !cell.is_empty())
            .ok_or_else(|| anyhow!("{}: {}", self.place(column), self.why_empty(column)))
    }

    #[cold]
    fn why_empty(&self, column: usize) -> &'static str {
        match self.sheet.header.rows {
            Rows::Cells(sheet) if sheet.concealed.covers((self.number, column)) => {
                "the cell is merged with another; unmerge them, and give each its own value"
            }
            _ => "the cell is empty",
        }
    }

    /// The cell as an id, which in a workbook is what it shows.
    #[inline]
    pub(super) fn label(&self, column: usize) -> Result<&str> {
        match self.sheet.header.rows {
            Rows::Cells(sheet) if let Some(label) = sheet.labels.get(&(self.number, column)) => Ok(label),
            _ => self.text(column),
        }
    }

    #[inline]
    pub(super) fn time(&mut self, column: usize) -> Result<Amount> {
        match self.sheet.converted.iter().find(|it| it.0 == column) {
            Some(&(_, notation)) => self.converted(column, notation),
            None => self.amount(column),
        }
    }

    fn converted(&mut self, column: usize, notation: Notation) -> Result<Amount> {
        let cell = self.text(column)?;
        let (amount, from) = match (notation, Span::parse(cell)) {
            (Notation::Plain(unit), _) => (self.amount(column)?, unit),
            (_, Some(span)) => (notation.seconds(cell, span), Unit::Seconds),
            _ if cell == "0" => (Amount::ZERO, Unit::Seconds),
            _ => bail!(
                "{}: {} is no time such as 1:30, as others in its column are; write them all one way",
                self.place(column),
                quoted(self.label(column)?)
            ),
        };
        let (amount, is_exact) = self.sheet.unit.unwrap_or(from).of(amount, from);
        ensure!(amount <= Amount::MAX, "{}: it {}", self.place(column), NumberError::TooLarge);
        self.note_rounding(column, !is_exact);
        Ok(amount)
    }

    pub(super) fn amount(&mut self, column: usize) -> Result<Amount> {
        let cell = self.text(column)?;
        // Digits alone leave no doubt, and nor does a point that is known to be the decimal mark.
        let is_point = self.sheet.mark.map_or(!self.sheet.has_semicolons(), |mark| mark == DecimalMark::Point);
        if let Some(amount) = Amount::parse_short(cell).filter(|_| is_point || !cell.contains('.')) {
            return Ok(amount);
        }
        let shown = self.label(column)?;
        let fault = |cause: &dyn std::fmt::Display| anyhow!("{}: {} {cause}", self.place(column), quoted(shown));
        let cell = &*narrowed(cell);
        let doubtful: &[char] = if self.sheet.has_semicolons() { &[',', '.'] } else { &[','] };
        if self.sheet.mark.is_none()
            && cell.contains(doubtful)
            && DecimalMark::Comma.plain(cell).is_some_and(|plain| plain.parse::<f64>().is_ok())
        {
            let setting = self.sheet.header.hints.spelling.text_example("decimal", "comma");
            let cause = "is ambiguous, as its mark may stand for decimals or thousands";
            bail!(fault(&format!("{cause}; give the decimal mark, point or comma, with {setting}")));
        }
        let mark = self.sheet.mark.unwrap_or(DecimalMark::Point);
        let (amount, was_rounded) =
            match mark.plain(cell).map_or(Err(NumberError::NotANumber), |plain| Amount::parse_rounded(&plain)) {
                Ok(parsed) => parsed,
                Err(NumberError::NotANumber) if DecimalMark::shown_by(cell).is_some() => {
                    bail!(fault(&"does not use the file's decimal mark"))
                }
                Err(_) if Span::parse(cell).is_some() => {
                    bail!(fault(&"is a time, but its column needs plain numbers; in a workbook, check its format"))
                }
                Err(cause) => bail!(fault(&cause)),
            };
        self.note_rounding(column, was_rounded);
        Ok(amount)
    }

    fn note_rounding(&mut self, column: usize, was_rounded: bool) {
        if was_rounded {
            if self.rounded.0 == 0 {
                self.rounded.1 = self.place(column);
            }
            self.rounded.0 += 1;
        }
    }
}
