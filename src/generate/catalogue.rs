//! Named things with numeric parameters, as families and shapes both are.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::keys::Chosen;

/// A family or a shape.
pub struct Entry<Make: 'static> {
    pub name: &'static str,
    pub about: &'static str,
    pub parameters: &'static [Parameter],
    pub make: Make,
}

pub struct Parameter {
    pub name: &'static str,
    pub default: f64,
    pub range: RangeInclusive<f64>,
}

pub(super) const fn parameter(name: &'static str, default: f64, range: RangeInclusive<f64>) -> Parameter {
    Parameter { name, default, range }
}

/// An entry's name, with a value for each of its parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    pub name: String,
    pub values: BTreeMap<String, f64>,
}

impl<Make> Entry<Make> {
    pub fn with_defaults(&self) -> Choice {
        let values = self.parameters.iter().map(|parameter| (parameter.name.to_owned(), parameter.default));
        Choice { name: self.name.to_owned(), values: values.collect() }
    }
}

impl Choice {
    /// The chosen entry, and the values in the order of its parameters.
    pub fn look_up<Make>(&self, entries: &'static [Entry<Make>]) -> Result<(&'static Make, Vec<f64>)> {
        let entry = entries
            .iter()
            .find(|entry| entry.name == self.name)
            .with_context(|| format!("unknown name `{}`", self.name))?;
        let value = |parameter: &Parameter| self.values.get(parameter.name).copied().unwrap_or(parameter.default);
        Ok((&entry.make, entry.parameters.iter().map(value).collect()))
    }

    pub(crate) fn for_keys<Make>(&self, entries: &[Entry<Make>]) -> Chosen<'_> {
        let parameters = entries.iter().filter(|entry| entry.name == self.name).flat_map(|entry| entry.parameters);
        Chosen { name: &self.name, values: &self.values, defaults: parameters.map(|p| (p.name, p.default)).collect() }
    }

    /// For display: the name, with the values that are not the defaults.
    pub fn label<Make>(&self, entries: &[Entry<Make>]) -> String {
        let parameters = entries.iter().filter(|entry| entry.name == self.name).flat_map(|entry| entry.parameters);
        let changed = parameters.filter_map(|p| {
            self.values.get(p.name).filter(|&&value| value != p.default).map(|value| format!("{}={value}", p.name))
        });
        match changed.collect::<Vec<_>>().join(",") {
            changed if changed.is_empty() => self.name.clone(),
            changed => format!("{}({changed})", self.name),
        }
    }
}
