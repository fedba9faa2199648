//! The dynamic program over a core, with one stage for each item and a beam that keeps the most promising states.

use std::cmp::Reverse;

use super::axis::Axis;
use super::core::Core;
use super::curve::{Piece, piece_at};
use super::item::Item;
use super::memory::bytes_of;
use super::state::State;
use super::sweep::{Allowance, Sweep};
use super::tuning::effort::FIRST_BEAM;
use crate::solve::backpointers::{Backpointer, Backpointers};
use crate::solve::merge::merge;
use crate::solve::meter::Stop;
use crate::solve::problem::{Candidate, Problem};
use crate::solve::sorting;
use crate::solve::wspt_order::product;

/// The bits of a state's least total charge, and how far the state is from the most promising load. Less is better.
/// Charges are never negative, so their bits sort as their values do.
type Rank = (u64, i64);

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
    /// The least total charge of a state that did not fit in the beam.
    pub(super) least_dropped: f64,
}

struct Search {
    axis: Axis,
    budget: f64,
    /// How much later than at the earliest the maintenance may end.
    spread: i64,
    /// Half the time of the undecided items, less the goal's load. Adding a state's load gives its expected miss.
    centred_miss: i64,
    /// In order of position.
    states: Vec<State>,
    /// The states of the stage that is being made, and their ranks.
    next: Vec<State>,
    ranks: Vec<Rank>,
    backpointers: Backpointers,
}

/// Searches the core for the best schedule that the `backward` sweep leaves open.
pub(super) fn search(
    problem: &Problem,
    core: &Core,
    backward: &Sweep,
    goal: Goal,
    allowance: Allowance,
) -> Result<Found, Stop> {
    let memory = allowance.memory.holding(backward.bytes());
    let mut search = Search::new(core, backward.axis, goal, allowance.budget);
    let mut least_dropped = f64::INFINITY;
    for (index, item) in core.items.iter().enumerate() {
        if search.states.is_empty() {
            break;
        }
        memory.allow(search.bytes_for_next_stage())?;
        search.decide(index, item, backward.stage(index + 1));
        problem.meter.counters.states.add(search.next.len());
        let is_last_stage = index + 1 == core.items.len();
        if search.next.len() > allowance.width && !is_last_stage {
            least_dropped = least_dropped.min(search.keep_best(allowance.width));
        }
        std::mem::swap(&mut search.states, &mut search.next);
    }
    Ok(Found { best: search.best_schedule(problem, core, goal)?, least_dropped })
}

impl Search {
    fn new(core: &Core, axis: Axis, goal: Goal, budget: f64) -> Self {
        // Room for a small search from the beginning spares it a new block at every stage.
        let room = 2 * FIRST_BEAM;
        let mut states = Vec::with_capacity(room);
        states.push(State::default());
        Self {
            axis,
            budget,
            spread: goal.latest - goal.earliest,
            centred_miss: core.items.iter().map(|item| item.p / 2).sum::<i64>() - goal.load,
            states,
            next: Vec::with_capacity(room),
            ranks: Vec::with_capacity(room),
            backpointers: Backpointers::default(),
        }
    }

    /// A stage may double the states. The ranks are copied once, to find the first that does not fit in the beam.
    fn bytes_for_next_stage(&self) -> usize {
        let most = 2 * self.states.len();
        let next = most.max(self.next.capacity()) * size_of::<State>();
        let ranks = 2 * most.max(self.ranks.capacity()) * size_of::<Rank>();
        self.backpointers.bytes_after(self.states.len()).saturating_add(bytes_of(&self.states) + next + ranks)
    }

    /// Makes the next states, with `item` on either side. It leaves out those that are dominated or cost too much.
    fn decide(&mut self, index: usize, item: &Item, mut to_come: &[Piece]) {
        self.centred_miss -= item.p / 2;
        let Self { axis, budget, spread, centred_miss, ref states, ref mut next, ref mut ranks, .. } = *self;
        let backpointers = &mut self.backpointers;
        next.clear();
        ranks.clear();
        next.reserve_exact(2 * states.len());
        ranks.reserve_exact(2 * states.len());

        // The state with the greatest gain so far in the current lane is the likeliest to dominate later ones.
        let mut leader = State { gain: i128::MIN, ..State::default() };
        let consider = |mut state: State, is_before: bool| {
            let dominates = |other: &State| other.dominates(&state, spread, axis);
            if dominates(&leader) || next.last().is_some_and(dominates) {
                return;
            }
            if state.gain > leader.gain || axis.lane(state.position) > axis.lane(leader.position) {
                leader = state;
            }
            let Some(piece) = piece_at(&mut to_come, state.position) else { return };
            let least_total = state.pay_for(item, is_before, piece, axis);
            debug_assert!(least_total.is_sign_positive(), "a negative charge would rank last");
            if least_total > budget {
                return;
            }
            if is_before != item.is_before {
                state.moved = backpointers.extend(state.moved, index);
            }
            next.push(state);
            // Among equal charges, the state with the most ways to go on ranks first.
            ranks.push((least_total.to_bits(), (axis.load(state.position) + centred_miss).abs()));
        };
        let stride = item.stride(axis);
        let with_item = states.iter().map(|state| state.with(item, stride, axis));
        let order = |state: &State| (state.position, Reverse((state.gain, state.weight)), state.count);
        merge(states.iter().copied(), with_item, order, consider);
        debug_assert!(next.is_sorted_by_key(|state| state.position));
    }

    /// Keeps at most `beam` of the next states, and returns the least total charge of the others.
    fn keep_best(&mut self, beam: usize) -> f64 {
        let first_dropped = *sorting::select(&mut self.ranks.clone(), beam).1;
        let mut ranks = self.ranks.iter();
        self.next.retain(|_| ranks.next().is_some_and(|&rank| rank < first_dropped));
        f64::from_bits(first_dropped.0)
    }

    /// Costs each final state with the real f.
    fn best_schedule(&self, problem: &Problem, core: &Core, goal: Goal) -> Result<Option<Candidate>, Stop> {
        let jobs = &problem.jobs;
        let (fixed_delay, fixed_weight_after) = (core.fixed.delay(jobs, goal.earliest), core.fixed.weight_after(jobs));
        let load_of = |state: &State| core.fixed_load + self.axis.load(state.position);
        let feasible = self.states.iter().filter(|state| load_of(state) <= problem.capacity);
        let mut best: Option<(i128, Backpointer)> = None;
        for (done, state) in feasible.enumerate() {
            problem.meter.allow_step(done, 0)?;
            let later_end = problem.resume(load_of(state)) - goal.earliest;
            let delay = fixed_delay - state.gain + product(later_end, fixed_weight_after - state.weight);
            if best.is_none_or(|(least, _)| delay < least) {
                best = Some((delay, state.moved));
            }
        }
        Ok(best.map(|(delay, moved)| Candidate { split: core.split(self.backpointers.items(moved)), delay }))
    }
}
