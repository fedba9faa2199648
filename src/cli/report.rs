//! `wldmt report`, and the ending that `run` and `merge` share with it.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser};

use super::{Exit, terminal};
use crate::experiment::audit::{Results, Violation};
use crate::experiment::spec::{Builder, Dimension, TableSpec};
use crate::formats::{escape, files, json};
use crate::report::metrics;
use crate::suggest::name_of;

const MAX_ANNOUNCED: usize = 20;

/// Write a results folder's tables, plots and page again, also while it is partial
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wldmt report results/quick
  wldmt report results/quick --rows family,shape --columns algorithm --metrics mean_gap,time")]
pub(super) struct Args {
    /// The results folder
    folder: PathBuf,
    /// The rows of an extra table, tables/custom.*
    #[arg(long, value_delimiter = ',', value_name = "DIMENSION")]
    rows: Vec<Dimension>,
    /// Its columns
    #[arg(long, value_delimiter = ',', value_name = "DIMENSION", hide_possible_values = true)]
    columns: Vec<Dimension>,
    /// What its cells show [default: mean_gap,worst_gap,optimal,time]
    #[arg(long, value_delimiter = ',', value_name = "METRIC", value_parser = metric_parser())]
    metrics: Vec<String>,
    /// Its caption
    #[arg(long)]
    caption: Option<String>,
    /// The folder that the config's paths start from, if it has moved
    #[arg(long, value_name = "DIR")]
    base: Option<PathBuf>,
}

fn metric_parser() -> PossibleValuesParser {
    PossibleValuesParser::new(
        metrics().iter().map(|metric| metric.about.iter().fold(PossibleValue::new(metric.name), PossibleValue::help)),
    )
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        let is_chosen =
            !(self.rows.is_empty() && self.columns.is_empty() && self.metrics.is_empty() && self.caption.is_none());
        let chosen = is_chosen.then(|| TableSpec {
            caption: self.caption,
            ..TableSpec::new("custom", self.rows, self.columns, self.metrics)
        });
        publish(&self.folder, &Results::open(&self.folder, self.base)?, chosen)
    }
}

pub(super) fn publish(folder: &Path, results: &Results, chosen: Option<TableSpec>) -> Result<Exit> {
    let violations = results.violations();
    terminal::print(crate::report::write(folder, results, &violations, chosen)?)?;
    terminal::print(format!("Report: {}\n", folder.join("report.html").display()))?;
    let mut failures =
        results.rows().filter_map(|row| Some((row.run, row.record?))).filter(|(_, record)| record.status.is_fault());
    if let Some((run, record)) = failures.next() {
        let (count, error) = (1 + failures.count(), record.error.as_deref().unwrap_or_default());
        let (run, status) = (results.plan.describe(run), name_of(&record.status));
        terminal::note(format!("warning: {count} of the runs failed, such as {run} ({status}): {error}"));
    }
    announce(folder, results, &violations)
}

/// Prints the violations and saves their instances.
pub(super) fn announce(folder: &Path, results: &Results, violations: &[Violation]) -> Result<Exit> {
    let mut builder = Builder::new(&results.plan.experiment.base);
    for Violation { run, message } in violations.iter().take(MAX_ANNOUNCED) {
        terminal::note(format!("VIOLATION: {message}"));
        // An instance that cannot be built is itself the violation, and has just been named.
        if let Ok(named) = builder.build(&results.plan.recipes[run.instance]) {
            let path = folder.join("violations").join(escape::file_name(&named.name) + ".json");
            files::write(&path, json::to_line(&named)?)?;
            terminal::note(format!("  the instance is saved as {}", path.display()));
        }
    }
    if violations.is_empty() {
        return Ok(Exit::Done);
    }
    terminal::note(format!("error: violations in all: {}; do not publish these results", violations.len()));
    Ok(Exit::CheckFailed)
}
