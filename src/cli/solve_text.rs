//! A solution as `wldmt solve` prints it for people.

use std::cmp::Ordering;
use std::fmt::{self, Write};

use anyhow::Result;

use crate::formats::Named;
use crate::formats::instance::{Activity, Kind};
use crate::formats::output::slots::slots;
use crate::formats::text::escape;
use crate::formats::text::words::{counted, listed, quoted};
use crate::model::{Amount, Cost, Schedule, ScheduledMaintenance, Sequence, check};
use crate::report::{percent, percent_rounded_up};
use crate::settings::{BuiltInSolver, title};
use crate::solve::{Algorithm, Solution, Status};
use crate::suggest::name_of;

/// With more jobs than this, only a summary is printed.
const MAX_PRINTED_JOBS: usize = 50;
/// That summary has a line for each period, unless there are more than this.
const MAX_PRINTED_PERIODS: usize = 60;

pub(super) fn describe(named: &Named, solver: &BuiltInSolver, solution: &Solution, status: &str) -> Result<String> {
    let mut text = String::new();
    write_instance(&mut text, named)?;
    let algorithm = title(&solver.label(), solver.epsilon);
    let backend = solver.algorithm.backend().map_or(String::new(), |backend| format!(" on {backend}"));
    let (seconds, quality) = (solution.seconds, quality(solution));
    let limit = match solution.status {
        Status::Timeout if status == solution.status.name() => Some("stopped at the time limit"),
        Status::Timeout => Some(status),
        Status::OutOfMemory => Some("stopped at the memory limit"),
        Status::Optimal | Status::Feasible => None,
    };
    // For a rule that has finished, the gap says more about the bound than about the plan.
    let quality = quality.filter(|_| limit.is_some() || solver.algorithm == Algorithm::Exact);
    let limit = limit.filter(|_| quality.is_some()).map_or(String::new(), |limit| format!(", {limit}"));
    writeln!(
        text,
        "status       {} ({algorithm}{backend}{limit}, {seconds:.6} s)",
        quality.as_deref().unwrap_or(status)
    )?;
    let Some(schedule) = &solution.schedule else { return Ok(text) };
    write_cost(&mut text, named, solution, schedule.cost(), quality.is_none())?;
    write_schedule(&mut text, named, schedule, "--out plan.xlsx or --json")?;
    Ok(text)
}

/// What is proved about the schedule of a `solution`, if anything is.
pub(super) fn quality(solution: &Solution) -> Option<String> {
    if solution.status == Status::Optimal {
        return Some(solution.status.name().to_owned());
    }
    let gap = solution.objective()?.gap_to(solution.lower_bound);
    (gap.is_finite() && gap > 0.0).then(|| format!("within {} of the best possible", percent_rounded_up(gap)))
}

/// Its totals and its times. If the times are too many, it says which `flags` give them.
pub(super) fn write_schedule(text: &mut String, named: &Named, schedule: &Schedule, flags: &str) -> fmt::Result {
    match schedule.first_maintenance() {
        Some(maintenance) if !named.has_periods() => write_maintenance(text, named, schedule, maintenance)?,
        Some(_) => write_totals(text, named, schedule)?,
        None => writeln!(text, "end          the last job ends at {}", named.show(schedule.end()))?,
    }
    let mut break_count = 0;
    if named.instance.has_breaks() {
        break_count = write_breaks(text, named, schedule)?;
    }
    write_lateness(text, named, schedule)?;
    writeln!(text)?;

    let period_count = named.periods(schedule).count();
    if named.instance.jobs().len() <= MAX_PRINTED_JOBS && period_count + break_count <= MAX_PRINTED_PERIODS {
        return write_slots(text, named, schedule);
    }
    if named.instance.has_several_maintenances() && period_count <= MAX_PRINTED_PERIODS {
        write_periods(text, named, schedule)?;
    }
    writeln!(text, "For the whole schedule, add {flags}.")
}

/// Returns the number of breaks.
fn write_breaks(text: &mut String, named: &Named, schedule: &Schedule) -> Result<usize, fmt::Error> {
    let (mut count, mut duration, mut pausing_jobs) = (0, Amount::ZERO, 0);
    for Activity { kind, start, end, length, .. } in named.activities(schedule) {
        match kind {
            Kind::Break(_) => (count, duration) = (count + 1, Amount(duration.0 + length.0)),
            Kind::Job(_) if end.0 - start.0 > length.0 => pausing_jobs += 1,
            _ => {}
        }
    }
    writeln!(
        text,
        "breaks       {count}, duration {duration} in all; they interrupt {}",
        counted(pausing_jobs, "job")
    )?;
    Ok(count)
}

fn write_lateness(text: &mut String, named: &Named, schedule: &Schedule) -> fmt::Result {
    match named.lateness(schedule) {
        Ok(None) => Ok(()),
        Ok(Some(lateness)) => {
            let (count, column) =
                (lateness.is_late.iter().filter(|&&is_late| is_late).count(), quoted(&lateness.column.heading));
            let jobs = counted(lateness.is_late.len(), "job");
            writeln!(text, "late         {count} of {jobs}, by the column {column}; the due dates were not optimised")
        }
        Err(fault) => writeln!(text, "late         not counted: {fault:#}"),
    }
}

pub(super) fn write_instance(text: &mut String, named: &Named) -> fmt::Result {
    write!(text, "instance     {}, {}", escape::printable(&named.name), counted(named.instance.jobs().len(), "job"))?;
    if let Some(unit) = named.unit {
        write!(text, ", in {}", name_of(&unit))?;
    }
    if let Some(clock) = &named.clock {
        write!(text, " from {}", clock.show(Amount::ZERO))?;
        if let Some(zone) = clock.zone.as_ref().and_then(|zone| zone.name()) {
            write!(text, " ({zone})")?;
        }
    }
    writeln!(text)?;
    if !named.ignored_columns.is_empty() {
        let columns = counted(named.ignored_columns.len(), "column");
        writeln!(text, "ignored      {columns}: {}", listed(named.ignored_columns.iter().cloned()))?;
    }
    if !named.ignored_rows.is_empty() {
        let rows = counted(named.ignored_rows.len(), "row");
        writeln!(text, "ignored      {rows}: {}", listed(named.ignored_rows.iter().map(usize::to_string)))?;
    }
    Ok(())
}

fn write_cost(text: &mut String, named: &Named, solution: &Solution, cost: Cost, shows_gap: bool) -> fmt::Result {
    writeln!(text, "objective    {cost}")?;
    let lower_bound = solution.lower_bound;
    if solution.status != Status::Optimal && lower_bound > Cost::default() {
        let gap = format!(" (the plan is {} above the lower bound)", percent(cost.gap_to(lower_bound)));
        writeln!(text, "lower bound  {lower_bound}{}", if shows_gap { &gap } else { "" })?;
    }
    if let Ok(given) = Sequence::in_given_order(&named.instance).and_then(|given| check(&named.instance, given))
        && named.check_end(&given).is_ok()
    {
        writeln!(text, "saving       {}", saving(cost, given.cost()))?;
    }
    Ok(())
}

fn write_maintenance(
    text: &mut String,
    named: &Named,
    schedule: &Schedule,
    scheduled: ScheduledMaintenance,
) -> fmt::Result {
    let ScheduledMaintenance { load, start, duration, .. } = scheduled;
    let (jobs_before, idle) =
        schedule.periods().next().map(|first| (first.jobs.len(), first.idle_time())).unwrap_or_default();
    writeln!(text, "before       {jobs_before} of the jobs, load {load}, idle {idle}")?;
    write!(text, "maintenance  from {} to {}, duration {duration}", named.show(start), named.show(scheduled.end()))?;
    let maintenance = named.instance.first_maintenance();
    if let Some(window_end) = maintenance.window_end() {
        write!(text, " (it may start from {} to {})", named.show(maintenance.start), named.show(window_end))?;
    }
    writeln!(text)
}

fn write_totals(text: &mut String, named: &Named, schedule: &Schedule) -> fmt::Result {
    let (mut count, mut idle, mut duration) = (0, Amount::ZERO, Amount::ZERO);
    for (period, _) in named.periods(schedule) {
        count += 1;
        idle.0 += period.idle_time().0;
        duration.0 += period.maintenance.map_or(0, |maintenance| maintenance.duration.0);
    }
    let end = named.show(schedule.end());
    writeln!(text, "periods      {count}, idle {idle} in all; the last job ends at {end}")?;
    writeln!(text, "maintenances {}, duration {duration} in all", count - 1)
}

fn write_periods(text: &mut String, named: &Named, schedule: &Schedule) -> fmt::Result {
    let mut lines = vec![["period", "begins", "jobs", "load", "idle", "maintenance", "duration", ""].map(String::from)];
    for (place, (period, stop)) in named.periods(schedule).enumerate() {
        let (start, duration) = period.maintenance.map(|it| (named.show(it.start), it.duration.to_string())).unzip();
        lines.push([
            (place + 1).to_string(),
            named.show(period.start),
            period.jobs.len().to_string(),
            period.load(&named.instance).to_string(),
            period.idle_time().to_string(),
            start.unwrap_or_default(),
            duration.unwrap_or_default(),
            period.maintenance.map_or(String::new(), |_| escape::printable(stop)),
        ]);
    }
    let width = |column: usize| lines.iter().map(|line| line[column].len()).max().unwrap_or(0);
    for line in &lines {
        let cells = line.iter().enumerate().map(|(column, cell)| format!("{cell:0$}", width(column)));
        writeln!(text, "{}", Vec::from_iter(cells).join("  ").trim_end())?;
    }
    writeln!(text)
}

fn write_slots(text: &mut String, named: &Named, schedule: &Schedule) -> fmt::Result {
    let mut lines = vec![["start", "end", "weight", "job"].map(String::from)];
    for slot in slots(named, schedule) {
        let name = escape::printable(slot.name());
        let (w, name) = slot.w.map_or((String::new(), format!("({name})")), |w| (w.to_string(), name));
        lines.push([named.show(slot.start), named.show(slot.end), w, name]);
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

fn saving(cost: Cost, given: Cost) -> String {
    let against = format!("running the list in its given order, which costs {given}");
    match cost.cmp(&given) {
        Ordering::Equal => format!("none against {against}"),
        Ordering::Less => format!("{} ({}) against {against}", Cost(given.0 - cost.0), percent(-cost.gap_to(given))),
        Ordering::Greater => format!("none; it costs {} more than {against}", Cost(cost.0 - given.0)),
    }
}
