//! `wldmt report`.

use std::ffi::OsStr;
use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Command, ValueEnum};

use super::{Exit, ending, terminal, within};
use crate::experiment::audit::Results;
use crate::experiment::spec::{Bold, Dimension, Experiment, Gaps, Plan, Presentation, TableSpec, Width, config};
use crate::experiment::store::folder;
use crate::report::{metric_names, metrics};
use crate::suggest::name_of;
use crate::warnings::Warnings;

/// Write the tables, plots and page of a results folder again
///
/// This solves nothing again, and works even while the experiment is running. It reads [[tables]], [[plots]],
/// [names], the baseline, the target and the horizon from the config as that file is now.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wldmt report results/quick
  wldmt report results/quick --rows family,shape --columns algorithm --metrics mean_gap,time")]
pub(super) struct Args {
    /// The results folder
    folder: PathBuf,
    #[arg(long, value_delimiter = ',', value_name = "DIMENSION", help = rows_help())]
    rows: Vec<String>,
    /// The columns of the extra table
    #[arg(long, value_delimiter = ',', value_name = "DIMENSION")]
    columns: Vec<String>,
    /// What the cells of the extra table show; stat_NAME is a solver's own figure
    /// [default: mean_gap,worst_gap,optimal,time]
    #[arg(long, value_delimiter = ',', value_name = "METRIC", value_parser = MetricParser::new())]
    metrics: Vec<String>,
    /// The caption of the extra table
    #[arg(long)]
    caption: Option<String>,
    /// The width of the extra table in print: column, page or a number of mm [default: a column, or the page if the
    /// table needs that]
    #[arg(long)]
    width: Option<Width>,
    /// How the extra table shows gaps [default: percent in the terminal and on the page, ratio − 1 in files]
    #[arg(long)]
    gaps: Option<Gaps>,
    /// The number of decimals in the extra table [default: three significant digits]
    #[arg(long, value_name = "N", value_parser = within(Presentation::DIGITS))]
    digits: Option<u64>,
    /// End the extra table with rows over all its instances
    #[arg(long)]
    overall: bool,
    /// The algorithms among which the extra table puts the best value in bold [default: all]
    #[arg(long)]
    bold: Option<Bold>,
    /// The config to take [[tables]] and [[plots]] from [default: the one that was run, if it is still there]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Test every other algorithm against this one [default: the config's]
    #[arg(long, value_name = "ALGORITHM")]
    baseline: Option<String>,
    /// The gap (ratio − 1) that counts as reaching the target [default: the config's, or 0.01]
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
        let listed = metrics().into_iter().map(|metric| PossibleValue::new(metric.name).help(metric.about));
        Self(PossibleValuesParser::new(listed))
    }
}

impl TypedValueParser for MetricParser {
    type Value = String;

    fn parse_ref(&self, command: &Command, argument: Option<&Arg>, value: &OsStr) -> Result<String, clap::Error> {
        match value.to_str() {
            Some(name) if name.starts_with(TableSpec::STAT_PREFIX) => Ok(name.to_owned()),
            _ => self.0.parse_ref(command, argument, value),
        }
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        self.0.possible_values()
    }
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        let stored = folder::load(&self.folder)?;
        let mut updated = stored.clone();
        terminal::with_warnings(|warnings| self.take_up_config(&mut updated, warnings))?;
        if let Some(horizon) = &self.horizon {
            updated.set_horizon(horizon)?;
        }

        // These three flags hold for this report only.
        let mut experiment = updated.clone();
        experiment.base = self.base.clone().unwrap_or(experiment.base);
        experiment.baseline = self.baseline.clone().or(experiment.baseline);
        experiment.target = self.target.or(experiment.target);
        experiment.baseline()?;
        let chosen = self.chosen_table(&experiment)?;

        // The horizon is stored because runs.parquet depends on it, and `verify` checks that file.
        if serde_json::to_value(&updated)? != serde_json::to_value(&stored)? {
            folder::save(&self.folder, &updated)?;
        }
        ending::write_report(&self.folder, &Results::load(&self.folder, Plan::new(experiment))?, chosen)?;
        Ok(Exit::Done)
    }

    /// The table that the flags ask for, if they ask for one.
    fn chosen_table(&self, experiment: &Experiment) -> Result<Option<TableSpec>> {
        let facets = |names: &[String]| names.iter().map(|name| experiment.facet(name)).collect::<Result<Vec<_>>>();
        let table = TableSpec {
            caption: self.caption.clone(),
            bold: self.bold,
            presentation: Presentation {
                width: self.width,
                gaps: self.gaps,
                digits: self.digits.map(|digits| digits as usize),
                overall: self.overall,
                ..Presentation::default()
            },
            ..TableSpec::new(TableSpec::CHOSEN_NAME, facets(&self.rows)?, facets(&self.columns)?, self.metrics.clone())
        };
        experiment.check_table(&table)?;
        let is_chosen = !self.rows.is_empty() || table != TableSpec::plain(TableSpec::CHOSEN_NAME);
        Ok(is_chosen.then_some(table))
    }

    /// Reads what the config says about the report. If the config that was run no longer fits this
    /// experiment, that is only a warning.
    fn take_up_config(&self, experiment: &mut Experiment, warnings: &mut Warnings) -> Result<()> {
        if let Some(path) = &self.config {
            return config::read_outputs(path, experiment, &metric_names(), warnings);
        }
        let Some(name) = &experiment.config else { return Ok(()) };
        let path = self.base.as_ref().unwrap_or(&experiment.base).join(name);
        if path.is_file()
            && let Err(error) = config::read_outputs(&path, experiment, &metric_names(), warnings)
        {
            warnings.push(format!("{error:#}; so the tables and plots stay as they were"));
        }
        Ok(())
    }
}
