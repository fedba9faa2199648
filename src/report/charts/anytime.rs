//! Plots of how answers improve within a run.

use super::profiles::staircase;
use super::{Drawn, Panels, Setting};
use crate::report::coverage::uneven_note;
use crate::report::percent;
use crate::report::plot::axis::Scale;
use crate::report::plot::figure::{LegendEntry, Series};
use crate::report::plot::style::Marker;
use crate::report::stats::mean;
use crate::report::summary::{Group, Summary, finest_methods, start_up_note, untraced_note};

/// The times at which a curve is drawn.
const MOMENTS: u32 = 80;

pub(super) fn convergence(setting: &Setting) -> Drawn {
    let (panels, legend) = in_panels(setting, |group, summary| {
        let traces = Vec::from_iter(summary.compared_rows().map(|row| Vec::from_iter(row.gaps_in_time())));
        let from = traces.iter().filter_map(|trace| Some(trace.first()?.0)).reduce(f64::max)?.max(1e-9);
        let to = last_moment(group).max(from);
        let point = |step: u32| {
            // The first and the last are exact, since an answer may have come at just that time.
            let at = if step == MOMENTS { to } else { from * (to / from).powf(f64::from(step) / f64::from(MOMENTS)) };
            let gaps =
                traces.iter().filter_map(|trace| Some(trace[..trace.partition_point(|point| point.0 <= at)].last()?.1));
            Some(((at, mean(gaps)?), if step.is_multiple_of(MOMENTS / 4) { Marker::Filled } else { Marker::None }))
        };
        Some((0..=MOMENTS).filter_map(point).collect())
    });
    let note =
        "A curve begins once each of its runs has an answer, and a run that has ended keeps its last.".to_owned();
    let groups = setting.groups(&finest_methods(setting.results));
    let notes = [note]
        .into_iter()
        .chain(untraced_note(setting.results))
        .chain(setting.notes_on_means(&groups))
        .chain(start_up_note(setting.results))
        .collect();
    setting.figure_of_gaps(("time (s)", Scale::Log), "mean ", panels, legend, notes)
}

pub(super) fn time_to_target(setting: &Setting) -> Drawn {
    let target = setting.results.plan.experiment.target();
    let (panels, legend) = in_panels(setting, |group, summary| {
        let mut times = Vec::from_iter(summary.ran_rows().filter_map(|row| row.seconds_to_target(target)));
        let total = Some(times.len()).filter(|&total| total > 0)?;
        times.retain(|time| time.is_finite());
        times.sort_by(f64::total_cmp);
        let end = last_moment(group);
        Some(staircase(&times, total, times.first().map_or(end, |&first| first), end))
    });
    let note = format!("The target is a gap of {}.", percent(target));
    let uneven = uneven_note(setting.results, &setting.spec.panels, &setting.groups(&finest_methods(setting.results)));
    let notes = [Some(note), untraced_note(setting.results), uneven, start_up_note(setting.results)];
    let notes = notes.into_iter().flatten().collect();
    setting.figure([("time (s)", Scale::Log), ("share of runs on target", Scale::Linear)], panels, legend, notes)
}

/// When the last of a group's runs ended.
fn last_moment(group: &Group) -> f64 {
    group.summaries.iter().flat_map(Summary::ran_rows).filter_map(|row| Some(row.record?.seconds)).fold(1e-9, f64::max)
}

type Points = Vec<((f64, f64), Marker)>;

/// A `curve` for each algorithm in each panel.
fn in_panels(setting: &Setting, curve: impl Fn(&Group, &Summary) -> Option<Points>) -> (Panels, Vec<LegendEntry>) {
    let methods = finest_methods(setting.results);
    let panel = |group: &Group| {
        let series = group.summaries.iter().filter_map(|summary| {
            let style = setting.styles[summary.method];
            Some(Series { points: curve(group, summary)?, ..Series::new(style, style.pattern(), Marker::None, []) })
        });
        (setting.marked_title(group), series.collect())
    };
    let legend = setting.patterned_legend(&methods);
    (setting.groups(&methods).iter().map(panel).collect(), legend)
}
