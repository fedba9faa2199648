//! A built-in algorithm with its settings, as the command line, configs and Python choose them.

mod labels;
mod limits;
mod parameters;

use std::time::Duration;

use anyhow::{Result, ensure};

pub(crate) use labels::{Setting, labelled, title};
pub(crate) use limits::Limits;
pub(crate) use parameters::{Assumption, GivenParameters, GridName, SubroutineName};

use crate::model::{Amount, Class, Cost, DurationFn, Instance, Interpolation, Outline, check};
use crate::solve::{Algorithm, Grid, Options, Parameter, Solution, Status, Subroutine, solve};
use crate::suggest;

/// What a solve needs for each job, beside the memory that its algorithm counts.
pub(crate) const UNCOUNTED_BYTES_PER_JOB: usize = 64;
/// What a worker needs before it has an instance.
const BYTES_OF_THE_PROCESS: usize = 16 << 20;

/// A built-in algorithm with a value for each of its parameters. It gives the library its [`Options`] for a solve.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct BuiltInSolver {
    pub(crate) algorithm: Algorithm,
    /// Present if the algorithm takes one.
    pub(crate) epsilon: Option<f64>,
    pub(crate) grid: GridName,
    pub(crate) subroutine: SubroutineName,
    pub(crate) gap: f64,
    pub(crate) assume_duration: Option<Assumption>,
}

impl BuiltInSolver {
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

    /// Sets those of the `given` parameters that the algorithm takes, and ignores the others.
    pub(crate) fn with(mut self, given: GivenParameters) -> Self {
        for parameter in self.algorithm.descriptor().parameters {
            match parameter {
                Parameter::Epsilon => self.epsilon = given.epsilon.or(self.epsilon),
                Parameter::Grid => self.grid = given.grid.unwrap_or(self.grid),
                Parameter::Subroutine => self.subroutine = given.subroutine.unwrap_or(self.subroutine),
                Parameter::Gap => self.gap = given.gap.unwrap_or(self.gap),
            }
        }
        self
    }

    pub(crate) fn takes(&self, parameter: Parameter) -> bool {
        self.algorithm.descriptor().parameters.contains(&parameter)
    }

    /// The bound on the ratio for the instances that it applies to.
    pub(crate) fn guarantee(&self) -> Option<f64> {
        if self.assume_duration.is_some() {
            return None;
        }
        self.algorithm.guarantee(&self.options())
    }

    pub(crate) fn options(&self) -> Options {
        let grid = match self.grid {
            GridName::Paper => Grid::Paper,
            GridName::Coarse => Grid::Coarse,
        };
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

    pub(crate) fn applies_to(&self, outline: Outline) -> bool {
        self.algorithm.applies_to(outline.class)
            && (outline.class == Class::OneMaintenance || self.assume_duration.is_none())
    }

    /// If the solver does not apply, the error says why.
    pub(crate) fn check_applies_to(&self, outline: Outline) -> Result<()> {
        ensure!(self.algorithm.applies_to(outline.class), self.algorithm.refusal(outline.class));
        ensure!(
            self.applies_to(outline),
            "a duration can be assumed only with one maintenance and no breaks; otherwise the plan might not fit the real periods"
        );
        Ok(())
    }

    /// Even if the algorithm plans with an assumed duration, the solution is that of the real instance.
    pub(crate) fn solve(&self, instance: &Instance, options: &Options) -> Result<Solution> {
        self.check_applies_to(instance.outline())?;
        let Some(assumption) = self.assume_duration else { return Ok(solve(instance, self.algorithm, options)?) };
        let planned = solve(&with_constant_duration(instance, assumption)?, self.algorithm, options)?;
        let schedule = planned.schedule.as_ref().map(|it| check(instance, it.sequence().clone())).transpose()?;
        // A bound for the shortest duration holds for the real one too, unless f may fall below that duration. A bound
        // for the longest does not hold.
        let bound_holds = assumption == Assumption::Shortest && instance.duration_is_trusted();
        Ok(Solution {
            status: if planned.status == Status::Optimal { Status::Feasible } else { planned.status },
            schedule,
            lower_bound: if bound_holds { planned.lower_bound } else { Cost::default() },
            trace: Vec::new(),
            ..planned
        })
    }
}

fn with_constant_duration(instance: &Instance, assumption: Assumption) -> Result<Instance> {
    let maintenance = instance.first_maintenance();
    let load = match assumption {
        Assumption::Shortest => Amount::ZERO,
        Assumption::Longest => maintenance.latest_start,
    };
    let [load, start] = instance.first_arguments_after(load);
    let constant =
        DurationFn::table(vec![(Amount::ZERO, maintenance.duration.at_with_start(load, start)?)], Interpolation::Step)?;
    Ok(Instance::with_window(instance.jobs().to_vec(), maintenance.start, maintenance.latest_start, constant)?)
}
