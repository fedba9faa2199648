//! Plots of the ratio to the optimum.

use super::{BOUND_NOTE, Drawn, MIN_POINTS, Panels, SHORT_PANELS_NOTE, Setting, along, has_a_curve};
use crate::experiment::spec::{Dimension, Lines, Solver};
use crate::report::plot::axis::Scale;
use crate::report::plot::canvas::Point;
use crate::report::plot::figure::{LegendEntry, Series};
use crate::report::plot::heat_map::{HeatMap, HeatMaps};
use crate::report::plot::style::{Line, Marker, Style};
use crate::report::summary::{
    CHARGE_NOTE, Group, INFINITE_NOTE, Summary, all_methods, curves, finest_methods, levels, listed, start_up_note,
    summarise,
};
use crate::settings::Settings;

const MAX_HEAT_MAP_SIDE: usize = 30;
/// Bounds have no markers, so in greyscale only these tell them apart.
const BOUND_LINES: [Line; 4] = [Line::Dotted, Line::LongDashed, Line::DashDotted, Line::DashDoubleDotted];

pub(super) fn against_epsilon(setting: &Setting) -> Drawn {
    let (curves, shows) = (setting.epsilon_curves(), |lines| setting.spec.lines.contains(&lines));
    curves.iter().find(|curve| curve.len() >= MIN_POINTS)?;
    let (kind, is_both) = match (shows(Lines::Mean), shows(Lines::Worst)) {
        (true, false) => ("mean ", false),
        (false, true) => ("worst ", false),
        (is_both, _) => ("", is_both),
    };
    let entry = |curve: &Vec<usize>| {
        setting.legend_entry(curve[0], setting.method(curve[0]).label.clone() + if is_both { ", mean" } else { "" })
    };
    let mut legend = Vec::from_iter(curves.iter().map(entry));
    let (worst_line, worst_marker) =
        if is_both { (Line::Dashed, Marker::Hollow) } else { (Line::Solid, Marker::Filled) };
    legend.extend(is_both.then(|| LegendEntry("worst".to_owned(), Style::NEUTRAL, worst_line, worst_marker)));
    let mut bounds = Vec::new();
    for curve in curves.iter().filter(|_| shows(Lines::Bounds)) {
        for (text, points) in proven_bounds(setting, curve) {
            if legend.iter().all(|known| known.0 != text) {
                let (style, line) = (setting.styles[curve[0]], BOUND_LINES[bounds.len() % BOUND_LINES.len()]);
                bounds.push(Series::new(style, line, Marker::None, points));
                legend.push(LegendEntry(text, style, line, Marker::None));
            }
        }
    }
    let groups = setting.groups(&curves.concat());
    let panel = |group: &Group| {
        let mut series = Vec::new();
        for curve in &curves {
            let (style, summaries) = (setting.styles[curve[0]], along(curve, &group.summaries));
            let epsilon = |summary: &Summary| setting.method(summary.method).epsilon();
            let points = |gap: fn(&Summary) -> Option<f64>| {
                summaries.clone().filter_map(move |summary| epsilon(summary).zip(gap(summary)))
            };
            let band = summaries.clone().filter_map(|summary| {
                epsilon(summary).zip(setting.interval(group, summary)).map(|(x, (low, high))| (x, low, high))
            });
            let worst = Series::new(style, worst_line, worst_marker, points(|summary| summary.worst_gap));
            let mean = Series::new(style, Line::Solid, Marker::Filled, points(|summary| summary.mean_gap));
            series.extend(shows(Lines::Worst).then_some(worst));
            series.extend(shows(Lines::Mean).then(|| Series { band: band.collect(), ..mean }));
        }
        has_a_curve(&series).then(|| (setting.marked_title(group), [bounds.clone(), series].concat()))
    };
    let (panels, mut notes) = (Panels::from_iter(groups.iter().filter_map(panel)), setting.notes_on_means(&groups));
    if panels.len() < groups.len() {
        notes.push(SHORT_PANELS_NOTE.to_owned());
    }
    setting.figure_of_gaps(("ε", Scale::Log), kind, panels, legend, notes)
}

/// The guarantees of a curve's algorithm, a little beyond its values of ε so that a single one gets a line too.
fn proven_bounds(setting: &Setting, curve: &[usize]) -> Vec<(String, Vec<Point>)> {
    let method = setting.method(curve[0]);
    let stated: Vec<Point> = curve
        .iter()
        .filter_map(|&m| setting.method(m).epsilon().zip(setting.method(m).guarantee.map(|bound| bound - 1.0)))
        .collect();
    let (Some(&(high, _)), Some(&(low, _))) = (stated.first(), stated.last()) else { return Vec::new() };
    let margin = if stated.len() == 1 { 1.5 } else { 1.0 };
    let epsilons = || (0..=24).map(|step| low / margin * (high * margin * margin / low).powf(f64::from(step) / 24.0));
    let Solver::BuiltIn(settings) = method.solver else {
        let points = stated.iter().flat_map(|&(epsilon, gap)| [(epsilon * margin, gap), (epsilon / margin, gap)]);
        return vec![(format!("{}, stated bound", method.label), points.collect())];
    };
    let (name, descriptor) = (method.stem(), settings.algorithm.descriptor());
    let proven = descriptor.guarantee_label.map(|label| {
        let point = |epsilon| Some((epsilon, Settings { epsilon: Some(epsilon), ..settings }.guarantee()? - 1.0));
        (format!("{name} {}", label(high * margin)), epsilons().filter_map(point).collect())
    });
    let published = descriptor.published_guarantee.map(|(label, excess)| {
        (format!("{name} {label}"), epsilons().map(|epsilon| (epsilon, excess(epsilon))).collect())
    });
    proven.into_iter().chain(published).collect()
}

pub(super) fn against_time(setting: &Setting) -> Drawn {
    let (curves, groups) = (curves(setting.results), setting.groups(&all_methods(setting.results)));
    let panel = |group: &Group| {
        let series = curves.iter().map(|curve| {
            let points = along(curve, &group.summaries).filter_map(|summary| summary.time.zip(summary.mean_gap));
            let mut series = Series::new(setting.styles[curve[0]], Line::Solid, Marker::Filled, points);
            if let [largest_epsilon, _, ..] = &mut series.points[..] {
                largest_epsilon.1 = Marker::Hollow;
            }
            series
        });
        (setting.marked_title(group), series.collect())
    };
    let legend =
        curves.iter().map(|curve| setting.legend_entry(curve[0], setting.method(curve[0]).label.clone())).collect();
    let panels: Panels = groups.iter().map(panel).collect();
    panels.iter().find(|(_, series)| series.iter().flat_map(Series::extent).count() >= MIN_POINTS)?;
    let joined = "A line joins an algorithm's values of ε, and the largest one drawn is hollow.";
    let mut notes = Vec::from_iter(curves.iter().any(|curve| curve.len() > 1).then(|| joined.to_owned()));
    notes.push("Times are geometric means shifted by 1 ms.".to_owned());
    if groups.iter().flat_map(|group| &group.summaries).any(|summary| summary.has_unfinished_runs()) {
        notes.push(CHARGE_NOTE.to_owned());
    }
    notes.extend(setting.notes_on_means(&groups));
    notes.extend(start_up_note(setting.results));
    setting.figure_of_gaps(("time (s)", Scale::Log), "mean ", panels, legend, notes)
}

/// A map for each algorithm that misses an optimum.
pub(super) fn heat_map(setting: &Setting) -> Drawn {
    let (results, (factor, quantity)) = (setting.results, setting.gap_unit("mean "));
    let [rows, columns] = [Dimension::Family, Dimension::Shape].map(|dimension| levels(results, dimension).0);
    let worst_gap = |method: usize| results.rows_by(method).filter_map(|row| row.gap()).reduce(f64::max);
    let (flawless, methods): (Vec<_>, Vec<_>) =
        finest_methods(results).into_iter().partition(|&method| worst_gap(method) == Some(0.0));
    let groups = summarise(results, &[Dimension::Family, Dimension::Shape], &methods);
    let map = |&method: &usize| {
        let cells = groups.iter().filter_map(|group| {
            let summary = group.summaries.iter().find(|summary| summary.method == method)?;
            let gap = factor * summary.mean_gap?;
            let text = match gap {
                f64::INFINITY => "∞".to_owned(),
                0.0 | 1e-4.. => format!("{gap:.1e}").parse().unwrap_or(gap).to_string(),
                _ => format!("{gap:.1e}"),
            };
            Some((group.levels[0].0, group.levels[1].0, gap, text + if summary.uses_bound { "†" } else { "" }))
        });
        HeatMap { title: setting.method(method).title(), cells: cells.collect() }
    };
    let (maps, meanless): (Vec<_>, Vec<_>) = methods.iter().map(map).partition(|map| !map.cells.is_empty());
    maps.iter().find(|map| map.cells.len() >= MIN_POINTS && rows.len().max(columns.len()) <= MAX_HEAT_MAP_SIDE)?;
    let summaries = || groups.iter().flat_map(|group| &group.summaries);
    let flawless = Vec::from_iter(flawless.iter().map(|&method| setting.method(method).title()));
    let (meanless, mut notes) = (meanless.into_iter().map(|map| map.title).collect(), Vec::new());
    for (reason, titles) in [("no schedule above an optimum", flawless), ("no means", meanless)] {
        notes.extend((!titles.is_empty()).then(|| format!("Not shown, having {reason}: {}.", listed(&titles))));
    }
    notes.extend(summaries().any(|summary| summary.uses_bound).then(|| BOUND_NOTE.to_owned()));
    notes.extend(summaries().any(Summary::has_infinite_gap).then(|| INFINITE_NOTE.to_owned()));
    notes.extend(setting.notes_on_means(&groups));
    let maps = HeatMaps { maps, rows, columns, quantity: &quantity };
    Some(maps.draw(setting.spec.presentation.width).map(|drawing| drawing.noted(notes)))
}
