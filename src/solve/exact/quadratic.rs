//! An interior-point method for the continuous relaxation. Its answer only chooses a tangent, so it need not be exact.
//!
//! It minimises Σ cost_j·x_j + Σ curvature_j·T_j² over shares x in [0, 1], where T_j = Σ_{i≤j} time_i·x_i, under two
//! equations. As T is a running sum, a Newton step takes one pass backward and one forward.

use std::array::from_fn;

use super::tuning::program::{INFEASIBILITY, LEAST_CENTRING, MOST_NEWTON_STEPS, STEP_TO_BOUND};
use crate::solve::meter::{Meter, Stop};

/// A step that changes a price by more than this comes from rounding alone. Refusing it keeps the bounds finite.
const ABSURD_PRICE: f64 = 1e60;
/// A variable itself, with its iterate, slope, response and step.
pub(super) const BYTES_PER_VARIABLE: usize = 256;

#[derive(Clone, Copy, Default)]
pub(super) struct Variable {
    pub(super) cost: f64,
    pub(super) time: f64,
    pub(super) curvature: f64,
    /// Its coefficients in the equations.
    pub(super) column: [f64; 2],
}

pub(super) struct Optimum {
    pub(super) shares: Vec<f64>,
    /// The multipliers of the equations.
    pub(super) prices: [f64; 2],
}

/// A variable's distances from 0 and from 1, and the multipliers of those bounds.
#[derive(Clone, Copy, Default)]
struct Iterate {
    room: [f64; 2],
    dual: [f64; 2],
}

/// Stops about `accuracy` above the minimum. The first `prices` are a guess.
pub(super) fn minimise(
    variables: &[Variable],
    totals: [f64; 2],
    mut prices: [f64; 2],
    accuracy: f64,
    meter: &Meter,
) -> Result<Optimum, Stop> {
    let mut iterates = vec![Iterate { room: [0.5; 2], dual: [0.0; 2] }; variables.len()];
    let mut slopes = gradient(variables, &iterates, prices);
    let typical = slopes.iter().map(|slope| slope.abs()).sum::<f64>() / slopes.len() as f64 + accuracy;
    for (iterate, slope) in iterates.iter_mut().zip(&slopes) {
        iterate.dual = [typical + slope.max(0.0), typical - slope.min(0.0)];
    }
    let (mut length, mut infeasibility) = (0.5_f64, 1.0);
    for _ in 0..MOST_NEWTON_STEPS {
        meter.allow(0)?;
        let gap: f64 = iterates.iter().map(|x| x.room[0] * x.dual[0] + x.room[1] * x.dual[1]).sum();
        if gap <= accuracy && infeasibility < INFEASIBILITY {
            break;
        }
        // After a short step, the next one aims more at the centre.
        let centring = (1.0 - length).powi(2).max(LEAST_CENTRING);
        let barrier = centring * gap / (2 * variables.len()) as f64;
        let Some((steps, price_steps)) = newton_step(variables, &iterates, &slopes, totals, barrier) else { break };
        let shrinking = iterates.iter().zip(&steps).flat_map(|(x, step)| {
            [0, 1].map(|side| (-step.room[side] / x.room[side]).max(-step.dual[side] / x.dual[side]))
        });
        length = 1.0 / (shrinking.fold(0.0, f64::max) / STEP_TO_BOUND).max(1.0);
        for (x, step) in iterates.iter_mut().zip(steps) {
            x.room = from_fn(|side| x.room[side] + length * step.room[side]);
            x.dual = from_fn(|side| x.dual[side] + length * step.dual[side]);
        }
        prices = from_fn(|row| prices[row] + length * price_steps[row]);
        infeasibility *= 1.0 - length;
        slopes = gradient(variables, &iterates, prices);
    }
    Ok(Optimum { shares: iterates.iter().map(|x| x.room[0]).collect(), prices })
}

/// The gradient of the objective plus the priced equations.
fn gradient(variables: &[Variable], iterates: &[Iterate], prices: [f64; 2]) -> Vec<f64> {
    let loads = variables.iter().zip(iterates).scan(0.0, |load, (v, x)| {
        *load += v.time * x.room[0];
        Some(*load)
    });
    let (mut slopes, mut later) = (Vec::from_iter(loads), 0.0);
    for (slope, v) in slopes.iter_mut().zip(variables).rev() {
        later += 2.0 * v.curvature * *slope;
        *slope = v.cost + v.time * later + v.column[0] * prices[0] + v.column[1] * prices[1];
    }
    slopes
}

/// The step of every variable and of the prices, unless rounding has made it meaningless.
fn newton_step(
    variables: &[Variable],
    iterates: &[Iterate],
    slopes: &[f64],
    totals: [f64; 2],
    barrier: f64,
) -> Option<(Vec<Iterate>, [f64; 2])> {
    // Three right-hand sides are solved at once: the two columns and the descent. The pass backward eliminates one
    // variable after another. Those eliminated add a quadratic in the load, with the second derivative `bend` and the
    // slope `pull`.
    let (mut bend, mut pull) = (0.0, [0.0; 3]);
    let mut responses = vec![([0.0; 3], 0.0); variables.len()];
    for (((v, x), slope), response) in variables.iter().zip(iterates).zip(slopes).zip(&mut responses).rev() {
        let closeness = x.room.map(f64::recip);
        let stiffness = x.dual[0] * closeness[0] + x.dual[1] * closeness[1];
        let sides = [v.column[0], v.column[1], barrier * (closeness[0] - closeness[1]) - slope];
        bend += 2.0 * v.curvature;
        let give = (stiffness + bend * v.time * v.time).recip();
        *response = (from_fn(|k| (sides[k] + v.time * pull[k]) * give), v.time * bend * give);
        pull = from_fn(|k| (pull[k] * stiffness - bend * v.time * sides[k]) * give);
        bend *= stiffness * give;
    }
    // The pass forward substitutes the load that has `moved` so far, and collects the two equations for the prices.
    let (mut moved, mut rows) = ([0.0; 3], totals.map(|total| [0.0, 0.0, -total]));
    for ((v, x), (response, feedback)) in variables.iter().zip(iterates).zip(&mut responses) {
        *response = from_fn(|k| response[k] - *feedback * moved[k]);
        moved = from_fn(|k| moved[k] + v.time * response[k]);
        let shares = [response[0], response[1], response[2] + x.room[0]];
        rows = from_fn(|row| from_fn(|k| rows[row][k] + v.column[row] * shares[k]));
    }
    // Cramer's rule solves them.
    let [[a, b, e], [c, d, f]] = rows;
    let prices = [e * d - b * f, a * f - e * c].map(|numerator| numerator / (a * d - b * c));
    let step = |(x, (response, _)): (&Iterate, &([f64; 3], f64))| {
        let share = response[2] - response[0] * prices[0] - response[1] * prices[1];
        let room = [share, -share];
        Iterate { room, dual: from_fn(|side| (barrier - x.dual[side] * room[side]) / x.room[side] - x.dual[side]) }
    };
    let is_meaningful = prices.iter().all(|price| price.abs() < ABSURD_PRICE);
    if is_meaningful { Some((iterates.iter().zip(&responses).map(step).collect(), prices)) } else { None }
}
