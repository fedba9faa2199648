//! Ranges of loads inside one job, and what is known of the cost there.

use super::memory::{Memory, bytes_of};
use crate::model::Amount;
use crate::solve::meter::Stop;
use crate::solve::problem::Problem;
use crate::solve::wspt_order::times;

/// Halving holds the old list, the new one, the settled cells and their sorted union.
const COPIES_WHILE_HALVING: usize = 4;

/// The loads from `from` to `to`.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) from: i64,
    pub(super) to: i64,
    /// When work resumes after `from`.
    pub(super) earliest: i64,
    /// No earlier than work resumes after `to`.
    pub(super) latest: i64,
    /// Whether these loads reach into the window, where each puts off the maintenance by its own length.
    is_late: bool,
    /// The least weight after the maintenance.
    pub(super) weight_after: i64,
    pub(super) bound: i128,
}

/// The loads inside job `split` that are not yet ruled out, in increasing order.
#[derive(Clone)]
pub(super) struct Cells {
    pub(super) split: usize,
    cells: Vec<Cell>,
}

impl Cell {
    fn new(problem: &Problem, split: usize, (from, to): (i64, i64)) -> Self {
        let (earliest, latest, is_late) = (problem.resume(from), problem.resume(to), from >= problem.start());
        Self { from, to, earliest, latest, is_late, weight_after: 0, bound: 0 }
            .leaving(fluid_weight(problem, split, to))
    }

    /// No later than work resumes after `load`. It is linear in the load.
    pub(super) fn earliest_after(&self, load: i64) -> i64 {
        self.earliest + if self.is_late { load - self.from } else { 0 }
    }

    /// The least R − L.
    pub(super) fn pause(&self) -> i64 {
        self.earliest_after(self.to) - self.to
    }

    /// Takes note that at least `weight` runs after the maintenance.
    fn leaving(self, weight: i64) -> Self {
        let weight_after = self.weight_after.max(weight);
        Self { weight_after, bound: self.bound.max(times(self.pause(), weight_after)), ..self }
    }

    fn halves(self, problem: &Problem, split: usize) -> [Self; 2] {
        let to = problem.midpoint(self.from, self.to);
        let (from, resume) = (to + problem.step, problem.resume(to + problem.step));
        let latest = resume - if self.is_late { problem.step } else { 0 };
        let lower = Self { to, latest, ..self }.leaving(fluid_weight(problem, split, to));
        [lower, Self { from, earliest: resume, ..self }.leaving(self.weight_after)]
    }

    fn has_one_duration(&self) -> bool {
        self.from == self.to || self.earliest_after(self.to) == self.latest
    }

    /// How much of the delay the bound may miss because R varies here, inside a job with the `ratio` w/p.
    fn slack(&self, ratio: f64) -> i128 {
        let (rise, drift) = (self.latest - self.earliest_after(self.to), self.earliest_after(self.to) - self.earliest);
        let of_f = if self.has_one_duration() { 0 } else { times(rise, self.weight_after) };
        // A later start is charged only to the weight that the last load leaves. That is worth halving for only
        // where it outweighs what a shorter load costs.
        let excess = (drift - self.pause()).max(0) as f64;
        if excess > 0.0 { of_f + (ratio * excess * excess / 4.0) as i128 } else { of_f }
    }

    /// With one value of f, delays are whole multiples of a grain. That rules out ties, which no rounded bound can.
    fn may_beat(&self, cutoff: i128, problem: &Problem) -> bool {
        let grain = |time: i64| times(time, problem.instance.weight_step.0);
        if self.bound >= cutoff || cutoff - self.bound >= grain(problem.step) || !self.has_one_duration() {
            return self.bound < cutoff;
        }
        self.bound + (-self.bound).rem_euclid(grain(Amount(self.earliest).gcd(Amount(problem.step)).0)) < cutoff
    }
}

impl Cells {
    pub(super) fn inside(problem: &Problem, split: usize) -> Option<Self> {
        let jobs = &problem.jobs;
        let from = jobs.load(split) + problem.step;
        let to = (jobs.load((split + 1).min(jobs.len())) - problem.step).min(problem.capacity);
        // Where the window opens, R bends.
        let first_late = (problem.start() / problem.step + 1) * problem.step;
        let ranges = [(from, to.min(first_late - problem.step)), (from.max(first_late), to)].into_iter();
        let cells = Vec::from_iter(ranges.filter(|(from, to)| from <= to).map(|ends| Cell::new(problem, split, ends)));
        problem.meter.counters.intervals.add(cells.len());
        (!cells.is_empty()).then_some(Self { split, cells })
    }

    pub(super) fn all(&self) -> &[Cell] {
        &self.cells
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.cells)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    pub(super) fn first(&self) -> &Cell {
        &self.cells[0]
    }

    pub(super) fn last(&self) -> &Cell {
        &self.cells[self.cells.len() - 1]
    }

    /// How much later work is known to resume after the last load than after the first.
    pub(super) fn spread(&self) -> i64 {
        self.last().earliest_after(self.last().to) - self.first().earliest
    }

    /// The one with the lowest bound.
    pub(super) fn lowest(&self) -> &Cell {
        self.cells.iter().fold(self.first(), |lowest, cell| if cell.bound < lowest.bound { cell } else { lowest })
    }

    pub(super) fn bound(&self) -> i128 {
        if self.is_empty() { i128::MAX } else { self.lowest().bound }
    }

    /// The lower and the upper half of the loads. There must be two loads.
    pub(super) fn halves(mut self, problem: &Problem) -> [Self; 2] {
        if let [only] = self.cells[..] {
            self.cells = only.halves(problem, self.split).into();
        }
        let middle = self.first().from.midpoint(self.last().to);
        let lower = self.cells.partition_point(|cell| cell.to <= middle).clamp(1, self.cells.len() - 1);
        let upper = Self { split: self.split, cells: self.cells.split_off(lower) };
        [self, upper]
    }

    /// Takes note of the least weight that each cell leaves after the maintenance.
    pub(super) fn leave(&mut self, weights: Vec<i64>) {
        self.cells.iter_mut().zip(weights).for_each(|(cell, weight)| *cell = cell.leaving(weight));
    }

    /// Raises the bounds, drops the cells that cannot beat `cutoff`, and halves those on which f varies enough to
    /// matter, for as long as that leaves at most `most`. Returns whether some are still too wide.
    pub(super) fn refine(
        &mut self,
        problem: &Problem,
        cutoff: i128,
        most: usize,
        memory: Memory,
        bound: impl Fn(&Cell) -> i128,
    ) -> Result<bool, Stop> {
        // Cells spare the search its work, so there is no use in nearly as many as it has schedules to try.
        let most = most.min((1 << problem.jobs.len().min(30)) / 16 + 2);
        // However finely the cells were cut, the least bound would not rise above `lowest`.
        let (mut lowest, mut settled) = (cutoff, Vec::new());
        let ratio = problem.jobs.ratio_drop(self.split, problem.jobs.len());
        let ending = loop {
            self.cells.retain_mut(|cell| {
                cell.bound = cell.bound.max(bound(cell));
                lowest = lowest.min(cell.bound.saturating_add(cell.slack(ratio)));
                cell.may_beat(cutoff, problem)
            });
            // Tangents are taken where the bound is lowest, so cells are finer there.
            let is_wide = |cell: &Cell| {
                let gap = cutoff - cell.bound;
                cell.slack(ratio) > (cell.bound - lowest).clamp(gap >> 6, gap >> 1)
            };
            let (wide, all) =
                (self.cells.iter().filter(|cell| is_wide(cell)).count(), settled.len() + self.cells.len());
            if wide == 0 || all + wide > most {
                break Ok(self.cells.iter().any(|cell| cell.slack(ratio) > (cutoff - cell.bound) >> 1));
            } else if let Err(stop) = memory.allow(COPIES_WHILE_HALVING * (all + wide) * size_of::<Cell>()) {
                break Err(stop);
            }
            problem.meter.counters.intervals.add(wide);
            // Each halving evaluates f, which may be slow. Past a limit the remaining cells stay as they are.
            let mut allowed = Ok(());
            let cells = std::mem::replace(&mut self.cells, Vec::with_capacity(2 * wide));
            for (step, cell) in cells.into_iter().enumerate() {
                allowed = allowed.and_then(|()| problem.meter.allow_step(step, 0));
                if allowed.is_ok() && is_wide(&cell) {
                    self.cells.extend(cell.halves(problem, self.split));
                } else {
                    settled.push(cell);
                }
            }
            if let Err(stop) = allowed {
                break Err(stop);
            }
        };
        if !settled.is_empty() {
            self.cells.append(&mut settled);
            self.cells.sort_by_key(|cell| cell.from);
        }
        ending
    }
}

fn fluid_weight(problem: &Problem, split: usize, load: i64) -> i64 {
    problem.whole_weight(problem.jobs.weight_beyond_within(split, load))
}
