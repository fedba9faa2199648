//! `wldmt verify`.

use std::path::PathBuf;

use anyhow::Result;

use super::{Exit, terminal};
use crate::experiment::folder;
use crate::experiment::plan::Plan;
use crate::experiment::results::Results;
use crate::experiment::verify::verify;
use crate::report::parquet::altered_columns;

const MAX_LISTED: usize = 50;

/// Build a results folder's instances again, and check every stored schedule, cost and guarantee
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wldmt verify results/quick")]
pub(super) struct Args {
    /// The results folder
    folder: PathBuf,
    /// The folder that the config's paths start from, if it has moved
    #[arg(long, value_name = "DIR")]
    base: Option<PathBuf>,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        let mut experiment = folder::load(&self.folder)?;
        experiment.base = self.base.unwrap_or(experiment.base);
        let results = Results::load(&self.folder, Plan::new(experiment))?;
        let (schedules, mut faults) = verify(&self.folder, &results)?;
        let altered = altered_columns(&self.folder, &results)?;
        faults.extend((!altered.is_empty()).then(|| {
            format!("runs.parquet differs from the journal in {}; `wldmt report` writes it again", altered.join(", "))
        }));
        results.caveats().into_iter().for_each(terminal::note);
        faults.iter().take(MAX_LISTED).for_each(|fault| terminal::note(format!("FAULT: {fault}")));
        terminal::print(format!(
            "Checked {schedules} schedules on {} instances. Faults: {}\n",
            results.plan.recipes.len(),
            faults.len()
        ))?;
        Ok(if faults.is_empty() { Exit::Done } else { Exit::CheckFailed })
    }
}
