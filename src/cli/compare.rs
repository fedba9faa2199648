//! `wldmt compare`.

use std::path::PathBuf;

use anyhow::Result;

use super::{Exit, terminal};
use crate::experiment::audit::Results;
use crate::report::compare::compare;

/// Show what changed from one results folder to another; exit with 1 if any result is worse
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wldmt compare results/before results/after")]
pub(super) struct Args {
    /// The earlier results
    a: PathBuf,
    /// The later results
    b: PathBuf,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        let (a, b) = (Results::open(&self.a)?, Results::open(&self.b)?);
        for (name, results) in [("A", &a), ("B", &b)] {
            results.caveats().iter().for_each(|caveat| terminal::note(format!("{name}: {caveat}")));
        }
        let (text, is_worse) = compare(&a, &b)?;
        terminal::print(text)?;
        Ok(if is_worse { Exit::CheckFailed } else { Exit::Done })
    }
}
