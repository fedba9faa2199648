//! Numbers as users give them, which may have more decimals than an [`Amount`].

use crate::model::{Amount, Interpolation, NumberError};

/// The units of 10⁻¹⁸ in the sixth decimal.
const ATTOS_PER_MICRO: i64 = 1_000_000_000_000;
/// Binary fractions leave noise, as in 0.30000000000000004. A difference up to 10⁻⁸ may be such noise.
const LARGEST_NOISE: i64 = ATTOS_PER_MICRO / 100;
/// A number that ends at the ninth decimal has been typed, and has no noise.
const NINTH_DECIMAL: i64 = ATTOS_PER_MICRO / 1000;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Unrounded {
    down: Amount,
    /// What comes after the sixth decimal, in units of 10⁻¹⁸.
    rest: i64,
}

impl From<Amount> for Unrounded {
    fn from(exact: Amount) -> Self {
        Self { down: exact, rest: 0 }
    }
}

impl Unrounded {
    pub fn parse(text: &str) -> Result<Self, NumberError> {
        match Amount::parse_rounded(text)? {
            (exact, false) => Ok(exact.into()),
            (_, true) => Self::from_attos(Amount::parse_attos(text)?),
        }
    }

    /// A double stands for the decimal that it prints as.
    pub fn from_f64(value: f64) -> Result<Self, NumberError> {
        /// Below this, a double holds the sixth decimal and several more.
        const LARGEST_QUICK: f64 = 1e6;
        let nearest = Amount::from_f64(value)?;
        let micros = value * 1e6;
        // Printing is slow, and is needed only where the double's own error could decide the sixth decimal.
        let is_far_from_a_doubt = (0.02..0.48).contains(&(micros - micros.round()).abs());
        if (0.0..LARGEST_QUICK).contains(&value) {
            if nearest.to_f64() == value {
                return Ok(nearest.into());
            } else if is_far_from_a_doubt {
                return Ok(Self {
                    down: Amount(micros as i64),
                    rest: (micros.fract() * ATTOS_PER_MICRO as f64) as i64,
                });
            }
        }
        Self::parse(&value.to_string())
    }

    pub(super) fn from_attos(attos: i128) -> Result<Self, NumberError> {
        let per_micro = i128::from(ATTOS_PER_MICRO);
        if attos > i128::from(Amount::MAX.0) * per_micro {
            return Err(NumberError::TooLarge);
        }
        let number = Self { down: Amount((attos / per_micro) as i64), rest: (attos % per_micro) as i64 };
        let distance = number.rest.min(ATTOS_PER_MICRO - number.rest);
        let is_noise = distance <= LARGEST_NOISE && number.rest % NINTH_DECIMAL != 0;
        Ok(if is_noise { number.nearest().into() } else { number })
    }

    pub(super) fn attos(self) -> i128 {
        i128::from(self.down.0) * i128::from(ATTOS_PER_MICRO) + i128::from(self.rest)
    }

    pub fn exact(self) -> Result<Amount, NumberError> {
        if self.rest == 0 { Ok(self.down) } else { Err(NumberError::TooPrecise) }
    }

    /// The load in a row of a table. Rounding must not move a step.
    pub fn as_load(self, between: Interpolation) -> Result<Amount, NumberError> {
        if between == Interpolation::Step { self.exact() } else { Ok(self.nearest()) }
    }

    pub fn nearest(self) -> Amount {
        Amount(self.down.0 + i64::from(2 * self.rest >= ATTOS_PER_MICRO))
    }

    /// The number rounded down, and the share of a millionth that is lost.
    pub(super) fn down(self) -> (Amount, f64) {
        (self.down, self.rest as f64 / ATTOS_PER_MICRO as f64)
    }

    /// The number rounded up, and the share of a millionth that is added.
    pub(super) fn up(self) -> (Amount, f64) {
        let (down, lost) = self.down();
        if self.rest == 0 { (down, 0.0) } else { (Amount(down.0 + 1), 1.0 - lost) }
    }
}
