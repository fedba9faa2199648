//! Algorithms side by side, with the job set as the unit.

use anyhow::Result;

use super::significance::{holm, sign_test};
use super::stats::{clusters, mean, mean_cost};
use super::summary::{charged_seconds, finest_methods};
use crate::experiment::audit::Results;
use crate::keys::Key;
use crate::model::Cost;

/// With more algorithms than this, each is tested against one alone.
const MAX_FOR_ALL_PAIRS: usize = 16;

/// What a method came to on an instance, over its seeds.
#[derive(Clone, Copy)]
pub(super) struct Score {
    pub(super) job_set: Key,
    /// The share of its runs without a schedule, and the mean cost of the others.
    cost: (f64, Option<Cost>),
    /// The mean logarithm of its times.
    time: f64,
}

/// How much worse the first is than the second.
pub(super) type Difference = fn(&Score, &Score) -> f64;

/// Relatively. A schedule beats none, and beats it by as much as a doubled cost would.
pub(super) fn cost_difference(a: &Score, b: &Score) -> f64 {
    match (a.cost.1, b.cost.1) {
        (Some(own), Some(other)) if a.cost.0 == b.cost.0 && own >= other => own.gap_to(other).min(1.0),
        (Some(own), Some(other)) if a.cost.0 == b.cost.0 => -other.gap_to(own).min(1.0),
        _ => a.cost.0 - b.cost.0,
    }
}

pub(super) fn time_difference(a: &Score, b: &Score) -> f64 {
    if a.time == b.time { 0.0 } else { a.time - b.time }
}

/// A method with its score on each instance on which all its runs are done.
pub(super) struct Contender {
    pub(super) title: String,
    pub(super) scores: Vec<Option<Score>>,
    pub(super) covers_all: bool,
    pub(super) is_exact: bool,
}

impl Contender {
    fn new(results: &Results, method: usize) -> Self {
        let score = |instance: usize| {
            let rows = results.rows_of(instance, method);
            let time = mean(rows.clone().map(|row| Some(charged_seconds(&row)?.ln())).collect::<Option<Vec<_>>>()?)?;
            let failures = mean(rows.clone().map(|row| f64::from(row.objective().is_none())))?;
            let cost = (failures, mean_cost(rows.filter_map(|row| row.objective())));
            Some(Score { job_set: results.first_row(instance, method).job_set, cost, time })
        };
        let (scores, settings) = ((0..results.plan.recipes.len()).map(score).collect(), &results.methods()[method]);
        Self {
            title: settings.title(),
            scores,
            is_exact: settings.is_exact(),
            covers_all: settings.applies_to(results.plan.largest_n()),
        }
    }

    /// Whether some run gave no schedule on `instance`.
    pub(super) fn fails_on(&self, instance: usize) -> bool {
        self.scores[instance].is_some_and(|score| score.cost.0 > 0.0)
    }

    /// The mean difference on each job set that both ran on.
    pub(super) fn differences(&self, other: &Self, difference: Difference) -> Vec<f64> {
        self.differences_on(0..self.scores.len(), other, difference)
    }

    pub(super) fn differences_on(
        &self,
        instances: impl Iterator<Item = usize>,
        other: &Self,
        difference: Difference,
    ) -> Vec<f64> {
        let pairs = instances.filter_map(|instance| self.scores[instance].zip(other.scores[instance]));
        clusters(pairs.map(|(a, b)| (a.job_set, difference(&a, &b)))).iter().map(|(sum, count)| sum / count).collect()
    }
}

/// The numbers of `differences` in favour of the first and of the second, and the sign test's p if there are any.
pub(super) fn tally(differences: &[f64]) -> ([usize; 2], Option<f64>) {
    let [wins, losses] =
        [-1.0, 1.0].map(|sign| differences.iter().filter(|&difference| difference * sign > 0.0).count());
    ([wins, losses], (!differences.is_empty()).then(|| sign_test(wins, losses)))
}

/// Holm's correction of those tests that there are.
pub(super) fn corrected(p_values: &[Option<f64>]) -> Vec<Option<f64>> {
    let mut corrected = holm(&Vec::from_iter(p_values.iter().copied().flatten())).into_iter();
    p_values.iter().map(|p| p.and_then(|_| corrected.next())).collect()
}

/// Each algorithm at its smallest ε, and the pairs of them that are tested.
pub(super) struct Contest {
    pub(super) all: Vec<Contender>,
    pub(super) pairs: Vec<(usize, usize)>,
    /// The one that all others are tested against, unless all pairs are.
    pub(super) baseline: Option<usize>,
}

impl Contest {
    pub(super) fn new(results: &Results) -> Result<Self> {
        let (mut methods, chosen) = (finest_methods(results), results.plan.experiment.baseline()?);
        methods.extend(chosen.filter(|baseline| !methods.contains(baseline)));
        let baseline = match chosen {
            Some(chosen) => methods.iter().position(|&method| method == chosen),
            None => (methods.len() > MAX_FOR_ALL_PAIRS).then_some(0),
        };
        let all = Vec::from_iter(methods.iter().map(|&method| Contender::new(results, method)));
        let places = (0..all.len()).flat_map(|a| (0..all.len()).map(move |b| (a, b)));
        let pairs = places.filter(|&(a, b)| baseline.map_or(a < b, |baseline| b == baseline && a != b)).collect();
        Ok(Self { all, pairs, baseline })
    }
}
