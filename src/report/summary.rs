//! Statistics for each method within groups of instances, always over instances that the methods share.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::stats::{
    MAX_RESAMPLED_CLUSTERS, bootstrap_interval, clusters, mean, median, shifted_geometric_mean, standard_deviation,
};
use crate::experiment::audit::{Results, Row};
use crate::experiment::spec::Dimension;
use crate::experiment::store::RunStatus;
use crate::settings::Setting;

pub(super) const INFINITE_NOTE: &str = "A ratio is ∞ where a schedule has a positive cost and the optimum is 0.";
pub(super) const CHARGE_NOTE: &str = "A run that did not finish counts as its time limit, with any grace.";
/// An algorithm with schedules on a smaller share of its instances gets no means of quality.
pub(super) const LEAST_SHARE_WITH_SCHEDULES: f64 = 0.5;

/// The instances that agree on some dimensions.
pub(super) struct Group<'a> {
    /// For each dimension, the level's rank and its name.
    pub(super) levels: Vec<(usize, String)>,
    pub(super) instances: Vec<usize>,
    pub(super) summaries: Vec<Summary<'a>>,
}

/// One method on one group. Means are absent if `max_n` keeps the method from part of the group.
pub(super) struct Summary<'a> {
    pub(super) results: &'a Results,
    pub(super) method: usize,
    /// Within the method's `max_n`.
    pub(super) instances: usize,
    /// Those behind the means of quality, which are the same for all methods that have such means.
    pub(super) compared: Vec<usize>,
    /// Those behind shares and times: the ones that all methods ran on.
    ran: Vec<usize>,
    /// On its `instances`, with all seeds. The next three count runs too.
    pub(super) runs: usize,
    pub(super) timeouts: usize,
    pub(super) failures: usize,
    pub(super) missing: usize,
    /// Whether some ratio is against a lower bound.
    pub(super) uses_bound: bool,
    /// Whether f is known never to fall, on all instances for which that has been settled.
    pub(super) duration_verified: Option<bool>,
    pub(super) mean_gap: Option<f64>,
    pub(super) gap_interval: Option<(f64, f64)>,
    /// Over all the method's own schedules, so that no bad case is hidden.
    pub(super) worst_gap: Option<f64>,
    pub(super) optimal: Option<f64>,
    pub(super) proved: Option<f64>,
    pub(super) time: Option<f64>,
    pub(super) median_time: Option<f64>,
    pub(super) peak_bytes: Option<f64>,
}

impl<'a> Summary<'a> {
    /// Whether runs without a schedule have left the means with fewer instances than were asked for.
    pub(super) fn is_thinned(&self) -> bool {
        self.compared.len() < self.instances && self.time.is_some()
    }

    pub(super) fn compared_rows(&self) -> impl Iterator<Item = Row<'a>> {
        self.compared.iter().flat_map(|&instance| self.results.rows_of(instance, self.method))
    }

    /// With or without a schedule.
    pub(super) fn ran_rows(&self) -> impl Iterator<Item = Row<'a>> {
        self.ran.iter().flat_map(|&instance| self.results.rows_of(instance, self.method))
    }

    /// The mean over the compared instances and their seeds of whatever a run has.
    pub(super) fn mean_of(&self, value: impl Fn(&Row) -> Option<f64>) -> Option<f64> {
        mean(self.compared_rows().filter_map(|row| value(&row)))
    }

    /// For each compared instance, `value` of each seed.
    pub(super) fn by_seed<T>(&self, value: impl Fn(&Row) -> Option<T>) -> impl Iterator<Item = Vec<T>> {
        let on = move |&instance: &usize| {
            self.results.rows_of(instance, self.method).filter_map(|row| value(&row)).collect()
        };
        self.compared.iter().map(on)
    }

    /// The mean over the instances of the best seed's ratio − 1.
    pub(super) fn best_gap(&self) -> Option<f64> {
        mean(self.by_seed(|row| row.gap()).filter_map(|gaps| gaps.into_iter().reduce(f64::min)))
    }

    /// The mean over the instances of the standard deviation over the seeds.
    pub(super) fn spread(&self, value: impl Fn(&Row) -> Option<f64>) -> Option<f64> {
        mean(self.by_seed(value).filter_map(|values| standard_deviation(&values)))
    }

    pub(super) fn mean_count(&self, name: &str) -> Option<f64> {
        self.mean_of(|row| Some(row.record?.count(name)? as f64))
    }

    /// Whether any run timed out or failed.
    pub(super) fn has_unfinished_runs(&self) -> bool {
        self.timeouts + self.failures > 0
    }

    /// Whether every run that is done has a gap.
    pub(super) fn has_all_gaps(&self) -> bool {
        self.ran_rows().all(|row| row.gap().is_some() || row.reference.is_none())
    }

    pub(super) fn has_infinite_gap(&self) -> bool {
        self.worst_gap == Some(f64::INFINITY)
    }
}

/// A dimension's levels in order, and each instance's level. Numbers ascend, and names keep the config's order.
pub(super) fn levels(results: &Results, dimension: Dimension) -> (Vec<String>, Vec<usize>) {
    let name_of = |row: Row| {
        let level =
            row.recipe.level(dimension).filter(|_| dimension != Dimension::Start || row.absolute_start().is_some());
        level.unwrap_or_else(|| "–".to_owned())
    };
    let mut seen: HashMap<String, usize> = HashMap::new();
    let mut first_seen = |name: String| {
        let next = seen.len();
        *seen.entry(name).or_insert(next)
    };
    let of_instances: Vec<usize> =
        (0..results.plan.recipes.len()).map(|instance| first_seen(name_of(results.first_row(instance, 0)))).collect();
    let is_numeric = !matches!(dimension, Dimension::Family | Dimension::Shape | Dimension::Instance);
    let mut ordered: Vec<(String, usize)> = seen.into_iter().collect();
    ordered.sort_by_cached_key(|(name, first)| {
        (name.parse::<f64>().ok().filter(|_| is_numeric).map(f64::to_bits), *first)
    });
    let mut ranks = vec![0; ordered.len()];
    ordered.iter().enumerate().for_each(|(rank, (_, first))| ranks[*first] = rank);
    (ordered.into_iter().map(|(name, _)| name).collect(), of_instances.into_iter().map(|first| ranks[first]).collect())
}

/// Groups the instances by `dimensions`, in order, and compares `methods` within each group.
pub(super) fn summarise<'a>(results: &'a Results, dimensions: &[Dimension], methods: &[usize]) -> Vec<Group<'a>> {
    let axes: Vec<_> = dimensions.iter().map(|&dimension| levels(results, dimension)).collect();
    let mut groups: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
    for instance in 0..results.plan.recipes.len() {
        groups.entry(axes.iter().map(|(_, ranks)| ranks[instance]).collect()).or_default().push(instance);
    }
    let group = |(ranks, instances): (Vec<usize>, Vec<usize>)| Group {
        levels: ranks.into_iter().zip(&axes).map(|(rank, (names, _))| (rank, names[rank].clone())).collect(),
        summaries: compare(results, &instances, methods),
        instances,
    };
    groups.into_iter().map(group).collect()
}

/// A run's time, where one that did not finish counts as the whole time limit with its grace.
pub(super) fn charged_seconds(row: &Row) -> Option<f64> {
    Some(if row.status().is_finished() { row.record?.seconds } else { row.time_limit()? + row.method.grace() })
}

/// Whether a run timed out, or is of a heuristic that seems to have run to its budget.
pub(super) fn uses_up_its_limit(row: &Row) -> bool {
    /// Such a heuristic stops somewhat before its limit.
    const SHARE_OF_A_BUDGET: f64 = 0.5;
    let may_run_to_a_budget = row.status().is_finished() && row.method.outside().is_some() && !row.method.is_exact();
    let is_long = row.record.zip(row.time_limit()).is_some_and(|(it, limit)| it.seconds >= SHARE_OF_A_BUDGET * limit);
    row.status() == RunStatus::Timeout || (may_run_to_a_budget && is_long)
}

fn compare<'a>(results: &'a Results, instances: &[usize], methods: &[usize]) -> Vec<Summary<'a>> {
    let rows = |method: usize| instances.iter().flat_map(move |&instance| results.rows_of(instance, method));
    let covering: Vec<usize> =
        methods.iter().copied().filter(|&method| rows(method).all(|row| row.applies())).collect();
    // The covering methods that have what `has` asks for on some `share` of their instances, with every seed, and the
    // instances on which they all have it. A method that mostly fails would leave the others next to nothing.
    let shared = |has: fn(&Row) -> bool, share: f64| {
        let holds = |has: fn(&Row) -> bool, instance: usize, method: usize| {
            results.rows_of(instance, method).all(|row| has(&row))
        };
        let is_present = |&method: &usize| {
            let done = instances.iter().filter(|&&instance| holds(|row| row.record.is_some(), instance, method));
            mean(done.map(|&instance| f64::from(holds(has, instance, method)))) >= Some(share)
        };
        let present: Vec<usize> = covering.iter().copied().filter(is_present).collect();
        let common =
            instances.iter().copied().filter(|&instance| present.iter().all(|&method| holds(has, instance, method)));
        (common.collect::<Vec<_>>(), present)
    };
    let (all_ran, all_scheduled) =
        (shared(|row| row.record.is_some(), 1.0), shared(|row| row.gap().is_some(), LEAST_SHARE_WITH_SCHEDULES));

    let summary = |method: usize| {
        let own = || rows(method).filter(Row::applies);
        let [ran_on, compared] = [&all_ran, &all_scheduled]
            .map(|(common, present)| if present.contains(&method) { common.clone() } else { Vec::new() });
        let [ran, scheduled] = [&ran_on, &compared]
            .map(|instances| Vec::from_iter(instances.iter().flat_map(|&instance| results.rows_of(instance, method))));
        let share = |is: fn(&Row) -> bool| mean(ran.iter().map(|row| f64::from(is(row))));
        let count = |statuses: &[RunStatus]| own().filter(|row| statuses.contains(&row.status())).count();
        Summary {
            results,
            method,
            instances: own().count() / results.methods()[method].run_count(),
            runs: own().count(),
            compared,
            ran: ran_on,
            timeouts: count(&[RunStatus::Timeout]),
            failures: count(&[RunStatus::OutOfMemory, RunStatus::Crashed, RunStatus::Invalid]),
            missing: count(&[RunStatus::Skipped]),
            uses_bound: own()
                .any(|row| row.objective().and(row.reference).is_some_and(|reference| !reference.is_optimum)),
            duration_verified: own().filter_map(|row| row.duration_verified).min(),
            mean_gap: mean(scheduled.iter().filter_map(Row::gap)),
            gap_interval: bootstrap_interval(&clusters(
                scheduled.iter().filter_map(|row| Some((row.job_set, row.gap()?))),
            )),
            worst_gap: own().filter_map(|row| row.gap()).reduce(f64::max),
            optimal: share(|row| row.gap() == Some(0.0)),
            proved: share(|row| row.is_proved()),
            time: shifted_geometric_mean(ran.iter().filter_map(charged_seconds)),
            median_time: median(ran.iter().filter_map(charged_seconds)),
            peak_bytes: own().filter_map(|row| Some(row.record?.peak_bytes as f64)).reduce(f64::max),
        }
    };
    methods.iter().copied().map(summary).filter(|summary| summary.instances > 0).collect()
}

pub(super) fn all_methods(results: &Results) -> Vec<usize> {
    (0..results.methods().len()).collect()
}

/// For each label, its methods from the largest ε to the smallest.
pub(super) fn curves(results: &Results) -> Vec<Vec<usize>> {
    let methods = results.methods();
    let mut curves: Vec<Vec<usize>> =
        all_methods(results).chunk_by(|&a, &b| methods[a].label == methods[b].label).map(Vec::from).collect();
    for curve in &mut curves {
        curve.sort_by_key(|&method| std::cmp::Reverse(methods[method].epsilon().map(f64::to_bits)));
    }
    curves
}

/// Each label at its smallest ε.
pub(super) fn finest_methods(results: &Results) -> Vec<usize> {
    curves(results).iter().filter_map(|curve| curve.last().copied()).collect()
}

/// The names of the settings that take several values within one algorithm, in order of appearance.
pub(super) fn swept_settings(results: &Results) -> Vec<String> {
    let (mut values, mut names, mut swept) = (HashMap::new(), Vec::new(), BTreeSet::new());
    for method in results.methods() {
        for Setting { name, value, .. } in method.settings() {
            let first = values.entry((method.stem(), name.clone())).or_insert_with(|| value.clone());
            swept.extend((*first != value).then(|| name.clone()));
            names.push(name);
        }
    }
    names.retain(|name| swept.remove(name));
    names
}

/// A note on the algorithms whose times include the start of a process, if there are any.
pub(super) fn start_up_note(results: &Results) -> Option<String> {
    let restarted = results.methods().iter().filter(|method| method.outside().is_some() && !method.is_persistent());
    let names = Vec::from_iter(BTreeSet::from_iter(restarted.map(|method| method.stem())));
    (!names.is_empty())
        .then(|| format!("The times of {} include the start of a process for each run.", names.join(", ")))
}

/// A note on the algorithms that tell no cost before they end, if there are any.
pub(super) fn untraced_note(results: &Results) -> Option<String> {
    let is_untraced = |&method: &usize| {
        let mut records =
            results.rows_by(method).filter_map(|row| row.record).filter(|it| it.schedule.is_some()).peekable();
        records.peek().is_some() && records.all(|record| record.trace.is_empty())
    };
    let untraced = all_methods(results).into_iter().filter(is_untraced);
    let names = Vec::from_iter(BTreeSet::from_iter(untraced.map(|method| results.methods()[method].stem())));
    (!names.is_empty()).then(|| format!("For {}, a cost is known only at the end of the run.", listed(&names)))
}

/// What a note on intervals must add if there are so many instances that some may not be bootstraps.
pub(super) fn approximation_note(results: &Results) -> String {
    if results.plan.recipes.len() <= MAX_RESAMPLED_CLUSTERS {
        return String::new();
    }
    format!(" Above {MAX_RESAMPLED_CLUSTERS} job sets, an interval is a normal approximation.")
}

/// `labels` as a list, cut short if it is long.
pub(super) fn listed(labels: &[String]) -> String {
    const MAX_LISTED: usize = 8;
    let more = (labels.len() > MAX_LISTED).then(|| format!(" and {} more", labels.len() - MAX_LISTED));
    labels[..labels.len().min(MAX_LISTED)].join(", ") + &more.unwrap_or_default()
}
