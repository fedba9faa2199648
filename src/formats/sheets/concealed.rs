//! Refusing a worksheet whose values may not be those that its user sees.

use anyhow::{Result, bail};

use super::rows::Rows;
use super::sheet::Sheet;
use super::workbook::{Concealed, Place};
use crate::formats::hints::{FORMULAS, HIDDEN};

const RECOMPUTE: &str = "open the file in Excel or LibreOffice, recalculate everything (Ctrl+Shift+F9 in LibreOffice), and save it as .xlsx";

/// What scripts store as the value of a formula that they cannot compute.
const ZEROS: [&str; 2] = ["0", "0:00:00"];

impl Sheet<'_> {
    /// A text file conceals nothing.
    pub(super) fn concealed(&self) -> Option<&Concealed> {
        if let Rows::Cells(worksheet) = self.header.rows { Some(&worksheet.concealed) } else { None }
    }

    pub(super) fn is_hidden(&self, row: usize) -> bool {
        let hidden = self.concealed().map_or(&[][..], |concealed| &concealed.hidden_rows);
        hidden.get(hidden.partition_point(|rows| *rows.end() < row)).is_some_and(|rows| rows.contains(&row))
    }

    pub(super) fn is_hidden_column(&self, column: usize) -> bool {
        self.concealed().is_some_and(|concealed| concealed.hidden_columns.iter().any(|hidden| hidden.contains(&column)))
    }

    pub(super) fn is_covered(&self, (row, column): Place) -> bool {
        let mut covered = self.concealed().into_iter().flat_map(|concealed| &concealed.covered);
        covered.any(|[rows, columns]| rows.contains(&row) && columns.contains(&column))
    }

    /// Whether a formula in this column has no value that can be trusted, so that the column may hold anything.
    pub(super) fn has_unknown_values(&self, column: usize) -> bool {
        let Rows::Cells(worksheet) = self.header.rows else { return false };
        let (concealed, is_zero) = (&worksheet.concealed, |place: &&Place| ZEROS.contains(&worksheet.text(**place)));
        let zeros = concealed.formulas.keys().filter(is_zero).filter(|_| !self.header.hints.keeps(FORMULAS));
        concealed.uncomputed.iter().chain(zeros).any(|place| place.1 == column && self.reads(place.0))
    }

    /// `numeric` are the columns whose numbers are read.
    pub(super) fn check_concealed(&self, numeric: &[usize]) -> Result<()> {
        let (header, hints) = (&self.header, self.header.hints);
        let Rows::Cells(worksheet) = header.rows else { return Ok(()) };
        let concealed = &worksheet.concealed;

        for &column in numeric.iter().filter(|&&column| !header.is_asked_for(column)) {
            if self.is_hidden_column(column) {
                let [ignore, keep] = ["ignore", "keep"].map(|key| hints.spelling.setting(key, &header.name(column)));
                bail!("{} is hidden; give {ignore} to leave it out, or {keep} to read it", header.describe(column));
            }
        }
        if !hints.keeps(HIDDEN)
            && let Some(row) = self.find_map(|row| self.is_hidden(row.number).then_some(row.number))?
        {
            let [ignore, keep] = ["ignore", "keep"].map(|key| hints.spelling.setting(key, HIDDEN));
            bail!(
                "row {row} is hidden or filtered out; give {ignore} to leave out all such rows, or {keep} to read them"
            );
        }

        // A row of formulas without values looks blank, so it is not among the ignored rows.
        let is_read = |row: usize| self.reads(row) && !(hints.ignores(HIDDEN) && self.is_hidden(row));
        let describe = |&(row, column): &Place| format!("row {row}, {}", header.describe(column));
        if let Some(place) = concealed.disguised.iter().find(|place| is_read(place.0) && numeric.contains(&place.1)) {
            bail!(
                "{}: its format shows another number than it holds, such as a time; save the file as .xlsx",
                describe(place)
            );
        }

        let id_place = header.id_place();
        let matters = |place: &&Place| is_read(place.0) && (numeric.contains(&place.1) || Some(place.1) == id_place);
        if let Some(place) = concealed.uncomputed.iter().find(matters) {
            bail!("{}: its formula has no stored value; {RECOMPUTE}", describe(place));
        }
        for place in concealed.formulas.keys().filter(matters).filter(|_| !hints.keeps(FORMULAS)) {
            let doubt = match worksheet.text(*place) {
                text if ZEROS.contains(&text) => {
                    "its formula has the stored value 0, as scripts write for one that was never computed"
                }
                _ if concealed.is_manual => {
                    "the workbook is set to manual calculation, so this value may be out of date"
                }
                _ => continue,
            };
            let setting = hints.spelling.setting("keep", FORMULAS);
            bail!("{}: {doubt}; {RECOMPUTE}; if the stored values are right, give {setting}", describe(place));
        }
        Ok(())
    }
}
