//! The arguments that name one instance.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::terminal;
use crate::formats::{self, Hints, Maintenance, Named, json};
use crate::model::{Amount, DurationFn};
use crate::suggest::Spelling;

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
            let draft = formats::read_one(&self.file, self.instance.as_deref(), self.hints, Spelling::Flags, warnings)?;
            let read_table = |path: &PathBuf| {
                formats::read_duration_table(path, json::interpolation(self.interpolate), self.hints.decimal, warnings)
            };
            let duration = self.duration_table.as_ref().map(read_table).transpose()?.or(self.duration.clone());
            let given = Maintenance { start: self.start, latest_start: self.latest_start, duration };
            let named = draft.complete_with(given, Spelling::Flags).with_context(|| self.file.display().to_string())?;
            warnings.extend(named.caveat().map(str::to_owned));
            Ok(named)
        })
    }
}
