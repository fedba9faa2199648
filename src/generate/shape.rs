//! Shapes of the duration function. They scale with the start S, so that f matters at every size.

use anyhow::Result;

use super::catalogue::{Choice, Entry, Parameter, parameter};
use crate::model::{Amount, Job};

/// Writes the formula for S and the parameters.
pub struct Shape(fn(f64, &[f64]) -> String);

const BASE: Parameter = parameter("base", 0.05, 0.0..=1e6);

pub const SHAPES: &[Entry<Shape>] = &[
    Entry {
        name: "constant",
        about: "size*S",
        parameters: &[parameter("size", 0.25, 0.0..=1e6)],
        make: Shape(|s, v| part(s, v[0])),
    },
    Entry {
        name: "linear",
        about: "base*S + slope*l",
        parameters: &[BASE, parameter("slope", 0.5, 0.0..=1e6)],
        make: Shape(straight),
    },
    Entry {
        name: "steep",
        about: "linear, with a slope above 1",
        parameters: &[BASE, parameter("slope", 1.5, 1.0..=1e6)],
        make: Shape(straight),
    },
    Entry {
        name: "concave",
        about: "base*S + size*S*sqrt(l/S)",
        parameters: &[BASE, parameter("size", 0.5, 0.0..=1e6)],
        make: Shape(|s, v| format!("{} + {}*sqrt(l/{s})", part(s, v[0]), part(s, v[1]))),
    },
    Entry {
        name: "convex",
        about: "base*S + size*S*(l/S)^2",
        parameters: &[BASE, parameter("size", 1.0, 0.0..=1e6)],
        make: Shape(|s, v| format!("{} + {}*(l/{s})^2", part(s, v[0]), part(s, v[1]))),
    },
    Entry {
        name: "exponential",
        about: "base*S*exp(rate*l/S)",
        parameters: &[BASE, parameter("rate", 3.0, 0.0..=50.0)],
        make: Shape(|s, v| format!("{}*exp({}*l/{s})", part(s, v[0]), v[1])),
    },
    Entry {
        name: "step",
        about: "base*S, rising by size*S in all over equally spaced steps",
        parameters: &[BASE, parameter("size", 1.0, 0.0..=1e6), parameter("steps", 4.0, 1.0..=1e6)],
        make: Shape(|s, v| {
            format!("{} + {}*floor(l/{})", part(s, v[0]), part(s, v[1] / v[2]), part(s, 1.0 / (v[2] + 0.5)))
        }),
    },
    Entry {
        name: "threshold",
        about: "slope*max(0, l - at*S)",
        parameters: &[parameter("at", 0.6, 0.0..=1.0), parameter("slope", 3.0, 0.0..=1e6)],
        make: Shape(|s, v| format!("{}*max(0, l - {})", v[1], part(s, v[0]))),
    },
    Entry {
        name: "saturating",
        about: "min(size*S, slope*l)",
        parameters: &[parameter("size", 0.5, 0.0..=1e6), parameter("slope", 2.0, 0.0..=1e6)],
        make: Shape(|s, v| format!("min({}, {}*l)", part(s, v[0]), v[1])),
    },
];

fn straight(s: f64, values: &[f64]) -> String {
    format!("{} + {}*l", part(s, values[0]), values[1])
}

/// `fraction` of S: a whole number, unless that would distort it by more than a tenth.
fn part(s: f64, fraction: f64) -> String {
    let value = s * fraction;
    if value >= 5.0 { value.round() } else { (value * 1e6).ceil() / 1e6 }.to_string()
}

impl Shape {
    pub fn formula(choice: &Choice, start: Amount) -> Result<String> {
        let (Self(write), values) = choice.look_up(SHAPES)?;
        Ok(write(if start == Amount::ZERO { 1.0 } else { start.to_f64() }, &values))
    }
}

fn total_time(jobs: &[Job]) -> f64 {
    jobs.iter().map(|job| job.p.to_f64()).sum()
}

/// A user's formula, with `S` standing for the start and `P` for the total processing time.
pub fn scaled_formula(formula: &str, start: Amount, jobs: &[Job]) -> String {
    formula.replace('S', &format!("({start})")).replace('P', &format!("({:.6})", total_time(jobs)))
}

/// `fraction` of the total processing time, rounded down to a whole number if all times are whole.
pub fn start_at(fraction: Amount, jobs: &[Job]) -> Amount {
    let (total, unit) = jobs.iter().fold((0, Amount::ONE.0), |(total, unit), job| {
        (total + i128::from(job.p.0), if job.p.0 % Amount::ONE.0 == 0 { unit } else { 1 })
    });
    let start = (total.min(Amount::MAX.0.into()) * i128::from(fraction.0) / i128::from(Amount::ONE.0))
        .min(Amount::MAX.0.into());
    Amount(start as i64 / unit * unit)
}
