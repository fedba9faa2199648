//! Shapes of the duration function. They scale with the start S, so that f matters at every size.

use anyhow::Result;

use super::catalogue::{ChosenEntry, Entry, EntryParameter, parameter, unpack};
use crate::model::Amount;

/// Writes the formula, given S and the values of the parameters.
pub struct Shape(fn(f64, &[f64]) -> String);

const BASE: EntryParameter = parameter("base", 0.05, 0.0..=1e6);

pub const SHAPES: &[Entry<Shape>] = &[
    Entry {
        name: "constant",
        about: "size*S",
        parameters: &[parameter("size", 0.25, 0.0..=1e6)],
        make: Shape(|s, values| {
            let [size] = unpack(values);
            part(s, size)
        }),
    },
    Entry {
        name: "linear",
        about: "base*S + slope*l",
        parameters: &[BASE, parameter("slope", 0.5, 0.0..=1e6)],
        make: Shape(straight),
    },
    Entry {
        name: "steep",
        about: "base*S + slope*l, with a slope of at least 1",
        parameters: &[BASE, parameter("slope", 1.5, 1.0..=1e6)],
        make: Shape(straight),
    },
    Entry {
        name: "concave",
        about: "base*S + size*S*sqrt(l/S)",
        parameters: &[BASE, parameter("size", 0.5, 0.0..=1e6)],
        make: Shape(|s, values| {
            let [base, size] = unpack(values);
            format!("{} + {}*sqrt(l/{s})", part(s, base), part(s, size))
        }),
    },
    Entry {
        name: "convex",
        about: "base*S + size*S*(l/S)^2",
        parameters: &[BASE, parameter("size", 1.0, 0.0..=1e6)],
        make: Shape(|s, values| {
            let [base, size] = unpack(values);
            format!("{} + {}*(l/{s})^2", part(s, base), part(s, size))
        }),
    },
    Entry {
        name: "exponential",
        about: "base*S*exp(rate*l/S)",
        parameters: &[BASE, parameter("rate", 3.0, 0.0..=50.0)],
        make: Shape(|s, values| {
            let [base, rate] = unpack(values);
            format!("{}*exp({rate}*l/{s})", part(s, base))
        }),
    },
    Entry {
        name: "step",
        about: "starts at base*S, and rises in `steps` equal steps by size*S in total",
        parameters: &[BASE, parameter("size", 1.0, 0.0..=1e6), parameter("steps", 4.0, 1.0..=1e6)],
        make: Shape(|s, values| {
            let [base, size, steps] = unpack(values);
            let height = part(s, size / steps);
            // The extra half puts the last step below S.
            let width = part(s, 1.0 / (steps + 0.5));
            format!("{} + {height}*floor(l/{width})", part(s, base))
        }),
    },
    Entry {
        name: "threshold",
        about: "slope*max(0, l - at*S)",
        parameters: &[parameter("at", 0.6, 0.0..=1.0), parameter("slope", 3.0, 0.0..=1e6)],
        make: Shape(|s, values| {
            let [at, slope] = unpack(values);
            format!("{slope}*max(0, l - {})", part(s, at))
        }),
    },
    Entry {
        name: "saturating",
        about: "min(size*S, slope*l)",
        parameters: &[parameter("size", 0.5, 0.0..=1e6), parameter("slope", 2.0, 0.0..=1e6)],
        make: Shape(|s, values| {
            let [size, slope] = unpack(values);
            format!("min({}, {slope}*l)", part(s, size))
        }),
    },
];

fn straight(s: f64, values: &[f64]) -> String {
    let [base, slope] = unpack(values);
    format!("{} + {slope}*l", part(s, base))
}

/// `fraction` of S. It is rounded to a whole number if that cannot change it by more than a tenth, and otherwise it is
/// rounded up to six decimals.
fn part(s: f64, fraction: f64) -> String {
    const WHOLE_FROM: f64 = 5.0;
    let value = s * fraction;
    let rounded = if value >= WHOLE_FROM { value.round() } else { (value * 1e6).ceil() / 1e6 };
    rounded.to_string()
}

impl Shape {
    pub fn formula(choice: &ChosenEntry, start: Amount) -> Result<String> {
        let (Self(write), values) = choice.look_up(SHAPES)?;
        // Some formulas divide by S.
        let s = if start == Amount::ZERO { 1.0 } else { start.to_f64() };
        Ok(write(s, &values))
    }
}
