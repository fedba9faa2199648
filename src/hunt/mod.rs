//! The search for instances on which an algorithm does worst: hill climbs from random starts, then shrinking.

mod case;
mod judge;
mod mutate;

use std::time::{Duration, Instant};

use anyhow::Result;
use indicatif::ProgressBar;
use rayon::prelude::*;

pub(crate) use case::{Bounds, RecurrenceKind};
use case::{Case, REDUCTIONS};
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
/// In a hunt with a deadline, shrinking may take this long. Otherwise a slow solver could delay the end without limit.
const MAX_SHRINK_TIME: Duration = Duration::from_secs(10);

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

struct Scored {
    case: Case,
    score: Score,
}

/// The result of one climb.
struct Climbed {
    best: Option<Scored>,
    evaluations: u64,
}

impl Hunt<'_> {
    pub(crate) fn run(&self, progress: &ProgressBar) -> Result<Option<Find>> {
        let mut best: Option<Scored> = None;
        let mut spent = 0;
        for round in 0.. {
            let left = self.evaluations - spent;
            if left == 0 || (round > 0 && self.must_stop(best.as_ref())) {
                break;
            }
            for climbed in self.run_round(round, left, best.as_ref(), progress)? {
                spent += climbed.evaluations;
                if let Some(found) = climbed.best
                    && best.as_ref().is_none_or(|best| found.score.value > best.score.value)
                {
                    best = Some(found);
                }
            }
            if let Some(best) = &best {
                progress.set_message(format!("(worst so far: {})", self.judge.aim.show(best.score.value)));
            }
        }

        let Some(found) = best else { return Ok(None) };
        let value_found = found.score.value;
        let Scored { case, score } = if value_found > 0.0 { self.shrink(found)? } else { found };
        Ok(Some(Find { named: case.to_named()?, score, value_found, evaluations: spent }))
    }

    /// The search ends at the deadline, or as soon as the algorithm has failed on a case.
    fn must_stop(&self, best: Option<&Scored>) -> bool {
        has_passed(self.deadline) || best.is_some_and(|best| best.score.failure.is_some())
    }

    /// Runs the climbs of one round in parallel. They share the evaluations that are `left` evenly.
    fn run_round(&self, round: u64, left: u64, best: Option<&Scored>, progress: &ProgressBar) -> Result<Vec<Climbed>> {
        let max_steps = STEPS_PER_JOB * self.bounds.max_n as u64;
        let climbs = (0..CLIMBS_PER_ROUND).into_par_iter().map(|climb| {
            let share = left / CLIMBS_PER_ROUND + u64::from(climb < left % CLIMBS_PER_ROUND);
            let from = match best {
                Some(best) if climb < CONTINUED_CLIMBS => Some(best.case.clone()),
                _ => None,
            };
            self.climb(Stream::Climb { seed: self.seed, round, climb }, from, share.min(max_steps), progress)
        });
        climbs.collect()
    }

    /// Tries `from` and then random cases until one has a positive score, and then tries neighbours of the best case.
    fn climb(&self, stream: Stream, mut from: Option<Case>, steps: u64, progress: &ProgressBar) -> Result<Climbed> {
        let mut rng = stream.open();
        let mut best: Option<Scored> = None;
        for step in 0..steps {
            if step > 0 && self.must_stop(best.as_ref()) {
                return Ok(Climbed { best, evaluations: step });
            }
            let case = match &best {
                Some(best) if best.score.value > 0.0 => mutate::neighbour(&best.case, self.bounds, &mut rng),
                _ => from.take().unwrap_or_else(|| mutate::random(self.bounds, &mut rng)),
            };
            // Equal scores are accepted too, so that a climb can cross a plateau.
            if let Some(score) = self.judge.score(&case)?
                && best.as_ref().is_none_or(|best| score.value >= best.score.value)
            {
                best = Some(Scored { case, score });
            }
            progress.inc(1);
        }
        Ok(Climbed { best, evaluations: steps })
    }

    /// Takes any simpler case that is nearly as bad, and that still breaks the guarantee if the find does.
    fn shrink(&self, mut current: Scored) -> Result<Scored> {
        let least_value = current.score.value * (1.0 - self.shrink_loss);
        let broken_guarantee = self.judge.guarantee().filter(|&bound| breaks(bound, current.score.value));
        let is_as_bad = |score: &Score| {
            score.value >= least_value && broken_guarantee.is_none_or(|bound| breaks(bound, score.value))
        };
        let shrink_deadline = self.deadline.is_some().then(|| Instant::now() + MAX_SHRINK_TIME);

        let (mut evaluations, mut first_to_try) = (0, 0);
        'simplify: loop {
            let mut candidates = Vec::from_iter(current.case.simpler(self.bounds).into_iter().enumerate());
            let skipped = first_to_try.min(candidates.len());
            candidates.rotate_left(skipped);
            for (index, case) in candidates {
                evaluations += 1;
                if evaluations > MAX_SHRINK_EVALUATIONS || has_passed(shrink_deadline) {
                    break;
                }
                if let Some(score) = self.judge.score(&case)?
                    && is_as_bad(&score)
                {
                    current = Scored { case, score };
                    // Going back a few candidates tries the larger reductions of the same number again first.
                    first_to_try = index.saturating_sub(REDUCTIONS.len() - 1);
                    continue 'simplify;
                }
            }
            return Ok(current);
        }
    }
}

fn has_passed(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() > deadline)
}
