//! The `[[instances]]` blocks.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};

use super::value::Value;
use super::{families, files};
use crate::experiment::spec::block::Block;
use crate::experiment::spec::plan::MAX_RUNS;
use crate::experiment::spec::recipe::{Duration, Source, Start, Window};
use crate::experiment::spec::recurrence::Recurs;
use crate::formats::calendar::{Shift, begin_with_the_next_stop, check_that_work_begins_outside};
use crate::formats::clock::{Time, Unit};
use crate::formats::instance::{check_times_of_repeat, json};
use crate::formats::timing::{Scale, Timing};
use crate::formats::{self, Hints};
use crate::generate::{Ranges, SHAPES, Shape, check_formula};
use crate::model::{Amount, DurationFn, Maintenance};
use crate::suggest::Spelling;
use crate::warnings::Warnings;

const GENERATOR_KEYS: [&str; 4] = ["family", "n", "p_max", "repetitions"];
const FILE_KEYS: [&str; 5] = ["file", "name", "select", "format", "jobs_per_instance"];
/// The settings for reading a job list, a table or a calendar.
const SHEET_KEYS: [&str; 5] = ["columns", "ignore", "keep", "encoding", "decimal"];
const MAINTENANCE_KEYS: [&str; 5] = ["start_fraction", "start", "window", "latest_start", "shape"];
const CALENDAR_KEYS: [&str; 5] = ["begin", "unit", "calendar", "every", "repeat"];

const DEFAULT_START_FRACTION: Amount = Amount(Amount::ONE.0 / 2);
/// The names that a formula may use for facts of its instance.
const CONSTANTS: [&str; 3] = ["n", "P", "S"];
/// The formula of the start cannot use S, which is the start itself.
const CONSTANTS_OF_THE_START: [&str; 2] = ["n", "P"];

pub(super) type Sources = Vec<Arc<Source>>;

/// Returns the block, and a second one for its adversarial families, since they fix their own size, start and duration.
pub(super) fn read(block: Value, base: &Path, warnings: &mut Warnings) -> Result<Vec<Block>> {
    block.allow_keys(
        &[&GENERATOR_KEYS[..], &Ranges::KEYS, &FILE_KEYS, &SHEET_KEYS, &MAINTENANCE_KEYS, &CALENDAR_KEYS].concat(),
    )?;
    let has_files = block.get("file").is_some();
    let (sources, adversarial_sources, scale);
    if has_files {
        block.forbid_keys(&[&GENERATOR_KEYS[..], &Ranges::KEYS].concat(), "does not apply to a block with a `file`")?;
        (sources, scale) = files::sources(block, base, warnings)?;
        adversarial_sources = Vec::new();
    } else {
        block.forbid_keys(&[FILE_KEYS, SHEET_KEYS].concat(), "needs a `file`")?;
        (sources, adversarial_sources) = families::sources(block, warnings)?;
        scale = Scale::of_unit(block.optional("unit", Value::choice)?);
    }

    let mut timing = Timing::new(block.optional("begin", Value::parsed)?, scale, Spelling::Keywords);
    timing.clock().map_err(|error| block.get("begin").unwrap_or(block).error(error))?;
    let recurrences = recurrences(block, &mut timing)?;
    timing.has_every = block.get("every").is_some();
    timing.numbers_are_elapsed = recurrences.contains(&Recurs::Repeat);
    let (starts, windows, durations);
    if block.get("calendar").is_some() {
        block.forbid_keys(&MAINTENANCE_KEYS, "cannot be given together with `calendar`")?;
        (starts, windows) = (vec![Start::Own], vec![Window::Own]);
        durations = block
            .axis("calendar", None, |value| calendar(value, base, &recurrences, &mut timing, warnings).map(Arc::new))?;
    } else {
        starts = self::starts(block, has_files, &mut timing)?;
        windows = self::windows(block, &starts, &mut timing)?;
        let needs_a_shape = !has_files && !sources.is_empty();
        let default = if needs_a_shape { None } else { Some(vec![Duration::Own]) };
        let shapes = block.axis("shape", default, |value| shapes(value, base, timing.scale.unit, warnings))?;
        durations = shapes.into_iter().flatten().map(Arc::new).collect();
    }
    ensure!(
        timing.start_gain == 0.0,
        block.error("a start is not exact with six decimals, and rounding it could decide whether jobs fit; give a smaller `unit`")
    );
    let repetitions = block.optional("repetitions", |value| value.whole(1..=MAX_RUNS as u64))?.unwrap_or(1) as u32;

    if !adversarial_sources.is_empty() {
        block.forbid_keys(
            &["calendar", "every", "repeat"],
            "does not apply to a family that sets its own maintenance",
        )?;
    }
    let adversarial = Block { windows: windows.clone(), ..Block::as_they_are(adversarial_sources) };
    let usual = Block { sources, starts, windows, recurrences, durations, repetitions };
    if let Some(start) = block.get("start") {
        check_begin(start, &usual, &mut timing)?;
    }
    Ok([usual, adversarial].into_iter().filter(|block| !block.sources.is_empty()).collect())
}

/// Refuses work that begins during a maintenance that recurs at a time of day. `given` is the block's `start`.
fn check_begin(given: Value, block: &Block, timing: &mut Timing) -> Result<()> {
    let shifts = block
        .recurrences
        .iter()
        .filter_map(|recurs| if let Recurs::Every(shift) = *recurs { Some(shift) } else { None });
    let Some(shift) = shifts.min() else { return Ok(()) };
    let window_ends =
        block.windows.iter().filter_map(|window| if let Window::Until(end) = *window { Some(end) } else { None });
    for (value, start) in given.members()?.into_iter().zip(&block.starts) {
        let (Ok(Time::OfDay(_)), Some(start)) = (value.time(), start.absolute()) else { continue };
        let latest_start = window_ends.clone().fold(start, Amount::max);
        for duration in block.durations.iter().filter_map(|duration| without_jobs(duration, start)) {
            let maintenance = Maintenance::with_window(start, latest_start, duration);
            check_that_work_begins_outside(&maintenance, shift, timing).map_err(|error| value.error(error))?;
        }
    }
    Ok(())
}

/// f, if it does not depend on the jobs.
fn without_jobs(duration: &Duration, start: Amount) -> Option<DurationFn> {
    match duration {
        Duration::Formula { text, .. } => DurationFn::formula(text).ok(),
        Duration::Shape(choice) => DurationFn::formula(&Shape::formula(choice, start).ok()?).ok(),
        Duration::Table { table, .. } => Some(table.clone()),
        Duration::Own | Duration::Calendar { .. } => None,
    }
}

fn starts(block: Value, has_files: bool, timing: &mut Timing) -> Result<Vec<Start>> {
    if block.get("start").is_some() {
        block.forbid_keys(&["start_fraction"], "cannot be given together with `start`")?;
        return block.axis("start", None, |value| match time_formula(value, &CONSTANTS_OF_THE_START)? {
            Some(formula) => Ok(Start::Formula(formula)),
            None => timing.first_start(value.time()?).map(Start::At).map_err(|error| value.error(error)),
        });
    }
    let default = if has_files { Start::Own } else { Start::Fraction(DEFAULT_START_FRACTION) };
    block.axis("start_fraction", Some(default), |value| value.amount(Amount::ONE).map(Start::Fraction))
}

fn windows(block: Value, starts: &[Start], timing: &mut Timing) -> Result<Vec<Window>> {
    if block.get("latest_start").is_some() {
        block.forbid_keys(&["window"], "cannot be given together with `latest_start`")?;
        let earliest = starts.iter().filter_map(|start| start.absolute()).min().unwrap_or_default();
        return block.axis("latest_start", None, |value| match time_formula(value, &CONSTANTS)? {
            Some(formula) => Ok(Window::UntilFormula(formula)),
            None => timing.next(value.time()?, earliest).map(Window::Until).map_err(|error| value.error(error)),
        });
    }
    block.axis("window", Some(Window::Own), |value| value.amount(Amount::ONE).map(Window::Share))
}

fn recurrences(block: Value, timing: &mut Timing) -> Result<Vec<Recurs>> {
    if block.get("every").is_some() {
        block.forbid_keys(&["repeat"], "cannot be given together with `every`")?;
        return block.axis("every", None, |value| {
            if let Some(formula) = time_formula(value, &CONSTANTS)? {
                return Ok(Recurs::EveryFormula(formula));
            }
            let shift = if value.has_colon() { value.parsed()? } else { Shift::Plain(value.amount(Amount::MAX)?) };
            shift.length(timing).map(Recurs::Every).map_err(|error| value.error(error))
        });
    }
    let recurrences = block
        .axis("repeat", Some(Recurs::Own), |value| Ok(if value.flag()? { Recurs::Repeat } else { Recurs::Once }))?;
    if recurrences.contains(&Recurs::Repeat) {
        for times in ["start", "latest_start"].into_iter().filter_map(|key| block.get(key)) {
            for value in times.members()?.into_iter().filter(|value| value.has_colon()) {
                check_times_of_repeat([value.time()?].into_iter()).map_err(|error| value.error(error))?;
            }
        }
    }
    Ok(recurrences)
}

/// The path of a sheet, or a table with `file` and the settings for reading it.
fn calendar(
    value: Value,
    base: &Path,
    recurrences: &[Recurs],
    timing: &mut Timing,
    warnings: &mut Warnings,
) -> Result<Duration> {
    let mut file = value;
    if value.is_table() {
        value.allow_keys(&[&["name", "file"][..], &SHEET_KEYS].concat())?;
        file = value.require("file")?;
    }
    let path = base.join(file.text()?);
    let hints = Hints { unit: timing.scale.unit, ..files::hints(value)? };
    let given = formats::read_calendar(&path, &hints, warnings).map_err(|error| file.error(error))?;
    if recurrences.contains(&Recurs::Repeat) {
        check_times_of_repeat(given.times()).map_err(|error| file.error(error))?;
    }
    let follows_the_clock = given.follows_the_clock();
    let mut maintenances = given.maintenances(timing).map_err(|error| file.error(error))?;
    match recurrences {
        &[Recurs::Every(shift)] if follows_the_clock => {
            begin_with_the_next_stop(&mut maintenances, shift, timing).map_err(|error| file.error(error))?;
        }
        [Recurs::Every(_) | Recurs::EveryFormula(_), ..] if follows_the_clock => {
            return Err(file.error(
                "a calendar with times of day takes only one value of `every`, and no formula; write a block for each",
            ));
        }
        _ => {}
    }
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    Ok(Duration::Calendar { label: value.optional("name", Value::text)?.unwrap_or(&stem).to_owned(), maintenances })
}

/// The formula that `value` is, unless it is a number or a time of day.
fn time_formula(value: Value, constants: &[&str]) -> Result<Option<Arc<str>>> {
    match value.text() {
        // A number in quotes is not read as a formula, because it would then be rounded down.
        Ok(text) if !value.has_colon() && text.trim().parse::<f64>().is_err() => {
            check_formula(text, constants, &[]).map_err(|error| value.error(error))?;
            Ok(Some(text.trim().into()))
        }
        _ => Ok(None),
    }
}

/// One duration, or several if a named shape has lists as parameters.
fn shapes(value: Value, base: &Path, unit: Option<Unit>, warnings: &mut Warnings) -> Result<Vec<Duration>> {
    let label = |default: &str| anyhow::Ok(value.optional("name", Value::text)?.unwrap_or(default).to_owned());
    if let Some(formula) = value.get("formula") {
        value.allow_keys(&["name", "formula"])?;
        let text = checked_formula(formula)?;
        Ok(vec![Duration::Formula { label: label(text)?, text: text.to_owned() }])
    } else if let Some(file) = value.get("table") {
        value.allow_keys(&[&["name", "table", "interpolate"][..], &SHEET_KEYS].concat())?;
        let path = base.join(file.text()?);
        let between = json::interpolation(value.optional("interpolate", Value::flag)?.unwrap_or(false));
        let table = formats::read_duration_table(&path, between, &Hints { unit, ..files::hints(value)? }, warnings);
        let label = label(&path.file_stem().unwrap_or_default().to_string_lossy())?;
        Ok(vec![Duration::Table { label, table: table.map_err(|error| file.error(error))? }])
    } else if value.is_table() || (value.text().is_ok_and(is_like_a_name) && checked_formula(value).is_err()) {
        Ok(families::choices(value, None, "shape", SHAPES)?.into_iter().map(Duration::Shape).collect())
    } else {
        let text = checked_formula(value)?;
        Ok(vec![Duration::Formula { label: text.to_owned(), text: text.to_owned() }])
    }
}

fn is_like_a_name(text: &str) -> bool {
    text.chars().all(|c| c.is_alphabetic() || "-_ ".contains(c))
}

/// A number, or a formula in `l`, `t` and the [`CONSTANTS`].
fn checked_formula(value: Value<'_>) -> Result<&str> {
    let text = value.text_or_number()?;
    check_formula(text, &CONSTANTS, &["l", "t"]).map_err(|error| value.error(error))?;
    Ok(text)
}
