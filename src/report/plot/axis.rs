//! Axes that can show any data: an exact zero beside values of 10⁻⁹, a single value, or none.

use super::text::shortened;
use crate::report::numbers::rounded;

const MAX_TICKS: usize = 8;
/// The share of a logarithmic axis that sets zero apart.
const ZERO_BAND: f64 = 0.13;
/// The place of zero within that band.
const ZERO_PLACE: f64 = 0.4 * ZERO_BAND;
/// The space beyond the data at each end of an axis, as a share of the data's range.
const PADDING: f64 = 0.05;
/// The greatest width of a tick's label on a named scale.
const MAX_NAME_WIDTH: f64 = 110.0;
/// Such a label is never shortened to less than this width.
const MIN_NAME_WIDTH: f64 = 36.0;
const BETWEEN_NAMES: f64 = 8.0;
/// Ticks on a logarithmic axis are at most this many decades apart.
const MAX_STRIDE: i32 = 39;
/// If a logarithmic axis reaches this exponent or its negative, the labels are powers of ten.
const MAX_PLAIN_EXPONENT: f64 = 4.5;

/// A value and its label.
pub(super) type Tick = (f64, String);

#[derive(Clone, PartialEq)]
pub(in crate::report) enum Scale {
    Linear,
    /// The values 0, 1 and so on stand for these names.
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
    /// Whether the scale is logarithmic and the data has a zero.
    has_zero: bool,
    /// Whether the data has a value that lies between the ends. On a logarithmic scale, a zero does not.
    has_range: bool,
    /// The values that the data has, if they are few and round, as sizes are. They are the first choice for ticks.
    own_values: Vec<f64>,
}

impl Axis {
    pub(in crate::report) fn fitting(label: &str, scale: Scale, values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
        let is_log = scale == Scale::Log;
        let coordinate = |&value: &f64| if is_log { value.log10() } else { value };
        let coordinates = Vec::from_iter(values.iter().map(coordinate).filter(|value| value.is_finite()));
        let low = coordinates.iter().copied().reduce(f64::min).unwrap_or(0.0);
        let high = coordinates.iter().copied().reduce(f64::max).unwrap_or(0.0);
        let padding = match scale {
            // A logarithmic axis covers at least a fifth of a decade.
            Scale::Log => (PADDING * (high - low)).max(0.1 - (high - low) / 2.0),
            // The ends of such an axis are at least 0.4 from the first name and from the last.
            Scale::Named(_) => (0.4 - (low.round() - low).abs()).max(0.1),
            Scale::Linear if high > low => PADDING * (high - low),
            Scale::Linear => (0.1 * high.abs()).max(1.0),
        };
        Self {
            label: label.to_owned(),
            scale,
            ends: (low - padding, high + padding),
            has_zero: is_log && values.iter().any(|&value| value <= 0.0),
            has_range: !coordinates.is_empty(),
            own_values: if is_log { few_round_values(&values) } else { Vec::new() },
        }
    }

    /// The place of `value`, from 0 to 1.
    pub(super) fn place(&self, value: f64) -> f64 {
        let (low, high) = self.ends;
        let share = |coordinate: f64| (coordinate - low) / (high - low);
        match self.scale {
            Scale::Linear | Scale::Named(_) => share(value),
            Scale::Log if value <= 0.0 => ZERO_PLACE,
            Scale::Log => {
                let start = self.break_place().unwrap_or(0.0);
                start + (1.0 - start) * share(value.log10())
            }
        }
    }

    /// Where the axis jumps from zero to its logarithmic part.
    pub(super) fn break_place(&self) -> Option<f64> {
        self.has_zero.then_some(ZERO_BAND)
    }

    /// As many ticks as fit along `length`. `room` gives the length that a label takes.
    pub(super) fn ticks(&self, length: f64, room: impl Fn(&str) -> f64) -> Vec<Tick> {
        let are_apart = |(a, a_label): &Tick, (b, b_label): &Tick| {
            (self.place(*b) - self.place(*a)) * length >= (room(a_label) + room(b_label)) / 2.0
        };
        let fit = |ticks: &Vec<Tick>| ticks.len() <= MAX_TICKS && ticks.array_windows().all(|[a, b]| are_apart(a, b));
        let candidates = match &self.scale {
            Scale::Named(names) => self.named_ticks(names, length),
            _ if self.has_range => self.first_ticks_that(fit).unwrap_or_default(),
            _ => Vec::new(),
        };

        let mut ticks = Vec::new();
        if self.has_zero {
            ticks.push((0.0, "0".to_owned()));
        }
        for tick in candidates {
            if ticks.last().is_none_or(|last| are_apart(last, &tick)) {
                ticks.push(tick);
            }
        }
        ticks
    }

    /// A name that is left out could not be guessed from its neighbours, so long names are shortened to fit.
    fn named_ticks(&self, names: &[String], length: f64) -> Vec<Tick> {
        let (low, high) = self.ends;
        let width = (length / (high - low) - BETWEEN_NAMES).clamp(MIN_NAME_WIDTH, MAX_NAME_WIDTH);
        let ticks = names.iter().enumerate().map(|(index, name)| (index as f64, shortened(name, width)));
        ticks.filter(|(value, _)| (low..=high).contains(value)).collect()
    }

    /// Tries the data's own values, then even steps, and then steps by decades, each from the finest to the coarsest.
    fn first_ticks_that(&self, fit: impl Fn(&Vec<Tick>) -> bool) -> Option<Vec<Tick>> {
        let own = Vec::from_iter(self.own_values.iter().map(|&value| self.log_tick(value)));
        if !own.is_empty() && fit(&own) {
            return Some(own);
        }

        let even_steps = || (2..=MAX_TICKS).rev().map(|most| self.evenly(most as f64)).find(&fit);
        if self.scale != Scale::Log {
            return even_steps();
        }
        let (low, high) = self.ends;
        let is_within_a_decade = high - low < 1.0;
        if is_within_a_decade && let Some(ticks) = even_steps() {
            return Some(ticks);
        }

        let within_decades = [self.in_decades(&[1.0, 2.0, 5.0], 1), self.in_decades(&[1.0, 3.0], 1)];
        let whole_decades = (1..=MAX_STRIDE).map(|stride| self.in_decades(&[1.0], stride));
        within_decades.into_iter().chain(whole_decades).find(&fit)
    }

    /// At most about `most` multiples of a round step.
    fn evenly(&self, most: f64) -> Vec<Tick> {
        let is_log = self.scale == Scale::Log;
        let (low, high) = if is_log { (10_f64.powf(self.ends.0), 10_f64.powf(self.ends.1)) } else { self.ends };
        let magnitude = 10_f64.powf(((high - low) / most).log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|factor| factor * magnitude);
        let step = steps.into_iter().find(|step| (high - low) / step <= most).unwrap_or(10.0 * magnitude);

        let decimals = (-step.log10().floor()).max(0.0) as usize;
        let tick = |multiple: i64| {
            let value = multiple as f64 * step;
            if is_log { self.log_tick(value) } else { (value, format!("{value:.decimals$}")) }
        };
        let (first, last) = ((low / step).ceil() as i64, (high / step).floor() as i64);
        (first..=last).map(tick).collect()
    }

    /// Ticks at factor · 10^e, for each of `factors` and each exponent e that is a multiple of `stride`.
    fn in_decades(&self, factors: &[f64], stride: i32) -> Vec<Tick> {
        let (low, high) = self.ends;
        let exponents = (low.floor() as i32..=high.ceil() as i32).filter(|exponent| exponent % stride == 0);
        let values = exponents.flat_map(|exponent| factors.iter().map(move |factor| factor * 10_f64.powi(exponent)));
        values.filter(|value| (low..=high).contains(&value.log10())).map(|value| self.log_tick(value)).collect()
    }

    /// A tick of a logarithmic axis. Its label is a plain number, unless the axis reaches values with too many zeros.
    fn log_tick(&self, value: f64) -> Tick {
        debug_assert!(self.scale == Scale::Log);
        let (low, high) = self.ends;
        let is_plain = low > -MAX_PLAIN_EXPONENT && high < MAX_PLAIN_EXPONENT;
        let shown = rounded(value, 6);
        let label = match format!("{shown:e}").split_once('e') {
            Some((factor, exponent)) if !is_plain => power_of_ten(factor, exponent),
            _ => shown.to_string(),
        };
        (value, label)
    }
}

/// The distinct positive `values` in order, if they are few enough to be ticks and have at most three digits.
fn few_round_values(values: &[f64]) -> Vec<f64> {
    let mut distinct = Vec::from_iter(values.iter().copied().filter(|&value| value > 0.0));
    distinct.sort_by(f64::total_cmp);
    distinct.dedup();
    let are_few_and_round = distinct.len() <= MAX_TICKS && distinct.iter().all(|&value| rounded(value, 3) == value);
    if are_few_and_round { distinct } else { Vec::new() }
}

/// A label such as `2×10⁻⁶`.
fn power_of_ten(factor: &str, exponent: &str) -> String {
    const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| match c.to_digit(10) {
        Some(digit) => SUPERSCRIPTS[digit as usize],
        None => '⁻',
    };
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
