//! `wldmt solve`.

use std::borrow::Cow;
use std::io::{IsTerminal, stderr};
use std::path::{Path, PathBuf, absolute};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use serde::{Serialize, Serializer};
use serde_json::value::{RawValue, to_raw_value};

use super::algorithm::AlgorithmArgs;
use super::input::InstanceArgs;
use super::plan_files::PlanFiles;
use super::{Exit, check, solve_text, terminal, watch, within};
use crate::certificate::{Certificate, require_rules_for};
use crate::formats::Named;
use crate::formats::output::overwrite::Output;
use crate::formats::output::{certificate, files, schedule};
use crate::model::{Amount, Cost, Instance, Period, Schedule, ScheduledMaintenance};
use crate::settings::{BuiltInSolver, Limits};
use crate::solve::{Algorithm, Options, Solution, Status, Work};
use crate::suggest::Spelling;

/// Under a shorter limit, ordinary formulas would count as sampled.
const SHORTEST_CHECK_LIMIT: Duration = Duration::from_millis(100);
const INTERRUPTED: &str = "interrupted";

/// Solve one instance and print its schedule
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wldmt solve jobs.csv --start 480 --duration \"30 + 0.1*l\"
  wldmt solve jobs.xlsx --start 480 --duration-table service.csv --out plan.csv --plot plan.png
  wldmt solve jobs.csv --start 480 --latest-start 540 --duration \"30 + 0.1*l + 0.05*t\"
  wldmt solve plan.xlsx --columns id=Auftrag,p=Dauer,w=Gewicht --begin 06:00 --start 14:00 --duration 45
  wldmt solve week.xlsx --begin \"2026-12-28 06:00\" --start 21:00 --every 24:00 --duration \"20 + 0.05*l\"
  wldmt solve jobs.csv --start 0 --latest-start 480 --duration 30 --repeat
  wldmt solve week.xlsx --begin \"2026-12-28 06:00\" --calendar stops.csv --time-zone Europe/Berlin
  wldmt solve week.xlsx --begin \"2026-12-28 06:00\" --breaks shifts.csv --start 0 --latest-start 360 --duration 15 --repeat
  wldmt solve instance.json --algorithm h2 --epsilon 0.01 --json")]
pub(super) struct Args {
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    files: PlanFiles,
    /// Write a proof of the optimum or of the lower bound, as .json. `wldmt check` verifies it
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Stop after this long, and give the best schedule and lower bound so far. Ctrl-C does the same, except for milp
    #[arg(long, value_name = "SECONDS", value_parser = within(0.0..=*Limits::SECONDS.end()))]
    time_limit: Option<f64>,
    /// Stop before the algorithm takes more memory than this. The instance and the schedule do not count
    #[arg(long, value_name = "MB", default_value_t = Limits::DEFAULT_MEGABYTES, value_parser = within(1..=*Limits::MEGABYTES.end()))]
    memory_limit: u64,
    #[command(flatten)]
    input: InstanceArgs,
    #[command(flatten)]
    algorithm: AlgorithmArgs,
}

#[derive(Serialize)]
struct Printed<'a> {
    name: &'a str,
    algorithm: &'a str,
    epsilon: Option<f64>,
    backend: Option<&'a str>,
    status: &'static str,
    objective: Option<Cost>,
    lower_bound: Cost,
    before: Option<&'a RawValue>,
    after: Option<&'a RawValue>,
    load: Option<Amount>,
    start: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    start_time: Option<String>,
    duration: Option<Amount>,
    duration_verified: bool,
    seconds: f64,
    #[serde(flatten, serialize_with = "counts")]
    work: Work,
    periods: Option<&'a [Box<RawValue>]>,
    maintenances: Option<Vec<PrintedMaintenance>>,
}

#[derive(Serialize)]
struct PrintedMaintenance {
    #[serde(skip_serializing_if = "String::is_empty")]
    name: String,
    start: Amount,
    #[serde(skip_serializing_if = "Option::is_none")]
    start_time: Option<String>,
    duration: Amount,
    load: Amount,
}

fn counts<S: Serializer>(work: &Work, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(work.by_name())
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        self.files.check(|path| self.input.reads(path))?;
        if let Some(path) = &self.certificate {
            files::check_ending(path, &["json"])?;
            self.files.overwrite.check(path, Output::Certificate, self.input.reads(path))?;
        }
        if let (Some(plan), Some(proof)) = (&self.files.out, &self.certificate) {
            ensure!(absolute(plan)? != absolute(proof)?, "--out and --certificate name the same file");
        }
        let solver = self.algorithm.built_in_solver()?;
        // The check of f may use half of the time limit, and the algorithm gets what the check leaves.
        let time_limit = self.time_limit.map(Duration::from_secs_f64);
        let (named, check_time) = self.input.read(time_limit.map(|limit| (limit / 2).max(SHORTEST_CHECK_LIMIT)))?;
        if let Some(path) = &self.files.out {
            schedule::check_size(path, &named)?;
        }
        if self.certificate.is_some() {
            require_rules_for(&named.instance).context("there can be no certificate")?;
        }
        let options = Options {
            time_limit: time_limit.map(|limit| limit - check_time.min(limit / 2)),
            memory_limit: (self.memory_limit as usize) << 20,
            parallel: true,
            ..solver.options()
        };
        let (solution, status) = solve_watched(&solver, &named.instance, options.clone())?;
        if let Some(schedule) = &solution.schedule {
            named.check_plan(schedule, Spelling::Flags).with_context(|| named.name.clone())?;
        }
        if self.json {
            print_json(&named, &solver, &solution, status)?;
        } else {
            terminal::print(solve_text::describe(&named, &solver, &solution, status)?)?;
        }

        let Some(schedule) = &solution.schedule else {
            terminal::note(format!(
                "error: {} reached a limit before it had a schedule; raise the limit, or use `exact`",
                solver.algorithm.name()
            ));
            return Ok(Exit::Limit);
        };
        self.files.write(&named, schedule)?;
        let Some(path) = &self.certificate else { return Ok(Exit::Done) };
        if status == INTERRUPTED {
            terminal::note("error: there is no certificate after Ctrl-C; to certify a lower bound, give --time-limit");
            return Ok(Exit::Limit);
        }
        let time_limit = time_limit.unwrap_or_else(|| Certificate::time_to_prove(solution.seconds));
        certify(
            path,
            &named.instance,
            schedule,
            solution.lower_bound,
            &Options { time_limit: Some(time_limit), ..options },
        )
    }
}

/// The messages go to standard error, so that the result on standard output stays as it is.
fn certify(path: &Path, instance: &Instance, schedule: &Schedule, bound: Cost, options: &Options) -> Result<Exit> {
    let certificate = match Certificate::prove(instance, schedule, bound, options) {
        Ok(certificate) => certificate,
        Err(error) => {
            let outcome = format!("no certificate could be made, so {} is not written", path.display());
            return Ok(check::refuse(&outcome, &error));
        }
    };
    certificate::write(path, &certificate)?;
    terminal::note(format!("{} proves that {}.", path.display(), check::claim(&certificate)));
    if certificate.lower_bound() < bound {
        terminal::note(format!("warning: the proof has not reached {bound}; raise --time-limit or --memory-limit"));
    }
    Ok(Exit::Done)
}

/// The solution, and the name of its status. A MILP solver can take long to stop, so Ctrl-C ends the program there.
fn solve_watched(solver: &BuiltInSolver, instance: &Instance, options: Options) -> Result<(Solution, &'static str)> {
    let solve = |options: Options| solver.solve(instance, &options);
    let (solution, is_interrupted) = if solver.algorithm == Algorithm::Milp {
        (solve(options)?, false)
    } else if options.time_limit.is_none() || stderr().is_terminal() {
        watch::until_ctrl_c(options, |options| watch::showing_progress(options, solve))?
    } else {
        watch::until_ctrl_c(options, solve)?
    };
    let status =
        if is_interrupted && solution.status == Status::Timeout { INTERRUPTED } else { solution.status.name() };
    Ok((solution, status))
}

fn print_json(named: &Named, solver: &BuiltInSolver, solution: &Solution, status: &'static str) -> Result<()> {
    let periods = solution.schedule.as_ref().map(|schedule| Vec::from_iter(named.periods(schedule)));
    // Each id is printed twice, but is turned into JSON only once where that is possible.
    let ids_of = |jobs: &[usize]| to_raw_value(&named.ids.select(jobs));
    let jobs = periods.as_ref().map(|periods| Vec::from_iter(periods.iter().map(|(period, _)| period.jobs)));
    let ids = jobs.map(|jobs| jobs.into_par_iter().map(ids_of).collect::<Result<Vec<_>, _>>()).transpose()?;
    let after = match (ids.as_deref(), &solution.schedule) {
        (Some([_, second]), _) => Some(Cow::Borrowed(&**second)),
        (_, Some(schedule)) => Some(Cow::Owned(ids_of(&schedule.after)?)),
        (_, None) => None,
    };
    let maintenance = |&(period, name): &(Period, &str)| {
        let ScheduledMaintenance { load, start, duration, .. } = period.maintenance?;
        let start_time = named.clock.as_ref().map(|clock| clock.show(start));
        Some(PrintedMaintenance { name: name.to_owned(), start, start_time, duration, load })
    };
    let first = solution.schedule.as_ref().and_then(Schedule::first_maintenance);
    let printed = Printed {
        name: &named.name,
        algorithm: &solver.label(),
        epsilon: solver.epsilon,
        backend: solver.algorithm.backend(),
        status,
        objective: solution.objective(),
        lower_bound: solution.lower_bound,
        before: ids.as_ref().map(|ids| &*ids[0]),
        after: after.as_deref(),
        load: first.map(|first| first.load),
        start: first.map(|first| first.start),
        start_time: named.clock.as_ref().zip(first).map(|(clock, first)| clock.show(first.start)),
        duration: first.map(|first| first.duration),
        duration_verified: named.instance.duration_is_verified(),
        seconds: solution.seconds,
        work: solution.work,
        periods: ids.as_deref(),
        maintenances: periods.map(|periods| periods.iter().filter_map(maintenance).collect()),
    };
    terminal::print_json(&printed)
}
