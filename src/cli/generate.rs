//! `wldmt generate`.

use std::path::PathBuf;

use anyhow::Result;

use super::{Exit, terminal};
use crate::experiment::spec::{Builder, Plan, config};
use crate::formats::instance::json;
use crate::formats::output::files;
use crate::formats::text::escape;
use crate::report::metric_names;

/// Write a config's instances as JSON files, each with its design
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wldmt generate experiment.toml --out instances")]
pub(super) struct Args {
    /// A TOML config
    config: PathBuf,
    /// The folder to write them to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        let plan = Plan::new(terminal::with_warnings(|warnings| {
            config::read(&self.config, &metric_names(), config::Extent::All, warnings)
        })?);
        let mut builder = Builder::new(&plan.experiment.base);
        for (place, recipe) in plan.recipes.iter().enumerate() {
            let named = builder.build(recipe)?;
            let line = json::to_annotated_line(&named, &recipe.design(place), None)?;
            files::write(&self.out.join(escape::file_name(&named.name) + ".json"), line)?;
        }
        terminal::print(format!("Wrote {} instances to {}\n", plan.recipes.len(), self.out.display()))?;
        Ok(Exit::Done)
    }
}
