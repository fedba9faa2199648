//! report.html: one file that needs no network.

use std::collections::HashSet;
use std::path::Path;

use anyhow::Result;
use base64::prelude::{BASE64_STANDARD, Engine};
use minijinja::{Environment, Value, context};

use super::charts::Chart;
use super::contest::Contest;
use super::findings::findings;
use super::numbers::gap_in_percent;
use super::summary::curves;
use super::table::{Cell, Table};
use super::verdicts::verdicts;
use crate::experiment::audit::{Results, Row};
use crate::experiment::spec::{Gaps, Solver};
use crate::formats::text::escape::shell;
use crate::suggest::name_of;

const WORST_PER_ALGORITHM: usize = 3;
const MAX_FAILURES: usize = 200;

pub(super) fn render(
    folder: &Path,
    results: &Results,
    contest: &Contest,
    warnings: &[String],
    tables: &[Table],
    charts: &[Chart],
) -> Result<String> {
    let mut templates = Environment::new();
    // The ending .html turns on escaping for every value.
    templates.add_template("page.html", include_str!("page.html"))?;
    let chart = |Chart { name, title, notes, svg, width }: &Chart| {
        context! { name, title, notes, width => width.0, data => Value::from_safe_string(BASE64_STANDARD.encode(svg)) }
    };
    let failed = || results.rows().filter(|row| row.record.is_some() && !row.status().is_finished());
    let failure = |row: Row| {
        let error = row.record.and_then(|record| record.error.as_deref());
        context! { instance => row.recipe.name(), method => title(&row), status => name_of(&row.status()), error }
    };
    let (experiment, (verdicts, method)) = (&results.plan.experiment, verdicts(results, contest));
    Ok(templates.get_template("page.html")?.render(context! {
        name => experiment.name,
        seed => experiment.seed,
        warnings,
        verdicts,
        method,
        findings => findings(results),
        charts => charts.iter().map(chart).collect::<Vec<_>>(),
        tables => Vec::from_iter(tables.iter().map(|table| table.with_gaps(Gaps::Percent))),
        worst => worst_runs(folder, results),
        failures => failed().take(MAX_FAILURES).map(failure).collect::<Vec<_>>(),
        failure_count => failed().count(),
        provenances => results.provenances,
    })?)
}

fn worst_runs(folder: &Path, results: &Results) -> Vec<Value> {
    let mut worst = Vec::new();
    for curve in curves(results) {
        let rows = curve.iter().flat_map(|&method| results.rows_by(method));
        let mut gaps = Vec::from_iter(rows.filter_map(|row| Some((row.gap().filter(|&gap| gap > 0.0)?, row))));
        gaps.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.run.instance.cmp(&b.1.run.instance)));
        let mut instances = HashSet::new();
        let distinct = gaps.into_iter().filter(|(_, row)| instances.insert(row.run.instance));
        worst.extend(distinct.take(WORST_PER_ALGORITHM).map(|(gap, row)| {
            let mark = if row.reference.is_some_and(|reference| reference.is_optimum) { "" } else { "†" };
            let export = format!("wldmt export {} {}", shell(&folder.to_string_lossy()), results.plan.key(row.run));
            let (text, command) = (
                Cell::number(Some(gap), gap_in_percent).text + mark,
                format!("{export} | {}", solver_command(results, &row)),
            );
            context! { instance => row.recipe.name(), method => title(&row), gap, text, command }
        }));
    }
    worst
}

fn title(row: &Row) -> String {
    row.method.title() + &row.run.seed.map_or(String::new(), |seed| format!(", seed {seed}"))
}

/// What follows `wldmt export` to do a run again.
fn solver_command(results: &Results, row: &Row) -> String {
    match &row.method.solver {
        Solver::BuiltIn(settings) => format!("wldmt solve - {}", settings.flags()),
        Solver::Outside(solver) => {
            let words = solver.arguments(results.plan.limits(row.run).seconds, row.run.seed);
            Vec::from_iter(words.iter().map(|word| shell(word))).join(" ")
        }
    }
}
