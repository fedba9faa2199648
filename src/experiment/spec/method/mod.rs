//! An algorithm with all its settings: one column of an experiment's grid.

mod outside;
mod stored;

use anyhow::{Context, Result};

pub(crate) use outside::OutsideSolver;

use crate::keys::{self, Key};
use crate::model::Formula;
use crate::solve::{Algorithm, Assumption, GridName, Settings, title};

#[derive(Clone)]
pub(crate) struct Method {
    /// The name in results: one curve in a plot, whatever the ε.
    pub(crate) label: String,
    pub(crate) solver: Solver,
    /// The bound on the ratio that every finished run is held to.
    pub(crate) guarantee: Option<f64>,
    pub(crate) max_n: Option<usize>,
}

#[derive(Clone)]
pub(crate) enum Solver {
    BuiltIn(Settings),
    Outside(OutsideSolver),
}

impl Method {
    /// Its label is `stem`, or else its name, followed by its settings.
    pub(crate) fn new(solver: Solver, stem: Option<&str>) -> Self {
        let (label, guarantee) = match &solver {
            Solver::BuiltIn(settings) => {
                (settings.label(stem.unwrap_or(settings.algorithm.name())), settings.guarantee())
            }
            Solver::Outside(outside) => (outside.label(stem.unwrap_or(&outside.name)), None),
        };
        Self { label, solver, guarantee, max_n: None }
    }

    /// The run that every instance gets, for its reference value.
    pub(crate) fn reference() -> Self {
        Self::new(Solver::BuiltIn(Settings::of(Algorithm::Exact)), None)
    }

    /// With the guarantee that a user has `stated`, if any, as a formula in `epsilon`.
    pub(crate) fn held_to(self, stated: Option<&str>) -> Result<Self> {
        let Some(text) = stated else { return Ok(self) };
        let bound = Formula::parse(text, "epsilon")?.at(self.epsilon().unwrap_or(f64::NAN));
        let valid = Some(bound).filter(|bound| (1.0..f64::INFINITY).contains(bound));
        let bound = valid.with_context(|| format!("the guarantee `{text}` must come to a ratio of at least 1"))?;
        Ok(Self { guarantee: Some(bound), ..self })
    }

    pub(crate) fn name(&self) -> &str {
        match &self.solver {
            Solver::BuiltIn(settings) => settings.algorithm.name(),
            Solver::Outside(outside) => &outside.name,
        }
    }

    pub(crate) fn epsilon(&self) -> Option<f64> {
        let (Solver::BuiltIn(Settings { epsilon, .. }) | Solver::Outside(OutsideSolver { epsilon, .. })) = self.solver;
        epsilon
    }

    pub(crate) fn title(&self) -> String {
        title(&self.label, self.epsilon())
    }

    pub(crate) fn algorithm(&self) -> Option<Algorithm> {
        if let Solver::BuiltIn(settings) = self.solver { Some(settings.algorithm) } else { None }
    }

    pub(crate) fn outside(&self) -> Option<&OutsideSolver> {
        if let Solver::Outside(outside) = &self.solver { Some(outside) } else { None }
    }

    pub(crate) fn backend(&self) -> Option<&'static str> {
        self.algorithm()?.backend()
    }

    pub(crate) fn applies_to(&self, n: usize) -> bool {
        self.max_n.is_none_or(|max_n| n <= max_n)
    }

    pub(crate) fn key(&self) -> Key {
        let shared = keys::Method { name: self.name(), epsilon: self.epsilon(), ..keys::Method::default() };
        keys::method(&match &self.solver {
            Solver::BuiltIn(settings) => keys::Method {
                has_coarse_grid: settings.grid == GridName::Coarse,
                gap: settings.gap,
                assumes_longest: settings.assume_duration.map(|assumption| assumption == Assumption::Longest),
                ..shared
            },
            Solver::Outside(outside) => {
                keys::Method { command: &outside.command, params: Some(&outside.params), ..shared }
            }
        })
    }
}
