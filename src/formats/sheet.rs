//! Reading the rows below a header, with messages that name the row and the column.

use std::ops::ControlFlow;

use anyhow::{Result, anyhow, bail, ensure};
use rayon::prelude::*;

use super::decimal::DecimalMark;
use super::header::Header;
use super::rows::Rows;
use super::text::{has, quoted};
use crate::model::{Amount, NumberError};

pub(super) struct Sheet<'a> {
    pub(super) header: Header<'a>,
    /// The decimal mark, if the user or an unambiguous number has shown it.
    mark: Option<DecimalMark>,
}

/// A row below the header.
pub(super) struct BodyCells<'a> {
    sheet: &'a Sheet<'a>,
    pub(super) number: usize,
    pub(super) cells: &'a [&'a str],
    rounded: &'a mut (usize, String),
}

impl<'a> Sheet<'a> {
    /// `numeric` are the places of the columns that hold numbers.
    pub(super) fn new(header: Header<'a>, numeric: &[usize], mark: Option<DecimalMark>) -> Result<Self> {
        let mut sheet = Self { header, mark };
        let may_hold_commas = !matches!(sheet.header.rows, Rows::Delimited(text, b',') if !has(text, b'"'));
        if mark.is_none() && may_hold_commas {
            sheet.header.rows.each(|number, cells| {
                let mut numbers =
                    numeric.iter().filter_map(|&place| cells.get(place)).filter(|_| number > sheet.header.number);
                sheet.mark = numbers.find_map(|cell| DecimalMark::shown_by(cell));
                Ok(if sheet.mark.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            })?;
        }
        Ok(sheet)
    }

    /// They are the sign of a country in which 1.234 may be a thousand and more.
    fn has_semicolons(&self) -> bool {
        matches!(self.header.rows, Rows::Delimited(_, b';'))
    }

    /// Has `visit` gather each of the sheet's parts, which come back in order. The first faulty row is the error.
    pub(super) fn gather<T: Default + Send>(
        &self,
        warnings: &mut Vec<String>,
        visit: impl Fn(&mut T, &mut BodyCells) -> Result<()> + Sync,
    ) -> Result<Vec<T>> {
        let read = |&(above, rows): &(usize, Rows)| {
            let (mut gathered, mut rounded) = (T::default(), (0, String::new()));
            rows.each(|number, cells| {
                let mut row = BodyCells { sheet: self, number: above + number, cells, rounded: &mut rounded };
                if row.number > self.header.number {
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
            warnings.push(format!(
                "{count} of the numbers had more than six decimals and were rounded, the first in {first}"
            ));
        }
        Ok(gathered)
    }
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
            .ok_or_else(|| anyhow!("{}: the cell is empty", self.place(column)))
    }

    pub(super) fn amount(&mut self, column: usize) -> Result<Amount> {
        let cell = self.text(column)?;
        // Digits alone leave no doubt, and nor does a point that is known to be the decimal mark.
        let is_point = self.sheet.mark.map_or(!self.sheet.has_semicolons(), |mark| mark == DecimalMark::Point);
        if let Some(amount) = Amount::parse_short(cell).filter(|_| is_point || !cell.contains('.')) {
            return Ok(amount);
        }
        let fault = |cause: &dyn std::fmt::Display| anyhow!("{}: {} {cause}", self.place(column), quoted(cell));
        let doubtful: &[char] = if self.sheet.has_semicolons() { &[',', '.'] } else { &[','] };
        if self.sheet.mark.is_none()
            && cell.contains(doubtful)
            && DecimalMark::Comma.plain(cell).is_some_and(|plain| plain.parse::<f64>().is_ok())
        {
            bail!(fault(
                &"is ambiguous, as its mark may stand for decimals or thousands; set `decimal` to `point` or `comma`"
            ));
        }
        let mark = self.sheet.mark.unwrap_or(DecimalMark::Point);
        let (amount, was_rounded) =
            match mark.plain(cell).map_or(Err(NumberError::NotANumber), |plain| Amount::parse_rounded(&plain)) {
                Ok(parsed) => parsed,
                Err(NumberError::NotANumber) if DecimalMark::shown_by(cell).is_some() => {
                    bail!(fault(&"does not use the file's decimal mark"))
                }
                Err(cause) => bail!(fault(&cause)),
            };
        if was_rounded {
            if self.rounded.0 == 0 {
                self.rounded.1 = self.place(column);
            }
            self.rounded.0 += 1;
        }
        Ok(amount)
    }
}
