//! The fractional schedules that obey a limit on the count, as programs for [`minimise`].

use std::ops::Range;

use super::cell::{Cell, Cells};
use super::count::CountLimit;
use super::curve::{Point, extend_hull};
use super::margins::{ROUNDING, summing};
use super::quadratic::{BYTES_PER_VARIABLE, Optimum, Variable, minimise};
use super::tangent::Tangent;
use super::tuning::program::{ACCURACY, COUNT_RANGE, PENALTY_IN_COUNTS, PENALTY_IN_GAPS, STRETCHES};
use crate::solve::meter::Stop;
use crate::solve::problem::Problem;

/// A job's place in the band, and its time and totals in the tangent.
const BYTES_PER_JOB: usize = 40;

/// The programs move only jobs of `band`. The bounds that follow from their prices hold for all moves.
pub(super) struct Fractional<'a> {
    problem: &'a Problem<'a>,
    limit: CountLimit,
    band: Range<usize>,
    /// The band in runs of identical jobs, each of which is one variable.
    twins: Vec<Range<usize>>,
}

impl<'a> Fractional<'a> {
    pub(super) fn new(problem: &'a Problem, limit: CountLimit, band: Range<usize>) -> Self {
        let (jobs, positions) = (&problem.jobs, Vec::from_iter(band.clone()));
        let runs = positions.chunk_by(|&a, &b| (jobs.p(a), jobs.w(a)) == (jobs.p(b), jobs.w(b)));
        Self { problem, limit, band, twins: runs.map(|run| run[0]..run[0] + run.len()).collect() }
    }

    /// The most that its programs take.
    pub(super) fn bytes(&self) -> usize {
        self.band.len() * BYTES_PER_JOB + self.twins.len() * BYTES_PER_VARIABLE
    }

    /// The tangent at the schedule of least delay with a load in `cells`.
    pub(super) fn tangent(&self, cells: &Cells, cutoff: i128) -> Result<Tangent<'a>, Stop> {
        let (jobs, resume) = (&self.problem.jobs, cells.first().earliest);
        let variables = self.twins.iter().map(|twins| self.delay_variable(twins, resume)).collect();
        let later_end = |cell: &Cell| (cell.earliest_after(cell.to) - resume) as f64 * cell.weight_after as f64;
        let guess = Tangent::fluid(jobs, cells.critical, cells.first().from, resume).load_price;
        let lowest = cells.lowest();
        let gap = (cutoff - self.problem.fluid_bound(lowest.from, lowest.to, lowest.earliest)) as f64;
        let Optimum { shares, prices } = self.solve(cells, variables, later_end, guess, gap)?;

        let mut time_before = Vec::with_capacity(self.band.len());
        for (twins, share) in self.twins.iter().zip(shares) {
            let p = jobs.p(twins.start);
            let time = ((p as f64 * share) as i64).clamp(0, p);
            time_before.extend(std::iter::repeat_n(time, twins.len()));
        }
        Ok(Tangent::new(jobs, resume, self.band.clone(), &time_before).with_prices(prices, self.limit))
    }

    /// How the share of `twins` that runs before the maintenance changes the delay.
    fn delay_variable(&self, twins: &Range<usize>, resume: i64) -> Variable {
        let (jobs, last) = (&self.problem.jobs, twins.end - 1);
        let gain = jobs.gain(last, jobs.load(self.band.start), resume) as f64;
        let own_square = jobs.w(last) as f64 * jobs.p(last) as f64;
        // After the band the load stays the same, so all later drops in ratio add up.
        let next = if twins.end == self.band.end { jobs.len() } else { twins.end };
        Variable {
            cost: -(gain + own_square) * twins.len() as f64,
            time: (jobs.load(twins.end) - jobs.load(twins.start)) as f64,
            curvature: jobs.ratio_drop(last, next),
            column: self.column(twins),
        }
    }

    /// For each cell, the least weight that its schedules leave after the maintenance.
    ///
    /// This is the dual bound of a knapsack with two rows, so it holds for any prices of valid signs.
    pub(super) fn weights_after(&self, cells: &Cells) -> Result<Vec<i64>, Stop> {
        let (jobs, limit, critical) = (&self.problem.jobs, self.limit, cells.critical);
        let weight_variable = |twins: &Range<usize>| Variable {
            cost: -(jobs.w(twins.start) as f64 * twins.len() as f64),
            column: self.column(twins),
            ..Variable::default()
        };
        let variables = self.twins.iter().map(weight_variable).collect();
        let weight = jobs.w(critical) as f64;
        let ratio = weight / jobs.p(critical) as f64;
        let [load_price, count_price] = self.solve(cells, variables, |_| 0.0, ratio, weight)?.prices;

        let saving_off_prefix = |j: usize| {
            let count = limit.unit.count(jobs, j) as f64;
            let terms = [jobs.w(j) as f64, -load_price * jobs.p(j) as f64, -count_price * count];
            let surplus: f64 = terms.iter().sum();
            let saving = if j < critical { -surplus } else { surplus };
            let error = ROUNDING * terms.iter().map(|term| term.abs()).sum::<f64>();
            (saving + error).max(0.0)
        };
        let savings = (0..jobs.len()).map(saving_off_prefix).sum::<f64>();
        let least_weight = |cell: &Cell| {
            let worth_of = |load: i64| load_price * (load - jobs.load(critical)) as f64;
            let terms = [worth_of(cell.from).max(worth_of(cell.to)), count_price * limit.count as f64, savings];
            let most_beyond_prefix: f64 = terms.iter().map(|term| term + summing(jobs.len()) * term.abs()).sum();
            let weight = jobs.weight_from(critical).saturating_sub(most_beyond_prefix.ceil() as i64);
            self.problem.whole_weight(weight.clamp(0, jobs.weight_from(0)))
        };
        Ok(cells.all().iter().map(least_weight).collect())
    }

    /// What `twins` add to the load and to the count.
    fn column(&self, twins: &Range<usize>) -> [f64; 2] {
        let jobs = &self.problem.jobs;
        [jobs.p(twins.start), self.limit.unit.count(jobs, twins.start)].map(|size| size as f64 * twins.len() as f64)
    }

    /// Adds the load, at a `cost` for ending in each cell, and the limit. The prices that come back have valid signs.
    /// `guess` is near the price of load, and `gap` is the size of a change in cost that matters.
    fn solve(
        &self,
        cells: &Cells,
        mut variables: Vec<Variable>,
        cost: impl Fn(&Cell) -> f64,
        guess: f64,
        gap: f64,
    ) -> Result<Optimum, Stop> {
        let Self { problem, limit, band, .. } = self;
        let sign = limit.sign as f64;
        let mut add = |cost: f64, column: [f64; 2]| variables.push(Variable { cost, column, ..Variable::default() });

        // The load beyond the least one is made up of stretches of the costs' hull, each with a variable.
        let least_load = Point { at: cells.first().from - 1, cost: 0.0 };
        let mut hull = vec![least_load];
        for cell in cells.all() {
            extend_hull(&mut hull, Point { at: cell.to, cost: cost(cell) });
        }
        // The corners are chosen from the right, so that the last one is among them.
        let chosen_corners = hull[1..].iter().rev().step_by(hull.len().div_ceil(STRETCHES)).rev();
        let mut reached = least_load;
        for &corner in chosen_corners {
            add(corner.cost - reached.cost, [(reached.at - corner.at) as f64, 0.0]);
            reached = corner;
        }

        // Staying inside the limit costs nothing.
        add(0.0, [0.0, COUNT_RANGE * sign]);
        // Exceeding the limit has a large penalty, so the program stays feasible if the limit is a little too tight.
        let [time, count] = self.column(&(cells.critical..cells.critical + 1));
        let penalty = PENALTY_IN_GAPS * gap + PENALTY_IN_COUNTS * guess.abs() * time / count.max(1.0);
        add(penalty, [0.0, -COUNT_RANGE * sign]);

        let prefix_count: i64 = (band.start..cells.critical).map(|j| limit.unit.count(&problem.jobs, j)).sum();
        let totals = [(least_load.at - problem.jobs.load(band.start)) as f64, (prefix_count + limit.count) as f64];
        let mut optimum = minimise(&variables, totals, [guess, 0.0], ACCURACY * gap, &problem.meter)?;
        optimum.prices[1] = (optimum.prices[1] * sign).max(0.0) * sign;
        Ok(optimum)
    }
}
