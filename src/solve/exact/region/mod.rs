//! The schedules whose loads lie strictly inside one job of the WSPT order, and one pass over them.

mod next_step;

use std::ops::RangeInclusive;

use super::cell::{Cell, Cells};
use super::core::Core;
use super::count::CountLimit;
use super::effort::{Effort, Shortage};
use super::fractional::Fractional;
use super::memory::Memory;
use super::rate::Rate;
use super::relaxation::Relaxation;
use super::rounds::{Incumbent, Proof, Rounds};
use super::tangent::Tangent;
use super::tuning::branch::{COSTLY_BEAM, COSTLY_REACH};
use super::tuning::effort::{FIRST_BEAM, LIMITED_REACH_GROWTH, PRICED_JOBS_PER_CELL, REACH_PER_CELL};
use crate::solve::meter::Stop;
use crate::solve::problem::Problem;
use next_step::{Division, Review};

/// Orders regions by their bounds. Two regions share no schedule, so they differ in their loads or in their limits.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Priority {
    pub(super) bound: i128,
    first_load: i64,
    limit: Option<CountLimit>,
}

/// The schedules that have a load in one of the `cells` and obey the `limit`.
#[derive(Clone)]
pub(super) struct Region {
    cells: Cells,
    limit: Option<CountLimit>,
    /// A rate that the last core's jobs nearly had. It decides the lanes while there is no limit.
    rate: Option<Rate>,
    effort: Effort,
    /// How the region is to be divided before its next pass.
    division: Option<Division>,
}

impl Region {
    /// One of so many `regions`. It is `None` if no load lies strictly inside the job `critical`.
    pub(super) fn inside(problem: &Problem, critical: usize, regions: usize) -> Option<Self> {
        let cells = Cells::inside(problem, critical)?;
        Some(Self {
            cells,
            limit: None,
            rate: None,
            effort: Effort::first(problem.jobs.len() / regions),
            division: None,
        })
    }

    /// No schedule of the region that beats the incumbent has less delay than this.
    pub(super) fn bound(&self) -> i128 {
        self.cells.bound()
    }

    /// The region must not be empty.
    pub(super) fn priority(&self) -> Priority {
        Priority { bound: self.bound(), first_load: self.cells.first().from, limit: self.limit }
    }

    /// The region must not be empty.
    pub(super) fn loads(&self) -> RangeInclusive<i64> {
        self.cells.first().from..=self.cells.last().to
    }

    pub(super) fn bytes(&self) -> usize {
        self.cells.bytes()
    }

    pub(super) fn is_costly(&self) -> bool {
        self.effort.beam > COSTLY_BEAM || self.effort.reach > COSTLY_REACH
    }

    #[cfg(test)]
    pub(super) fn schedules(&self) -> (&Cells, Option<CountLimit>) {
        (&self.cells, self.limit)
    }

    /// Looks for a better schedule, raises the bounds, and plans the next pass. It ends as soon as no cell is left.
    pub(super) fn pass(
        &mut self,
        problem: &Problem,
        best: &mut Incumbent,
        memory: Memory,
        most_work: u64,
    ) -> Result<(), Stop> {
        debug_assert!(self.division.is_none(), "a region is divided before its next pass");
        memory.allow(0)?;
        let is_worth_pricing = self.cut_cells(problem, best.delay, memory)?;
        if !is_worth_pricing {
            return Ok(());
        }

        let relaxation = self.relax(problem, best.delay, memory)?;
        let memory = memory.holding(relaxation.bytes());
        self.raise_bounds(problem, &relaxation, best.delay, memory, |cell| relaxation.least_base_in(cell))?;
        if self.cells.is_empty() {
            return Ok(());
        }

        let least_base = relaxation.least_base(&self.cells);
        let core = self.choose_core(problem, &relaxation, relaxation.room_below(best.delay) - least_base, memory)?;
        self.effort.keep_within(most_work, core.items.len());
        let memory = memory.holding(core.bytes());
        let rounds = Rounds { problem, relaxation: &relaxation, core: &core, memory: memory.holding(self.bytes()) };
        let proof = rounds.run(self.cells.clone(), self.effort, best)?;
        let memory = memory.holding(proof.bytes());
        let bound = |cell: &Cell| bound_after_search(cell, &relaxation, &core, &proof);
        let are_cells_too_wide = self.raise_bounds(problem, &relaxation, best.delay, memory, bound)?;
        if self.cells.is_empty() {
            return Ok(());
        }

        let may_pay = |reduced_cost: f64| least_base + reduced_cost <= relaxation.room_below(best.delay);
        let shortage = Shortage {
            reach: !relaxation.holds_for_all_moves() || may_pay(relaxation.cheapest_unpriced_move),
            core: may_pay(core.cheapest_fixed_move),
            ties: core.cheapest_fixed_move == 0.0,
            beam: proof.was_beam_short,
            cells: are_cells_too_wide,
        };
        let relaxed_bound = relaxation.delay_at_least(least_base);
        self.fit_rate(problem, &relaxation, &core, best.delay);
        let review = Review { shortage, items: core.items.len(), relaxed_bound, sample: proof.sample };
        self.plan_next_pass(problem, best.delay, review, memory)
    }

    /// Cuts the cells as finely as the effort allows. Tells whether the pass should go on to price the jobs.
    fn cut_cells(&mut self, problem: &Problem, cutoff: i128, memory: Memory) -> Result<bool, Stop> {
        let are_too_wide = self.cells.refine(problem, cutoff, self.effort.cells, memory, |cell| cell.bound)?;
        if self.cells.is_empty() {
            return Ok(false);
        }
        // A pass may price every job, so more cells come first for as long as they cost less.
        if are_too_wide && self.effort.cells < problem.jobs.len() / PRICED_JOBS_PER_CELL {
            self.effort.grow_cells();
            return Ok(false);
        }
        if self.limit.is_none() {
            self.effort.reach = self.effort.reach.max(REACH_PER_CELL * self.cells.all().len());
        }
        Ok(true)
    }

    /// The relaxation at the best tangent within reach.
    fn relax<'a>(&mut self, problem: &'a Problem, cutoff: i128, memory: Memory) -> Result<Relaxation<'a>, Stop> {
        let memory = memory.holding(self.bytes());
        match self.limit {
            None => self.relax_at_fluid_schedule(problem, memory),
            Some(limit) => self.relax_under_limit(problem, limit, cutoff, memory),
        }
    }

    fn relax_at_fluid_schedule<'a>(&self, problem: &'a Problem, memory: Memory) -> Result<Relaxation<'a>, Stop> {
        let critical = self.cells.critical;
        let priced = problem.jobs.around(critical, self.effort.reach);
        memory.allow(Relaxation::bytes_to_price(priced.len()))?;
        let resume = self.cells.first().earliest;
        // Reduced costs grow away from the critical job only if the tangent's load is at most `resume`.
        let load = self.cells.lowest().to.min(resume);
        Ok(Relaxation::new(problem, critical, Tangent::fluid(&problem.jobs, critical, load, resume), priced))
    }

    fn relax_under_limit<'a>(
        &mut self,
        problem: &'a Problem,
        limit: CountLimit,
        cutoff: i128,
        memory: Memory,
    ) -> Result<Relaxation<'a>, Stop> {
        let (jobs, critical) = (&problem.jobs, self.cells.critical);
        // The programs take a weight and a corner for each cell, which is less than the cell itself.
        let memory = memory.holding(Relaxation::bytes_to_price(jobs.len()) + self.bytes());
        memory.allow(0)?;
        loop {
            let band = jobs.around(critical, self.effort.reach);
            let fractional = Fractional::new(problem, limit, band.clone());
            memory.allow(fractional.bytes())?;
            if self.cells.spread() > 0 && self.effort.beam > FIRST_BEAM {
                self.cells.raise_weights_after(fractional.weights_after(&self.cells)?);
            }
            let tangent = fractional.tangent(&self.cells, cutoff)?;
            let relaxation = Relaxation::new(problem, critical, tangent, 0..jobs.len());
            // A tangent is a poor one if its band leaves out jobs that are worth moving.
            let is_band_wide_enough = relaxation.off_prefix.iter().all(|j| band.contains(j));
            if is_band_wide_enough || relaxation.least_base(&self.cells) > relaxation.room_below(cutoff) {
                return Ok(relaxation);
            }
            self.effort.reach *= LIMITED_REACH_GROWTH;
        }
    }

    /// Frees the jobs that are cheapest to move. A job whose reduced cost is above `budget` cannot help.
    fn choose_core(
        &mut self,
        problem: &Problem,
        relaxation: &Relaxation,
        budget: f64,
        memory: Memory,
    ) -> Result<Core, Stop> {
        problem.meter.counters.subproblems.add(1);
        self.effort.fit_to(relaxation);
        let rate = self.rate.filter(|_| self.limit.is_none());
        // The rounds work on a copy of the cells.
        Core::gather(problem, relaxation, budget, self.effort.core, rate, memory.holding(2 * self.bytes()))
    }

    /// Lanes for a rate show that some loads cannot occur. That helps only if so much load is worth as much as the gap.
    fn fit_rate(&mut self, problem: &Problem, relaxation: &Relaxation, core: &Core, cutoff: i128) {
        let gap = (cutoff - self.bound()) as f64;
        let is_of_use = |rate: &Rate| relaxation.tangent.load_price.abs() * rate.spacing() as f64 >= gap;
        self.rate = Rate::fitted(problem, self.cells.critical, &core.items).filter(is_of_use);
    }

    /// Raises each cell to a `bound` that follows from `relaxation`. Tells whether some cells are still too wide.
    fn raise_bounds(
        &mut self,
        problem: &Problem,
        relaxation: &Relaxation,
        cutoff: i128,
        memory: Memory,
        bound: impl Fn(&Cell) -> f64,
    ) -> Result<bool, Stop> {
        let least_delay = |cell: &Cell| {
            if relaxation.holds_for_all_moves() { relaxation.delay_at_least(bound(cell)) } else { cell.bound }
        };
        self.cells.refine(problem, cutoff, self.effort.cells, memory, least_delay)
    }
}

/// A schedule either moves only jobs of the core, and is covered by the `proof`, or pays for a move outside it.
fn bound_after_search(cell: &Cell, relaxation: &Relaxation, core: &Core, proof: &Proof) -> f64 {
    let cheapest_move_outside = core.cheapest_fixed_move.min(relaxation.cheapest_unpriced_move);
    proof.bound(cell).min(relaxation.least_base_in(cell) + cheapest_move_outside)
}
