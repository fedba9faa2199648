//! A simple fraction that the ratios of a core's jobs nearly have.
//!
//! In a price list, each weight is a rate times the time, rounded. The ratios then nearly tie, and what decides is how
//! the rounding errors add up. Their sum is the *excess* of a set of jobs. It takes few values, and each value allows
//! only some loads, since the weight must be whole.

use super::item::Item;
use super::tuning::rate::LOADS_PER_LANE;
use crate::model::Amount;
use crate::solve::problem::Problem;
use crate::solve::wspt_order::product;

/// So much `weight` for so much `time`. Both are counted in steps, and have no common divisor.
#[derive(Clone, Copy)]
pub(super) struct Rate {
    weight: i64,
    time: i64,
    /// Times `weight`, this is 1 more than a multiple of `time`.
    inverse: i64,
    weight_step: i64,
    time_step: i64,
}

impl Rate {
    /// The fraction near the ratio of the job `critical` at which sets of the `items` have the fewest excesses.
    /// It is `None` unless those are far fewer than their loads.
    pub(super) fn fitted(problem: &Problem, critical: usize, items: &[Item]) -> Option<Self> {
        let (p, w) = (problem.jobs.p(critical), problem.jobs.w(critical));
        let candidates = Self::near(p, w, problem.step, problem.instance.weight_step.0);
        let (lanes, rate) =
            candidates.filter_map(|rate| Some((rate.lanes_for(items)?, rate))).min_by_key(|&(lanes, _)| lanes)?;
        let loads = items.iter().map(|item| item.p).sum::<i64>() / problem.step;
        (lanes <= loads / LOADS_PER_LANE).then_some(rate)
    }

    /// The best simple fractions for w/p, which are the convergents of its continued fraction.
    fn near(p: i64, w: i64, time_step: i64, weight_step: i64) -> impl Iterator<Item = Self> {
        let (mut dividend, mut divisor) = (w / weight_step, p / time_step);
        // The last two convergents, each as a weight and a time.
        let (mut older, mut newer) = ((0, 1), (1, 0));
        // The cross product of two neighbours is 1 and −1 in turn, which gives the inverse.
        let mut sign = 1;
        std::iter::from_fn(move || {
            let quotient = dividend.checked_div(divisor)?;
            (dividend, divisor) = (divisor, dividend % divisor);
            (older, newer) = (newer, (quotient * newer.0 + older.0, quotient * newer.1 + older.1));
            sign = -sign;
            Some(Self { weight: newer.0, time: newer.1, inverse: sign * older.1, weight_step, time_step })
        })
    }

    /// About how many different excesses the sets of `items` have. It is `None` if they would overflow.
    fn lanes_for(self, items: &[Item]) -> Option<i64> {
        let (mut total, mut divisor) = (0_i64, Amount::ZERO);
        for item in items {
            let distance = i64::try_from(self.excess(item.p, item.w).abs()).ok()?;
            total = total.checked_add(distance)?;
            divisor = divisor.gcd(Amount(distance));
        }
        Some(total / divisor.0.max(1))
    }

    /// How far the weight w is above what the rate gives for the time p. It is scaled to be whole.
    pub(super) fn excess(self, p: i64, w: i64) -> i128 {
        product(w / self.weight_step, self.time) - product(p / self.time_step, self.weight)
    }

    /// The distance between the loads that sets with one excess can have.
    pub(super) fn spacing(self) -> i64 {
        self.time * self.time_step
    }

    /// The first and the last load in `from..=to` that a set with this `excess` can have. All four are in steps.
    pub(super) fn possible_loads(self, excess: i64, from: i64, to: i64) -> (i64, i64) {
        // The excess plus the load times `weight` is a multiple of `time`.
        let remainder = product(-excess, self.inverse).rem_euclid(self.time.into()) as i64;
        (from + (remainder - from).rem_euclid(self.time), to - (to - remainder).rem_euclid(self.time))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::cases(500))]
        #[test]
        fn a_load_is_possible_if_some_weight_gives_the_excess(p in 1..40_i64, w in 1..90_i64, excess in -60..60_i64, from in 0..50_i64) {
            for rate in Rate::near(5 * p, 3 * w, 5, 3) {
                let is_possible = |&load: &i64| (-60..10_000).any(|weight| rate.excess(5 * load, 3 * weight) == i128::from(excess));
                let possible = Vec::from_iter((from..=from + 45).filter(is_possible));
                prop_assert_eq!(rate.possible_loads(excess, from, from + 45), (possible[0], possible[possible.len() - 1]));
            }
        }
    }
}
