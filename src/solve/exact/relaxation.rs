//! A lower bound on the delay that is a sum of non-negative parts, one for each decision.
//!
//! With the duration fixed, the delay is a convex quadratic in the loads T_j, so it is its tangent at any fractional
//! schedule T* plus Σ Δ_j (T_j − T*_j)². With a price λ on load and μ on a limited count this gives
//!
//! delay ≥ origin + floor(load) + |μ|·slack + Σ price of each job moved off its side + Σ Δ_j (T_j − T*_j)².
//!
//! That holds for any T*, λ and suitably signed μ, so rounding in choosing them is harmless. The origin is an exact
//! integer, and every floating-point term is moved to the safe side by more than its rounding error.

use std::ops::Range;

use super::cell::{Cell, Cells};
use super::memory::bytes_of;
use super::tangent::{ROUNDING, Tangent};
use crate::solve::problem::Problem;
use crate::solve::wspt_order::times;

/// Exceeds the relative error of a sum of non-negative terms, two for each of `MAX_JOBS` jobs.
pub(super) const SUMMING: f64 = 2e-8;

/// The side that the relaxation prefers for a job, and the least that the other side costs.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) is_before: bool,
    pub(super) price: f64,
}

pub(super) struct Relaxation<'a> {
    pub(super) tangent: Tangent<'a>,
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
    /// Prices the jobs of `window`, which must be all of them unless the tangent is the fluid one.
    pub(super) fn new(problem: &Problem, split: usize, tangent: Tangent<'a>, window: Range<usize>) -> Self {
        let jobs = &problem.jobs;
        let off_prefix_price = |j: usize, surplus: f64| if j < split { surplus } else { -surplus };
        let (mut moves, mut bargains, mut off_prefix) = (Vec::with_capacity(window.len()), 0.0, Vec::new());
        tangent.each_surplus(
            window.clone(),
            #[inline(always)]
            |j, (surplus, error)| {
                let price = off_prefix_price(j, surplus);
                if price > error {
                    return moves.push(Move { is_before: j < split, price: price - error });
                }
                bargains += error - price;
                off_prefix.extend((price < -error).then_some(j));
                moves.push(Move { is_before: (j < split) != (price < -error), price: (-price - error).max(0.0) });
            },
        );
        // On a fluid tangent, the price per unit of time only grows away from the split job.
        let edges = window.start.checked_sub(1).into_iter().chain((window.end < jobs.len()).then_some(window.end));
        let least_price_beyond = |j: usize| {
            let (surplus, error) = tangent.surplus(j);
            (off_prefix_price(j, surplus) - 2.0 * error) / jobs.p(j) as f64 * problem.step as f64
        };
        let cheapest_move_outside = edges.map(least_price_beyond).fold(f64::INFINITY, f64::min);
        let at_limit = tangent.limit.map_or(0.0, |limit| -tangent.count_price * limit.count as f64);
        let constant =
            at_limit - ROUNDING * at_limit.abs() - (bargains + tangent.distance_to_prefix(split)) * (1.0 + SUMMING);
        let origin = times(tangent.resume - jobs.load(split), jobs.weight_from(split));
        Self { tangent, split, window, moves, off_prefix, cheapest_move_outside, origin, constant }
    }

    /// What it takes to price so many `jobs`.
    pub(super) fn bytes_to_price(jobs: usize) -> usize {
        jobs * (size_of::<Move>() + size_of::<usize>())
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.moves) + bytes_of(&self.off_prefix) + self.tangent.bytes()
    }

    pub(super) fn resume(&self) -> i64 {
        self.tangent.resume
    }

    /// What the bound gains from a `count`, measured from that of the prefix. `None` if it breaks the limit.
    pub(super) fn count_charge(&self, count: i64) -> Option<f64> {
        let slack = self.tangent.limit.map_or(0, |limit| (limit.count - count) * limit.sign);
        (slack >= 0).then(|| self.tangent.count_price.abs() * slack as f64)
    }

    /// The part of the bound that depends only on the load, which lies in `cell`. It is linear there.
    pub(super) fn floor(&self, cell: &Cell, load: i64) -> f64 {
        let later = (cell.earliest_after(load) - self.resume()) as f64 * cell.weight_after as f64;
        let filled = self.tangent.load_price * (load - self.tangent.jobs.load(self.split)) as f64;
        self.constant + later - filled - ROUNDING * (self.constant.abs() + later.abs() + filled.abs())
    }

    pub(super) fn cell_floor(&self, cell: &Cell) -> f64 {
        self.floor(cell, cell.from).min(self.floor(cell, cell.to))
    }

    pub(super) fn least_floor(&self, cells: &Cells) -> f64 {
        cells.all().iter().map(|cell| self.cell_floor(cell)).fold(f64::INFINITY, f64::min)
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
