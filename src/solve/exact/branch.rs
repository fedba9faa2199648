//! The main loop: the open region with the lowest bound gets the next pass, until the bound meets the incumbent.

use rayon::prelude::*;

use super::fallback::Fallback;
use super::margins::GAP_ROUNDING;
use super::memory::{Memory, bytes_of};
use super::open::OpenRegions;
use super::region::Region;
use super::rounds::Incumbent;
use super::tuning::branch::TRACE_SPACING;
use crate::solve::meter::Stop;
use crate::solve::options::Options;
use crate::solve::outcome::Outcome;
use crate::solve::problem::{Candidate, Problem};

pub(super) struct BranchAndBound<'a> {
    problem: &'a Problem<'a>,
    options: &'a Options,
    best: Candidate,
    open: OpenRegions,
    fallback: Fallback,
    /// The seconds, the best delay and the bound, as they changed.
    trace: Vec<(f64, i128, i128)>,
}

impl<'a> BranchAndBound<'a> {
    /// Every schedule that is better than `best` must lie in a region of `open`.
    pub(super) fn new(problem: &'a Problem, options: &'a Options, best: Candidate, open: OpenRegions) -> Self {
        Self { problem, options, best, open, fallback: Fallback::new(), trace: Vec::new() }
    }

    pub(super) fn run(mut self) -> Outcome {
        let mut stop = None;
        while stop.is_none() && !self.is_within_gap() {
            self.trace_progress(TRACE_SPACING);
            stop = self.take_step().err();
        }
        // The last bound is traced however soon it follows the one before.
        self.trace_progress(0.0);
        if self.is_within_gap() {
            stop = None;
        }
        Outcome { lower_bound: Some(self.bound()), best: Some(self.best), stop, trace: self.trace }
    }

    /// No schedule has less delay than this.
    pub(super) fn bound(&self) -> i128 {
        self.open.bound().min(self.best.delay)
    }

    /// Whether the incumbent is proved optimal, or as close to that as the user has asked.
    pub(super) fn is_within_gap(&self) -> bool {
        let bound = self.bound();
        let allowed = self.options.gap * (1.0 - GAP_ROUNDING) * (self.problem.undisturbed_cost + bound) as f64;
        self.best.delay - bound <= allowed as i128
    }

    /// Notes a better incumbent at once, and a better bound if the time has grown by the factor `spacing`.
    fn trace_progress(&mut self, spacing: f64) {
        let (now, bound) = (self.problem.meter.seconds(), self.bound());
        let is_news = match self.trace.last() {
            None => true,
            Some(&(then, last_delay, last_bound)) => {
                debug_assert!(self.best.delay <= last_delay);
                // An f that was only sampled may decrease. The solve then ends in an error, and not here.
                debug_assert!(bound >= last_bound || !self.problem.instance.duration_is_verified());
                self.best.delay < last_delay || (bound > last_bound && now >= spacing * then)
            }
        };
        if is_news {
            self.trace.push((now, self.best.delay, bound));
        }
    }

    fn take_step(&mut self) -> Result<(), Stop> {
        if self.fallback.is_due(self.problem, &self.open) {
            return self.fall_back();
        }
        match self.work_on_next_batch() {
            Err(Stop::Memory) if self.fallback.can_rescue(self.problem, &self.open) => self.fall_back(),
            ending => ending,
        }
    }

    fn fall_back(&mut self) -> Result<(), Stop> {
        self.fallback.run(self.problem, &mut self.best)?;
        self.open = OpenRegions::default();
        Ok(())
    }

    /// Gives each of the most promising regions a pass. Out of time or memory, it leaves a true bound.
    pub(super) fn work_on_next_batch(&mut self) -> Result<(), Stop> {
        let mut batch = self.open.take_batch(self.best.delay);
        let mut stop = None;
        for (ending, incumbent) in self.pass_over(&mut batch) {
            if let Some(split) = incumbent.found {
                self.best.improve(Candidate { split, delay: incumbent.delay });
            }
            stop = ending.err().or(stop);
        }
        for region in batch {
            self.reopen(region);
        }
        match stop {
            Some(stop) => Err(stop),
            None => self.problem.meter.allow(self.open.bytes()),
        }
    }

    /// Each pass starts from the same incumbent, so that its result does not depend on which thread is ahead.
    fn pass_over(&self, batch: &mut [Region]) -> Vec<(Result<(), Stop>, Incumbent)> {
        let shared_bytes = self.open.bytes() + bytes_of(&self.best.split.extra);
        let memory = Memory::new(&self.problem.meter, shared_bytes, batch.len());
        // The batch must not cost more than the fallback would.
        let most_work = self.fallback.cost / batch.len().max(1) as u64;
        let pass = |region: &mut Region| {
            let mut incumbent = Incumbent { delay: self.best.delay, found: None };
            let ending = region.pass(self.problem, &mut incumbent, memory, most_work);
            (ending, incumbent)
        };
        if self.options.parallel && batch.len() > 1 {
            batch.par_iter_mut().map(pass).collect()
        } else {
            batch.iter_mut().map(pass).collect()
        }
    }

    /// Puts back the parts of `region` that may still hold a better schedule.
    fn reopen(&mut self, region: Region) {
        for part in region.into_parts(self.problem) {
            if part.bound() < self.best.delay {
                self.open.insert(part);
            }
        }
    }
}
