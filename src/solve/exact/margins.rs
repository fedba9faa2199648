//! The margins for rounding, on which a proof rests. Do not tune them.
//!
//! Bounds are computed in floating point, and each is moved to the safe side by more than its rounding error. With a
//! smaller margin, a bound could rule out the optimum, and `exact` would then prove a wrong cost.

use crate::model::MAX_JOBS;

/// Exceeds the error of a few dozen operations, relative to the size of their operands.
pub(super) const ROUNDING: f64 = 1e-14;
/// Exceeds the relative error of a sum of non-negative terms, with two terms for each job.
pub(super) const SUMMING: f64 = 2e-8;
/// The same for a total charge, which adds a state's own sum to that of a sweep.
pub(super) const CHARGE_SUMMING: f64 = 2.0 * SUMMING;
/// Exceeds the relative error that one corner adds to a convex hull.
pub(super) const CORNER_ROUNDING: f64 = 2e-15;
/// Cutting, moving and merging two curves adds no more error than so many corners do.
pub(super) const CORNERS_PER_STAGE: usize = 8;
/// The gap that the user allows is narrowed by this share, so that rounding never lets a wider one pass.
pub(in crate::solve) const GAP_ROUNDING: f64 = 1e-12;

// Each addition is off by at most half of `EPSILON`.
const _: () = assert!(SUMMING > (2 * MAX_JOBS) as f64 * (f64::EPSILON / 2.0), "more jobs need a wider margin");
