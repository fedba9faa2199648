//! `wldmt merge`.

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::{Exit, ending};
use crate::experiment::audit::Results;
use crate::experiment::store::folder::{self, Claim};

/// Join the shards of an experiment and write its report
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wldmt merge results/big                          (shards that shared one folder)
  wldmt merge part1 part2 part3 --out results/big")]
pub(super) struct Args {
    /// The shards' results folders
    #[arg(required = true)]
    folders: Vec<PathBuf>,
    /// The folder to merge them into [default: the only one given]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        let target = match (&self.out, &self.folders[..]) {
            (Some(target), _) | (None, [target]) => target,
            (None, _) => bail!("give --out, the folder to merge these into"),
        };
        // Each source must be a results folder, before anything is created for the target.
        for source in &self.folders {
            folder::load(source)?;
        }
        folder::check_usable(target)?;
        let _lock = folder::lock(target, Claim::Whole)?;
        folder::merge(&self.folders, target)?;
        ending::write_report(target, &Results::open(target)?, None)?;
        Ok(Exit::Done)
    }
}
