//! The calendars of an `[[instances]]` block, and its starts on the wall clock.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail, ensure};

use super::files::{self, SHEET_KEYS};
use super::value::Value;
use crate::experiment::spec::block::Block;
use crate::experiment::spec::recipe::{Duration, Start, Window};
use crate::experiment::spec::recurrence::Recurs;
use crate::formats::calendar::{BreakListing, Every, GivenCalendar, ShiftCalendar};
use crate::formats::clock::Length;
use crate::formats::instance::check_times_of_repeat;
use crate::formats::timing::Timing;
use crate::formats::{self, Hints};
use crate::model::{Amount, DurationFn};
use crate::suggest::Spelling;
use crate::warnings::Warnings;

/// The path of a sheet, or a table with `file` and the settings for reading it.
pub(super) struct CalendarFile<'a> {
    /// The value with the path, which errors point to.
    pub(super) value: Value<'a>,
    pub(super) label: String,
    path: PathBuf,
    hints: Hints,
}

impl<'a> CalendarFile<'a> {
    pub(super) fn of(value: Value<'a>, base: &Path, timing: &Timing) -> Result<Self> {
        let mut file = value;
        if value.is_table() {
            value.allow_keys(&[&["name", "file"][..], &SHEET_KEYS].concat())?;
            file = value.require("file")?;
        }
        let path = base.join(file.text()?);
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let label = value.optional("name", Value::text)?.unwrap_or(&stem).to_owned();
        Ok(Self { value: file, label, hints: Hints { unit: timing.scale.unit, ..files::hints(value)? }, path })
    }

    pub(super) fn read(&self, warnings: &mut Warnings) -> Result<GivenCalendar> {
        formats::read_calendar(&self.path, &self.hints, warnings)
    }
}

/// Gives `usual` the calendars of the key `calendar`.
pub(super) fn from_files(
    block: Value,
    usual: &Block,
    base: &Path,
    timing: &mut Timing,
    warnings: &mut Warnings,
) -> Result<Vec<Block>> {
    let has_open_end = block.optional("open_end", Value::flag)?.unwrap_or(false);
    let (mut plain_lists, mut blocks) = (Vec::new(), Vec::new());
    for value in block.require("calendar")?.members()? {
        let file = CalendarFile::of(value, base, timing)?;
        let duration = |maintenances| Arc::new(Duration::Calendar { label: file.label.clone(), maintenances });
        let mut read = || {
            let given = file.read(warnings)?;
            if usual.recurrences.contains(&Recurs::Repeat) {
                check_times_of_repeat(given.times())?;
            }
            if !given.follows_the_clock() {
                plain_lists.push(duration(given.plain_list(timing)?.maintenances));
                ensure!(timing.start_gain == 0.0, "a start is not exact with six decimals; give a smaller `unit`");
                return Ok(());
            }
            for recurs in &usual.recurrences {
                let shifts = shifts(&given, recurs, has_open_end, timing)?;
                let first_stops = shifts
                    .listing(&[], |_| String::new(), &BreakListing::default(), Amount::ZERO, Spelling::Keywords)?
                    .maintenances;
                let (recurrences, durations) = (vec![recurs.clone()], vec![duration(first_stops)]);
                blocks.push(Block { recurrences, durations, shifts: Some(Arc::new(shifts)), ..usual.clone() });
            }
            anyhow::Ok(())
        };
        read().map_err(|error| file.value.error(error))?;
    }
    if !plain_lists.is_empty() {
        blocks.insert(0, Block { durations: plain_lists, ..usual.clone() });
    }
    Ok(blocks)
}

/// Gives `usual` one start and perhaps one latest start, of which at least one is on the wall clock.
pub(super) fn from_times(
    start: Value,
    latest_start: Option<Value>,
    usual: &Block,
    timing: &mut Timing,
) -> Result<Vec<Block>> {
    // Each instance gets its own duration when it is built.
    let no_duration = Length::Function(DurationFn::formula("0")?);
    let given = GivenCalendar::of_one(start.time()?, latest_start.map(Value::time).transpose()?, no_duration);
    let mut block_for = |recurs: &Recurs| {
        let recurs_by_itself = usual.sources.iter().any(|source| source.calendar().recurs != Recurs::Once);
        ensure!(
            *recurs != Recurs::Own || !recurs_by_itself,
            "the file's maintenance recurs; give `every` or `repeat = false`"
        );
        let shifts = shifts(&given, recurs, false, timing)?;
        let (first_start, first_latest_start, period) = shifts.outline()?;
        anyhow::Ok(Block {
            starts: vec![Start::At(first_start)],
            windows: latest_start.map_or(usual.windows.clone(), |_| vec![Window::Until(first_latest_start)]),
            recurrences: vec![period.map_or(recurs.clone(), Recurs::Every)],
            shifts: (!shifts.is_plain()).then(|| Arc::new(shifts)),
            ..usual.clone()
        })
    };
    usual.recurrences.iter().map(|recurs| block_for(recurs).map_err(|error| start.error(error))).collect()
}

fn shifts(given: &GivenCalendar, recurs: &Recurs, has_open_end: bool, timing: &mut Timing) -> Result<ShiftCalendar> {
    let every = match *recurs {
        Recurs::Every(length) => Some(Every::Plain(length)),
        Recurs::EveryFormula(_) => {
            bail!("with times on the clock, `every` must be a length of time, and not a formula")
        }
        Recurs::Own | Recurs::Once | Recurs::Repeat => None,
    };
    given.shifts(every, has_open_end, timing)
}
