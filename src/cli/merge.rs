//! `wldmt merge`.

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::{Exit, report};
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
        self.folders.iter().try_for_each(|source| folder::load(source).map(drop))?;
        folder::check_usable(target)?;
        let _lock = folder::lock(target, Claim::Whole)?;
        folder::merge(&self.folders, target)?;
        report::publish(target, &Results::open(target)?, None)
    }
}
