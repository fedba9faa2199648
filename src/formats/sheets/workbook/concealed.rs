//! What a sheet's values do not show, and what its user must be told of that.

use std::ops::RangeInclusive;

use anyhow::{Result, bail};

use super::{Place, Worksheet};
use crate::formats::text::words::listed;
use crate::warnings::Warnings;

const RECOMPUTE: &str =
    "open the file in Excel or LibreOffice, compute it all again (Ctrl+Shift+F9 in LibreOffice), and save it";

#[derive(Default)]
pub(in crate::formats) struct Concealed {
    /// In rising order.
    pub(super) hidden_rows: Vec<usize>,
    pub(super) hidden_columns: Vec<RangeInclusive<usize>>,
    /// The rows and columns of cells that lie under a merged cell.
    pub(super) covered: Vec<[RangeInclusive<usize>; 2]>,
    /// Formulas without a stored value.
    pub(super) uncomputed: Vec<Place>,
    /// Formulas whose stored value is 0, which scripts write in place of the real one.
    pub(super) zeros: Vec<Place>,
    /// Formulas in a workbook that is saved without being computed.
    pub(super) stale: Vec<Place>,
}

impl Concealed {
    /// Takes note that the cell at `first` is stretched as far as `last`.
    pub(super) fn merge(&mut self, first: Place, last: Place) {
        self.covered.push([first.0..=first.0, first.1 + 1..=last.1]);
        self.covered.push([first.0 + 1..=last.0, first.1..=last.1]);
    }

    pub(in crate::formats) fn covers(&self, (row, column): Place) -> bool {
        self.covered.iter().any(|[rows, columns]| rows.contains(&row) && columns.contains(&column))
    }
}

impl Worksheet {
    /// A cell may keep a value under a merged cell, where nobody sees it.
    pub(super) fn clear_covered_cells(&mut self) {
        for [rows, columns] in &self.concealed.covered {
            let first = self.rows.partition_point(|row| row.0 < *rows.start());
            for (number, cells) in self.rows[first..].iter_mut().take_while(|row| rows.contains(&row.0)) {
                for (column, cell) in cells.iter_mut().enumerate().take(columns.end() + 1).skip(*columns.start()) {
                    cell.clear();
                    self.labels.remove(&(*number, column));
                }
            }
        }
    }

    /// Refuses or warns of what is concealed below the row `last_heading`, in the columns that are `used`.
    pub(in crate::formats) fn check_concealed(
        &self,
        last_heading: usize,
        used: &[usize],
        describe: impl Fn(usize) -> String,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let Concealed { hidden_rows, hidden_columns, uncomputed, zeros, stale, .. } = &self.concealed;
        let first_used = |places: &[Place]| {
            let mut places = places.iter().filter(|(row, column)| *row > last_heading && used.contains(column));
            let &(row, column) = places.next()?;
            let more = match places.count() {
                0 => String::new(),
                count => format!(" (and {count} more)"),
            };
            Some(format!("row {row}, {}{more}", describe(column)))
        };
        if let Some(place) = first_used(uncomputed) {
            bail!("{place}: its formula has no stored value; {RECOMPUTE}");
        } else if let Some(place) = first_used(zeros) {
            warnings
                .push(format!("{place}: its formula has the stored value 0; if it was never computed, {RECOMPUTE}"));
        } else if let Some(place) = first_used(stale) {
            let doubt = "this workbook is computed only on request, so its formula's value may be out of date";
            warnings.push(format!("{place}: {doubt}; {RECOMPUTE}"));
        }
        for &column in used.iter().filter(|column| hidden_columns.iter().any(|hidden| hidden.contains(column))) {
            warnings
                .push(format!("{} is hidden, but is read; delete it or rename it to leave it out", describe(column)));
        }
        let is_hidden = |number: &usize| hidden_rows.binary_search(number).is_ok();
        let filled = self.rows.iter().filter(|row| row.0 > last_heading && row.1.iter().any(|cell| !cell.is_empty()));
        match &Vec::from_iter(filled.map(|row| row.0).filter(is_hidden))[..] {
            [] => {}
            [row] => {
                warnings.push(format!("row {row} is hidden or filtered out, but is read; delete it to leave it out"))
            }
            rows => warnings.push(format!(
                "rows {} are hidden or filtered out, but are read; delete them to leave them out",
                listed(rows.iter().map(usize::to_string))
            )),
        }
        Ok(())
    }
}
