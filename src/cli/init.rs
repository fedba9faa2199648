//! `wldmt init`.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::{Exit, terminal};
use crate::formats::output::files;
use crate::formats::text::escape;

/// Write a commented starter config
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wldmt init && wldmt run experiment.toml")]
pub(super) struct Args {
    /// Where to write it
    #[arg(default_value = "experiment.toml")]
    file: PathBuf,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        ensure!(
            self.file.symlink_metadata().is_err(),
            "{} already exists; give another file name",
            self.file.display()
        );
        files::write(&self.file, include_str!("starter.toml"))?;
        terminal::print(format!(
            "Wrote {}. Next: wldmt run {}\n",
            self.file.display(),
            escape::shell(&self.file.to_string_lossy())
        ))?;
        Ok(Exit::Done)
    }
}
