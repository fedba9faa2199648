//! A user's own solver: its command, and what is filled into it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf, is_separator};

use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::settings::BuiltInSolver;
use crate::suggest;

#[derive(Clone, Default)]
pub(crate) struct OutsideSolver {
    pub(crate) name: String,
    /// At least one word, with placeholders.
    pub(crate) command: Vec<String>,
    /// Files that the command names and writes, so that a change in them makes no run stale.
    pub(crate) outputs: Vec<String>,
    pub(crate) epsilon: Option<f64>,
    pub(crate) params: BTreeMap<String, Value>,
    /// If given, it runs on each instance with the seeds from 1 to this.
    pub(crate) seeds: Option<u32>,
    /// The seconds after the time limit in which an answer still counts.
    pub(crate) grace: f64,
    /// Whether a solver with a handler for SIGTERM gets that signal within its grace. `None` if the config is silent.
    pub(crate) early_sigterm: Option<bool>,
    /// Whether one process serves many runs.
    pub(crate) persistent: bool,
    /// Whether the input has f as a table of steps. `None` if the config is silent.
    pub(crate) duration_steps: Option<bool>,
    pub(crate) keep_log: bool,
    pub(crate) input: InputFormat,
}

/// The form in which a solver gets its instance.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub(crate) enum InputFormat {
    #[default]
    Json,
    Text,
}

impl OutsideSolver {
    pub(crate) fn checked(self) -> Result<Self> {
        ensure!(
            BuiltInSolver::named(&self.name).is_err(),
            "`{}` is a built-in algorithm; give the command a name of its own",
            self.name
        );
        ensure!(
            self.epsilon.is_some() || !self.uses("epsilon"),
            "the command uses {{epsilon}}, but no epsilon is given"
        );
        ensure!(
            self.input == InputFormat::Json || self.duration_steps != Some(false),
            "plain text gives the duration only as steps, so `duration_steps` cannot be false"
        );
        if self.seeds.is_some() {
            ensure!(!self.params.contains_key("seed"), "`seeds` gives each run its seed; take `seed` out of `params`");
            ensure!(
                !(self.persistent && self.uses("seed")),
                "a persistent solver is started once, and must take the `seed` from its input and not from its command"
            );
        }
        Ok(self)
    }

    pub(crate) fn params_as_text(&self) -> impl Iterator<Item = (&str, String)> {
        let as_text = |value: &Value| match value {
            Value::String(text) => text.clone(),
            Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or_default().to_string(),
            other => other.to_string(),
        };
        self.params.iter().map(move |(name, value)| (name.as_str(), as_text(value)))
    }

    pub(crate) fn wants_duration_steps(&self) -> bool {
        self.duration_steps.unwrap_or(!self.persistent)
    }

    pub(crate) fn uses(&self, placeholder: &str) -> bool {
        self.command.iter().any(|word| word.contains(&format!("{{{placeholder}}}")))
    }

    /// Refuses a name in braces that nothing is filled in for, since the solver would run with another setting.
    pub(crate) fn check_placeholders(&self) -> Result<()> {
        let known = Vec::from_iter(self.values(0.0, self.seeds).map(|(name, _)| name));
        let is_name = |text: &&str| {
            text.starts_with(char::is_alphabetic) && text.chars().all(|c| c.is_alphanumeric() || "_-".contains(c))
        };
        // `${name}` is a variable of the shell, and not a placeholder.
        let words = Vec::from_iter(self.command.iter().map(|word| word.replace("${", "")));
        let names =
            words.iter().flat_map(|word| word.split('{').skip(1)).filter_map(|rest| Some(rest.split_once('}')?.0));
        let Some(name) = names.filter(is_name).find(|name| !known.contains(name)) else { return Ok(()) };
        let advice = match suggest::nearest(name, known.iter().copied()) {
            _ if name == "seed" => "give `seeds`".to_owned(),
            _ if name == "epsilon" => "give `epsilon`".to_owned(),
            Some(meant) => format!("did you mean {{{meant}}}?"),
            None => format!("give it under `params`, or write {{ {name} }} with spaces to pass the braces on"),
        };
        bail!("{{{name}}} is not a placeholder here; {advice}")
    }

    pub(crate) fn arguments(&self, time_limit: f64, seed: Option<u32>) -> Vec<String> {
        self.command.iter().map(|word| self.filled_in(word, time_limit, seed)).collect()
    }

    /// The program to start, when it runs in `folder`.
    pub(crate) fn program(word: &str, folder: &Path) -> PathBuf {
        if word.contains(is_separator) { folder.join(word) } else { word.into() }
    }

    pub(crate) fn first_seed(&self) -> Option<u32> {
        self.seeds.map(|_| 1)
    }

    /// Whether the file `name` is among the outputs of its first run.
    pub(crate) fn writes(&self, name: &str, time_limit: f64) -> bool {
        let from_folder = |name: &str| Path::new(".").join(name);
        let mut outputs = self.outputs.iter().map(|output| self.filled_in(output, time_limit, self.first_seed()));
        outputs.any(|output| from_folder(&output) == from_folder(name))
    }

    /// Each placeholder with its value.
    fn values(&self, time_limit: f64, seed: Option<u32>) -> impl Iterator<Item = (&str, String)> {
        let mut values = Vec::new();
        if let Some(epsilon) = self.epsilon {
            values.push(("epsilon", epsilon.to_string()));
        }
        values.push(("time_limit", time_limit.to_string()));
        if let Some(seed) = seed {
            values.push(("seed", seed.to_string()));
        }
        values.into_iter().chain(self.params_as_text())
    }

    fn filled_in(&self, word: &str, time_limit: f64, seed: Option<u32>) -> String {
        self.values(time_limit, seed)
            .fold(word.to_owned(), |word, (name, value)| word.replace(&format!("{{{name}}}"), &value))
    }
}
