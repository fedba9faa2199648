//! The ratio against one of the algorithms' parameters.

use super::{Drawn, Panels, Setting, has_a_curve};
use crate::report::plot::axis::Scale;
use crate::report::plot::figure::{LegendEntry, Series};
use crate::report::plot::style::{Line, Marker, Style};
use crate::report::summary::{Group, finest_methods};
use crate::settings::title;

/// A curve for each algorithm that has the parameter `name`, and for each choice of its other settings.
pub(super) fn against(setting: &Setting, name: &str) -> Drawn {
    let (mut values, mut curves) = (Vec::<String>::new(), Vec::<(String, Vec<(usize, usize)>)>::new());
    for index in finest_methods(setting.results) {
        let method = setting.method(index);
        let Some(value) = method.setting(name) else { continue };
        let label = title(&method.label_without(|other| other == name), method.epsilon());
        let value = place(&mut values, |known| *known == value, || value.clone());
        let curve = place(&mut curves, |known| known.0 == label, || (label.clone(), Vec::new()));
        curves[curve].1.push((index, value));
    }
    let numbers: Option<Vec<f64>> =
        values.iter().map(|value| value.parse().ok().filter(|x: &f64| x.is_finite())).collect();
    let scale = match numbers
        .as_ref()
        .map(|numbers| numbers.iter().fold((f64::INFINITY, 0.0), |(low, high), &x| (x.min(low), x.max(high))))
    {
        Some((low, high)) if low > 0.0 && high >= 10.0 * low => Scale::Log,
        Some(_) => Scale::Linear,
        None => Scale::Named(values.clone()),
    };
    let x = |value: usize| numbers.as_ref().map_or(value as f64, |numbers| numbers[value]);
    curves.iter_mut().for_each(|(_, members)| members.sort_by(|a, b| x(a.1).total_cmp(&x(b.1))));

    let methods = Vec::from_iter(curves.iter().flat_map(|(_, members)| members).map(|member| member.0));
    let groups = setting.groups(&methods);
    let style = |members: &[(usize, usize)]| -> Style { setting.styles[members[0].0] };
    let panel = |group: &Group| {
        let series = curves.iter().map(|(_, members)| {
            let summary = |&(method, value): &(usize, usize)| {
                Some((x(value), group.summaries.iter().find(|summary| summary.method == method)?))
            };
            let summaries = || members.iter().filter_map(summary);
            let band = summaries()
                .filter_map(|(x, summary)| setting.interval(group, summary).map(|(low, high)| (x, low, high)));
            let points = summaries().filter_map(|(x, summary)| Some((x, summary.mean_gap?)));
            Series { band: band.collect(), ..Series::new(style(members), Line::Solid, Marker::Filled, points) }
        });
        (setting.marked_title(group), series.collect())
    };
    let legend =
        curves.iter().map(|(label, members)| LegendEntry(label.clone(), style(members), Line::Solid, Marker::Filled));
    let mut notes = vec![format!("Only algorithms that have the parameter {name} are drawn.")];
    notes.extend(setting.notes_on_means(&groups));
    let panels: Panels = groups.iter().map(panel).collect();
    panels.iter().find(|(_, series)| has_a_curve(series))?;
    // An algorithm counts as shown if its style is, and here it has that of its curve.
    let as_drawn = |own: &Style| {
        let curve = curves.iter().find(|(_, members)| members.iter().any(|member| setting.styles[member.0] == *own));
        curve.map_or(*own, |(_, members)| style(members))
    };
    let setting = Setting { styles: setting.styles.iter().map(as_drawn).collect(), ..*setting };
    setting.figure_of_gaps((name, scale), "mean ", panels, legend.collect(), notes)
}

/// The place in `list` of the entry that `is_it`, which is added if it is new.
fn place<T>(list: &mut Vec<T>, is_it: impl Fn(&T) -> bool, new: impl Fn() -> T) -> usize {
    list.iter().position(is_it).unwrap_or_else(|| {
        list.push(new());
        list.len() - 1
    })
}
