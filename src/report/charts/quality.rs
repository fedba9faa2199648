//! Plots of the ratio to the optimum.

use anyhow::Result;

use super::{BOUND_NOTE, GAP, Setting, along, marked, unfinished_note};
use crate::experiment::spec::{Dimension, Solver};
use crate::report::plot::canvas::Point;
use crate::report::plot::figure::{LegendEntry, Series};
use crate::report::plot::heat_map::{self, HeatMap};
use crate::report::plot::style::{Line, Marker, Style};
use crate::report::summary::{
    Group, INFINITE_NOTE, Summary, all_methods, curves, finest_methods, levels, listed, start_up_note, summarise,
};
use crate::solve::Settings;

const MAX_HEAT_MAPS: usize = 12;
const MAX_HEAT_MAP_SIDE: usize = 30;

pub(super) fn against_epsilon(setting: &Setting, by: Dimension) -> Option<Result<String>> {
    let curves = setting.epsilon_curves();
    let mut legend: Vec<LegendEntry> = curves
        .iter()
        .map(|curve| setting.legend_entry(curve[0], format!("{}, mean", setting.method(curve[0]).label)))
        .collect();
    legend.push(LegendEntry("worst".to_owned(), Style::NEUTRAL, Line::Dashed, Marker::Hollow));
    let mut bounds = Vec::new();
    for (entry, points) in curves.iter().flat_map(|curve| proven_bounds(setting, curve)) {
        if legend.iter().all(|known| known.0 != entry.0) {
            bounds.push(Series::new(entry.1, entry.2, entry.3, points));
            legend.push(entry);
        }
    }
    let groups = summarise(setting.results, &[by], &curves.concat());
    let panel = |group: &Group| {
        let mut series = bounds.clone();
        for curve in &curves {
            let (style, summaries) = (setting.styles[curve[0]], along(curve, &group.summaries));
            let epsilon = |summary: &Summary| setting.method(summary.method).epsilon();
            let points = |gap: fn(&Summary) -> Option<f64>| {
                summaries.clone().filter_map(move |summary| epsilon(summary).zip(gap(summary)))
            };
            let band = summaries.clone().filter_map(|summary| {
                epsilon(summary).zip(summary.gap_interval).map(|(x, (low, high))| (x, low, high))
            });
            series.push(Series::new(style, Line::Dashed, Marker::Hollow, points(|summary| summary.worst_gap)));
            series.push(Series {
                band: band.collect(),
                ..Series::new(style, Line::Solid, Marker::Filled, points(|summary| summary.mean_gap))
            });
        }
        (marked(&group.levels[0].1, &group.summaries), series)
    };
    let panels = groups
        .iter()
        .filter(|group| group.summaries.iter().any(|summary| summary.worst_gap.is_some()))
        .map(panel)
        .collect();
    let mut notes = vec!["Shading is the 95% bootstrap interval of the mean.".to_owned()];
    notes.extend(unfinished_note(groups.iter().flat_map(|group| &group.summaries)));
    setting.figure(["ε", GAP], panels, legend, notes)
}

/// The guarantees of a curve's algorithm, a little beyond its values of ε so that a single one gets a line too.
fn proven_bounds(setting: &Setting, curve: &[usize]) -> Vec<(LegendEntry, Vec<Point>)> {
    let (method, style) = (setting.method(curve[0]), setting.styles[curve[0]]);
    let stated: Vec<Point> = curve
        .iter()
        .filter_map(|&m| setting.method(m).epsilon().zip(setting.method(m).guarantee.map(|bound| bound - 1.0)))
        .collect();
    let (Some(&(high, _)), Some(&(low, _))) = (stated.first(), stated.last()) else { return Vec::new() };
    let margin = if stated.len() == 1 { 1.5 } else { 1.0 };
    let epsilons = || (0..=24).map(|step| low / margin * (high * margin * margin / low).powf(f64::from(step) / 24.0));
    let bound = |text: String, line, points| (LegendEntry(text, style, line, Marker::None), points);
    let Solver::BuiltIn(settings) = method.solver else {
        let points = stated.iter().flat_map(|&(epsilon, gap)| [(epsilon * margin, gap), (epsilon / margin, gap)]);
        return vec![bound(format!("{}, stated bound", method.label), Line::Dotted, points.collect())];
    };
    let (name, descriptor) = (settings.algorithm.name(), settings.algorithm.descriptor());
    let proven = descriptor.guarantee_label.map(|label| {
        let point = |epsilon| Some((epsilon, Settings { epsilon: Some(epsilon), ..settings }.guarantee()? - 1.0));
        bound(format!("{name} {}", label(high * margin)), Line::Dotted, epsilons().filter_map(point).collect())
    });
    let published = descriptor.published_guarantee.map(|(label, excess)| {
        bound(
            format!("{name} {label}"),
            Line::LongDashed,
            epsilons().map(|epsilon| (epsilon, excess(epsilon))).collect(),
        )
    });
    proven.into_iter().chain(published).collect()
}

pub(super) fn against_time(setting: &Setting) -> Option<Result<String>> {
    let (curves, groups) =
        (curves(setting.results), summarise(setting.results, &[Dimension::N], &all_methods(setting.results)));
    let panel = |group: &Group| {
        let series = curves.iter().map(|curve| {
            let points = along(curve, &group.summaries).filter_map(|summary| summary.time.zip(summary.mean_gap));
            let mut series = Series::new(setting.styles[curve[0]], Line::Solid, Marker::Filled, points);
            if let [largest_epsilon, _, ..] = &mut series.points[..] {
                largest_epsilon.1 = Marker::Hollow;
            }
            series
        });
        (marked(&format!("n = {}", group.levels[0].1), &group.summaries), series.collect())
    };
    let legend =
        curves.iter().map(|curve| setting.legend_entry(curve[0], setting.method(curve[0]).label.clone())).collect();
    let mut notes =
        vec!["A line joins an algorithm's values of ε, from the largest, which is hollow. Times are geometric means shifted by 1 ms.".to_owned()];
    notes.extend(unfinished_note(groups.iter().flat_map(|group| &group.summaries)));
    notes.extend(start_up_note(setting.results));
    setting.figure(["time (s)", &format!("mean {GAP}")], groups.iter().map(panel).collect(), legend, notes)
}

/// A map for each algorithm that misses an optimum, or for the first if none does.
pub(super) fn heat_map(setting: &Setting) -> Option<Result<String>> {
    let results = setting.results;
    let [rows, columns] = [Dimension::Family, Dimension::Shape].map(|dimension| levels(results, dimension).0);
    let mut methods = finest_methods(results);
    let misses = |method: usize| results.rows_by(method).any(|row| row.gap() > Some(0.0));
    methods.sort_by_cached_key(|&method| !misses(method));
    let missing = methods.iter().filter(|&&method| misses(method)).count();
    let flawless = Vec::from_iter(methods[missing.max(1)..].iter().map(|&method| setting.method(method).title()));
    methods.truncate(missing.clamp(1, MAX_HEAT_MAPS));
    let groups = summarise(results, &[Dimension::Family, Dimension::Shape], &methods);
    let map = |&method: &usize| {
        let cells = groups.iter().filter_map(|group| {
            let summary = group.summaries.iter().find(|summary| summary.method == method)?;
            let text = match summary.mean_gap? {
                0.0 => "0".to_owned(),
                f64::INFINITY => "∞".to_owned(),
                gap => format!("{gap:.1e}"),
            };
            Some((
                group.levels[0].0,
                group.levels[1].0,
                summary.mean_gap?,
                text + if summary.uses_bound { "†" } else { "" },
            ))
        });
        HeatMap { title: format!("{}: mean {GAP}", setting.method(method).title()), cells: cells.collect() }
    };
    let maps: Vec<HeatMap> = methods.iter().map(map).filter(|map| !map.cells.is_empty()).collect();
    let summaries = || groups.iter().flat_map(|group| &group.summaries);
    let mut notes = vec!["Darker is further from the optimum, on a logarithmic scale.".to_owned()];
    let meanless =
        methods.iter().filter(|&&method| map(&method).cells.is_empty()).map(|&method| setting.method(method).title());
    for (reason, titles) in [("no schedule above an optimum", flawless), ("no means", meanless.collect())] {
        notes.extend((!titles.is_empty()).then(|| format!("Not shown, having {reason}: {}.", listed(&titles))));
    }
    notes.extend((missing > MAX_HEAT_MAPS).then(|| format!("The first {MAX_HEAT_MAPS} of {missing} algorithms.")));
    notes.extend(summaries().any(|summary| summary.uses_bound).then(|| BOUND_NOTE.to_owned()));
    notes.extend(summaries().any(Summary::has_infinite_gap).then(|| INFINITE_NOTE.to_owned()));
    notes.extend(unfinished_note(summaries()).into_iter().chain(setting.caveats.iter().cloned()));
    (!maps.is_empty() && rows.len().max(columns.len()) <= MAX_HEAT_MAP_SIDE)
        .then(|| heat_map::svg(&maps, &rows, &columns, &notes))
}
