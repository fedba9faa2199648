//! A user's own solver: its command, and what is filled into it.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, ensure};
use serde_json::Value;

use crate::solve::Settings;

#[derive(Clone, Default)]
pub(crate) struct OutsideSolver {
    pub(crate) name: String,
    /// At least one word, with placeholders.
    pub(crate) command: Vec<String>,
    /// Files that the command names and writes, so that a change in them makes no run stale.
    pub(crate) outputs: Vec<String>,
    pub(crate) epsilon: Option<f64>,
    pub(crate) params: BTreeMap<String, Value>,
}

impl OutsideSolver {
    pub(crate) fn checked(self) -> Result<Self> {
        ensure!(
            Settings::named(&self.name).is_err(),
            "`{}` is a built-in algorithm; give the command a name of its own",
            self.name
        );
        ensure!(
            self.epsilon.is_some() || !self.command.concat().contains("{epsilon}"),
            "the command uses {{epsilon}}, but no epsilon is given"
        );
        Ok(self)
    }

    pub(super) fn label(&self, stem: &str) -> String {
        self.params_as_text().fold(stem.to_owned(), |label, (name, value)| format!("{label}-{name}={value}"))
    }

    pub(crate) fn params_as_text(&self) -> impl Iterator<Item = (&str, String)> {
        let as_text = |value: &Value| match value {
            Value::String(text) => text.clone(),
            Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or_default().to_string(),
            other => other.to_string(),
        };
        self.params.iter().map(move |(name, value)| (name.as_str(), as_text(value)))
    }

    pub(crate) fn arguments(&self, time_limit: f64) -> Vec<String> {
        self.command.iter().map(|word| self.filled_in(word, time_limit)).collect()
    }

    /// Whether the file `name` is among its outputs.
    pub(crate) fn writes(&self, name: &str, time_limit: f64) -> bool {
        let from_folder = |name: &str| Path::new(".").join(name);
        self.outputs.iter().any(|output| from_folder(&self.filled_in(output, time_limit)) == from_folder(name))
    }

    /// `word` with `{epsilon}`, `{time_limit}` and the parameters filled in.
    fn filled_in(&self, word: &str, time_limit: f64) -> String {
        let fixed = [("epsilon", self.epsilon), ("time_limit", Some(time_limit))]
            .map(|(name, value)| Some((name, value?.to_string())));
        let values = fixed.into_iter().flatten().chain(self.params_as_text());
        values.fold(word.to_owned(), |word, (name, value)| word.replace(&format!("{{{name}}}"), &value))
    }
}
