//! Jobs in WSPT order, held as running totals. Times and weights are in millionths.

use std::ops::Range;

use super::sorting;
use crate::model::{Instance, MAX_JOBS};

const LABEL_MASK: u64 = MAX_JOBS.next_power_of_two() as u64 - 1;

#[derive(Clone, Copy, Default)]
struct Totals {
    load: i64,
    weight: i64,
    label: usize,
}

/// Position j is the j-th job in WSPT order, from 0; "prefix k" is the first k of them.
pub(super) struct WsptOrder {
    /// Zeros, then the totals up to and including each job.
    totals: Vec<Totals>,
    /// The cost of running the jobs in this order from time 0.
    pub(super) cost: i128,
}

/// The exact product of a time and a weight, which may not fit in 64 bits.
pub(super) fn product(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

/// The leading bits of the ratio p/w, followed by the label. Single words are the fastest to sort.
fn sort_key((p, w): (i64, i64), label: usize) -> u64 {
    let ratio_without_sign = (p as f64 / w as f64).to_bits() << 1;
    (ratio_without_sign & !LABEL_MASK) | label as u64
}

/// Sorts by exact products wherever the rounded ratios in `keys` are equal or next to each other. Only there can
/// `jobs` be out of order.
fn settle_near_ties(keys: &[u64], jobs: &mut [Totals]) {
    let are_near = |a: &u64, b: &u64| b - (a & !LABEL_MASK) <= 2 * LABEL_MASK + 1;
    let cross = |a: i64, b: i64| u128::from(a as u64) * u128::from(b as u64);
    let mut first = 0;
    for near in keys.chunk_by(are_near) {
        jobs[first..first + near.len()]
            .sort_by(|a, b| cross(a.load, b.weight).cmp(&cross(b.load, a.weight)).then(a.label.cmp(&b.label)));
        first += near.len();
    }
}

impl WsptOrder {
    /// The jobs of `instance` that have both time and weight.
    pub(super) fn of_instance(instance: &Instance, parallel: bool) -> Self {
        let all = instance.jobs();
        let kept = (0..all.len()).filter(|&index| all[index].p.0 > 0 && all[index].w.0 > 0);
        Self::new(kept, |index| (all[index].p.0, all[index].w.0), parallel)
    }

    /// Sorts the jobs `labels`, whose (p, w) are both positive. Ties keep the labels' order, with threads or without.
    pub(super) fn new(labels: impl Iterator<Item = usize>, job: impl Fn(usize) -> (i64, i64), parallel: bool) -> Self {
        let mut keys = Vec::with_capacity(labels.size_hint().1.unwrap_or(0));
        keys.extend(labels.map(|label| sort_key(job(label), label)));
        sorting::sort_on_threads(&mut keys, parallel);

        // At first each entry holds only its own job's time and weight.
        let entry_of = |key: u64| {
            let label = (key & LABEL_MASK) as usize;
            let (load, weight) = job(label);
            Totals { load, weight, label }
        };
        let mut totals: Vec<Totals> =
            [Totals::default()].into_iter().chain(keys.iter().copied().map(entry_of)).collect();
        settle_near_ties(&keys, &mut totals[1..]);

        let (mut load, mut weight, mut cost) = (0, 0, 0);
        for entry in &mut totals {
            load += entry.load;
            weight += entry.weight;
            cost += product(entry.weight, load);
            (entry.load, entry.weight) = (load, weight);
        }
        Self { totals, cost }
    }

    pub(super) fn len(&self) -> usize {
        self.totals.len() - 1
    }

    pub(super) fn label(&self, j: usize) -> usize {
        self.totals[j + 1].label
    }

    pub(super) fn p(&self, j: usize) -> i64 {
        self.totals[j + 1].load - self.totals[j].load
    }

    pub(super) fn w(&self, j: usize) -> i64 {
        self.totals[j + 1].weight - self.totals[j].weight
    }

    /// The time of prefix k.
    pub(super) fn load(&self, k: usize) -> i64 {
        self.totals[k].load
    }

    pub(super) fn total_load(&self) -> i64 {
        self.load(self.len())
    }

    /// The weight outside prefix k.
    pub(super) fn weight_from(&self, k: usize) -> i64 {
        self.totals[self.len()].weight - self.totals[k].weight
    }

    /// Up to `reach` positions before j, and as many from j on.
    pub(super) fn around(&self, j: usize, reach: usize) -> Range<usize> {
        j.saturating_sub(reach)..self.len().min(j.saturating_add(reach))
    }

    /// The longest prefix within `load`.
    pub(super) fn fitting(&self, load: i64) -> usize {
        self.totals.partition_point(|entry| entry.load <= load) - 1
    }

    /// The weight left when the order is cut at `load`, rounded up. The *critical* job, in which the cut falls,
    /// counts by its fraction. No set of jobs within `load` leaves less.
    pub(super) fn weight_beyond(&self, load: i64) -> i64 {
        self.weight_beyond_within(self.fitting(load), load)
    }

    /// [`Self::weight_beyond`], when the cut is known to fall in job `critical`.
    pub(super) fn weight_beyond_within(&self, critical: usize, load: i64) -> i64 {
        if critical == self.len() {
            return 0;
        }
        let inside = product(self.w(critical), load - self.load(critical)) as u128 / self.p(critical) as u128;
        self.weight_from(critical) - inside as i64
    }

    pub(super) fn have_same_ratio(&self, i: usize, j: usize) -> bool {
        product(self.w(i), self.p(j)) == product(self.w(j), self.p(i))
    }

    /// w/p of job i less that of the later job j, without cancellation. Past the last job the ratio is 0.
    pub(super) fn ratio_drop(&self, i: usize, j: usize) -> f64 {
        if j == self.len() {
            return self.w(i) as f64 / self.p(i) as f64;
        }
        match product(self.w(i), self.p(j)) - product(self.w(j), self.p(i)) {
            0 => 0.0,
            cross => cross as f64 / (self.p(i) as f64 * self.p(j) as f64),
        }
    }

    /// What job j saves by moving before a maintenance that ends at `resume`, when `load` of the earlier jobs is
    /// there already and all later jobs run after it.
    pub(super) fn gain(&self, j: usize, load: i64, resume: i64) -> i128 {
        product(self.w(j), resume + self.load(j) - 2 * load) + product(self.p(j), self.weight_from(j + 1))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::cases(2000))]
        #[test]
        fn ratios_too_close_for_doubles_are_sorted_exactly(digits in 0..17_u32, draws in prop::collection::vec((1..9_i64, 0..3_i64, 0..3_i64), 0..12)) {
            let jobs: Vec<(i64, i64)> = draws.iter().map(|&(size, p, w)| (size * (10_i64.pow(digits) + 1) + p, size * (10_i64.pow(digits) + 1) + w)).collect();
            let mut order: Vec<usize> = (0..jobs.len()).collect();
            order.sort_by(|&a, &b| product(jobs[a].0, jobs[b].1).cmp(&product(jobs[b].0, jobs[a].1)));
            let sorted = WsptOrder::new(0..jobs.len(), |label| jobs[label], false);
            prop_assert_eq!((0..jobs.len()).map(|j| sorted.label(j)).collect::<Vec<_>>(), order);
        }
    }
}
