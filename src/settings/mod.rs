//! A built-in algorithm with its settings, as the command line, configs and Python choose them.

mod choices;
mod labels;
mod limits;

use std::time::Duration;

use anyhow::Result;

pub(crate) use choices::{Assumption, Choices, GridName, SubroutineName};
pub(crate) use labels::{Setting, labelled, title};
pub(crate) use limits::Limits;

use crate::model::{Amount, Cost, DurationFn, Instance, Interpolation, check};
use crate::solve::{Algorithm, Grid, Options, Parameter, Solution, Status, Subroutine, solve};
use crate::suggest;

/// What a solve needs for each job, beside the memory that its algorithm counts.
pub(crate) const UNCOUNTED_BYTES_PER_JOB: usize = 64;
/// What a worker needs before it has an instance.
const BYTES_OF_THE_PROCESS: usize = 16 << 20;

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

    /// The options for a run on `n` jobs. The states get three quarters of the free memory, so that an algorithm can
    /// stop by itself before it is killed.
    pub(crate) fn options_within(&self, limits: Limits, n: usize) -> Options {
        let free = (limits.bytes() as usize).saturating_sub(UNCOUNTED_BYTES_PER_JOB * n + BYTES_OF_THE_PROCESS);
        let memory_limit = free / 4 * 3;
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
