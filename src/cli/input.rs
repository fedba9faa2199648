//! The arguments that name one instance, and those that set up one algorithm.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::{terminal, within};
use crate::experiment::method::{Assumption, GridName, Method, algorithm_named, takes_epsilon};
use crate::formats::{self, Hints, Named, json};
use crate::model::{Amount, DurationFn};
use crate::solve::Algorithm;

#[derive(clap::Args)]
#[command(next_help_heading = "Instance")]
pub(super) struct InstanceArgs {
    /// A job list (CSV or .xlsx), instance JSON or a benchmark file; - for standard input
    file: PathBuf,
    /// When the maintenance starts [default: the file's own]
    #[arg(long, value_name = "S", value_parser = amount, allow_negative_numbers = true)]
    start: Option<Amount>,
    /// How long it lasts, as a formula in the load l before it [default: the file's own]
    #[arg(long, value_name = "FORMULA", value_parser = DurationFn::formula, allow_hyphen_values = true)]
    duration: Option<DurationFn>,
    /// The duration as a table with the columns load and duration, each row holding until the next
    #[arg(long, value_name = "FILE", conflicts_with = "duration")]
    duration_table: Option<PathBuf>,
    /// Join the table's rows by straight lines
    #[arg(long, requires = "duration_table")]
    interpolate: bool,
    /// Which instance of a file with many: its name, or its number from 1
    #[arg(long, value_name = "NAME")]
    instance: Option<String>,
    #[command(flatten)]
    hints: Hints,
}

fn amount(text: &str) -> Result<Amount, String> {
    text.parse().map_err(|cause| format!("it {cause}"))
}

impl InstanceArgs {
    pub(super) fn reads(&self, path: &Path) -> bool {
        let inputs = [Some(&self.file), self.duration_table.as_ref()];
        path.canonicalize().is_ok_and(|path| {
            inputs.into_iter().flatten().any(|input| input.canonicalize().is_ok_and(|input| input == path))
        })
    }

    pub(super) fn read(&self) -> Result<Named> {
        terminal::with_warnings(|warnings| {
            let (mut drafts, file) = (formats::read(&self.file, self.hints, warnings)?, self.file.display());
            let count = drafts.len();
            ensure!(
                count == 1 || self.instance.is_some(),
                "{file} holds {count} instances; choose one with --instance, as in `--instance 1`"
            );
            let index = self
                .instance
                .as_ref()
                .map_or(Ok(0), |wanted| formats::find(&drafts, wanted))
                .with_context(|| file.to_string())?;
            let mut draft = drafts.swap_remove(index);
            let read_table = |path: &PathBuf| {
                formats::read_duration_table(path, json::interpolation(self.interpolate), self.hints.decimal, warnings)
            };
            draft.start = self.start.or(draft.start);
            draft.duration =
                self.duration_table.as_ref().map(read_table).transpose()?.or(self.duration.clone()).or(draft.duration);
            ensure!(
                draft.start.is_some(),
                "{file} does not say when the maintenance starts; give --start, as in `--start 480`"
            );
            ensure!(
                draft.duration.is_some(),
                "{file} does not say how long the maintenance lasts; give --duration, as in `--duration \"30 + 0.1*l\"`"
            );
            let named = draft.complete().with_context(|| file.to_string())?;
            if !named.instance.duration_is_verified() {
                warnings.push("the duration was checked at a million loads; the result assumes that it does not fall between them".to_owned());
            }
            Ok(named)
        })
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Algorithm")]
pub(super) struct AlgorithmArgs {
    /// One of h1, h2, dp, exact, milp and wspt; see `wldmt list` [default: exact]
    #[arg(long, value_name = "NAME")]
    algorithm: Option<String>,
    /// The accuracy of h1 and h2 [default: 0.1]
    #[arg(long, value_parser = within(1e-6..=1e3), allow_negative_numbers = true)]
    epsilon: Option<f64>,
    /// The intervals of h1 and h2 [default: paper]
    #[arg(long)]
    grid: Option<GridName>,
    /// Stop exact once its cost is certified within 1 + GAP of the optimum
    #[arg(long, value_parser = within(0.0..=1e3), allow_negative_numbers = true)]
    gap: Option<f64>,
    /// Plan as if the duration were fixed, then cost the plan with the real one
    #[arg(long, value_name = "WHICH")]
    assume_duration: Option<Assumption>,
}

impl AlgorithmArgs {
    /// A built-in algorithm, unless `command` is given.
    pub(super) fn method(&self, command: Vec<String>, guarantee: Option<&str>) -> Result<Method> {
        let name = self.algorithm.as_deref().unwrap_or(if command.is_empty() { "exact" } else { "outside" }).to_owned();
        let algorithm = algorithm_named(&name).ok();
        let applies = |flag: &str, holds: bool| {
            if !holds {
                terminal::note(format!("warning: {flag} does not apply to {name}"));
            }
            holds
        };
        let method = Method {
            epsilon: self.epsilon.filter(|_| applies("--epsilon", algorithm.is_none_or(takes_epsilon))),
            grid: self.grid.filter(|_| applies("--grid", algorithm.is_some_and(takes_epsilon))).unwrap_or_default(),
            gap: self.gap.filter(|_| applies("--gap", algorithm == Some(Algorithm::Exact))).unwrap_or_default(),
            assume_duration: self.assume_duration.filter(|_| applies("--assume-duration", algorithm.is_some())),
            label: name.clone(),
            name,
            command,
            ..Method::default()
        };
        method.resolved(guarantee)
    }
}
