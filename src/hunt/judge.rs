//! Scoring a case: the algorithm's cost against the proved optimum, or its work.

use std::path::Path;
use std::sync::{Arc, Mutex};

use anyhow::{Result, anyhow, bail, ensure};

use super::case::Case;
use crate::experiment::run::Supervisor;
use crate::experiment::spec::{Block, Method, Solver, Source};
use crate::formats::Named;
use crate::formats::instance::json;
use crate::model::Cost;
use crate::settings::{Limits, Settings};
use crate::solve::{Algorithm, Options, Solution, Status, solve};
use crate::suggest::name_of;

/// A solve that needs more states than fit in this is not waited for. Unlike a time limit, it is reproducible.
const MEMORY: usize = 64 << 20;

/// What a hunt maximises.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Aim {
    /// The ratio to the optimum
    Ratio,
    /// The sum of a built-in algorithm's counts of work
    Work,
}

#[derive(Clone)]
pub(crate) struct Score {
    /// The ratio − 1, or the work; infinite if the algorithm failed.
    pub(crate) value: f64,
    /// What lies behind the value, in words.
    pub(crate) detail: String,
    pub(crate) failure: Option<String>,
}

impl Score {
    fn failed(failure: String) -> Self {
        Self { value: f64::INFINITY, detail: String::new(), failure: Some(failure) }
    }
}

impl Aim {
    /// A score's value for display.
    pub(crate) fn show(self, value: f64) -> String {
        match self {
            Self::Ratio => format!("{:.6}", 1.0 + value),
            Self::Work => value.to_string(),
        }
    }
}

pub(crate) struct Judge {
    pub(super) aim: Aim,
    method: Method,
    limits: Limits,
    idle_supervisors: Mutex<Vec<Supervisor>>,
}

impl Judge {
    pub(crate) fn new(aim: Aim, method: Method, limits: Limits) -> Self {
        Self { aim, method, limits, idle_supervisors: Mutex::default() }
    }

    pub(crate) fn guarantee(&self) -> Option<f64> {
        self.method.guarantee.filter(|_| self.aim == Aim::Ratio)
    }

    pub(super) fn score(&self, case: &Case) -> Result<Option<Score>> {
        match (self.aim, &self.method.solver) {
            (Aim::Ratio, _) => self.ratio(&case.to_named()?),
            (Aim::Work, Solver::BuiltIn(settings)) => Ok(Some(self.work(settings, &case.to_named()?))),
            (Aim::Work, Solver::Outside(_)) => bail!("only built-in algorithms count their work; leave out --command"),
        }
    }

    /// A solve that stops at a limit counts with the work done until then.
    fn work(&self, settings: &Settings, named: &Named) -> Score {
        let options = Options { memory_limit: MEMORY, parallel: false, ..settings.options_within(self.limits, 0) };
        match settings.solve(&named.instance, &options) {
            Ok(Solution { work, status, .. }) => {
                let counts = Vec::from_iter(work.by_name().map(|(name, count)| format!("{name} {count}")));
                let value = work.by_name().map(|(_, count)| count as f64).sum();
                Score { value, detail: format!("{}, {}", status.name(), counts.join(", ")), failure: None }
            }
            Err(error) => Score::failed(format!("{error:#}")),
        }
    }

    /// `None` if the optimum is not proved, or a built-in algorithm stopped at a limit.
    fn ratio(&self, named: &Named) -> Result<Option<Score>> {
        let exact = solve(
            &named.instance,
            Algorithm::Exact,
            &Options { memory_limit: MEMORY, parallel: false, ..Options::default() },
        )?;
        let Some(optimum) = exact.objective().filter(|_| exact.status == Status::Optimal) else { return Ok(None) };
        let cost = match &self.method.solver {
            Solver::BuiltIn(settings) => self.cost_in_process(settings, named),
            Solver::Outside(_) => self.cost_in_worker(named)?.map(Some),
        };
        Ok(match cost {
            Ok(Some(cost)) if cost < optimum => {
                Some(Score::failed(format!("it costs {cost}, less than what `exact` proved optimal")))
            }
            Ok(cost) => cost.map(|cost| Score {
                value: cost.gap_to(optimum),
                detail: format!("cost {cost}, optimum {optimum}"),
                failure: None,
            }),
            Err(failure) => Some(Score::failed(failure)),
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
