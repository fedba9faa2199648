//! The loads strictly inside one job of the WSPT order, and what is known of their cost.

use super::cell::Cell;
use super::core::Core;
use super::count::{CountLimit, implied_count_limit};
use super::relaxation::Relaxation;
use super::search::search;
use crate::solve::meter::Stop;
use crate::solve::problem::{Candidate, Problem};
use crate::solve::wspt_order::times;

/// Past this many, cells are no longer halved: bounds stay valid, only looser.
const MAX_CELLS: usize = 1 << 20;

/// How much a pass may look at. Each part grows when it is what kept a pass from a proof.
#[derive(Clone, Copy)]
struct Effort {
    /// Jobs priced on each side of the split job.
    reach: usize,
    /// Jobs free to move.
    core: usize,
    /// States kept at each stage.
    beam: usize,
}

pub(super) struct Region {
    /// The position of the job in which these loads fall.
    split: usize,
    /// The loads not yet ruled out, in increasing order.
    cells: Vec<Cell>,
    effort: Effort,
    passes: u32,
    count_limit: Option<CountLimit>,
}

impl Region {
    pub(super) fn inside(problem: &Problem, split: usize) -> Option<Self> {
        let jobs = &problem.jobs;
        let from = jobs.load(split) + problem.step;
        let to = (jobs.load((split + 1).min(jobs.len())) - problem.step).min(problem.capacity);
        (from <= to).then(|| {
            let whole = Cell {
                from,
                to,
                earliest: problem.resume(from),
                latest: problem.resume(to),
                weight_after: 0,
                bound: 0,
            };
            let effort = Effort { reach: 32, core: 16, beam: 32 };
            Self { split, cells: vec![with_fluid_bound(problem, split, whole)], effort, passes: 0, count_limit: None }
        })
    }

    /// The lower bound on the delay, then the position to break ties.
    pub(super) fn priority(&self) -> (i128, usize) {
        (self.cells.iter().map(|cell| cell.bound).min().unwrap_or(i128::MAX), self.split)
    }

    pub(super) fn is_costly(&self) -> bool {
        self.effort.beam > 1000 || self.effort.reach > 10_000
    }

    /// Looks for a delay below `cutoff` and raises the bounds. `sharing` passes share the memory limit.
    pub(super) fn pass(&mut self, problem: &Problem, cutoff: i128, sharing: usize) -> Result<Option<Candidate>, Stop> {
        problem.meter.allow(0)?;
        self.refine(problem, cutoff, |cell| cell.bound)?;
        let Some(&target) = self.cells.iter().min_by_key(|cell| cell.bound) else { return Ok(None) };
        let (first, last) = (self.cells[0], self.cells[self.cells.len() - 1]);
        if self.passes > 0 && self.count_limit.is_none() {
            self.count_limit = implied_count_limit(&problem.jobs, self.split, first.from, last.to);
        }
        self.passes += 1;
        let relaxation =
            Relaxation::new(problem, self.split, target.to, first.earliest, self.count_limit, self.effort.reach);
        let is_global = relaxation.cheapest_move_outside > 0.0;
        if is_global {
            self.refine(problem, cutoff, |cell| relaxation.delay_at_least(relaxation.cell_floor(cell)))?;
        }
        let Some(floor) = self.cells.iter().map(|cell| relaxation.cell_floor(cell)).reduce(f64::min) else {
            return Ok(None);
        };

        problem.meter.counters.subproblems.add(1);
        let core = Core::gather(&problem.jobs, &relaxation, relaxation.room_below(cutoff) - floor, self.effort.core);
        let found = search(problem, &relaxation, &core, &self.cells, cutoff, self.effort.beam, sharing)?;

        // What the search has not seen moves a job outside the core, or fell out of the beam.
        if is_global {
            let cheapest_unseen = core.cheapest_move_outside.min(relaxation.cheapest_move_outside);
            for cell in &mut self.cells {
                let unseen = (relaxation.cell_floor(cell) + cheapest_unseen).min(found.least_dropped);
                cell.bound = cell.bound.max(relaxation.delay_at_least(unseen));
            }
        }
        let room = relaxation.room_below(found.best.as_ref().map_or(cutoff, |best| best.delay));
        let beam_was_full = found.least_dropped <= room;
        // Copies of one job cost the search next to nothing, so a core full of them may grow faster.
        let core_growth = if beam_was_full { 2 } else { (2 * self.effort.core / core.items.len().max(1)).clamp(4, 32) };
        let Effort { reach, core: core_size, beam } = &mut self.effort;
        for (part, factor, was_short) in [
            (reach, 8, !is_global || floor + relaxation.cheapest_move_outside <= room),
            (core_size, core_growth, floor + core.cheapest_move_outside <= room),
            (beam, 4, beam_was_full),
        ] {
            *part = part.saturating_mul(if was_short { factor } else { 1 });
        }
        // A pass that prices many jobs can afford a wide beam, and should not be repeated for want of one.
        self.effort.beam = self.effort.beam.max(problem.jobs.len().min(self.effort.reach) / 64);
        Ok(found.best)
    }

    /// Raises the cells' bounds, drops those that reach `cutoff`, and halves those on which f still varies enough
    /// to matter.
    fn refine(&mut self, problem: &Problem, cutoff: i128, bound: impl Fn(&Cell) -> i128) -> Result<(), Stop> {
        let mut pending: Vec<Cell> = self.cells.iter().rev().copied().collect();
        let mut open = Vec::with_capacity(pending.len());
        let mut halved = 0_usize;
        while let Some(mut cell) = pending.pop() {
            cell.bound = cell.bound.max(bound(&cell));
            if cell.bound >= cutoff {
                continue;
            }
            let slack = times(cell.latest - cell.earliest, cell.weight_after);
            if cell.from == cell.to || slack <= (cutoff - cell.bound) / 2 || open.len() + pending.len() >= MAX_CELLS {
                open.push(cell);
                continue;
            }
            halved += 1;
            if halved.is_multiple_of(4096) {
                problem.meter.allow(size_of_val(&open[..]))?;
            }
            let to = problem.midpoint(cell.from, cell.to);
            let from = to + problem.step;
            let resume = problem.resume(from);
            let halves = [Cell { from, earliest: resume, ..cell }, Cell { to, latest: resume, ..cell }];
            pending.extend(halves.map(|half| with_fluid_bound(problem, self.split, half)));
        }
        problem.meter.counters.intervals.add(halved + usize::from(self.passes == 0));
        self.cells = open;
        Ok(())
    }
}

fn with_fluid_bound(problem: &Problem, split: usize, cell: Cell) -> Cell {
    let weight_after = problem.whole_weight(problem.jobs.weight_beyond_within(split, cell.to));
    Cell { weight_after, bound: cell.bound.max(times(cell.earliest - cell.to, weight_after)), ..cell }
}
