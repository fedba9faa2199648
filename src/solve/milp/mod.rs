//! A mixed-integer program, exact for every f, solved through good_lp. Its time is exponential at worst.
//!
//! Solvers work in floating point, so a proof is claimed only for a model with modest coefficients whose optimum
//! agrees with the exact cost of its schedule.

mod backend;
mod curve;
pub(crate) mod model;

use super::Outcome;
use super::meter::Stop;
use super::problem::{Problem, Split};
use model::Model;

/// The latest time and largest cost, in steps of the data, at which the solvers' tolerances still tell steps apart.
const MAX_TRUSTED_TIME: f64 = 1e6;
const MAX_TRUSTED_COST: f64 = 1e9;

pub(super) fn solve(problem: &Problem) -> Result<Outcome, String> {
    let jobs = &problem.jobs;
    let (time_step, weight_step) = (problem.step as f64, problem.instance.weight_step.0 as f64);
    let (horizon, weight) = ((problem.resume(problem.capacity) + jobs.total_load()) as f64, jobs.weight_from(0) as f64);
    let is_modest =
        horizon / time_step <= MAX_TRUSTED_TIME && horizon / time_step * weight / weight_step <= MAX_TRUSTED_COST;
    // Larger data is scaled down, so that the solver at least stays stable.
    let (time_unit, weight_unit) = if is_modest { (time_step, weight_step) } else { (horizon / 1e4, weight / 1e2) };
    if jobs.fitting(problem.capacity) == jobs.len() {
        return Ok(Outcome { best: Some(problem.price(Split::prefix(jobs.len()))), lower_bound: Some(0), stop: None });
    }
    let model = match Model::build(problem, time_unit, weight_unit) {
        Ok(model) => model,
        Err(stop) => return Ok(Outcome { stop: Some(stop), ..Outcome::default() }),
    };
    let Some(answer) = backend::solve(&model, problem.meter.time_left())? else {
        return Ok(Outcome { stop: Some(Stop::Time), ..Outcome::default() });
    };
    let mut split = Split::of((0..jobs.len()).filter(|&j| answer.values[j] > 0.5));
    // Within its tolerance a solver may overfill the time before the maintenance.
    while split.load(jobs) > problem.capacity {
        split.extra.pop();
    }
    let best = problem.price(split);
    let cost = (problem.undisturbed_cost + best.delay) as f64 / (time_unit * weight_unit);
    let modelled: f64 = model.variables.iter().zip(&answer.values).map(|(variable, value)| variable.cost * value).sum();
    // Straight pieces may miss f by a millionth, for each unit of weight.
    let agrees = (cost - modelled).abs() <= (2.0 / time_unit * weight / weight_unit + 1e-9 * cost).min(0.25);
    let is_proved = answer.is_finished && is_modest && model.is_exact && agrees;
    let stop = (!answer.is_finished).then_some(Stop::Time);
    Ok(Outcome { lower_bound: is_proved.then_some(best.delay), best: Some(best), stop })
}
