//! The arguments that set up one algorithm.

use anyhow::Result;

use super::terminal;
use crate::settings::{Assumption, Choices, Settings};
use crate::solve::{Algorithm, Parameter};

#[derive(clap::Args)]
#[command(next_help_heading = "Algorithm")]
pub(super) struct AlgorithmArgs {
    #[arg(long, value_name = "NAME", help = names())]
    pub(super) algorithm: Option<String>,
    #[command(flatten)]
    pub(super) choices: Choices,
    /// Plan as if the duration were fixed, then cost the plan with the real one
    #[arg(long, value_name = "WHICH")]
    assume_duration: Option<Assumption>,
}

fn names() -> String {
    let mut names = Vec::from_iter(Algorithm::ALL.iter().map(|algorithm| algorithm.name()));
    let last = names.pop().unwrap_or_default();
    format!("One of {} and {last}; see `wldmt list` [default: exact]", names.join(", "))
}

impl AlgorithmArgs {
    pub(super) fn settings(&self) -> Result<Settings> {
        let defaults = self.algorithm.as_deref().map_or(Ok(Settings::of(Algorithm::Exact)), Settings::named)?;
        self.warn_of_unused(defaults.algorithm.name(), |parameter| parameter.is_none_or(|p| defaults.takes(p)));
        Ok(Settings { assume_duration: self.assume_duration, ..defaults.with(self.choices) })
    }

    /// Warns of each flag that is given though the algorithm `name` does not take it. `None` is `--assume-duration`.
    pub(super) fn warn_of_unused(&self, name: &str, takes: impl Fn(Option<Parameter>) -> bool) {
        let given = self.choices.given().map(Some).chain(self.assume_duration.map(|_| None));
        for parameter in given.filter(|&parameter| !takes(parameter)) {
            let flag = parameter.map_or("assume-duration", Parameter::name);
            terminal::note(format!("warning: --{flag} does not apply to {name}"));
        }
    }
}
