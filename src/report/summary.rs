//! Statistics for each method within groups of instances, always over instances that the methods share.

use std::collections::{BTreeMap, HashMap};

use super::stats::{bootstrap_interval, clusters, mean, median, shifted_geometric_mean};
use crate::experiment::audit::{Results, Row};
use crate::experiment::spec::Dimension;
use crate::experiment::store::RunStatus;

pub(super) const INFINITE_NOTE: &str = "A ratio is ∞ where a schedule has a positive cost and the optimum is 0.";

/// The instances that agree on some dimensions.
pub(super) struct Group<'a> {
    /// For each dimension, the level's rank and its name.
    pub(super) levels: Vec<(usize, String)>,
    pub(super) first_instance: usize,
    pub(super) summaries: Vec<Summary<'a>>,
}

/// One method on one group. Means are absent if `max_n` keeps the method from part of the group.
pub(super) struct Summary<'a> {
    results: &'a Results,
    pub(super) method: usize,
    /// Within the method's `max_n`.
    pub(super) instances: usize,
    /// Those behind the means of quality, which are the same for all methods that have such means.
    pub(super) compared: Vec<usize>,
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

impl Summary<'_> {
    /// Whether runs without a schedule have left the means with fewer instances than were asked for.
    pub(super) fn is_thinned(&self) -> bool {
        self.compared.len() < self.instances && self.time.is_some()
    }

    /// The mean over the compared instances of whatever a run has.
    pub(super) fn mean_of(&self, value: impl Fn(&Row) -> Option<f64>) -> Option<f64> {
        mean(self.compared.iter().filter_map(|&instance| value(&self.results.row(instance, self.method))))
    }

    pub(super) fn mean_count(&self, name: &str) -> Option<f64> {
        self.mean_of(|row| Some(row.record?.count(name)? as f64))
    }

    pub(super) fn has_infinite_gap(&self) -> bool {
        self.worst_gap == Some(f64::INFINITY)
    }
}

/// A dimension's levels in order, and each instance's level. Numbers ascend, and names keep the config's order.
pub(super) fn levels(results: &Results, dimension: Dimension) -> (Vec<String>, Vec<usize>) {
    let number = |value: Option<String>| value.unwrap_or_else(|| "–".to_owned());
    let name_of = |row: Row| match dimension {
        Dimension::Family => row.recipe.family(),
        Dimension::Shape => row.recipe.shape(),
        Dimension::N => row.recipe.n().to_string(),
        Dimension::PMax => number(row.recipe.p_max().map(|p_max| p_max.to_string())),
        Dimension::StartFraction => number(row.recipe.start_fraction().map(|fraction| fraction.to_string())),
        Dimension::Start => number(row.absolute_start().map(|start| start.to_string())),
        Dimension::Instance => row.recipe.name(),
        Dimension::Algorithm | Dimension::Epsilon => String::new(),
    };
    let mut seen: HashMap<String, usize> = HashMap::new();
    let mut first_seen = |name: String| {
        let next = seen.len();
        *seen.entry(name).or_insert(next)
    };
    let of_instances: Vec<usize> =
        (0..results.plan.recipes.len()).map(|instance| first_seen(name_of(results.row(instance, 0)))).collect();
    let is_numeric = matches!(dimension, Dimension::N | Dimension::PMax | Dimension::StartFraction | Dimension::Start);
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
        first_instance: instances[0],
        summaries: compare(results, &instances, methods),
    };
    groups.into_iter().map(group).collect()
}

/// A run's time, where one that did not finish counts as the whole time limit.
pub(super) fn charged_seconds(row: &Row) -> Option<f64> {
    Some(if row.status().is_finished() { row.record?.seconds } else { row.provenance?.limits.seconds })
}

fn compare<'a>(results: &'a Results, instances: &[usize], methods: &[usize]) -> Vec<Summary<'a>> {
    let rows = |method: usize| instances.iter().map(move |&instance| results.row(instance, method));
    let covering: Vec<usize> =
        methods.iter().copied().filter(|&method| rows(method).all(|row| row.applies())).collect();
    // The covering methods that have what `has` asks for on some `share` of their runs, and the instances on which
    // they all have it. A method that mostly fails would leave the others next to nothing to be compared on.
    let shared = |has: fn(&Row) -> bool, share: f64| {
        let is_present = |&method: &usize| {
            mean(rows(method).filter(|row| row.record.is_some()).map(|row| f64::from(has(&row)))) >= Some(share)
        };
        let present: Vec<usize> = covering.iter().copied().filter(is_present).collect();
        let common = instances
            .iter()
            .copied()
            .filter(|&instance| present.iter().all(|&method| has(&results.row(instance, method))));
        (common.collect::<Vec<_>>(), present)
    };
    let (all_ran, all_scheduled) = (shared(|row| row.record.is_some(), 1.0), shared(|row| row.gap().is_some(), 0.5));

    let summary = |method: usize| {
        let own = || rows(method).filter(Row::applies);
        let [ran, scheduled] = [&all_ran, &all_scheduled].map(|(common, present)| {
            common
                .iter()
                .filter(|_| present.contains(&method))
                .map(|&instance| results.row(instance, method))
                .collect::<Vec<_>>()
        });
        let share = |is: fn(&Row) -> bool| mean(ran.iter().map(|row| f64::from(is(row))));
        let count = |statuses: &[RunStatus]| own().filter(|row| statuses.contains(&row.status())).count();
        Summary {
            results,
            method,
            instances: own().count(),
            compared: scheduled.iter().map(|row| row.run.instance).collect(),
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
