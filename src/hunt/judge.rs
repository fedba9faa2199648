//! Scoring a case: the algorithm's cost against the proved optimum.

use std::path::Path;
use std::sync::{Arc, Mutex};

use anyhow::{Result, anyhow, ensure};

use super::case::Case;
use crate::experiment::run::Supervisor;
use crate::experiment::spec::{Block, Method, Solver, Source};
use crate::formats::{Named, json};
use crate::model::Cost;
use crate::solve::{Algorithm, Limits, Options, Settings, Status, solve};
use crate::suggest::name_of;

/// An optimum that needs more states than fit in this is not waited for. Unlike a time limit, it is reproducible.
const OPTIMUM_MEMORY: usize = 64 << 20;

#[derive(Clone)]
pub(crate) struct Score {
    /// The ratio − 1; infinite if the algorithm failed.
    pub(crate) gap: f64,
    pub(crate) cost: Option<Cost>,
    pub(crate) optimum: Cost,
    pub(crate) failure: Option<String>,
}

pub(crate) struct Judge {
    method: Method,
    limits: Limits,
    idle_supervisors: Mutex<Vec<Supervisor>>,
}

impl Judge {
    pub(crate) fn new(method: Method, limits: Limits) -> Self {
        Self { method, limits, idle_supervisors: Mutex::default() }
    }

    pub(crate) fn guarantee(&self) -> Option<f64> {
        self.method.guarantee
    }

    /// `None` if the optimum is not proved, or a built-in algorithm stopped at a limit.
    pub(super) fn score(&self, case: &Case) -> Result<Option<Score>> {
        let named = case.to_named()?;
        let exact = solve(
            &named.instance,
            Algorithm::Exact,
            &Options { memory_limit: OPTIMUM_MEMORY, parallel: false, ..Options::default() },
        )?;
        let Some(optimum) = exact.objective().filter(|_| exact.status == Status::Optimal) else { return Ok(None) };
        let cost = match &self.method.solver {
            Solver::BuiltIn(settings) => self.cost_in_process(settings, &named),
            Solver::Outside(_) => self.cost_in_worker(&named)?.map(Some),
        };
        let failed = |failure: String| Score { gap: f64::INFINITY, cost: None, optimum, failure: Some(failure) };
        Ok(match cost {
            Ok(Some(cost)) if cost < optimum => {
                Some(failed(format!("it costs {cost}, less than what `exact` proved optimal")))
            }
            Ok(cost) => cost.map(|cost| Score { gap: cost.gap_to(optimum), cost: Some(cost), optimum, failure: None }),
            Err(failure) => Some(failed(failure)),
        })
    }

    fn cost_in_process(&self, settings: &Settings, named: &Named) -> Result<Option<Cost>, String> {
        let solution = settings.solve(&named.instance, &settings.options_within(self.limits, 0));
        let solution = solution.map_err(|error| format!("{error:#}"))?;
        Ok(solution.objective().filter(|_| matches!(solution.status, Status::Optimal | Status::Feasible)))
    }

    fn cost_in_worker(&self, named: &Named) -> Result<Result<Cost, String>> {
        let source = Source::Inline { json: json::to_line(named)?, n: named.instance.jobs().len() };
        let idle = || self.idle_supervisors.lock().map_err(|_| anyhow!("another climb failed"));
        let mut supervisor = idle()?.pop().unwrap_or_else(|| Supervisor::new(Path::new("."), self.limits));
        let attempt = supervisor.run(&Block::as_they_are(vec![Arc::new(source)]).recipe(0, 0), &self.method, None)?;
        idle()?.push(supervisor);
        let record = attempt.map_err(anyhow::Error::msg)?;
        // A command that never started has not failed on this instance.
        ensure!(record.repeats > 0, "{}", record.error.unwrap_or_default());
        Ok(record
            .objective()
            .filter(|_| !record.status.is_fault())
            .ok_or_else(|| format!("{}: {}", name_of(&record.status), record.error.unwrap_or_default())))
    }
}
