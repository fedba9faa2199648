//! What a sheet's values do not show: hidden rows and columns, merged cells, and formulas that were not computed.

use std::ops::RangeInclusive;

use anyhow::{Result, bail};

use super::{Place, Worksheet};
use crate::formats::text::words::listed;
use crate::warnings::Warnings;

const RECOMPUTE: &str =
    "open the file in Excel or LibreOffice, recalculate everything (Ctrl+Shift+F9 in LibreOffice), and save it";

#[derive(Default)]
pub(in crate::formats) struct Concealed {
    /// In rising order.
    pub(super) hidden_rows: Vec<usize>,
    pub(super) hidden_columns: Vec<RangeInclusive<usize>>,
    /// The cells that lie under a merged cell.
    pub(super) covered: Vec<Area>,
    /// Formulas without a stored value.
    pub(super) uncomputed: Vec<Place>,
    /// Formulas whose stored value is 0, which scripts write in place of the real one.
    pub(super) zeros: Vec<Place>,
    /// Formulas in a workbook that is saved without being computed.
    pub(super) stale: Vec<Place>,
}

/// A rectangle of cells. Rows are numbered from 1 and columns from 0.
pub(super) struct Area {
    pub(super) rows: RangeInclusive<usize>,
    pub(super) columns: RangeInclusive<usize>,
}

impl Area {
    pub(super) fn contains(&self, (row, column): Place) -> bool {
        self.rows.contains(&row) && self.columns.contains(&column)
    }
}

impl Concealed {
    /// Notes that the cells of `area` are merged. The top left cell covers the rest of its row, and all rows below.
    pub(super) fn merge(&mut self, area: Area) {
        let (top, bottom) = area.rows.into_inner();
        let (left, right) = area.columns.into_inner();
        self.covered.push(Area { rows: top..=top, columns: left + 1..=right });
        self.covered.push(Area { rows: top + 1..=bottom, columns: left..=right });
    }

    pub(in crate::formats) fn covers(&self, place: Place) -> bool {
        self.covered.iter().any(|area| area.contains(place))
    }
}

impl Worksheet {
    /// A cell may keep a value under a merged cell, where nobody sees it.
    pub(super) fn clear_covered_cells(&mut self) {
        for Area { rows, columns } in &self.concealed.covered {
            let first = self.rows.partition_point(|row| row.number < *rows.start());
            for row in self.rows[first..].iter_mut().take_while(|row| rows.contains(&row.number)) {
                for (column, cell) in row.cells.iter_mut().enumerate().take(columns.end() + 1).skip(*columns.start()) {
                    cell.clear();
                    self.labels.remove(&(row.number, column));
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
        let Concealed { hidden_columns, uncomputed, zeros, stale, .. } = &self.concealed;
        let first_used = |places: &[Place]| {
            let mut places = places.iter().filter(|(row, column)| *row > last_heading && used.contains(column));
            let &(row, column) = places.next()?;
            let first = format!("row {row}, {}", describe(column));
            match places.count() {
                0 => Some(first),
                more => Some(format!("{first} (and {more} more)")),
            }
        };
        if let Some(place) = first_used(uncomputed) {
            bail!("{place}: its formula has no stored value; {RECOMPUTE}");
        } else if let Some(place) = first_used(zeros) {
            warnings
                .push(format!("{place}: its formula has the stored value 0; if it was never computed, {RECOMPUTE}"));
        } else if let Some(place) = first_used(stale) {
            let doubt = "this workbook is set to manual calculation, so the value of this formula may be out of date";
            warnings.push(format!("{place}: {doubt}; {RECOMPUTE}"));
        }

        for &column in used.iter().filter(|column| hidden_columns.iter().any(|hidden| hidden.contains(column))) {
            warnings
                .push(format!("{} is hidden, but is read; delete it or rename it to leave it out", describe(column)));
        }
        self.warn_of_hidden_rows(last_heading, warnings);
        Ok(())
    }

    fn warn_of_hidden_rows(&self, last_heading: usize, warnings: &mut Warnings) {
        let is_hidden = |number: &usize| self.concealed.hidden_rows.binary_search(number).is_ok();
        let below_headings = self.rows.iter().filter(|row| row.number > last_heading);
        let filled = below_headings.filter(|row| row.cells.iter().any(|cell| !cell.is_empty()));
        let hidden = Vec::from_iter(filled.map(|row| row.number).filter(is_hidden));
        match &hidden[..] {
            [] => {}
            [row] => {
                warnings.push(format!("row {row} is hidden or filtered out, but is read; delete it to leave it out"))
            }
            rows => warnings.push(format!(
                "rows {} are hidden or filtered out, but are read; delete them to leave them out",
                listed(rows.iter().map(usize::to_string))
            )),
        }
    }
}
