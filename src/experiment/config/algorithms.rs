//! The `[[algorithms]]` blocks.

use std::collections::HashSet;

use anyhow::Result;

use super::value::Value;
use crate::experiment::method::{Method, algorithm_named, takes_epsilon};
use crate::model::MAX_JOBS;
use crate::solve::Algorithm;

const MAX_METHODS: usize = 1000;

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
    block.allow_keys(&[
        "name",
        "label",
        "epsilon",
        "grid",
        "gap",
        "assume_duration",
        "max_n",
        "command",
        "outputs",
        "params",
        "guarantee",
    ])?;
    let name = block.require("name")?;
    let words = |key: &str| {
        let words = block.optional(key, Value::members)?.into_iter().flatten();
        words.map(|word| Ok(word.text_or_number()?.to_owned())).collect::<Result<Vec<_>>>()
    };
    let first = Method {
        label: block.get("label").unwrap_or(name).text()?.to_owned(),
        name: name.text()?.to_owned(),
        command: words("command")?,
        outputs: words("outputs")?,
        max_n: block.optional("max_n", |value| Ok(value.whole(0..=MAX_JOBS as u64)? as usize))?,
        ..Method::default()
    };
    let reason = format!("does not apply to `{}`", first.name);
    if first.command.is_empty() {
        let algorithm = algorithm_named(&first.name).map_err(|error| name.error(error))?;
        block.forbid_keys(&["outputs", "params", "guarantee"], "is for outside solvers, which have a `command`")?;
        block.forbid_keys(if takes_epsilon(algorithm) { &[] } else { &["epsilon", "grid"] }, &reason)?;
        block.forbid_keys(if algorithm == Algorithm::Exact { &[] } else { &["gap"] }, &reason)?;
    } else {
        block.forbid_keys(
            &["grid", "gap", "assume_duration"],
            &format!("{reason}; put an outside solver's settings under `params`"),
        )?;
    }

    let mut methods = vec![first];
    let mut cross = |axis: Option<Value>, set: &dyn Fn(&mut Method, Value) -> Result<()>| {
        let Some(values) = axis.map(Value::members).transpose()? else { return Ok(()) };
        if methods.len() * values.len() > room {
            return Err(values[0]
                .error(format!("with this list there are more than the limit of {MAX_METHODS} algorithm settings")));
        }
        let pairs = methods.iter().flat_map(|method| values.iter().map(move |&value| (method.clone(), value)));
        methods = pairs.map(|(mut method, value)| set(&mut method, value).map(|()| method)).collect::<Result<_>>()?;
        Ok(())
    };
    cross(block.get("grid"), &|method, value| value.choice().map(|grid| method.grid = grid))?;
    cross(block.get("gap"), &|method, value| value.number(0.0..=1e3).map(|gap| method.gap = gap))?;
    cross(block.get("assume_duration"), &|method, value| {
        value.choice().map(|choice| method.assume_duration = Some(choice))
    })?;
    for (key, axis) in block.optional("params", Value::entries)?.into_iter().flatten() {
        cross(Some(axis), &|method, value| value.json().map(|json| drop(method.params.insert(key.to_owned(), json))))?;
    }
    cross(block.get("epsilon"), &|method, value| {
        value.number(1e-6..=1e3).map(|epsilon| method.epsilon = Some(epsilon))
    })?;
    if methods.len() > room {
        return Err(name.error(format!("there are more than the limit of {MAX_METHODS} algorithm settings")));
    }
    let (guarantee, place) =
        (block.optional("guarantee", Value::text_or_number)?, block.get("guarantee").unwrap_or(name));
    methods.into_iter().map(|method| method.resolved(guarantee).map_err(|error| place.error(error))).collect()
}
