//! The assignment model for several maintenances.
//!
//! x_jk = 1 runs job j in period k. T_jk is the load of period k up to job j, and B_k is the start of that period. The
//! completion time is C_j ≥ B_k + T_jk − M·(1 − x_jk). The maintenance begins at A_k, after its window has opened and
//! the period's jobs are done, and lasts F_k. Then B_{k+1} = A_k + F_k.
//!
//! The model has enough periods to hold an optimum, and never overstates a duration. So its optimum is a lower bound,
//! and a schedule that reaches this bound is optimal.

use super::backend::{self, Answer};
use super::curve::{Curve, reachable_loads};
use super::model::{Model, Units};
use super::{ABSOLUTE_ERROR, MAX_NEAR_TIES, MAX_TRUSTED_COST, MAX_TRUSTED_TIME, RELATIVE_ERROR, time_unit_in_steps};
use crate::model::{Amount, Maintenance, Recurrence};
use crate::solve::meter::Stop;
use crate::solve::periods::{Assignment, Outcome, Period, Problem, bound, fit};
use crate::solve::solution::SolveError;
use crate::solve::wspt_order::product;

/// A generous estimate of what a solver needs for each job in each period, or for each piece of f.
const BYTES_PER_PLACE: usize = 4096;
/// Data that is too large for a proof is scaled so that the horizon and the total weight have these sizes.
const SCALED_HORIZON: f64 = 1e3;
const SCALED_WEIGHT: f64 = 1e2;

/// The periods of the model, with all that does not depend on its units.
struct Layout<'a> {
    problem: &'a Problem<'a>,
    periods: Vec<ModelPeriod<'a>>,
    /// Whether the model has the true duration of every maintenance. If not, it has a lower one.
    is_exact: bool,
    /// Every completion time is a multiple of this, if the model is exact.
    time_step: Amount,
}

struct ModelPeriod<'a> {
    earliest: Period,
    latest_start: i64,
    /// The maintenance that ends the period, with the time from which its window counts in the earliest case.
    maintenance: Option<(&'a Maintenance, i64)>,
    /// The corners (load, duration) of f. The last period needs none.
    corners: Vec<(i64, i64)>,
}

pub(in crate::solve) fn solve(problem: &Problem) -> Result<Outcome, SolveError> {
    let first_fit = fit::first_fit(problem)?;
    if first_fit.period_of.iter().all(|&period| period == 0) {
        return Ok(Outcome { lower_bound: Some(first_fit.cost), ..first_fit.into() });
    }
    let layout = match Layout::new(problem, first_fit.cost) {
        Ok(layout) => layout,
        Err(stop) => return Ok(Outcome { stop: Some(stop), ..Outcome::default() }),
    };

    let (step, weight_step) = (problem.instance.load_step.0 as f64, problem.instance.weight_step.0 as f64);
    let (horizon, weight) = (layout.horizon() as f64, problem.jobs.weight_from(0) as f64);
    let is_trusted = horizon / step <= MAX_TRUSTED_TIME && horizon / step * weight / weight_step <= MAX_TRUSTED_COST;
    if is_trusted {
        let unit = step * time_unit_in_steps(horizon / step);
        if let Ok(outcome) = layout.search(Units { time: unit, load: unit, weight: weight_step }, layout.is_exact) {
            return Ok(outcome);
        }
    }
    let unit = horizon / SCALED_HORIZON;
    layout.search(Units { time: unit, load: unit, weight: weight / SCALED_WEIGHT }, false).map_err(SolveError::Backend)
}

/// The model in the instance's own units, and whether its optimum is that of the instance. `None` if it is too large.
#[cfg(feature = "cli")]
pub(super) fn exported(instance: &crate::Instance) -> Option<(Model, bool)> {
    let problem = Problem::new(instance, &crate::Options::default());
    let layout = Layout::new(&problem, fit::first_fit(&problem).ok()?.cost).ok()?;
    Some((layout.model(Units::OF_THE_INSTANCE), layout.is_exact))
}

/// The number of periods within which some optimum ends, if a schedule is known that costs `known_cost`.
fn enough_periods(problem: &Problem, known_cost: i128) -> Result<usize, Stop> {
    let (jobs, n) = (&problem.jobs, problem.jobs.len());
    // The other jobs cost at least their own bound. That leaves each job a latest time at which it can start.
    let mut latest_useful_start = 0;
    for j in 0..n {
        problem.meter.allow(n * BYTES_PER_PLACE)?;
        let others = bound::of_some_jobs(problem, |other| other != j);
        latest_useful_start =
            latest_useful_start.max((known_cost - others) / i128::from(jobs.w(j)) - i128::from(jobs.p(j)));
    }
    // If all periods are alike, an empty one only wastes time.
    let most = if problem.instance.recurrence() == Recurrence::Repeat { n } else { usize::MAX };
    let mut last = Period::default();
    while let Some(next) = problem.next(last, 0)
        && next.index < most
        && i128::from(next.start) <= latest_useful_start
    {
        problem.meter.allow(next.index * n * BYTES_PER_PLACE)?;
        last = next;
    }
    Ok(last.index + 1)
}

impl<'a> Layout<'a> {
    fn new(problem: &'a Problem, known_cost: i128) -> Result<Self, Stop> {
        let count = enough_periods(problem, known_cost)?;
        let mut layout = Self { problem, periods: Vec::new(), is_exact: true, time_step: problem.instance.load_step };
        let (mut earliest, mut latest_start) = (Period::default(), 0);
        let mut places = count * problem.jobs.len();
        for index in 0..count {
            let maintenance = problem.maintenance(earliest);
            let mut period = ModelPeriod { earliest, latest_start, maintenance, corners: Vec::new() };
            if index + 1 < count
                && let Some((maintenance, origin)) = maintenance
            {
                period.corners = layout.corners_of(maintenance, origin, earliest)?;
                places += period.corners.len();
                problem.meter.allow(places * BYTES_PER_PLACE)?;

                let latest_origin = if problem.repeats() { latest_start } else { origin };
                let longest = period.corners[period.corners.len() - 1].1;
                latest_start = latest_start
                    .max(latest_origin + maintenance.latest_start.0)
                    .saturating_add(longest)
                    .min(Amount::MAX.0 * 4);
                earliest = problem.next(earliest, 0).unwrap_or(earliest);
            }
            layout.periods.push(period);
        }
        Ok(layout)
    }

    /// f as a function of the load alone, for the loads that fit into `period`.
    fn corners_of(&mut self, maintenance: &Maintenance, origin: i64, period: Period) -> Result<Vec<(i64, i64)>, Stop> {
        let problem = self.problem;
        let room = problem.room(period).min(problem.jobs.total_load());
        // With `repeat`, the load decides the start t. By the calendar, t also depends on earlier periods. The model then
        // takes the earliest t, which is the true one only if there is no window.
        let duration = |load: i64| {
            let t = if problem.repeats() { maintenance.start.0.max(load) } else { maintenance.start.0 };
            problem.duration(maintenance, problem.load_before(period) + load, t)
        };
        if !problem.repeats() && maintenance.latest_start > maintenance.start && maintenance.duration.uses_start() {
            self.is_exact = false;
        }

        let loads = if duration(0) == duration(room) {
            Some(vec![0, room])
        } else {
            reachable_loads(&problem.jobs, room, &problem.meter)?
        };
        let curve = Curve::through(loads, room, problem.instance.load_step, &problem.meter, duration)?;
        self.is_exact &= curve.is_exact;
        for time in [curve.time_step, maintenance.start.0, origin] {
            self.time_step = self.time_step.gcd(Amount(time));
        }
        Ok(curve.corners)
    }

    /// No job of the model ends later than this.
    fn horizon(&self) -> i64 {
        self.periods[self.periods.len() - 1].latest_start + self.problem.jobs.total_load()
    }

    /// The first variables are the x_jk, by period and then by job.
    fn model(&self, units: Units) -> Model {
        let (jobs, n) = (&self.problem.jobs, self.problem.jobs.len());
        let mut model = Model { legend: "xj_k = 1 runs job j of the input in period k", ..Model::default() };
        for k in 0..self.periods.len() {
            for j in 0..n {
                model.binary(format!("x{}_{}", jobs.label(j) + 1, k + 1));
            }
        }
        let mut ends = Vec::new();
        for j in 0..n {
            ends.push(model.continuous(
                format!("C{}", jobs.label(j) + 1),
                jobs.w(j) as f64 / units.weight,
                f64::INFINITY,
            ));
            let places = || self.periods.iter().enumerate().map(|(k, period)| (k * n + j, period.earliest.start));
            model.equal(places().map(|(x, _)| (x, 1.0)), 1.0);
            // This row is implied by the others for whole x, and makes the linear relaxation much tighter.
            let earliest_start = places().map(|(x, start)| (x, -units.of_time(start)));
            model.at_least(earliest_start.chain([(ends[j], 1.0)]), units.of_time(jobs.p(j)));
        }

        let mut start = model.continuous("B1".to_owned(), 0.0, 0.0);
        for k in 0..self.periods.len() {
            let load = self.add_jobs(&mut model, k, start, &ends, units);
            self.add_deadline(&mut model, k, start, load, units);
            if k + 1 < self.periods.len() {
                start = self.add_maintenance(&mut model, k, start, load, units);
            }
        }
        model
    }

    /// Adds the loads and the completion times in period k. Returns the variable of the period's whole load.
    fn add_jobs(&self, model: &mut Model, k: usize, start: usize, ends: &[usize], units: Units) -> usize {
        let (jobs, period) = (&self.problem.jobs, &self.periods[k]);
        let room = self.problem.room(period.earliest);
        let mut load = model.continuous(format!("T0_{}", k + 1), 0.0, 0.0);
        for (j, &end) in ends.iter().enumerate() {
            let x = k * jobs.len() + j;
            let previous = load;
            load = model.continuous(format!("T{}_{}", jobs.label(j) + 1, k + 1), 0.0, f64::INFINITY);
            model.equal([(load, 1.0), (previous, -1.0), (x, -units.of_time(jobs.p(j)))], 0.0);
            let big_m = units.of_time(period.latest_start + room.min(jobs.load(j)));
            model.at_least([(end, 1.0), (start, -1.0), (load, -1.0), (x, -big_m)], -big_m);
        }
        load
    }

    /// The jobs of period k must end by the latest start of its maintenance.
    fn add_deadline(&self, model: &mut Model, k: usize, start: usize, load: usize, units: Units) {
        let period = &self.periods[k];
        let Some((maintenance, origin)) = period.maintenance else { return };
        model.at_least([(load, -1.0)], -units.of_time(self.problem.room(period.earliest)));
        if self.problem.repeats() {
            return;
        }
        let deadline = origin + maintenance.latest_start.0;
        let overrun = period.latest_start - deadline;
        let mut terms = vec![(start, -1.0), (load, -1.0)];
        if overrun > 0 {
            // The maintenance before may overrun. The period may then begin after its deadline, but only if it is empty.
            let is_empty = model.binary(format!("e{}", k + 1));
            let n = self.problem.jobs.len();
            for x in k * n..(k + 1) * n {
                model.at_least([(x, -1.0), (is_empty, -1.0)], -1.0);
            }
            terms.push((is_empty, units.of_time(overrun)));
        }
        model.at_least(terms, -units.of_time(deadline));
    }

    /// Adds the maintenance after period k. Returns the variable of the next period's start.
    fn add_maintenance(&self, model: &mut Model, k: usize, start: usize, load: usize, units: Units) -> usize {
        let period = &self.periods[k];
        let (maintenance, origin) = period.maintenance.expect("only the last period may lack a maintenance");
        let begin = model.continuous(format!("A{}", k + 1), 0.0, f64::INFINITY);
        model.at_least([(begin, 1.0), (start, -1.0), (load, -1.0)], 0.0);
        if self.problem.repeats() {
            model.at_least([(begin, 1.0), (start, -1.0)], units.of_time(maintenance.start.0));
        } else {
            model.at_least([(begin, 1.0)], units.of_time(origin + maintenance.start.0));
        }

        let duration = model.continuous(format!("F{}", k + 1), 0.0, f64::INFINITY);
        model.follow_polyline(&period.corners, Some(load), duration, units, &format!("_{}", k + 1));
        let next_start = model.continuous(format!("B{}", k + 2), 0.0, f64::INFINITY);
        model.equal([(next_start, 1.0), (begin, -1.0), (duration, -1.0)], 0.0);
        next_start
    }

    /// Solves the model. If its optimum leaves room for a cheaper schedule, it rules out that optimum and solves again.
    fn search(&self, units: Units, may_prove: bool) -> Result<Outcome, String> {
        let (problem, n) = (self.problem, self.problem.jobs.len());
        let mut model = self.model(units);
        let mut outcome = Outcome::default();
        for _ in 0..=MAX_NEAR_TIES {
            let (values, is_finished) = match backend::solve(&model, &problem.meter) {
                Answer::Found { values, is_finished } => (values, is_finished),
                Answer::OutOfTime => return Ok(Outcome { stop: Some(Stop::Time), ..outcome }),
                _ if outcome.best.is_some() => return Ok(outcome),
                Answer::Infeasible => return Err("it wrongly reports the model as infeasible".to_owned()),
                Answer::Failed(error) => return Err(error),
            };
            let chosen: Vec<bool> = values[..n * self.periods.len()].iter().map(|&value| value > 0.5).collect();
            let found = self.feasible_assignment(&chosen).ok_or("its schedule is too long")?;
            let found_cost = found.cost;
            let best_cost = outcome.best.as_ref().map_or(found_cost, |best| best.cost.min(found_cost));
            if found_cost == best_cost {
                outcome.best = Some(found);
            }
            if !is_finished {
                return Ok(Outcome { stop: Some(Stop::Time), ..outcome });
            }
            if !may_prove {
                break;
            }

            let modelled = model.objective(&values) * units.time * units.weight;
            // Straight pieces may miss f by a millionth in each direction, in each period and for each unit of weight.
            let rounding = 2.0 * self.periods.len() as f64 * problem.jobs.weight_from(0) as f64;
            let error = RELATIVE_ERROR * modelled + ABSOLUTE_ERROR * units.time * units.weight + rounding;
            let next_better = best_cost - product(self.time_step.0, problem.instance.weight_step.0);
            if modelled - error > next_better as f64 && modelled - error <= found_cost as f64 {
                outcome.lower_bound = Some(best_cost);
                break;
            }
            model.exclude(&chosen);
        }
        Ok(outcome)
    }

    /// Within its tolerance, or where the model understates f, a solver may overfill a period. Jobs that do not fit then
    /// go to the next period with room.
    fn feasible_assignment(&self, chosen: &[bool]) -> Option<Assignment> {
        let (problem, n) = (self.problem, self.problem.jobs.len());
        let wanted = |j: usize| (0..self.periods.len()).find(|k| chosen[k * n + j]).unwrap_or(0);
        let mut order: Vec<usize> = (0..n).collect();
        order.sort_by_key(|&j| wanted(j));

        let (mut period, mut load) = (Period::default(), 0);
        let mut period_of = vec![0; n];
        for j in order {
            while period.index < wanted(j) {
                (period, load) = (problem.next(period, load)?, 0);
            }
            (period, load) = problem.first_with_room(period, load, problem.jobs.p(j)).ok()?;
            load += problem.jobs.p(j);
            period_of[j] = period.index as u32;
        }
        problem.evaluate(period_of)
    }
}
