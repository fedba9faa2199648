//! The tables that a report has without being asked.

use super::summary::{levels, swept_settings};
use crate::experiment::audit::Results;
use crate::experiment::spec::{Dimension, Facet, TableSpec, TestTable};

const MAX_STATS_SHOWN: usize = 8;

/// The user's `own` tables, then the standard ones, the one `remembered` from flags, and the tests. Each name stands
/// once. A table of the user's that has no layout takes that of the standard table with its name.
pub(super) fn with_standard_tables(
    results: &Results,
    own: Vec<TableSpec>,
    remembered: Option<TableSpec>,
) -> Vec<TableSpec> {
    let tests = TestTable::ALL.map(|table| TableSpec::plain(table.name()));
    let mut all = Vec::<TableSpec>::new();
    for spec in own.into_iter().chain(standard_tables(results)).chain(remembered).chain(tests) {
        match all.iter_mut().find(|earlier| earlier.name == spec.name) {
            None => all.push(spec),
            Some(own) if !own.has_layout() && spec.name != TableSpec::CHOSEN_NAME => {
                (own.rows, own.columns, own.metrics) = (spec.rows, spec.columns, spec.metrics);
            }
            Some(_) => {}
        }
    }
    all
}

/// One by size, one by each other dimension that varies, and those of sweeps, progress and claims if there are any.
fn standard_tables(results: &Results) -> Vec<TableSpec> {
    let by_instances = [
        ("by-size", &[Dimension::N][..]),
        ("by-family", &[Dimension::Family]),
        ("by-shape", &[Dimension::Shape]),
        ("by-start", &[Dimension::StartFraction, Dimension::Start]),
        ("by-window", &[Dimension::Window, Dimension::LatestStart]),
    ];
    let is_shown = |&dimension: &Dimension| dimension == Dimension::N || levels(results, dimension).0.len() > 1;
    let rows = by_instances.map(|(name, dimensions)| {
        (name, Vec::from_iter(dimensions.iter().copied().filter(is_shown).map(Facet::Fixed)))
    });
    let swept = ("sweep", swept_settings(results).into_iter().map(|setting| Facet::Setting { setting }).collect());
    let shown = rows.into_iter().chain([swept]).filter(|(_, rows)| !rows.is_empty());
    let mut tables = Vec::from_iter(shown.map(|(name, rows)| TableSpec::new(name, rows, Vec::new(), Vec::new())));

    let by_size = |name: &str, caption: &str, metrics: Vec<String>| {
        let caption = Some(format!("{caption} of {}, by n.", results.plan.experiment.name));
        (!metrics.is_empty()).then(|| TableSpec {
            caption,
            ..TableSpec::new(name, vec![Facet::Fixed(Dimension::N)], Vec::new(), metrics)
        })
    };
    let progress = ["time_to_best", "time_to_target", "primal_integral"].map(String::from);
    tables.extend(by_size("anytime", "Progress in the runs", progress.to_vec()).filter(|_| is_anytime(results)));
    let bound = results.rows().any(|row| row.claims().is_some_and(|claims| claims.bound.is_some()));
    let stats =
        results.stat_names().into_iter().take(MAX_STATS_SHOWN).map(|name| format!("{}{name}", TableSpec::STAT_PREFIX));
    tables.extend(by_size(
        "claims",
        "What the solvers claim in the runs",
        bound.then(|| "claimed_bound".to_owned()).into_iter().chain(stats).collect(),
    ));
    tables
}

/// Whether progress in time is a subject here: an algorithm has a limit of its own, or an outside solver answers again.
pub(super) fn is_anytime(results: &Results) -> bool {
    results.methods().iter().any(|method| method.time_limit.is_some())
        || results
            .rows()
            .any(|row| row.method.outside().is_some() && row.record.is_some_and(|record| record.trace.len() > 1))
}
