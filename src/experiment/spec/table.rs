//! What a table shows, as a config or the command line chooses it.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[value(rename_all = "snake_case")]
pub(crate) enum Dimension {
    Algorithm,
    Epsilon,
    Family,
    Shape,
    N,
    PMax,
    StartFraction,
    Start,
    Instance,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct TableSpec {
    pub(crate) name: String,
    pub(crate) caption: Option<String>,
    pub(crate) rows: Vec<Dimension>,
    pub(crate) columns: Vec<Dimension>,
    /// Their names.
    pub(crate) metrics: Vec<String>,
}

impl TableSpec {
    /// The tables that every report has, beside those that a config asks for.
    pub(crate) const RESERVED_NAMES: [&str; 2] = ["all", "paired"];
    const DEFAULT_METRICS: [&str; 4] = ["mean_gap", "worst_gap", "optimal", "time"];

    /// Algorithms are never pooled, so they are added to the rows unless they are placed; ε follows them.
    pub(crate) fn new(name: &str, mut rows: Vec<Dimension>, mut columns: Vec<Dimension>, metrics: Vec<String>) -> Self {
        if !columns.contains(&Dimension::Algorithm) && !rows.contains(&Dimension::Algorithm) {
            rows.push(Dimension::Algorithm);
        }
        if !columns.contains(&Dimension::Epsilon) && !rows.contains(&Dimension::Epsilon) {
            if columns.contains(&Dimension::Algorithm) { &mut columns } else { &mut rows }.push(Dimension::Epsilon);
        }
        let metrics = if metrics.is_empty() { Self::DEFAULT_METRICS.map(String::from).to_vec() } else { metrics };
        Self { name: name.to_owned(), caption: None, rows, columns, metrics }
    }
}
