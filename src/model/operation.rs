//! The operations of a formula, and their values in double precision.

#[derive(Clone, Copy, Debug)]
pub(super) enum Unary {
    Negate,
    Sqrt,
    Exp,
    Ln,
    Floor,
    Ceil,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    Number(f64),
    Variable(usize),
    Unary(Unary),
    Binary(Binary),
}

/// What a formula can be evaluated on.
pub(super) trait Value: Copy {
    fn number(number: f64) -> Self;
    fn unary(self, operation: Unary) -> Self;
    fn binary(self, operation: Binary, right: Self) -> Self;
}

// `libm` gives the same bits on every platform, which the system's maths library does not.
impl Value for f64 {
    fn number(number: f64) -> Self {
        number
    }

    fn unary(self, operation: Unary) -> Self {
        match operation {
            Unary::Negate => -self,
            Unary::Sqrt => self.sqrt(),
            Unary::Exp => libm::exp(self),
            Unary::Ln => libm::log(self),
            Unary::Floor => without_noise(self).floor(),
            Unary::Ceil => without_noise(self).ceil(),
        }
    }

    fn binary(self, operation: Binary, right: Self) -> Self {
        // `min`, `max` and `pow` would hide an undefined argument.
        if self.is_nan() || right.is_nan() {
            return f64::NAN;
        }
        match operation {
            Binary::Add => self + right,
            Binary::Subtract => self - right,
            Binary::Multiply => self * right,
            Binary::Divide => self / right,
            Binary::Power if right == 2.0 => self * self,
            Binary::Power => libm::pow(self, right),
            Binary::Min => self.min(right),
            Binary::Max => self.max(right),
        }
    }
}

/// Rounds a value that is whole but for rounding errors. In binary, 0.07 × 100 is just above 7, and `ceil` would give 8.
fn without_noise(value: f64) -> f64 {
    let noise = 4.0 * f64::EPSILON * value.abs();
    if (value - value.round()).abs() <= noise { value.round() } else { value }
}
