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
use crate::settings::{BuiltInSolver, Limits};
use crate::solve::{Algorithm, Options, Solution, Status, solve};
use crate::suggest::name_of;

/// The memory limit of one solve, in bytes. It stops long solves, and unlike a time limit it is reproducible.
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
    /// The figures that the value comes from, in words.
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

/// What the hunted algorithm gives for one case.
enum Answer {
    Cost(Cost),
    /// A built-in algorithm stopped at a limit.
    Stopped,
    Failed(String),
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
        if self.aim == Aim::Ratio { self.method.guarantee } else { None }
    }

    pub(super) fn score(&self, case: &Case) -> Result<Option<Score>> {
        match (self.aim, &self.method.solver) {
            (Aim::Ratio, _) => self.ratio(&case.to_named()?),
            (Aim::Work, Solver::BuiltIn(solver)) => Ok(Some(self.work(solver, &case.to_named()?))),
            (Aim::Work, Solver::Outside(_)) => bail!("only built-in algorithms count their work; leave out --command"),
        }
    }

    /// A solve that stops at a limit counts with the work done until then.
    fn work(&self, solver: &BuiltInSolver, named: &Named) -> Score {
        let options = Options { memory_limit: MEMORY, parallel: false, ..solver.options_within(self.limits, 0) };
        match solver.solve(&named.instance, &options) {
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
        let options = Options { memory_limit: MEMORY, parallel: false, ..Options::default() };
        let exact = solve(&named.instance, Algorithm::Exact, &options)?;
        let (Status::Optimal, Some(optimum)) = (exact.status, exact.objective()) else { return Ok(None) };

        let answer = match &self.method.solver {
            Solver::BuiltIn(solver) => self.answer_in_process(solver, named),
            Solver::Outside(_) => self.answer_in_worker(named)?,
        };
        let score = match answer {
            Answer::Stopped => return Ok(None),
            Answer::Failed(failure) => Score::failed(failure),
            Answer::Cost(cost) if cost < optimum => {
                Score::failed(format!("it costs {cost}, which is less than the optimum that `exact` proved"))
            }
            Answer::Cost(cost) => {
                Score { value: cost.gap_to(optimum), detail: format!("cost {cost}, optimum {optimum}"), failure: None }
            }
        };
        Ok(Some(score))
    }

    fn answer_in_process(&self, solver: &BuiltInSolver, named: &Named) -> Answer {
        match solver.solve(&named.instance, &solver.options_within(self.limits, 0)) {
            Ok(solution) => match (solution.status, solution.objective()) {
                (Status::Optimal | Status::Feasible, Some(cost)) => Answer::Cost(cost),
                _ => Answer::Stopped,
            },
            Err(error) => Answer::Failed(format!("{error:#}")),
        }
    }

    /// An error ends the hunt, while a solver that fails on this instance is a find.
    fn answer_in_worker(&self, named: &Named) -> Result<Answer> {
        let source = Source::Inline { json: json::to_line(named)?, n: named.instance.jobs().len() };
        let idle = || self.idle_supervisors.lock().map_err(|_| anyhow!("another climb failed"));
        let mut supervisor = idle()?.pop().unwrap_or_else(|| Supervisor::new(Path::new("."), self.limits));
        let attempt = supervisor.run(&Block::as_they_are(vec![Arc::new(source)]).recipe(0, 0), &self.method, None)?;
        idle()?.push(supervisor);

        let record = attempt.map_err(anyhow::Error::msg)?;
        // A command that never started has not failed on this instance.
        ensure!(record.repeats > 0, "{}", record.error.unwrap_or_default());
        Ok(match record.objective() {
            Some(cost) if !record.status.is_fault() => Answer::Cost(cost),
            _ => Answer::Failed(format!("{}: {}", name_of(&record.status), record.error.unwrap_or_default())),
        })
    }
}
