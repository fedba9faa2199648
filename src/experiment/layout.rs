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

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[value(rename_all = "snake_case")]
pub(crate) enum Metric {
    /// The mean of ratio − 1
    MeanGap,
    /// The 95% bootstrap interval of that mean
    GapInterval,
    /// The largest ratio − 1
    WorstGap,
    MeanRatio,
    WorstRatio,
    /// The share of runs that reach the optimum
    Optimal,
    /// The share of runs that prove it, on an f that is proved too
    Proved,
    /// The shifted geometric mean time
    Time,
    MedianTime,
    /// The largest peak memory
    Memory,
    /// The mean number of intervals of loads
    Intervals,
    /// The mean number of intervals for which a subproblem was solved
    Subproblems,
    /// The mean number of dynamic-programming states
    States,
    /// The mean number of evaluations of f
    Evaluations,
    /// The share of schedules that idle before the maintenance though a waiting job would fit
    Idles,
    /// The mean load as a share of S
    Load,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Layout {
    pub(crate) name: String,
    pub(crate) caption: Option<String>,
    pub(crate) rows: Vec<Dimension>,
    pub(crate) columns: Vec<Dimension>,
    pub(crate) metrics: Vec<Metric>,
}

impl Layout {
    /// The tables that every report has, beside those that a config asks for.
    pub(crate) const RESERVED_NAMES: [&str; 2] = ["all", "paired"];
    pub(crate) const DEFAULT_METRICS: [Metric; 4] = [Metric::MeanGap, Metric::WorstGap, Metric::Optimal, Metric::Time];

    /// Algorithms are never pooled, so they are added to the rows unless they are placed; ε follows them.
    pub(crate) fn new(name: &str, mut rows: Vec<Dimension>, mut columns: Vec<Dimension>, metrics: Vec<Metric>) -> Self {
        if !columns.contains(&Dimension::Algorithm) && !rows.contains(&Dimension::Algorithm) {
            rows.push(Dimension::Algorithm);
        }
        if !columns.contains(&Dimension::Epsilon) && !rows.contains(&Dimension::Epsilon) {
            if columns.contains(&Dimension::Algorithm) { &mut columns } else { &mut rows }.push(Dimension::Epsilon);
        }
        let metrics = if metrics.is_empty() { Self::DEFAULT_METRICS.to_vec() } else { metrics };
        Self { name: name.to_owned(), caption: None, rows, columns, metrics }
    }
}
