//! The `[[algorithms]]` blocks.

use std::collections::HashSet;

use anyhow::Result;

use super::value::Value;
use crate::experiment::spec::method::{Method, OutsideSolver, Solver};
use crate::model::MAX_JOBS;
use crate::solve::{Options, Parameter, Settings};

const MAX_METHODS: usize = 1000;
const OUTSIDE_KEYS: [&str; 3] = ["outputs", "params", "guarantee"];

pub(super) fn read_all(blocks: Value) -> Result<Vec<Method>> {
    let (mut methods, mut keys) = (Vec::<Method>::new(), HashSet::new());
    for block in blocks.members()? {
        let (name, earlier) = (block.get("name").unwrap_or(block), methods.len());
        for method in read(block, MAX_METHODS - earlier)? {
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
fn read(block: Value, room: usize) -> Result<Vec<Method>> {
    let parameters = Parameter::ALL.map(Parameter::name);
    let known = [&["name", "label"][..], &parameters, &["assume_duration", "max_n", "command"], &OUTSIDE_KEYS];
    block.allow_keys(&known.concat())?;
    let (name, label) = (block.require("name")?, block.optional("label", Value::text)?);
    let max_n = block.optional("max_n", |value| Ok(value.whole(0..=MAX_JOBS as u64)? as usize))?;
    let solvers =
        if block.get("command").is_some() { outside(block, name, room) } else { built_in(block, name, room) }?;
    if solvers.len() > room {
        return Err(name.error(format!("there are more than the limit of {MAX_METHODS} algorithm settings")));
    }
    let (guarantee, place) =
        (block.optional("guarantee", Value::text_or_number)?, block.get("guarantee").unwrap_or(name));
    let method = |solver| Method { max_n, ..Method::new(solver, label) }.held_to(guarantee);
    solvers.into_iter().map(|solver| method(solver).map_err(|error| place.error(error))).collect()
}

fn built_in(block: Value, name: Value, room: usize) -> Result<Vec<Solver>> {
    let text = name.text()?;
    let defaults = Settings::named(text).map_err(|error| name.error(error))?;
    block.forbid_keys(&OUTSIDE_KEYS, "is for outside solvers, which have a `command`")?;
    let unused = Parameter::ALL.into_iter().filter(|&parameter| !defaults.takes(parameter)).map(Parameter::name);
    block.forbid_keys(&Vec::from_iter(unused), &format!("does not apply to `{text}`"))?;

    let mut grid = Combinations { all: vec![defaults], room };
    grid.cross(block.get("grid"), |settings, value| value.choice().map(|grid| settings.grid = grid))?;
    grid.cross(block.get("gap"), |settings, value| value.number(Options::GAPS).map(|gap| settings.gap = gap))?;
    grid.cross(block.get("assume_duration"), |settings, value| {
        value.choice().map(|choice| settings.assume_duration = Some(choice))
    })?;
    grid.cross(block.get("epsilon"), |settings, value| {
        value.number(Options::EPSILONS).map(|epsilon| settings.epsilon = Some(epsilon))
    })?;
    Ok(grid.all.into_iter().map(Solver::BuiltIn).collect())
}

fn outside(block: Value, name: Value, room: usize) -> Result<Vec<Solver>> {
    let words = |key: &str| {
        let words = block.optional(key, Value::members)?.into_iter().flatten();
        words.map(|word| Ok(word.text_or_number()?.to_owned())).collect::<Result<Vec<_>>>()
    };
    let (command, outputs) = (words("command")?, words("outputs")?);
    let first = OutsideSolver { name: name.text()?.to_owned(), command, outputs, ..OutsideSolver::default() };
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
