//! One attempt at a core: sweeps of growing detail, each backward one followed by a search that it guides.

use super::cell::{Cell, Cells};
use super::core::Core;
use super::effort::{Effort, FIRST_BEAM};
use super::ends::Ends;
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
    /// The passes that share the memory limit.
    pub(super) sharing: usize,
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
    pub(super) fn bound(&self, cell: &Cell) -> f64 {
        self.ends.bound(cell).max(self.least_dropped)
    }
}

impl<'a> Pass<'a> {
    /// Goes on until a search leaves nothing out or has had the beam of `effort`, or a new pass would start far better.
    pub(super) fn run(&self, mut cells: Cells, effort: Effort, best: &mut Incumbent) -> Result<Proof<'a>, Stop> {
        let Self { problem, relaxation, core, sharing } = *self;
        let least_floor = relaxation.least_floor(&cells);
        let allowance = |cutoff: i128, width: usize| {
            let budget = (relaxation.room_below(cutoff) - least_floor) * (1.0 + 2.0 * SUMMING);
            Allowance { budget, width, meter: &problem.meter, sharing }
        };
        let (first_budget, mut ahead, mut beam) = (allowance(best.delay, 0).budget, None, FIRST_BEAM);
        loop {
            let behind = self.forward(ahead.take(), allowance(best.delay, beam / 4))?;
            let ends = Ends::new(relaxation, core, &behind, &cells);
            // Each cell is looked up in each lane.
            let most_cells = effort.cells + 16 * beam / ends.lane_count().max(1);
            cells.refine(problem, best.delay, most_cells, |cell| relaxation.delay_at_least(ends.bound(cell)))?;
            if cells.is_empty() {
                return Ok(Proof { ends, least_dropped: f64::INFINITY, was_beam_short: false, sample: None });
            }

            let ahead =
                ahead.insert(behind.backward(&ends.floor(&cells, least_floor), allowance(best.delay, beam / 2))?);
            drop(behind);
            let load = cells.lowest().to - core.fixed_load;
            let goal = Goal { earliest: relaxation.resume(), latest: cells.last().latest, load };
            let found = search(problem, core, ahead, goal, allowance(best.delay, beam))?;
            let sample = found.best.as_ref().map(|found| found.split.clone());
            if let Some(found) = found.best.filter(|found| found.delay < best.delay) {
                *best = Incumbent { delay: found.delay, found: Some(found.split) };
            }
            let budget = allowance(best.delay, 0).budget;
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
        if ahead.as_ref().is_some_and(|ahead| axis.has_lanes && !ahead.axis.has_lanes)
            && let Some(sweep) = Sweep::uninformed(items, *axis).forward(allowance)?
        {
            return Ok(sweep);
        }
        let sweep = ahead.map(|ahead| ahead.forward(allowance)).transpose()?.flatten();
        Ok(sweep.unwrap_or_else(|| Sweep::uninformed(items, axis.without_lanes())))
    }
}
