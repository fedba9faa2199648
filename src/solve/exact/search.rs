//! The dynamic program over a core. Delays and dominance are exact; only bounds are floating-point.

use std::cmp::Reverse;

use super::axis::Axis;
use super::core::Core;
use super::curve::skip_to;
use super::effort::FIRST_BEAM;
use super::memory::bytes_of;
use super::sweep::{Allowance, Sweep};
use crate::solve::backpointers::{Backpointer, Backpointers};
use crate::solve::merge::merge;
use crate::solve::meter::Stop;
use crate::solve::problem::{Candidate, Problem};
use crate::solve::sorting;
use crate::solve::wspt_order::times;

/// A state's bound, as bits, and how far it is from the most promising load.
type Rank = (u64, i64);

/// A choice of the items so far that run before the maintenance.
#[derive(Clone, Copy, Default)]
struct State {
    /// On the core's axis.
    position: i64,
    count: i64,
    weight: i64,
    /// What they save at the earliest end of the maintenance.
    gain: i128,
    /// The relaxation's charges for these choices.
    paid: f64,
    moved: Backpointer,
}

impl State {
    /// Whether this state has no more load than `other`, and gains no less however the maintenance ends in `spread`.
    ///
    /// Ties go to the lesser load and then the lesser count, in every region alike. Otherwise two regions could each
    /// drop their own optimum in favour of the other's.
    #[inline]
    fn dominates(&self, other: &Self, spread: i64, axis: Axis) -> bool {
        self.gain >= other.gain && {
            let margin = (self.gain - other.gain) - times(spread, other.weight - self.weight).max(0);
            let (load, other_load) = (axis.load(self.position), axis.load(other.position));
            margin >= 0 && load <= other_load && (margin > 0 || load < other_load || self.count <= other.count)
        }
    }
}

/// The schedules that a search looks for.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// Work resumes from `earliest` to `latest`.
    pub(super) earliest: i64,
    pub(super) latest: i64,
    /// The core's most promising load.
    pub(super) load: i64,
}

pub(super) struct Found {
    pub(super) best: Option<Candidate>,
    /// The least charge for a state that did not fit in the beam.
    pub(super) least_dropped: f64,
}

/// Searches the core for the best schedule that the backward sweep `ahead` leaves open.
pub(super) fn search(
    problem: &Problem,
    core: &Core,
    ahead: &Sweep,
    goal: Goal,
    allowance: Allowance,
) -> Result<Found, Stop> {
    let (axis, spread, beam) = (ahead.axis, goal.latest - goal.earliest, allowance.width);
    // The miss of the goal if half the time of the undecided items runs before the maintenance.
    let mut centred_miss = core.items.iter().map(|item| item.p / 2).sum::<i64>() - goal.load;
    // Room for a small search from the beginning spares it a new block at every stage.
    let (mut next, mut ranks) = (Vec::with_capacity(2 * FIRST_BEAM), Vec::<Rank>::with_capacity(2 * FIRST_BEAM));
    let (mut states, mut backpointers) = (Vec::with_capacity(2 * FIRST_BEAM), Backpointers::default());
    states.push(State::default());
    let memory = allowance.memory.holding(ahead.bytes());
    let mut least_dropped = f64::INFINITY;
    for (index, item) in core.items.iter().enumerate() {
        if states.is_empty() {
            break;
        }
        // A stage may double the states. The ranks are copied once, to find the last one that fits in the beam.
        let most = 2 * states.len();
        let lists = bytes_of(&states)
            + most.max(next.capacity()) * size_of::<State>()
            + 2 * most.max(ranks.capacity()) * size_of::<Rank>();
        memory.allow(backpointers.bytes_after(states.len()).saturating_add(lists))?;
        ranks.clear();
        next.reserve_exact(most);
        ranks.reserve_exact(most);
        centred_miss -= item.p / 2;

        let stride = item.stride(axis);
        let before = states.iter().map(|s| State {
            position: s.position + stride,
            count: s.count + item.count,
            weight: s.weight + item.w,
            gain: s.gain + item.gain - times(item.w, 2 * axis.load(s.position)),
            ..*s
        });
        let (mut leader, mut to_come) = (State { gain: i128::MIN, ..State::default() }, ahead.stage(index + 1));
        merge(
            states.iter().copied(),
            before,
            |s| (s.position, Reverse((s.gain, s.weight)), s.count),
            |mut state, is_before| {
                let load = axis.load(state.position);
                let is_dominated_by = |other: &State| other.dominates(&state, spread, axis);
                if is_dominated_by(&leader) || next.last().is_some_and(is_dominated_by) {
                    return;
                }
                if state.gain > leader.gain || axis.lane(state.position) > axis.lane(leader.position) {
                    leader = state;
                }
                skip_to(&mut to_come, state.position);
                let Some(piece) = to_come.first().filter(|piece| piece.from.at <= state.position) else { return };
                state.paid += item.price_of(is_before);
                let bound = state.paid + piece.cost(state.position);
                if bound <= allowance.budget {
                    state.paid += item.curvature_term(load);
                    if is_before != item.is_before {
                        state.moved = backpointers.extend(state.moved, index);
                    }
                    next.push(state);
                    // Among equal bounds, the state with the most ways to go on ranks first.
                    ranks.push((bound.to_bits(), (load + centred_miss).abs()));
                }
            },
        );
        problem.meter.counters.states.add(next.len());
        if next.len() > beam && index + 1 < core.items.len() {
            let first_dropped = *sorting::select(&mut ranks.clone(), beam).1;
            least_dropped = least_dropped.min(f64::from_bits(first_dropped.0));
            let mut ranks = ranks.iter();
            next.retain(|_| ranks.next().is_some_and(|&rank| rank < first_dropped));
        }
        std::mem::swap(&mut states, &mut next);
        next.clear();
    }

    let jobs = &problem.jobs;
    let (fixed_load, fixed_delay, fixed_weight_after) =
        (core.fixed_load, core.fixed.delay(jobs, goal.earliest), core.fixed.weight_after(jobs));
    let delay = |state: &State| {
        let later = problem.resume(fixed_load + axis.load(state.position)) - goal.earliest;
        fixed_delay - state.gain + times(later, fixed_weight_after - state.weight)
    };
    let feasible = states.iter().filter(|state| fixed_load + axis.load(state.position) <= problem.capacity);
    let mut best: Option<(i128, Backpointer)> = None;
    for (step, state) in feasible.enumerate() {
        problem.meter.allow_step(step, 0)?;
        let delay = delay(state);
        if best.is_none_or(|(least, _)| delay < least) {
            best = Some((delay, state.moved));
        }
    }
    Ok(Found {
        best: best.map(|(delay, moved)| Candidate { split: core.split(backpointers.items(moved)), delay }),
        least_dropped,
    })
}
