//! `wldmt frames`, by which the Python package loads a results folder without changing it.

use std::path::PathBuf;

use anyhow::Result;

use super::{Exit, terminal};
use crate::experiment::audit::Results;
use crate::experiment::spec::Plan;
use crate::experiment::store::folder;
use crate::report::parquet;

/// Write a results folder's parquet files elsewhere, and print what a reader must know of them
#[derive(clap::Args)]
pub(super) struct Args {
    folder: PathBuf,
    out: PathBuf,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        let results = Results::load(&self.folder, Plan::new(folder::load(&self.folder)?))?;
        parquet::write(&self.out, &results)?;
        let violations = results.violations();
        let violated =
            violations.first().map(|first| format!("VIOLATION: {}; {} in all", first.message, violations.len()));
        for warning in results.caveats().into_iter().chain(results.false_bounds()).chain(violated) {
            terminal::note(format!("warning: {warning}"));
        }
        Ok(Exit::Done)
    }
}
