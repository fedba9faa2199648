//! Our own scheme, in O(n²/δ) states.
//!
//! A state is a load and the delay if all later jobs ran after the hole. A smaller load makes every later move
//! feasible and gain more, so a state may stand in for any with more load and nearly the same delay.

use super::Hole;
use crate::solve::backpointers::{Backpointer, Backpointers};
use crate::solve::merge::merge;
use crate::solve::meter::{Meter, Stop};
use crate::solve::problem::Split;
use crate::solve::wspt_order::product;

#[derive(Clone, Copy)]
struct State {
    load: i64,
    delay: i128,
    before: Backpointer,
}

/// A split that beats the rough one, unless that is good enough.
pub(super) fn improve(hole: &Hole, meter: &Meter) -> Result<Option<Split>, Stop> {
    let Hole { jobs, capacity, resume, rough_delay, tolerance } = *hole;
    let nothing_before = State { load: 0, delay: product(resume, jobs.weight_from(0)), before: Backpointer::default() };
    let (mut states, mut next, mut backpointers) = (vec![nothing_before], Vec::new(), Backpointers::default());
    for j in 0..jobs.len() {
        meter.allow(backpointers.bytes_for_stage(&states))?;
        let fluid_bound = |state: &State| {
            state.delay - product(resume - state.load, jobs.weight_from(j + 1)) + hole.least_later_delay(j, state.load)
        };
        let moved = states.iter().take_while(|s| s.load + jobs.p(j) <= capacity);
        let moved =
            moved.map(|s| State { load: s.load + jobs.p(j), delay: s.delay - jobs.gain(j, s.load, resume), ..*s });
        let mut to_beat = i128::MAX;
        merge(
            states.iter().copied(),
            moved,
            |s| (s.load, s.delay),
            |mut state, is_moved| {
                if state.delay < to_beat && fluid_bound(&state) < rough_delay {
                    to_beat = state.delay - tolerance;
                    if is_moved {
                        state.before = backpointers.extend(state.before, j);
                    }
                    next.push(state);
                }
            },
        );
        meter.counters.states.add(next.len());
        std::mem::swap(&mut states, &mut next);
        next.clear();
    }
    Ok(states.last().map(|best| Split::of(backpointers.items(best.before))))
}
