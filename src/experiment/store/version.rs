//! The version of a results folder's files.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use crate::experiment::spec::{Block, Dimension, Experiment, Facet, Method};

/// Of the journal and the parquet files, and of an experiment that the first release can read rightly.
pub(crate) const FORMAT_VERSION: u32 = 1;
pub(super) const LATEST_EXPERIMENT: u32 = 4;

/// The first version that has all that `experiment` uses, so that a program which would misread it refuses it.
pub(super) fn version_of(experiment: &Experiment) -> u32 {
    let has_own_clock_or_seeds = |method: &Method| {
        method.time_limit.is_some()
            || method.outside().is_some_and(|solver| solver.seeds.is_some() || solver.grace > 0.0 || solver.persistent)
    };
    let methods = || experiment.methods.iter();
    let facets = || experiment.tables.iter().flat_map(|table| table.rows.iter().chain(&table.columns));
    if experiment.horizon.is_some() {
        4
    } else if experiment.blocks.iter().any(Block::has_windows)
        || experiment.blocks.iter().flat_map(|block| &block.sources).any(|source| source.has_new_settings())
        || methods().any(Method::is_primal_dual)
        || experiment.tables.iter().any(|table| !table.presentation.shows_all_as_it_is())
        || facets().any(|facet| matches!(facet, Facet::Fixed(Dimension::Window | Dimension::LatestStart)))
    {
        3
    } else if methods().any(has_own_clock_or_seeds) || facets().any(|facet| matches!(facet, Facet::Setting { .. })) {
        2
    } else {
        FORMAT_VERSION
    }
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
