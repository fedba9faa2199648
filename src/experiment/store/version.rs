//! The version of a results folder's files.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

pub(super) const JOURNAL_VERSION: u32 = 2;
/// The version of experiment.json.
pub(super) const EXPERIMENT_VERSION: u32 = 7;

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
