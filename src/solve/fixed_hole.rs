//! An FPTAS for scheduling around a hole of fixed length, in O(n²/δ) states.
//!
//! A state is a load and the delay if all later jobs ran after the hole. A smaller load makes every later move
//! feasible and gain more, so a state may stand in for any with more load and nearly the same delay.
//! docs/mathematics.md has the proof. This is not the scheme of Kellerer and Strusevich that the paper cites.

use super::backpointers::{Backpointer, Backpointers};
use super::merge::merge;
use super::meter::{Meter, Stop};
use super::min_knapsack::within_factor_two;
use super::problem::Split;
use super::wspt_order::{WsptOrder, times};

#[derive(Clone, Copy)]
struct State {
    load: i64,
    delay: i128,
    before: Backpointer,
}

/// A split whose cost is within 1 + `delta` of the least, for a hole from `capacity` to `resume`.
pub(super) fn approximate(
    jobs: &WsptOrder,
    capacity: i64,
    resume: i64,
    delta: f64,
    meter: &Meter,
) -> Result<Split, Stop> {
    let rough = within_factor_two(jobs, capacity);
    let upper = rough.delay(jobs, resume);
    // The rough split costs at most three times the optimum.
    let lower = (jobs.cost + times(resume - capacity, jobs.weight_beyond(capacity))).max((jobs.cost + upper) / 3);
    let tolerance = (delta * lower as f64 / jobs.len() as f64).min(1e37) as i128;

    let nothing_before = State { load: 0, delay: times(resume, jobs.weight_from(0)), before: Backpointer::default() };
    let (mut states, mut next, mut backpointers) = (vec![nothing_before], Vec::new(), Backpointers::default());
    for j in 0..jobs.len() {
        meter.allow(backpointers.bytes_for_stage(&states))?;
        let fluid_bound = |state: &State| {
            let put_off = jobs.load(j + 1) - state.load;
            let later = times(resume - capacity + put_off, jobs.weight_beyond(capacity + put_off));
            state.delay - times(resume - state.load + put_off, jobs.weight_from(j + 1)) + later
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
                if state.delay < to_beat && fluid_bound(&state) < upper {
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
    Ok(states.last().map_or(rough, |best| Split::of(backpointers.items(best.before))))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::solve::problem::Problem;
    use crate::testing::{brute_force, cases, instances};
    use crate::{DurationFn, Instance, Interpolation, Options, check};

    proptest! {
        #![proptest_config(cases(3000))]
        #[test]
        fn the_cost_is_within_one_plus_delta_in_few_states(instance in instances(10), delta in 0.0001..1.0) {
            let hole = instance.duration().at(instance.start()).unwrap();
            let constant = DurationFn::table(vec![(0.into(), hole)], Interpolation::Step).unwrap();
            let instance = Instance::new(instance.jobs().to_vec(), instance.start(), constant).unwrap();
            let problem = Problem::new(&instance, &Options::default());
            let split = approximate(&problem.jobs, problem.capacity, problem.resume(0), delta, &problem.meter).unwrap();
            let cost = check(&instance, &problem.schedule(&split)).unwrap().cost;
            prop_assert!(cost.gap_to(brute_force(&instance)) <= delta);
            let n = problem.jobs.len() as f64;
            prop_assert!(problem.meter.counters.work().states as f64 <= n * (6.0 * n / delta + 1.0));
        }
    }
}
