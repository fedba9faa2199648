//! report.html: one file that needs no network.

use std::path::Path;

use anyhow::Result;
use base64::prelude::{BASE64_STANDARD, Engine};
use minijinja::{Environment, Value, context};

use super::charts::Chart;
use super::findings::findings;
use super::summary::curves;
use super::table::{Cell, Table, scientific};
use crate::experiment::audit::{Results, Row};
use crate::experiment::spec::{Method, Solver};
use crate::formats::escape::shell;
use crate::suggest::name_of;

const WORST_PER_ALGORITHM: usize = 3;
const MAX_FAILURES: usize = 200;

pub(super) fn render(
    folder: &Path,
    results: &Results,
    warnings: &[String],
    tables: &[Table],
    charts: &[Chart],
) -> Result<String> {
    let mut templates = Environment::new();
    // The ending .html turns on escaping for every value.
    templates.add_template("page.html", include_str!("page.html"))?;
    let chart = |chart: &Chart| context! { name => chart.name, title => chart.title, data => Value::from_safe_string(BASE64_STANDARD.encode(&chart.svg)) };
    let failed = || results.rows().filter(|row| row.record.is_some() && !row.status().is_finished());
    let failure = |row: Row| {
        let error = row.record.and_then(|record| record.error.as_deref());
        context! { instance => row.recipe.name(), method => row.method.title(), status => name_of(&row.status()), error }
    };
    let experiment = &results.plan.experiment;
    Ok(templates.get_template("page.html")?.render(context! {
        name => experiment.name,
        seed => experiment.seed,
        warnings,
        findings => findings(results),
        charts => charts.iter().map(chart).collect::<Vec<_>>(),
        tables,
        worst => worst_runs(folder, results),
        failures => failed().take(MAX_FAILURES).map(failure).collect::<Vec<_>>(),
        failure_count => failed().count(),
        provenances => results.provenances,
    })?)
}

fn worst_runs(folder: &Path, results: &Results) -> Vec<Value> {
    let mut worst = Vec::new();
    for curve in curves(results) {
        let rows =
            (0..results.plan.recipes.len()).flat_map(|instance| curve.iter().map(move |&method| (instance, method)));
        let mut gaps: Vec<_> = rows
            .filter_map(|(instance, method)| {
                Some((results.row(instance, method).gap().filter(|&gap| gap > 0.0)?, instance, method))
            })
            .collect();
        gaps.sort_by(|a, b| b.0.total_cmp(&a.0));
        gaps.dedup_by_key(|&mut (_, instance, _)| instance);
        worst.extend(gaps.into_iter().take(WORST_PER_ALGORITHM).map(|(gap, instance, method)| {
            let row = results.row(instance, method);
            let mark = if row.reference.is_some_and(|reference| reference.is_optimum) { "" } else { "†" };
            let command = format!("wldmt export {} {} | {}", shell(&folder.to_string_lossy()), results.plan.key(row.run), solver_command(results, row.method));
            context! { instance => row.recipe.name(), method => row.method.title(), gap, text => Cell::number(Some(gap), scientific).text + mark, command }
        }));
    }
    worst
}

/// What follows `wldmt export` to do a run again.
fn solver_command(results: &Results, method: &Method) -> String {
    match &method.solver {
        Solver::BuiltIn(settings) => format!("wldmt solve - {}", settings.flags()),
        Solver::Outside(solver) => {
            Vec::from_iter(solver.arguments(results.plan.experiment.limits.seconds).iter().map(|word| shell(word)))
                .join(" ")
        }
    }
}
