//! The config, the plan of runs, the runner and the stored results.

pub(crate) mod builder;
mod caveats;
pub(crate) mod config;
mod facts;
mod fingerprint;
pub(crate) mod folder;
pub(crate) mod journal;
pub(crate) mod key;
pub(crate) mod layout;
pub(crate) mod method;
pub(crate) mod plan;
pub(crate) mod process;
pub(crate) mod recipe;
pub(crate) mod record;
pub(crate) mod results;
pub(crate) mod runner;
pub(crate) mod second_proof;
pub(crate) mod session;
pub(crate) mod slurm;
pub(crate) mod verify;
pub(crate) mod violations;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// The version of a results folder's files.
pub(crate) const FORMAT_VERSION: u32 = 1;

/// A config with every default filled in and every file identified by its content.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Experiment {
    pub(crate) format_version: u32,
    pub(crate) name: String,
    pub(crate) seed: u64,
    pub(crate) limits: Limits,
    /// The config's folder, which its paths start from. It is stored relative to the results folder.
    pub(crate) base: PathBuf,
    pub(crate) blocks: Vec<recipe::Block>,
    pub(crate) methods: Vec<method::Method>,
    pub(crate) tables: Vec<layout::Layout>,
}

/// What one run may use.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Limits {
    pub(crate) seconds: f64,
    pub(crate) megabytes: u64,
}

impl Limits {
    pub(crate) const DEFAULT_MEGABYTES: u64 = 2048;
    pub(crate) const SECONDS: std::ops::RangeInclusive<f64> = 1e-6..=1e8;
    pub(crate) const MEGABYTES: std::ops::RangeInclusive<u64> = 32..=100_000_000;

    pub(crate) fn bytes(self) -> u64 {
        self.megabytes << 20
    }

    /// When a run on `n` jobs is killed: late enough for one that stops by itself to hand over its schedule.
    pub(crate) fn kill_after_seconds(self, n: usize) -> f64 {
        self.seconds + 0.5 + (0.1 * self.seconds).min(5.0) + n as f64 * 5e-7
    }
}
