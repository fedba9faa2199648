//! The statistics behind tables and plots.

use rand::RngExt;

use crate::keys::Stream;
use crate::model::Cost;

/// The shift of geometric mean times, which keeps noise in very short runs from deciding the mean.
pub(super) const TIME_SHIFT_SECONDS: f64 = 1e-3;
const RESAMPLES: usize = 1000;
/// With more clusters than this, the normal approximation is as good as resampling and far quicker.
pub(super) const MAX_RESAMPLED_CLUSTERS: usize = 5000;

pub(super) fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0_u32), |(sum, count), value| (sum + value, count + 1));
    (count > 0).then(|| sum / f64::from(count))
}

pub(super) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    Some(values.get(values.len() / 2)?.midpoint(values[(values.len() - 1) / 2]))
}

/// Of a sample, so of at least two values.
pub(super) fn standard_deviation(values: &[f64]) -> Option<f64> {
    // From the first value, so that equal values give exactly 0.
    let offsets = || values.iter().map(|value| value - values[0]);
    let centre = mean(offsets()).filter(|centre| values.len() > 1 && centre.is_finite())?;
    Some((offsets().map(|offset| (offset - centre).powi(2)).sum::<f64>() / (values.len() - 1) as f64).sqrt())
}

/// To the last of a cost's decimals, and without a sum that could overflow.
pub(super) fn mean_cost(costs: impl IntoIterator<Item = Cost>) -> Option<Cost> {
    let costs = Vec::from_iter(costs);
    let count = Some(costs.len() as i128).filter(|&count| count > 0)?;
    let (whole, rest) =
        costs.iter().fold((0, 0), |(whole, rest), cost| (whole + cost.0 / count, rest + cost.0 % count));
    Some(Cost(whole + rest / count))
}

pub(super) fn shifted_geometric_mean(seconds: impl IntoIterator<Item = f64>) -> Option<f64> {
    mean(seconds.into_iter().map(|time| (time / TIME_SHIFT_SECONDS).ln_1p()))
        .map(|log| log.exp_m1() * TIME_SHIFT_SECONDS)
}

/// The (sum, count) of the values under each key.
pub(super) fn clusters<K: Ord>(values: impl IntoIterator<Item = (K, f64)>) -> Vec<(f64, f64)> {
    let mut values: Vec<(K, f64)> = values.into_iter().collect();
    values.sort_by(|a, b| a.0.cmp(&b.0));
    values
        .chunk_by(|a, b| a.0 == b.0)
        .map(|cluster| (cluster.iter().map(|value| value.1).sum(), cluster.len() as f64))
        .collect()
}

/// The 95% percentile bootstrap interval of a mean of non-negative values, resampling whole clusters.
pub(super) fn bootstrap_interval(clusters: &[(f64, f64)]) -> Option<(f64, f64)> {
    let total = |clusters: &mut dyn Iterator<Item = (f64, f64)>| {
        clusters.fold((0.0, 0.0), |total, (sum, count)| (total.0 + sum, total.1 + count))
    };
    let (sum, count) = total(&mut clusters.iter().copied());
    if clusters.len() < 2 || f64::is_infinite(sum) {
        return None;
    } else if clusters.len() > MAX_RESAMPLED_CLUSTERS || sum == 0.0 {
        let mean = sum / count;
        let error = clusters.iter().map(|(sum, count)| (sum - mean * count).powi(2)).sum::<f64>().sqrt() / count;
        return Some(((mean - 1.96 * error).max(0.0), mean + 1.96 * error));
    }
    let mut rng = Stream::Bootstrap.open();
    let resample =
        |_| total(&mut clusters.iter().map(|_| clusters[rng.random_range(0..clusters.len() as u32) as usize]));
    let mut means: Vec<f64> = (0..RESAMPLES).map(resample).map(|(sum, count)| sum / count).collect();
    means.sort_by(f64::total_cmp);
    Some((means[RESAMPLES / 40], means[RESAMPLES - 1 - RESAMPLES / 40]))
}

/// The least-squares slope of ln y against ln x.
pub(super) fn log_slope(points: &[(f64, f64)]) -> Option<f64> {
    let logs: Vec<(f64, f64)> =
        points.iter().filter(|(x, y)| *x > 0.0 && *y > 0.0).map(|(x, y)| (x.ln(), y.ln())).collect();
    let (x0, y0) = (mean(logs.iter().map(|point| point.0))?, mean(logs.iter().map(|point| point.1))?);
    let spread: f64 = logs.iter().map(|(x, _)| (x - x0).powi(2)).sum();
    (spread > 0.0).then(|| logs.iter().map(|(x, y)| (x - x0) * (y - y0)).sum::<f64>() / spread)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_near(value: f64, expected: f64, tolerance: f64) {
        assert!((value - expected).abs() <= tolerance, "{value} is not {expected}");
    }

    #[test]
    fn the_statistics_match_values_worked_out_separately() {
        assert_eq!(median([9.0, 1.0, 2.0, 4.0]), Some(3.0));
        assert_near(shifted_geometric_mean([0.001, 0.007]).unwrap(), 0.003, 1e-12);
        assert_eq!([&[1.0, 3.0, 5.0][..], &[0.1; 3], &[7.0]].map(standard_deviation), [Some(2.0), Some(0.0), None]);
        assert_eq!(mean_cost([Cost(i128::MAX), Cost(i128::MAX - 2)]), Some(Cost(i128::MAX - 1)));
        assert_near(log_slope(&[(1.0, 3.0), (10.0, 300.0), (100.0, 30_000.0)]).unwrap(), 2.0, 1e-12);
    }

    #[test]
    fn the_interval_is_that_of_a_proportion_and_copies_within_a_cluster_do_not_narrow_it() {
        for (count, copies) in [(400, 1), (400, 10), (10_000, 1)] {
            let values = (0..count * copies).map(|index| (index % count, f64::from(index % 2)));
            let (low, high) = bootstrap_interval(&clusters(values)).unwrap();
            let half_width = 1.96 * 0.5 / f64::from(count).sqrt();
            assert_near(low, 0.5 - half_width, 0.15 * half_width);
            assert_near(high, 0.5 + half_width, 0.15 * half_width);
        }
    }
}
