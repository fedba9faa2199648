//! The arguments that set up one algorithm.

use anyhow::Result;

use super::{terminal, within};
use crate::solve::{Algorithm, Assumption, GridName, Options, Parameter, Settings, SubroutineName};

#[derive(clap::Args)]
#[command(next_help_heading = "Algorithm")]
pub(super) struct AlgorithmArgs {
    #[arg(long, value_name = "NAME", help = choices())]
    pub(super) algorithm: Option<String>,
    /// The accuracy of h1 and h2 [default: 0.1]
    #[arg(long, value_parser = within(Options::EPSILONS), allow_negative_numbers = true)]
    pub(super) epsilon: Option<f64>,
    /// The intervals of h1 and h2 [default: paper]
    #[arg(long)]
    grid: Option<GridName>,
    /// How h2 solves each interval [default: dominance]
    #[arg(long)]
    subroutine: Option<SubroutineName>,
    /// Stop exact once its cost is certified within 1 + GAP of the optimum
    #[arg(long, value_parser = within(Options::GAPS), allow_negative_numbers = true)]
    gap: Option<f64>,
    /// Plan as if the duration were fixed, then cost the plan with the real one
    #[arg(long, value_name = "WHICH")]
    assume_duration: Option<Assumption>,
}

fn choices() -> String {
    let mut names = Vec::from_iter(Algorithm::ALL.iter().map(|algorithm| algorithm.name()));
    let last = names.pop().unwrap_or_default();
    format!("One of {} and {last}; see `wldmt list` [default: exact]", names.join(", "))
}

impl AlgorithmArgs {
    pub(super) fn settings(&self) -> Result<Settings> {
        let defaults = self.algorithm.as_deref().map_or(Ok(Settings::of(Algorithm::Exact)), Settings::named)?;
        self.warn_of_unused(defaults.algorithm.name(), |parameter| parameter.is_none_or(|p| defaults.takes(p)));
        Ok(Settings {
            epsilon: defaults.epsilon.map(|default| self.epsilon.unwrap_or(default)),
            grid: self.grid.filter(|_| defaults.takes(Parameter::Grid)).unwrap_or(defaults.grid),
            subroutine: self
                .subroutine
                .filter(|_| defaults.takes(Parameter::Subroutine))
                .unwrap_or(defaults.subroutine),
            gap: self.gap.filter(|_| defaults.takes(Parameter::Gap)).unwrap_or(defaults.gap),
            assume_duration: self.assume_duration,
            ..defaults
        })
    }

    /// Warns of each flag that is given though the algorithm `name` does not take it. `None` is `--assume-duration`.
    pub(super) fn warn_of_unused(&self, name: &str, takes: impl Fn(Option<Parameter>) -> bool) {
        for (parameter, is_given) in [
            (Some(Parameter::Epsilon), self.epsilon.is_some()),
            (Some(Parameter::Grid), self.grid.is_some()),
            (Some(Parameter::Subroutine), self.subroutine.is_some()),
            (Some(Parameter::Gap), self.gap.is_some()),
            (None, self.assume_duration.is_some()),
        ] {
            if is_given && !takes(parameter) {
                let flag = parameter.map_or("assume-duration", Parameter::name);
                terminal::note(format!("warning: --{flag} does not apply to {name}"));
            }
        }
    }
}
