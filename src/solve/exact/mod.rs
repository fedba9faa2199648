//! A bounded dynamic program, exact for every f and anytime. docs/algorithms.md explains the whole method.
//!
//! A prefix of the WSPT order is the best schedule for its own load, so only loads strictly inside one job remain.
//! Each such [`Region`] that the fluid bound leaves open gets passes of growing [`effort`], lowest bound first.
//!
//! A pass takes a [`tangent`] that prices every job's move off the prefix ([`relaxation`]) and frees the cheapest
//! ([`core`]). It then bounds what each partial choice must still pay ([`sweep`]) and tries the choices that remain
//! ([`search`]). Where a [`count`] decides, the tangent obeys a limit on it ([`fractional`]). The worst case is
//! exponential in n or polynomial in S, as the problem is NP-hard.

mod axis;
mod cell;
mod core;
mod count;
mod curve;
mod effort;
mod ends;
mod envelope;
mod fractional;
mod pass;
mod quadratic;
mod region;
mod relaxation;
mod search;
mod subsets;
mod sweep;
mod tangent;

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::options::Options;
use super::outcome::Outcome;
use super::problem::{Candidate, Problem, Split};
use super::wspt_order::times;
use pass::Incumbent;
use region::{Priority, Region};

/// Regions worked on together. It is fixed, so that the answer does not depend on the number of threads.
const BATCH: usize = 4;

pub(super) fn solve(problem: &Problem, options: &Options) -> Outcome {
    let (mut best, regions) = best_prefix(problem);
    let mut open: BTreeMap<_, _> = regions.into_iter().map(|region| (region.priority(), region)).collect();
    let mut open_bytes: usize = open.values().map(Region::bytes).sum();
    let (mut stop, mut trace) = (None, Vec::<(f64, i128, i128)>::new());
    loop {
        let bound = open.first_key_value().map_or(best.delay, |(&(bound, ..), _)| bound.min(best.delay));
        let allowed = options.gap * (1.0 - 1e-12) * (problem.undisturbed_cost + bound) as f64;
        let (is_done, now) = (best.delay - bound <= allowed as i128, problem.meter.seconds());
        let is_last = is_done || stop.is_some();
        // The bound may rise with every pass, and is noted only as often as a logarithmic axis can show.
        if trace
            .last()
            .is_none_or(|&(then, delay, known)| best.delay < delay || (bound > known && (is_last || now > 1.1 * then)))
        {
            trace.push((now, best.delay, bound));
        }
        if is_last {
            return Outcome { best: Some(best), lower_bound: Some(bound), stop: stop.filter(|_| !is_done), trace };
        }
        if subsets::is_due(problem) {
            match subsets::try_all(problem, &mut best) {
                Ok(()) => open.clear(),
                Err(limit) => stop = Some(limit),
            }
            continue;
        }
        let mut batch = take_batch(&mut open, best.delay);
        open_bytes -= batch.iter().map(Region::bytes).sum::<usize>();
        let sharing = batch.len();
        let work = |region: &mut Region| {
            let mut incumbent = Incumbent { delay: best.delay, found: None };
            (region.pass(problem, &mut incumbent, sharing), incumbent)
        };
        let results: Vec<_> = if options.parallel && sharing > 1 {
            batch.par_iter_mut().map(work).collect()
        } else {
            batch.iter_mut().map(work).collect()
        };
        for (ending, Incumbent { delay, found }) in results {
            found.into_iter().for_each(|split| best.improve(Candidate { split, delay }));
            stop = ending.err().or(stop);
        }
        let parts = batch.into_iter().flat_map(|region| region.parts(problem));
        for region in parts.filter(|region| region.priority().0 < best.delay) {
            open_bytes += region.bytes();
            open.insert(region.priority(), region);
        }
        stop = stop.or(problem.meter.allow(open_bytes).err());
    }
}

/// The most promising region and, once passes are costly enough to share out, the next few.
fn take_batch(open: &mut BTreeMap<Priority, Region>, cutoff: i128) -> Vec<Region> {
    let is_costly = open.first_key_value().is_some_and(|(_, region)| region.is_costly());
    let regions = std::iter::from_fn(|| open.pop_first()).take(if is_costly { BATCH } else { 1 });
    regions.filter(|((bound, ..), _)| *bound < cutoff).map(|(_, region)| region).collect()
}

/// The best prefix, by bisection under the fluid bound, and the regions in which something better may lie.
fn best_prefix(problem: &Problem) -> (Candidate, Vec<Region>) {
    let jobs = &problem.jobs;
    let mut best = Candidate { split: Split::default(), delay: i128::MAX };
    let visit = |k: usize, best: &mut Candidate| {
        let resume = problem.resume(jobs.load(k));
        best.improve(Candidate { split: Split::prefix(k), delay: times(resume - jobs.load(k), jobs.weight_from(k)) });
        resume
    };
    let bound = |from: usize, to: usize, resume: i64| {
        times(problem.least_pause(jobs.load(from), jobs.load(to), resume), jobs.weight_from(to))
    };
    let last = jobs.fitting(problem.capacity);
    let mut splits = vec![last];
    visit(last, &mut best);
    // Breadth first, so that a good prefix is known before any span is searched to the bottom.
    let mut spans = std::collections::VecDeque::from([(0, last, visit(0, &mut best))]);
    while let Some((from, to, resume)) = spans.pop_front() {
        if from == to || bound(from, to, resume) >= best.delay {
            continue;
        } else if from + 1 == to {
            splits.push(from);
        } else {
            let middle = from.midpoint(to);
            spans.extend([(from, middle, resume), (middle, to, visit(middle, &mut best))]);
        }
    }
    (best, splits.iter().filter_map(|&split| Region::inside(problem, split, splits.len())).collect())
}
