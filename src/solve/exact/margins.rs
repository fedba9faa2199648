//! The margins for rounding, on which a proof rests. Do not tune them.
//!
//! Bounds are computed in floating point, and each is moved to the safe side by more than its rounding error. With a
//! smaller margin, a bound could rule out the optimum, and `exact` would then prove a wrong cost.

/// Exceeds the error of a few dozen operations, relative to the size of their operands.
pub(super) const ROUNDING: f64 = 1e-14;
/// Exceeds the relative error that one corner adds to a convex hull.
pub(super) const CORNER_ROUNDING: f64 = 2e-15;
/// Cutting, moving and merging two curves adds no more error than so many corners do.
pub(super) const CORNERS_PER_STAGE: usize = 8;
/// The gap that the user allows is narrowed by this share, so that rounding never lets a wider one pass.
pub(in crate::solve) const GAP_ROUNDING: f64 = 1e-12;

/// Exceeds the relative error of a sum of non-negative terms, with up to four terms for each of so many `jobs`.
///
/// It must be no wider than needed. Where many schedules tie, only a bound within one unit of cost ends the search.
pub(super) fn summing(jobs: usize) -> f64 {
    // Each addition is off by at most half of `EPSILON`.
    ROUNDING + 2.0 * jobs as f64 * f64::EPSILON
}
