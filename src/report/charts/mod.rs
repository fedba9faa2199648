//! Which plots a report has, and what goes into each.

mod anytime;
mod growth;
mod profiles;
mod quality;
mod sweep;

use std::collections::BTreeSet;

use anyhow::Result;

use super::coverage::{WINDOWS, pooled_dimensions, pooling_note, uneven_note};
use super::plot::axis::{Axis, Scale};
use super::plot::figure::{Drawing, Figure, LegendEntry, Panel, Series};
use super::plot::style::{Line, Marker, Style};
use super::standard_tables::is_anytime;
use super::summary::{
    Group, INFINITE_NOTE, Summary, approximation_note, curves, levels, listed, summarise, swept_settings,
};
use super::{table, with_part};
use crate::experiment::audit::Results;
use crate::experiment::spec::{Dimension, Facet, Gaps, Method, PlotKind, PlotSpec, Width};
use crate::formats::text::escape::{file_name, latex};
use crate::formats::text::words::{counted, quoted};
use crate::solve::Algorithm;
use crate::suggest::name_of;
use crate::warnings::Warnings;
use growth::Quantity;

const BOUND_NOTE: &str = "† Partly against lower bounds, so ratios may be overstated.";
const INTERVAL_NOTE: &str =
    "Shading is the 95% bootstrap interval of the mean, where there are five or more random job sets.";
const SHORT_PANELS_NOTE: &str = "Panels with fewer than three points are left out.";
/// Fewer points than this make no curve, and a table says them better.
const MIN_POINTS: usize = 3;
/// Of fewer job sets, a bootstrap gives little more than their range.
const MIN_JOB_SETS: usize = 5;

pub(super) struct Chart {
    /// That of its files.
    pub(super) name: String,
    pub(super) title: String,
    pub(super) notes: Vec<String>,
    pub(super) svg: String,
    pub(super) width: Width,
}

impl Chart {
    pub(super) fn caption(&self) -> String {
        [std::slice::from_ref(&self.title), &self.notes].concat().join(" ")
    }

    pub(super) fn latex(&self) -> String {
        let (float, name) = (if self.width.spans_columns() { "figure*" } else { "figure" }, &self.name);
        format!(
            "% Needs graphicx. Drawn for a width of {} mm.\n\\begin{{{float}}}[tp]\n\\centering\n\
             \\includegraphics{{{{{name}}}.pdf}}\n\\caption{{{}}}\\label{{fig:{name}}}\n\\end{{{float}}}\n",
            self.width.0,
            latex(&self.caption())
        )
    }
}

/// Each with its title.
type Panels = Vec<(String, Vec<Series>)>;
/// Nothing, if the plot would say nothing.
type Drawn = Option<Result<Drawing>>;

/// What a chart is drawn from.
struct Setting<'a> {
    results: &'a Results,
    spec: &'a PlotSpec,
    /// For each method.
    styles: Vec<Style>,
}

/// The config's charts, and the usual ones that the results have something to show in.
pub(super) fn all(results: &Results, warnings: &mut Warnings) -> Result<Vec<Chart>> {
    let (asked, mut charts, styles) = (&results.plan.experiment.plots, Vec::new(), styles(results));
    let usual = usual(results).into_iter().filter(|usual| asked.iter().all(|spec| spec.name != usual.name));
    for (spec, is_asked) in asked.iter().map(|spec| (spec.clone(), true)).chain(usual.map(|spec| (spec, false))) {
        // An algorithm keeps its style whichever others are shown.
        let styles = spec.presentation.choose(results.methods()).into_iter().map(|method| styles[method]).collect();
        let drawn = with_part(results, &spec.presentation, |results| {
            let drawing = draw(&Setting { results, spec: &spec, styles })?;
            Some(drawing.map(|mut drawing| {
                drawing.notes.extend(pooling_note(results, &pooled_dimensions(results, &shown_dimensions(&spec))));
                drawing.notes.extend(results.caveats());
                drawing
            }))
        });
        let Some(Drawing { svg, width, notes }) = drawn.flatten().transpose()? else {
            let cause = match spec.kind {
                PlotKind::HeatMap => "it needs three cells, a gap above 0, and at most 30 families and shapes",
                PlotKind::PerformanceProfiles => "it needs two algorithms that ran on three instances",
                _ => "it needs a curve of three points, with a value above 0",
            };
            warnings.extend(is_asked.then(|| format!("the plot {} is not drawn: {cause}", quoted(&spec.name))));
            continue;
        };
        let cut = notes.iter().filter(|note| is_asked && note.starts_with("Only the first"));
        warnings.extend(cut.map(|note| format!("the plot {}: {note} `where` chooses others.", quoted(&spec.name))));
        let title = spec.caption.clone().unwrap_or_else(|| title(&spec));
        charts.push(Chart { name: file_name(&spec.name), title, notes, svg, width });
    }
    Ok(charts)
}

fn usual(results: &Results) -> Vec<PlotSpec> {
    use PlotKind::*;
    let against_epsilon = |dimension: Dimension| PlotSpec {
        panels: vec![dimension],
        ..PlotSpec::new(&format!("ratio-vs-epsilon-by-{}", name_of(&dimension)), RatioVsEpsilon)
    };
    let anytime = [Convergence, TimeToTarget].into_iter().filter(|_| is_anytime(results));
    let kinds = [TimeVsN, TimeVsEpsilon, StatesVsN, StatesVsEpsilon, QualityVsTime, PerformanceProfiles, HeatMap];
    let plain = kinds.into_iter().chain(anytime).map(|kind| PlotSpec::new(&name_of(&kind), kind));
    let sweep =
        |name: String| PlotSpec { parameter: Some(name.clone()), ..PlotSpec::new(&format!("sweep-{name}"), Sweep) };
    let sweeps = swept_settings(results).into_iter().map(sweep);
    let windows = WINDOWS.into_iter().filter(|&dimension| levels(results, dimension).0.len() > 1);
    [Dimension::Shape, Dimension::Family]
        .into_iter()
        .chain(windows)
        .map(against_epsilon)
        .chain(plain)
        .chain(sweeps)
        .collect()
}

fn draw(setting: &Setting) -> Drawn {
    match setting.spec.kind {
        PlotKind::RatioVsEpsilon => quality::against_epsilon(setting),
        PlotKind::TimeVsN => growth::in_n(setting, Quantity::Time),
        PlotKind::TimeVsEpsilon => growth::in_epsilon(setting, Quantity::Time),
        PlotKind::StatesVsN => growth::in_n(setting, Quantity::States),
        PlotKind::StatesVsEpsilon => growth::in_epsilon(setting, Quantity::States),
        PlotKind::QualityVsTime => quality::against_time(setting),
        PlotKind::PerformanceProfiles => profiles::both(setting),
        PlotKind::HeatMap => quality::heat_map(setting),
        PlotKind::Convergence => anytime::convergence(setting),
        PlotKind::TimeToTarget => anytime::time_to_target(setting),
        PlotKind::Sweep => sweep::against(setting, setting.spec.parameter.as_ref()?),
    }
}

fn title(spec: &PlotSpec) -> String {
    let subject = match spec.kind {
        PlotKind::RatioVsEpsilon => "Gap to the optimum against ε",
        PlotKind::TimeVsN => "Time against n",
        PlotKind::TimeVsEpsilon => "Time against 1/ε",
        PlotKind::StatesVsN => "Dynamic-programming states against n",
        PlotKind::StatesVsEpsilon => "Dynamic-programming states against 1/ε",
        PlotKind::QualityVsTime => "Quality against time",
        PlotKind::PerformanceProfiles => "Performance profiles (Dolan and Moré)",
        PlotKind::HeatMap => "Mean gap to the optimum by family and shape",
        PlotKind::Convergence => "Gap to the optimum against the time in a run",
        PlotKind::TimeToTarget => "Time to the target",
        PlotKind::Sweep => &format!("Gap to the optimum against {}", spec.parameter.as_deref().unwrap_or_default()),
    };
    let by = Vec::from_iter(spec.panels.iter().map(|&dimension| table::title(dimension))).join(" and ");
    let by = if by.is_empty() { by } else { format!(", by {by}") };
    format!("{subject}{by}{}.", table::scope(&spec.presentation).unwrap_or_default())
}

/// The dimensions of the instances that a plot tells apart.
fn shown_dimensions(spec: &PlotSpec) -> Vec<Dimension> {
    use PlotKind::*;
    let own: &[Dimension] = match spec.kind {
        TimeVsN | StatesVsN | TimeVsEpsilon | StatesVsEpsilon => &[Dimension::N],
        HeatMap => &[Dimension::Family, Dimension::Shape],
        RatioVsEpsilon | QualityVsTime | PerformanceProfiles | Convergence | TimeToTarget | Sweep => &[],
    };
    [&spec.panels, own].concat()
}

/// One for each method. A built-in algorithm has the same style in every report, and others take those that are left.
fn styles(results: &Results) -> Vec<Style> {
    let methods = results.methods();
    let built_in = |method: &Method| Algorithm::ALL.iter().position(|algorithm| algorithm.name() == method.label);
    let mut free = Style::beside(&Vec::from_iter(methods.iter().filter_map(built_in))).into_iter().cycle();
    let mut styles = vec![Style::NEUTRAL; methods.len()];
    for curve in curves(results) {
        let style = built_in(&methods[curve[0]]).map(|index| Style::new(index, index)).or_else(|| free.next());
        curve.into_iter().for_each(|method| styles[method] = style.unwrap_or(Style::NEUTRAL));
    }
    styles
}

impl<'a> Setting<'a> {
    fn method(&self, method: usize) -> &Method {
        &self.results.methods()[method]
    }

    fn legend_entry(&self, method: usize, text: String) -> LegendEntry {
        LegendEntry(text, self.styles[method], Line::Solid, Marker::Filled)
    }

    /// For plots of steps, whose lines often lie on each other and have few markers.
    fn patterned_legend(&self, methods: &[usize]) -> Vec<LegendEntry> {
        let entry = |&method: &usize| {
            let style = self.styles[method];
            LegendEntry(self.method(method).title(), style, style.pattern(), Marker::Filled)
        };
        methods.iter().map(entry).collect()
    }

    /// What must be said of means of quality over `groups`.
    fn notes_on_means(&self, groups: &[Group]) -> Vec<String> {
        let mut notes = Vec::from_iter(unfinished_note(groups.iter().flat_map(|group| &group.summaries)));
        notes.extend(uneven_note(self.results, &shown_dimensions(self.spec), groups));
        notes
    }

    /// The curves that have an ε.
    fn epsilon_curves(&self) -> Vec<Vec<usize>> {
        curves(self.results).into_iter().filter(|curve| self.method(curve[0]).epsilon().is_some()).collect()
    }

    /// A group for each panel.
    fn groups(&self, methods: &[usize]) -> Vec<Group<'a>> {
        summarise(self.results, &self.spec.panels, methods)
    }

    /// From the first of a group's levels, which are those of its panel.
    fn panel_title(&self, group: &Group) -> String {
        let part = |(&dimension, (_, level)): (&Dimension, &(usize, String))| match dimension {
            Dimension::Family | Dimension::Shape | Dimension::Instance => level.clone(),
            _ => format!("{} = {level}", table::title(dimension)),
        };
        Vec::from_iter(self.spec.panels.iter().zip(&group.levels).map(part)).join(", ")
    }

    /// With a dagger if some of the ratios are against lower bounds.
    fn marked_title(&self, group: &Group) -> String {
        self.panel_title(group) + if group.summaries.iter().any(|summary| summary.uses_bound) { " †" } else { "" }
    }

    /// Hand-picked instances are no sample, and so their mean has no interval.
    fn interval(&self, group: &Group, summary: &Summary) -> Option<(f64, f64)> {
        let job_sets = BTreeSet::from_iter(summary.compared_rows().map(|row| row.job_set));
        let is_picked =
            self.spec.presentation.filter.iter().any(|(facet, _)| *facet == Facet::Fixed(Dimension::Instance));
        let is_sample = !is_picked && group.instances.iter().all(|&it| self.results.plan.recipes[it].is_random());
        summary.gap_interval.filter(|_| is_sample && job_sets.len() >= MIN_JOB_SETS)
    }

    /// What gaps are multiplied by, and their label with `kind` before it.
    fn gap_unit(&self, kind: &str) -> (f64, String) {
        match self.spec.presentation.gaps.unwrap_or(Gaps::Percent) {
            Gaps::Percent => (100.0, format!("{kind}gap (%)")),
            Gaps::Ratio => (1.0, format!("{kind}ratio − 1")),
        }
    }

    /// A figure whose y values are gaps of some `kind`.
    fn figure_of_gaps(
        &self,
        x: (&str, Scale),
        kind: &str,
        mut panels: Panels,
        legend: Vec<LegendEntry>,
        mut notes: Vec<String>,
    ) -> Drawn {
        // Bounds have no markers, and are no reason to draw a plot of zeros.
        let mut points = panels.iter().flat_map(|(_, series)| series).flat_map(|series| &series.points);
        points.find(|((_, gap), marker)| *gap > 0.0 && *marker != Marker::None)?;
        let (factor, label) = self.gap_unit(kind);
        for series in panels.iter_mut().flat_map(|(_, series)| series) {
            series.points.iter_mut().for_each(|((_, y), _)| *y *= factor);
            series.band.iter_mut().for_each(|(_, low, high)| (*low, *high) = (*low * factor, *high * factor));
        }
        let is_shaded = panels.iter().flat_map(|(_, series)| series).any(|series| !series.band.is_empty());
        if is_shaded {
            notes.push(INTERVAL_NOTE.to_owned() + &approximation_note(self.results));
        }
        self.figure([x, (&label, Scale::Log)], panels, legend, notes)
    }

    /// A figure whose panels share their axes.
    fn figure(
        &self,
        [x, y]: [(&str, Scale); 2],
        mut panels: Panels,
        mut legend: Vec<LegendEntry>,
        mut notes: Vec<String>,
    ) -> Drawn {
        let drawn = || panels.iter().flat_map(|(_, series)| series).filter(|series| !series.points.is_empty());
        let is_drawn = |style: Style| drawn().any(|series| series.style == style);
        legend.retain(|entry| entry.1 == Style::NEUTRAL || is_drawn(entry.1));
        let absent = curves(self.results).into_iter().filter(|curve| !is_drawn(self.styles[curve[0]]));
        let absent = Vec::from_iter(absent.map(|curve| self.method(curve[0]).label.clone()));
        notes.extend((!absent.is_empty()).then(|| format!("Not shown, having no such values: {}.", listed(&absent))));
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
        let panels: Vec<Panel> =
            panels.into_iter().map(|(title, series)| Panel { title, x: x.clone(), y: y.clone(), series }).collect();
        (!panels.is_empty())
            .then(|| Figure { panels, legend }.draw(self.spec.presentation.width).map(|it| it.noted(notes)))
    }
}

/// Whether some line in these has enough points to be a curve.
fn has_a_curve<'a>(series: impl IntoIterator<Item = &'a Series>) -> bool {
    series.into_iter().any(|series| series.points.len() >= MIN_POINTS)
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
        format!(
            "{} timed out and {failures} failed. Means of quality are over the instances on which all algorithms have \
             their schedules, finished or not, leaving out any algorithm that has them on under half.",
            counted(timeouts, "run")
        )
    })
}
