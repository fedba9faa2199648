//! `wldmt export`.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::{Exit, terminal};
use crate::experiment::run::Task;
use crate::experiment::spec::{Builder, Plan};
use crate::experiment::store::folder;
use crate::formats::instance::json;
use crate::formats::output::files;
use crate::formats::output::overwrite::{Output, Overwrite};
use crate::suggest;

/// Print an instance of a results folder as JSON, for `solve`
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wldmt export results/quick uncorrelated-n10-p100-s0.5-linear-r1 | wldmt solve -")]
pub(super) struct Args {
    /// The results folder
    folder: PathBuf,
    /// A value of the column `instance` or `run` in runs.parquet. For a run of an outside solver, the output is the
    /// whole input of that solver
    instance: String,
    /// Write to this file, and not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    overwrite: Overwrite,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        let plan = Plan::new(folder::load(&self.folder)?);
        let names: Vec<String> = plan.recipes.iter().map(|recipe| recipe.name()).collect();
        let run = plan.to_carry_out().find(|&run| plan.key(run).to_string() == self.instance);
        let index = match run {
            Some(run) => Some(run.instance),
            None => names.iter().position(|name| *name == self.instance),
        };
        let index =
            index.with_context(|| suggest::unknown("instance", &self.instance, names.iter().map(String::as_str)))?;
        if let Some(path) = &self.out {
            self.overwrite.check(
                path,
                Output::Exported(&names[index]),
                files::is_among(path, plan.experiment.files()),
            )?;
        }
        let named = Builder::new(&plan.experiment.base).build(&plan.recipes[index])?;

        let line = if let Some(run) = run
            && let Some(solver) = plan.methods[run.method].outside()
        {
            Task { named: &named, solver, seed: run.seed, limits: plan.limits(run) }.input()?
        } else {
            json::to_line(&named)?
        };
        match &self.out {
            Some(path) => files::write(path, &line)?,
            None => terminal::print(&line)?,
        }
        Ok(Exit::Done)
    }
}
