//! The arguments that name one instance.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::terminal;
use crate::formats::{self, Hints, Named, json};
use crate::model::{Amount, DurationFn};

#[derive(clap::Args)]
#[command(next_help_heading = "Instance")]
pub(super) struct InstanceArgs {
    /// A job list (CSV or .xlsx), instance JSON or a benchmark file; - for standard input
    file: PathBuf,
    /// When the maintenance starts, or may first start [default: the file's own]
    #[arg(long, value_name = "S", value_parser = amount, allow_negative_numbers = true)]
    start: Option<Amount>,
    /// The latest time at which it may start [default: the file's own, or else --start]
    #[arg(long, value_name = "TIME", value_parser = amount, allow_negative_numbers = true)]
    latest_start: Option<Amount>,
    /// How long it lasts, as a formula in the load l before it and its start t [default: the file's own]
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
            draft.latest_start = self.latest_start.or(draft.latest_start);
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
                warnings.push("the duration was checked at a million points; the result assumes that it does not fall between them".to_owned());
            }
            Ok(named)
        })
    }
}
