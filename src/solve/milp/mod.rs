//! A mixed-integer program, exact for every f, solved through good_lp. Its time is exponential at worst.
//!
//! Each bend at which f flattens costs a binary, and a concave f has hundreds. So the first model has the convex hull
//! below f, and bends are added only around the loads that its optima choose, until an optimum lies on f itself.
//!
//! Solvers work in floating point, so a proof is claimed only for a model with modest coefficients, and only when
//! its optimum, less a margin for error, leaves no room for a cheaper schedule. Where costs can lie closer together
//! than that margin, the schedules found are costed exactly and ruled out until the next is clearly worse.

mod backend;
mod curve;
pub(crate) mod model;
pub(super) mod periods;

use std::collections::BTreeSet;

use super::meter::Stop;
use super::outcome::Outcome;
use super::problem::{Problem, Split};
use super::wspt_order::product;
use backend::Answer;
use curve::Curve;
use model::{Model, Units};

/// The latest time and largest cost, in steps of the data, at which the solvers' tolerances still tell steps apart.
const MAX_TRUSTED_TIME: f64 = 1e6;
const MAX_TRUSTED_COST: f64 = 1e9;
/// A solver takes a pivot below about 10⁻¹⁰ for zero, and then a feasible branch for infeasible. With a job of one step
/// and a horizon of H steps, pivots come down to 1/H times 1/M, where M is the horizon in the model's unit of time.
/// That unit is chosen to keep them above this.
const LEAST_PIVOT: f64 = 1e-8;
/// How far a solver's optimum may be off: relatively, and in the model's units.
const RELATIVE_ERROR: f64 = 1e-8;
const ABSOLUTE_ERROR: f64 = 1e-6;
/// The most schedules that are ruled out one by one because they nearly tie with the best.
const MAX_NEAR_TIES: usize = 8;
/// The sizes to which larger data is scaled down: the horizon, in the order of the attempts, and the total weight.
const SCALED_HORIZONS: [f64; 3] = [1e4, 1e2, 1.0];
const SCALED_WEIGHT: f64 = 1e2;

pub(super) fn solve(problem: &Problem) -> Result<Outcome, String> {
    let jobs = &problem.jobs;
    if jobs.fitting(problem.capacity) == jobs.len() {
        return Ok(Outcome {
            best: Some(problem.evaluate(Split::prefix(jobs.len()))),
            lower_bound: Some(0),
            ..Outcome::default()
        });
    }
    let curve = match Curve::of(problem) {
        Ok(curve) => curve,
        Err(stop) => return Ok(Outcome { stop: Some(stop), ..Outcome::default() }),
    };
    let (step, weight_step) = (problem.step as f64, problem.instance.weight_step.0 as f64);
    let (load, weight) = (jobs.total_load() as f64, jobs.weight_from(0) as f64);
    let horizon = problem.resume(problem.capacity) as f64 + load;

    let horizon_in_steps = horizon / step;
    let is_trusted =
        horizon_in_steps <= MAX_TRUSTED_TIME && horizon_in_steps * weight / weight_step <= MAX_TRUSTED_COST;
    if is_trusted {
        let unit = step * time_unit_in_steps(horizon_in_steps);
        let units = Units { time: unit, load: unit, weight: weight_step };
        if let Ok(outcome) = search(problem, &curve, units, curve.is_exact) {
            return Ok(outcome);
        }
    }

    // Larger data is scaled down, and nothing is proved. A solver that fails at one scale often succeeds at another.
    let mut failure = String::new();
    for size in SCALED_HORIZONS {
        let units = Units { time: horizon / size, load: load / size, weight: weight / SCALED_WEIGHT };
        match search(problem, &curve, units, false) {
            Ok(outcome) => return Ok(outcome),
            Err(error) => failure = error,
        }
    }
    Err(failure)
}

/// The unit is a power of two of steps, so that scaling rounds nothing.
fn time_unit_in_steps(horizon_in_steps: f64) -> f64 {
    ((horizon_in_steps.powi(2) * LEAST_PIVOT).ceil() as u64).next_power_of_two() as f64
}

/// Solves ever closer models, until the best schedule is proved optimal or no model can tell more.
fn search(problem: &Problem, curve: &Curve, units: Units, may_prove: bool) -> Result<Outcome, String> {
    let jobs = &problem.jobs;
    let cost_of = |delay: i128| (problem.undisturbed_cost + delay) as f64;
    let proved = |outcome: Outcome| Outcome { lower_bound: outcome.best.as_ref().map(|best| best.delay), ..outcome };
    let mut outcome = Outcome::default();
    // The corners at which the model meets f.
    let mut pinned = BTreeSet::new();
    let mut near_ties: Vec<Vec<bool>> = Vec::new();
    loop {
        let mut model = Model::build(jobs, &curve.hull_through(&pinned), units);
        for sides in &near_ties {
            model.exclude(sides);
        }
        let (values, is_finished) = match backend::solve(&model, &problem.meter) {
            Answer::Found { values, is_finished } => (values, is_finished),
            Answer::OutOfTime => return Ok(Outcome { stop: Some(Stop::Time), ..outcome }),
            Answer::Infeasible if !near_ties.is_empty() => return Ok(proved(outcome)),
            _ if outcome.best.is_some() => return Ok(outcome),
            Answer::Infeasible => return Err("it wrongly reports the model as infeasible".to_owned()),
            Answer::Failed(error) => return Err(error),
        };

        let sides: Vec<bool> = values[..jobs.len()].iter().map(|&value| value > 0.5).collect();
        let split = feasible_split(problem, &sides);
        let load = split.load(jobs);
        let found = problem.evaluate(split);
        let found_cost = cost_of(found.delay);
        let best = outcome.best.get_or_insert_with(|| found.clone());
        best.improve(found);
        if !is_finished {
            return Ok(Outcome { stop: Some(Stop::Time), ..outcome });
        }

        let modelled = model.objective(&values) * units.time * units.weight;
        let solver_error = RELATIVE_ERROR * modelled + ABSOLUTE_ERROR * units.time * units.weight;
        // Straight pieces may miss f by a millionth in each direction, for each unit of weight.
        let error = solver_error + 2.0 * jobs.weight_from(0) as f64;
        let lower_bound = modelled - error;
        let next_better = cost_of(best.delay) - product(curve.time_step, problem.instance.weight_step.0) as f64;
        if may_prove && lower_bound > next_better && lower_bound <= found_cost {
            return Ok(proved(outcome));
        }

        let corners_before = pinned.len();
        let model_is_below_f = modelled + error < found_cost;
        if model_is_below_f {
            pinned.extend(curve.corners_around(load));
        }
        if pinned.len() == corners_before {
            if !may_prove || near_ties.len() == MAX_NEAR_TIES {
                return Ok(outcome);
            }
            near_ties.push(sides);
        }
    }
}

/// Within its tolerance, a solver may put slightly too much before the maintenance. The last jobs are then taken out.
fn feasible_split(problem: &Problem, sides: &[bool]) -> Split {
    let mut split = Split::of((0..sides.len()).filter(|&j| sides[j]));
    while split.load(&problem.jobs) > problem.capacity {
        split.extra.pop();
    }
    split
}
