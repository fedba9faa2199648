//! A lower bound on the delay that is a sum of non-negative parts, one for each decision.
//!
//! With the duration fixed, the delay is a convex quadratic in the loads T_j, so it is its tangent at any fractional
//! schedule T* plus Σ Δ_j (T_j − T*_j)². With a price λ on load and μ on the number of jobs this gives
//!
//! delay ≥ origin + floor(load) + Σ price of each job moved off its side + Σ Δ_j (T_j − T*_j)².
//!
//! That holds for any T*, λ and suitably signed μ, so rounding in choosing them is harmless. The origin is an exact
//! integer, and every floating-point term is moved to the safe side by more than its rounding error.

use std::ops::Range;

use super::cell::Cell;
use super::count::{CountLimit, half_width};
use crate::solve::problem::Problem;
use crate::solve::wspt_order::{WsptOrder, times};

/// Exceeds the error of a few dozen operations, relative to the size of their operands.
const ROUNDING: f64 = 1e-14;
/// Exceeds the relative error of a sum of non-negative terms, two for each of `MAX_JOBS` jobs.
pub(super) const SUMMING: f64 = 2e-8;

/// The side that the relaxation prefers for a job, and the least that the other side costs.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) is_before: bool,
    pub(super) price: f64,
}

/// The tangent at T*, the average of the fluid prefixes of loads `ends`.
struct Tangent<'a> {
    jobs: &'a WsptOrder,
    resume: i64,
    ends: [i64; 2],
    weights_beyond: [f64; 2],
    load_price: f64,
    count_price: f64,
}

pub(super) struct Relaxation<'a> {
    tangent: Tangent<'a>,
    pub(super) split: usize,
    /// The jobs that were priced. Earlier ones run before the maintenance and later ones after it.
    pub(super) window: Range<usize>,
    pub(super) moves: Vec<Move>,
    /// The jobs whose preferred side is not the one that the prefix gives them.
    pub(super) off_prefix: Vec<usize>,
    /// The least price outside the window. Unless it is positive, the bound holds only for moves inside.
    pub(super) cheapest_move_outside: f64,
    /// The delay of the prefix. Floating-point values are measured from here.
    origin: i128,
    constant: f64,
}

impl<'a> Relaxation<'a> {
    /// A bound that is tight near `load`, for schedules that resume at `resume` or later.
    pub(super) fn new(
        problem: &'a Problem,
        split: usize,
        load: i64,
        resume: i64,
        limit: Option<CountLimit>,
        reach: usize,
    ) -> Self {
        let jobs = &problem.jobs;
        let (tangent, window) = match limit.and_then(|limit| Tangent::obeying(jobs, split, load, resume, limit)) {
            Some(tangent) => (tangent, 0..jobs.len()),
            None => (
                Tangent::fluid(jobs, split, load, resume),
                split.saturating_sub(reach)..jobs.len().min(split.saturating_add(reach)),
            ),
        };
        let price_off_prefix = |j: usize| {
            let (surplus, error) = tangent.surplus(j);
            (if j < split { surplus } else { -surplus }, error)
        };
        let (mut bargains, mut off_prefix) = (0.0, Vec::new());
        let moves = window.clone().map(|j| {
            let (price, error) = price_off_prefix(j);
            bargains += (error - price).max(0.0);
            if price < -error {
                off_prefix.push(j);
            }
            Move { is_before: (j < split) != (price < -error), price: (price.abs() - error).max(0.0) }
        });
        let moves = moves.collect();
        // On a fluid tangent, the price per unit of time only grows away from the split job.
        let edges = window.start.checked_sub(1).into_iter().chain((window.end < jobs.len()).then_some(window.end));
        let least_price_beyond = |j: usize| {
            let (price, error) = price_off_prefix(j);
            (price - 2.0 * error) / jobs.p(j) as f64 * problem.step as f64
        };
        let cheapest_move_outside = edges.map(least_price_beyond).fold(f64::INFINITY, f64::min);
        let one_job_more = (-tangent.count_price).max(0.0);
        let constant =
            one_job_more * (1.0 - ROUNDING) - (bargains + tangent.distance_to_prefix(split)) * (1.0 + SUMMING);
        let origin = times(resume - jobs.load(split), jobs.weight_from(split));
        Self { tangent, split, window, moves, off_prefix, cheapest_move_outside, origin, constant }
    }

    pub(super) fn resume(&self) -> i64 {
        self.tangent.resume
    }

    /// The positions at which T* is fractional.
    pub(super) fn band(&self) -> Range<usize> {
        self.tangent.band()
    }

    /// 2·T* over the first k jobs.
    pub(super) fn twice_ideal_load(&self, k: usize) -> i64 {
        self.tangent.twice_load(k)
    }

    /// The part of the bound that depends only on the load, which lies in `cell`. It is linear there.
    pub(super) fn floor(&self, cell: &Cell, load: i64) -> f64 {
        let later = (cell.earliest - self.resume()) as f64 * cell.weight_after as f64;
        let filled = self.tangent.load_price * (load - self.tangent.jobs.load(self.split)) as f64;
        self.constant + later - filled - ROUNDING * (self.constant.abs() + later.abs() + filled.abs())
    }

    pub(super) fn cell_floor(&self, cell: &Cell) -> f64 {
        self.floor(cell, cell.from).min(self.floor(cell, cell.to))
    }

    /// A bound above this proves that the delay is not below `cutoff`.
    pub(super) fn room_below(&self, cutoff: i128) -> f64 {
        let room = (cutoff - self.origin) as f64;
        room + 2.0 * ROUNDING * room.abs()
    }

    /// A floating-point bound as a delay, rounded down.
    pub(super) fn delay_at_least(&self, bound: f64) -> i128 {
        let bound = bound.clamp(-1e38, 1e38);
        self.origin + (bound - ROUNDING * bound.abs()).floor() as i128
    }
}

impl<'a> Tangent<'a> {
    fn unpriced(jobs: &'a WsptOrder, resume: i64, ends: [i64; 2]) -> Self {
        let weights_beyond = ends.map(|load| match jobs.fitting(load) {
            k if k == jobs.len() => 0.0,
            k => {
                jobs.weight_from(k + 1) as f64
                    + jobs.w(k) as f64 * ((jobs.load(k + 1) - load) as f64 / jobs.p(k) as f64)
            }
        });
        Self { jobs, resume, ends, weights_beyond, load_price: 0.0, count_price: 0.0 }
    }

    /// At the fluid schedule, with load priced so that the split job is indifferent.
    fn fluid(jobs: &'a WsptOrder, split: usize, load: i64, resume: i64) -> Self {
        let tangent = Self::unpriced(jobs, resume, [load; 2]);
        Self { load_price: tangent.surplus(split).0 / jobs.p(split) as f64, ..tangent }
    }

    /// At the schedule that runs half of each job in a band around the split, just wide enough to obey `limit`,
    /// with both ends of the band indifferent. If w is affine in p, this is the best fractional schedule.
    fn obeying(jobs: &'a WsptOrder, split: usize, load: i64, resume: i64, limit: CountLimit) -> Option<Self> {
        let d = half_width(jobs, split, load, limit);
        let tangent = Self::unpriced(jobs, resume, [load - d, load + d]);
        let (first, last) = (tangent.band().start, tangent.band().end - 1);
        let load_price = (tangent.surplus(first).0 - tangent.surplus(last).0) / (jobs.p(first) - jobs.p(last)) as f64;
        let count_price = tangent.surplus(first).0 - load_price * jobs.p(first) as f64;
        let has_right_sign = if limit == CountLimit::AtMostPrefix { count_price > 0.0 } else { count_price < 0.0 };
        (count_price.is_finite() && has_right_sign).then_some(Self { load_price, count_price, ..tangent })
    }

    fn band(&self) -> Range<usize> {
        self.jobs.fitting(self.ends[0])..self.jobs.len().min(self.jobs.fitting(self.ends[1]) + 1)
    }

    fn twice_load(&self, k: usize) -> i64 {
        self.ends.iter().map(|&end| end.min(self.jobs.load(k))).sum()
    }

    /// What running job j before the maintenance saves along the tangent, net of prices, and the error of that value.
    #[inline]
    fn surplus(&self, j: usize) -> (f64, f64) {
        let jobs = self.jobs;
        let (p, later) = (jobs.p(j) as f64, jobs.weight_from(j + 1) as f64);
        let own = jobs.w(j) as f64 * (self.resume + jobs.load(j + 1) - self.twice_load(j + 1)) as f64;
        let others = self.weights_beyond[0].min(later) + self.weights_beyond[1].min(later) - later;
        let size = own + p * (3.0 * later + self.load_price.abs()) + self.count_price.abs();
        (own + p * (others - self.load_price) - self.count_price, ROUNDING * size)
    }

    /// Σ Δ_j (T_j − T*_j)² for the prefix.
    fn distance_to_prefix(&self, split: usize) -> f64 {
        let (jobs, band) = (self.jobs, self.band());
        let term = |j: usize| {
            let apart = (2 * jobs.load((j + 1).min(split)) - self.twice_load(j + 1)) as f64 / 2.0;
            // After the band the distance stays the same, so all later drops in ratio add up.
            jobs.ratio_drop(j, if j + 1 == band.end { jobs.len() } else { j + 1 }) * apart * apart
        };
        band.clone().map(term).sum()
    }
}
