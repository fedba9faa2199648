//! Finding a sheet's header row, and with it the way its cells are separated.

use std::ops::ControlFlow;

use anyhow::{Result, bail};

use super::rows::Rows;
use super::text::quoted;
use crate::suggest;

/// Titles and notes may take up this many rows above the header.
const SEARCHED_ROWS: usize = 50;

/// A column that a reader looks for. Its names are grouped from the surest to the vaguest.
pub(super) struct Column {
    pub(super) title: &'static str,
    pub(super) names: &'static [&'static [&'static str]],
    pub(super) is_required: bool,
}

pub(super) struct Header<'a> {
    pub(super) rows: Rows<'a>,
    pub(super) number: usize,
    pub(super) cells: Vec<String>,
}

/// In lower case, without punctuation or a unit in brackets.
fn normalised(cell: &str) -> String {
    let name = cell.split(['(', '[']).next().unwrap_or(cell);
    let name: String = name.chars().take(100).filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    let is_time_unit =
        |unit: &str| ["s", "sec", "seconds", "min", "mins", "minutes", "h", "hrs", "hours", "days"].contains(&unit);
    match name.strip_prefix("processingtime") {
        Some(unit) if is_time_unit(unit.trim_start_matches("in")) => "processingtime".to_owned(),
        _ => name,
    }
}

impl Column {
    /// The cells that bear this column's surest name.
    fn matches(&self, cells: &[String]) -> Vec<usize> {
        let named = |names: &&[&str]| {
            (0..cells.len()).filter(|&at| names.contains(&normalised(&cells[at]).as_str())).collect::<Vec<_>>()
        };
        self.names.iter().map(named).find(|places| !places.is_empty()).unwrap_or_default()
    }
}

impl<'a> Header<'a> {
    /// The row, under any of `readings`, that names the most of `columns`.
    pub(super) fn find(readings: &[Rows<'a>], columns: &[&Column]) -> Option<Self> {
        let mut best = (0, None);
        for &rows in readings {
            let mut head: Vec<(usize, Vec<String>)> = Vec::new();
            // A fault in a later row is reported when the rows are read.
            let _ = rows.each(|number, cells| {
                head.push((number, cells.iter().take(16_384).map(|&cell| cell.to_owned()).collect()));
                Ok(if head.len() > SEARCHED_ROWS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            });
            for (at, (number, cells)) in head.iter().enumerate() {
                let cells = if matches!(rows, Rows::Spaced(_, 1)) { rejoined(cells, columns) } else { cells.clone() };
                // Any title splits into words, but only a header has as many as the row below it.
                if matches!(rows, Rows::Spaced(..)) && head.get(at + 1).is_some_and(|next| next.1.len() != cells.len())
                {
                    continue;
                }
                let found = columns.iter().filter(|column| !column.matches(&cells).is_empty()).count();
                // Among equals, prefer the reading that separates the header's cells at all.
                let score = 2 * found + usize::from(cells.len() > 1);
                // Numbers under a needed column make this row the header, whatever may follow.
                let starts_number = |place: usize| {
                    head.get(at + 1)
                        .and_then(|next| next.1.get(place))
                        .is_some_and(|cell| cell.replace(',', ".").parse::<f64>().is_ok())
                };
                let is_settled = columns
                    .iter()
                    .filter(|column| column.is_required)
                    .all(|column| column.matches(&cells).into_iter().any(starts_number));
                if found > 0 && score > best.0 {
                    best = (score, Some(Self { rows, number: *number, cells }));
                }
                if is_settled {
                    break;
                }
            }
        }
        best.1
    }

    /// The place of `column` among the cells.
    pub(super) fn place(&self, column: &Column) -> Result<Option<usize>> {
        let (row, title) = (self.number, column.title);
        match column.matches(&self.cells)[..] {
            [place] => Ok(Some(place)),
            [first, second, ..] => {
                bail!(
                    "row {row}: both {} and {} could be the {title}; rename one",
                    self.describe(first),
                    self.describe(second)
                )
            }
            [] => {
                let spelt_out = || column.names.iter().copied().flatten().copied().filter(|name| name.len() > 5);
                let is_near = |cell: &&String| suggest::nearest(&normalised(cell), spelt_out()).is_some();
                match self.cells.iter().find(is_near) {
                    Some(cell) if column.title != "id" => bail!(
                        "row {row}: no column is the {title}; if {} is, name it `{title}`, and if not, rename it",
                        quoted(cell)
                    ),
                    _ if column.is_required => {
                        bail!("row {row}: no column is the {title}; name it `{}` or `{title}`", column.names[0][0])
                    }
                    _ => Ok(None),
                }
            }
        }
    }

    /// Whether the cell at `place` bears one of the surest names of `column`.
    pub(super) fn is_surely(&self, place: usize, column: &Column) -> bool {
        column.names[0].contains(&normalised(&self.cells[place]).as_str())
    }

    pub(super) fn describe(&self, place: usize) -> String {
        format!("column {} ({})", place + 1, quoted(&self.cells[place]))
    }
}

/// Puts two-word names and their units together again, after a split at single spaces.
fn rejoined(words: &[String], columns: &[&Column]) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for word in words {
        let joined = cells.last().map(|last| [format!("{last} {word}")]);
        match joined.filter(|joined| {
            word.starts_with(['(', '['])
                || columns.iter().any(|column| !column.matches(joined).is_empty() && !joined[0].contains(['(', '[']))
        }) {
            Some([joined]) => drop(cells.splice(cells.len() - 1.., [joined])),
            None => cells.push(word.clone()),
        }
    }
    cells
}
