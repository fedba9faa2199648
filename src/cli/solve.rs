//! `wldmt solve`.

use std::fmt::Write;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde::{Serialize, Serializer};

use super::algorithm::AlgorithmArgs;
use super::input::InstanceArgs;
use super::{Exit, terminal, within};
use crate::formats::schedule::{self, Phase, Slot, slots};
use crate::formats::{Named, Selection, escape, files};
use crate::model::{Amount, Cost, Schedule};
use crate::report::plot;
use crate::solve::{Limits, Options, Settings, Solution, Status, Work, title};

/// With more jobs than this, only a summary is printed.
const MAX_PRINTED_JOBS: usize = 50;

/// Solve one instance and print its schedule
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wldmt solve jobs.csv --start 480 --duration \"30 + 0.1*l\"
  wldmt solve jobs.xlsx --start 480 --duration-table service.csv --out plan.csv --plot plan.png
  wldmt solve jobs.csv --start 480 --latest-start 540 --duration \"30 + 0.1*l + 0.05*t\"
  wldmt solve instance.json --algorithm h2 --epsilon 0.01 --json")]
pub(super) struct Args {
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Write the schedule with its start and end times, as .csv or .json
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Draw a Gantt chart and the cost against the load, as .svg, .png or .pdf
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Stop after this long, with the best schedule and bound so far
    #[arg(long, value_name = "SECONDS", value_parser = within(0.0..=*Limits::SECONDS.end()))]
    time_limit: Option<f64>,
    /// Stop before the algorithm's states take more than this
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
    before: Option<Selection>,
    after: Option<Selection>,
    load: Option<Amount>,
    start: Option<Amount>,
    duration: Option<Amount>,
    duration_verified: bool,
    seconds: f64,
    #[serde(flatten, serialize_with = "counts")]
    work: Work,
}

fn counts<S: Serializer>(work: &Work, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(work.by_name())
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        // Checked first, so that no long solve is lost to a slip.
        for (path, endings) in [(&self.out, &schedule::FORMATS[..]), (&self.plot, &plot::FORMATS[..])] {
            let Some(path) = path else { continue };
            files::check_ending(path, endings)?;
            ensure!(!self.input.reads(path), "{} is an input, and would be overwritten", path.display());
        }
        let settings = self.algorithm.settings()?;
        let named = self.input.read()?;
        let time_limit = self.time_limit.map(Duration::from_secs_f64);
        let options = Options {
            time_limit,
            memory_limit: (self.memory_limit as usize) << 20,
            parallel: true,
            ..settings.options()
        };
        let solution = settings.solve(&named.instance, &options)?;
        terminal::print(if self.json {
            as_json(&named, &settings, &solution)?
        } else {
            as_text(&named, &settings, &solution)?
        })?;

        let Some((schedule, timeline)) = solution.schedule.as_ref().zip(solution.timeline) else {
            terminal::note(format!(
                "error: {} reached a limit before it had a schedule; raise the limit, or use `exact`",
                settings.algorithm.name()
            ));
            return Ok(Exit::Limit);
        };
        if let Some(path) = &self.out {
            schedule::write(path, &named, schedule, timeline)?;
        }
        if let Some(path) = &self.plot {
            plot::write(path, &plot::gantt::svg(&named, schedule, timeline)?)?;
        }
        Ok(Exit::Done)
    }
}

fn as_json(named: &Named, settings: &Settings, solution: &Solution) -> Result<String> {
    let ids = |side: fn(&Schedule) -> &Vec<usize>| Some(named.ids.select(side(solution.schedule.as_ref()?)));
    let printed = Printed {
        name: &named.name,
        algorithm: &settings.label(),
        epsilon: settings.epsilon,
        backend: settings.algorithm.backend(),
        status: solution.status.name(),
        objective: solution.objective(),
        lower_bound: solution.lower_bound,
        before: ids(|schedule| &schedule.before),
        after: ids(|schedule| &schedule.after),
        load: solution.timeline.map(|timeline| timeline.load),
        start: solution.timeline.map(|timeline| timeline.start),
        duration: solution.timeline.map(|timeline| timeline.duration),
        duration_verified: named.instance.duration_is_verified(),
        seconds: solution.seconds,
        work: solution.work,
    };
    Ok(serde_json::to_string(&printed).context("cannot write JSON")? + "\n")
}

fn as_text(named: &Named, settings: &Settings, solution: &Solution) -> Result<String> {
    let (n, status) = (named.instance.jobs().len(), solution.status);
    let backend = settings.algorithm.backend().map_or(String::new(), |backend| format!(" on {backend}"));
    let mut text = format!("instance     {}, {n} jobs\n", escape::printable(&named.name));
    writeln!(
        text,
        "status       {} ({}{backend}, {:.6} s)",
        status.name(),
        title(&settings.label(), settings.epsilon),
        solution.seconds
    )?;
    let Some((schedule, timeline)) = solution.schedule.as_ref().zip(solution.timeline) else { return Ok(text) };
    let (start, opens) = (timeline.start, named.instance.start());
    let window = named.instance.window_end().map(|closes| format!(" (it may start from {opens} to {closes})"));
    writeln!(text, "objective    {}", timeline.cost)?;
    if status != Status::Optimal && solution.lower_bound > Cost::default() {
        writeln!(
            text,
            "lower bound  {} (the objective is {:.2e} above it, relatively)",
            solution.lower_bound,
            timeline.cost.gap_to(solution.lower_bound)
        )?;
    }
    writeln!(
        text,
        "before       {} of the jobs, load {}, idle {}",
        schedule.before.len(),
        timeline.load,
        Amount(start.0 - timeline.load.0)
    )?;
    writeln!(
        text,
        "maintenance  from {start} to {}, duration {}{}\n",
        Amount(start.0 + timeline.duration.0),
        timeline.duration,
        window.unwrap_or_default()
    )?;
    if n > MAX_PRINTED_JOBS {
        return Ok(text + "For the whole schedule, add --out plan.csv or --json.\n");
    }
    let line = |Slot { id, phase, start, end, w, .. }| {
        let id = if phase == Phase::Maintenance { "(maintenance)".to_owned() } else { escape::printable(&id) };
        [start.to_string(), end.to_string(), w.map_or(String::new(), |w| w.to_string()), id]
    };
    let lines: Vec<_> = [["start", "end", "weight", "job"].map(String::from)]
        .into_iter()
        .chain(slots(named, schedule, timeline).map(line))
        .collect();
    let width = lines.iter().flat_map(|line| &line[..3]).map(String::len).max().unwrap_or(0);
    lines
        .iter()
        .try_for_each(|[start, end, w, id]| writeln!(text, "{start:>width$}  {end:>width$}  {w:>width$}  {id}"))?;
    Ok(text)
}
