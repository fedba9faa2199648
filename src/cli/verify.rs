//! `wldmt verify`.

use std::path::PathBuf;

use anyhow::Result;

use super::{Exit, terminal};
use crate::experiment::audit::{Results, Verdict, verify};
use crate::experiment::spec::Plan;
use crate::experiment::store::folder;
use crate::report::parquet::audit;

const MAX_LISTED: usize = 50;

/// Build a results folder's instances again, and check every stored schedule, cost and guarantee, and the parquet files
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  wldmt verify results/quick\n  wldmt verify results/quick --prove")]
pub(super) struct Args {
    /// The results folder
    folder: PathBuf,
    /// Also find each optimum again, by exhaustive search or dp, wherever that takes no more than seconds
    #[arg(long)]
    prove: bool,
    /// The folder that the config's paths start from, if it has moved
    #[arg(long, value_name = "DIR")]
    base: Option<PathBuf>,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        let mut experiment = folder::load(&self.folder)?;
        experiment.base = self.base.unwrap_or(experiment.base);
        let results = Results::load(&self.folder, Plan::new(experiment))?;
        let verdict = verify(&self.folder, &results, self.prove)?;
        let instances = results.plan.recipes.len();
        results.caveats().into_iter().for_each(terminal::note);
        let false_bounds = results.false_bounds();
        false_bounds.iter().for_each(terminal::note);
        let audit = audit(&self.folder, results)?;
        audit.outdated.iter().for_each(|file| terminal::note(format!("OUTDATED: {file}")));
        let faults = [&audit.faults[..], &verdict.faults].concat();
        faults.iter().take(MAX_LISTED).for_each(|fault| terminal::note(format!("FAULT: {fault}")));
        let files = if audit.checked.is_empty() { "no parquet file".to_owned() } else { audit.checked.join(", ") };
        // The stored results are right, whatever a solver has said of itself.
        let claims = match false_bounds.len() {
            0 => String::new(),
            count => format!("Algorithms that claim a false lower bound: {count}\n"),
        };
        terminal::print(format!(
            "Checked {} schedules on {instances} instances, and {files}. Faults: {}\n{claims}{}",
            verdict.schedules,
            faults.len(),
            if self.prove { confirmations(&verdict) } else { String::new() }
        ))?;
        Ok(if faults.is_empty() { Exit::Done } else { Exit::CheckFailed })
    }
}

fn confirmations(verdict: &Verdict) -> String {
    let counts = verdict.confirmed.chunk_by(|a, b| a == b).map(|same| format!("{} by {}", same.len(), same[0].name()));
    let rest = (verdict.too_large > 0).then(|| format!("{} too large for a second method", verdict.too_large));
    let details = Vec::from_iter(counts.chain(rest)).join(", ");
    let details = if details.is_empty() { details } else { format!(": {details}") };
    format!("Confirmed {} of {} optima{details}.\n", verdict.confirmed.len(), verdict.optima)
}
