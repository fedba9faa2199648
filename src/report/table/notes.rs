//! What a reader of a table of metrics must be told.

use std::collections::BTreeSet;

use super::measure::Measure;
use crate::experiment::audit::Results;
use crate::experiment::spec::Method;
use crate::report::summary::{Group, INFINITE_NOTE, Summary, all_methods, listed, start_up_note};

pub(super) fn notes(results: &Results, measures: &[Measure], groups: &[Group]) -> Vec<String> {
    let summaries = || groups.iter().flat_map(|group| &group.summaries);
    let any = |holds: fn(&Summary) -> bool| summaries().any(holds);
    let shows_time = measures.iter().any(|measure| measure.is_time);
    let of_algorithms = |remark: fn(&Method) -> Option<String>| {
        let remarks = results.methods().iter().filter_map(|method| {
            Some(format!("{} for {}", remark(method)?, method.label_without(|name| name != "time_limit")))
        });
        listed(&Vec::from_iter(BTreeSet::from_iter(remarks)))
    };
    let own_limits = of_algorithms(|method| Some(format!("{} s", method.time_limit.as_ref()?)));
    let seeds = of_algorithms(|method| (method.run_count() > 1).then(|| method.run_count().to_string()));
    let seeding = format!("Seeds on each instance: {seeds}.");
    let usual_limit = results.plan.experiment.limits.seconds;
    let limits = format!("The time limit is {own_limits}, and otherwise {usual_limit} s.");
    let charge = match own_limits.is_empty() {
        _ if results.methods().iter().any(|method| method.grace() > 0.0) => {
            "A run that did not finish counts as its time limit and its grace.".to_owned()
        }
        true => format!("A run that did not finish counts as the time limit, {usual_limit} s."),
        false => "A run that did not finish counts as its time limit.".to_owned(),
    };
    let start_up = start_up_note(results).filter(|_| shows_time).unwrap_or_default();
    let shown = BTreeSet::from_iter(summaries().map(|summary| summary.method));
    let absent = Vec::from_iter(
        all_methods(results)
            .into_iter()
            .filter(|method| !shown.contains(method))
            .map(|method| results.methods()[method].title()),
    );
    let absence = format!("Not shown, since every instance is above its max_n: {}.", listed(&absent));
    let notes = [
        (!seeds.is_empty(), seeding.as_str()),
        (!own_limits.is_empty(), &limits),
        (shows_time && any(|s| s.timeouts + s.failures > 0), &charge),
        (any(|s| s.runs > s.instances && s.missing > 0), "An instance counts only once all its seeds are done."),
        (!start_up.is_empty(), &start_up),
        (!absent.is_empty(), &absence),
        (
            any(|s| s.is_thinned()),
            "Means of quality are over the instances on which all algorithms have a schedule, leaving out any algorithm that has one on under half.",
        ),
        (
            any(|s| s.time.is_none() && s.missing < s.runs && s.results.methods()[s.method].max_n.is_some()),
            "An algorithm limited to the smaller instances of a group has no means there.",
        ),
        (any(|s| s.has_infinite_gap()), INFINITE_NOTE),
        (
            any(|s| s.uses_bound),
            "† Partly against lower bounds: ratios may be overstated and optimal shares understated.",
        ),
    ];
    let of_measures = measures.iter().filter_map(|measure| Some(measure.note?(results)));
    let all = of_measures.chain(notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.to_owned()));
    let mut said = BTreeSet::new();
    all.filter(|note| said.insert(note.clone())).collect()
}
