//! The algorithms, each with all that configs, the command line, results and plots need to know of it.

#[cfg(feature = "milp")]
use super::milp;
use super::options::Options;
use super::outcome::Outcome;
use super::problem::Problem;
use super::solution::SolveError;
use super::{dp, exact, h1, h2, wspt};
use crate::model::Outline;

#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "the library only solves"))]
pub(crate) struct Descriptor {
    name: &'static str,
    pub(crate) about: &'static str,
    pub(crate) parameters: &'static [Parameter],
    /// Whether the algorithm can solve an instance.
    applies_to: fn(Outline) -> bool,
    /// The proven bound on cost / optimum, on the instances with one maintenance.
    guarantee: fn(&Options) -> Option<f64>,
    /// How plots against ε label the guarantee, given their largest ε.
    pub(crate) guarantee_label: Option<fn(f64) -> &'static str>,
    /// A weaker guarantee from the literature, which those plots draw as well.
    pub(crate) published_guarantee: Option<LabelledExcess>,
    /// Whether its lower bounds come from exact arithmetic, and so may be an instance's reference.
    pub(crate) has_trusted_bounds: bool,
    backend: Option<&'static str>,
    pub(super) solve: Solver,
}

type Solver = fn(&Problem, &Options) -> Result<Outcome, SolveError>;

/// A label, and a guarantee less 1 as a function of ε.
type LabelledExcess = (&'static str, fn(f64) -> f64);

/// A field of [`Options`] that only some algorithms read.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Parameter {
    Epsilon,
    Grid,
    Gap,
    Subroutine,
}

/// An algorithm for one maintenance, without parameters, a guarantee or trusted bounds.
const fn plain(name: &'static str, about: &'static str, solve: Solver) -> Descriptor {
    Descriptor {
        name,
        about,
        parameters: &[],
        applies_to: |outline| outline.maintenances == 1,
        guarantee: |_| None,
        guarantee_label: None,
        published_guarantee: None,
        has_trusted_bounds: false,
        backend: None,
        solve,
    }
}

macro_rules! algorithms {
    ($($(#[$doc:meta])* $variant:ident => $descriptor:expr,)*) => {
        /// An algorithm. Below, n is the number of jobs and S is counted in steps of the common divisor of the times.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Algorithm {
            $($(#[$doc])* $variant,)*
        }

        impl Algorithm {
            /// Every algorithm.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub(crate) fn descriptor(self) -> &'static Descriptor {
                match self {
                    $(Self::$variant => &const { $descriptor },)*
                }
            }
        }
    };
}

// A new one goes last, since the order gives each its colour in plots.
algorithms! {
    /// The paper's H1: a minimum knapsack for each interval of loads.
    H1 => Descriptor {
        parameters: &[Parameter::Epsilon, Parameter::Grid],
        guarantee: |options| Some(((3.0 + options.epsilon) / 2.0).max(1.0 + options.epsilon)),
        guarantee_label: Some(|largest| if largest > 1.0 { "bound max((3 + ε)/2, 1 + ε)" } else { "bound (3 + ε)/2" }),
        published_guarantee: Some(("bound in the paper, 2 + ε", |epsilon| 1.0 + epsilon)),
        has_trusted_bounds: true,
        ..plain(
            "h1",
            "H1 of Luo and Liu; costs at most (3 + epsilon)/2 times the optimum, for epsilon up to 1",
            |problem, options| Ok(h1::solve(problem, options)),
        )
    },
    /// The paper's H2, an FPTAS: a fixed-duration problem for each interval of loads.
    H2 => Descriptor {
        parameters: &[Parameter::Epsilon, Parameter::Grid, Parameter::Subroutine],
        guarantee: |options| Some(1.0 + options.epsilon),
        guarantee_label: Some(|_| "bound 1 + ε"),
        has_trusted_bounds: true,
        ..plain(
            "h2",
            "H2 of Luo and Liu; costs at most 1 + epsilon times the optimum",
            |problem, options| Ok(h2::solve(problem, options)),
        )
    },
    /// The plain dynamic program, O(nS²).
    Dp => Descriptor {
        guarantee: |_| Some(1.0),
        has_trusted_bounds: true,
        ..plain(
            "dp",
            "finds the optimum by a plain dynamic program; slow unless the times are small",
            |problem, _| Ok(dp::solve(problem)),
        )
    },
    /// A bounded dynamic program over a core of jobs. The fastest exact method, and anytime.
    Exact => Descriptor {
        parameters: &[Parameter::Gap],
        guarantee: |options| Some(1.0 + options.gap),
        has_trusted_bounds: true,
        ..plain(
            "exact",
            "finds the optimum by bounds and a search; the default, and can be stopped at any time",
            |problem, options| Ok(exact::solve(problem, options)),
        )
    },
    /// A mixed-integer program. It needs the `milp` feature.
    Milp => Descriptor {
        backend: Some(if cfg!(feature = "highs") { "highs" } else { "microlp" }),
        ..plain(
            "milp",
            "finds the optimum by a mixed-integer program, for a few dozen jobs",
            |_problem, _| cfg_select! {
                feature = "milp" => milp::solve(_problem).map_err(SolveError::Backend),
                _ => Err(SolveError::Backend("this build lacks the `milp` feature".to_owned())),
            },
        )
    },
    /// The best prefix of the WSPT order.
    Wspt => Descriptor {
        has_trusted_bounds: true,
        ..plain(
            "wspt",
            "runs the jobs by decreasing w/p, with the maintenance at the best place; no guarantee",
            |problem, _| Ok(wspt::solve(problem)),
        )
    },
}

impl Algorithm {
    /// The name used on the command line and in configs.
    pub fn name(self) -> &'static str {
        self.descriptor().name
    }

    /// The proven bound on cost / optimum for a run that finishes, if there is one.
    pub fn guarantee(self, options: &Options) -> Option<f64> {
        (self.descriptor().guarantee)(options)
    }

    pub(crate) fn applies_to(self, outline: Outline) -> bool {
        (self.descriptor().applies_to)(outline)
    }

    /// The name of the solver behind [`Algorithm::Milp`] in this build.
    pub fn backend(self) -> Option<&'static str> {
        self.descriptor().backend
    }
}
