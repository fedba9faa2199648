//! The version of a results folder's files.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use crate::experiment::spec::{Block, Dimension, Experiment, Facet, Method};

/// Of the journal and the parquet files, and of an experiment that the first release can read rightly.
pub(crate) const FORMAT_VERSION: u32 = 1;
/// Of an experiment with anything that that release would misread, and so must refuse.
pub(super) const LATEST_EXPERIMENT: u32 = 2;

pub(super) fn version_of(experiment: &Experiment) -> u32 {
    let is_later = |method: &Method| {
        method.time_limit.is_some()
            || method.is_primal_dual()
            || method.outside().is_some_and(|solver| solver.seeds.is_some() || solver.grace > 0.0 || solver.persistent)
    };
    let mut facets = experiment.tables.iter().flat_map(|table| table.rows.iter().chain(&table.columns));
    let has_later_facet = facets
        .any(|facet| matches!(facet, Facet::Setting { .. } | Facet::Fixed(Dimension::Window | Dimension::LatestStart)));
    let has_later = experiment.methods.iter().any(is_later) || experiment.blocks.iter().any(Block::has_windows);
    if has_later_facet || has_later { LATEST_EXPERIMENT } else { FORMAT_VERSION }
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
