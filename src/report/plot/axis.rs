//! Axes that can show any data: an exact zero beside values of 10⁻⁹, a single value, or none.

/// The share of a logarithmic axis that sets zero apart.
const ZERO_BAND: f64 = 0.13;

#[derive(Clone, PartialEq)]
pub(in crate::report) enum Scale {
    Linear,
    /// The values 0, 1 and so on stand for these.
    Named(Vec<String>),
    /// Zeros, if there are any, get a place of their own below a break.
    Log,
}

#[derive(Clone)]
pub(in crate::report) struct Axis {
    pub(super) label: String,
    scale: Scale,
    /// The ends; on a logarithmic scale, their exponents.
    ends: (f64, f64),
    has_zero: bool,
    has_positive: bool,
}

impl Axis {
    pub(in crate::report) fn fitting(label: &str, scale: Scale, values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
        let has_zero = scale == Scale::Log && values.iter().any(|&value| value <= 0.0);
        let placed = values
            .iter()
            .map(|&value| if scale == Scale::Log { value.log10() } else { value })
            .filter(|value| value.is_finite());
        let range = placed.fold(None, |range: Option<(f64, f64)>, value| {
            Some(range.map_or((value, value), |(low, high)| (low.min(value), high.max(value))))
        });
        let (low, high) = range.unwrap_or((0.0, 0.0));
        let padding = match scale {
            Scale::Log => (0.05 * (high - low)).max(0.45 - (high - low) / 2.0),
            Scale::Named(_) => 0.4,
            Scale::Linear if high > low => 0.05 * (high - low),
            Scale::Linear => (0.1 * high.abs()).max(1.0),
        };
        Self {
            label: label.to_owned(),
            scale,
            ends: (low - padding, high + padding),
            has_zero,
            has_positive: range.is_some(),
        }
    }

    /// The place of `value`, from 0 to 1.
    pub(super) fn place(&self, value: f64) -> f64 {
        let along = |value: f64| (value - self.ends.0) / (self.ends.1 - self.ends.0);
        match (&self.scale, self.break_place()) {
            (Scale::Linear | Scale::Named(_), _) => along(value),
            _ if value <= 0.0 => 0.4 * ZERO_BAND,
            (Scale::Log, from) => from.unwrap_or(0.0) + (1.0 - from.unwrap_or(0.0)) * along(value.log10()),
        }
    }

    /// Where the axis jumps from zero to its logarithmic part.
    pub(super) fn break_place(&self) -> Option<f64> {
        self.has_zero.then_some(ZERO_BAND)
    }

    /// About `most` round values at most, with their labels.
    pub(super) fn ticks(&self, most: f64) -> Vec<(f64, String)> {
        let (low, high) = self.ends;
        if let Scale::Named(names) = &self.scale {
            let places = (0_u32..).map(f64::from).zip(names.iter().cloned());
            return places.filter(|(place, _)| (low..=high).contains(place)).collect();
        } else if self.scale == Scale::Linear {
            let magnitude = 10_f64.powf(((high - low) / most).log10().floor());
            let step = [1.0, 2.0, 5.0]
                .into_iter()
                .map(|factor| factor * magnitude)
                .find(|step| (high - low) / step <= most)
                .unwrap_or(10.0 * magnitude);
            let decimals = (-step.log10().floor()).max(0.0) as usize;
            let ticks = ((low / step).ceil() as i64..=(high / step).floor() as i64).map(|index| index as f64 * step);
            return ticks.map(|value| (value, format!("{value:.decimals$}"))).collect();
        }
        let factors: &[i32] = if 3.0 * (high - low) <= most { &[1, 2, 5] } else { &[1] };
        let stride = ((high - low) / most).ceil().max(1.0) as i32;
        let is_plain = low > -3.5 && high < 4.5;
        let exponents =
            (low.floor() as i32..=high.ceil() as i32).filter(|exponent| exponent % stride == 0 && self.has_positive);
        let ticks = exponents.flat_map(|exponent| factors.iter().map(move |&factor| (factor, exponent))).map(
            |(factor, exponent)| {
                let value = f64::from(factor) * 10_f64.powi(exponent);
                (
                    value,
                    if is_plain {
                        format!("{value:.*}", (-exponent).max(0) as usize)
                    } else {
                        power_of_ten(factor, exponent)
                    },
                )
            },
        );
        let zero = self.has_zero.then(|| (0.0, "0".to_owned()));
        zero.into_iter().chain(ticks.filter(|(value, _)| (low..=high).contains(&value.log10()))).collect()
    }
}

fn power_of_ten(factor: i32, exponent: i32) -> String {
    let raise = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻');
    let power = format!("10{}", exponent.to_string().chars().map(raise).collect::<String>());
    match (factor, exponent) {
        (_, 0) => factor.to_string(),
        (1, _) => power,
        _ => format!("{factor}×{power}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_lies_inside_the_axis_beside_a_tick() {
        let cases: [&[f64]; 6] = [&[0.0], &[0.0, 1e-12, 0.5], &[0.3], &[40.0, 41.0], &[1e-6, 1e9], &[7.0, 7.0]];
        for (values, scale) in cases.into_iter().flat_map(|values| [(values, Scale::Log), (values, Scale::Linear)]) {
            let axis = Axis::fitting("", scale, values.iter().copied());
            assert!(values.iter().all(|&value| (0.02..0.98).contains(&axis.place(value))), "{values:?}");
            assert!((1..=9).contains(&axis.ticks(6.0).len()), "{values:?}");
        }
    }
}
