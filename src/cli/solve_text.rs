//! A solution as `wldmt solve` prints it for people.

use std::cmp::Ordering;
use std::fmt::{self, Write};

use anyhow::Result;

use crate::formats::Named;
use crate::formats::output::schedule::{Phase, Slot, slots};
use crate::formats::text::escape;
use crate::formats::text::words::{counted, listed};
use crate::model::{Amount, Cost, Instance, Periods, Schedule, ScheduledMaintenance, check};
use crate::report::percent;
use crate::settings::{BuiltInSolver, title};
use crate::solve::{Solution, Status};

/// With more jobs than this, only a summary is printed.
const MAX_PRINTED_JOBS: usize = 50;

pub(super) fn describe(named: &Named, solver: &BuiltInSolver, solution: &Solution) -> Result<String> {
    let mut text = String::new();
    write_instance(&mut text, named)?;
    let algorithm = title(&solver.label(), solver.epsilon);
    let backend = solver.algorithm.backend().map_or(String::new(), |backend| format!(" on {backend}"));
    writeln!(text, "status       {} ({algorithm}{backend}, {:.6} s)", solution.status.name(), solution.seconds)?;
    let Some(periods) = solution.periods() else { return Ok(text) };

    write_cost(&mut text, &named.instance, solution, periods.cost())?;
    write_maintenance(&mut text, named, periods)?;
    writeln!(text)?;
    if named.instance.jobs().len() > MAX_PRINTED_JOBS {
        writeln!(text, "For the whole schedule, add --out plan.csv or --json.")?;
    } else {
        write_slots(&mut text, named, periods)?;
    }
    Ok(text)
}

fn write_instance(text: &mut String, named: &Named) -> fmt::Result {
    write!(text, "instance     {}, {}", escape::printable(&named.name), counted(named.instance.jobs().len(), "job"))?;
    if let Some(clock) = named.clock {
        write!(text, ", in {} from {}", clock.unit_name(), clock.show(Amount::ZERO))?;
    }
    writeln!(text)?;
    if !named.ignored_columns.is_empty() {
        let columns = counted(named.ignored_columns.len(), "column");
        writeln!(text, "ignored      {columns}: {}", listed(named.ignored_columns.iter().cloned()))?;
    }
    Ok(())
}

fn write_cost(text: &mut String, instance: &Instance, solution: &Solution, cost: Cost) -> fmt::Result {
    writeln!(text, "objective    {cost}")?;
    let lower_bound = solution.lower_bound;
    if solution.status != Status::Optimal && lower_bound > Cost::default() {
        let gap = percent(cost.gap_to(lower_bound));
        writeln!(text, "lower bound  {lower_bound} (the plan is {gap} above the lower bound)")?;
    }
    if let Ok(given) = check(instance, &in_given_order(instance)) {
        writeln!(text, "saving       {}", saving(cost, given.cost))?;
    }
    Ok(())
}

fn write_maintenance(text: &mut String, named: &Named, periods: Periods) -> fmt::Result {
    let scheduled = periods.first_maintenance();
    let ScheduledMaintenance { load, start, duration } = scheduled;
    let idle = Amount(start.0 - load.0);
    writeln!(text, "before       {} of the jobs, load {load}, idle {idle}", periods.first().jobs.len())?;
    write!(
        text,
        "maintenance  from {} to {}, duration {duration}",
        shown(named, start),
        shown(named, scheduled.end())
    )?;
    let maintenance = named.instance.maintenance();
    if let Some(window_end) = maintenance.window_end() {
        write!(text, " (it may start from {} to {})", shown(named, maintenance.start), shown(named, window_end))?;
    }
    writeln!(text)
}

fn write_slots(text: &mut String, named: &Named, periods: Periods) -> fmt::Result {
    let mut lines = vec![["start", "end", "weight", "job"].map(String::from)];
    for Slot { id, phase, start, end, w, .. } in slots(named, periods) {
        let id = if phase == Phase::Maintenance { "(maintenance)".to_owned() } else { escape::printable(&id) };
        lines.push([shown(named, start), shown(named, end), w.map_or(String::new(), |w| w.to_string()), id]);
    }
    let width = lines.iter().flat_map(|[start, end, w, _]| [start.len(), end.len(), w.len()]).max().unwrap_or(0);
    for [start, end, w, id] in lines {
        if named.clock.is_some() {
            // Times of day line up by their hours, whatever follows them.
            writeln!(text, "{start:width$}  {end:width$}  {w:>width$}  {id}")?;
        } else {
            writeln!(text, "{start:>width$}  {end:>width$}  {w:>width$}  {id}")?;
        }
    }
    Ok(())
}

/// A time of day if the instance has a clock, and else a number.
fn shown(named: &Named, time: Amount) -> String {
    match named.clock {
        Some(clock) => clock.show(time),
        None => time.to_string(),
    }
}

/// The jobs as they are listed. The maintenance comes before the first job that would end after its latest start.
fn in_given_order(instance: &Instance) -> Schedule {
    let (mut fitting, mut load) = (0, 0);
    for job in instance.jobs() {
        load += job.p.0;
        if load > instance.latest_start().0 {
            break;
        }
        fitting += 1;
    }
    Schedule { before: (0..fitting).collect(), after: (fitting..instance.jobs().len()).collect() }
}

fn saving(cost: Cost, given: Cost) -> String {
    let against = format!("running the list in its given order, which costs {given}");
    match cost.cmp(&given) {
        Ordering::Equal => format!("none against {against}"),
        Ordering::Less => format!("{} ({}) against {against}", Cost(given.0 - cost.0), percent(-cost.gap_to(given))),
        Ordering::Greater => format!("none; it costs {} more than {against}", Cost(cost.0 - given.0)),
    }
}
