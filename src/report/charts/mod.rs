//! Which plots a report has, and what goes into each.

mod anytime;
mod growth;
mod profiles;
mod quality;
mod sweep;

use anyhow::Result;

use super::plot::axis::{Axis, Scale};
use super::plot::figure::{Figure, LegendEntry, Panel, Series};
use super::plot::style::{Line, Marker, Style};
use super::summary::{INFINITE_NOTE, Summary, curves, listed, swept_settings};
use crate::experiment::audit::Results;
use crate::experiment::spec::{Dimension, Method};
use crate::formats::escape;
use crate::solve::Algorithm;
use growth::Quantity;

const GAP: &str = "ratio − 1";
const BOUND_NOTE: &str = "† Partly against lower bounds, so ratios may be overstated.";

pub(super) struct Chart {
    pub(super) name: String,
    pub(super) title: String,
    pub(super) svg: String,
}

/// Each with its title.
type Panels = Vec<(String, Vec<Series>)>;

/// What all charts of a report share.
struct Setting<'a> {
    results: &'a Results,
    /// For each method.
    styles: Vec<Style>,
    caveats: &'a [String],
}

/// The charts that the results have something to show in.
pub(super) fn all(results: &Results, caveats: &[String]) -> Result<Vec<Chart>> {
    let s = &Setting { results, styles: styles(results), caveats };
    let charts = [
        ("ratio-vs-epsilon-by-shape", "Ratio against ε, by shape", quality::against_epsilon(s, Dimension::Shape)),
        ("ratio-vs-epsilon-by-family", "Ratio against ε, by family", quality::against_epsilon(s, Dimension::Family)),
        ("time-vs-n", "Time against n", growth::in_n(s, Quantity::Time)),
        ("time-vs-epsilon", "Time against 1/ε", growth::in_epsilon(s, Quantity::Time)),
        ("states-vs-n", "Dynamic-programming states against n", growth::in_n(s, Quantity::States)),
        ("states-vs-epsilon", "Dynamic-programming states against 1/ε", growth::in_epsilon(s, Quantity::States)),
        ("quality-vs-time", "Quality against time", quality::against_time(s)),
        ("performance-profiles", "Performance profiles (Dolan and Moré)", profiles::both(s)),
        ("heat-map", "Mean ratio by family and shape", quality::heat_map(s)),
        ("convergence", "Ratio against the time in a run", anytime::convergence(s)),
        ("time-to-target", "Time to the target", anytime::time_to_target(s)),
    ];
    let sweeps = swept_settings(results).into_iter().map(|setting| {
        (
            escape::file_name(&format!("sweep-{setting}")),
            format!("Ratio against {setting}"),
            sweep::against(s, &setting),
        )
    });
    let charts = charts.into_iter().map(|(name, title, svg)| (name.to_owned(), title.to_owned(), svg)).chain(sweeps);
    charts.filter_map(|(name, title, svg)| Some(svg?.map(|svg| Chart { name, title, svg }))).collect()
}

/// A built-in algorithm has the same style in every report. Others take the colours that are left.
fn styles(results: &Results) -> Vec<Style> {
    let methods = results.methods();
    let built_in = |method: &Method| Algorithm::ALL.iter().position(|algorithm| algorithm.name() == method.label);
    let taken: Vec<usize> = methods.iter().filter_map(built_in).collect();
    let spare = (0..Style::colour_count()).rev().filter(|colour| !taken.contains(colour)).chain(0..);
    // Unlike each other and the built-in ones, for as long as there are pairs of a colour and a marker.
    let candidates =
        spare.zip(Algorithm::ALL.len()..).take(Style::COUNT).chain((0..Style::COUNT).map(|index| (index, index)));
    let mut used = Vec::from_iter(taken.iter().map(|&index| Style::new(index, index)));
    let reserved = used.len();
    for style in candidates.map(|(colour, marker)| Style::new(colour, marker)) {
        used.extend((!used.contains(&style)).then_some(style));
    }
    let mut free = used[reserved..].iter().copied().cycle();
    let mut styles = vec![Style::NEUTRAL; methods.len()];
    for curve in curves(results) {
        let style = built_in(&methods[curve[0]]).map(|index| Style::new(index, index)).or_else(|| free.next());
        curve.into_iter().for_each(|method| styles[method] = style.unwrap_or(Style::NEUTRAL));
    }
    styles
}

impl Setting<'_> {
    fn method(&self, method: usize) -> &Method {
        &self.results.methods()[method]
    }

    fn legend_entry(&self, method: usize, text: String) -> LegendEntry {
        LegendEntry(text, self.styles[method], Line::Solid, Marker::Filled)
    }

    /// The curves that have an ε.
    fn epsilon_curves(&self) -> Vec<Vec<usize>> {
        curves(self.results).into_iter().filter(|curve| self.method(curve[0]).epsilon().is_some()).collect()
    }

    /// A figure whose panels share logarithmic axes, unless there is nothing to draw.
    fn figure(
        &self,
        labels: [&str; 2],
        panels: Panels,
        legend: Vec<LegendEntry>,
        mut notes: Vec<String>,
    ) -> Option<Result<String>> {
        notes.extend(self.absence_note(&panels));
        self.figure_on(labels.map(|label| (label, Scale::Log)), panels, legend, notes)
    }

    /// Names the algorithms that have no point in `panels`, if there are any.
    fn absence_note(&self, panels: &Panels) -> Option<String> {
        let drawn = || panels.iter().flat_map(|(_, series)| series).filter(|series| !series.points.is_empty());
        let absent = curves(self.results)
            .into_iter()
            .filter(|curve| drawn().all(|series| series.style != self.styles[curve[0]]));
        let absent = Vec::from_iter(absent.map(|curve| self.method(curve[0]).label.clone()));
        (!absent.is_empty()).then(|| format!("Not shown, having no such values: {}.", listed(&absent)))
    }

    fn figure_on(
        &self,
        [x, y]: [(&str, Scale); 2],
        mut panels: Panels,
        legend: Vec<LegendEntry>,
        mut notes: Vec<String>,
    ) -> Option<Result<String>> {
        for series in panels.iter_mut().flat_map(|(_, series)| series) {
            if series.points.extract_if(.., |((_, y), _)| y.is_infinite()).count() > 0 {
                notes.push(format!("{INFINITE_NOTE} Such points are left out."));
            }
        }
        notes.dedup();
        panels.retain(|(_, series)| series.iter().any(|series| !series.points.is_empty()));
        let points = || panels.iter().flat_map(|(_, series)| series).flat_map(Series::extent);
        let x = Axis::fitting(x.0, x.1, points().map(|point| point.0));
        let y = Axis::fitting(y.0, y.1, points().map(|point| point.1));
        notes.extend(panels.iter().any(|(title, _)| title.ends_with('†')).then(|| BOUND_NOTE.to_owned()));
        notes.extend_from_slice(self.caveats);
        let panels: Vec<Panel> =
            panels.into_iter().map(|(title, series)| Panel { title, x: x.clone(), y: y.clone(), series }).collect();
        (!panels.is_empty()).then(|| Figure { panels, legend, notes }.svg())
    }
}

/// `title`, with a dagger if some of the ratios are against lower bounds.
fn marked(title: &str, summaries: &[Summary]) -> String {
    format!("{title}{}", if summaries.iter().any(|summary| summary.uses_bound) { " †" } else { "" })
}

/// The summaries of the methods of `curve`, in its order.
fn along<'a>(curve: &'a [usize], summaries: &'a [Summary<'a>]) -> impl Iterator<Item = &'a Summary<'a>> + Clone {
    curve.iter().filter_map(|&method| summaries.iter().find(|summary| summary.method == method))
}

/// A note of the runs among `summaries` that did not finish, if there are any.
fn unfinished_note<'a>(summaries: impl Iterator<Item = &'a Summary<'a>>) -> Option<String> {
    let (timeouts, failures) =
        summaries.fold((0, 0), |sum, summary| (sum.0 + summary.timeouts, sum.1 + summary.failures));
    (timeouts + failures > 0).then(|| {
        let runs = if timeouts == 1 { "run" } else { "runs" };
        format!("{timeouts} {runs} timed out and {failures} failed; means are over the instances on which the algorithms have a schedule, finished or not.")
    })
}
