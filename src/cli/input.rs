//! The arguments that name one instance.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::terminal;
use crate::formats::calendar::Every;
use crate::formats::clock::{Begin, Length, Time, Unit, Zone};
use crate::formats::instance::json;
use crate::formats::output::files;
use crate::formats::{self, GivenMaintenance, Hints, Named};
use crate::suggest::Spelling;
use crate::warnings::Warnings;

#[derive(clap::Args)]
#[command(next_help_heading = "Instance")]
pub(super) struct InstanceArgs {
    /// A job list (CSV, .xlsx, .xls or .ods), instance JSON or a benchmark file; - for standard input
    file: PathBuf,
    /// When work begins: 06:00, or "2026-12-28 06:00". Starts may then be times of day, and the schedule shows times
    /// of day
    #[arg(long, value_name = "TIME")]
    begin: Option<Begin>,
    /// The machine's time zone, such as Europe/Berlin [default: each day has 24 hours]
    #[arg(long, value_name = "ZONE")]
    time_zone: Option<Zone>,
    /// When the maintenance starts, or may first start: 480, or with --begin 14:00 or "Fri 14:00" [default: the file's own]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    start: Option<Time>,
    /// The latest time at which the maintenance may start [default: the file's own, or else --start]
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    latest_start: Option<Time>,
    /// How long the maintenance lasts: 45, 0:45, or a formula. In a formula, l is the load (the total processing time
    /// before the maintenance) and t is its start [default: the file's own]
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    duration: Option<Length>,
    /// The duration as a table with the columns load and duration. Each row holds until the next row
    #[arg(long, value_name = "FILE", conflicts_with = "duration")]
    duration_table: Option<PathBuf>,
    /// Join the table's rows by straight lines
    #[arg(long, requires = "duration_table")]
    interpolate: bool,
    /// Vouch that the duration never decreases, where wldmt cannot prove it. `optimal` is then true only if you are right
    #[arg(long)]
    never_decreases: bool,
    /// Several maintenances: a table with the columns start, end or duration, and perhaps day, latest_start and name
    #[arg(long, value_name = "FILE", conflicts_with_all = ["start", "latest_start", "duration", "duration_table"])]
    calendar: Option<PathBuf>,
    /// The machine is free after the last stop, even if the stops look like a pattern that goes on
    #[arg(long)]
    open_end: bool,
    /// The maintenance, or the whole calendar, recurs after this much time: 1440, or 24:00
    #[arg(long, value_name = "LENGTH", allow_negative_numbers = true)]
    every: Option<Every>,
    /// The maintenance recurs, and each start counts from the end of the maintenance before
    #[arg(long, conflicts_with = "every")]
    repeat: bool,
    /// The breaks, over which jobs and maintenances pause: a table with the columns start, end or duration, and perhaps
    /// day and name
    #[arg(long, value_name = "FILE")]
    breaks: Option<PathBuf>,
    /// The maintenances become breaks, so that jobs pause over them. They need fixed starts and constant durations
    #[arg(long)]
    resumable: bool,
    /// The load at the start: the work done since the last maintenance, as 180 or 3:00 [default: the file's own, or else 0]
    #[arg(long, value_name = "LOAD", allow_negative_numbers = true)]
    worked: Option<Length>,
    /// Which instance to take, if the file has several: its name, or its number from 1
    #[arg(long, value_name = "NAME")]
    instance: Option<String>,
    #[command(flatten)]
    pub(super) hints: Hints,
}

impl InstanceArgs {
    pub(super) fn reads(&self, path: &Path) -> bool {
        files::is_among(
            path,
            [&self.file].into_iter().chain(&self.duration_table).chain(&self.calendar).chain(&self.breaks),
        )
    }

    /// `file_unit` is the unit of the job list's times, in which a table of durations or a calendar must be read too.
    fn maintenance(&self, file_unit: Option<Unit>, warnings: &mut Warnings) -> Result<GivenMaintenance> {
        let unit = if self.begin.is_some() { file_unit.or(Some(Unit::ASSUMED)) } else { file_unit };
        let hints = Hints { unit, ..self.hints.clone() };
        let mut duration = self.duration.clone();
        if let Some(path) = &self.duration_table {
            let table = formats::read_duration_table(path, json::interpolation(self.interpolate), &hints, warnings)?;
            duration = Some(Length::Function(table));
        }
        let mut read = |path: &Option<PathBuf>| {
            path.as_ref().map(|path| formats::read_calendar(path, &hints, warnings)).transpose()
        };
        let (calendar, breaks) = (read(&self.calendar)?, read(&self.breaks)?);
        let Self { begin, start, latest_start, every, repeat, resumable, open_end, never_decreases, .. } = *self;
        Ok(GivenMaintenance {
            begin,
            time_zone: self.time_zone.clone(),
            start,
            latest_start,
            duration,
            calendar,
            every,
            repeat,
            breaks,
            resumable,
            worked: self.worked.clone(),
            open_end,
            never_decreases,
            is_restored: false,
        })
    }

    /// The instance, and the time that the check of f took. That check ends early after `check_limit`.
    pub(super) fn read(&self, check_limit: Option<Duration>) -> Result<(Named, Duration)> {
        terminal::with_warnings(|warnings| {
            let contents = formats::read(&self.file, &self.hints, warnings)?;
            let draft = contents.one(self.instance.as_deref(), Spelling::Flags, warnings)?;
            let given = self.maintenance(draft.unit, warnings)?;
            let began = Instant::now();
            let must_stop = || check_limit.is_some_and(|limit| began.elapsed() > limit);
            let named = given.complete(draft, Spelling::Flags, &must_stop);
            let named = named.with_context(|| self.file.display().to_string())?;
            if let Some(caveat) = named.caveat(Spelling::Flags) {
                let cause = if must_stop() { "the time limit cut the check of f short, so " } else { "" };
                warnings.push(format!("{cause}{caveat}"));
            }
            Ok((named, began.elapsed()))
        })
    }
}
