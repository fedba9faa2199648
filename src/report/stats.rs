//! The statistics behind tables and plots.

use rand::RngExt;

use crate::keys::Stream;
use crate::model::Cost;

/// The shift of geometric mean times, which keeps noise in very short runs from deciding the mean.
pub(super) const TIME_SHIFT_SECONDS: f64 = 1e-3;
const RESAMPLES: usize = 1000;
/// With more clusters than this, the normal approximation is as good as resampling and far quicker.
pub(super) const MAX_RESAMPLED_CLUSTERS: usize = 5000;
/// A 95% interval leaves out 2.5% of the resamples at each end.
const RESAMPLES_IN_A_TAIL: usize = RESAMPLES / 40;
/// A normal variable is within this many standard deviations of its mean 95% of the time.
const NORMAL_QUANTILE: f64 = 1.96;

pub(super) fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0_u32), |(sum, count), value| (sum + value, count + 1));
    (count > 0).then(|| sum / f64::from(count))
}

pub(super) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    let upper_middle = *values.get(values.len() / 2)?;
    let lower_middle = values[(values.len() - 1) / 2];
    Some(upper_middle.midpoint(lower_middle))
}

/// The sample standard deviation, which needs at least two values.
pub(super) fn standard_deviation(values: &[f64]) -> Option<f64> {
    if values.len() < 2 {
        return None;
    }
    // Values are measured from the first one, so that equal values give exactly 0.
    let offsets = || values.iter().map(|value| value - values[0]);
    let centre = mean(offsets()).filter(|centre| centre.is_finite())?;
    let squares: f64 = offsets().map(|offset| (offset - centre).powi(2)).sum();
    Some((squares / (values.len() - 1) as f64).sqrt())
}

/// The mean, to the last decimal of a cost. Each cost is divided first, since the sum of the costs could overflow.
pub(super) fn mean_cost(costs: impl IntoIterator<Item = Cost>) -> Option<Cost> {
    let costs = Vec::from_iter(costs);
    if costs.is_empty() {
        return None;
    }
    let count = costs.len() as i128;
    let quotients: i128 = costs.iter().map(|cost| cost.0 / count).sum();
    let remainders: i128 = costs.iter().map(|cost| cost.0 % count).sum();
    Some(Cost(quotients + remainders / count))
}

pub(super) fn shifted_geometric_mean(seconds: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mean_logarithm = mean(seconds.into_iter().map(|time| (time / TIME_SHIFT_SECONDS).ln_1p()))?;
    Some(mean_logarithm.exp_m1() * TIME_SHIFT_SECONDS)
}

/// Values that are not independent of each other, such as those of one job set.
#[derive(Clone, Copy)]
pub(super) struct Cluster {
    sum: f64,
    count: f64,
}

impl Cluster {
    fn merged(clusters: impl Iterator<Item = Self>) -> Self {
        let mut total = Self { sum: 0.0, count: 0.0 };
        for cluster in clusters {
            total.sum += cluster.sum;
            total.count += cluster.count;
        }
        total
    }

    pub(super) fn mean(self) -> f64 {
        self.sum / self.count
    }
}

/// One cluster for each key, in the order of the keys.
pub(super) fn clusters<K: Ord>(values: impl IntoIterator<Item = (K, f64)>) -> Vec<Cluster> {
    let mut values: Vec<(K, f64)> = values.into_iter().collect();
    values.sort_by(|a, b| a.0.cmp(&b.0));
    values
        .chunk_by(|a, b| a.0 == b.0)
        .map(|members| Cluster { sum: members.iter().map(|(_, value)| value).sum(), count: members.len() as f64 })
        .collect()
}

/// The 95% percentile bootstrap interval of a mean of non-negative values, resampling whole clusters.
pub(super) fn bootstrap_interval(clusters: &[Cluster]) -> Option<(f64, f64)> {
    let total = Cluster::merged(clusters.iter().copied());
    if clusters.len() < 2 || total.sum.is_infinite() {
        return None;
    }
    if clusters.len() > MAX_RESAMPLED_CLUSTERS || total.sum == 0.0 {
        return Some(normal_interval(clusters, total));
    }

    let mut rng = Stream::Bootstrap.open();
    let mut means = Vec::with_capacity(RESAMPLES);
    for _ in 0..RESAMPLES {
        let resample = clusters.iter().map(|_| clusters[rng.random_range(0..clusters.len() as u32) as usize]);
        means.push(Cluster::merged(resample).mean());
    }
    means.sort_by(f64::total_cmp);
    Some((means[RESAMPLES_IN_A_TAIL], means[RESAMPLES - 1 - RESAMPLES_IN_A_TAIL]))
}

/// The normal approximation of the bootstrap interval. `total` is all the clusters merged.
fn normal_interval(clusters: &[Cluster], total: Cluster) -> (f64, f64) {
    let mean = total.mean();
    let squares: f64 = clusters.iter().map(|cluster| (cluster.sum - mean * cluster.count).powi(2)).sum();
    let standard_error = squares.sqrt() / total.count;
    let half_width = NORMAL_QUANTILE * standard_error;
    ((mean - half_width).max(0.0), mean + half_width)
}

/// The least-squares slope of ln y against ln x.
pub(super) fn log_slope(points: &[(f64, f64)]) -> Option<f64> {
    let logs: Vec<(f64, f64)> =
        points.iter().filter(|(x, y)| *x > 0.0 && *y > 0.0).map(|(x, y)| (x.ln(), y.ln())).collect();
    let mean_x = mean(logs.iter().map(|&(x, _)| x))?;
    let mean_y = mean(logs.iter().map(|&(_, y)| y))?;
    let squares: f64 = logs.iter().map(|(x, _)| (x - mean_x).powi(2)).sum();
    let products: f64 = logs.iter().map(|(x, y)| (x - mean_x) * (y - mean_y)).sum();
    (squares > 0.0).then(|| products / squares)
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
