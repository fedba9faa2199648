//! What families and shapes have in common: a name, and numeric parameters with defaults.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::keys::FamilyOrShape;

/// A family or a shape.
pub struct Entry<Make: 'static> {
    pub name: &'static str,
    pub about: &'static str,
    pub parameters: &'static [EntryParameter],
    pub make: Make,
}

pub struct EntryParameter {
    pub name: &'static str,
    /// An end of a range has no default. It is a whole number, and is among the chosen values only if it is given.
    pub default: Option<f64>,
    pub range: RangeInclusive<f64>,
}

pub(super) const fn parameter(name: &'static str, default: f64, range: RangeInclusive<f64>) -> EntryParameter {
    EntryParameter { name, default: Some(default), range }
}

pub(super) const fn end_of_range(name: &'static str) -> EntryParameter {
    EntryParameter { name, default: None, range: 1.0..=1e12 }
}

/// The values of an entry's parameters as an array, so that a pattern can give each value its name.
pub(super) fn unpack<const N: usize>(values: &[f64]) -> [f64; N] {
    values.try_into().expect("the pattern has one name for each parameter of the entry")
}

/// An entry's name, with a value for each of its parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ChosenEntry {
    pub name: String,
    pub values: BTreeMap<String, f64>,
}

impl<Make> Entry<Make> {
    pub fn with_defaults(&self) -> ChosenEntry {
        let values =
            self.parameters.iter().filter_map(|parameter| Some((parameter.name.to_owned(), parameter.default?)));
        ChosenEntry { name: self.name.to_owned(), values: values.collect() }
    }
}

impl ChosenEntry {
    /// The chosen entry, and the values of those of its parameters that have defaults, in their order.
    pub fn look_up<Make>(&self, entries: &'static [Entry<Make>]) -> Result<(&'static Make, Vec<f64>)> {
        let entry = entries
            .iter()
            .find(|entry| entry.name == self.name)
            .with_context(|| format!("unknown name `{}`", self.name))?;
        let value = |parameter: &EntryParameter| {
            parameter.default.map(|default| self.values.get(parameter.name).copied().unwrap_or(default))
        };
        Ok((&entry.make, entry.parameters.iter().filter_map(value).collect()))
    }

    fn parameters<Make>(&self, entries: &[Entry<Make>]) -> &'static [EntryParameter] {
        match entries.iter().find(|entry| entry.name == self.name) {
            Some(entry) => entry.parameters,
            None => &[],
        }
    }

    pub(crate) fn for_keys<Make>(&self, entries: &[Entry<Make>]) -> FamilyOrShape<'_> {
        let defaults = self.parameters(entries).iter().map(|parameter| (parameter.name, parameter.default));
        FamilyOrShape { name: &self.name, values: &self.values, defaults: defaults.collect() }
    }

    /// For display: the name, with the values that are not the defaults.
    pub fn label<Make>(&self, entries: &[Entry<Make>]) -> String {
        let mut changed = Vec::new();
        for parameter in self.parameters(entries) {
            if let Some(&value) = self.values.get(parameter.name)
                && Some(value) != parameter.default
            {
                changed.push(format!("{}={value}", parameter.name));
            }
        }
        if changed.is_empty() { self.name.clone() } else { format!("{}({})", self.name, changed.join(",")) }
    }
}
