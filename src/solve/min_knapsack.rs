//! An FPTAS for the least weight left out of a knapsack, in O(n + m·min(m, 1/δ)/δ) states for m heavy jobs.
//!
//! Heavy jobs go through a dynamic program on rounded weights, and light ones fill the rest in WSPT order. Each half
//! loses at most δ/2 of the optimum; docs/mathematics.md has the proof.

use super::backpointers::{Backpointer, Backpointers};
use super::merge::merge;
use super::meter::{Meter, Stop};
use super::problem::Split;
use super::wspt_order::WsptOrder;

#[derive(Clone, Copy, Default)]
struct State {
    load: i64,
    rounded_out: i64,
    weight_out: i64,
    packed: Backpointer,
}

/// Jobs within `capacity` that leave out at most twice the least weight.
///
/// Going from the worst ratio up, a job is left out unless that would make the rest fit. Each such job instead
/// completes a candidate.
pub(super) fn within_factor_two(jobs: &WsptOrder, capacity: i64) -> Split {
    let (mut excess, mut weight_out) = (jobs.total_load() - capacity, 0);
    if excess <= 0 {
        return Split::prefix(jobs.len());
    }
    let mut passed_over = Vec::new();
    // The weight left out, the job that completes the candidate, and the number of jobs passed over until then.
    let mut best = (i64::MAX, 0, 0);
    for j in (0..jobs.len()).rev() {
        if jobs.p(j) < excess {
            excess -= jobs.p(j);
            weight_out += jobs.w(j);
        } else {
            best = best.min((weight_out + jobs.w(j), j, passed_over.len()));
            passed_over.push(j);
        }
    }
    let (_, prefix, count) = best;
    Split { prefix, extra: passed_over[..count].iter().rev().copied().collect() }
}

/// Jobs within `capacity` that leave out at most 1 + `delta` times the least weight.
pub(super) fn approximate(jobs: &WsptOrder, capacity: i64, delta: f64, meter: &Meter) -> Result<Split, Stop> {
    let rough = within_factor_two(jobs, capacity);
    let upper = rough.weight_after(jobs);
    if upper == 0 {
        return Ok(rough);
    }
    // `upper` is at most twice the optimum, so this is at most δ/2 of the optimum. A heavier job counts as heavy.
    let allowance = (delta * upper as f64 / 4.0) as i64;
    let (heavy, light): (Vec<usize>, Vec<usize>) = (0..jobs.len()).partition(|&j| jobs.w(j) > allowance);
    let light = WsptOrder::new(light.into_iter(), |j| (jobs.p(j), jobs.w(j)), false);
    let most_heavy_out = (upper / (allowance + 1)).min(heavy.len() as i64);
    let unit = (allowance / most_heavy_out.max(1)).max(1);

    let (mut states, mut next, mut backpointers) = (vec![State::default()], Vec::new(), Backpointers::default());
    for (heavy_before, &j) in heavy.iter().enumerate() {
        meter.allow(backpointers.bytes_for_stage(&states))?;
        // Still undecided are the light jobs before j and all jobs after it.
        let light_before = j - heavy_before;
        let least_still_out = |room: i64| {
            let room_for_later_jobs = room - light.load(light_before);
            if room_for_later_jobs >= 0 {
                jobs.weight_beyond(jobs.load(j + 1) + room_for_later_jobs)
            } else {
                light.weight_beyond(room) - light.weight_from(light_before) + jobs.weight_from(j + 1)
            }
        };
        let (p, w) = (jobs.p(j), jobs.w(j));
        let left_out =
            states.iter().map(|s| State { rounded_out: s.rounded_out + w / unit, weight_out: s.weight_out + w, ..*s });
        let packed = states.iter().map(|s| State { load: s.load + p, ..*s }).take_while(|s| s.load <= capacity);
        let mut least_rounded = i64::MAX;
        merge(
            left_out,
            packed,
            |s| (s.load, s.rounded_out),
            |mut state, is_packed| {
                if state.rounded_out < least_rounded
                    && state.weight_out + least_still_out(capacity - state.load) < upper
                {
                    least_rounded = state.rounded_out;
                    if is_packed {
                        state.packed = backpointers.extend(state.packed, j);
                    }
                    next.push(state);
                }
            },
        );
        meter.counters.states.add(next.len());
        std::mem::swap(&mut states, &mut next);
        next.clear();
    }

    let light_count = |state: &State| light.fitting(capacity - state.load);
    let weight_out = |state: &&State| state.weight_out + light.weight_from(light_count(state));
    let Some(best) = states.iter().min_by_key(weight_out).filter(|best| weight_out(best) < upper) else {
        return Ok(rough);
    };
    let light_packed = (0..light_count(best)).map(|j| light.label(j));
    Ok(Split::of(backpointers.items(best.packed).chain(light_packed)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Options;
    use crate::solve::problem::Problem;
    use crate::testing::{cases, instances};

    proptest! {
        #![proptest_config(cases(3000))]
        #[test]
        fn the_weight_left_out_is_within_the_promised_factors(instance in instances(10), delta in 0.001..1.5) {
            let Problem { jobs, capacity, meter, .. } = Problem::new(&instance, &Options::default());
            let subsets = (0..1 << jobs.len()).map(|bits: u32| Split::of((0..jobs.len()).filter(|j| bits >> j & 1 == 1)));
            let least = subsets.filter(|s| s.load(&jobs) <= capacity).map(|s| s.weight_after(&jobs)).min().unwrap();
            let (rough, fine) = (within_factor_two(&jobs, capacity), approximate(&jobs, capacity, delta, &meter).unwrap());
            prop_assert!(rough.load(&jobs) <= capacity && fine.load(&jobs) <= capacity);
            prop_assert!(rough.weight_after(&jobs) <= 2 * least);
            prop_assert!((fine.weight_after(&jobs) - least) as f64 <= delta * least as f64);
        }
    }
}
