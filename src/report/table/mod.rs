//! Tables, apart from the form in which they are written.

pub(super) mod latex;
mod layout;
mod measure;
pub(super) mod metrics;
mod notes;
mod paired;
mod summarised;
pub(super) mod text;

use serde::Serialize;

use super::numbers::gap_in_percent;
use crate::experiment::spec::{Gaps, Presentation};
use crate::model::Cost;
pub(super) use layout::SPANS;
pub(super) use paired::paired;
pub(super) use summarised::{scope, summarised, title};

#[derive(Clone, Default, Serialize)]
pub(super) struct Table {
    pub(super) name: String,
    pub(super) caption: String,
    pub(super) columns: Vec<Heading>,
    pub(super) rows: Vec<Vec<Cell>>,
    pub(super) notes: Vec<String>,
    /// What bold type means, for the forms that have it.
    bold_note: &'static str,
    #[serde(skip)]
    pub(super) presentation: Presentation,
}

#[derive(Clone, Default, Serialize)]
pub(super) struct Heading {
    /// What neighbouring columns share, or nothing.
    pub(super) group: String,
    pub(super) title: String,
    pub(super) is_numeric: bool,
    /// Its title in percent, if it is a column of gaps.
    in_percent: Option<&'static str>,
}

#[derive(Clone, Default, Serialize)]
pub(super) struct Cell {
    pub(super) text: String,
    /// The number before rounding.
    pub(super) value: Option<f64>,
    /// Whether the text has more digits than that, and so goes into CSV too.
    pub(super) is_exact: bool,
    pub(super) is_best: bool,
    /// Whether it rests on a lower bound in place of an optimum.
    pub(super) uses_bound: bool,
}

impl Table {
    fn notes_in_print(&self) -> String {
        format!("{} {}", self.notes.join(" "), self.bold_note).trim().to_owned()
    }

    /// With its gaps as its config asks, or else as `usual`.
    pub(super) fn with_gaps(&self, usual: Gaps) -> Self {
        let mut table = self.clone();
        if self.presentation.gaps.unwrap_or(usual) == Gaps::Ratio {
            return table;
        }
        for (column, heading) in table.columns.iter_mut().enumerate() {
            let Some(title) = heading.in_percent else { continue };
            heading.title = title.to_owned();
            for cell in table.rows.iter_mut().map(|row| &mut row[column]).filter(|cell| cell.value.is_some()) {
                cell.text = Cell::number(cell.value, gap_in_percent).text;
                cell.value = cell.value.map(|gap| 100.0 * gap);
            }
        }
        if self.columns.iter().any(|heading| heading.in_percent.is_some()) {
            table.notes.insert(0, "A gap is cost/optimum − 1.".to_owned());
        }
        table
    }
}

impl Heading {
    fn label(title: &str) -> Self {
        Self { title: title.to_owned(), ..Self::default() }
    }

    fn number(group: &str, title: &str) -> Self {
        Self { group: group.to_owned(), title: title.to_owned(), is_numeric: true, in_percent: None }
    }

    fn full_title(&self) -> String {
        if self.group.is_empty() { self.title.clone() } else { format!("{}: {}", self.group, self.title) }
    }
}

impl Cell {
    fn label(text: &str) -> Self {
        Self { text: text.to_owned(), ..Self::default() }
    }

    pub(super) fn number(value: Option<f64>, format: fn(f64) -> String) -> Self {
        let text =
            value.map_or("–".to_owned(), |value| if value.is_infinite() { "∞".to_owned() } else { format(value) });
        Self { text, value, ..Self::default() }
    }

    fn cost(cost: Option<Cost>) -> Self {
        let text = cost.map_or("–".to_owned(), |cost| cost.to_string());
        Self { text, value: cost.map(Cost::to_f64), is_exact: true, ..Self::default() }
    }

    fn count(count: usize) -> Self {
        Self::number(Some(count as f64), |count| count.to_string())
    }

    fn marked_text(&self) -> String {
        format!("{}{}", self.text, if self.uses_bound { "†" } else { "" })
    }
}
