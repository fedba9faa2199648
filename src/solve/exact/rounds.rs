//! The work of one pass on its core: rounds of growing detail, in which sweeps guide a search.

use super::cell::{Cell, Cells};
use super::core::Core;
use super::effort::Effort;
use super::ends::Ends;
use super::memory::{Memory, bytes_of};
use super::relaxation::Relaxation;
use super::search::{Found, Goal, search};
use super::sweep::{Allowance, Sweep};
use super::tuning::effort::FIRST_BEAM;
use super::tuning::rounds::*;
use crate::solve::meter::Stop;
use crate::solve::problem::{Problem, Split};

/// The delay to beat, and the schedule that has it if a pass has just found that schedule.
pub(super) struct Incumbent {
    pub(super) delay: i128,
    pub(super) found: Option<Split>,
}

pub(super) struct Rounds<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) relaxation: &'a Relaxation<'a>,
    pub(super) core: &'a Core,
    pub(super) memory: Memory<'a>,
}

/// Bounds on the schedules that move only jobs of the core and beat the incumbent.
pub(super) struct Proof<'a> {
    ends: Ends<'a>,
    /// The search has seen every such schedule that is below this bound.
    unsearched_bound: f64,
    /// Whether it would take a wider beam to prove more.
    pub(super) was_beam_short: bool,
    /// The best schedule that the last search came to, however poor.
    pub(super) sample: Option<Split>,
}

impl Proof<'_> {
    pub(super) fn bytes(&self) -> usize {
        self.ends.bytes()
    }

    pub(super) fn bound(&self, cell: &Cell) -> f64 {
        self.ends.bound(cell).max(self.unsearched_bound)
    }
}

impl<'a> Rounds<'a> {
    /// Goes on until a search leaves nothing out or has had the beam of `effort`, or a new pass would start far better.
    pub(super) fn run(&self, mut cells: Cells, effort: Effort, best: &mut Incumbent) -> Result<Proof<'a>, Stop> {
        let Self { relaxation, core, memory, .. } = *self;
        // Sweeps and searches measure their charges from here, so that no charge is negative.
        let least_base = relaxation.least_base(&cells);
        let budget_below =
            |cutoff: i128| (relaxation.room_below(cutoff) - least_base) * (1.0 + relaxation.charge_margin());
        let first_budget = budget_below(best.delay);
        let mut last_backward = None;
        let mut beam = FIRST_BEAM;
        loop {
            let budget = budget_below(best.delay);
            let allowance = |width: usize, held: usize| Allowance { budget, width, memory: memory.holding(held) };

            let width = beam / STATES_PER_FORWARD_PIECE;
            let forward = self.sweep_forward(last_backward.take(), allowance(width, cells.bytes()))?;
            let ends = Ends::new(relaxation, core, &forward, &cells);
            let beside_forward = memory.holding(forward.bytes() + ends.bytes());
            let most_cells = effort.cells + LOOKUPS_PER_STATE * beam / ends.lane_count().max(1);
            let bound = |cell: &Cell| relaxation.delay_at_least(ends.bound(cell));
            cells.refine(self.problem, best.delay, most_cells, beside_forward, bound)?;
            if cells.is_empty() {
                return Ok(Proof { ends, unsearched_bound: f64::INFINITY, was_beam_short: false, sample: None });
            }

            let final_charges = ends.final_charges(&cells, least_base, beside_forward.holding(cells.bytes()))?;
            let held = cells.bytes() + ends.bytes();
            let width = beam / STATES_PER_BACKWARD_PIECE;
            let backward = forward.backward(&final_charges, allowance(width, held + bytes_of(&final_charges)))?;
            drop((forward, final_charges));

            let found = self.search(&cells, &backward, allowance(beam, held))?;
            // Tests check the bounds of this round, and may hide what it has found.
            #[cfg(test)]
            let found = super::witness::Round {
                rounds: self,
                cells: &cells,
                ends: &ends,
                backward: &backward,
                least_base,
                budget,
            }
            .inspect(found);
            let sample = found.best.as_ref().map(|candidate| candidate.split.clone());
            if let Some(candidate) = found.best
                && candidate.delay < best.delay
            {
                *best = Incumbent { delay: candidate.delay, found: Some(candidate.split) };
            }

            let budget = budget_below(best.delay);
            let is_complete = found.least_dropped > budget || cells.bound() >= best.delay;
            let was_beam_short = !is_complete && beam >= effort.beam;
            if is_complete || was_beam_short || self.is_outdated(first_budget, budget, beam) {
                let unsearched_bound = relaxation.with_charge(least_base, found.least_dropped);
                return Ok(Proof { ends, unsearched_bound, was_beam_short, sample });
            }
            last_backward = Some(backward);
            beam *= BEAM_GROWTH_PER_ROUND;
        }
    }

    /// The forward sweep that follows `backward`. It has lanes as soon as there is room for them.
    fn sweep_forward(&self, backward: Option<Sweep<'a>>, allowance: Allowance) -> Result<Sweep<'a>, Stop> {
        let Core { axis, items, .. } = self.core;
        if let Some(backward) = backward {
            if axis.has_lanes && !backward.axis.has_lanes {
                let beside_backward = Allowance { memory: allowance.memory.holding(backward.bytes()), ..allowance };
                if let Some(with_lanes) = Sweep::uninformed(items, *axis).forward(beside_backward)? {
                    return Ok(with_lanes);
                }
            }
            if let Some(forward) = backward.forward(allowance)? {
                return Ok(forward);
            }
        }
        Ok(Sweep::uninformed(items, axis.without_lanes()))
    }

    pub(super) fn search(&self, cells: &Cells, backward: &Sweep, allowance: Allowance) -> Result<Found, Stop> {
        let goal = Goal {
            earliest: self.relaxation.resume(),
            latest: cells.last().latest,
            load: cells.lowest().to - self.core.fixed_load,
        };
        search(self.problem, self.core, backward, goal, allowance)
    }

    /// A far better incumbent allows a smaller core and a closer tangent, if pricing again costs little enough.
    fn is_outdated(&self, first_budget: f64, budget: f64, beam: usize) -> bool {
        let states = beam * self.core.items.len();
        budget < first_budget / OUTDATED_BUDGET && states * STATE_COST_IN_PRICED_JOBS > self.relaxation.priced.len()
    }
}
