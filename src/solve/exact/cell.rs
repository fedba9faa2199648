//! Ranges of loads inside one job, and what is known of the cost there.

use super::memory::{Memory, bytes_of};
use super::tuning::cells::{COARSE_BITS, FINE_BITS, MOST_JOBS_COUNTED, MOST_WEIGHTS_TRIED, SUBSETS_PER_CELL};
use crate::model::Amount;
use crate::solve::meter::Stop;
use crate::solve::problem::Problem;
use crate::solve::wspt_order::product;

/// Halving holds the old list, the new one, the settled cells and their sorted union.
const COPIES_WHILE_HALVING: usize = 4;
/// However few jobs there are, a region may have a cell before the window opens and one after.
const FEWEST_CELLS_ALLOWED: usize = 2;

/// The loads from `from` to `to`.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) from: i64,
    pub(super) to: i64,
    /// When work resumes after the load `from`.
    pub(super) earliest: i64,
    /// Work resumes no later than this after the load `to`.
    pub(super) latest: i64,
    /// Whether these loads reach into the window, where more load puts off the maintenance by as much.
    is_late: bool,
    /// The least weight after the maintenance. It is a multiple of the weights' common divisor.
    pub(super) weight_after: i64,
    /// The least delay of a schedule that ends here and beats the incumbent.
    pub(super) bound: i128,
}

/// The loads inside the job `critical` that are not yet ruled out, in increasing order.
#[derive(Clone)]
pub(super) struct Cells {
    pub(super) critical: usize,
    cells: Vec<Cell>,
}

impl Cell {
    fn new(problem: &Problem, critical: usize, from: i64, to: i64) -> Self {
        debug_assert!(from % problem.step == 0 && to % problem.step == 0 && from <= to && to <= problem.capacity);
        let (earliest, latest, is_late) = (problem.resume(from), problem.resume(to), from >= problem.start());
        let cell = Self { from, to, earliest, latest, is_late, weight_after: 0, bound: 0 };
        cell.with_weight_after(fluid_weight(problem, critical, to))
    }

    /// Work resumes no earlier than this after `load`. It is linear in the load.
    pub(super) fn earliest_after(&self, load: i64) -> i64 {
        if self.is_late { self.earliest + (load - self.from) } else { self.earliest }
    }

    /// The least R − L.
    pub(super) fn pause(&self) -> i64 {
        self.earliest_after(self.to) - self.to
    }

    /// The same cell, now that at least `weight` is known to run after the maintenance.
    fn with_weight_after(self, weight: i64) -> Self {
        let weight_after = self.weight_after.max(weight);
        Self { weight_after, bound: self.bound.max(product(self.pause(), weight_after)), ..self }
    }

    fn halves(self, problem: &Problem, critical: usize) -> [Self; 2] {
        debug_assert!(self.from < self.to, "one load cannot be halved");
        let lower_to = problem.midpoint(self.from, self.to);
        let upper_from = lower_to + problem.step;
        // One evaluation of f serves both halves, since f never decreases.
        let resume = problem.resume(upper_from);
        let lower_latest = if self.is_late { resume - problem.step } else { resume };
        let lower = Self { to: lower_to, latest: lower_latest, ..self };
        let upper = Self { from: upper_from, earliest: resume, ..self };
        [lower.with_weight_after(fluid_weight(problem, critical, lower_to)), upper.with_weight_after(self.weight_after)]
    }

    fn has_one_duration(&self) -> bool {
        self.from == self.to || self.earliest_after(self.to) == self.latest
    }

    /// How much of the delay the bound may miss because R varies here, inside a job with the `ratio` w/p.
    fn looseness(&self, ratio: f64) -> i128 {
        let rise_of_f = if self.has_one_duration() { 0 } else { self.latest - self.earliest_after(self.to) };
        let from_duration = product(rise_of_f, self.weight_after);
        // A later start is charged only to the weight that the last load leaves. That is worth halving for only
        // where it outweighs what a shorter load costs.
        let rise_of_start = self.earliest_after(self.to) - self.earliest;
        if rise_of_start <= self.pause() {
            return from_duration;
        }
        let excess = (rise_of_start - self.pause()) as f64;
        from_duration + (ratio * excess * excess / 4.0) as i128
    }

    /// Whether the bound may miss so much that the cell should be halved. No cutting raises the least bound of the
    /// region above `attainable`, and cells near that value are cut more finely.
    fn should_be_halved(&self, ratio: f64, cutoff: i128, attainable: i128) -> bool {
        let gap = cutoff - self.bound;
        self.looseness(ratio) > (self.bound - attainable).clamp(gap >> FINE_BITS, gap >> COARSE_BITS)
    }

    /// Whether the cell's width, and not the search, keeps its bound from the `cutoff`.
    fn is_too_wide(&self, ratio: f64, cutoff: i128) -> bool {
        self.looseness(ratio) > (cutoff - self.bound) >> COARSE_BITS
    }

    fn may_beat(&self, cutoff: i128, problem: &Problem) -> bool {
        if self.bound >= cutoff {
            return false;
        }
        let coarsest_grain = product(problem.step, problem.instance.weight_step.0);
        cutoff - self.bound >= coarsest_grain || !self.has_one_duration() || self.has_a_value_below(cutoff, problem)
    }

    /// With one value of f, a delay can take only some values. That rules out ties, which no rounded bound can.
    fn has_a_value_below(&self, cutoff: i128, problem: &Problem) -> bool {
        let weight_step = problem.instance.weight_step.0;
        let next_value = |offset: i128, grain: i128| self.bound + (offset - self.bound).rem_euclid(grain);
        if next_value(0, product(Amount(self.earliest).gcd(Amount(problem.step)).0, weight_step)) >= cutoff {
            return false;
        }
        // The delay is R times the weight after the maintenance, plus a multiple of both steps. Few such weights may
        // be possible, since the pause delays all of that weight.
        debug_assert!(self.weight_after % weight_step == 0);
        let weights = (self.weight_after..=problem.jobs.weight_from(0)).step_by(weight_step as usize);
        let weights = weights.take_while(|&weight| product(self.pause(), weight) < cutoff);
        let grain = product(problem.step, weight_step);
        let mut values = weights.map(|weight| next_value(product(self.earliest, weight), grain)).enumerate();
        values.any(|(tried, value)| value < cutoff || tried == MOST_WEIGHTS_TRIED)
    }
}

impl Cells {
    /// `None` if no load lies strictly inside the job `critical`.
    pub(super) fn inside(problem: &Problem, critical: usize) -> Option<Self> {
        let (jobs, step) = (&problem.jobs, problem.step);
        let from = jobs.load(critical) + step;
        let to = (jobs.load((critical + 1).min(jobs.len())) - step).min(problem.capacity);
        // R bends where the window opens, so no cell may reach across that load.
        let first_late = (problem.start() / step + 1) * step;
        let mut cells = Vec::new();
        for (from, to) in [(from, to.min(first_late - step)), (from.max(first_late), to)] {
            if from <= to {
                cells.push(Cell::new(problem, critical, from, to));
            }
        }
        problem.meter.counters.intervals.add(cells.len());
        if cells.is_empty() { None } else { Some(Self { critical, cells }) }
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

    /// The first of the cells with the lowest bound.
    pub(super) fn lowest(&self) -> &Cell {
        self.cells.iter().min_by_key(|cell| cell.bound).expect("a region without cells is closed")
    }

    pub(super) fn bound(&self) -> i128 {
        if self.is_empty() { i128::MAX } else { self.lowest().bound }
    }

    /// The lower and the upper half of the loads. There must be two loads.
    pub(super) fn halves(mut self, problem: &Problem) -> [Self; 2] {
        if let [only] = self.cells[..] {
            self.cells = only.halves(problem, self.critical).into();
        }
        let middle = self.first().from.midpoint(self.last().to);
        let lower_count = self.cells.partition_point(|cell| cell.to <= middle).clamp(1, self.cells.len() - 1);
        let upper = Self { critical: self.critical, cells: self.cells.split_off(lower_count) };
        [self, upper]
    }

    /// Each cell is known to leave at least its entry of `weights` after the maintenance.
    pub(super) fn raise_weights_after(&mut self, weights: Vec<i64>) {
        debug_assert_eq!(weights.len(), self.cells.len());
        for (cell, weight) in self.cells.iter_mut().zip(weights) {
            *cell = cell.with_weight_after(weight);
        }
    }

    /// Raises the bounds, drops the cells that cannot beat `cutoff`, and halves those on which f varies enough to
    /// matter, for as long as that leaves at most `most` cells. Returns whether some are still too wide.
    pub(super) fn refine(
        &mut self,
        problem: &Problem,
        cutoff: i128,
        most: usize,
        memory: Memory,
        bound: impl Fn(&Cell) -> i128,
    ) -> Result<bool, Stop> {
        let subsets = 1 << problem.jobs.len().min(MOST_JOBS_COUNTED);
        let most = most.min(subsets / SUBSETS_PER_CELL + FEWEST_CELLS_ALLOWED);
        let ratio = problem.jobs.ratio_drop(self.critical, problem.jobs.len());
        let mut attainable = cutoff;
        // Cells that are narrow enough wait here, so that each round bounds only the new halves.
        let mut settled = Vec::new();
        let ending = loop {
            self.cells.retain_mut(|cell| {
                cell.bound = cell.bound.max(bound(cell));
                attainable = attainable.min(cell.bound.saturating_add(cell.looseness(ratio)));
                cell.may_beat(cutoff, problem)
            });
            let should_be_halved = |cell: &Cell| cell.should_be_halved(ratio, cutoff, attainable);
            let wide = self.cells.iter().filter(|cell| should_be_halved(cell)).count();
            let after_halving = settled.len() + self.cells.len() + wide;
            if wide == 0 || after_halving > most {
                break Ok(self.cells.iter().any(|cell| cell.is_too_wide(ratio, cutoff)));
            }
            if let Err(stop) = memory.allow(COPIES_WHILE_HALVING * after_halving * size_of::<Cell>()) {
                break Err(stop);
            }
            if let Err(stop) = self.halve_wide_cells(problem, wide, should_be_halved, &mut settled) {
                break Err(stop);
            }
        };
        // Even after a stop, no cell may be lost.
        if !settled.is_empty() {
            self.cells.append(&mut settled);
            self.cells.sort_by_key(|cell| cell.from);
        }
        debug_assert!(self.cells.array_windows().all(|[a, b]| a.to < b.from), "cells are in order and apart");
        ending
    }

    /// Keeps the halves of the `wide` cells, and moves the other cells to `settled`.
    fn halve_wide_cells(
        &mut self,
        problem: &Problem,
        wide: usize,
        should_be_halved: impl Fn(&Cell) -> bool,
        settled: &mut Vec<Cell>,
    ) -> Result<(), Stop> {
        problem.meter.counters.intervals.add(wide);
        let cells = std::mem::replace(&mut self.cells, Vec::with_capacity(2 * wide));
        for (done, cell) in cells.iter().enumerate() {
            // Each halving evaluates f, which may be slow. Once the time is over, the remaining cells stay as they are.
            if let Err(stop) = problem.meter.allow_step(done, 0) {
                settled.extend(&cells[done..]);
                return Err(stop);
            }
            if should_be_halved(cell) {
                self.cells.extend(cell.halves(problem, self.critical));
            } else {
                settled.push(*cell);
            }
        }
        Ok(())
    }
}

/// The least weight after the maintenance, for a `load` inside the job `critical`.
fn fluid_weight(problem: &Problem, critical: usize, load: i64) -> i64 {
    problem.whole_weight(problem.jobs.weight_beyond_within(critical, load))
}
