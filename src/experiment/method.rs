//! An algorithm with all its settings: one column of an experiment's grid.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use serde::{Deserialize, Serialize};

use super::Limits;
use super::key::Key;
use crate::model::{Amount, Cost, DurationFn, Formula, Instance, Interpolation, check};
use crate::solve::{Algorithm, Grid, Options, Solution, Status, solve};
use crate::suggest;

/// A constant that an algorithm is given in place of f, to measure what ignoring the load costs.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Assumption {
    /// f(0)
    Shortest,
    /// f(S)
    Longest,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum GridName {
    /// Geometric steps in f, as in the paper
    #[default]
    Paper,
    /// Geometric steps in S + f: fewer intervals, the same guarantee
    Coarse,
}

/// The name of a choice, as users write it.
pub(crate) fn name_of(choice: &impl clap::ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Method {
    /// The name in results: one curve in a plot, whatever the ε.
    pub(crate) label: String,
    pub(crate) name: String,
    /// Empty for the built-in algorithms.
    pub(crate) command: Vec<String>,
    /// Files that the command names and writes, so that a change in them makes no run stale.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) outputs: Vec<String>,
    pub(crate) epsilon: Option<f64>,
    pub(crate) grid: GridName,
    pub(crate) gap: f64,
    pub(crate) assume_duration: Option<Assumption>,
    pub(crate) params: BTreeMap<String, serde_json::Value>,
    /// The bound on the ratio that every finished run is held to.
    pub(crate) guarantee: Option<f64>,
    pub(crate) max_n: Option<usize>,
}

pub(crate) fn algorithm_named(name: &str) -> Result<Algorithm, String> {
    suggest::pick("algorithm", name, Algorithm::ALL, Algorithm::name)
}

pub(crate) fn takes_epsilon(algorithm: Algorithm) -> bool {
    matches!(algorithm, Algorithm::H1 | Algorithm::H2)
}

impl Method {
    /// The run that every instance gets, for its reference value.
    pub(crate) fn reference() -> Self {
        let name = Algorithm::Exact.name().to_owned();
        Self { label: name.clone(), name, guarantee: Some(1.0), ..Self::default() }
    }

    /// Checks the settings, and fills in the label and the guarantee: `stated` as a formula in `epsilon`, or our own.
    pub(crate) fn resolved(mut self, stated: Option<&str>) -> Result<Self> {
        if let Some(algorithm) = self.algorithm() {
            self.epsilon = takes_epsilon(algorithm).then(|| self.options().epsilon);
            self.options().validate()?;
            self.guarantee = algorithm.guarantee(&self.options()).filter(|_| self.assume_duration.is_none());
        } else {
            ensure!(!self.command.is_empty(), algorithm_named(&self.name).err().unwrap_or_default());
            ensure!(
                algorithm_named(&self.name).is_err(),
                "`{}` is a built-in algorithm; give the command a name of its own",
                self.name
            );
            ensure!(
                self.epsilon.is_some() || !self.command.concat().contains("{epsilon}"),
                "the command uses {{epsilon}}, but no epsilon is given"
            );
        }
        if let Some(text) = stated {
            let bound = Formula::parse(text, "epsilon")?.at(self.epsilon.unwrap_or(f64::NAN));
            let valid = Some(bound).filter(|bound| (1.0..f64::INFINITY).contains(bound));
            self.guarantee =
                Some(valid.ok_or_else(|| anyhow!("the guarantee `{text}` must come to a ratio of at least 1"))?);
        }
        self.label = self.settings().fold(self.label.clone(), |label, setting| format!("{label}-{setting}"));
        Ok(self)
    }

    /// The settings other than ε that differ from the defaults.
    fn settings(&self) -> impl Iterator<Item = String> {
        let grid = (self.grid != GridName::Paper).then(|| name_of(&self.grid));
        let gap = (self.gap > 0.0).then(|| format!("gap={}", self.gap));
        let assumption = self.assume_duration.map(|assumption| format!("assume-{}", name_of(&assumption)));
        let params = self.params.iter().map(|(name, value)| format!("{name}={}", plain(value)));
        [grid, gap, assumption].into_iter().flatten().chain(params)
    }

    /// The label with its ε.
    pub(crate) fn title(&self) -> String {
        self.epsilon.map_or(self.label.clone(), |epsilon| format!("{} ε={epsilon}", self.label))
    }

    pub(crate) fn algorithm(&self) -> Option<Algorithm> {
        Algorithm::ALL.iter().copied().find(|algorithm| self.command.is_empty() && algorithm.name() == self.name)
    }

    pub(crate) fn backend(&self) -> Option<&'static str> {
        self.algorithm()?.backend()
    }

    pub(crate) fn options(&self) -> Options {
        let grid = if self.grid == GridName::Coarse { Grid::Coarse } else { Grid::Paper };
        let defaults = Options::default();
        Options { epsilon: self.epsilon.unwrap_or(defaults.epsilon), grid, gap: self.gap, parallel: false, ..defaults }
    }

    /// The options for a run on `n` jobs. The states get only part of the memory, so that an algorithm can stop by
    /// itself before it is killed.
    pub(crate) fn options_within(&self, limits: Limits, n: usize) -> Options {
        let memory_limit = (limits.bytes() as usize).saturating_sub(64 * n + (16 << 20)) / 4 * 3;
        Options { time_limit: Some(Duration::from_secs_f64(limits.seconds)), memory_limit, ..self.options() }
    }

    /// Runs a built-in algorithm. Whatever duration it plans with, the solution is that of the real instance.
    pub(crate) fn solve(&self, instance: &Instance, options: &Options) -> Result<Solution> {
        let algorithm = algorithm_named(&self.name).map_err(anyhow::Error::msg)?;
        let Some(assumption) = self.assume_duration else { return Ok(solve(instance, algorithm, options)?) };
        let load = if assumption == Assumption::Longest { instance.start() } else { Amount::ZERO };
        let constant = DurationFn::table(vec![(Amount::ZERO, instance.duration().at(load)?)], Interpolation::Step)?;
        let planned = solve(&Instance::new(instance.jobs().to_vec(), instance.start(), constant)?, algorithm, options)?;
        Ok(Solution {
            status: if planned.status == Status::Optimal { Status::Feasible } else { planned.status },
            timeline: planned.schedule.as_ref().map(|schedule| check(instance, schedule)).transpose()?,
            // A bound for the shortest duration holds for the real one too, but a bound for the longest does not.
            lower_bound: if assumption == Assumption::Shortest { planned.lower_bound } else { Cost::default() },
            ..planned
        })
    }

    pub(crate) fn applies_to(&self, n: usize) -> bool {
        self.max_n.is_none_or(|max_n| n <= max_n)
    }

    pub(crate) fn key(&self) -> Key {
        let epsilon = self.epsilon.map(|epsilon| epsilon.to_string());
        let parts: Vec<String> =
            [self.name.clone()].into_iter().chain(self.command.clone()).chain(epsilon).chain(self.settings()).collect();
        Key::of(parts.join("\0"))
    }

    pub(crate) fn arguments(&self, time_limit: f64) -> Vec<String> {
        self.command.iter().map(|word| self.filled_in(word, time_limit)).collect()
    }

    /// `word` with `{epsilon}`, `{time_limit}` and the parameters filled in.
    pub(crate) fn filled_in(&self, word: &str, time_limit: f64) -> String {
        let fixed = [("epsilon", self.epsilon), ("time_limit", Some(time_limit))]
            .map(|(name, value)| Some((name, value?.to_string())));
        let params = self.params.iter().map(|(name, value)| (name.as_str(), plain(value)));
        let values = fixed.into_iter().flatten().chain(params);
        values.fold(word.to_owned(), |word, (name, value)| word.replace(&format!("{{{name}}}"), &value))
    }
}

fn plain(value: &serde_json::Value) -> String {
    match value {
        serde_json::Value::String(text) => text.clone(),
        serde_json::Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or_default().to_string(),
        other => other.to_string(),
    }
}
