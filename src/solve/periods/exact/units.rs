//! The units in which the relaxation counts loads and costs.
//!
//! Both are rounded down, so the relaxation never costs more than a real schedule. Its costs are whole numbers that a
//! double holds exactly. So it adds them without any error, and the processor can add several at once.

use crate::solve::periods::Problem;
use crate::solve::wspt_order::product;

/// A schedule's cost and all multipliers together take at most so many bits. A double holds 53, and the spare ones
/// allow the few sums of such values that make up a bound.
const COST_BITS: u32 = 42;
/// The most that the multipliers of constraints may add to a path, or take from it. Their terms nearly cancel, and
/// so may add up to hundreds of times the cost. Multipliers that are cut down to this limit give a useless bound.
pub(super) const MOST_GAIN: f64 = (1_i64 << 50) as f64;
/// Any larger cost is far above every schedule's, and counts as this.
const LARGEST_COST: i128 = 1 << (COST_BITS + 2);

#[derive(Clone)]
pub(super) struct Units {
    /// The time that one *step* of load stands for.
    pub(super) step: i64,
    /// One unit of cost is 2 to this power.
    shift: u32,
    pub(super) jobs: Vec<RoundedJob>,
}

#[derive(Clone, Copy)]
pub(super) struct RoundedJob {
    pub(super) steps: usize,
    /// What the job costs more for each step of load before it.
    pub(super) cost_per_step: f64,
    /// The job costs at least this much after the horizon. Its multiplier is never larger, so it gains nothing there.
    pub(super) cost_beyond_horizon: f64,
}

impl Units {
    /// `known_cost` is the cost of some schedule.
    pub(super) fn new(problem: &Problem, step: i64, horizon: i64, known_cost: i128) -> Self {
        let jobs = &problem.jobs;
        let beyond_horizon = |j: usize| product(jobs.w(j), horizon + jobs.p(j)).min(known_cost);
        let total = known_cost + (0..jobs.len()).map(beyond_horizon).sum::<i128>();
        let shift = (i128::BITS - total.leading_zeros()).saturating_sub(COST_BITS);
        let mut units = Self { step, shift, jobs: Vec::new() };
        let rounded = |j: usize| RoundedJob {
            steps: (jobs.p(j) / step) as usize,
            cost_per_step: units.round_down(product(jobs.w(j), step)),
            cost_beyond_horizon: units.round_down(beyond_horizon(j)),
        };
        units.jobs = (0..jobs.len()).map(rounded).collect();
        units
    }

    pub(super) fn round_down(&self, cost: i128) -> f64 {
        (cost >> self.shift).min(LARGEST_COST) as i64 as f64
    }

    pub(super) fn round_up(&self, cost: i128) -> f64 {
        self.round_down(cost - 1) + 1.0
    }

    /// The real cost that a finite number of units stands for.
    pub(super) fn real_cost(&self, units: f64) -> i128 {
        (units.max(0.0) as i128) << self.shift
    }

    /// A real cost in these units, without rounding. No bound may rest on it.
    pub(super) fn roughly(&self, cost: f64) -> f64 {
        cost / (1_i128 << self.shift) as f64
    }
}
