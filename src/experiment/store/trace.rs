//! How a run's answer changed with time.

use serde::{Deserialize, Serialize};

use crate::model::Cost;

/// A longer trace is thinned.
const MAX_POINTS: usize = 1000;

/// From this many seconds on: the cost of the answer and, from a built-in algorithm, the lower bound.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct TracePoint(pub(crate) f64, pub(crate) Cost, pub(crate) Option<Cost>);

/// Cuts a long trace into equal steps of logarithmic time, and keeps its first point and the last of each step.
pub(crate) fn thinned(trace: Vec<TracePoint>) -> Vec<TracePoint> {
    let [first, .., last] = trace[..] else { return trace };
    if trace.len() <= MAX_POINTS {
        return trace;
    }
    let step =
        |point: &TracePoint| ((point.0 / first.0).ln() / (last.0 / first.0).ln() * (MAX_POINTS - 2) as f64) as usize;
    let ends = trace[1..].chunk_by(|a, b| step(a) == step(b)).filter_map(|points| points.last().copied());
    [first].into_iter().chain(ends).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thinned_trace_keeps_its_ends_and_lags_by_little() {
        let point = |index: u32| TracePoint(f64::from(index) * 1e-5, Cost((1_000_000 - index).into()), None);
        let trace = thinned((1..=500_000).map(point).collect());
        assert!(trace.len() <= MAX_POINTS && trace[0] == point(1) && trace[trace.len() - 1] == point(500_000));
        assert!(trace.array_windows().all(|[a, b]| b.0 < 1.02 * a.0 + 2e-5));
    }
}
