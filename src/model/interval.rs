//! Interval arithmetic. Rounding only makes an interval wider, and never changes the sign of an end.

use std::ops::{Add, Mul, Sub};

/// The share by which an end is moved outwards: far more than one operation, or one call of `libm`, can be off.
const SLACK: f64 = 1e-12;

/// The numbers from `low` to `high`. An end may be infinite.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Interval {
    pub(super) const EVERYTHING: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// The least interval that holds `values`, or everything if one of them is undefined.
    pub(super) fn of<const N: usize>(values: [f64; N]) -> Self {
        if values.iter().any(|value| value.is_nan()) {
            return Self::EVERYTHING;
        }
        Self { low: values.into_iter().fold(values[0], f64::min), high: values.into_iter().fold(values[0], f64::max) }
    }

    /// The values of `f` at both ends, which are its extremes if it is monotone.
    pub(super) fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self::of([f(self.low), f(self.high)])
    }

    /// The values of `f` at the four corners, which are its extremes if it is monotone in each argument.
    pub(super) fn corners(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self {
        self.map(|a| f(a, other.low)).hull(self.map(|a| f(a, other.high)))
    }

    pub(super) fn hull(self, other: Self) -> Self {
        Self::of([self.low, self.high, other.low, other.high])
    }

    pub(super) fn within(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub(super) fn widened(self) -> Self {
        // Below the normal range there is no relative precision.
        let raised = |end: f64| {
            if end > 0.0 {
                end.max(f64::MIN_POSITIVE) * (1.0 + SLACK)
            } else if end > -f64::MIN_POSITIVE {
                0.0
            } else {
                end * (1.0 - SLACK)
            }
        };
        Self { low: -raised(-self.low), high: raised(self.high) }
    }

    pub(super) fn reciprocal(self) -> Self {
        if self.low >= 0.0 {
            // The lower end may be −0, whose reciprocal would have the wrong sign.
            self.map(|value| 1.0 / value.abs()).widened()
        } else if self.high < 0.0 {
            self.map(f64::recip).widened()
        } else {
            Self::EVERYTHING
        }
    }

    pub(super) fn has_zero(self) -> bool {
        self.low <= 0.0 && self.high >= 0.0
    }

    pub(super) fn width(self) -> f64 {
        (self.high - self.low) * (1.0 + SLACK)
    }

    pub(super) fn magnitude(self) -> f64 {
        self.high.max(-self.low)
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::of([self.low + other.low, self.high + other.high]).widened()
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::of([self.low - other.high, self.high - other.low]).widened()
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let product = |a: f64, b: f64| {
            // An infinite end stands for large finite numbers, so its product with 0 is 0.
            if a == 0.0 || b == 0.0 {
                return 0.0;
            }
            // A tiny product must not become 0, or its sign would be lost.
            let product = a * b;
            product.abs().max(f64::MIN_POSITIVE / 2.0).copysign(product)
        };
        self.corners(other, product).widened()
    }
}
