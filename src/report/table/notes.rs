//! What a reader of a table of metrics must be told.

use std::collections::BTreeSet;

use super::measure::Measure;
use crate::experiment::audit::Results;
use crate::experiment::spec::{Dimension, Method};
use crate::report::coverage::{WINDOWS, pooled_dimensions, pooling_note, uneven_note};
use crate::report::summary::{
    CHARGE_NOTE, Group, INFINITE_NOTE, Summary, all_methods, listed, start_up_note, untraced_note,
};

pub(super) fn notes(results: &Results, measures: &[Measure], grouping: &[Dimension], groups: &[Group]) -> Vec<String> {
    let summaries = || groups.iter().flat_map(|group| &group.summaries);
    let any = |holds: fn(&Summary) -> bool| summaries().any(holds);
    let shows = |holds: fn(&Measure) -> bool| measures.iter().any(holds);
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
    let are_all_own = results.methods().iter().all(|method| method.time_limit.is_some());
    let otherwise = if are_all_own { String::new() } else { format!(", and otherwise {usual_limit} s") };
    let limits = format!("The time limit is {own_limits}{otherwise}.");
    let mut rows = summaries().flat_map(Summary::ran_rows);
    let charge = if rows.all(|row| row.method.grace() == 0.0 && row.time_limit() == Some(usual_limit)) {
        format!("A run that did not finish counts as the time limit, {usual_limit} s.")
    } else {
        CHARGE_NOTE.to_owned()
    };
    let pooled = pooled_dimensions(results, grouping);
    let pools_windows = pooled.iter().any(|dimension| WINDOWS.contains(dimension));
    let pooling = pooling_note(results, &pooled).filter(|_| pools_windows).unwrap_or_default();
    let uneven = uneven_note(results, grouping, groups).unwrap_or_default();
    let with_seeds = if seeds.is_empty() { "" } else { " for every seed" };
    let thinning = format!(
        "Means of quality are over the instances on which all algorithms have a schedule{with_seeds}, leaving out any \
         algorithm that has one on under half. Shares, times, integrals and claims are over all instances."
    );
    let start_up = start_up_note(results).filter(|_| shows(|measure| measure.is_time)).unwrap_or_default();
    let follows_progress = shows(|measure| measure.is_time && !measure.is_charged);
    let untraced = untraced_note(results).filter(|_| follows_progress).unwrap_or_default();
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
        (shows(|measure| measure.is_charged) && any(|s| s.has_unfinished_runs()), &charge),
        (any(|s| s.runs > s.instances && s.missing > 0), "An instance counts only once all its seeds are done."),
        (!start_up.is_empty(), &start_up),
        (!untraced.is_empty(), &untraced),
        (!absent.is_empty(), &absence),
        (any(|s| s.is_thinned()), &thinning),
        (
            shows(|measure| measure.is_worst_case) && any(|s| s.is_thinned()),
            "A worst case is over all of an algorithm's own schedules.",
        ),
        (!uneven.is_empty(), &uneven),
        (!pooling.is_empty(), &pooling),
        (
            any(|s| s.time.is_none() && s.missing < s.runs && s.results.methods()[s.method].max_n.is_some()),
            "An algorithm limited to the smaller instances of a group has no means there.",
        ),
        (shows(|measure| measure.needs_reference) && any(|s| s.has_infinite_gap()), INFINITE_NOTE),
        (
            shows(|measure| measure.needs_reference) && any(|s| s.uses_bound),
            "† Partly against lower bounds: ratios may be overstated and optimal shares understated.",
        ),
    ];
    let of_measures = measures.iter().filter_map(|measure| Some(measure.note?(results)));
    let all = of_measures.chain(notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.to_owned()));
    let mut said = BTreeSet::new();
    all.filter(|note| said.insert(note.clone())).collect()
}
