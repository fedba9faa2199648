//! `wldmt init`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::{Exit, terminal};
use crate::formats::output::files;
use crate::formats::text::escape;

const SAMPLE_NAME: &str = "jobs.csv";

/// Write a config to start from, and a sample job list
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wldmt init && wldmt run experiment.toml")]
pub(super) struct Args {
    /// Where to write the config. The job list is written beside it, as jobs.csv
    #[arg(default_value = "experiment.toml")]
    file: PathBuf,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        ensure!(!exists(&self.file), "{} already exists; give another file name", self.file.display());
        files::write(&self.file, include_str!("starter.toml"))?;
        terminal::print(format!("Wrote {}. Next: wldmt run {}\n", self.file.display(), for_shell(&self.file)))?;

        let sample = self.file.with_file_name(SAMPLE_NAME);
        if exists(&sample) {
            terminal::print(format!("{} already exists, so no sample job list is written.\n", sample.display()))?;
        } else {
            files::write(&sample, include_str!("../../examples/jobs.csv"))?;
            let command = format!("wldmt solve {} --start 480 --duration \"30 + 0.1*l\"", for_shell(&sample));
            terminal::print(format!("Wrote {}, a sample job list. Try: {command}\n", sample.display()))?;
        }
        Ok(Exit::Done)
    }
}

/// A broken link counts too, since writing would follow it.
fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

fn for_shell(path: &Path) -> String {
    escape::shell(&path.to_string_lossy())
}
