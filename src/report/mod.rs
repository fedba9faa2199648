//! From results to statistics, and then to parquet files, tables, plots and the page.

mod charts;
pub(crate) mod compare;
mod findings;
mod page;
pub(crate) mod parquet;
pub(crate) mod plot;
mod significance;
mod standard_tables;
mod stats;
mod summary;
mod table;

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use anyhow::Result;
use rayon::prelude::*;

use crate::experiment::audit::{Results, Violation};
use crate::experiment::spec::TableSpec;
use crate::formats::{escape, files};
use standard_tables::standard_tables;
use table::Table;
pub(crate) use table::metrics::{metric_names, metrics};

/// Lists the tables and plots of the last report, so that none outlives its data.
const MANIFEST: &str = ".report-files";
/// The table last chosen by flags, which later reports keep up to date.
const CHOSEN_TABLE: &str = ".custom-table.json";

/// Deletes the files of the last report, and nothing else.
pub(crate) fn remove(folder: &Path) {
    let listed = fs::read_to_string(folder.join(MANIFEST)).unwrap_or_default();
    let is_ours = |path: &&str| {
        path.split_once('/').is_some_and(|(place, name)| ["tables", "plots"].contains(&place) && !name.contains('/'))
    };
    for path in listed.lines().filter(is_ours).chain(parquet::names()).chain(["report.html", MANIFEST]) {
        // A file that is already gone is what was wanted.
        let _ = fs::remove_file(folder.join(path));
    }
}

/// Writes the whole report, and returns the text for the terminal: the `chosen` table, or else the first.
pub(crate) fn write(
    folder: &Path,
    results: &Results,
    violations: &[Violation],
    chosen: Option<TableSpec>,
    warnings: &mut Vec<String>,
) -> Result<String> {
    remove(folder);
    if let Some(spec) = &chosen {
        files::write(&folder.join(CHOSEN_TABLE), serde_json::to_string(spec)?)?;
    }
    let remembered = fs::read(folder.join(CHOSEN_TABLE)).ok().and_then(|json| serde_json::from_slice(&json).ok());
    parquet::write(folder, results)?;
    let caveats = results.caveats();
    let specs = chosen
        .into_iter()
        .chain(results.plan.experiment.tables.iter().cloned())
        .chain(standard_tables(results))
        .chain(remembered);
    let mut names = HashSet::new();
    let specs = Vec::from_iter(specs.filter(|spec| names.insert(spec.name.clone())));
    let mut tables: Vec<Table> = specs.iter().map(|spec| table::summarised(results, spec)).collect::<Result<_>>()?;
    tables.extend(table::paired(results)?.into_iter().filter(|table| !names.contains(&table.name)));
    tables.iter_mut().for_each(|table| table.notes.extend(caveats.iter().cloned()));
    let charts = charts::all(results, &caveats)?;

    let mut outputs = vec![("tables/all.tex".to_owned(), table::latex::document(&tables).into_bytes())];
    for table in &tables {
        let forms = [
            ("md", table::text::markdown(table)),
            ("tex", table::latex::table(table)),
            ("csv", table::text::csv(table)?),
        ];
        outputs.extend(
            forms.map(|(end, text)| (format!("tables/{}.{end}", escape::file_name(&table.name)), text.into_bytes())),
        );
    }
    warnings.extend(plot::fonts::warning(charts.iter().map(|chart| chart.svg.as_str())));
    let images = charts.par_iter().flat_map(|chart| plot::FORMATS.map(|end| (chart, end)));
    let images =
        images.map(|(chart, end)| Ok((format!("plots/{}.{end}", chart.name), plot::convert(&chart.svg, end)?)));
    outputs.extend(images.collect::<Result<Vec<_>>>()?);
    files::write(&folder.join(MANIFEST), outputs.iter().map(|(path, _)| format!("{path}\n")).collect::<String>())?;
    outputs.iter().try_for_each(|(path, bytes)| files::write(&folder.join(path), bytes))?;

    let warnings = caveats
        .into_iter()
        .chain(results.without_schedule())
        .chain(violations.iter().take(100).map(|violation| format!("VIOLATION: {}", violation.message)));
    files::write(
        &folder.join("report.html"),
        page::render(folder, results, &warnings.collect::<Vec<_>>(), &tables, &charts)?,
    )?;
    Ok(table::text::terminal(&tables[0]))
}

/// A share to three significant digits, as `0.498%`, with no zeros at the end.
pub(crate) fn percent(share: f64) -> String {
    let rounded: f64 = format!("{:.2e}", 100.0 * share).parse().unwrap_or(f64::NAN);
    // Just under the whole is not the whole.
    format!("{}%", if rounded == 100.0 && share < 1.0 { 99.9 } else { rounded })
}
