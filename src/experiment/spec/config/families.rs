//! The families and the named shapes of an `[[instances]]` block.

use std::sync::Arc;

use anyhow::{Result, ensure};

use super::value::Value;
use crate::experiment::spec::block::Sources;
use crate::experiment::spec::plan::MAX_RUNS;
use crate::experiment::spec::recipe::Source;
use crate::generate::{ChosenEntry, Entry, EntryParameter, FAMILIES, Family, Ranges};
use crate::model::MAX_JOBS;
use crate::suggest;
use crate::warnings::Warnings;

const DEFAULT_P_MAX: u64 = 100;
const LARGEST_P_MAX: u64 = 1_000_000_000_000;
/// The most combinations of family, n and p_max in one block.
const MAX_SOURCES: usize = MAX_RUNS / 10;
/// The most combinations of the parameters of one family or shape.
const MAX_CHOICES: usize = 10_000;

/// The random sources and the adversarial ones.
pub(super) fn sources(block: Value, warnings: &mut Warnings) -> Result<(Sources, Sources)> {
    let (mut random, mut adversarial) = (Vec::new(), Vec::new());
    let p_maxes = block.axis("p_max", Some(DEFAULT_P_MAX), |value| value.whole(1..=LARGEST_P_MAX))?;
    let families = block.axis("family", None, |value| choices(value, Some(block), "family", FAMILIES))?.concat();
    check_ranges(block, &families, warnings)?;
    for family in families {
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

/// A range that the whole block gives must apply to at least one of its families.
fn check_ranges(block: Value, families: &[ChosenEntry], warnings: &mut Warnings) -> Result<()> {
    for key in Ranges::KEYS {
        let Some(value) = block.get(key) else { continue };
        let used = FAMILIES.iter().filter(|entry| families.iter().any(|family| family.name == entry.name));
        let (taking, others): (Vec<_>, Vec<_>) =
            used.partition(|entry| entry.parameters.iter().any(|parameter| parameter.name == key));
        if !others.is_empty() {
            let names = Vec::from_iter(others.iter().map(|entry| entry.name)).join(", ");
            let message = value.error(format!("`{key}` does not apply to {names}; `wldmt list families` tells why"));
            ensure!(!taking.is_empty(), message);
            warnings.push(message.to_string());
        }
    }
    Ok(())
}

/// Every combination of the parameters in `value`, which is a name or a table with `name` and parameters. The keys of
/// `block` give the ranges that `value` does not give.
pub(super) fn choices<Make>(
    value: Value,
    block: Option<Value>,
    what: &str,
    entries: &[Entry<Make>],
) -> Result<Vec<ChosenEntry>> {
    let name = if value.is_table() { value.require("name")? } else { value };
    let wanted = name.text()?;
    let entry = entries.iter().find(|entry| entry.name == wanted);
    let entry =
        entry.ok_or_else(|| name.error(suggest::unknown(what, wanted, entries.iter().map(|entry| entry.name))))?;
    if value.is_table() {
        value.allow_keys(&Vec::from_iter(entry.parameters.iter().map(|parameter| parameter.name).chain(["name"])))?;
    }

    let mut choices = vec![entry.with_defaults()];
    for parameter in entry.parameters {
        let Some(axis) = value.get(parameter.name).or_else(|| block?.get(parameter.name)) else { continue };
        let numbers: Vec<f64> = axis.members()?.into_iter().map(|one| number(one, parameter)).collect::<Result<_>>()?;
        ensure!(
            choices.len() * numbers.len() <= MAX_CHOICES,
            axis.error(format!("with this list, the {what} exceeds the limit of {MAX_CHOICES} combinations"))
        );
        let with_each_number = |choice| numbers.iter().map(move |&number| with(choice, parameter.name, number));
        choices = choices.iter().flat_map(with_each_number).collect();
    }
    Ok(choices)
}

fn number(value: Value, parameter: &EntryParameter) -> Result<f64> {
    let range = parameter.range.clone();
    match parameter.default {
        Some(_) => value.number(range),
        None => Ok(value.whole(*range.start() as u64..=*range.end() as u64)? as f64),
    }
}

fn with(choice: &ChosenEntry, name: &str, number: f64) -> ChosenEntry {
    let mut choice = choice.clone();
    // The values decide which jobs are drawn, so writing out `p_min = 1` must not add one.
    if !Ranges::is_usual(name, number) {
        choice.values.insert(name.to_owned(), number);
    }
    choice
}
