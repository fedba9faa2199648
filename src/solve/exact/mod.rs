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
mod memory;
mod open;
mod pass;
mod prefixes;
mod quadratic;
mod region;
mod relaxation;
mod search;
mod subsets;
mod sweep;
mod tangent;

use rayon::prelude::*;

use super::options::Options;
use super::outcome::Outcome;
use super::problem::{Candidate, Problem};
use memory::{Memory, bytes_of};
use open::OpenRegions;
use pass::Incumbent;
use prefixes::PrefixSearch;
use region::Region;

pub(super) fn solve(problem: &Problem, options: &Options) -> Outcome {
    let mut prefixes = PrefixSearch::new(problem);
    match prefixes.run() {
        Ok(open) => search_regions(problem, options, prefixes.into_best(), open),
        Err(stop) => {
            let lower_bound = Some(prefixes.bound());
            Outcome { best: Some(prefixes.into_best()), lower_bound, stop: Some(stop), trace: Vec::new() }
        }
    }
}

fn search_regions(problem: &Problem, options: &Options, mut best: Candidate, mut open: OpenRegions) -> Outcome {
    let (mut stop, mut trace) = (None, Vec::<(f64, i128, i128)>::new());
    loop {
        let bound = open.bound().min(best.delay);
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
                Ok(()) => open = OpenRegions::default(),
                Err(limit) => stop = Some(limit),
            }
            continue;
        }
        let mut batch = open.take_batch(best.delay);
        let memory = Memory::new(&problem.meter, open.bytes() + bytes_of(&best.split.extra), batch.len());
        let work = |region: &mut Region| {
            let mut incumbent = Incumbent { delay: best.delay, found: None };
            (region.pass(problem, &mut incumbent, memory), incumbent)
        };
        let results: Vec<_> = if options.parallel && batch.len() > 1 {
            batch.par_iter_mut().map(work).collect()
        } else {
            batch.iter_mut().map(work).collect()
        };
        for (ending, Incumbent { delay, found }) in results {
            found.into_iter().for_each(|split| best.improve(Candidate { split, delay }));
            stop = ending.err().or(stop);
        }
        let parts = batch.into_iter().flat_map(|region| region.parts(problem));
        parts.filter(|region| region.priority().0 < best.delay).for_each(|region| open.insert(region));
        stop = stop.or(problem.meter.allow(open.bytes()).err());
    }
}
