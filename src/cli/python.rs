//! The hidden command through which the Python package runs and loads experiments.
//!
//! Python starts it as a process of its own, so that limits and signals work as they do on the command line. The
//! command tells its outcome in a JSON file. Python never reads what the command prints, which is only for people.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use clap::Parser;
use serde::Serialize;

use super::{Exit, run};
use crate::experiment::audit::Results;
use crate::formats::output::files;
use crate::report::parquet;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The file for the outcome
    outcome: PathBuf,
    /// The task, which is parsed later so that an error in it reaches the outcome too
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    task: Vec<OsString>,
}

#[derive(Parser)]
#[command(no_binary_name = true)]
enum Task {
    Run(run::Args),
    /// Write the parquet files of a results folder to another folder, and change nothing in the first
    Load {
        folder: PathBuf,
        out: PathBuf,
    },
}

#[derive(Default, Serialize)]
struct Outcome {
    /// The results folder of a run. It is given as bytes, since a path need not be valid UTF-8.
    folder: Vec<u8>,
    /// What a reader of loaded results must know.
    warnings: Vec<String>,
    error: Option<String>,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        let (outcome, exit) = match carry_out(self.task) {
            Ok(outcome) => (outcome, Ok(Exit::Done)),
            Err(error) => (Outcome { error: Some(format!("{error:#}")), ..Outcome::default() }, Err(error)),
        };
        files::write(&self.outcome, serde_json::to_string(&outcome)?)?;
        exit
    }
}

fn carry_out(task: Vec<OsString>) -> Result<Outcome> {
    match Task::try_parse_from(task).map_err(|error| anyhow!(cause_of(&error)))? {
        Task::Run(args) => {
            let folder = args.run()?;
            Ok(Outcome { folder: folder.into_os_string().into_encoded_bytes(), ..Outcome::default() })
        }
        Task::Load { folder, out } => Ok(Outcome { warnings: load(&folder, &out)?, ..Outcome::default() }),
    }
}

/// The message of a usage error, without the advice to try `--help`.
fn cause_of(error: &clap::Error) -> String {
    let text = error.to_string();
    let message = text.split("\n\nFor more information").next().unwrap_or_default();
    message.trim_start_matches("error: ").trim().to_owned()
}

/// Returns the warnings.
fn load(folder: &Path, out: &Path) -> Result<Vec<String>> {
    let results = Results::open(folder)?;
    parquet::write(out, &results)?;
    let mut warnings = results.caveats();
    warnings.extend(results.false_bounds());
    let violations = results.violations();
    if let Some(first) = violations.first() {
        warnings.push(format!("VIOLATION: {}; {} in all", first.message, violations.len()));
    }
    Ok(warnings)
}
