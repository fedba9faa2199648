//! An experiment as a whole.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::method::Method;
use super::recipe::Block;
use super::table::TableSpec;
use crate::solve::Limits;

/// A config with every default filled in and every file identified by its content.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Experiment {
    pub(crate) name: String,
    pub(crate) seed: u64,
    pub(crate) limits: Limits,
    /// The config's folder, which its paths start from. It is stored relative to the results folder.
    pub(crate) base: PathBuf,
    pub(crate) blocks: Vec<Block>,
    pub(crate) methods: Vec<Method>,
    pub(crate) tables: Vec<TableSpec>,
}
