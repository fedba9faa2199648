//! Step 1 of H1 and H2: cutting the loads above s₀ into intervals on which the duration is nearly constant.

use super::meter::Stop;
use super::options::Grid;
use super::problem::Problem;

/// No time is larger than this, and the sum of two such times still fits in 64 bits.
const MAX_GROWTH: f64 = 2e18;

/// The loads in (sᵢ₋₁, sᵢ].
pub(super) struct Interval {
    /// sᵢ.
    pub(super) end: i64,
    /// The fluid bound on their delay.
    pub(super) bound: i128,
}

/// The non-empty intervals. On each, the measure (R − S, or R for the coarse grid) grows by at most 1 + δ.
pub(super) fn intervals(problem: &Problem, s0: i64, delta: f64, grid: Grid) -> Result<Vec<Interval>, Stop> {
    let mut intervals = Vec::new();
    if s0 >= problem.capacity {
        return Ok(intervals);
    }
    let origin = if grid == Grid::Paper { problem.start() } else { 0 };
    let mut base = problem.resume(s0) - origin;
    let mut end = s0;
    while end < problem.capacity {
        problem.meter.allow(2 * size_of_val(&intervals[..]))?;
        let first = end + problem.step;
        let earliest_resume = problem.resume(first);
        let measure = earliest_resume - origin;
        // Thresholds cannot grow from 0: that plateau is an interval of its own, and they start after it.
        if base == 0 {
            base = measure;
        }
        end = problem.last_load_resuming_by(first, origin + next_threshold(base, measure, delta));
        intervals.push(Interval { end, bound: problem.fluid_bound(first, end, earliest_resume) });
        problem.meter.counters.intervals.add(1);
    }
    Ok(intervals)
}

/// The least base·(1 + δ)ⁱ with i ≥ 1 that reaches `measure`, which jumps over all empty intervals at once.
fn next_threshold(base: i64, measure: i64, delta: f64) -> i64 {
    if measure == 0 {
        return 0;
    }
    let growth = libm::log1p(delta);
    let i = (libm::log(measure as f64 / base as f64) / growth).ceil().max(1.0);
    // The clamp keeps the guarantee whatever the rounding of the logarithms.
    let highest = (measure + (measure as f64 * delta).min(MAX_GROWTH) as i64).max(measure);
    ((base as f64 * libm::exp(i * growth)) as i64).clamp(measure, highest)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{cases, instances};
    use crate::{DurationFn, Instance, Job, Options};

    fn ends(formula: &str, delta: f64) -> Vec<i64> {
        let jobs = vec![Job::new(1, 1), Job::new(100, 1)];
        let instance = Instance::new(jobs, 20, DurationFn::formula(formula).unwrap()).unwrap();
        let problem = Problem::new(&instance, &Options::default());
        intervals(&problem, problem.step, delta, Grid::Paper).unwrap().iter().map(|i| i.end / problem.step).collect()
    }

    #[test]
    fn the_ends_are_the_papers() {
        assert_eq!(ends("l", 1.1), [2, 4, 9, 19, 20]);
        assert_eq!(ends("max(0, l - 10)", 1.1), [10, 12, 14, 19, 20]);
        assert_eq!(ends("1 + 1e9*floor(l/15)", 1e-6), [14, 20]);
    }

    proptest! {
        #![proptest_config(cases(500))]
        #[test]
        fn resuming_grows_by_at_most_delta_on_an_interval(instance in instances(6), delta in 0.01..1.0, coarse: bool) {
            let problem = Problem::new(&instance, &Options::default());
            let (grid, origin) = if coarse { (Grid::Coarse, 0) } else { (Grid::Paper, problem.start()) };
            let mut from = 0;
            for interval in intervals(&problem, 0, delta, grid).unwrap() {
                let (low, high) = (problem.resume(from + problem.step) - origin, problem.resume(interval.end) - origin);
                prop_assert!(high as f64 <= low as f64 * (1.0 + delta) * (1.0 + 1e-12));
                from = interval.end;
            }
            prop_assert_eq!(from, problem.capacity);
        }
    }
}
