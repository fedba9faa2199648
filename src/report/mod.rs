//! From results to statistics, and then to parquet files, tables, plots and the page.

mod charts;
pub(crate) mod compare;
mod contest;
mod coverage;
mod findings;
mod numbers;
mod page;
pub(crate) mod parquet;
pub(crate) mod plot;
mod significance;
mod standard_tables;
mod stats;
mod summary;
mod table;
mod test_notes;
mod verdicts;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::Result;
use rayon::prelude::*;

use crate::experiment::audit::{Results, Violation};
use crate::experiment::spec::{Gaps, Presentation, TableSpec, TestTable};
use crate::formats::output::files;
use crate::formats::text::escape;
use crate::formats::text::words::quoted;
use crate::warnings::Warnings;
use charts::Chart;
use contest::Contest;
pub(crate) use numbers::percent;
use standard_tables::with_standard_tables;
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
    warnings: &mut Warnings,
) -> Result<String> {
    remove(folder);
    if let Some(spec) = &chosen {
        files::write(&folder.join(CHOSEN_TABLE), serde_json::to_string(spec)?)?;
    }
    let remembered = fs::read(folder.join(CHOSEN_TABLE)).ok().and_then(|json| serde_json::from_slice(&json).ok());
    parquet::write(folder, results)?;
    let own = Vec::from_iter(chosen.into_iter().chain(results.plan.experiment.tables.iter().cloned()));
    let asked = Vec::from_iter(own.iter().map(|spec| spec.name.clone()));
    let (mut tables, contest) = (Vec::new(), Contest::new(results)?);
    if let Some(baseline) = contest.baseline.map(|place| &contest.all[place])
        && baseline.scores.iter().all(Option::is_none)
    {
        warnings.push(format!("the baseline {} has no runs, so nothing is tested", baseline.title));
    }
    for spec in with_standard_tables(results, own, remembered) {
        let is_asked = asked.contains(&spec.name);
        if is_asked && spec.has_layout() && TestTable::named(&spec.name).is_some() {
            let name = quoted(&spec.name);
            warnings.push(format!(
                "the table {name} has `rows`, `columns` or `metrics`, so it replaces the tests of that name"
            ));
        }
        match make_table(results, &contest, &spec)? {
            Ok(table) => tables.push(table),
            Err(cause) if is_asked => warnings.push(format!("the table {} is not made: {cause}", quoted(&spec.name))),
            Err(_) => {}
        }
    }
    let empty = tables.iter().filter(|table| table.rows.is_empty() && asked.contains(&table.name));
    warnings
        .extend(empty.map(|it| format!("the table {} is empty: its instances are above `max_n`", quoted(&it.name))));
    let charts = charts::all(results, warnings)?;

    let outputs = [table_files(&tables, &asked, warnings)?, chart_files(&charts, warnings)?].concat();
    files::write(&folder.join(MANIFEST), outputs.iter().map(|(path, _)| format!("{path}\n")).collect::<String>())?;
    outputs.iter().try_for_each(|(path, bytes)| files::write(&folder.join(path), bytes))?;

    let violations = violations.iter().take(100).map(|violation| format!("VIOLATION: {}", violation.message));
    let alerts = [results.caveats(), results.without_schedule(), results.false_bounds(), violations.collect()].concat();
    files::write(&folder.join("report.html"), page::render(folder, results, &contest, &alerts, &tables, &charts)?)?;
    Ok(match tables.first() {
        Some(table) => table::text::terminal(&table.with_gaps(Gaps::Percent)),
        None => results.caveats().iter().map(|caveat| escape::printable(caveat) + "\n").collect(),
    })
}

/// The table, or why there is none. `contest` is that of all the results.
fn make_table(results: &Results, contest: &Contest, spec: &TableSpec) -> Result<Result<Table, String>> {
    // A results folder may hold a table that was allowed when it was stored.
    if let Err(fault) = results.plan.experiment.check_table(spec) {
        return Ok(Err(fault.to_string()));
    }
    let make = |part: &Results| {
        let table = match TestTable::named(&spec.name).filter(|_| !spec.has_layout()) {
            Some(kind) if spec.presentation.shows_all_as_it_is() => table::paired(part, contest, spec, kind),
            Some(kind) => table::paired(part, &Contest::new(part)?, spec, kind),
            None => Some(table::summarised(part, spec)?),
        };
        let Some(mut table) = table else { return Ok(Err("it needs two algorithms".to_owned())) };
        table.notes.extend(part.caveats());
        Ok(Ok(table))
    };
    with_part(results, &spec.presentation, make).unwrap_or_else(|| Ok(Err("no run meets all of `where`".to_owned())))
}

/// Does `work` on what `presentation` shows of the results, unless that is nothing.
fn with_part<T>(results: &Results, presentation: &Presentation, work: impl FnOnce(&Results) -> T) -> Option<T> {
    if presentation.shows_all_as_it_is() { Some(work(results)) } else { Some(work(&results.part(presentation)?)) }
}

/// Each with its path in the folder.
type Files = Vec<(String, Vec<u8>)>;

fn table_files(tables: &[Table], asked: &[String], warnings: &mut Warnings) -> Result<Files> {
    let mut files = vec![("tables/all.tex".to_owned(), table::latex::document(tables).into_bytes())];
    let (mut changed, mut unprintable) = (BTreeMap::<&str, Vec<String>>::new(), Vec::new());
    for table in tables.iter().map(|table| table.with_gaps(Gaps::Ratio)) {
        let (latex, changes) = table::latex::table(&table);
        // That a usual table spans the page is no news.
        for change in changes.into_iter().filter(|&change| change != table::SPANS || asked.contains(&table.name)) {
            changed.entry(change).or_default().push(table.name.clone());
        }
        unprintable.extend(latex.contains("{[U+").then(|| table.name.clone()));
        let forms = [("md", table::text::markdown(&table)), ("tex", latex), ("csv", table::text::csv(&table)?)];
        files
            .extend(forms.map(|(end, text)| (format!("tables/{}.{end}", escape::file_name(&table.name)), text.into())));
    }
    let changes = Vec::from_iter(changed.iter().map(|(change, names)| format!("{change}: {}", summary::listed(names))));
    warnings.extend(
        (!changes.is_empty()).then(|| format!("to fit two columns, these LaTeX tables {}", changes.join("; these "))),
    );
    warnings.extend(unprintable.first().map(|name| {
        format!(
            "the LaTeX of {} gives code points for letters that pdflatex lacks; `names` can replace an algorithm's",
            quoted(name)
        )
    }));
    Ok(files)
}

fn chart_files(charts: &[Chart], warnings: &mut Warnings) -> Result<Files> {
    warnings.extend(plot::fonts::warning(charts.iter().map(|chart| chart.svg.as_str())));
    let path = |chart: &Chart, end: &str| format!("plots/{}.{end}", chart.name);
    let images = charts.par_iter().flat_map(|chart| plot::FORMATS.map(|end| (chart, end)));
    let mut files: Files =
        images.map(|(chart, end)| Ok((path(chart, end), plot::convert(&chart.svg, end)?))).collect::<Result<_>>()?;
    for chart in charts {
        files.extend(
            [("txt", chart.caption() + "\n"), ("tex", chart.latex())]
                .map(|(end, text)| (path(chart, end), text.into())),
        );
    }
    Ok(files)
}
