//! Algorithms side by side, with the job set as the unit.

use anyhow::Result;

use super::significance::{PairedTest, holm};
use super::stats::{clusters, mean, mean_cost};
use super::summary::{charged_seconds, finest_methods, uses_up_its_limit};
use crate::experiment::audit::{Results, Row};
use crate::keys::Key;
use crate::model::Cost;

/// With more algorithms than this, each is tested against one alone.
const MAX_FOR_ALL_PAIRS: usize = 16;
/// Differences keep this many digits, so that the noise of floating point does not decide which of them are equal.
pub(super) const SIGNIFICANT_DIGITS: usize = 10;

/// What a method came to on an instance, over its seeds.
#[derive(Clone, Copy)]
pub(super) struct Score {
    pub(super) job_set: Key,
    /// The mean, if every seed has a schedule.
    pub(super) cost: Option<Cost>,
    /// The mean logarithm of its times.
    time: f64,
    /// The same for the times at which the runs first had their final costs.
    time_to_cost: Option<f64>,
    /// The time limit, if every seed used it up.
    budget: Option<f64>,
    /// Whether the runs of all seeds finished.
    pub(super) is_finished: bool,
}

impl Score {
    /// `None` until the runs of all seeds are done.
    fn of(rows: &[Row]) -> Option<Self> {
        let mean_logarithm = |seconds: fn(&Row) -> Option<f64>| {
            mean(rows.iter().map(|row| Some(seconds(row)?.ln())).collect::<Option<Vec<_>>>()?)
        };
        Some(Self {
            job_set: rows[0].job_set,
            cost: rows.iter().map(Row::objective).collect::<Option<Vec<_>>>().and_then(mean_cost),
            time: mean_logarithm(charged_seconds)?,
            time_to_cost: mean_logarithm(|row| row.record?.seconds_to_best()),
            budget: rows[0].time_limit().filter(|_| rows.iter().all(uses_up_its_limit)),
            is_finished: rows.iter().all(|row| row.status().is_finished()),
        })
    }

    /// Whether both used up the same time limit. The rest of the difference in their times then says nothing of them.
    pub(super) fn shares_a_budget_with(&self, other: &Self) -> bool {
        self.budget.is_some() && self.budget == other.budget
    }

    /// With the least time among those of `all` that share its budget, so that they tie against any other too.
    pub(super) fn levelled_with(self, all: &[Self]) -> Self {
        let times = all.iter().filter(|other| self.shares_a_budget_with(other)).map(|other| other.time);
        Self { time: times.fold(self.time, f64::min), ..self }
    }
}

/// How much worse the first is than the second, if they can be compared.
pub(super) type Difference = fn(&Score, &Score) -> Option<f64>;

/// Relative to the lesser cost, and so infinite if only that is 0.
pub(super) fn cost_difference(a: &Score, b: &Score) -> Option<f64> {
    let (own, other) = a.cost.zip(b.cost)?;
    Some(if own >= other { own.gap_to(other) } else { -other.gap_to(own) })
}

pub(super) fn time_difference(a: &Score, b: &Score) -> Option<f64> {
    Some(if a.time == b.time || a.shares_a_budget_with(b) { 0.0 } else { a.time - b.time })
}

/// Only where both end with the same cost.
pub(super) fn time_to_cost_difference(a: &Score, b: &Score) -> Option<f64> {
    (a.cost? == b.cost?).then_some(a.time_to_cost? - b.time_to_cost?)
}

/// The mean of a job set's differences, as the tests take it. Infinite differences of both signs make a tie.
pub(super) fn mean_difference(sum: f64, count: f64) -> f64 {
    let rounded = format!("{:.*e}", SIGNIFICANT_DIGITS - 1, sum / count).parse().unwrap_or(f64::NAN);
    if rounded.is_nan() { 0.0 } else { rounded }
}

/// A method with its score on each instance on which all its runs are done.
pub(super) struct Contender {
    pub(super) title: String,
    pub(super) scores: Vec<Option<Score>>,
    pub(super) covers_all: bool,
    pub(super) is_exact: bool,
    pub(super) is_outside: bool,
}

impl Contender {
    fn new(results: &Results, method: usize) -> Self {
        let score = |instance: usize| Score::of(&Vec::from_iter(results.rows_of(instance, method)));
        let (scores, settings) = ((0..results.plan.recipes.len()).map(score).collect(), &results.methods()[method]);
        Self {
            title: settings.title(),
            scores,
            is_exact: settings.is_exact(),
            is_outside: settings.outside().is_some(),
            covers_all: results.plan.applies_to_all(settings),
        }
    }

    /// The scores of the two on each instance that both ran on.
    pub(super) fn beside<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (&'a Score, &'a Score)> + Clone {
        self.scores.iter().zip(&other.scores).filter_map(|(own, other)| own.as_ref().zip(other.as_ref()))
    }

    /// On how many of the instances that both ran on it lacks a schedule for some seed.
    pub(super) fn failures_beside(&self, other: &Self) -> usize {
        self.beside(other).filter(|(own, _)| own.cost.is_none()).count()
    }

    /// The mean difference on each job set on which the two can be compared.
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
        let job_sets = clusters(pairs.filter_map(|(a, b)| Some((a.job_set, difference(&a, &b)?))));
        job_sets.into_iter().map(|(sum, count)| mean_difference(sum, count)).collect()
    }
}

/// One of a family of tests. Without a job set it has no p.
#[derive(Clone, Copy)]
pub(super) struct Test {
    pub(super) job_sets: usize,
    /// For the first algorithm, and for the second.
    pub(super) evidence: [f64; 2],
    pub(super) p: Option<f64>,
    /// With Holm's correction over the family.
    pub(super) corrected_p: Option<f64>,
}

impl Test {
    /// A test of each list of differences.
    pub(super) fn family(samples: impl Iterator<Item = Vec<f64>>, test: PairedTest) -> Vec<Self> {
        let mut tests = Vec::from_iter(samples.map(|differences| {
            let (evidence, p) = test(&differences);
            let p = (!differences.is_empty()).then_some(p);
            Self { job_sets: differences.len(), evidence, p, corrected_p: None }
        }));
        let corrected = holm(&Vec::from_iter(tests.iter().filter_map(|test| test.p)));
        for (test, p) in tests.iter_mut().filter(|test| test.p.is_some()).zip(corrected) {
            test.corrected_p = Some(p);
        }
        tests
    }
}

/// Each algorithm at its smallest ε, with the baseline, and the pairs of them that are tested.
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

    pub(super) fn contenders(&self) -> impl Iterator<Item = (&Contender, &Contender)> + Clone {
        self.pairs.iter().map(|&(a, b)| (&self.all[a], &self.all[b]))
    }

    /// One for each pair.
    pub(super) fn tests(&self, difference: Difference, test: PairedTest) -> Vec<Test> {
        Test::family(self.contenders().map(|(a, b)| a.differences(b, difference)), test)
    }
}
