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

pub(super) fn solve(problem: &Problem) -> Result<Outcome, String> {
    let jobs = &problem.jobs;
    if jobs.fitting(problem.capacity) == jobs.len() {
        return Ok(Outcome {
            best: Some(problem.price(Split::prefix(jobs.len()))),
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
    // Larger data is scaled down. A solver that trips over its own rounding at one scale often gets by at another.
    let at_scale = |size: f64| {
        search(problem, &curve, Units { time: horizon / size, load: load / size, weight: weight / 1e2 }, false)
    };
    let scaled = || at_scale(1e4).or_else(|_| at_scale(1e2)).or_else(|_| at_scale(1.0));
    if horizon / step <= MAX_TRUSTED_TIME && horizon / step * weight / weight_step <= MAX_TRUSTED_COST {
        // A power of two, so that scaling rounds nothing.
        let unit = step * (((horizon / step).powi(2) * LEAST_PIVOT).ceil() as u64).next_power_of_two() as f64;
        search(problem, &curve, Units { time: unit, load: unit, weight: weight_step }, curve.is_exact)
            .or_else(|_| scaled())
    } else {
        scaled()
    }
}

fn search(problem: &Problem, curve: &Curve, units: Units, may_prove: bool) -> Result<Outcome, String> {
    let jobs = &problem.jobs;
    let (mut outcome, mut pinned, mut near_ties) = (Outcome::default(), BTreeSet::new(), Vec::new());
    let proved = |outcome: Outcome| Outcome { lower_bound: outcome.best.as_ref().map(|best| best.delay), ..outcome };
    loop {
        let mut model = Model::build(jobs, &curve.hull_through(&pinned), units);
        near_ties.iter().for_each(|sides: &Vec<bool>| model.exclude(sides));
        let (values, is_finished) = match backend::solve(&model, &problem.meter) {
            Answer::Found { values, is_finished } => (values, is_finished),
            Answer::OutOfTime => return Ok(Outcome { stop: Some(Stop::Time), ..outcome }),
            Answer::Infeasible if !near_ties.is_empty() => return Ok(proved(outcome)),
            _ if outcome.best.is_some() => return Ok(outcome),
            Answer::Infeasible => return Err("it takes the model for infeasible".to_owned()),
            Answer::Failed(error) => return Err(error),
        };
        let sides: Vec<bool> = values[..jobs.len()].iter().map(|&value| value > 0.5).collect();
        let mut split = Split::of((0..jobs.len()).filter(|&j| sides[j]));
        // Within its tolerance a solver may overfill the time before the maintenance.
        while split.load(jobs) > problem.capacity {
            split.extra.pop();
        }
        let (load, found) = (split.load(jobs), problem.price(split));
        let cost_of = |delay: i128| (problem.undisturbed_cost + delay) as f64;
        let found_cost = cost_of(found.delay);
        let best = outcome.best.get_or_insert_with(|| found.clone());
        best.improve(found);
        if !is_finished {
            return Ok(Outcome { stop: Some(Stop::Time), ..outcome });
        }

        let modelled = model.objective(&values) * units.time * units.weight;
        // Straight pieces may miss f by a millionth, for each unit of weight.
        let doubt =
            RELATIVE_ERROR * modelled + ABSOLUTE_ERROR * units.time * units.weight + 2.0 * jobs.weight_from(0) as f64;
        let next_better = cost_of(best.delay) - product(curve.time_step, problem.instance.weight_step.0) as f64;
        if may_prove && modelled - doubt > next_better && modelled - doubt <= found_cost {
            return Ok(proved(outcome));
        }
        let corners_before = pinned.len();
        pinned.extend(curve.corners_around(load).into_iter().filter(|_| modelled + doubt < found_cost));
        if pinned.len() == corners_before {
            if !may_prove || near_ties.len() == MAX_NEAR_TIES {
                return Ok(outcome);
            }
            near_ties.push(sides);
        }
    }
}
