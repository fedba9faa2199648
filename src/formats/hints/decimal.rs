//! Numbers as spreadsheets write them: with a decimal point or comma, and perhaps with grouped thousands.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

/// The spaces and apostrophes that may group thousands, whatever the decimal mark is.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    /// The number with a point and no grouping, if it is well formed under this mark.
    pub(crate) fn plain(self, cell: &str) -> Option<Cow<'_, str>> {
        let (mark, grouping) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let is_grouping = |c: char| c == grouping || GROUP_MARKS.contains(&c);
        if !cell.contains(is_grouping) {
            return Some(if self == Self::Comma { cell.replace(',', ".").into() } else { cell.into() });
        }

        let (whole, decimals) = cell.split_once(mark).unwrap_or((cell, ""));
        let mut groups = whole.split(is_grouping);
        let first = groups.next()?;
        let is_well_grouped = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && groups.all(|group| group.len() == 3)
            && !decimals.contains(is_grouping);
        is_well_grouped.then(|| format!("{}.{decimals}", whole.replace(is_grouping, "")).into())
    }

    pub(crate) fn reads_as_number(self, cell: &str) -> bool {
        self.plain(cell).is_some_and(|plain| plain.parse::<f64>().is_ok())
    }

    /// The mark that `cell` proves, by being a number under only one of the two marks.
    pub(crate) fn shown_by(cell: &str) -> Option<Self> {
        if !cell.contains(['.', ',']) {
            return None;
        }
        match (Self::Point.reads_as_number(cell), Self::Comma.reads_as_number(cell)) {
            (true, false) => Some(Self::Point),
            (false, true) => Some(Self::Comma),
            _ => None,
        }
    }
}
