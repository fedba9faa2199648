//! Schedules whose loads lie strictly inside one job of the WSPT order, and what is known of their cost.

use super::cell::{Cell, Cells};
use super::core::Core;
use super::count::{CountLimit, Unit};
use super::effort::{Effort, FIRST_BEAM, Shortage};
use super::fractional::Fractional;
use super::memory::Memory;
use super::pass::{Incumbent, Pass};
use super::relaxation::Relaxation;
use super::tangent::Tangent;
use crate::solve::meter::Stop;
use crate::solve::problem::{Problem, Split};
use crate::solve::wspt_order::times;

/// The lower bound on the delay, then what tells regions apart.
pub(super) type Priority = (i128, i64, Option<CountLimit>);

#[derive(Clone)]
pub(super) struct Region {
    cells: Cells,
    limit: Option<CountLimit>,
    effort: Effort,
    /// How it is to be divided before its next pass.
    division: Option<Division>,
}

#[derive(Clone, Copy)]
enum Division {
    Count([CountLimit; 2]),
    Load,
}

impl Region {
    /// One of so many `regions`.
    pub(super) fn inside(problem: &Problem, split: usize, regions: usize) -> Option<Self> {
        let effort = Effort::first(problem.jobs.len() / regions);
        Cells::inside(problem, split).map(|cells| Self { cells, limit: None, effort, division: None })
    }

    pub(super) fn priority(&self) -> Priority {
        (self.cells.bound(), self.cells.all().first().map_or(0, |cell| cell.from), self.limit)
    }

    pub(super) fn bytes(&self) -> usize {
        self.cells.bytes()
    }

    pub(super) fn is_costly(&self) -> bool {
        self.effort.beam > 1000 || self.effort.reach > 10_000
    }

    /// The region itself or, if its last pass has divided it, the two that hold its schedules between them.
    pub(super) fn parts(mut self, problem: &Problem) -> Vec<Self> {
        match self.division.take() {
            None => vec![self],
            Some(Division::Count(limits)) => limits.map(|limit| Self { limit: Some(limit), ..self.clone() }).into(),
            Some(Division::Load) => {
                let (limit, effort) = (self.limit, self.effort.for_a_half());
                self.cells.halves(problem).map(|cells| Self { cells, limit, effort, division: None }).into()
            }
        }
    }

    /// Looks for a better schedule and raises the bounds.
    pub(super) fn pass(&mut self, problem: &Problem, best: &mut Incumbent, memory: Memory) -> Result<(), Stop> {
        memory.allow(0)?;
        let is_coarse = self.cells.refine(problem, best.delay, self.effort.cells, memory, |cell| cell.bound)?;
        // A pass may price every job, so more cells come first for as long as they cost less.
        if self.cells.is_empty() || (is_coarse && self.effort.grow_cells_up_to(problem.jobs.len() / 4)) {
            return Ok(());
        }
        // A pass over many cells can afford to price as many jobs, and should not be repeated for want of that.
        self.effort.reach = self.effort.reach.max(if self.limit.is_none() { 2 * self.cells.all().len() } else { 0 });
        let relaxation = self.relaxation(problem, best.delay, memory)?;
        let memory = memory.holding(relaxation.bytes());
        let is_global = relaxation.cheapest_move_outside > 0.0;
        let raised = |bound: f64| if is_global { relaxation.delay_at_least(bound) } else { 0 };
        self.cells
            .refine(problem, best.delay, self.effort.cells, memory, |cell| raised(relaxation.cell_floor(cell)))?;
        if self.cells.is_empty() {
            return Ok(());
        }

        problem.meter.counters.subproblems.add(1);
        let floor = relaxation.least_floor(&self.cells);
        self.effort.cover(&relaxation);
        memory.allow(2 * self.bytes() + Core::most_bytes(&relaxation, self.effort.core))?;
        let core = Core::gather(problem, &relaxation, relaxation.room_below(best.delay) - floor, self.effort.core);
        let memory = memory.holding(core.bytes());
        let pass = Pass { problem, relaxation: &relaxation, core: &core, memory: memory.holding(self.bytes()) };
        let proof = pass.run(self.cells.clone(), self.effort, best)?;
        let memory = memory.holding(proof.bytes());
        // What the pass has not seen moves a job outside the core.
        let cheapest_unseen = core.cheapest_move_outside.min(relaxation.cheapest_move_outside);
        let bound = |cell: &Cell| raised(proof.bound(cell).min(relaxation.cell_floor(cell) + cheapest_unseen));
        let are_cells_too_wide = self.cells.refine(problem, best.delay, self.effort.cells, memory, bound)?;

        let room = relaxation.room_below(best.delay);
        let shortage = Shortage {
            reach: !is_global || floor + relaxation.cheapest_move_outside <= room,
            core: floor + core.cheapest_move_outside <= room,
            beam: proof.was_beam_short,
            cells: are_cells_too_wide,
        };
        if self.cells.is_empty() {
            return Ok(());
        }
        // Looking for a limit lists the times of all jobs, and a division copies the cells.
        let memory = memory.holding(self.bytes());
        memory.allow(self.bytes() + problem.jobs.len() * size_of::<i64>())?;
        let (states, floor) = (self.effort.beam * core.items.len(), relaxation.delay_at_least(floor));
        if let Some(limit) = self.implied_limit(problem, best.delay, floor, states) {
            (self.limit, self.effort) = (Some(limit), self.effort.under_a_limit(problem.jobs.len()));
        } else if shortage.beam && self.divide_by_count(problem, best.delay, states, memory)? {
            self.effort = self.effort.under_a_limit(problem.jobs.len());
        } else if shortage.beam && proof.sample.is_some_and(|sample| self.is_blurred(problem, best.delay, &sample)) {
            self.division = Some(Division::Load);
        } else {
            self.effort.grow(shortage, core.items.len());
        }
        Ok(())
    }

    /// A new limit that the loads imply, after a pass of so many `states` whose relaxation had the bound `floor`.
    fn implied_limit(&self, problem: &Problem, cutoff: i128, floor: i128, states: usize) -> Option<CountLimit> {
        let (jobs, split, (first, last)) = (&problem.jobs, self.cells.split, (self.cells.first(), self.cells.last()));
        let of_jobs = || self.limit.is_none().then(|| CountLimit::of_jobs(jobs, split, first.from, last.to))?;
        // The fluid bound rounds the weight up to a whole one, and a tangent does so only under this limit.
        let rounded = problem.fluid_bound(last.from, last.to, last.earliest);
        let unrounded = times(last.pause(), jobs.weight_beyond(last.to));
        let rounding_matters =
            self.cells.lowest().to == last.to && cutoff - rounded < (cutoff - floor.max(unrounded)) / 2;
        let of_weight = || {
            let limit = CountLimit::of_weight(problem, split, last.to);
            (rounding_matters && 32 * states >= jobs.len() && self.limit != Some(limit) && !self.is_a_part())
                .then_some(limit)
        };
        of_jobs().or_else(of_weight)
    }

    /// A later end of the maintenance is charged to the least weight that may run after it. This tells whether the
    /// rest of the weight, as in `sample`, may account for the gap, which fewer loads would then narrow.
    fn is_blurred(&self, problem: &Problem, cutoff: i128, sample: &Split) -> bool {
        let (jobs, first) = (&problem.jobs, self.cells.first());
        let load = sample.load(jobs);
        let Some(cell) = self.cells.all().iter().find(|cell| load <= cell.to) else { return false };
        let blur = times(self.cells.spread(), sample.weight_after(jobs) - cell.weight_after);
        self.cells.spread() > 0 && first.from <= load && blur > (cutoff - self.cells.bound()) / 2
    }

    /// Whether its limit comes from a division, and so must be kept.
    fn is_a_part(&self) -> bool {
        self.limit.is_some_and(|limit| matches!(limit.unit, Unit::Time(_)))
    }

    /// Looks for a division by a count, if passes of so many `states` make that worth the time.
    fn divide_by_count(
        &mut self,
        problem: &Problem,
        cutoff: i128,
        states: usize,
        memory: Memory,
    ) -> Result<bool, Stop> {
        let (jobs, split, effort) = (&problem.jobs, self.cells.split, self.effort.under_a_limit(problem.jobs.len()));
        if self.is_a_part() || states < jobs.len().max(16 * jobs.len().min(2 * effort.reach)) {
            return Ok(false);
        }
        // A division must close a part of the gap on both sides, and a finer unit must close a part of the rest.
        let beyond = |bound: i128| bound + (cutoff - bound) / 100;
        let mut needed = beyond(self.cells.bound());
        'units: for unit in Unit::near(jobs, split) {
            let (limits, mut weaker) = (unit.limits(jobs, split, self.cells.lowest().to), cutoff);
            for limit in limits {
                let relaxation =
                    Self { limit: Some(limit), effort, ..self.clone() }.relaxation(problem, cutoff, memory)?;
                weaker = weaker.min(relaxation.delay_at_least(relaxation.least_floor(&self.cells)));
                // Lanes take a piece for each count at each job that runs in part.
                if weaker <= needed || relaxation.tangent.fractional.pow(2) > states {
                    continue 'units;
                }
            }
            (needed, self.division) = (beyond(weaker), Some(Division::Count(limits)));
        }
        Ok(self.division.is_some())
    }

    /// The bound from the best tangent within reach.
    fn relaxation<'a>(&mut self, problem: &'a Problem, cutoff: i128, memory: Memory) -> Result<Relaxation<'a>, Stop> {
        let memory = memory.holding(self.bytes());
        let (jobs, split) = (&problem.jobs, self.cells.split);
        let near = |reach: usize| split.saturating_sub(reach)..jobs.len().min(split.saturating_add(reach));
        let Some(limit) = self.limit else {
            memory.allow(Relaxation::bytes_to_price(near(self.effort.reach).len()))?;
            // Prices grow away from the split job only if the tangent's load is within its end of the maintenance.
            let resume = self.cells.first().earliest;
            let tangent = Tangent::fluid(jobs, split, self.cells.lowest().to.min(resume), resume);
            return Ok(Relaxation::new(problem, split, tangent, near(self.effort.reach)));
        };
        // The programs take a weight and a corner for each cell, which is less than the cell itself.
        let memory = memory.holding(Relaxation::bytes_to_price(jobs.len()) + self.bytes());
        memory.allow(0)?;
        loop {
            let band = near(self.effort.reach);
            let fractional = Fractional::new(problem, limit, band.clone());
            memory.allow(fractional.bytes())?;
            if self.cells.spread() > 0 && self.effort.beam > FIRST_BEAM {
                self.cells.leave(fractional.weights_after(&self.cells)?);
            }
            let relaxation = Relaxation::new(problem, split, fractional.tangent(&self.cells, cutoff)?, 0..jobs.len());
            // A tangent is a poor one if it has left out jobs that are worth moving.
            if relaxation.off_prefix.iter().all(|j| band.contains(j))
                || relaxation.least_floor(&self.cells) > relaxation.room_below(cutoff)
            {
                return Ok(relaxation);
            }
            self.effort.reach *= 3;
        }
    }
}
