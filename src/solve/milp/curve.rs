//! f as a few straight pieces.

use std::collections::BTreeSet;

use crate::model::Amount;
use crate::solve::merge::merge;
use crate::solve::meter::{Meter, Stop};
use crate::solve::problem::{Problem, spaced_loads};
use crate::solve::wspt_order::{WsptOrder, product};

const MAX_LOADS: usize = 1 << 20;
const SAMPLES: i64 = 64;
/// A generous estimate of what a solver needs for each job.
const BYTES_PER_JOB: usize = 4096;

/// Corners (load, time) of a polyline. The time is when work resumes, or how long the maintenance lasts.
pub(super) struct Curve {
    pub(super) corners: Vec<(i64, i64)>,
    /// Whether it meets f, to the last decimal's rounding, at every load that can occur.
    pub(super) is_exact: bool,
    /// Every completion time is a multiple of this.
    pub(super) time_step: i64,
}

impl Curve {
    pub(super) fn of(problem: &Problem) -> Result<Self, Stop> {
        problem.meter.allow(problem.jobs.len() * BYTES_PER_JOB)?;
        let is_constant = problem.resume(0) == problem.resume(problem.capacity);
        let loads = if is_constant {
            Some(vec![0, problem.capacity])
        } else {
            reachable_loads(&problem.jobs, problem.capacity, &problem.meter)?
        };
        Self::through(loads, problem.capacity, Amount(problem.step), &problem.meter, |load| problem.resume(load))
    }

    /// The curve of `value` at `loads`. Without those, it samples the multiples of `step` up to `room`.
    pub(super) fn through(
        loads: Option<Vec<i64>>,
        room: i64,
        step: Amount,
        meter: &Meter,
        value: impl Fn(i64) -> i64,
    ) -> Result<Self, Stop> {
        let is_exact = loads.is_some();
        let mut loads = loads.unwrap_or_else(|| spaced_loads(room, step.0, SAMPLES).collect());
        loads.dedup();
        let mut points = Vec::with_capacity(loads.len());
        for load in loads {
            meter.allow_step(points.len(), 0)?;
            points.push((load, value(load)));
        }
        let time_step = points.iter().fold(step, |step, point| step.gcd(Amount(point.1))).0;
        Ok(Self { corners: corners(&points), is_exact, time_step })
    }

    /// The highest polyline below the curve that is convex between the corners `pinned`, at which it meets the curve.
    pub(super) fn hull_through(&self, pinned: &BTreeSet<usize>) -> Vec<(i64, i64)> {
        let mut hull: Vec<(i64, i64)> = Vec::new();
        // The corners before this place in `hull` are final.
        let mut kept = 0;
        for (index, &c) in self.corners.iter().enumerate() {
            while let [.., a, b] = hull[kept..]
                && product(b.1 - a.1, c.0 - b.0) >= product(c.1 - b.1, b.0 - a.0)
            {
                hull.pop();
            }
            if pinned.contains(&index) {
                kept = hull.len();
            }
            hull.push(c);
        }
        hull
    }

    /// The corners at the ends of the piece on which `load` lies.
    pub(super) fn corners_around(&self, load: i64) -> [usize; 2] {
        let next = self.corners.partition_point(|corner| corner.0 <= load);
        [next - 1, next]
    }
}

/// All subset sums within the capacity, unless they are too many.
pub(super) fn reachable_loads(jobs: &WsptOrder, capacity: i64, meter: &Meter) -> Result<Option<Vec<i64>>, Stop> {
    let mut loads = vec![0];
    for j in 0..jobs.len() {
        meter.allow(0)?;
        let mut next = Vec::with_capacity(2 * loads.len());
        let with_job = loads.iter().map(|load| load + jobs.p(j)).take_while(|&load| load <= capacity);
        merge(loads.iter().copied(), with_job, |&load| load, |load, _| next.push(load));
        next.dedup();
        if next.len() > MAX_LOADS {
            return Ok(None);
        }
        loads = next;
    }
    Ok(Some(loads))
}

/// Drops each point that lies within a millionth of a straight piece. Rounding f causes errors of that size.
fn corners(points: &[(i64, i64)]) -> Vec<(i64, i64)> {
    let mut corners = vec![points[0]];
    // A piece from the last corner passes close to all points since then if its slope is between these two.
    let (mut flattest, mut steepest) = (f64::NEG_INFINITY, f64::INFINITY);
    for &[previous, point] in points.array_windows() {
        let slope = |from: (i64, i64), lift: i64| (point.1 + lift - from.1) as f64 / (point.0 - from.0) as f64;
        if !(flattest..=steepest).contains(&slope(corners[corners.len() - 1], 0)) {
            corners.push(previous);
            (flattest, steepest) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        let from = corners[corners.len() - 1];
        (flattest, steepest) = (flattest.max(slope(from, -1)), steepest.min(slope(from, 1)));
    }
    corners.extend(points[1..].last());
    corners
}
