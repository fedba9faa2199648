//! The `[[algorithms]]` blocks.

use std::collections::{BTreeSet, HashSet};
use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::value::Value;
use crate::experiment::spec::method::{Method, OutsideSolver, Solver};
use crate::experiment::spec::seconds;
use crate::model::MAX_JOBS;
use crate::settings::Settings;
use crate::solve::{Options, Parameter};
use crate::warnings::Warnings;

const MAX_METHODS: usize = 1000;
const MAX_SEEDS: u64 = 100_000;
pub(super) const GRACES: RangeInclusive<f64> = 0.0..=1e8;
const OUTSIDE_KEYS: [&str; 9] =
    ["outputs", "params", "guarantee", "seeds", "grace", "early_sigterm", "persistent", "duration_steps", "keep_log"];

/// What the rest of the config tells of its algorithms.
pub(super) struct Surroundings<'a> {
    pub(super) base: &'a Path,
    /// Every number of jobs.
    pub(super) sizes: BTreeSet<usize>,
    pub(super) grace: f64,
}

pub(super) fn read_all(blocks: Value, surroundings: &Surroundings, warnings: &mut Warnings) -> Result<Vec<Method>> {
    let (mut methods, mut keys) = (Vec::<Method>::new(), HashSet::new());
    for block in blocks.members()? {
        let (name, earlier) = (block.get("name").unwrap_or(block), methods.len());
        let combinations = read(block, surroundings, MAX_METHODS - earlier)?;
        let strays = combinations[0].outside().into_iter().flat_map(OutsideSolver::stray_placeholders);
        warnings.extend(strays.map(|stray| block.get("command").unwrap_or(name).error(stray).to_string()));
        for method in combinations {
            if methods[..earlier].iter().any(|other| other.label == method.label) {
                return Err(name.error(format!(
                    "duplicate algorithm name `{}`; join the blocks, or give one a `label`",
                    method.label
                )));
            } else if !keys.insert(method.key()) {
                return Err(name.error(format!(
                    "duplicate algorithm: `{}` has the same settings as an earlier one",
                    method.title()
                )));
            }
            methods.push(method);
        }
    }
    Ok(methods)
}

/// Every combination of the block's axes, of which there may be `room`.
fn read(block: Value, surroundings: &Surroundings, room: usize) -> Result<Vec<Method>> {
    let parameters = Parameter::ALL.map(Parameter::name);
    let known =
        [&["name", "label"][..], &parameters, &["assume_duration", "max_n", "time_limit", "command"], &OUTSIDE_KEYS];
    block.allow_keys(&known.concat())?;
    let (name, label) = (block.require("name")?, block.optional("label", Value::text)?);
    let max_n = block.optional("max_n", |value| Ok(value.whole(0..=MAX_JOBS as u64)? as usize))?;
    let solvers = if block.get("command").is_some() {
        outside(block, name, surroundings, room)
    } else {
        built_in(block, name, room)
    }?;
    if solvers.len() > room {
        return Err(name.error(format!("there are more than the limit of {MAX_METHODS} algorithm settings")));
    }
    let (guarantee, place) =
        (block.optional("guarantee", Value::text_or_number)?, block.get("guarantee").unwrap_or(name));
    let method = |solver| Method { max_n, ..Method::new(solver, label) }.held_to(guarantee);
    let all = solvers.into_iter().map(|solver| method(solver).map_err(|error| place.error(error)));
    let mut grid = Combinations { all: all.collect::<Result<_>>()?, room };
    let is_axis = block.optional("time_limit", Value::members)?.is_some_and(|limits| limits.len() > 1);
    grid.cross(block.get("time_limit"), |method, value| {
        let limit = time_limit(value, method, surroundings)?;
        *method = method.clone().limited_to(&limit, is_axis);
        Ok(())
    })?;
    // Methods that differ only in ε stay together, as one curve.
    let labels = Vec::from_iter(grid.all.iter().map(|method| method.label.clone()));
    grid.all.sort_by_cached_key(|method| labels.iter().position(|label| *label == method.label));
    Ok(grid.all)
}

/// A number or a formula in n that is a valid limit at each size that `method` runs on.
fn time_limit(value: Value, method: &Method, surroundings: &Surroundings) -> Result<String> {
    let text = value.seconds()?;
    let sizes = surroundings.sizes.iter().copied().filter(|&n| method.applies_to(n));
    let limits = seconds::checked("time_limit", &text, sizes).map_err(|error| value.error(error))?;
    let varies = limits.array_windows().any(|[a, b]| a != b);
    if varies && method.outside().is_some_and(|solver| solver.persistent && solver.uses("time_limit")) {
        return Err(value.error(
            "a persistent solver is started once, and must take this limit from its input and not from its command",
        ));
    }
    Ok(text)
}

fn built_in(block: Value, name: Value, room: usize) -> Result<Vec<Solver>> {
    let text = name.text()?;
    let defaults = Settings::named(text).map_err(|error| name.error(error))?;
    block.forbid_keys(&OUTSIDE_KEYS, "is for outside solvers, which have a `command`")?;
    let unused = Parameter::ALL.into_iter().filter(|&parameter| !defaults.takes(parameter)).map(Parameter::name);
    block.forbid_keys(&Vec::from_iter(unused), &format!("does not apply to `{text}`"))?;

    let mut grid = Combinations { all: vec![defaults], room };
    grid.cross(block.get("grid"), |settings, value| value.choice().map(|grid| settings.grid = grid))?;
    grid.cross(block.get("subroutine"), |settings, value| value.choice().map(|choice| settings.subroutine = choice))?;
    grid.cross(block.get("gap"), |settings, value| value.number(Options::GAPS).map(|gap| settings.gap = gap))?;
    grid.cross(block.get("assume_duration"), |settings, value| {
        value.choice().map(|choice| settings.assume_duration = Some(choice))
    })?;
    grid.cross(block.get("epsilon"), |settings, value| {
        value.number(Options::EPSILONS).map(|epsilon| settings.epsilon = Some(epsilon))
    })?;
    Ok(grid.all.into_iter().map(Solver::BuiltIn).collect())
}

fn outside(block: Value, name: Value, surroundings: &Surroundings, room: usize) -> Result<Vec<Solver>> {
    let words = |key: &str| {
        let words = block.optional(key, Value::members)?.into_iter().flatten();
        words.map(|word| Ok(word.text_or_number()?.to_owned())).collect::<Result<Vec<_>>>()
    };
    let command = block.require("command")?;
    let command = match command.text() {
        // One string is a line of words, unless it is the path of a program.
        Ok(line) if line.contains(' ') && !surroundings.base.join(line).is_file() => {
            split(line).map_err(|error| command.error(error))?
        }
        _ => words("command")?,
    };
    let first = OutsideSolver {
        name: name.text()?.to_owned(),
        command,
        outputs: words("outputs")?,
        seeds: block.optional("seeds", |value| Ok(value.whole(1..=MAX_SEEDS)? as u32))?,
        grace: block.optional("grace", |value| value.number(GRACES))?.unwrap_or(surroundings.grace),
        early_sigterm: block.optional("early_sigterm", Value::flag)?,
        persistent: block.optional("persistent", Value::flag)?.unwrap_or(false),
        duration_steps: block.optional("duration_steps", Value::flag)?,
        keep_log: block.optional("keep_log", Value::flag)?.unwrap_or(false),
        ..OutsideSolver::default()
    };
    let unused = Parameter::ALL.into_iter().filter(|&parameter| parameter != Parameter::Epsilon).map(Parameter::name);
    block.forbid_keys(
        &Vec::from_iter(unused.chain(["assume_duration"])),
        &format!("does not apply to `{}`; put an outside solver's settings under `params`", first.name),
    )?;

    let mut grid = Combinations { all: vec![first], room };
    for (key, axis) in block.optional("params", Value::entries)?.into_iter().flatten() {
        grid.cross(Some(axis), |solver, value| {
            value.json().map(|json| drop(solver.params.insert(key.to_owned(), json)))
        })?;
    }
    grid.cross(block.get("epsilon"), |solver, value| {
        value.number(Options::EPSILONS).map(|epsilon| solver.epsilon = Some(epsilon))
    })?;
    grid.all
        .into_iter()
        .map(|solver| solver.checked().map(Solver::Outside).map_err(|error| name.error(error)))
        .collect()
}

fn split(line: &str) -> Result<Vec<String>> {
    let words =
        shlex::split(line).filter(|words| !words.is_empty()).context("`command` is empty or has an open quote")?;
    let is_operator = |word: &&String| {
        ["|", "||", "&&", ";", "<"].contains(&word.as_str()) || word.trim_start_matches('2').starts_with('>')
    };
    if let Some(operator) = words.iter().find(is_operator) {
        bail!("no shell runs this command, so `{operator}` would be an argument; write [\"sh\", \"-c\", \"...\"]");
    }
    Ok(words)
}

/// The combinations of the axes so far, of which there may be `room`.
struct Combinations<T> {
    all: Vec<T>,
    room: usize,
}

impl<T: Clone> Combinations<T> {
    fn cross(&mut self, axis: Option<Value>, set: impl Fn(&mut T, Value) -> Result<()>) -> Result<()> {
        let Some(values) = axis.map(Value::members).transpose()? else { return Ok(()) };
        if self.all.len() * values.len() > self.room {
            return Err(values[0]
                .error(format!("with this list there are more than the limit of {MAX_METHODS} algorithm settings")));
        }
        let pairs = self.all.iter().flat_map(|earlier| values.iter().map(move |&value| (earlier.clone(), value)));
        self.all = pairs.map(|(mut one, value)| set(&mut one, value).map(|()| one)).collect::<Result<_>>()?;
        Ok(())
    }
}
