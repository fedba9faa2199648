//! `wldmt check --plan`.

use std::cmp::Ordering;
use std::fmt::Write;
use std::path::Path;

use anyhow::{Context, Result};

use super::plan_files::PlanFiles;
use super::{Exit, solve_text, terminal, watch};
use crate::formats::Named;
use crate::formats::instance::{Review, WrittenPlan};
use crate::formats::text::escape::printable;
use crate::model::Cost;
use crate::report::percent;
use crate::solve::{Algorithm, Options, Solution, solve};
use crate::suggest::Spelling;

/// A longer list of faults is cut short.
const MAX_PRINTED_FAULTS: usize = 20;

pub(super) fn run(path: &Path, plan: &WrittenPlan, named: &Named, options: Options, files: &PlanFiles) -> Result<Exit> {
    let Review { faults, schedule, has_our_maintenances } =
        plan.review(named).with_context(|| path.display().to_string())?;
    let mut text = String::new();
    solve_text::write_instance(&mut text, named)?;
    let verdict = if faults.is_empty() { "fits" } else { "does not fit" };
    writeln!(text, "plan         {} {verdict}", printable(&path.display().to_string()))?;
    for fault in faults.iter().take(MAX_PRINTED_FAULTS) {
        writeln!(text, "             {fault}")?;
    }
    if faults.len() > MAX_PRINTED_FAULTS {
        writeln!(text, "             and {} more", faults.len() - MAX_PRINTED_FAULTS)?;
    }
    let exit = if faults.is_empty() { Exit::Done } else { Exit::CheckFailed };
    let Some(schedule) = schedule else { return terminal::print(text).map(|()| exit) };

    if has_our_maintenances {
        writeln!(text, "             all that follows is for its order, with each maintenance as late as it can be")?;
    }
    terminal::print(std::mem::take(&mut text))?;
    named.check_plan(&schedule, Spelling::Flags).with_context(|| path.display().to_string())?;
    let (best, _) = watch::until_ctrl_c(options, |options| Ok(solve(&named.instance, Algorithm::Exact, &options)?))?;
    writeln!(text, "objective    {}", schedule.cost())?;
    writeln!(text, "our best     {}", comparison(named, schedule.cost(), &best)?)?;
    solve_text::write_schedule(&mut text, named, &schedule, "--out new.xlsx")?;
    terminal::print(text)?;
    files.write(named, &schedule)?;
    Ok(exit)
}

fn comparison(named: &Named, cost: Cost, solution: &Solution) -> Result<String> {
    let schedule = solution.schedule.as_ref().context("exact has no schedule")?;
    named.check_plan(schedule, Spelling::Flags).context("our best plan")?;
    let best = schedule.cost();
    let difference = Cost((cost.0 - best.0).abs());
    let share = if best > Cost::default() { format!(" ({})", percent(cost.gap_to(best).abs())) } else { String::new() };
    let distance = match cost.cmp(&best) {
        Ordering::Greater => format!("costs {difference}{share} more"),
        Ordering::Equal => "costs the same".to_owned(),
        Ordering::Less => format!("costs {difference}{share} less"),
    };
    Ok(format!(
        "{best}, {}; the plan {distance}",
        solve_text::quality(solution).unwrap_or("without a bound".to_owned())
    ))
}
