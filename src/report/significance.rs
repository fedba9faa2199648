//! Tests of whether algorithms differ.

use std::f64::consts::SQRT_2;

/// Up to this many differences other than 0, Wilcoxon's test counts all patterns of signs.
pub(super) const MAX_EXACT_DIFFERENCES: usize = 50;

/// A test of paired differences: the evidence that they are negative and that they are positive, and the two-sided p.
pub(super) type PairedTest = fn(&[f64]) -> ([f64; 2], f64);

/// The exact sign test, without the zeros. Its evidence is the number of differences of each sign.
pub(super) fn sign_test(differences: &[f64]) -> ([f64; 2], f64) {
    let [negative, positive] = count_signs(differences);
    let n = (negative + positive) as f64;
    let chance =
        |k: f64| (libm::lgamma(n + 1.0) - libm::lgamma(k + 1.0) - libm::lgamma(n - k + 1.0) - n * 2_f64.ln()).exp();
    let tail: f64 = (0..=negative.min(positive)).map(|k| chance(k as f64)).sum();
    ([negative as f64, positive as f64], (2.0 * tail).min(1.0))
}

/// The numbers of negative and of positive `differences`.
pub(super) fn count_signs(differences: &[f64]) -> [usize; 2] {
    [-1.0, 1.0].map(|sign| differences.iter().filter(|&difference| difference * sign > 0.0).count())
}

/// The rank of each value, from 1 for the least, with ties sharing their mean rank.
pub(super) fn ranks(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let rank = |value: &f64| {
        (sorted.partition_point(|other| other < value) + sorted.partition_point(|other| other <= value) + 1) as f64
            / 2.0
    };
    values.iter().map(rank).collect()
}

/// Wilcoxon's signed-rank test, without the zeros. Its evidence is the sum of the ranks of each sign.
pub(super) fn wilcoxon(differences: &[f64]) -> ([f64; 2], f64) {
    let signed: Vec<f64> = differences.iter().copied().filter(|&difference| difference != 0.0).collect();
    let ranks = ranks(&Vec::from_iter(signed.iter().map(|difference| difference.abs())));
    let sum_of = |sign: f64| {
        ranks.iter().zip(&signed).filter(|&(_, value)| value * sign > 0.0).fold(0.0, |sum, (rank, _)| sum + rank)
    };
    let (sums, squares) = ([-1.0, 1.0].map(sum_of), ranks.iter().map(|rank| rank * rank).sum::<f64>());
    if signed.len() > MAX_EXACT_DIFFERENCES {
        return (sums, libm::erfc((sums[0] - sums[1]).abs() / squares.sqrt() / SQRT_2));
    }
    // The chance of each doubled rank sum up to the smaller one, if signs are random.
    let mut chances = vec![0.0; (2.0 * sums[0].min(sums[1])) as usize + 1];
    chances[0] = 1.0;
    for step in ranks.iter().map(|rank| (2.0 * rank) as usize) {
        for sum in (0..chances.len()).rev() {
            chances[sum] = (chances[sum] + sum.checked_sub(step).map_or(0.0, |less| chances[less])) / 2.0;
        }
    }
    (sums, (2.0 * chances.iter().sum::<f64>()).min(1.0))
}

/// Holm's correction of a family of p-values, in their own order.
pub(super) fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter(0..p_values.len());
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut corrected, mut highest) = (p_values.to_vec(), 0.0_f64);
    for (place, index) in order.into_iter().enumerate() {
        highest = highest.max(p_values[index] * (p_values.len() - place) as f64).min(1.0);
        corrected[index] = highest;
    }
    corrected
}

/// The p-value of Friedman's test, from the algorithms' ranks in each block, unless all tie everywhere.
pub(super) fn friedman(blocks: &[Vec<f64>]) -> Option<f64> {
    let count = blocks.first()?.len();
    let middle = (count + 1) as f64 / 2.0;
    let between: f64 =
        (0..count).map(|column| blocks.iter().map(|ranks| ranks[column] - middle).sum::<f64>().powi(2)).sum();
    let within: f64 = blocks.iter().flatten().map(|rank| (rank - middle).powi(2)).sum();
    (within > 0.0).then(|| chi_squared_tail((count - 1) as f64 * between / within, count - 1))
}

fn chi_squared_tail(value: f64, degrees: usize) -> f64 {
    if value == 0.0 {
        return 1.0;
    }
    let (half, odd) = (value / 2.0, (degrees % 2) as f64);
    let term = |index: usize| {
        let power = index as f64 + odd / 2.0;
        (power * half.ln() - half - libm::lgamma(power + 1.0)).exp()
    };
    (odd * libm::erfc(half.sqrt()) + (0..degrees / 2).map(term).sum::<f64>()).min(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_near(value: f64, expected: f64) {
        assert!((value / expected - 1.0).abs() < 1e-10, "{value} is not {expected}");
    }

    #[test]
    fn the_p_values_are_those_of_scipy() {
        assert_near(sign_test(&[&[-1.0; 9][..], &[0.0, 5.0]].concat()).1, 22.0 / 1024.0);
        assert_eq!((sign_test(&[0.0]).1, wilcoxon(&[0.0; 20]).1), (1.0, 1.0));
        assert_eq!(wilcoxon(&[1.0, -1.0, 0.0, 3.0]).0, [1.5, 4.5]);
        assert_near(wilcoxon(&[1.5, -0.5, 2.0, 3.0, -4.0, 5.0, 6.0, 7.0]).1, 0.109375);
        assert_near(wilcoxon(&[1.0, 1.0, -1.0, 2.0, 0.0, 3.0, 3.0, -2.0, 4.0]).1, 0.140625);
        let many = (0..60).map(|i| f64::from(i * 37 % 101 - 40) + f64::from(i) / 1000.0);
        assert_near(wilcoxon(&Vec::from_iter(many)).1, 0.02121244381192546);
        let blocks = [
            [1.0, 2.0, 3.0, 4.0],
            [2.0, 2.0, 5.0, 1.0],
            [1.0, 3.0, 3.0, 3.0],
            [0.0, 4.0, 2.0, 9.0],
            [1.0, 5.0, 2.0, 7.0],
        ];
        assert_near(friedman(&blocks.map(|block| ranks(&block))).unwrap(), 0.0762711925156133);
        assert_near(friedman(&blocks.map(|block| ranks(&block[..3]))).unwrap(), 0.03374615180055019);
    }

    #[test]
    fn wilcoxons_p_is_the_share_of_the_patterns_of_signs_that_are_as_uneven() {
        assert_eq!(wilcoxon(&[&[-1.0, -2.0, -3.0, -4.0, -5.0][..], &[0.0; 9]].concat()).1, 0.0625);
        for (count, modulus) in [(20, 11), (16, 5), (17, 101), (60, 3)] {
            // The last list has few differences among many zeros.
            let draw = |i: i32| if i < 20 { f64::from(i * 7 % modulus - modulus / 3) } else { 0.0 };
            let differences = Vec::from_iter((0..count).map(draw));
            let ([negative, positive], p) = wilcoxon(&differences);
            let ranks = ranks(&Vec::from_iter(differences.iter().filter(|&&it| it != 0.0).map(|it| it.abs())));
            let sum_of = |signs: u32| (0..ranks.len()).filter(|i| signs >> i & 1 == 1).map(|i| ranks[i]).sum::<f64>();
            let patterns = 1_u32 << ranks.len();
            let as_uneven = (0..patterns).filter(|&signs| sum_of(signs) <= negative.min(positive)).count();
            assert_near(p, 2.0 * as_uneven as f64 / f64::from(patterns));
        }
    }

    #[test]
    fn holm_multiplies_by_the_tests_left_and_keeps_the_order() {
        assert_eq!(holm(&[0.5, 0.125, 0.15625, 0.0625]), [0.5, 0.375, 0.375, 0.25]);
    }
}
