//! `wldmt report`, and the ending that `run` and `merge` share with it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Command, ValueEnum};

use super::{Exit, terminal, within};
use crate::experiment::audit::{Results, Violation};
use crate::experiment::spec::{
    Bold, Builder, Dimension, Experiment, Gaps, Plan, Presentation, TableSpec, Width, config,
};
use crate::experiment::store::{RunStatus, folder};
use crate::formats::instance::json;
use crate::formats::output::files;
use crate::formats::text::escape;
use crate::report::{metric_names, metrics};
use crate::suggest::name_of;
use crate::warnings::Warnings;

const MAX_ANNOUNCED: usize = 20;

/// Write a results folder's tables, plots and page again, also while it is partial
///
/// It takes [[tables]], [[plots]] and the horizon from the config as that is now.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wldmt report results/quick
  wldmt report results/quick --rows family,shape --columns algorithm --metrics mean_gap,time")]
pub(super) struct Args {
    /// The results folder
    folder: PathBuf,
    #[arg(long, value_delimiter = ',', value_name = "DIMENSION", help = rows_help())]
    rows: Vec<String>,
    /// Its columns
    #[arg(long, value_delimiter = ',', value_name = "DIMENSION")]
    columns: Vec<String>,
    /// What its cells show; stat_NAME is a solver's own figure [default: mean_gap,worst_gap,optimal,time]
    #[arg(long, value_delimiter = ',', value_name = "METRIC", value_parser = MetricParser::new())]
    metrics: Vec<String>,
    /// Its caption
    #[arg(long)]
    caption: Option<String>,
    /// Its width in print: column, page or a number of mm [default: a column, or the page if it needs that]
    #[arg(long)]
    width: Option<Width>,
    /// How it gives gaps [default: percent in the terminal and the page, ratio − 1 in its files]
    #[arg(long)]
    gaps: Option<Gaps>,
    /// The algorithms among which its best values are in bold [default: all]
    #[arg(long)]
    bold: Option<Bold>,
    /// The config to take [[tables]] and [[plots]] from [default: the one that was run, if it is still there]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Test every other algorithm against this one [default: the config's]
    #[arg(long, value_name = "ALGORITHM")]
    baseline: Option<String>,
    /// The ratio − 1 that counts as reaching the target [default: the config's, or 0.01]
    #[arg(long, value_name = "GAP", value_parser = within(Experiment::TARGETS))]
    target: Option<f64>,
    /// Where the primal integral ends, in seconds: a number, or a formula in n [default: the config's, or the longest
    /// time limit]
    #[arg(long, value_name = "SECONDS")]
    horizon: Option<String>,
    /// The folder that the config's paths start from, if it has moved
    #[arg(long, value_name = "DIR")]
    base: Option<PathBuf>,
}

fn rows_help() -> String {
    let names = Vec::from_iter(Dimension::value_variants().iter().map(name_of)).join(", ");
    format!("The rows of an extra table, tables/custom.*: any of {names} and the algorithms' parameters")
}

/// Takes the listed metrics, and any figure of a solver's own.
#[derive(Clone)]
struct MetricParser(PossibleValuesParser);

impl MetricParser {
    fn new() -> Self {
        let listed = metrics()
            .into_iter()
            .map(|metric| metric.about.into_iter().fold(PossibleValue::new(metric.name), PossibleValue::help));
        Self(PossibleValuesParser::new(listed))
    }
}

impl TypedValueParser for MetricParser {
    type Value = String;

    fn parse_ref(&self, command: &Command, argument: Option<&Arg>, value: &OsStr) -> Result<String, clap::Error> {
        let stat = value.to_str().filter(|name| name.starts_with(TableSpec::STAT_PREFIX));
        stat.map_or_else(|| self.0.parse_ref(command, argument, value), |name| Ok(name.to_owned()))
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        self.0.possible_values()
    }
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        let mut experiment = folder::load(&self.folder)?;
        let stored = experiment.clone();
        terminal::with_warnings(|warnings| self.take_up_config(&mut experiment, warnings))?;
        if let Some(horizon) = &self.horizon {
            experiment.set_horizon(horizon)?;
        }
        // The horizon is stored since runs.parquet rests on it, and `verify` checks that file.
        let is_changed = experiment.tables != stored.tables
            || experiment.plots != stored.plots
            || experiment.horizon != stored.horizon;
        let changed = is_changed.then(|| experiment.clone());
        experiment.base = self.base.unwrap_or(experiment.base);
        experiment.baseline = self.baseline.or(experiment.baseline);
        experiment.target = self.target.or(experiment.target);
        experiment.baseline()?;
        let facets = |names: &[String]| names.iter().map(|name| experiment.facet(name)).collect::<Result<Vec<_>>>();
        let (rows, columns) = (facets(&self.rows)?, facets(&self.columns)?);
        let presentation = Presentation { width: self.width, gaps: self.gaps, ..Presentation::default() };
        let table = TableSpec::new(TableSpec::CHOSEN_NAME, rows, columns, self.metrics);
        let table = TableSpec { caption: self.caption, bold: self.bold, presentation, ..table };
        let is_chosen = !self.rows.is_empty() || table != TableSpec::plain(TableSpec::CHOSEN_NAME);
        experiment.check_table(&table)?;
        if let Some(experiment) = &changed {
            folder::save(&self.folder, experiment)?;
        }
        let chosen = is_chosen.then_some(table);
        publish(&self.folder, &Results::load(&self.folder, Plan::new(experiment))?, chosen)
    }

    /// A config that has since become another experiment's must not keep this one from being reported.
    fn take_up_config(&self, experiment: &mut Experiment, warnings: &mut Warnings) -> Result<()> {
        let base = self.base.as_ref().unwrap_or(&experiment.base);
        let remembered = experiment.config.as_ref().map(|name| base.join(name)).filter(|path| path.is_file());
        let Some(path) = self.config.clone().or(remembered) else { return Ok(()) };
        match config::read_outputs(&path, experiment, &metric_names(), warnings) {
            Err(error) if self.config.is_none() => {
                warnings.push(format!("{error:#}; so the tables and plots stay as they were"));
            }
            read => read?,
        }
        Ok(())
    }
}

pub(super) fn publish(folder: &Path, results: &Results, chosen: Option<TableSpec>) -> Result<Exit> {
    let violations = results.violations();
    let write = |warnings: &mut _| crate::report::write(folder, results, &violations, chosen, warnings);
    terminal::print(terminal::with_warnings(write)?)?;
    terminal::print(format!("Report: {}\n", folder.join("report.html").display()))?;
    let runs = || results.rows().filter_map(|row| Some((row.run, row.record?)));
    let failed = runs().filter(|(_, record)| record.status.is_fault());
    let unanswered = runs().filter(|(_, record)| record.status == RunStatus::Timeout && record.schedule.is_none());
    let remarked = runs().filter(|(_, record)| record.status.is_finished() && record.error.is_some());
    let kinds = [
        ("failed", Vec::from_iter(failed)),
        ("timed out without a schedule", unanswered.collect()),
        ("have a remark", remarked.collect()),
    ];
    for (what, runs) in kinds {
        if let Some(&(run, record)) = runs.first() {
            let (run, status, error) =
                (results.plan.describe(run), name_of(&record.status), record.error.as_deref().unwrap_or_default());
            terminal::note(format!("warning: {} of the runs {what}, such as {run} ({status}): {error}", runs.len()));
        }
    }
    let messages = [results.without_schedule(), results.false_bounds()].concat();
    if !messages.is_empty() {
        let rule = "=".repeat(80);
        terminal::note(format!("\n{rule}\n{}\n{rule}", messages[..messages.len().min(MAX_ANNOUNCED)].join("\n\n")));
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
