//! A built-in algorithm with its settings, as the command line and configs choose them.

use std::ops::RangeInclusive;
use std::time::Duration;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::algorithm::{Algorithm, Parameter};
use super::limits::Limits;
use super::options::{Grid, Options, Subroutine};
use super::solution::{Solution, Status};
use super::solve;
use crate::model::{Amount, Cost, DurationFn, Instance, Interpolation, check};
use crate::suggest::{self, name_of, within};

/// A constant that an algorithm is given in place of f, to measure what ignoring the load costs.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Assumption {
    /// f with no load
    Shortest,
    /// f with the greatest load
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

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SubroutineName {
    /// Our own, and the faster
    #[default]
    Dominance,
    /// A reconstruction of the one that the paper cites, not checked against its text
    PrimalDual,
}

impl Parameter {
    pub(crate) const ALL: [Self; 4] = [Self::Epsilon, Self::Grid, Self::Subroutine, Self::Gap];

    /// Its key in a config, and its flag.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Epsilon => "epsilon",
            Self::Grid => "grid",
            Self::Subroutine => "subroutine",
            Self::Gap => "gap",
        }
    }

    /// Its default, and what else it may be.
    pub(crate) fn values(self) -> String {
        let number =
            |default: f64, range: RangeInclusive<f64>| format!("{default} ({} to {})", range.start(), range.end());
        match self {
            Self::Epsilon => number(Options::default().epsilon, Options::EPSILONS),
            Self::Grid => "paper (or coarse)".to_owned(),
            Self::Subroutine => "dominance (or primal-dual)".to_owned(),
            Self::Gap => number(Options::default().gap, Options::GAPS),
        }
    }
}

/// The settings that a user has given for one solve, whether or not its algorithm takes them.
#[derive(Clone, Copy, clap::Args)]
pub(crate) struct Choices {
    /// The accuracy of h1 and h2 [default: 0.1]
    #[arg(long, value_parser = within(Options::EPSILONS), allow_negative_numbers = true)]
    pub(crate) epsilon: Option<f64>,
    /// The intervals of h1 and h2 [default: paper]
    #[arg(long)]
    pub(crate) grid: Option<GridName>,
    /// How h2 solves each interval [default: dominance]
    #[arg(long)]
    pub(crate) subroutine: Option<SubroutineName>,
    /// Stop exact once its cost is certified within 1 + GAP of the optimum
    #[arg(long, value_parser = within(Options::GAPS), allow_negative_numbers = true)]
    pub(crate) gap: Option<f64>,
}

impl Choices {
    pub(crate) fn given(self) -> impl Iterator<Item = Parameter> {
        let are_given = [self.epsilon.is_some(), self.grid.is_some(), self.subroutine.is_some(), self.gap.is_some()];
        Parameter::ALL.into_iter().zip(are_given).filter_map(|(parameter, is_given)| is_given.then_some(parameter))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Settings {
    pub(crate) algorithm: Algorithm,
    /// Present if the algorithm takes one.
    pub(crate) epsilon: Option<f64>,
    pub(crate) grid: GridName,
    pub(crate) subroutine: SubroutineName,
    pub(crate) gap: f64,
    pub(crate) assume_duration: Option<Assumption>,
}

impl Settings {
    /// The defaults of `algorithm`.
    pub(crate) fn of(algorithm: Algorithm) -> Self {
        let Options { epsilon, gap, .. } = Options::default();
        let epsilon = algorithm.descriptor().parameters.contains(&Parameter::Epsilon).then_some(epsilon);
        Self {
            algorithm,
            epsilon,
            grid: GridName::default(),
            subroutine: SubroutineName::default(),
            gap,
            assume_duration: None,
        }
    }

    pub(crate) fn named(name: &str) -> Result<Self> {
        suggest::pick("algorithm", name, Algorithm::ALL, Algorithm::name).map(Self::of).map_err(anyhow::Error::msg)
    }

    /// With those of `choices` that its algorithm takes.
    pub(crate) fn with(self, choices: Choices) -> Self {
        Self {
            epsilon: self.epsilon.map(|default| choices.epsilon.unwrap_or(default)),
            grid: choices.grid.filter(|_| self.takes(Parameter::Grid)).unwrap_or(self.grid),
            subroutine: choices.subroutine.filter(|_| self.takes(Parameter::Subroutine)).unwrap_or(self.subroutine),
            gap: choices.gap.filter(|_| self.takes(Parameter::Gap)).unwrap_or(self.gap),
            ..self
        }
    }

    pub(crate) fn takes(&self, parameter: Parameter) -> bool {
        self.algorithm.descriptor().parameters.contains(&parameter)
    }

    /// Its settings other than ε.
    pub(crate) fn listed(&self) -> Vec<Setting> {
        let setting = |name: &str, value: String, in_label: Option<String>| Setting {
            name: name.to_owned(),
            value,
            in_label: in_label.unwrap_or_default(),
        };
        let choice = |name: &str, value: String, is_default: bool| {
            setting(name, value.clone(), (!is_default).then(|| format!("-{value}")))
        };
        let own = [
            (Parameter::Grid, choice("grid", name_of(&self.grid), self.grid == GridName::default())),
            (
                Parameter::Subroutine,
                choice("subroutine", name_of(&self.subroutine), self.subroutine == SubroutineName::default()),
            ),
            (
                Parameter::Gap,
                setting("gap", self.gap.to_string(), (self.gap > 0.0).then(|| format!("-gap={}", self.gap))),
            ),
        ];
        let assumption = self.assume_duration.map(|assumption| {
            setting("assume_duration", name_of(&assumption), Some(format!("-assume-{}", name_of(&assumption))))
        });
        let taken = own.into_iter().filter(|(parameter, _)| self.takes(*parameter));
        taken.map(|(_, setting)| setting).chain(assumption).collect()
    }

    /// Its name, with the settings other than ε that are not the defaults.
    pub(crate) fn label(&self) -> String {
        labelled(self.algorithm.name(), &self.listed())
    }

    /// The same settings for `wldmt solve`.
    pub(crate) fn flags(&self) -> String {
        let epsilon = self.epsilon.map_or(String::new(), |epsilon| format!(" --epsilon {epsilon}"));
        let changed = self.listed().into_iter().filter(|setting| !setting.in_label.is_empty());
        let flags = changed.map(|Setting { name, value, .. }| format!(" --{} {value}", name.replace('_', "-")));
        format!("--algorithm {}{epsilon}{}", self.algorithm.name(), String::from_iter(flags))
    }

    pub(crate) fn guarantee(&self) -> Option<f64> {
        self.algorithm.guarantee(&self.options()).filter(|_| self.assume_duration.is_none())
    }

    pub(crate) fn options(&self) -> Options {
        let grid = if self.grid == GridName::Coarse { Grid::Coarse } else { Grid::Paper };
        let subroutine = match self.subroutine {
            SubroutineName::Dominance => Subroutine::Dominance,
            SubroutineName::PrimalDual => Subroutine::PrimalDual,
        };
        let defaults = Options::default();
        Options {
            epsilon: self.epsilon.unwrap_or(defaults.epsilon),
            grid,
            subroutine,
            gap: self.gap,
            parallel: false,
            ..defaults
        }
    }

    /// The options for a run on `n` jobs. The states get only part of the memory, so that an algorithm can stop by
    /// itself before it is killed.
    pub(crate) fn options_within(&self, limits: Limits, n: usize) -> Options {
        let memory_limit = (limits.bytes() as usize).saturating_sub(64 * n + (16 << 20)) / 4 * 3;
        Options { time_limit: Some(Duration::from_secs_f64(limits.seconds)), memory_limit, ..self.options() }
    }

    /// Whatever duration the algorithm plans with, the solution is that of the real instance.
    pub(crate) fn solve(&self, instance: &Instance, options: &Options) -> Result<Solution> {
        let Some(assumption) = self.assume_duration else { return Ok(solve(instance, self.algorithm, options)?) };
        let (start, latest_start) = (instance.start(), instance.latest_start());
        let [load, begin] =
            instance.arguments_after(if assumption == Assumption::Longest { latest_start } else { Amount::ZERO });
        let point = (Amount::ZERO, instance.duration().at_with_start(load, begin)?);
        let constant = DurationFn::table(vec![point], Interpolation::Step)?;
        let assumed = Instance::with_window(instance.jobs().to_vec(), start, latest_start, constant)?;
        let planned = solve(&assumed, self.algorithm, options)?;
        Ok(Solution {
            status: if planned.status == Status::Optimal { Status::Feasible } else { planned.status },
            timeline: planned.schedule.as_ref().map(|schedule| check(instance, schedule)).transpose()?,
            // A bound for the shortest duration holds for the real one too, but a bound for the longest does not.
            lower_bound: if assumption == Assumption::Shortest { planned.lower_bound } else { Cost::default() },
            trace: Vec::new(),
            ..planned
        })
    }
}

/// One setting of an algorithm, as text.
pub(crate) struct Setting {
    pub(crate) name: String,
    pub(crate) value: String,
    /// What it adds to the algorithm's label.
    pub(crate) in_label: String,
}

pub(crate) fn labelled(stem: &str, settings: &[Setting]) -> String {
    settings.iter().fold(stem.to_owned(), |label, setting| label + &setting.in_label)
}

/// An algorithm's label with its ε.
pub(crate) fn title(label: &str, epsilon: Option<f64>) -> String {
    epsilon.map_or(label.to_owned(), |epsilon| format!("{label} ε={epsilon}"))
}
