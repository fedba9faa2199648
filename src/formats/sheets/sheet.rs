//! Reading the rows below a header, with messages that name the row and the column.

use std::ops::ControlFlow;

use anyhow::{Result, anyhow, bail, ensure};
use rayon::prelude::*;

use super::header::Header;
use super::rows::Rows;
use super::workbook::NumberedCells;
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
    /// The cells of that row of units, if there is one.
    units: Vec<String>,
    /// The decimal mark, if the user or an unambiguous number has shown it.
    mark: Option<DecimalMark>,
    /// The columns of times that are not plain numbers in `unit`, each with its notation.
    converted: Vec<(usize, Notation)>,
    /// The unit that the user has given, or else the unit of the first column of times, if that is known.
    pub(super) unit: Option<Unit>,
    /// The first unit that the heading of a column of plain numbers states.
    pub(super) stated_unit: Option<Unit>,
}

/// How a column writes its times.
#[derive(Clone, Copy, PartialEq)]
enum Notation {
    Plain(Unit),
    /// `1:30` is an hour and a half.
    HoursFirst,
    /// `1:30` is a minute and a half. A cell with two colons still begins with hours.
    MinutesFirst,
}

/// The numbers that had more than six decimals.
#[derive(Default)]
struct Rounded {
    count: usize,
    /// The row and column of the first one, as a message names them.
    first_place: Option<String>,
}

/// A row below the header.
pub(super) struct BodyCells<'a> {
    sheet: &'a Sheet<'a>,
    pub(super) number: usize,
    pub(super) cells: &'a [&'a str],
    rounded: &'a mut Rounded,
}

impl<'a> Sheet<'a> {
    /// `time_places` are the columns of times, and `other_places` are the other columns of numbers.
    pub(super) fn new(
        header: Header<'a>,
        time_places: &[usize],
        other_places: &[usize],
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let numeric = [time_places, other_places].concat();
        let (last_heading, units) = match header.below.first() {
            Some(row) if is_row_of_units(row, &header, &numeric) => {
                warnings.push(format!("row {} holds units, and is skipped", row.number));
                (row.number, row.cells.clone())
            }
            _ => (header.number, Vec::new()),
        };

        if let Rows::Cells(worksheet) = header.rows {
            let mut used = numeric.clone();
            used.extend(header.wanted.matches(&ID, &header.cells));
            worksheet.check_concealed(last_heading, &used, |column| header.describe(column), warnings)?;
        }

        let (mark, unit) = (header.hints.decimal, header.hints.unit);
        let mut sheet = Self { header, last_heading, units, mark, converted: Vec::new(), unit, stated_unit: None };
        sheet.find_unit(time_places, warnings);

        let cells_may_hold_commas = match sheet.header.rows {
            Rows::Delimited(text, b',') => has(text, b'"'),
            _ => true,
        };
        if sheet.mark.is_none() && cells_may_hold_commas {
            sheet.find_mark(&numeric, warnings)?;
        }
        Ok(sheet)
    }

    /// Takes the decimal mark from the first number that is well formed under only one of the marks.
    fn find_mark(&mut self, numeric: &[usize], warnings: &mut Warnings) -> Result<()> {
        // Tabs and a workbook's text cells look the same in every country. There `1.234` is read with a decimal point,
        // and with a warning.
        let is_from_any_country = matches!(self.header.rows, Rows::Delimited(_, b'\t') | Rows::Cells(_));
        let has_point =
            |cell: &str| narrowed(cell).contains('.') && Span::parse(cell).is_none() && !looks_like_a_formula(cell);

        let mut first_with_point = None;
        self.header.rows.each(|number, cells| {
            if number <= self.last_heading {
                return Ok(ControlFlow::Continue(()));
            }
            for cell in numeric.iter().filter_map(|&place| cells.get(place)) {
                self.mark = DecimalMark::shown_by(&narrowed(cell));
                if self.mark.is_some() {
                    return Ok(ControlFlow::Break(()));
                }
                if is_from_any_country && first_with_point.is_none() && has_point(cell) {
                    first_with_point = Some(quoted(cell));
                }
            }
            Ok(ControlFlow::Continue(()))
        })?;

        if self.mark.is_none()
            && let Some(cell) = first_with_point
        {
            let setting = self.header.hints.spelling.text_example("decimal", "comma");
            warnings.push(format!("{cell} is read with a decimal point; if its point marks thousands, give {setting}"));
        }
        Ok(())
    }

    /// Whether more than `limit` rows are below the headings. The rows are only counted, so memory cannot run out.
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

    /// Settles the sheet's unit and the columns to convert to it.
    fn find_unit(&mut self, time_places: &[usize], warnings: &mut Warnings) {
        for &place in time_places {
            let mut cells = self.header.below.iter().filter_map(|row| row.cells.get(place));
            let first_with_colon = cells.find_map(|cell| Some((cell, Span::parse(cell)?)));
            let column = self.header.describe(place);

            if let Some((cell, span)) = first_with_colon {
                let notation =
                    if self.has_minutes_first(place) { Notation::MinutesFirst } else { Notation::HoursFirst };
                self.converted.push((place, notation));

                let unit = *self.unit.get_or_insert(Unit::Minutes);
                let (amount, _) = unit.convert(notation.seconds(cell, span), Unit::Seconds);
                let (cell, name) = (quoted(cell), name_of(&unit));
                warnings
                    .push(format!("{column}: {cell} is read as {amount} {name}, and so all other times are in {name}"));
            } else if let Some(stated) = self.unit_stated_for(place) {
                self.stated_unit.get_or_insert(stated);
                // The unit of a later column says nothing about an earlier column.
                if place == time_places[0] {
                    self.unit.get_or_insert(stated);
                }
                if let Some(unit) = self.unit
                    && unit != stated
                {
                    self.converted.push((place, Notation::Plain(stated)));
                    let (from, to) = (name_of(&stated), name_of(&unit));
                    warnings.push(format!("{column} is in {from}, and is converted to {to}"));
                }
            }
        }
    }

    /// A column's cell in the row of units, and its header.
    fn headings(&self, place: usize) -> impl Iterator<Item = &String> {
        self.units.get(place).into_iter().chain([&self.header.cells[place]])
    }

    pub(super) fn unit_stated_for(&self, place: usize) -> Option<Unit> {
        self.headings(place).find_map(|heading| Unit::ending(heading))
    }

    pub(super) fn has_minutes_first(&self, place: usize) -> bool {
        self.headings(place).any(|heading| says_minutes_first(heading))
    }

    pub(super) fn may_have_decimal_commas(&self) -> bool {
        self.mark.map_or(self.has_semicolons(), |mark| mark == DecimalMark::Comma)
    }

    /// Semicolons between cells suggest a country in which `1.234` may mean 1234.
    pub(super) fn has_semicolons(&self) -> bool {
        matches!(self.header.rows, Rows::Delimited(_, b';'))
    }

    /// Calls `visit` with each row below the headings. The parts of a large sheet are read in parallel, each into its
    /// own `T`, and are returned in order. If several rows are faulty, the error is about the first.
    pub(super) fn gather<T: Default + Send>(
        &self,
        warnings: &mut Warnings,
        visit: impl Fn(&mut T, &mut BodyCells) -> Result<()> + Sync,
    ) -> Result<Vec<T>> {
        let read = |&(rows_above, rows): &(usize, Rows)| {
            let (mut gathered, mut rounded) = (T::default(), Rounded::default());
            rows.each(|number, cells| {
                let mut row = BodyCells { sheet: self, number: rows_above + number, cells, rounded: &mut rounded };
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
        let (gathered, rounded): (Vec<T>, Vec<Rounded>) = parts.into_iter().collect::<Result<_>>()?;
        self.warn_of_rounding(&rounded, warnings);
        Ok(gathered)
    }

    fn warn_of_rounding(&self, parts: &[Rounded], warnings: &mut Warnings) {
        let Some(first) = parts.iter().find_map(|part| part.first_place.as_ref()) else { return };
        let count: usize = parts.iter().map(|part| part.count).sum();
        let mut warning =
            format!("{count} of the numbers had more than six decimals and were rounded, the first in {first}");
        if !self.converted.is_empty() {
            warning += "; a load that should just reach a step of the duration may now be slightly too small; \
                use a smaller unit to avoid that";
        }
        warnings.push(warning);
    }
}

impl Notation {
    fn seconds(self, cell: &str, span: Span) -> Amount {
        let lacks_hours = self == Self::MinutesFirst && narrowed(cell).matches(':').count() == 1;
        // A span reads `1:30` as hours and minutes, which is 60 times too long if the cell lacks hours.
        if lacks_hours { Amount(span.in_seconds().0 / 60) } else { span.in_seconds() }
    }
}

/// Only a calendar may have formulas in its cells.
pub(super) fn looks_like_a_formula(cell: &str) -> bool {
    cell.contains(['l', 't', '(', '*', '/', '^'])
}

/// Whether a heading names a notation such as `mm:ss` or `min:sec`.
fn says_minutes_first(heading: &str) -> bool {
    let heading = heading.to_lowercase();
    heading.matches(':').count() == 1 && (heading.contains("m:s") || heading.contains("min:s"))
}

/// Whether `row`, which is right under the header, has no number and is clearly not a job.
fn is_row_of_units(row: &NumberedCells, header: &Header, numeric: &[usize]) -> bool {
    let cell = |place: usize| narrowed(row.cells.get(place).map_or("", String::as_str)).to_lowercase();
    // `[1]` is the unit of a pure number, and `#` begins a spreadsheet's error values.
    let is_no_number = |text: &str| text == "[1]" || !text.contains(|c: char| c.is_ascii_digit() || c == '#');
    if !numeric.iter().all(|&place| is_no_number(&cell(place))) {
        return false;
    }

    let time = cell(numeric[0]);
    let id_places = header.wanted.matches(&ID, &header.cells);
    let lacks_an_id = id_places.iter().any(|&place| !cell(place).contains(char::is_alphanumeric));
    is_unit(&time) || (lacks_an_id && !time.is_empty())
}

/// Whether a cell in lower case is a unit of time, such as `[min]`, `in hour(s)`, `(s)` or `hh:mm`.
fn is_unit(cell: &str) -> bool {
    let plural = cell.replace("(s)", "s");
    let word = plural.trim_matches(['(', ')', '[', ']', '.']).trim_start_matches("in ");
    Unit::named(word).is_some()
        || Unit::named(cell.trim_matches(['(', ')'])).is_some()
        || word.contains("m:s")
        || word.contains("h:m")
}

impl BodyCells<'_> {
    /// An extra or missing cell would shift numbers into the wrong column.
    #[inline]
    fn check_width(&self) -> Result<()> {
        let (count, width) = (self.cells.len(), self.sheet.header.cells.len());
        let fits = match self.sheet.header.rows {
            Rows::Delimited(..) => count <= width,
            Rows::Spaced(..) => count == width,
            Rows::Cells(_) => true,
        };
        if fits { Ok(()) } else { Err(self.width_error()) }
    }

    // Errors are built in cold functions, so that the checks on each row are small enough to be inlined.
    #[cold]
    fn width_error(&self) -> anyhow::Error {
        let (count, width) = (self.cells.len(), self.sheet.header.cells.len());
        let mut message = format!("row {}: it has {count} cells, but the header has {width}", self.number);
        if matches!(self.sheet.header.rows, Rows::Delimited(_, b',')) {
            message += "; is a comma inside a cell not quoted?";
        }
        anyhow!(message)
    }

    pub(super) fn place(&self, column: usize) -> String {
        format!("row {}, {}", self.number, self.sheet.header.describe(column))
    }

    #[inline]
    pub(super) fn text(&self, column: usize) -> Result<&str> {
        match self.cells.get(column) {
            Some(cell) if !cell.is_empty() => Ok(cell),
            _ => Err(self.empty_cell_error(column)),
        }
    }

    #[cold]
    fn empty_cell_error(&self, column: usize) -> anyhow::Error {
        let cause = match self.sheet.header.rows {
            Rows::Cells(sheet) if sheet.concealed.covers((self.number, column)) => {
                "the cell is merged with another; unmerge them, and give each its own value"
            }
            _ => "the cell is empty",
        };
        anyhow!("{}: {cause}", self.place(column))
    }

    /// The cell as an id. In a workbook, the id is what the cell shows, which may differ from its value.
    #[inline]
    pub(super) fn label(&self, column: usize) -> Result<&str> {
        match self.sheet.header.rows {
            Rows::Cells(sheet) if let Some(label) = sheet.labels.get(&(self.number, column)) => Ok(label),
            _ => self.text(column),
        }
    }

    #[inline]
    pub(super) fn time(&mut self, column: usize) -> Result<Amount> {
        match self.sheet.converted.iter().find(|&&(place, _)| place == column) {
            Some(&(_, notation)) => self.converted_time(column, notation),
            None => self.amount(column),
        }
    }

    fn converted_time(&mut self, column: usize, notation: Notation) -> Result<Amount> {
        let cell = self.text(column)?;
        let (amount, from) = match (notation, Span::parse(cell)) {
            (Notation::Plain(unit), _) => (self.amount(column)?, unit),
            (_, Some(span)) => (notation.seconds(cell, span), Unit::Seconds),
            _ if cell == "0" => (Amount::ZERO, Unit::Seconds),
            _ => bail!(
                "{}: {} is not a time such as 1:30, but other cells in its column are; write them all in the same way",
                self.place(column),
                quoted(self.label(column)?)
            ),
        };
        let (amount, is_exact) = self.sheet.unit.unwrap_or(from).convert(amount, from);
        ensure!(amount <= Amount::MAX, "{}: it {}", self.place(column), NumberError::TooLarge);
        if !is_exact {
            self.note_rounding(column);
        }
        Ok(amount)
    }

    pub(super) fn amount(&mut self, column: usize) -> Result<Amount> {
        let cell = self.text(column)?;
        // The common case is quick: digits alone, or with a point that is known to be the decimal mark.
        let point_is_decimal = match self.sheet.mark {
            Some(mark) => mark == DecimalMark::Point,
            None => !self.sheet.has_semicolons(),
        };
        if let Some(amount) = Amount::parse_short(cell)
            && (point_is_decimal || !cell.contains('.'))
        {
            return Ok(amount);
        }

        let shown = self.label(column)?;
        let parsed = self.parse_with_marks(&narrowed(cell));
        let (amount, was_rounded) =
            parsed.map_err(|cause| anyhow!("{}: {} {cause}", self.place(column), quoted(shown)))?;
        if was_rounded {
            self.note_rounding(column);
        }
        Ok(amount)
    }

    /// Reads a number that may have a decimal comma or grouped thousands, and tells whether it was rounded.
    /// An error is the end of a sentence about the cell.
    fn parse_with_marks(&self, cell: &str) -> Result<(Amount, bool), String> {
        let doubtful_marks: &[char] = if self.sheet.has_semicolons() { &[',', '.'] } else { &[','] };
        if self.sheet.mark.is_none() && cell.contains(doubtful_marks) && DecimalMark::Comma.reads_as_number(cell) {
            let setting = self.sheet.header.hints.spelling.text_example("decimal", "comma");
            let cause = "is ambiguous, because its point or comma may mark decimals or thousands";
            return Err(format!("{cause}; give the decimal mark, point or comma, with {setting}"));
        }

        let mark = self.sheet.mark.unwrap_or(DecimalMark::Point);
        let parsed = match mark.plain(cell) {
            Some(plain) => Amount::parse_rounded(&plain),
            None => Err(NumberError::NotANumber),
        };
        parsed.map_err(|cause| match cause {
            NumberError::NotANumber if DecimalMark::shown_by(cell).is_some() => {
                "does not use the file's decimal mark".to_owned()
            }
            _ if Span::parse(cell).is_some() => {
                "is a time, but its column needs plain numbers; in a workbook, check its format".to_owned()
            }
            _ => cause.to_string(),
        })
    }

    pub(super) fn note_rounding(&mut self, column: usize) {
        if self.rounded.first_place.is_none() {
            self.rounded.first_place = Some(self.place(column));
        }
        self.rounded.count += 1;
    }
}
