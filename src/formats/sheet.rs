//! Reading the rows below a header, with messages that name the row and the column.

use std::ops::ControlFlow;

use anyhow::{Result, anyhow, bail, ensure};

use super::decimal::DecimalMark;
use super::header::Header;
use super::rows::Rows;
use super::text::quoted;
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
        let may_hold_commas = !matches!(sheet.header.rows, Rows::Delimited(text, b',') if !text.contains('"'));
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

    pub(super) fn each(
        &self,
        warnings: &mut Vec<String>,
        mut visit: impl FnMut(&mut BodyCells) -> Result<()>,
    ) -> Result<()> {
        let (width, mut rounded) = (self.header.cells.len(), (0, String::new()));
        self.header.rows.each(|number, cells| {
            if number > self.header.number {
                // An extra or missing cell would shift numbers into the wrong column.
                let fits = match self.header.rows {
                    Rows::Delimited(..) => cells.len() <= width,
                    Rows::Spaced(..) => cells.len() == width,
                    Rows::Cells(_) => true,
                };
                let hint = if matches!(self.header.rows, Rows::Delimited(_, b',')) {
                    "; is a comma inside a cell not quoted?"
                } else {
                    ""
                };
                ensure!(fits, "row {number}: it has {} cells, but the header has {width}{hint}", cells.len());
                visit(&mut BodyCells { sheet: self, number, cells, rounded: &mut rounded })?;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        if let (count @ 1.., first) = rounded {
            warnings.push(format!(
                "{count} of the numbers had more than six decimals and were rounded, the first in {first}"
            ));
        }
        Ok(())
    }
}

impl BodyCells<'_> {
    pub(super) fn place(&self, column: usize) -> String {
        format!("row {}, {}", self.number, self.sheet.header.describe(column))
    }

    pub(super) fn text(&self, column: usize) -> Result<&str> {
        self.cells
            .get(column)
            .copied()
            .filter(|cell| !cell.is_empty())
            .ok_or_else(|| anyhow!("{}: the cell is empty", self.place(column)))
    }

    pub(super) fn amount(&mut self, column: usize) -> Result<Amount> {
        let cell = self.text(column)?;
        let fault = |cause: &dyn std::fmt::Display| anyhow!("{}: {} {cause}", self.place(column), quoted(cell));
        // Semicolons are the sign of a country in which 1.234 may be a thousand and more.
        let doubtful: &[char] =
            if matches!(self.sheet.header.rows, Rows::Delimited(_, b';')) { &[',', '.'] } else { &[','] };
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
