//! Tables, apart from the form in which they are written.

pub(super) mod latex;
mod measure;
pub(super) mod metrics;
mod notes;
mod paired;
mod summarised;
pub(super) mod text;

use serde::Serialize;

use crate::model::Cost;
pub(super) use paired::paired;
pub(super) use summarised::summarised;

#[derive(Serialize)]
pub(super) struct Table {
    pub(super) name: String,
    pub(super) caption: String,
    pub(super) columns: Vec<Heading>,
    pub(super) rows: Vec<Vec<Cell>>,
    pub(super) notes: Vec<String>,
}

#[derive(Serialize)]
pub(super) struct Heading {
    /// What neighbouring columns share, or nothing.
    pub(super) group: String,
    pub(super) title: String,
    pub(super) is_numeric: bool,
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

impl Heading {
    fn label(title: &str) -> Self {
        Self { group: String::new(), title: title.to_owned(), is_numeric: false }
    }

    fn number(group: &str, title: &str) -> Self {
        Self { group: group.to_owned(), title: title.to_owned(), is_numeric: true }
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

/// Three digits and an exponent, so that 10⁻⁹ and an exact 0 can both be read.
pub(super) fn scientific(value: f64) -> String {
    if value == 0.0 { "0".to_owned() } else { format!("{value:.2e}") }
}

/// At least three significant digits, without an exponent.
pub(super) fn three_digits(value: f64) -> String {
    let decimals = if value > 0.0 { (2.0 - (value * 1.0005).log10().floor()).clamp(0.0, 9.0) } else { 0.0 };
    format!("{value:.*}", decimals as usize)
}

/// Only all or none are shown as 100 or 0.
pub(super) fn percent(value: f64) -> String {
    format!("{:.1}", if value > 0.0 && value < 100.0 { value.clamp(0.1, 99.9) } else { value })
}
