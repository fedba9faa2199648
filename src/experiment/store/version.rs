//! The version of a results folder's files.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use crate::experiment::spec::{Block, Dimension, Experiment, Facet, InputFormat, Method, PlotKind, Source};
use crate::generate::Ranges;
use crate::solve::Algorithm;

/// The version of the journal and of the parquet files.
pub(crate) const FORMAT_VERSION: u32 = 1;
/// The highest version of experiment.json.
pub(super) const LATEST_EXPERIMENT: u32 = 7;

/// The lowest version that has all that `experiment` uses. A release that would misread the file then refuses it, and
/// any other release reads it.
pub(super) fn version_of(experiment: &Experiment) -> u32 {
    if experiment.sources().any(leaves_out_or_keeps) || experiment.blocks.iter().any(|block| block.shifts.is_some()) {
        7
    } else if needs_version_6(experiment) {
        6
    } else if needs_version_5(experiment) {
        5
    } else if experiment.horizon.is_some() {
        4
    } else if needs_version_3(experiment) {
        3
    } else if needs_version_2(experiment) {
        2
    } else {
        1
    }
}

fn leaves_out_or_keeps(source: &Source) -> bool {
    matches!(source, Source::File { hints, .. } if !hints.ignore.is_empty() || !hints.keep.is_empty())
}

fn needs_version_6(experiment: &Experiment) -> bool {
    const NEW_METRICS: [&str; 7] =
        ["optimum", "best_known", "deviation", "worst_deviation", "claimed_solved", "claimed_gap", "claimed_bound_gap"];
    let has_ranges_or_notes = |source: &Source| match source {
        Source::Generated { family, .. } => Ranges::KEYS.iter().any(|&key| family.values.contains_key(key)),
        _ => source.notes().is_some(),
    };
    let mut metrics = experiment.tables.iter().flat_map(|table| &table.metrics);
    experiment.instance_set.is_some()
        || experiment.sources().any(has_ranges_or_notes)
        || experiment.blocks.iter().any(Block::uses_n_or_formulas_for_times)
        || experiment.methods.iter().filter_map(Method::outside).any(|solver| solver.input != InputFormat::Json)
        || experiment.plots.iter().any(|plot| plot.kind == PlotKind::BoxPlot)
        || metrics.any(|metric| NEW_METRICS.contains(&metric.as_str()))
}

fn needs_version_5(experiment: &Experiment) -> bool {
    let is_new = |algorithm| {
        matches!(algorithm, Algorithm::NextFit | Algorithm::FirstFit | Algorithm::BestFit | Algorithm::Exchange)
    };
    experiment.blocks.iter().any(Block::uses_calendars)
        || experiment.methods.iter().filter_map(Method::algorithm).any(is_new)
        || facets(experiment).any(|facet| *facet == Facet::Fixed(Dimension::Recurrence))
}

fn needs_version_3(experiment: &Experiment) -> bool {
    let has_names_or_hints = |source: &Source| {
        let Source::File { family, hints, .. } = source else { return false };
        family.is_some() || hints.columns.is_some() || hints.unit.is_some() || hints.encoding.is_some()
    };
    experiment.blocks.iter().any(Block::has_windows)
        || experiment.sources().any(has_names_or_hints)
        || experiment.methods.iter().any(Method::is_primal_dual)
        || experiment.tables.iter().any(|table| !table.presentation.shows_all_as_it_is())
        || facets(experiment).any(|facet| matches!(facet, Facet::Fixed(Dimension::Window | Dimension::LatestStart)))
}

fn needs_version_2(experiment: &Experiment) -> bool {
    let mut outside_solvers = experiment.methods.iter().filter_map(Method::outside);
    experiment.methods.iter().any(|method| method.time_limit.is_some())
        || outside_solvers.any(|solver| solver.seeds.is_some() || solver.grace > 0.0 || solver.persistent)
        || facets(experiment).any(|facet| matches!(facet, Facet::Setting { .. }))
}

fn facets(experiment: &Experiment) -> impl Iterator<Item = &Facet> {
    experiment.tables.iter().flat_map(|table| table.rows.iter().chain(&table.columns))
}

/// `content` with the version as its first field.
pub(super) fn versioned(format_version: u32, content: impl Serialize) -> impl Serialize {
    #[derive(Serialize)]
    struct Versioned<T> {
        format_version: u32,
        #[serde(flatten)]
        content: T,
    }
    Versioned { format_version, content }
}

pub(super) fn check_version(json: &[u8], latest: u32) -> Result<()> {
    #[derive(Deserialize)]
    struct Versioned {
        format_version: u32,
    }
    let Versioned { format_version } = serde_json::from_slice(json)?;
    ensure!(
        format_version <= latest,
        "its format version is {format_version}, but this program reads up to {latest}; update it"
    );
    Ok(())
}
