//! A table of metrics, laid out by dimensions.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};

use super::metrics::metrics;
use super::{Cell, Heading, Table};
use crate::experiment::audit::Results;
use crate::experiment::spec::{Dimension, TableSpec};
use crate::report::summary::{Group, INFINITE_NOTE, Summary, all_methods, summarise};

/// A row's or a column's level in each of its dimensions: a rank to sort by, and a name.
type Place = Vec<(u64, String)>;
type Tally = (&'static str, fn(&Summary) -> usize);

const COUNTS: [Tally; 2] = [("instances", |s| s.instances), ("in means", |s| s.compared.len())];
/// Runs that did not finish get a column wherever there are any, whatever the table asks for.
const TALLIES: [Tally; 3] = [("time-outs", |s| s.timeouts), ("failed", |s| s.failures), ("not run", |s| s.missing)];

fn title(dimension: Dimension) -> &'static str {
    match dimension {
        Dimension::Algorithm => "algorithm",
        Dimension::Epsilon => "ε",
        Dimension::Family => "family",
        Dimension::Shape => "shape",
        Dimension::N => "n",
        Dimension::PMax => "p max",
        Dimension::StartFraction => "S/P",
        Dimension::Start => "S",
        Dimension::Instance => "instance",
    }
}

pub(in crate::report) fn summarised(results: &Results, spec: &TableSpec) -> Result<Table> {
    let known = metrics();
    let named = |name: &String| {
        known.iter().find(|metric| metric.name == name).with_context(|| format!("unknown metric `{name}`"))
    };
    let shown = spec.metrics.iter().map(named).collect::<Result<Vec<_>>>()?;
    let has_epsilon = results.methods().iter().any(|method| method.epsilon().is_some());
    let [rows, columns] = [&spec.rows, &spec.columns]
        .map(|all| Vec::from_iter(all.iter().copied().filter(|&d| has_epsilon || d != Dimension::Epsilon)));
    let grouping: Vec<Dimension> = rows
        .iter()
        .chain(&columns)
        .copied()
        .filter(|d| ![Dimension::Algorithm, Dimension::Epsilon].contains(d))
        .collect();
    let groups = summarise(results, &grouping, &all_methods(results));

    let mut grid: BTreeMap<Place, BTreeMap<Place, (&Summary, &Group)>> = BTreeMap::new();
    for group in &groups {
        for summary in &group.summaries {
            let place = |dimensions: &[Dimension]| {
                dimensions.iter().map(|&d| level(results, &grouping, group, summary, d)).collect()
            };
            grid.entry(place(&rows)).or_default().insert(place(&columns), (summary, group));
        }
    }
    let mut table = Table {
        name: spec.name.clone(),
        caption: spec.caption.clone().unwrap_or_else(|| caption(results, &grouping)),
        columns: rows.iter().map(|&dimension| Heading::label(title(dimension))).collect(),
        rows: grid.keys().map(|place| place.iter().map(|(_, name)| Cell::label(name)).collect()).collect(),
        notes: notes(results, spec, &groups),
    };
    let is_thinned = grid.values().flat_map(BTreeMap::values).any(|(summary, _)| summary.is_thinned());
    let counts = &COUNTS[..1 + usize::from(is_thinned)];
    let counts_of = |summary: &Summary| counts.iter().map(|(_, count)| count(summary)).collect::<Vec<_>>();
    let one_count_a_row = grid
        .values()
        .all(|row| row.values().map(|(summary, _)| counts_of(summary)).collect::<BTreeSet<_>>().len() == 1);
    let mut add = |heading: Heading, place: Option<&Place>, cell: &dyn Fn(&Summary, &Group) -> Cell| {
        table.columns.push(heading);
        for (cells, row) in table.rows.iter_mut().zip(grid.values()) {
            let entry = place.map_or(row.values().next(), |place| row.get(place));
            cells.push(entry.map_or(Cell::label(""), |(summary, group)| cell(summary, group)));
        }
    };
    for (title, count) in counts.iter().filter(|_| one_count_a_row) {
        add(Heading::number("", title), None, &|summary, _| Cell::count(count(summary)));
    }
    for place in grid.values().flat_map(BTreeMap::keys).collect::<BTreeSet<_>>() {
        let name = column_name(&columns, place);
        for (title, count) in counts.iter().filter(|_| !one_count_a_row) {
            add(Heading::number(&name, title), Some(place), &|summary, _| Cell::count(count(summary)));
        }
        for measure in shown.iter().flat_map(|metric| &metric.columns) {
            add(Heading::number(&name, measure.title), Some(place), &|summary, group| {
                measure.cell(summary, &group.summaries)
            });
        }
        for (title, tally) in TALLIES {
            if grid.values().filter_map(|row| row.get(place)).any(|(summary, _)| tally(summary) > 0) {
                add(Heading::number(&name, title), Some(place), &|summary, _| Cell::count(tally(summary)));
            }
        }
    }
    Ok(table)
}

fn level(
    results: &Results,
    grouping: &[Dimension],
    group: &Group,
    summary: &Summary,
    dimension: Dimension,
) -> (u64, String) {
    let method = &results.methods()[summary.method];
    match grouping.iter().position(|&grouped| grouped == dimension) {
        Some(index) => (group.levels[index].0 as u64, group.levels[index].1.clone()),
        None if dimension == Dimension::Epsilon => {
            method.epsilon().map_or((0, String::new()), |epsilon| (!epsilon.to_bits(), epsilon.to_string()))
        }
        None => {
            let rank = results.methods().iter().position(|other| other.label == method.label).unwrap_or(0);
            let backend = method
                .backend()
                .and(results.rows().filter(|row| row.run.method == summary.method).find_map(|row| row.provenance));
            (
                rank as u64,
                backend.map_or(method.label.clone(), |provenance| format!("{} ({})", method.label, provenance.backend)),
            )
        }
    }
}

fn column_name(dimensions: &[Dimension], place: &Place) -> String {
    let parts =
        dimensions.iter().zip(place).filter(|(_, (_, name))| !name.is_empty()).map(|(&dimension, (_, name))| {
            match dimension {
                Dimension::Algorithm | Dimension::Family | Dimension::Shape | Dimension::Instance => name.clone(),
                _ => format!("{}={name}", title(dimension)),
            }
        });
    parts.collect::<Vec<_>>().join(" ")
}

fn caption(results: &Results, grouping: &[Dimension]) -> String {
    let by: Vec<&str> = grouping.iter().map(|&dimension| title(dimension)).collect();
    let by = if by.is_empty() { "over all instances".to_owned() } else { format!("by {}", by.join(" and ")) };
    format!("Results of {}, {by}.", results.plan.experiment.name)
}

fn notes(results: &Results, spec: &TableSpec, groups: &[Group]) -> Vec<String> {
    let any = |holds: fn(&Summary) -> bool| groups.iter().flat_map(|group| &group.summaries).any(holds);
    let shows = |name: &str| spec.metrics.iter().any(|metric| metric == name);
    let limit =
        format!("A run that did not finish counts as the time limit, {} s.", results.plan.experiment.limits.seconds);
    let notes = [
        (shows("time"), "Times are geometric means shifted by 1 ms."),
        ((shows("time") || shows("median_time")) && any(|s| s.timeouts + s.failures > 0), &limit),
        (shows("gap_interval"), "Intervals are percentile bootstraps over sets of jobs."),
        (
            any(|s| s.is_thinned()),
            "Means of quality are over the instances on which all algorithms have a schedule, leaving out any algorithm that has one on under half.",
        ),
        (
            any(|s| s.time.is_none() && s.missing < s.instances),
            "An algorithm limited to the smaller instances of a group has no means there.",
        ),
        (any(|s| s.has_infinite_gap()), INFINITE_NOTE),
        (
            any(|s| s.uses_bound),
            "† Partly against lower bounds: ratios may be overstated and optimal shares understated.",
        ),
    ];
    notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.to_owned()).collect()
}
