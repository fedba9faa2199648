//! The parameters of the built-in algorithms, as flags and as keys of a config.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::solve::{Options, Parameter};
use crate::suggest::within;

/// A constant that an algorithm is given in place of f, to measure what ignoring the load costs.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Assumption {
    /// The duration after no load
    Shortest,
    /// The duration after the greatest load
    Longest,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum GridName {
    /// The duration grows by a small factor from one interval to the next, as in the paper
    #[default]
    Paper,
    /// The end of the maintenance grows by that factor. This gives fewer intervals, and the same guarantee
    Coarse,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SubroutineName {
    /// Our own subroutine, which is the faster one
    #[default]
    Dominance,
    /// A reconstruction of the subroutine that the paper cites. We have not checked it against the original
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

/// The parameters that a user has given for one solve, whether or not its algorithm takes them.
#[derive(Clone, Copy, clap::Args)]
pub(crate) struct GivenParameters {
    /// The error that h1 and h2 are allowed. A smaller value gives a better guarantee, and takes longer [default: 0.1]
    #[arg(long, value_parser = within(Options::EPSILONS), allow_negative_numbers = true)]
    pub(crate) epsilon: Option<f64>,
    /// How h1 and h2 cut the loads into intervals [default: paper]
    #[arg(long)]
    pub(crate) grid: Option<GridName>,
    /// How h2 solves each interval [default: dominance]
    #[arg(long)]
    pub(crate) subroutine: Option<SubroutineName>,
    /// Stop exact as soon as its cost is proved to be at most 1 + GAP times the optimum
    #[arg(long, value_parser = within(Options::GAPS), allow_negative_numbers = true)]
    pub(crate) gap: Option<f64>,
}

impl GivenParameters {
    pub(crate) fn given(self) -> impl Iterator<Item = Parameter> {
        Parameter::ALL.into_iter().filter(move |parameter| match parameter {
            Parameter::Epsilon => self.epsilon.is_some(),
            Parameter::Grid => self.grid.is_some(),
            Parameter::Subroutine => self.subroutine.is_some(),
            Parameter::Gap => self.gap.is_some(),
        })
    }
}
