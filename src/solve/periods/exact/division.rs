//! Choosing the constraint that divides a region. Any constraint is valid, so no proof rests on this file.
//!
//! The master's solution may have done 7.4 jobs before some node. No schedule has, so one part of the region gets at
//! most 7 and the other at least 8. Other *measures* count weights, or only some of the jobs.

use std::collections::BTreeMap;

use super::constraints::Constraint;
use super::kinds::Kinds;
use super::master::Master;
use super::region::Context;
use super::tuning::division::*;
use crate::solve::meter::Stop;
use crate::solve::periods::{Period, Problem};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Measure {
    /// The number of jobs among the kinds up to this one.
    Prefix(usize),
    Weight,
    /// A job counts as often as it is longer than this part of a period.
    Parts(i64),
    /// The number of jobs of this kind.
    Kind(usize),
}

impl Measure {
    /// How promising it is before any trial, if there are `count` kinds.
    fn worth(self, count: usize) -> f64 {
        match self {
            Self::Prefix(last) if last == count => WORTH_OF_COUNT,
            Self::Weight => WORTH_OF_WEIGHT,
            Self::Parts(_) => WORTH_OF_PARTS,
            Self::Prefix(_) => 1.0,
            Self::Kind(_) => WORTH_OF_KIND,
        }
    }

    fn size(self, kind: usize, problem: &Problem, kinds: &Kinds) -> i32 {
        let job = kinds.members[kind][0];
        match self {
            Self::Prefix(last) => i32::from(kind <= last),
            Self::Weight => (problem.jobs.w(job) / problem.instance.weight_step.0).min(LARGEST_SIZE) as i32,
            Self::Parts(parts) => {
                let room = problem.room(Period::default()) + 1;
                (problem.jobs.p(job) * parts / room).min(parts) as i32
            }
            Self::Kind(only) => i32::from(kind == only),
        }
    }
}

/// How well each constraint did when it was last tried, in this region or in one that it is a part of.
#[derive(Clone, Default)]
pub(super) struct Trials(BTreeMap<(Measure, Period), f64>);

struct Candidate {
    measure: Measure,
    boundary: Period,
    /// What the solution has done before the boundary.
    total: f64,
    /// A guess at how well it divides.
    promise: f64,
}

fn distance_from_whole(number: f64) -> f64 {
    (number - number.round()).abs()
}

/// A constraint to divide a region by, and what [`Trials::note`] needs to know of it.
pub(super) struct Division {
    pub(super) sides: [Constraint; 2],
    candidate: Candidate,
}

/// How well a division does whose two sides raise the bound by these `gains`. A side is closed if it gains the `gap`.
pub(super) fn score(gains: [f64; 2], gap: f64) -> f64 {
    gains.map(|gain| gain.clamp(LEAST_GAIN * gap, gap)).iter().product()
}

impl Trials {
    pub(super) fn bytes(&self) -> usize {
        2 * self.0.len() * size_of::<((Measure, Period), f64)>()
    }

    pub(super) fn note(&mut self, division: &Division, score: f64) {
        let Candidate { measure, boundary, total, .. } = division.candidate;
        self.0.insert((measure, boundary), score / distance_from_whole(total));
    }
}

/// Divisions that cut off the solution of the `master`, the best first, each with the score that its columns so far
/// give. More columns can only lower a score.
pub(super) fn ranked(master: &mut Master, trials: &mut Trials, context: Context) -> Result<Vec<(f64, Division)>, Stop> {
    let Context { problem, kinds, limit: enough, .. } = context;
    let key = |candidate: &Candidate| (candidate.measure, candidate.boundary);
    let (mut tried, mut fresh): (Vec<_>, Vec<_>) =
        candidates(problem, kinds, master).into_iter().partition(|candidate| trials.0.contains_key(&key(candidate)));
    let hope = |candidate: &Candidate| trials.0[&key(candidate)] * distance_from_whole(candidate.total);
    tried.sort_by(|a, b| hope(b).total_cmp(&hope(a)));
    tried.truncate(TRIED_AGAIN);
    fresh.sort_by(|a, b| b.promise.total_cmp(&a.promise));
    fresh.truncate(if trials.0.is_empty() { TRIED_AT_FIRST } else { TRIED_ANEW });

    let objective = master.objective();
    let gap = (enough - objective).max(1.0);
    let (mut divisions, mut best_score) = (Vec::new(), 0.0_f64);
    for candidate in tried.into_iter().chain(fresh) {
        let sizes = kinds.of_job.iter().map(|&kind| candidate.measure.size(kind, problem, kinds)).collect();
        let constraint = Constraint { boundary: candidate.boundary, sizes, least: candidate.total.ceil() as i64 };
        // The master may break a constraint, and so suggest it again.
        let sides = [constraint.opposite(), constraint];
        if sides.iter().any(|side| master.constraints.iter().any(|earlier| earlier.implies(side))) {
            continue;
        }
        let mut gain = |side| Ok(master.objective_under(side, enough, &problem.meter)? - objective);
        // The nearer side gains less as a rule. If it gains too little, the other need not be tried.
        let nearer = usize::from(candidate.total.fract() > 0.5);
        let first_gain = gain(&sides[nearer])?;
        let may_win = score([first_gain, gap], gap) > LEAST_HOPE * best_score;
        let score = score([first_gain, if may_win { gain(&sides[1 - nearer])? } else { first_gain }], gap);
        best_score = best_score.max(score);
        let division = Division { sides, candidate };
        trials.note(&division, score);
        divisions.push((score, division));
    }
    divisions.sort_by(|a, b| b.0.total_cmp(&a.0));
    Ok(divisions)
}

fn candidates(problem: &Problem, kinds: &Kinds, master: &Master) -> Vec<Candidate> {
    let count = kinds.members.len();
    let has_weights = (1..problem.jobs.len()).any(|j| problem.jobs.w(j) != problem.jobs.w(0));
    let solution = master.solution();
    let (mut done, mut periods) = (vec![0.0; count], 0.0);
    let mut candidates = Vec::new();
    for [(filling, share), (next, _)] in solution.array_windows() {
        for &job in &filling.jobs {
            done[kinds.of_job[job]] += share;
        }
        periods += share;
        if next.period == filling.period {
            continue;
        }
        // Where the paths differ in their number of periods, they can avoid a constraint by a small shift.
        let fit = if distance_from_whole(periods) < LEAST_FRACTION { 1.0 } else { WORTH_BETWEEN_PATHS };
        // No path can avoid a boundary that lies before all nodes of a period.
        let begins_a_period = next.period.index > filling.period.index;
        let boundary = if begins_a_period { Period { start: 0, ..next.period } } else { next.period };
        let mut add = |measure: Measure| {
            let total = (0..count).map(|kind| f64::from(measure.size(kind, problem, kinds)) * done[kind]).sum();
            if distance_from_whole(total) > LEAST_FRACTION {
                let promise = measure.worth(count) * fit * distance_from_whole(total);
                candidates.push(Candidate { measure, boundary, total, promise });
            }
        };
        let prefix_totals = done.iter().scan(0.0, |total, done| {
            *total += done;
            Some(*total)
        });
        add(Measure::Prefix(count));
        if has_weights {
            add(Measure::Weight);
        }
        for parts in PARTS {
            add(Measure::Parts(parts));
        }
        // One prefix is enough from each stretch of kinds over which the total stays equally far from whole.
        let mut previous = 0.0;
        for (last, total) in prefix_totals.enumerate().take(count - 1) {
            if (distance_from_whole(total) - previous).abs() > LEAST_FRACTION {
                add(Measure::Prefix(last));
            }
            previous = distance_from_whole(total);
        }
        let fractions = done.iter().copied().map(distance_from_whole).enumerate();
        add(Measure::Kind(fractions.max_by(|a, b| a.1.total_cmp(&b.1)).expect("there is a job").0));
    }
    candidates
}
