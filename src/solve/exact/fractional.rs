//! The fractional schedules that obey a limit on the count, as programs for [`minimise`].

use std::ops::Range;

use super::cell::{Cell, Cells};
use super::count::CountLimit;
use super::curve::{Point, extend_hull};
use super::quadratic::{BYTES_PER_VARIABLE, Optimum, Variable, minimise};
use super::relaxation::SUMMING;
use super::tangent::{ROUNDING, Tangent};
use crate::solve::meter::Stop;
use crate::solve::problem::Problem;

/// A program has at most this many stretches of loads.
const STRETCHES: usize = 32;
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
        let (jobs, resume, twins) = (&self.problem.jobs, cells.first().earliest, &self.twins);
        let base = jobs.load(self.band.start);
        let job = |twins: &Range<usize>| {
            let (last, time) = (twins.end - 1, jobs.load(twins.end) - jobs.load(twins.start));
            Variable {
                cost: -(jobs.gain(last, base, resume) as f64 + jobs.w(last) as f64 * jobs.p(last) as f64)
                    * twins.len() as f64,
                time: time as f64,
                curvature: jobs.ratio_drop(last, if twins.end == self.band.end { jobs.len() } else { twins.end }),
                column: self.column(twins),
            }
        };
        let guess = Tangent::fluid(jobs, cells.split, cells.first().from, resume).load_price;
        let later = |cell: &Cell| (cell.earliest_after(cell.to) - resume) as f64 * cell.weight_after as f64;
        let lowest = cells.lowest();
        let gap = (cutoff - self.problem.fluid_bound(lowest.from, lowest.to, lowest.earliest)) as f64;
        let Optimum { shares, prices } = self.solve(cells, twins.iter().map(job).collect(), later, guess, gap)?;
        let before = twins.iter().zip(shares).flat_map(|(twins, share)| {
            let p = jobs.p(twins.start);
            std::iter::repeat_n(((p as f64 * share) as i64).clamp(0, p), twins.len())
        });
        Ok(Tangent::new(jobs, resume, self.band.clone(), &Vec::from_iter(before)).priced(prices, self.limit))
    }

    /// For each cell, the least weight that the schedules leave after the maintenance.
    pub(super) fn weights_after(&self, cells: &Cells) -> Result<Vec<i64>, Stop> {
        let (jobs, limit, split) = (&self.problem.jobs, self.limit, cells.split);
        let job = |twins: &Range<usize>| Variable {
            cost: -(jobs.w(twins.start) as f64 * twins.len() as f64),
            column: self.column(twins),
            ..Variable::default()
        };
        let (weight, variables) = (jobs.w(split) as f64, self.twins.iter().map(job).collect());
        let [load_price, count_price] =
            self.solve(cells, variables, |_| 0.0, weight / jobs.p(split) as f64, weight)?.prices;
        let bargain = |j: usize| {
            let parts =
                [jobs.w(j) as f64, -load_price * jobs.p(j) as f64, -count_price * limit.unit.count(jobs, j) as f64];
            let surplus = parts.iter().sum::<f64>() * if j < split { -1.0 } else { 1.0 };
            (surplus + ROUNDING * parts.iter().map(|part| part.abs()).sum::<f64>()).max(0.0)
        };
        let bargains = (0..jobs.len()).map(bargain).sum::<f64>();
        let least = |cell: &Cell| {
            let filled = [cell.from, cell.to].map(|load| load_price * (load - jobs.load(split)) as f64);
            let parts = [filled[0].max(filled[1]), count_price * limit.count as f64, bargains];
            let most_moved: f64 = parts.iter().map(|part| part + SUMMING * part.abs()).sum();
            let weight = jobs.weight_from(split).saturating_sub(most_moved.ceil() as i64);
            self.problem.whole_weight(weight.clamp(0, jobs.weight_from(0)))
        };
        Ok(cells.all().iter().map(least).collect())
    }

    fn column(&self, twins: &Range<usize>) -> [f64; 2] {
        let jobs = &self.problem.jobs;
        [jobs.p(twins.start), self.limit.unit.count(jobs, twins.start)].map(|size| size as f64 * twins.len() as f64)
    }

    /// Adds the load, at a `cost` for ending in each cell, and the limit. The prices that come back have valid signs.
    fn solve(
        &self,
        cells: &Cells,
        mut variables: Vec<Variable>,
        cost: impl Fn(&Cell) -> f64,
        guess: f64,
        gap: f64,
    ) -> Result<Optimum, Stop> {
        let Self { problem, limit, band, .. } = self;
        let mut add = |cost: f64, column: [f64; 2]| variables.push(Variable { cost, column, ..Variable::default() });
        // The load beyond the first one is made up of the stretches of the costs' hull.
        let mut hull = vec![Point { at: cells.first().from - 1, cost: 0.0 }];
        cells.all().iter().for_each(|cell| extend_hull(&mut hull, Point { at: cell.to, cost: cost(cell) }));
        let mut reached = hull[0];
        for &corner in hull[1..].iter().rev().step_by(hull.len().div_ceil(STRETCHES)).rev() {
            add(corner.cost - reached.cost, [(reached.at - corner.at) as f64, 0.0]);
            reached = corner;
        }
        // The count may fall short of its limit for nothing. It may also pass it, dearly, so that there is an optimum.
        add(0.0, [0.0, 8.0 * limit.sign as f64]);
        let [time, count] = self.column(&(cells.split..cells.split + 1));
        add(1e5 * gap + 100.0 * guess.abs() * time / count.max(1.0), [0.0, -8.0 * limit.sign as f64]);
        let count: i64 = (band.start..cells.split).map(|j| limit.unit.count(&problem.jobs, j)).sum();
        let totals = [hull[0].at - problem.jobs.load(band.start), count + limit.count].map(|total| total as f64);
        let mut optimum = minimise(&variables, totals, [guess, 0.0], 1e-6 * gap, &problem.meter)?;
        optimum.prices[1] = (optimum.prices[1] * limit.sign as f64).max(0.0) * limit.sign as f64;
        Ok(optimum)
    }
}
