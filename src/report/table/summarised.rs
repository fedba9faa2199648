//! A table of metrics, laid out by dimensions.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::notes::notes;
use super::{Cell, Heading, Table, metrics};
use crate::experiment::audit::Results;
use crate::experiment::spec::{Bold, Dimension, Facet, Method, Presentation, TableSpec};
use crate::report::summary::{Summary, all_methods, listed, summarise};

/// A row's or a column's level in each of its dimensions: a rank to sort by, and a name.
type Place = Vec<(u64, String)>;
type Tally = (&'static str, fn(&Summary) -> usize);

/// Those marked are shown only where there are seeds.
const USUAL_METRICS: [(&str, bool); 6] = [
    ("best_gap", true),
    ("mean_gap", false),
    ("gap_spread", true),
    ("worst_gap", false),
    ("optimal", false),
    ("time", false),
];
const INSTANCES: Tally = ("instances", |s| s.instances);
const IN_MEANS: Tally = ("in means", |s| s.compared.len());
const RUNS: Tally = ("runs", |s| s.runs);
/// Runs that did not finish get a column wherever there are any, whatever the table asks for.
const TALLIES: [Tally; 3] = [("time-outs", |s| s.timeouts), ("failed", |s| s.failures), ("not run", |s| s.missing)];

pub(in crate::report) fn title(dimension: Dimension) -> &'static str {
    match dimension {
        Dimension::Algorithm => "algorithm",
        Dimension::Epsilon => "ε",
        Dimension::Family => "family",
        Dimension::Shape => "shape",
        Dimension::N => "n",
        Dimension::PMax => "p max",
        Dimension::StartFraction => "S/P",
        Dimension::Start => "S",
        Dimension::Window => "window/P",
        Dimension::LatestStart => "latest start",
        Dimension::Instance => "instance",
    }
}

fn facet_title(facet: &Facet) -> &str {
    match facet {
        Facet::Fixed(dimension) => title(*dimension),
        Facet::Setting { setting } => setting,
    }
}

/// Where a summary is: its group, and its place in that.
type Entry = (usize, usize);

pub(in crate::report) fn summarised(results: &Results, spec: &TableSpec) -> Result<Table> {
    let has_seeds = results.methods().iter().any(|method| method.run_count() > 1);
    let usual =
        USUAL_METRICS.into_iter().filter(|&(_, is_of_seeds)| spec.metrics.is_empty() && (has_seeds || !is_of_seeds));
    let names = spec.metrics.iter().map(String::as_str).chain(usual.map(|(name, _)| name));
    let measures = names.map(|name| Ok(metrics::named(name)?.columns)).collect::<Result<Vec<_>>>()?;
    let measures = Vec::from_iter(measures.into_iter().flatten());
    let has_epsilon = results.methods().iter().any(|method| method.epsilon().is_some());
    let [rows, columns] = [&spec.rows, &spec.columns].map(|all| {
        Vec::from_iter(all.iter().filter(|&facet| has_epsilon || *facet != Facet::Fixed(Dimension::Epsilon)))
    });
    let facets = [&rows[..], &columns].concat();
    let grouping = Vec::from_iter(facets.iter().filter_map(|facet| facet.of_instances()));
    let groups = summarise(results, &grouping, &all_methods(results));
    let summary = |&(group, place): &Entry| &groups[group].summaries[place];

    let method_levels = Vec::from_iter(facets.iter().map(|facet| levels_of_methods(results, facet, &facets)));
    let mut grid: BTreeMap<Place, BTreeMap<Place, Entry>> = BTreeMap::new();
    for (index, group) in groups.iter().enumerate() {
        for (place, summary) in group.summaries.iter().enumerate() {
            let level = |(facet, of_methods): (&&Facet, &Vec<(u64, String)>)| match grouping
                .iter()
                .position(|&d| **facet == Facet::Fixed(d))
            {
                Some(at) => (group.levels[at].0 as u64, group.levels[at].1.clone()),
                None => of_methods[summary.method].clone(),
            };
            let mut row: Place = facets.iter().zip(&method_levels).map(level).collect();
            let column = row.split_off(rows.len());
            grid.entry(row).or_default().insert(column, (index, place));
        }
    }
    let mut table = Table {
        name: spec.name.clone(),
        caption: spec.caption.clone().unwrap_or_else(|| caption(results, &grouping, &spec.presentation)),
        columns: rows.iter().map(|facet| Heading::label(facet_title(facet))).collect(),
        rows: grid.keys().map(|place| place.iter().map(|(_, name)| Cell::label(name)).collect()).collect(),
        notes: notes(results, &measures, &grouping, &groups),
        bold_note: "",
        presentation: spec.presentation.clone(),
    };
    let bold = spec.bold.unwrap_or(Bold::All);
    let is_thinned = grid.values().flat_map(BTreeMap::values).any(|entry| summary(entry).is_thinned());
    let is_level = |count: fn(&Summary) -> usize| {
        grid.values().all(|row| BTreeSet::from_iter(row.values().map(|entry| count(summary(entry)))).len() == 1)
    };
    // Counts that are the same all along each row stand once. Runs are then shown too, and otherwise only in a note.
    let counts = Vec::from_iter([Some(INSTANCES), is_thinned.then_some(IN_MEANS)].into_iter().flatten());
    let (mut once, repeated) =
        if counts.iter().all(|(_, count)| is_level(*count)) { (counts, Vec::new()) } else { (Vec::new(), counts) };
    once.extend((has_seeds && is_level(RUNS.1)).then_some(RUNS));
    let cells = Vec::from_iter(
        measures.iter().map(|measure| Vec::from_iter(groups.iter().map(|group| measure.cells(&group.summaries, bold)))),
    );
    let mut add = |heading: Heading, place: Option<&Place>, cell: &dyn Fn(&Entry) -> Cell| {
        table.columns.push(heading);
        for (cells, row) in table.rows.iter_mut().zip(grid.values()) {
            cells.push(place.map_or(row.values().next(), |place| row.get(place)).map_or(Cell::label(""), cell));
        }
    };
    for (title, count) in once {
        add(Heading::number("", title), None, &|entry| Cell::count(count(summary(entry))));
    }
    for place in grid.values().flat_map(BTreeMap::keys).collect::<BTreeSet<_>>() {
        let name = column_name(&columns, place);
        for (title, count) in &repeated {
            add(Heading::number(&name, title), Some(place), &|entry| Cell::count(count(summary(entry))));
        }
        for (measure, cells) in measures.iter().zip(&cells) {
            let heading = Heading { in_percent: measure.in_percent, ..Heading::number(&name, &measure.title) };
            add(heading, Some(place), &|&(group, place)| cells[group][place].clone());
        }
        for (title, tally) in TALLIES {
            if grid.values().filter_map(|row| row.get(place)).any(|entry| tally(summary(entry)) > 0) {
                add(Heading::number(&name, title), Some(place), &|entry| Cell::count(tally(summary(entry))));
            }
        }
    }
    table.bold_note = match bold {
        _ if !table.rows.iter().flatten().any(|cell| cell.is_best) => "",
        Bold::Heuristics => "The best among the heuristics is in bold.",
        _ => "The best on the same instances is in bold.",
    };
    Ok(table)
}

/// Each method's level in `facet`, in a table that has all of `facets`.
fn levels_of_methods(results: &Results, facet: &Facet, facets: &[&Facet]) -> Vec<(u64, String)> {
    let is_apart =
        |name: &str| facets.iter().any(|facet| matches!(facet, Facet::Setting { setting } if setting == name));
    let name = |(index, method): (usize, &Method)| match facet {
        Facet::Setting { setting } => method.setting(setting).unwrap_or_default(),
        Facet::Fixed(Dimension::Epsilon) => method.epsilon().map_or(String::new(), |epsilon| epsilon.to_string()),
        Facet::Fixed(_) => {
            let provenance = method.backend().and_then(|_| results.rows_by(index).find_map(|row| row.provenance));
            method.label_without(is_apart)
                + &provenance.map_or(String::new(), |provenance| format!(" ({})", provenance.backend))
        }
    };
    let names = Vec::from_iter(results.methods().iter().enumerate().map(name));
    let rank = |(name, method): (&String, &Method)| match facet {
        Facet::Fixed(Dimension::Epsilon) => method.epsilon().map_or(0, |epsilon| !epsilon.to_bits()),
        _ => names.iter().position(|other| other == name).unwrap_or(0) as u64,
    };
    names.iter().zip(results.methods()).map(rank).zip(names.iter().cloned()).collect()
}

fn column_name(facets: &[&Facet], place: &Place) -> String {
    let parts =
        facets.iter().zip(place).filter(|(_, (_, name))| !name.is_empty()).map(|(facet, (_, name))| match facet {
            Facet::Fixed(Dimension::Algorithm | Dimension::Family | Dimension::Shape | Dimension::Instance) => {
                name.clone()
            }
            _ => format!("{}={name}", facet_title(facet)),
        });
    parts.collect::<Vec<_>>().join(" ")
}

fn caption(results: &Results, grouping: &[Dimension], presentation: &Presentation) -> String {
    let by: Vec<&str> = grouping.iter().map(|&dimension| title(dimension)).collect();
    let by = if by.is_empty() { String::new() } else { format!(", by {}", by.join(" and ")) };
    let scope = scope(presentation).unwrap_or(if by.is_empty() { ", over all instances" } else { "" }.to_owned());
    format!("Results of {}{by}{scope}.", results.plan.experiment.name)
}

/// A clause that names the instances that are shown, unless they are all.
pub(in crate::report) fn scope(presentation: &Presentation) -> Option<String> {
    let condition =
        |(facet, levels): &(Facet, Vec<String>)| Some(format!("{} {}", title(facet.of_instances()?), listed(levels)));
    let conditions = Vec::from_iter(presentation.filter.iter().filter_map(condition));
    (!conditions.is_empty()).then(|| format!(", for {}", conditions.join(" and ")))
}
