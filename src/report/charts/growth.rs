//! Plots of how time and work grow, with fitted slopes.

use std::collections::{BTreeMap, BTreeSet};

use super::{Drawn, Panels, SHORT_PANELS_NOTE, Setting, along, has_a_curve, shown_dimensions};
use crate::experiment::spec::Dimension;
use crate::report::coverage::uneven_note;
use crate::report::plot::axis::Scale;
use crate::report::plot::figure::{LegendEntry, Series};
use crate::report::plot::style::{Line, Marker, Style};
use crate::report::stats::log_slope;
use crate::report::summary::{CHARGE_NOTE, Group, Summary, finest_methods, listed, start_up_note, summarise};

/// The fewest points that a slope is fitted to.
const MIN_FITTED: usize = 4;
/// A caption has room for the slopes of this many panels.
const MAX_PANELS_WITH_SLOPES: usize = 6;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    Time,
    States,
}

/// A method in a panel, with its summary at each x.
struct Curve<'a> {
    method: usize,
    name: String,
    groups: Vec<&'a Group<'a>>,
    points: Vec<(f64, &'a Summary<'a>)>,
}

/// The groups of each panel, by size.
fn by_size<'a>(setting: &Setting<'a>, methods: &[usize]) -> Vec<Group<'a>> {
    summarise(setting.results, &[&setting.spec.panels[..], &[Dimension::N]].concat(), methods)
}

fn panel_of<'a>(group: &'a Group) -> &'a [(usize, String)] {
    &group.levels[..group.levels.len() - 1]
}

fn size_of(setting: &Setting, group: &Group) -> usize {
    setting.results.plan.recipes[group.instances[0]].n()
}

pub(super) fn in_n(setting: &Setting, quantity: Quantity) -> Drawn {
    // Each method alone: one that fails at some size must not thin out the instances of the others.
    let groups = Vec::from_iter(finest_methods(setting.results).into_iter().map(|it| (it, by_size(setting, &[it]))));
    let curves = groups.iter().flat_map(|(method, groups)| {
        groups.chunk_by(|a, b| panel_of(a) == panel_of(b)).map(|sizes| {
            let points =
                sizes.iter().filter_map(|group| Some((size_of(setting, group) as f64, group.summaries.first()?)));
            let name = setting.method(*method).title();
            Curve { method: *method, name, groups: sizes.iter().collect(), points: points.collect() }
        })
    });
    plot(setting, quantity, "n", curves.collect(), Vec::new())
}

pub(super) fn in_epsilon(setting: &Setting, quantity: Quantity) -> Drawn {
    let groups = Vec::from_iter(setting.epsilon_curves().into_iter().map(|curve| (by_size(setting, &curve), curve)));
    let curves = groups.iter().flat_map(|(groups, curve)| {
        groups.chunk_by(|a, b| panel_of(a) == panel_of(b)).filter_map(|sizes| {
            let group = sizes.iter().rfind(|group| group.summaries.iter().any(|summary| summary.time.is_some()))?;
            let points =
                along(curve, &group.summaries).filter_map(|it| Some((1.0 / setting.method(it.method).epsilon()?, it)));
            let name = setting.method(curve[0]).label.clone();
            Some(Curve { method: curve[0], name, groups: vec![group], points: points.collect() })
        })
    });
    let curves = Vec::from_iter(curves);
    let sizes = BTreeSet::from_iter(curves.iter().map(|curve| size_of(setting, curve.groups[0])));
    let sizes = listed(&Vec::from_iter(sizes.iter().map(usize::to_string)));
    plot(
        setting,
        quantity,
        "1/ε",
        curves,
        vec![format!("Each curve is at the largest n that it has runs for: {sizes}.")],
    )
}

impl Curve<'_> {
    fn series(&self, setting: &Setting, quantity: Quantity) -> Series {
        let point = |&(x, summary): &(f64, &Summary)| {
            let unfinished = summary.timeouts + summary.failures;
            // A median bears unfinished runs while they are under half; a mean bears none.
            let (y, is_sound) = match quantity {
                Quantity::Time => (summary.median_time?, 2 * unfinished < summary.runs - summary.missing),
                Quantity::States => (summary.mean_count("states")?, unfinished == 0),
            };
            Some(((x, y), if is_sound { Marker::Filled } else { Marker::Hollow }))
        };
        let points = self.points.iter().filter_map(point).collect();
        Series { style: setting.styles[self.method], line: Line::Solid, points, band: Vec::new() }
    }

    /// Only of one family with one range of times, since across those a slope would measure their differences.
    fn slope(&self, setting: &Setting, series: &Series) -> Option<f64> {
        let recipes =
            self.groups.iter().flat_map(|group| &group.instances).map(|&it| &setting.results.plan.recipes[it]);
        let kinds = BTreeSet::from_iter(recipes.map(|recipe| (recipe.family(), recipe.p_max())));
        let fitted = series.points.iter().filter(|((_, y), marker)| *marker == Marker::Filled && *y > 0.0);
        let fitted = Vec::from_iter(fitted.map(|point| point.0));
        log_slope(&fitted).filter(|_| kinds.len() == 1 && fitted.len() >= MIN_FITTED)
    }
}

fn plot(setting: &Setting, quantity: Quantity, x_label: &str, curves: Vec<Curve>, mut notes: Vec<String>) -> Drawn {
    let mut by_panel: BTreeMap<_, Vec<(&Curve, Series)>> = BTreeMap::new();
    for (curve, series) in curves.iter().map(|curve| (curve, curve.series(setting, quantity))) {
        if series.extent().any(|(_, y)| y > 0.0) {
            by_panel.entry(panel_of(curve.groups[0])).or_default().push((curve, series));
        }
    }
    let count = by_panel.len();
    by_panel.retain(|_, curves| has_a_curve(curves.iter().map(|(_, series)| series)));
    if by_panel.len() < count {
        notes.push(SHORT_PANELS_NOTE.to_owned());
    }

    let (mut panels, mut entries, mut slopes) = (Panels::new(), BTreeMap::new(), Vec::new());
    for curves in by_panel.values() {
        let (title, mut fitted) = (setting.panel_title(curves[0].0.groups[0]), Vec::new());
        for (curve, series) in curves {
            let slope =
                curve.slope(setting, series).map(|slope| format!("{:.2}", (100.0 * slope).round() / 100.0 + 0.0));
            let in_legend = slope.as_ref().filter(|_| by_panel.len() == 1).map(|slope| format!(": slope {slope}"));
            entries.insert(curve.method, curve.name.clone() + &in_legend.unwrap_or_default());
            fitted.extend(slope.map(|slope| format!("{} {slope}", curve.name)));
        }
        slopes.extend((!fitted.is_empty()).then(|| format!("{title}: {}", fitted.join(", "))));
        panels.push((title, curves.iter().map(|(_, series)| series.clone()).collect()));
    }
    if (2..=MAX_PANELS_WITH_SLOPES).contains(&panels.len()) && !slopes.is_empty() {
        notes.push(format!("Fitted slopes. {}.", slopes.join("; ")));
    }
    let mut legend = Vec::from_iter(entries.into_iter().map(|(method, text)| setting.legend_entry(method, text)));
    if panels.iter().flat_map(|panel| &panel.1).flat_map(|series| &series.points).any(|it| it.1 == Marker::Hollow) {
        legend.push(LegendEntry("runs cut short or failed".to_owned(), Style::NEUTRAL, Line::None, Marker::Hollow));
    }
    let mut summaries = curves.iter().flat_map(|curve| &curve.points).map(|(_, summary)| summary);
    if quantity == Quantity::Time && summaries.any(|summary| summary.has_unfinished_runs()) {
        notes.push(CHARGE_NOTE.to_owned());
    }
    let groups = curves.iter().flat_map(|curve| curve.groups.iter().copied());
    notes.extend(uneven_note(setting.results, &shown_dimensions(setting.spec), groups));
    notes.extend(start_up_note(setting.results).filter(|_| quantity == Quantity::Time));
    let y_label = if quantity == Quantity::Time { "median time (s)" } else { "mean states" };
    setting.figure([x_label, y_label].map(|label| (label, Scale::Log)), panels, legend, notes)
}
