//! The version of a results folder's files.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

pub(crate) const FORMAT_VERSION: u32 = 1;

/// `content` with the version as its first field.
pub(super) fn versioned(content: impl Serialize) -> impl Serialize {
    #[derive(Serialize)]
    struct Versioned<T> {
        format_version: u32,
        #[serde(flatten)]
        content: T,
    }
    Versioned { format_version: FORMAT_VERSION, content }
}

pub(super) fn check_version(json: &[u8]) -> Result<()> {
    #[derive(Deserialize)]
    struct Versioned {
        format_version: u32,
    }
    let Versioned { format_version } = serde_json::from_slice(json)?;
    ensure!(
        format_version <= FORMAT_VERSION,
        "its format version is {format_version}, but this program reads up to {FORMAT_VERSION}; update it"
    );
    Ok(())
}
