//! The best prefix of the WSPT order, by bisection under the fluid bound.

use std::collections::VecDeque;

use super::open::OpenRegions;
use super::region::Region;
use crate::solve::meter::Stop;
use crate::solve::problem::{Candidate, Problem, Split};
use crate::solve::wspt_order::product;

/// The loads from that of prefix `from` to that of prefix `to`.
#[derive(Clone, Copy)]
struct Span {
    from: usize,
    to: usize,
    /// When work resumes after prefix `from`.
    resume: i64,
}

pub(super) struct PrefixSearch<'a> {
    problem: &'a Problem<'a>,
    best: Candidate,
    /// Still to be halved.
    spans: VecDeque<Span>,
    /// The spans of one job in which a better schedule may lie. The first is the one after the longest prefix.
    single_jobs: Vec<Span>,
}

impl<'a> PrefixSearch<'a> {
    /// It has a schedule from the beginning: the better of the empty prefix and the longest.
    pub(super) fn new(problem: &'a Problem) -> Self {
        let best = Candidate { split: Split::default(), delay: i128::MAX };
        let mut search = Self { problem, best, spans: VecDeque::new(), single_jobs: Vec::new() };
        let longest = problem.jobs.fitting(problem.capacity);
        let resume = search.visit(longest);
        search.single_jobs.push(Span { from: longest, to: longest + 1, resume });
        let resume = search.visit(0);
        search.spans.push_back(Span { from: 0, to: longest, resume });
        search
    }

    /// Finds the best prefix, and returns the regions in which something better may lie.
    pub(super) fn run(&mut self) -> Result<OpenRegions, Stop> {
        let meter = &self.problem.meter;
        // Breadth first, so that a good prefix is known before any span is searched to the bottom.
        for done in 0.. {
            meter.allow_step(done, 2 * self.bytes())?;
            let Some(span @ Span { from, to, .. }) = self.spans.pop_front() else { break };
            if from == to || self.bound_of(span) >= self.best.delay {
                continue;
            }
            if from + 1 == to {
                self.single_jobs.push(span);
            } else {
                let middle = from.midpoint(to);
                let resume = self.visit(middle);
                self.spans.extend([Span { to: middle, ..span }, Span { from: middle, to, resume }]);
            }
        }
        let mut open = OpenRegions::default();
        for (done, span) in self.single_jobs.iter().enumerate() {
            meter.allow_step(done, self.bytes() + open.bytes())?;
            if let Some(region) = Region::inside(self.problem, span.from, self.single_jobs.len()) {
                open.insert(region);
            }
        }
        Ok(open)
    }

    pub(super) fn into_best(self) -> Candidate {
        self.best
    }

    /// A lower bound on the delay of every schedule, wherever the search has stopped.
    pub(super) fn bound(&self) -> i128 {
        // The span after the longest prefix ends at the capacity.
        let Span { from, resume, .. } = self.single_jobs[0];
        let last = self.problem.fluid_bound(self.problem.jobs.load(from), self.problem.capacity, resume);
        let others = self.spans.iter().chain(&self.single_jobs[1..]).map(|&span| self.bound_of(span));
        others.fold(last.min(self.best.delay), i128::min)
    }

    /// Tries a prefix, and returns when work resumes after it.
    fn visit(&mut self, length: usize) -> i64 {
        let (jobs, split) = (&self.problem.jobs, Split::prefix(length));
        let resume = self.problem.resume(jobs.load(length));
        self.best.improve(Candidate { delay: split.delay(jobs, resume), split });
        resume
    }

    fn bound_of(&self, Span { from, to, resume }: Span) -> i128 {
        let jobs = &self.problem.jobs;
        product(self.problem.least_pause(jobs.load(from), jobs.load(to), resume), jobs.weight_from(to))
    }

    fn bytes(&self) -> usize {
        (self.spans.capacity() + self.single_jobs.capacity()) * size_of::<Span>()
    }
}
