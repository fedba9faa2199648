//! The dynamic program over a core. Delays and dominance are exact; only bounds are floating-point.

use std::cmp::Reverse;

use super::cell::Cell;
use super::completion_bound::CompletionBound;
use super::core::{Core, Item};
use super::relaxation::{Relaxation, SUMMING};
use crate::solve::backpointers::{Backpointer, Backpointers};
use crate::solve::merge::merge;
use crate::solve::meter::Stop;
use crate::solve::problem::{Candidate, Problem};
use crate::solve::wspt_order::times;

/// A choice of the items so far that run before the maintenance.
#[derive(Clone, Copy, Default)]
struct State {
    load: i64,
    weight: i64,
    /// What they save at the earliest end of the maintenance.
    gain: i128,
    /// The relaxation's charges for these choices.
    paid: f64,
    moved: Backpointer,
}

impl State {
    /// Whether this state, with no more load, gains no less than `other` however the maintenance ends in `spread`.
    fn dominates(&self, other: &Self, spread: i64) -> bool {
        self.gain >= other.gain && self.gain - other.gain >= times(spread, other.weight - self.weight)
    }
}

pub(super) struct Found {
    /// The best schedule below the cutoff.
    pub(super) best: Option<Candidate>,
    /// The least bound of a state that did not fit in the beam.
    pub(super) least_dropped: f64,
}

/// Searches the core for a schedule with a load in `cells` and a delay below `cutoff`, keeping `beam` states.
pub(super) fn search(
    problem: &Problem,
    relaxation: &Relaxation,
    core: &Core,
    cells: &[Cell],
    cutoff: i128,
    beam: usize,
    sharing: usize,
) -> Result<Found, Stop> {
    let jobs = &problem.jobs;
    let (fixed_load, highest_load) = (core.fixed.load(jobs), cells[cells.len() - 1].to);
    let spread = problem.resume(highest_load) - relaxation.resume();
    // The last item's quadratic term depends on the final load alone, so it can be charged from the start.
    let mut completion = CompletionBound::new(&core.items, cells, |cell, load| {
        let last_term = |item| curvature_term(item, cell.from - fixed_load, cell.to - fixed_load);
        relaxation.floor(cell, load) + core.items.last().map_or(0.0, last_term) * (1.0 - SUMMING)
    });
    let budget = (relaxation.room_below(cutoff) - completion.least_floor) * (1.0 + 2.0 * SUMMING);
    // For the undecided items: the miss of the best load if they keep their sides, and if half their time runs before.
    let mut miss = fixed_load - completion.best_load
        + core.items.iter().filter(|item| item.is_before).map(|item| item.p).sum::<i64>();
    let mut centred_miss = fixed_load - completion.best_load + core.items.iter().map(|item| item.p / 2).sum::<i64>();

    let (mut states, mut next, mut ranks, mut backpointers) =
        (vec![State::default()], Vec::new(), Vec::new(), Backpointers::default());
    let mut least_dropped = f64::INFINITY;
    for (index, item) in core.items.iter().enumerate() {
        let (Some(lightest), Some(heaviest)) = (states.first(), states.last()) else { break };
        problem.meter.allow(
            backpointers.bytes_for_stage(&states).saturating_add(4 * size_of_val(&ranks[..])).saturating_mul(sharing),
        )?;
        miss -= if item.is_before { item.p } else { 0 };
        centred_miss -= item.p / 2;
        completion.advance(index, lightest.load + miss, heaviest.load + item.p + miss, budget);
        let is_last = index + 1 == core.items.len();

        let before = states.iter().take_while(|s| fixed_load + s.load + item.p <= highest_load).map(|s| State {
            load: s.load + item.p,
            weight: s.weight + item.w,
            gain: s.gain + item.gain - times(item.w, 2 * s.load),
            ..*s
        });
        let mut leader = State { gain: i128::MIN, ..State::default() };
        ranks.clear();
        merge(
            states.iter().copied(),
            before,
            |s| (s.load, Reverse((s.gain, s.weight))),
            |mut state, is_before| {
                if leader.dominates(&state, spread)
                    || next.last().is_some_and(|kept: &State| kept.dominates(&state, spread))
                {
                    return;
                }
                if state.gain > leader.gain {
                    leader = state;
                }
                let is_moved = is_before != item.is_before;
                state.paid += if is_moved { item.price } else { 0.0 };
                state.paid += if is_last { 0.0 } else { curvature_term(item, state.load, state.load) };
                let bound = state.paid + completion.cost(state.load + miss);
                if bound <= budget {
                    if is_moved {
                        state.moved = backpointers.extend(state.moved, index);
                    }
                    next.push(state);
                    // Among equal bounds, the state with the most ways to go on ranks first.
                    ranks.push((bound.to_bits(), (state.load + centred_miss).abs()));
                }
            },
        );
        problem.meter.counters.states.add(next.len());
        if next.len() > beam && !is_last {
            let first_dropped = *ranks.clone().select_nth_unstable(beam).1;
            least_dropped =
                least_dropped.min(completion.least_floor + f64::from_bits(first_dropped.0) * (1.0 - SUMMING));
            let mut ranks = ranks.iter();
            next.retain(|_| ranks.next().is_some_and(|&rank| rank < first_dropped));
        }
        std::mem::swap(&mut states, &mut next);
        next.clear();
    }

    let (fixed_delay, fixed_weight_after) =
        (core.fixed.delay(jobs, relaxation.resume()), core.fixed.weight_after(jobs));
    let delay = |state: &State| {
        let later = problem.resume(fixed_load + state.load) - relaxation.resume();
        fixed_delay - state.gain + times(later, fixed_weight_after - state.weight)
    };
    let feasible = states.iter().filter(|state| fixed_load + state.load <= highest_load);
    let best = feasible
        .map(|state| (delay(state), state.moved))
        .min_by_key(|&(delay, _)| delay)
        .filter(|&(delay, _)| delay < cutoff);
    Ok(Found {
        best: best.map(|(delay, moved)| Candidate { split: core.split(backpointers.items(moved)), delay }),
        least_dropped,
    })
}

/// The least Σ Δ_j (T_j − T*_j)² from `item` to the next, for a core load from `from` to `to`.
#[inline]
fn curvature_term(item: &Item, from: i64, to: i64) -> f64 {
    let (least, greatest) = item.twice_ideal;
    let apart = (least - 2 * to).max(2 * from - greatest).max(0) as f64 / 2.0;
    item.curvature * apart * apart
}
