//! Next fit, first fit and best fit. Each takes the jobs in WSPT order, and has no guarantee in general.

use std::collections::BTreeSet;

use super::{Assignment, Period, Problem, TooLong};

/// Under a time limit, best fit may follow delays through this many periods between two looks at the clock. It gets
/// the second number for each job before the first look, which is more than it needs unless delays travel far.
const STEPS_BETWEEN_LOOKS: usize = 1 << 16;
const FREE_STEPS_PER_JOB: usize = 8;

/// Puts each job into the last period, and begins a new period if the job does not fit. O(n log n) with the sort.
pub(in crate::solve) fn next_fit(problem: &Problem) -> Result<Assignment, TooLong> {
    let (mut period, mut load) = (Period::default(), 0);
    let mut period_of = Vec::with_capacity(problem.jobs.len());
    for j in 0..problem.jobs.len() {
        (period, load) = problem.first_with_room(period, load, problem.jobs.p(j))?;
        load += problem.jobs.p(j);
        period_of.push(period.index as u32);
    }
    problem.evaluate(period_of).ok_or(TooLong)
}

/// Puts each job into the earliest period that has room for it. O(n log n).
///
/// It fills one period after another, each with the first jobs that fit. That gives the same schedule as placing one job
/// after another. It also works if a period's room depends on the loads before it, since those are then final.
pub(in crate::solve) fn first_fit(problem: &Problem) -> Result<Assignment, TooLong> {
    let jobs = &problem.jobs;
    let mut waiting = Waiting::new((0..jobs.len()).map(|j| jobs.p(j)));
    let (mut period, mut load) = (Period::default(), 0);
    let mut period_of = vec![0; jobs.len()];
    for _ in 0..jobs.len() {
        (period, load) = problem.first_with_room(period, load, waiting.shortest())?;
        let j = waiting.take_first_within(problem.room(period) - load);
        load += jobs.p(j);
        period_of[j] = period.index as u32;
    }
    problem.evaluate(period_of).ok_or(TooLong)
}

/// The times of the waiting jobs, as a binary tree. Each node holds the shortest time below it.
struct Waiting {
    /// The root is at 1, and the children of node i are at 2i and 2i + 1.
    nodes: Vec<i64>,
    first_leaf: usize,
}

impl Waiting {
    const TAKEN: i64 = i64::MAX;

    fn new(times: impl ExactSizeIterator<Item = i64>) -> Self {
        let first_leaf = times.len().next_power_of_two();
        let mut nodes = vec![Self::TAKEN; 2 * first_leaf];
        for (j, time) in times.enumerate() {
            nodes[first_leaf + j] = time;
        }
        for node in (1..first_leaf).rev() {
            nodes[node] = nodes[2 * node].min(nodes[2 * node + 1]);
        }
        Self { nodes, first_leaf }
    }

    fn shortest(&self) -> i64 {
        self.nodes[1]
    }

    /// Takes the first job that fits into `room`, and returns its position.
    fn take_first_within(&mut self, room: i64) -> usize {
        assert!(self.shortest() <= room, "some job must fit");
        let mut leaf = 1;
        while leaf < self.first_leaf {
            leaf = if self.nodes[2 * leaf] <= room { 2 * leaf } else { 2 * leaf + 1 };
        }
        self.nodes[leaf] = Self::TAKEN;
        let mut node = leaf / 2;
        while node > 0 {
            self.nodes[node] = self.nodes[2 * node].min(self.nodes[2 * node + 1]);
            node /= 2;
        }
        leaf - self.first_leaf
    }
}

/// Puts each job into the period with the least room in which it fits, and the earliest such period if several tie.
/// Only if no period so far has room, it begins a new one. O(n log n) if the periods have fixed lengths.
pub(in crate::solve) fn best_fit(problem: &Problem) -> Result<Assignment, TooLong> {
    Ok(pack(problem, usize::MAX)?.expect("it never looks at the clock"))
}

/// [`best_fit`], which gives up at the time limit if it needs much more than O(n log n).
pub(super) fn best_fit_in_time(problem: &Problem) -> Option<Assignment> {
    pack(problem, STEPS_BETWEEN_LOOKS + FREE_STEPS_PER_JOB * problem.jobs.len()).ok()?
}

/// Returns `None` if the time is up after `steps_until_look` or more steps.
fn pack(problem: &Problem, steps_until_look: usize) -> Result<Option<Assignment>, TooLong> {
    let mut packing = Packing { problem, bins: Vec::new(), by_room: BTreeSet::new(), steps_until_look };
    packing.begin_period(Period::default());
    let mut period_of = Vec::with_capacity(problem.jobs.len());
    for j in 0..problem.jobs.len() {
        let Some(index) = packing.place(problem.jobs.p(j))? else { return Ok(None) };
        period_of.push(index as u32);
    }
    problem.evaluate(period_of).ok_or(TooLong).map(Some)
}

struct Packing<'a> {
    problem: &'a Problem<'a>,
    bins: Vec<Bin>,
    /// The usable room and the index of each period.
    by_room: BTreeSet<(i64, usize)>,
    /// A step begins a period, or follows a delay through one.
    steps_until_look: usize,
}

struct Bin {
    /// If all periods are alike, their starts do not matter, and are not kept up to date.
    period: Period,
    load: i64,
    /// The room that is left. It is less if more load is known to push the jobs of a later period past their end.
    usable_room: i64,
}

impl Packing<'_> {
    fn begin_period(&mut self, period: Period) {
        let usable_room = self.problem.room(period);
        self.by_room.insert((usable_room, period.index));
        self.bins.push(Bin { period, load: 0, usable_room });
    }

    fn limit_room(&mut self, index: usize, most: i64) {
        let bin = &mut self.bins[index];
        if most < bin.usable_room {
            self.by_room.remove(&(bin.usable_room, index));
            bin.usable_room = most;
            self.by_room.insert((most, index));
        }
    }

    /// Places a job that takes the time `p`, and returns the index of its period. Returns `None` if the time is up.
    fn place(&mut self, p: i64) -> Result<Option<usize>, TooLong> {
        loop {
            if self.steps_until_look == 0 {
                if self.problem.meter.allow(0).is_err() {
                    return Ok(None);
                }
                self.steps_until_look = STEPS_BETWEEN_LOOKS;
            }
            let Some(&(room, index)) = self.by_room.range((p, 0)..).next() else {
                self.steps_until_look -= 1;
                let last = &self.bins[self.bins.len() - 1];
                self.begin_period(self.problem.next(last.period, last.load).ok_or(TooLong)?);
                continue;
            };
            let Some(delayed) = self.delayed_by(index, p) else {
                self.limit_room(index, p - 1);
                continue;
            };
            self.bins[index].load += p;
            self.limit_room(index, room - p);
            for period in delayed {
                self.bins[period.index].period = period;
                self.limit_room(period.index, self.problem.room(period) - self.bins[period.index].load);
            }
            return Ok(Some(index));
        }
    }

    /// The later periods that would begin later if the period at `index` got the time `p` more. Returns `None` if the
    /// jobs of one of them would then not fit.
    fn delayed_by(&mut self, index: usize, p: i64) -> Option<Vec<Period>> {
        let mut delayed = Vec::new();
        if self.problem.repeats() {
            return Some(delayed);
        }
        let (mut period, mut load) = (self.bins[index].period, self.bins[index].load + p);
        for bin in &self.bins[index + 1..] {
            self.steps_until_look = self.steps_until_look.saturating_sub(1);
            period = self.problem.next(period, load)?;
            if period == bin.period {
                break;
            }
            if bin.load > self.problem.room(period) {
                return None;
            }
            delayed.push(period);
            load = bin.load;
        }
        Some(delayed)
    }
}
