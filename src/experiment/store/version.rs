//! The version of a results folder's files.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use crate::experiment::spec::{Experiment, Facet, Method};

/// Of the journal and the parquet files, and of an experiment that the first release can read rightly.
pub(crate) const FORMAT_VERSION: u32 = 1;
/// Of an experiment with seeds, clocks of its own or parameters as dimensions, which that release must refuse.
pub(super) const LATEST_EXPERIMENT: u32 = 2;

pub(super) fn version_of(experiment: &Experiment) -> u32 {
    let is_later = |method: &Method| {
        method.time_limit.is_some()
            || method.outside().is_some_and(|solver| solver.seeds.is_some() || solver.grace > 0.0 || solver.persistent)
    };
    let mut facets = experiment.tables.iter().flat_map(|table| table.rows.iter().chain(&table.columns));
    let has_setting = facets.any(|facet| matches!(facet, Facet::Setting { .. }));
    if has_setting || experiment.methods.iter().any(is_later) { LATEST_EXPERIMENT } else { FORMAT_VERSION }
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
