//! A solution as `wldmt solve` prints it for people.

use std::fmt::Write;

use anyhow::Result;

use crate::formats::Named;
use crate::formats::output::schedule::{Phase, Slot, slots};
use crate::formats::text::escape;
use crate::formats::text::words::{counted, listed};
use crate::model::{Amount, Cost, Instance, Schedule, Timeline, check};
use crate::report::percent;
use crate::settings::{Settings, title};
use crate::solve::{Solution, Status};

/// With more jobs than this, only a summary is printed.
const MAX_PRINTED_JOBS: usize = 50;

pub(super) fn describe(named: &Named, settings: &Settings, solution: &Solution) -> Result<String> {
    let Named { instance, clock, .. } = named;
    let (n, Solution { status, lower_bound, seconds, .. }) = (instance.jobs().len(), solution);
    let unit = clock.map_or(String::new(), |it| format!(", in {} from {}", it.unit_name(), it.show(Amount::ZERO)));
    let mut text = format!("instance     {}, {n} jobs{unit}\n", escape::printable(&named.name));
    if !named.ignored_columns.is_empty() {
        let columns = counted(named.ignored_columns.len(), "column");
        writeln!(text, "ignored      {columns}: {}", listed(named.ignored_columns.iter().cloned()))?;
    }
    let backend = settings.algorithm.backend().map_or(String::new(), |backend| format!(" on {backend}"));
    let algorithm = title(&settings.label(), settings.epsilon);
    writeln!(text, "status       {} ({algorithm}{backend}, {seconds:.6} s)", status.name())?;
    let Some((schedule, timeline)) = solution.schedule.as_ref().zip(solution.timeline) else { return Ok(text) };

    let Timeline { cost, load, start, duration, .. } = timeline;
    writeln!(text, "objective    {cost}")?;
    if *status != Status::Optimal && *lower_bound > Cost::default() {
        let gap = percent(cost.gap_to(*lower_bound));
        writeln!(text, "lower bound  {lower_bound} (the plan is {gap} above the lower bound)")?;
    }
    if let Ok(given) = check(instance, &in_given_order(instance)) {
        writeln!(text, "saving       {}", saving(cost, given.cost))?;
    }
    let idle = Amount(start.0 - load.0);
    writeln!(text, "before       {} of the jobs, load {load}, idle {idle}", schedule.before.len())?;
    let at = |time: Amount| clock.map_or_else(|| time.to_string(), |clock| clock.show(time));
    let window =
        instance.window_end().map(|end| format!(" (it may start from {} to {})", at(instance.start()), at(end)));
    let (from, to, window) = (at(start), at(Amount(start.0 + duration.0)), window.unwrap_or_default());
    writeln!(text, "maintenance  from {from} to {to}, duration {duration}{window}\n")?;
    if n > MAX_PRINTED_JOBS {
        return Ok(text + "For the whole schedule, add --out plan.csv or --json.\n");
    }

    let line = |Slot { id, phase, start, end, w, .. }| {
        let id = if phase == Phase::Maintenance { "(maintenance)".to_owned() } else { escape::printable(&id) };
        [at(start), at(end), w.map_or(String::new(), |w| w.to_string()), id]
    };
    let heading = ["start", "end", "weight", "job"].map(String::from);
    let lines = Vec::from_iter([heading].into_iter().chain(slots(named, schedule, timeline).map(line)));
    let width = lines.iter().flat_map(|line| &line[..3]).map(String::len).max().unwrap_or(0);
    for [start, end, w, id] in lines {
        // Times of day line up by their hours, whatever follows them.
        match clock {
            Some(_) => writeln!(text, "{start:width$}  {end:width$}  {w:>width$}  {id}")?,
            None => writeln!(text, "{start:>width$}  {end:>width$}  {w:>width$}  {id}")?,
        }
    }
    Ok(text)
}

/// The jobs as they are listed, with the maintenance ahead of the first that would end after its latest start.
fn in_given_order(instance: &Instance) -> Schedule {
    let loads = instance.jobs().iter().scan(0, |load, job| {
        *load += job.p.0;
        Some(Amount(*load))
    });
    let fitting = loads.take_while(|&load| load <= instance.latest_start()).count();
    Schedule { before: (0..fitting).collect(), after: (fitting..instance.jobs().len()).collect() }
}

fn saving(cost: Cost, given: Cost) -> String {
    let against = format!("running the list in its given order, which costs {given}");
    match given.0 - cost.0 {
        0 => format!("none against {against}"),
        saved @ 1.. => format!("{} ({}) against {against}", Cost(saved), percent(-cost.gap_to(given))),
        lost => format!("none; it costs {} more than {against}", Cost(-lost)),
    }
}
