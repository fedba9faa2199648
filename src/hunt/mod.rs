//! The search for instances on which an algorithm does worst: hill climbs from random starts, then shrinking.

mod case;
mod judge;
mod mutate;

use std::time::Instant;

use anyhow::Result;
use indicatif::ProgressBar;
use rayon::prelude::*;

pub(crate) use case::Bounds;
use case::Case;
pub(crate) use judge::{Aim, Judge, Score};

use crate::experiment::audit::breaks;
use crate::formats::Named;
use crate::keys::Stream;

/// Climbs run in rounds of fixed size, so that the find does not depend on the number of threads.
const CLIMBS_PER_ROUND: u64 = 8;
/// In each round after the first, this many climbs go on from the best find so far.
const CONTINUED_CLIMBS: u64 = 2;
const STEPS_PER_JOB: u64 = 600;
const MAX_SHRINK_EVALUATIONS: u64 = 3000;

pub(crate) struct Hunt<'a> {
    pub(crate) judge: &'a Judge,
    pub(crate) bounds: Bounds,
    pub(crate) seed: u64,
    pub(crate) evaluations: u64,
    pub(crate) deadline: Option<Instant>,
    /// The share of the score's value that shrinking may give up.
    pub(crate) shrink_loss: f64,
}

pub(crate) struct Find {
    /// The shrunk instance and its score.
    pub(crate) named: Named,
    pub(crate) score: Score,
    /// The score's value before shrinking.
    pub(crate) value_found: f64,
    pub(crate) evaluations: u64,
}

impl Hunt<'_> {
    pub(crate) fn run(&self, progress: &ProgressBar) -> Result<Option<Find>> {
        let (mut best, mut spent) = (None::<(Case, Score)>, 0);
        for round in 0.. {
            let left = self.evaluations - spent;
            if left == 0
                || (round > 0 && self.is_late())
                || best.as_ref().is_some_and(|(_, score)| score.failure.is_some())
            {
                break;
            }
            let climbs = (0..CLIMBS_PER_ROUND).into_par_iter().map(|climb| {
                let steps = (left / CLIMBS_PER_ROUND + u64::from(climb < left % CLIMBS_PER_ROUND))
                    .min(STEPS_PER_JOB * self.bounds.max_n as u64);
                let from = best.as_ref().filter(|_| climb < CONTINUED_CLIMBS).map(|(case, _)| case.clone());
                self.climb(Stream::Climb { seed: self.seed, round, climb }, from, steps, progress)
            });
            for (found, steps) in climbs.collect::<Result<Vec<_>>>()? {
                spent += steps;
                if found.as_ref().map(|found| found.1.value) > best.as_ref().map(|best| best.1.value) {
                    best = found;
                }
            }
            progress.set_message(
                best.as_ref().map_or(String::new(), |(_, score)| {
                    format!("(worst so far: {})", self.judge.aim.show(score.value))
                }),
            );
        }
        let Some((case, score)) = best else { return Ok(None) };
        let value_found = score.value;
        let (case, score) = if value_found > 0.0 { self.shrink(case, score)? } else { (case, score) };
        Ok(Some(Find { named: case.to_named()?, score, value_found, evaluations: spent }))
    }

    fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() > deadline)
    }

    /// The best case of one climb, and the evaluations that it took.
    fn climb(
        &self,
        stream: Stream,
        mut from: Option<Case>,
        steps: u64,
        progress: &ProgressBar,
    ) -> Result<(Option<(Case, Score)>, u64)> {
        let (mut rng, mut best) = (stream.open(), None::<(Case, Score)>);
        for step in 0..steps {
            if step > 0 && (self.is_late() || best.as_ref().is_some_and(|(_, score)| score.failure.is_some())) {
                return Ok((best, step));
            }
            let case = match best.as_ref().filter(|(_, score)| score.value > 0.0) {
                Some((case, _)) => mutate::neighbour(case, self.bounds, &mut rng),
                None => from.take().unwrap_or_else(|| mutate::random(self.bounds, &mut rng)),
            };
            // Equal scores are accepted too, so that a climb can cross a plateau.
            if let Some(score) =
                self.judge.score(&case)?.filter(|score| best.as_ref().is_none_or(|(_, best)| score.value >= best.value))
            {
                best = Some((case, score));
            }
            progress.inc(1);
        }
        Ok((best, steps))
    }

    /// Takes any simpler case that is nearly as bad, and that still breaks the guarantee if the find does.
    fn shrink(&self, mut case: Case, mut score: Score) -> Result<(Case, Score)> {
        let (least_value, broken) = (
            score.value * (1.0 - self.shrink_loss),
            self.judge.guarantee().filter(|&bound| breaks(bound, score.value)),
        );
        let is_as_bad =
            |score: &Score| score.value >= least_value && broken.is_none_or(|bound| breaks(bound, score.value));
        // A slow solver must not stretch a time budget without end.
        let overtime = self.deadline.map(|_| Instant::now() + std::time::Duration::from_secs(10));
        let (mut evaluations, mut first_to_try) = (0, 0);
        'simplify: loop {
            let mut candidates: Vec<(usize, Case)> = case.simpler(self.bounds).into_iter().enumerate().collect();
            let turn = first_to_try.min(candidates.len());
            candidates.rotate_left(turn);
            for (index, simpler) in candidates {
                evaluations += 1;
                if evaluations > MAX_SHRINK_EVALUATIONS || overtime.is_some_and(|overtime| Instant::now() > overtime) {
                    break;
                }
                if let Some(new_score) = self.judge.score(&simpler)?.filter(is_as_bad) {
                    // Going a few back retries the bolder cuts of the same number first.
                    (case, score, first_to_try) = (simpler, new_score, index.saturating_sub(3));
                    continue 'simplify;
                }
            }
            return Ok((case, score));
        }
    }
}
