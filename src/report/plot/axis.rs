//! Axes that can show any data: an exact zero beside values of 10⁻⁹, a single value, or none.

use super::text::shortened;

const MAX_TICKS: usize = 8;
/// The share of a logarithmic axis that sets zero apart.
const ZERO_BAND: f64 = 0.13;

/// A value and its label.
pub(super) type Tick = (f64, String);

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
    /// The values that the data has, if they are few and round, as sizes are.
    own_values: Vec<f64>,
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
            Scale::Log => (0.05 * (high - low)).max(0.1 - (high - low) / 2.0),
            Scale::Named(_) => 0.4,
            Scale::Linear if high > low => 0.05 * (high - low),
            Scale::Linear => (0.1 * high.abs()).max(1.0),
        };
        let mut own_values = Vec::from_iter(values.iter().copied().filter(|&value| scale == Scale::Log && value > 0.0));
        own_values.sort_by(f64::total_cmp);
        own_values.dedup();
        if own_values.len() > MAX_TICKS || own_values.iter().any(|value| format!("{value:.2e}").parse() != Ok(*value)) {
            own_values.clear();
        }
        Self {
            own_values,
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

    /// As many ticks as have room along `length`, where a label takes `room`. Data with few round values are their own.
    pub(super) fn ticks(&self, length: f64, room: impl Fn(&str) -> f64) -> Vec<Tick> {
        let is_apart =
            |a: &Tick, b: &Tick| (self.place(b.0) - self.place(a.0)) * length >= (room(&a.1) + room(&b.1)) / 2.0;
        let zero = Vec::from_iter(self.has_zero.then(|| (0.0, "0".to_owned())));
        let thinned = |ticks: Vec<Tick>| {
            ticks.into_iter().fold(zero.clone(), |mut kept, tick| {
                kept.extend(kept.last().is_none_or(|last| is_apart(last, &tick)).then_some(tick));
                kept
            })
        };
        if let Scale::Named(names) = &self.scale {
            let places = (0_u32..).map(f64::from).zip(names.iter().map(|name| shortened(name, 110.0)));
            return thinned(places.filter(|(place, _)| (self.ends.0..=self.ends.1).contains(place)).collect());
        }
        let own = Vec::from_iter(self.own_values.iter().map(|&value| (value, self.label_of(value))));
        let decades = if self.scale == Scale::Log { self.ends.1 - self.ends.0 } else { 0.0 };
        let even = (2..=MAX_TICKS).rev().filter(|_| decades < 1.0).map(|most| self.evenly(most as f64));
        let by_decades =
            [(&[1.0, 2.0, 5.0][..], 1), (&[1.0, 3.0], 1)].into_iter().chain((1..40).map(|stride| (&[1.0][..], stride)));
        let by_decades = by_decades.filter(|_| decades > 0.0).map(|(factors, stride)| self.in_decades(factors, stride));
        let mut choices = Some(own).filter(|own| !own.is_empty()).into_iter().chain(even).chain(by_decades);
        let fitting =
            choices.find(|ticks| ticks.len() <= MAX_TICKS && ticks.array_windows().all(|[a, b]| is_apart(a, b)));
        thinned(fitting.filter(|_| self.has_positive).unwrap_or_default())
    }

    /// At most about `most` multiples of a round step.
    fn evenly(&self, most: f64) -> Vec<Tick> {
        let (low, high) =
            if self.scale == Scale::Log { (10_f64.powf(self.ends.0), 10_f64.powf(self.ends.1)) } else { self.ends };
        let magnitude = 10_f64.powf(((high - low) / most).log10().floor());
        let step =
            [1.0, 2.0, 5.0].into_iter().map(|factor| factor * magnitude).find(|step| (high - low) / step <= most);
        let step = step.unwrap_or(10.0 * magnitude);
        let decimals = (-step.log10().floor()).max(0.0) as usize;
        let values = ((low / step).ceil() as i64..=(high / step).floor() as i64).map(|index| index as f64 * step);
        values
            .map(|value| {
                (value, if self.scale == Scale::Log { self.label_of(value) } else { format!("{value:.decimals$}") })
            })
            .collect()
    }

    fn in_decades(&self, factors: &[f64], stride: i32) -> Vec<Tick> {
        let (low, high) = self.ends;
        let exponents = (low.floor() as i32..=high.ceil() as i32).filter(|exponent| exponent % stride == 0);
        let values = exponents.flat_map(|exponent| factors.iter().map(move |factor| factor * 10_f64.powi(exponent)));
        values
            .filter(|value| (low..=high).contains(&value.log10()))
            .map(|value| (value, self.label_of(value)))
            .collect()
    }

    /// Plain, unless the axis reaches values with too many zeros.
    fn label_of(&self, value: f64) -> String {
        let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
        let is_plain = self.scale != Scale::Log || (self.ends.0 > -4.5 && self.ends.1 < 4.5);
        let text = format!("{rounded:e}");
        text.split_once('e')
            .filter(|_| !is_plain)
            .map_or(rounded.to_string(), |(factor, exponent)| power_of_ten(factor, exponent))
    }
}

fn power_of_ten(factor: &str, exponent: &str) -> String {
    let raise = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻');
    let power = format!("10{}", exponent.chars().map(raise).collect::<String>());
    match (factor, exponent) {
        (_, "0") => factor.to_string(),
        ("1", _) => power,
        _ => format!("{factor}×{power}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_lies_inside_the_axis_beside_a_tick() {
        let cases: [&[f64]; 7] =
            [&[0.0], &[0.011_37, 0.018_92], &[0.0, 1e-12, 0.5], &[0.3], &[40.0, 41.0], &[1e-6, 1e9], &[7.0, 7.0]];
        for (values, scale) in cases.into_iter().flat_map(|values| [(values, Scale::Log), (values, Scale::Linear)]) {
            let axis = Axis::fitting("", scale, values.iter().copied());
            assert!(values.iter().all(|&value| (0.02..0.98).contains(&axis.place(value))), "{values:?}");
            let ticks = axis.ticks(300.0, |_| 30.0);
            let distance = |value: f64, tick: &Tick| (axis.place(value) - axis.place(tick.0)).abs();
            assert!(values.iter().all(|&value| ticks.iter().any(|tick| distance(value, tick) < 0.2)), "{ticks:?}");
        }
    }
}
