//! A mixed-integer program, exact for every f, solved through good_lp. Its time is exponential at worst.
//!
//! Each bend at which f flattens costs a binary, and a concave f has hundreds. So the first model has the convex hull
//! below f, and bends are added only around the loads that its optima choose, until an optimum lies on f itself.
//!
//! Solvers work in floating point, so a proof is claimed only for a model with modest coefficients whose optimum
//! agrees with the exact cost of its schedule.

mod backend;
mod curve;
pub(crate) mod model;

use std::collections::BTreeSet;

use super::Outcome;
use super::meter::Stop;
use super::problem::{Problem, Split};
use curve::Curve;
use model::{Model, Units};

/// The latest time and largest cost, in steps of the data, at which the solvers' tolerances still tell steps apart.
const MAX_TRUSTED_TIME: f64 = 1e6;
const MAX_TRUSTED_COST: f64 = 1e9;

pub(super) fn solve(problem: &Problem) -> Result<Outcome, String> {
    let jobs = &problem.jobs;
    if jobs.fitting(problem.capacity) == jobs.len() {
        return Ok(Outcome { best: Some(problem.price(Split::prefix(jobs.len()))), lower_bound: Some(0), stop: None });
    }
    let curve = match Curve::of(problem) {
        Ok(curve) => curve,
        Err(stop) => return Ok(Outcome { stop: Some(stop), ..Outcome::default() }),
    };
    let (units, is_modest) = units(problem);
    let (mut outcome, mut pinned) = (Outcome::default(), BTreeSet::new());
    loop {
        let model = Model::build(jobs, &curve.hull_through(&pinned), units);
        let Some(answer) = backend::solve(&model, problem.meter.time_left())? else {
            return Ok(Outcome { stop: Some(Stop::Time), ..outcome });
        };
        let mut split = Split::of((0..jobs.len()).filter(|&j| answer.values[j] > 0.5));
        // Within its tolerance a solver may overfill the time before the maintenance.
        while split.load(jobs) > problem.capacity {
            split.extra.pop();
        }
        let (pinned_before, load, found) = (pinned.len(), split.load(jobs), problem.price(split));
        let cost = (problem.undisturbed_cost + found.delay) as f64 / (units.time * units.weight);
        let best = outcome.best.get_or_insert_with(|| found.clone());
        best.improve(found.clone());
        if !answer.is_finished {
            return Ok(Outcome { stop: Some(Stop::Time), ..outcome });
        }
        let modelled: f64 =
            model.variables.iter().zip(&answer.values).map(|(variable, value)| variable.cost * value).sum();
        // Straight pieces may miss f by a millionth, for each unit of weight.
        let rounding = 2.0 / units.time * jobs.weight_from(0) as f64 / units.weight;
        let agrees = (cost - modelled).abs() <= (rounding + 1e-9 * cost).min(0.25);
        pinned.extend(curve.corners_around(load));
        if agrees || pinned.len() == pinned_before {
            let is_proved = agrees && is_modest && curve.is_exact && best.delay == found.delay;
            return Ok(Outcome { lower_bound: is_proved.then_some(found.delay), ..outcome });
        }
    }
}

/// The data's own steps if it is modest in them. Larger data is scaled down, so that the solver at least stays stable.
fn units(problem: &Problem) -> (Units, bool) {
    let (step, weight_step) = (problem.step as f64, problem.instance.weight_step.0 as f64);
    let (load, weight) = (problem.jobs.total_load() as f64, problem.jobs.weight_from(0) as f64);
    let horizon = problem.resume(problem.capacity) as f64 + load;
    if horizon / step <= MAX_TRUSTED_TIME && horizon / step * weight / weight_step <= MAX_TRUSTED_COST {
        (Units { time: step, load: step, weight: weight_step }, true)
    } else {
        (Units { time: horizon / 1e4, load: load / 1e4, weight: weight / 1e2 }, false)
    }
}
