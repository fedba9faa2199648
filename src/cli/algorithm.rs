//! The arguments that set up one algorithm.

use anyhow::Result;

use super::terminal;
use crate::settings::{Assumption, BuiltInSolver, GivenParameters};
use crate::solve::{Algorithm, Parameter};

#[derive(clap::Args)]
#[command(next_help_heading = "Algorithm")]
pub(super) struct AlgorithmArgs {
    #[arg(long, value_name = "NAME", help = names())]
    pub(super) algorithm: Option<String>,
    #[command(flatten)]
    parameters: GivenParameters,
    /// Plan as if the duration were fixed, and then cost the plan with the real duration
    #[arg(long, value_name = "WHICH")]
    assume_duration: Option<Assumption>,
}

fn names() -> String {
    let mut names = Vec::from_iter(Algorithm::ALL.iter().map(|algorithm| algorithm.name()));
    let last = names.pop().unwrap_or_default();
    format!("One of {} and {last}; see `wldmt list` [default: exact]", names.join(", "))
}

impl AlgorithmArgs {
    pub(super) fn built_in_solver(&self) -> Result<BuiltInSolver> {
        let defaults = match &self.algorithm {
            Some(name) => BuiltInSolver::named(name)?,
            None => BuiltInSolver::of(Algorithm::Exact),
        };
        self.warn_of_unused(defaults.algorithm.name(), |parameter| defaults.takes(parameter));
        Ok(BuiltInSolver { assume_duration: self.assume_duration, ..defaults.with(self.parameters) })
    }

    /// Of all these flags, an outside solver takes only `--epsilon`.
    pub(super) fn epsilon_for_outside_solver(&self, name: &str) -> Option<f64> {
        self.warn_of_unused(name, |parameter| parameter == Parameter::Epsilon);
        if self.assume_duration.is_some() {
            warn_of_flag("assume-duration", name);
        }
        self.parameters.epsilon
    }

    fn warn_of_unused(&self, algorithm: &str, takes: impl Fn(Parameter) -> bool) {
        for parameter in self.parameters.given().filter(|&parameter| !takes(parameter)) {
            warn_of_flag(parameter.name(), algorithm);
        }
    }
}

fn warn_of_flag(flag: &str, algorithm: &str) {
    terminal::note(format!("warning: --{flag} does not apply to {algorithm}"));
}
