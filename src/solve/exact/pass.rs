//! One attempt at a core: sweeps of growing detail, each backward one followed by a search that it guides.

use super::cell::{Cell, Cells};
use super::core::Core;
use super::effort::{Effort, FIRST_BEAM};
use super::ends::Ends;
use super::memory::{Memory, bytes_of};
use super::relaxation::{Relaxation, SUMMING};
use super::search::{Goal, search};
use super::sweep::{Allowance, Sweep};
use crate::solve::meter::Stop;
use crate::solve::problem::{Problem, Split};

/// The delay to beat, and the schedule that has it if a pass has just found that.
pub(super) struct Incumbent {
    pub(super) delay: i128,
    pub(super) found: Option<Split>,
}

pub(super) struct Pass<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) relaxation: &'a Relaxation<'a>,
    pub(super) core: &'a Core,
    pub(super) memory: Memory<'a>,
}

/// Bounds on the schedules that move only jobs of the core and beat the incumbent.
pub(super) struct Proof<'a> {
    ends: Ends<'a>,
    /// Holds for all of them.
    least_dropped: f64,
    /// Whether a wider beam is what it would take to say more.
    pub(super) was_beam_short: bool,
    /// The best schedule that the last search came to, however poor.
    pub(super) sample: Option<Split>,
}

impl Proof<'_> {
    pub(super) fn bytes(&self) -> usize {
        self.ends.bytes()
    }

    pub(super) fn bound(&self, cell: &Cell) -> f64 {
        self.ends.bound(cell).max(self.least_dropped)
    }
}

impl<'a> Pass<'a> {
    /// Goes on until a search leaves nothing out or has had the beam of `effort`, or a new pass would start far better.
    pub(super) fn run(&self, mut cells: Cells, effort: Effort, best: &mut Incumbent) -> Result<Proof<'a>, Stop> {
        let Self { problem, relaxation, core, memory } = *self;
        let least_floor = relaxation.least_floor(&cells);
        let budget_below = |cutoff: i128| (relaxation.room_below(cutoff) - least_floor) * (1.0 + 2.0 * SUMMING);
        let (first_budget, mut ahead, mut beam) = (budget_below(best.delay), None, FIRST_BEAM);
        loop {
            let budget = budget_below(best.delay);
            let allowance = |width: usize, held: usize| Allowance { budget, width, memory: memory.holding(held) };
            let behind = self.forward(ahead.take(), allowance(beam / 4, cells.bytes()))?;
            let ends = Ends::new(relaxation, core, &behind, &cells);
            let beside_sweep = memory.holding(behind.bytes() + ends.bytes());
            // Each cell is looked up in each lane.
            let most_cells = effort.cells + 16 * beam / ends.lane_count().max(1);
            let bound = |cell: &Cell| relaxation.delay_at_least(ends.bound(cell));
            cells.refine(problem, best.delay, most_cells, beside_sweep, bound)?;
            if cells.is_empty() {
                return Ok(Proof { ends, least_dropped: f64::INFINITY, was_beam_short: false, sample: None });
            }

            let floor = ends.floor(&cells, least_floor, beside_sweep.holding(cells.bytes()))?;
            let held = cells.bytes() + ends.bytes();
            let ahead = ahead.insert(behind.backward(&floor, allowance(beam / 2, held + bytes_of(&floor)))?);
            drop((behind, floor));
            let load = cells.lowest().to - core.fixed_load;
            let goal = Goal { earliest: relaxation.resume(), latest: cells.last().latest, load };
            let found = search(problem, core, ahead, goal, allowance(beam, held))?;
            let sample = found.best.as_ref().map(|found| found.split.clone());
            if let Some(found) = found.best.filter(|found| found.delay < best.delay) {
                *best = Incumbent { delay: found.delay, found: Some(found.split) };
            }
            let budget = budget_below(best.delay);
            let is_done = found.least_dropped > budget || cells.bound() >= best.delay;
            // A far better schedule allows a smaller core and a closer tangent, if pricing again costs little enough.
            let is_outdated = budget < first_budget / 16.0 && beam * core.items.len() * 16 > relaxation.window.len();
            if is_done || is_outdated || beam >= effort.beam {
                let least_dropped = least_floor + found.least_dropped * (1.0 - 2.0 * SUMMING);
                return Ok(Proof { ends, least_dropped, was_beam_short: !is_done && beam >= effort.beam, sample });
            }
            beam *= 4;
        }
    }

    /// The forward sweep after `ahead`, in lanes as soon as there is room for them. At first there is none.
    fn forward(&self, ahead: Option<Sweep<'a>>, allowance: Allowance) -> Result<Sweep<'a>, Stop> {
        let Core { axis, items, .. } = self.core;
        if let Some(ahead) = ahead.as_ref().filter(|ahead| axis.has_lanes && !ahead.axis.has_lanes) {
            let beside_it = Allowance { memory: allowance.memory.holding(ahead.bytes()), ..allowance };
            if let Some(sweep) = Sweep::uninformed(items, *axis).forward(beside_it)? {
                return Ok(sweep);
            }
        }
        let sweep = ahead.map(|ahead| ahead.forward(allowance)).transpose()?.flatten();
        Ok(sweep.unwrap_or_else(|| Sweep::uninformed(items, axis.without_lanes())))
    }
}
