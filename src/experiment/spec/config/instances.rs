//! The `[[instances]]` blocks.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};

use super::files;
use super::value::Value;
use crate::experiment::spec::plan::MAX_RUNS;
use crate::experiment::spec::recipe::{Block, Duration, Source, Start, Window};
use crate::experiment::spec::recurrence::Recurs;
use crate::formats::calendar::{Shift, begin_with_the_next_stop};
use crate::formats::clock::{Time, Timing, Unit};
use crate::formats::instance::{REPEAT_NEEDS_NUMBERS, json};
use crate::formats::{self, Hints};
use crate::generate::{ChosenEntry, Entry, FAMILIES, Family, SHAPES, scaled_formula};
use crate::model::{Amount, DurationFn, MAX_JOBS};
use crate::suggest::{self, Spelling};
use crate::warnings::Warnings;

const GENERATOR_KEYS: [&str; 4] = ["family", "n", "p_max", "repetitions"];
const FILE_KEYS: [&str; 8] =
    ["file", "name", "select", "format", "columns", "encoding", "decimal", "jobs_per_instance"];
const MAINTENANCE_KEYS: [&str; 5] = ["start_fraction", "start", "window", "latest_start", "shape"];
const CALENDAR_KEYS: [&str; 5] = ["begin", "unit", "calendar", "every", "repeat"];

const DEFAULT_START_FRACTION: Amount = Amount(Amount::ONE.0 / 2);
const DEFAULT_P_MAX: u64 = 100;
const LARGEST_P_MAX: u64 = 1_000_000_000_000;
/// The most combinations of family, n and p_max in one block.
const MAX_SOURCES: usize = MAX_RUNS / 10;

/// Returns the block, and a second one for its adversarial families, since they fix their own size, start and duration.
pub(super) fn read(block: Value, base: &Path, warnings: &mut Warnings) -> Result<Vec<Block>> {
    block.allow_keys(&[&GENERATOR_KEYS[..], &FILE_KEYS, &MAINTENANCE_KEYS, &CALENDAR_KEYS].concat())?;
    let has_files = block.get("file").is_some();
    let (sources, adversarial_sources, unit);
    if has_files {
        block.forbid_keys(&GENERATOR_KEYS, "does not apply to a block with a `file`")?;
        (sources, unit) = files::sources(block, base, warnings)?;
        adversarial_sources = Vec::new();
    } else {
        block.forbid_keys(&FILE_KEYS, "needs a `file`")?;
        (sources, adversarial_sources) = generated_sources(block)?;
        unit = block.optional("unit", Value::choice)?;
    }

    let begin = block.optional("begin", Value::parsed)?;
    let mut timing = Timing { begin, unit, spelling: Spelling::Keywords, warnings };
    let recurrences = recurrences(block, &mut timing)?;
    let (starts, windows, durations);
    if block.get("calendar").is_some() {
        block.forbid_keys(&MAINTENANCE_KEYS, "cannot be given together with `calendar`")?;
        (starts, windows) = (vec![Start::Own], vec![Window::Own]);
        durations =
            block.axis("calendar", None, |value| calendar(value, base, &recurrences, &mut timing).map(Arc::new))?;
    } else {
        starts = self::starts(block, has_files, &mut timing)?;
        windows = self::windows(block, &starts, &mut timing)?;
        let needs_a_shape = !has_files && !sources.is_empty();
        let default = if needs_a_shape { None } else { Some(Arc::new(Duration::Own)) };
        // Reading a time of day may have settled the unit.
        let unit = timing.unit;
        durations = block.axis("shape", default, |value| duration(value, base, unit, timing.warnings).map(Arc::new))?;
    }
    let repetitions = block.optional("repetitions", |value| value.whole(1..=MAX_RUNS as u64))?.unwrap_or(1) as u32;

    if !adversarial_sources.is_empty() {
        block.forbid_keys(
            &["calendar", "every", "repeat"],
            "does not apply to a family that sets its own maintenance",
        )?;
    }
    let adversarial = Block { windows: windows.clone(), ..Block::as_they_are(adversarial_sources) };
    let blocks = [Block { sources, starts, windows, recurrences, durations, repetitions }, adversarial];
    Ok(blocks.into_iter().filter(|block| !block.sources.is_empty()).collect())
}

fn starts(block: Value, has_files: bool, timing: &mut Timing) -> Result<Vec<Start>> {
    if block.get("start").is_some() {
        block.forbid_keys(&["start_fraction"], "cannot be given together with `start`")?;
        return block.axis("start", None, |value| elapsed(value, Amount::ZERO, timing).map(Start::At));
    }
    let default = if has_files { Start::Own } else { Start::Fraction(DEFAULT_START_FRACTION) };
    block.axis("start_fraction", Some(default), |value| value.amount(Amount::ONE).map(Start::Fraction))
}

fn windows(block: Value, starts: &[Start], timing: &mut Timing) -> Result<Vec<Window>> {
    if block.get("latest_start").is_some() {
        block.forbid_keys(&["window"], "cannot be given together with `latest_start`")?;
        let earliest = starts.iter().filter_map(|start| start.absolute()).min().unwrap_or_default();
        return block.axis("latest_start", None, |value| elapsed(value, earliest, timing).map(Window::Until));
    }
    block.axis("window", Some(Window::Own), |value| value.amount(Amount::ONE).map(Window::Share))
}

fn recurrences(block: Value, timing: &mut Timing) -> Result<Vec<Recurs>> {
    if block.get("every").is_some() {
        block.forbid_keys(&["repeat"], "cannot be given together with `every`")?;
        return block.axis("every", None, |value| {
            let shift = if value.has_colon() { value.parsed()? } else { Shift::Plain(value.amount(Amount::MAX)?) };
            Ok(Recurs::Every(shift.length(timing)))
        });
    }
    let recurrences = block
        .axis("repeat", Some(Recurs::Own), |value| Ok(if value.flag()? { Recurs::Repeat } else { Recurs::Once }))?;
    if recurrences.contains(&Recurs::Repeat) {
        for times in ["start", "latest_start"].into_iter().filter_map(|key| block.get(key)) {
            for value in times.members()? {
                ensure!(matches!(value.time()?, Time::Elapsed(_)), value.error(REPEAT_NEEDS_NUMBERS));
            }
        }
    }
    Ok(recurrences)
}

/// The path of a sheet, or a table with `file` and the settings for reading it.
fn calendar(value: Value, base: &Path, recurrences: &[Recurs], timing: &mut Timing) -> Result<Duration> {
    let mut file = value;
    if value.is_table() {
        value.allow_keys(&["name", "file", "columns", "encoding", "decimal"])?;
        file = value.require("file")?;
    }
    let path = base.join(file.text()?);
    let unit = if timing.begin.is_some() { timing.unit.or(Some(Unit::ASSUMED)) } else { timing.unit };
    let hints = Hints { unit, ..files::hints(value)? };
    let given = formats::read_calendar(&path, &hints, timing.warnings).map_err(|error| file.error(error))?;
    timing.unit = timing.unit.or(given.unit);
    let follows_the_clock = given.follows_the_clock();
    let mut maintenances = given.maintenances(timing).map_err(|error| file.error(error))?;
    match recurrences {
        &[Recurs::Every(shift)] if follows_the_clock => begin_with_the_next_stop(&mut maintenances, shift, timing),
        [Recurs::Every(_), ..] if follows_the_clock => {
            return Err(
                file.error("a calendar with times of day takes only one value of `every`; write a block for each")
            );
        }
        _ => {}
    }
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    Ok(Duration::Calendar { label: value.optional("name", Value::text)?.unwrap_or(&stem).to_owned(), maintenances })
}

/// A number, or the first time from `earliest` on at which the clock shows a time of day.
fn elapsed(value: Value, earliest: Amount, timing: &mut Timing) -> Result<Amount> {
    timing.elapsed(value.time()?, earliest).map_err(|error| value.error(error))
}

pub(super) type Sources = Vec<Arc<Source>>;

/// The random sources and the adversarial ones.
fn generated_sources(block: Value) -> Result<(Sources, Sources)> {
    let (mut random, mut adversarial) = (Vec::new(), Vec::new());
    let p_maxes = block.axis("p_max", Some(DEFAULT_P_MAX), |value| value.whole(1..=LARGEST_P_MAX))?;
    for family in block.axis("family", None, |value| choice(value, "family", FAMILIES))? {
        let source = |n: usize, p_max: u64| Arc::new(Source::Generated { family: family.clone(), n, p_max });
        if let (Family::Adversarial(make), _) = family.look_up(FAMILIES)? {
            adversarial.extend(p_maxes.iter().map(|&p_max| source(make(p_max).job_count(), p_max)));
            continue;
        }
        let sizes = block.axis("n", None, |value| value.whole(1..=MAX_JOBS as u64))?;
        if random.len() + sizes.len() * p_maxes.len() > MAX_SOURCES {
            return Err(block
                .error(format!("this block exceeds the limit of {MAX_SOURCES} combinations of family, n and p_max")));
        }
        random.extend(sizes.into_iter().flat_map(|n| p_maxes.iter().map(move |&p_max| source(n as usize, p_max))));
    }
    Ok((random, adversarial))
}

/// A name, or a table with `name` and parameters.
fn choice<Make>(value: Value, what: &str, entries: &[Entry<Make>]) -> Result<ChosenEntry> {
    let name = if value.is_table() { value.require("name")? } else { value };
    let wanted = name.text()?;
    let entry = entries.iter().find(|entry| entry.name == wanted);
    let entry =
        entry.ok_or_else(|| name.error(suggest::unknown(what, wanted, entries.iter().map(|entry| entry.name))))?;
    let mut choice = entry.with_defaults();
    if value.is_table() {
        value.allow_keys(&Vec::from_iter(entry.parameters.iter().map(|parameter| parameter.name).chain(["name"])))?;
        for parameter in entry.parameters {
            if let Some(given) = value.get(parameter.name) {
                choice.values.insert(parameter.name.to_owned(), given.number(parameter.range.clone())?);
            }
        }
    }
    Ok(choice)
}

fn duration(value: Value, base: &Path, unit: Option<Unit>, warnings: &mut Warnings) -> Result<Duration> {
    let label = |default: &str| anyhow::Ok(value.optional("name", Value::text)?.unwrap_or(default).to_owned());
    if let Some(formula) = value.get("formula") {
        value.allow_keys(&["name", "formula"])?;
        let text = checked_formula(formula)?;
        Ok(Duration::Formula { label: label(text)?, text: text.to_owned() })
    } else if let Some(file) = value.get("table") {
        value.allow_keys(&["name", "table", "interpolate", "columns", "encoding", "decimal"])?;
        let path = base.join(file.text()?);
        let between = json::interpolation(value.optional("interpolate", Value::flag)?.unwrap_or(false));
        let table = formats::read_duration_table(&path, between, &Hints { unit, ..files::hints(value)? }, warnings);
        let label = label(&path.file_stem().unwrap_or_default().to_string_lossy())?;
        Ok(Duration::Table { label, table: table.map_err(|error| file.error(error))? })
    } else if value.is_table() || (value.text().is_ok_and(is_like_a_name) && checked_formula(value).is_err()) {
        choice(value, "shape", SHAPES).map(Duration::Shape)
    } else {
        let text = checked_formula(value)?;
        Ok(Duration::Formula { label: text.to_owned(), text: text.to_owned() })
    }
}

fn is_like_a_name(text: &str) -> bool {
    text.chars().all(|c| c.is_alphabetic() || "-_ ".contains(c))
}

/// A number, or a formula in `l`, `t`, `S` and `P`.
fn checked_formula(value: Value<'_>) -> Result<&str> {
    let text = value.text_or_number()?;
    // The first check puts one digit in place of each letter, so that an error gives the right position.
    DurationFn::formula(&text.replace(['S', 'P'], "1"))
        .and(DurationFn::formula(&scaled_formula(text, Amount::ONE, &[])))
        .map_err(|error| value.error(error))?;
    Ok(text)
}
