//! `exact` for several maintenances: a depth-first branch and bound that can be stopped at any time.
//!
//! It starts from the schedule of `exchange`. It fills one period after another, and adds the jobs of a period in WSPT
//! order. The fluid bound and three rules of dominance cut the search; docs/mathematics.md proves them.

use std::collections::HashMap;

use super::{Assignment, Outcome, Period, Problem, TooLong, bound, exchange};
use crate::solve::exact::GAP_ROUNDING;
use crate::solve::meter::Stop;
use crate::solve::options::Options;
use crate::solve::wspt_order::product;

/// The period of a job that has none yet.
const WAITING: u32 = u32::MAX;
/// The table of visited states takes at most one part in so many of the memory limit. Once it is full, the search goes
/// on without adding to it.
const TABLE_SHARE: usize = 2;
/// About what one entry of that table takes beside its set of jobs, with the spare room of the table.
const BYTES_PER_ENTRY: usize = 256;

pub(in crate::solve) fn solve(problem: &Problem, options: &Options) -> Result<Outcome, TooLong> {
    let root_bound = bound::of_all_jobs(problem);
    let Outcome { best, stop, .. } = exchange::solve(problem)?;
    let mut search = Search::new(problem, options, best.ok_or(TooLong)?, root_bound);
    search.note_progress(root_bound);

    let mut stop = stop.or_else(|| search.run().err());
    let bound =
        if stop.is_some() { root_bound } else { search.least_dropped_bound.min(search.best.cost).max(root_bound) };
    if search.is_close_enough(bound) {
        stop = None;
    }
    search.note_progress(bound);
    Ok(Outcome { best: Some(search.best), lower_bound: Some(bound), stop, trace: search.trace })
}

/// A partial schedule. Its children add one more job to `period`, and its last child ends that period.
#[derive(Clone, Copy)]
struct Node {
    period: Period,
    load: i64,
    cost: i128,
    /// The job that this node has added. It has none if it begins a period.
    job: Option<usize>,
    /// The job that the next child may add. Past the last job, the next child ends the period.
    next_child: usize,
}

/// The time and the cost with which a period has begun.
type Arrival = (i64, i128);

struct Search<'a> {
    problem: &'a Problem<'a>,
    options: &'a Options,
    best: Assignment,
    root_bound: i128,
    /// The least bound of all nodes that were dropped for their bounds.
    least_dropped_bound: i128,
    trace: Vec<(f64, i128, i128)>,
    /// The path from the root to the present node, and the schedule that it stands for.
    path: Vec<Node>,
    period_of: Vec<u32>,
    waiting_count: usize,
    /// For each job, the job before it in WSPT order that has the same time.
    twin_before: Vec<Option<usize>>,
    /// The arrivals so far, by the index of the period and the set of waiting jobs.
    visited: HashMap<(usize, Vec<u64>), Vec<Arrival>>,
    visited_bytes: usize,
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem, options: &'a Options, best: Assignment, root_bound: i128) -> Self {
        let n = problem.jobs.len();
        let mut last_with_time = HashMap::new();
        Self {
            problem,
            options,
            best,
            root_bound,
            least_dropped_bound: i128::MAX,
            trace: Vec::new(),
            path: Vec::new(),
            period_of: vec![WAITING; n],
            waiting_count: n,
            twin_before: (0..n).map(|j| last_with_time.insert(problem.jobs.p(j), j)).collect(),
            visited: HashMap::new(),
            visited_bytes: 0,
        }
    }

    fn note_progress(&mut self, bound: i128) {
        if self.trace.last().is_none_or(|&(_, cost, last_bound)| (cost, last_bound) != (self.best.cost, bound)) {
            self.trace.push((self.problem.meter.seconds(), self.best.cost, bound));
        }
    }

    /// Whether the incumbent is optimal, or within the user's gap, if no schedule costs less than `bound`.
    fn is_close_enough(&self, bound: i128) -> bool {
        let allowed = self.options.gap * (1.0 - GAP_ROUNDING) * bound as f64;
        self.best.cost - bound <= allowed as i128
    }

    fn run(&mut self) -> Result<(), Stop> {
        self.visit(Node { period: Period::default(), load: 0, cost: 0, job: None, next_child: 0 });
        while let Some(&node) = self.path.last() {
            self.problem.meter.allow(self.visited_bytes + self.path.capacity() * size_of::<Node>())?;
            let depth = self.path.len() - 1;
            let n = self.problem.jobs.len();
            if let Some(job) = (node.next_child..n).find(|&job| self.may_join(job, node)) {
                self.path[depth].next_child = job + 1;
                self.add_job(job, node);
            } else if node.next_child <= n {
                self.path[depth].next_child = n + 1;
                self.end_period(node);
            } else {
                self.path.pop();
                self.leave(node);
            }
        }
        Ok(())
    }

    fn is_waiting(&self, job: usize) -> bool {
        self.period_of[job] == WAITING
    }

    /// Among jobs with the same time, the heavier runs first.
    fn may_join(&self, job: usize, node: Node) -> bool {
        self.is_waiting(job)
            && node.load + self.problem.jobs.p(job) <= self.problem.room(node.period)
            && self.twin_before[job].is_none_or(|twin| !self.is_waiting(twin))
    }

    fn add_job(&mut self, job: usize, parent: Node) {
        let load = parent.load + self.problem.jobs.p(job);
        let cost = parent.cost + product(self.problem.jobs.w(job), parent.period.start + load);
        self.period_of[job] = parent.period.index as u32;
        self.waiting_count -= 1;
        self.visit(Node { period: parent.period, load, cost, job: Some(job), next_child: job + 1 });
    }

    fn end_period(&mut self, parent: Node) {
        let Some(period) = self.problem.next(parent.period, parent.load) else { return };
        if !self.has_room_for_free(parent, period) && self.is_new_arrival(period, parent.cost) {
            self.visit(Node { period, load: 0, cost: parent.cost, job: None, next_child: 0 });
        }
    }

    /// Puts `node` on the path, unless it is a whole schedule or its bound rules it out.
    fn visit(&mut self, node: Node) {
        self.problem.meter.counters.states.add(1);
        if self.waiting_count == 0 {
            if node.cost < self.best.cost {
                self.best = Assignment { period_of: self.period_of.clone(), cost: node.cost };
                self.note_progress(self.root_bound);
            }
            return self.leave(node);
        }
        let is_left = |job: usize| self.is_waiting(job);
        let bound = node.cost + bound::of_jobs_left(self.problem, node.period, node.load, node.next_child, is_left);
        if self.is_close_enough(bound) {
            self.least_dropped_bound = self.least_dropped_bound.min(bound);
            return self.leave(node);
        }
        self.path.push(node);
    }

    fn leave(&mut self, node: Node) {
        if let Some(job) = node.job {
            self.period_of[job] = WAITING;
            self.waiting_count += 1;
        }
    }

    /// Whether a waiting job could still join the period of `node`, without delaying the period `next`. Adding that job
    /// would give a better schedule.
    fn has_room_for_free(&self, node: Node, next: Period) -> bool {
        let jobs = &self.problem.jobs;
        let Some(shortest) = (0..jobs.len()).filter(|&job| self.is_waiting(job)).map(|job| jobs.p(job)).min() else {
            return false;
        };
        let load = node.load + shortest;
        load <= self.problem.room(node.period) && self.problem.next(node.period, load) == Some(next)
    }

    /// Records that `period` begins at this `cost`. Returns false if the search has been there no later and at no more
    /// cost, with the same jobs waiting.
    fn is_new_arrival(&mut self, period: Period, cost: i128) -> bool {
        let jobs = &self.problem.jobs;
        let mut waiting = vec![0_u64; jobs.len().div_ceil(64)];
        let mut waiting_weight = 0;
        for job in (0..jobs.len()).filter(|&job| self.is_waiting(job)) {
            waiting[job / 64] |= 1 << (job % 64);
            waiting_weight += jobs.w(job);
        }
        // If all periods are alike, a later start only delays every waiting job.
        let (index, arrival) = if self.problem.repeats() {
            (0, (0, cost + product(period.start, waiting_weight)))
        } else {
            (period.index, (period.start, cost))
        };

        let bytes = BYTES_PER_ENTRY + size_of_val(&waiting[..]);
        let key = (index, waiting);
        let is_as_good = |a: &Arrival, b: &Arrival| a.0 <= b.0 && a.1 <= b.1;
        if self.visited.get(&key).is_some_and(|earlier| earlier.iter().any(|earlier| is_as_good(earlier, &arrival))) {
            return false;
        }
        if self.visited_bytes + bytes <= self.options.memory_limit / TABLE_SHARE {
            self.visited_bytes += bytes;
            let arrivals = self.visited.entry(key).or_default();
            arrivals.retain(|earlier| !is_as_good(&arrival, earlier));
            arrivals.push(arrival);
        }
        true
    }
}
