//! Finding a sheet's header row, and with it the way its cells are separated.

use std::ops::ControlFlow;

use anyhow::{Result, bail};

use super::rows::Rows;
use super::workbook::NumberedCells;
use crate::formats::clock::Span;
use crate::formats::hints::Hints;
use crate::formats::hints::columns::{Column, ID, Wanted, normalised};
use crate::formats::text::words::{listed, narrowed, quoted};
use crate::suggest;

/// Titles and notes may take up this many rows above the header.
const SEARCHED_ROWS: usize = 50;

pub(super) struct Header<'a> {
    pub(super) rows: Rows<'a>,
    pub(super) number: usize,
    pub(super) cells: Vec<String>,
    /// The first few rows under it.
    pub(super) below: Vec<NumberedCells>,
    /// Whether the first column has no header since it holds R's row names.
    pub(super) has_row_names: bool,
    pub(super) wanted: Wanted<'a>,
    pub(super) hints: &'a Hints,
}

fn is_number(cell: &str) -> bool {
    is_plain_number(cell) || Span::parse(cell).is_some()
}

fn is_plain_number(cell: &str) -> bool {
    narrowed(cell).replace(',', ".").parse::<f64>().is_ok()
}

impl<'a> Header<'a> {
    /// Each row that could be the header under this reading.
    fn candidates(rows: Rows<'a>, columns: &'static [&Column], hints: &'a Hints) -> impl Iterator<Item = Self> {
        let (mut head, wanted) = (Vec::<NumberedCells>::new(), Wanted { columns, named: hints.columns.as_ref() });
        // A fault in a later row is reported when the rows are read.
        let _ = rows.each(|number, cells| {
            head.push((number, cells.iter().take(16_384).map(|&cell| cell.to_owned()).collect()));
            Ok(if head.len() > SEARCHED_ROWS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        });
        (0..head.len()).filter_map(move |at| {
            let ((number, cells), below) = (&head[at], &head[at + 1..]);
            let cells = if matches!(rows, Rows::Spaced(_, 1)) { rejoined(cells, wanted) } else { cells.clone() };
            let mut header =
                Self { rows, number: *number, cells, below: below.to_vec(), has_row_names: false, wanted, hints };
            header.note_row_names();
            // Any title splits into words, but only a header has as many as the row below it.
            let is_title =
                rows.is_split_at_spaces() && below.first().is_some_and(|next| next.1.len() != header.cells.len());
            (!is_title).then_some(header)
        })
    }

    /// R's `write.table` gives the column of row names no header, and its `write.csv` an empty one in quotes.
    fn note_row_names(&mut self) {
        let is_wider = !self.below.is_empty() && self.below.iter().all(|row| row.1.len() == self.cells.len() + 1);
        if !is_wider && !self.cells[0].is_empty() {
            return;
        }
        let Some((line, (next, cells))) = self.rows.line(self.number).zip(self.below.first()) else { return };
        let is_quoted = line.starts_with('"') && self.rows.line(*next).is_some_and(|line| line.starts_with('"'));
        // Between commas, one more cell in each row is as likely a decimal comma.
        let is_counted = !matches!(self.rows, Rows::Delimited(_, b',' | b';'))
            && self.below.iter().zip(1..).all(|(row, place): (_, usize)| row.1[0].parse() == Ok(place));
        if is_wider && (is_quoted || is_counted) && !line.trim_end_matches('"').ends_with([',', ';', '\t', '|']) {
            self.cells.insert(0, String::new());
            self.has_row_names = true;
        } else {
            self.has_row_names = is_quoted && self.cells[0].is_empty() && !is_number(&cells[0]);
        }
    }

    /// The row, under any of `readings`, that names the most of `columns`.
    pub(super) fn find(readings: &[Rows<'a>], columns: &'static [&Column], hints: &'a Hints) -> Option<Self> {
        let mut best = (0, None);
        for &rows in readings {
            for header in Self::candidates(rows, columns, hints) {
                let found = columns.iter().filter(|column| header.has(column)).count();
                // Among equals, prefer the reading that separates the header's cells at all.
                let score = 2 * found + usize::from(header.cells.len() > 1);
                // Numbers under a needed column make this row the header, whatever may follow. A time may be a title's.
                let starts_number = |place: usize| {
                    header.below.first().and_then(|row| row.1.get(place)).is_some_and(|it| is_plain_number(it))
                };
                let is_settled = columns
                    .iter()
                    .filter(|column| column.is_required)
                    .all(|column| header.wanted.matches(column, &header.cells).into_iter().any(starts_number));
                if found > 0 && score > best.0 {
                    best = (score, Some(header));
                }
                if is_settled {
                    break;
                }
            }
        }
        best.1
    }

    /// The widest row of words with numbers under it, whatever the words are.
    pub(super) fn likeliest(readings: &[Rows<'a>], columns: &'static [&Column], hints: &'a Hints) -> Option<Self> {
        let candidates = readings.iter().flat_map(|&rows| Self::candidates(rows, columns, hints));
        let numeric = |header: &Self| (0..header.cells.len()).filter(|&place| header.has_numbers(place)).count();
        candidates
            .filter(|header| numeric(header) > 0 && !header.cells.iter().any(|cell| is_number(cell)))
            .min_by_key(|header| std::cmp::Reverse((numeric(header), header.filled().count())))
    }

    /// [`Self::find`], or else an error that shows the way out.
    pub(super) fn require(readings: &[Rows<'a>], columns: &'static [&Column], hints: &'a Hints) -> Result<Self> {
        if let Some(header) = Self::find(readings, columns, hints) {
            return Ok(header);
        }
        match Self::likeliest(readings, columns, hints) {
            Some(header) if hints.columns.is_some() => Ok(header),
            Some(header) => bail!("no header row was recognised; row {} {}", header.number, header.advice()),
            None => {
                let keys = listed(columns.iter().map(|column| quoted(column.key)));
                bail!("no header row was found; put one above the numbers, with the names {keys}")
            }
        }
    }

    pub(super) fn has(&self, column: &Column) -> bool {
        !self.wanted.matches(column, &self.cells).is_empty()
    }

    /// Right under the header, or under a row of units.
    pub(super) fn has_numbers(&self, place: usize) -> bool {
        self.below.iter().take(2).filter_map(|row| row.1.get(place)).any(|cell| is_number(cell))
    }

    /// The places of the columns that have a header.
    pub(super) fn filled(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|&place| !self.cells[place].is_empty())
    }

    /// Lists its columns and shows how to name them. A guess would be pasted, so it tells only text from numbers.
    pub(super) fn advice(&self) -> String {
        let known = |column| self.wanted.matches(column, &self.cells).first().copied();
        let used = Vec::from_iter(self.wanted.columns.iter().copied().filter_map(known));
        let (numeric, textual): (Vec<_>, Vec<_>) =
            self.filled().filter(|place| !used.contains(place)).partition(|&place| self.has_numbers(place));
        let is_doubtful = numeric.len() > 1;
        let mut numeric = numeric.into_iter().filter(|_| !is_doubtful);
        let pairs = self.wanted.columns.iter().filter_map(|column| {
            let place =
                known(column).or_else(|| if column.key == ID.key { textual.first().copied() } else { numeric.next() });
            let name = place.map(|place| self.cells[place].split_whitespace().collect::<Vec<_>>().join(" "));
            Some(format!("{}={}", column.key, name.or((column.is_required || is_doubtful).then(|| "NAME".to_owned()))?))
        });
        let setting = self.hints.spelling.text_example("columns", &Vec::from_iter(pairs).join(","));
        let headers = listed(self.filled().map(|place| quoted(&self.cells[place])));
        format!("has the columns {headers}; say which is which with {setting}")
    }

    /// Shows how to give `column` that name, beside those given already.
    pub(super) fn naming(&self, column: &Column, name: &str) -> String {
        let pairs = self.wanted.columns.iter().filter_map(|other| {
            Some(format!("{}={}", other.key, if other.key == column.key { name } else { self.wanted.given(other)? }))
        });
        self.hints.spelling.text_example("columns", &Vec::from_iter(pairs).join(","))
    }

    /// The place of `column` among the cells.
    pub(super) fn place(&self, column: &Column) -> Result<Option<usize>> {
        let (row, title, given) = (self.number, column.title, self.wanted.given(column));
        let naming = |name: &str| self.naming(column, name);
        match (&self.wanted.matches(column, &self.cells)[..], given) {
            (&[place], _) => Ok(Some(place)),
            (&[first, second, ..], _) => {
                let name = &self.cells[first];
                let choice = (*name != self.cells[second]).then(|| format!(", or choose with {}", naming(name)));
                let (first, second, choice) = (self.describe(first), self.describe(second), choice.unwrap_or_default());
                bail!("row {row}: both {first} and {second} could be the {title}; rename one{choice}")
            }
            ([], Some("")) if !column.is_required => Ok(None),
            ([], Some(given)) => bail!("row {row}: no column is named {}; it {}", quoted(given), self.advice()),
            ([], None) => match self.misspelling_of(column) {
                Some(cell) => bail!(
                    "row {row}: no column is the {title}; if {} is, name it `{title}` or give {}, and if not, rename it",
                    quoted(cell),
                    naming(cell)
                ),
                None if column.is_required => bail!("row {row}: no column is the {title}; it {}", self.advice()),
                None => Ok(None),
            },
        }
    }

    fn misspelling_of(&self, column: &Column) -> Option<&String> {
        let spelt_out = || column.names.iter().copied().flatten().copied().filter(|name| name.len() > 5);
        let taken = self.wanted.taken(&self.cells);
        let mut free = self.filled().filter(|place| !taken.contains(place)).map(|place| &self.cells[place]);
        free.find(|cell| column.key != ID.key && suggest::nearest(&normalised(cell), spelt_out()).is_some())
    }

    /// Whether the user has named `column`, or the cell at `place` bears one of its surest names.
    pub(super) fn is_surely(&self, place: usize, column: &Column) -> bool {
        self.wanted.given(column).is_some() || column.names[0].contains(&normalised(&self.cells[place]).as_str())
    }

    pub(super) fn describe(&self, place: usize) -> String {
        format!("column {} ({})", place + 1, quoted(&self.cells[place]))
    }
}

/// Puts two-word names and their units together again, after a split at single spaces.
fn rejoined(words: &[String], wanted: Wanted) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for word in words {
        let joined = cells.last().map(|last| [format!("{last} {word}")]);
        let is_name = |joined: &[String; 1]| {
            !joined[0].contains(['(', '['])
                && wanted.columns.iter().any(|column| !wanted.matches(column, joined).is_empty())
        };
        match joined.filter(|joined| word.starts_with(['(', '[']) || is_name(joined)) {
            Some([joined]) => drop(cells.splice(cells.len() - 1.., [joined])),
            None => cells.push(word.clone()),
        }
    }
    cells
}
