//! A lower bound on the delay that is a sum of non-negative parts, one for each decision.
//!
//! With the duration fixed, the delay is a convex quadratic in the loads T_j. So it equals its tangent at any
//! fractional schedule T*, plus Σ Δ_j (T_j − T*_j)². With a price λ on load and a price μ on a limited count, this
//! gives
//!
//! delay ≥ origin + base(load) + |μ|·slack + Σ reduced cost of each job off its side + Σ Δ_j (T_j − T*_j)².
//!
//! The terms after the base are the *charges*. The inequality holds for any T*, any λ and any μ of the right sign, so
//! rounding in choosing them is harmless. The origin is an exact integer, and every floating-point term is moved to the
//! safe side by more than its rounding error.

use std::ops::Range;

use super::cell::{Cell, Cells};
use super::margins::{ROUNDING, summing};
use super::memory::bytes_of;
use super::tangent::{Surplus, Tangent};
use crate::solve::problem::Problem;
use crate::solve::wspt_order::product;

/// Beyond any delay, and still within an `i128`.
const LARGEST_BOUND: f64 = 1e38;

/// The side that the relaxation prefers for a job, and the least that the other side costs.
#[derive(Clone, Copy)]
pub(super) struct Preference {
    pub(super) is_before: bool,
    pub(super) reduced_cost: f64,
}

pub(super) struct Relaxation<'a> {
    pub(super) tangent: Tangent<'a>,
    pub(super) critical: usize,
    /// The jobs that have a preference. Earlier ones run before the maintenance and later ones after it.
    pub(super) priced: Range<usize>,
    preferences: Vec<Preference>,
    /// The jobs whose preferred side is not the one that the prefix gives them.
    pub(super) off_prefix: Vec<usize>,
    /// If this is positive, no job that was not priced has a lower reduced cost.
    pub(super) cheapest_unpriced_move: f64,
    /// The delay of the prefix. Floating-point values are measured from here.
    origin: i128,
    /// The part of the base that does not depend on the load.
    constant: f64,
}

impl<'a> Relaxation<'a> {
    /// Finds the preferences of the jobs in `priced`, which must be all jobs unless the tangent is the fluid one.
    pub(super) fn new(problem: &Problem, critical: usize, tangent: Tangent<'a>, priced: Range<usize>) -> Self {
        let jobs = &problem.jobs;
        debug_assert!(tangent.limit.is_none() || priced.len() == jobs.len(), "under a limit, any job may be cheap");
        debug_assert!(priced.start <= tangent.band.start && tangent.band.end <= priced.end);
        let mut preferences = Vec::with_capacity(priced.len());
        let mut off_prefix = Vec::new();
        // The most that all moves off the prefix together may save.
        let mut savings = 0.0;
        tangent.each_surplus(
            priced.clone(),
            #[inline(always)]
            |j, surplus| {
                let is_in_prefix = j < critical;
                let (cost, error) = (cost_off_prefix(is_in_prefix, surplus), surplus.error);
                if cost > error {
                    preferences.push(Preference { is_before: is_in_prefix, reduced_cost: cost - error });
                    return;
                }
                // Many jobs may tie with the critical one. Their errors would add up to more than a unit of cost.
                if !tangent.is_indifferent(j) {
                    savings += error - cost;
                }
                if cost < -error {
                    off_prefix.push(j);
                    preferences.push(Preference { is_before: !is_in_prefix, reduced_cost: -cost - error });
                } else {
                    // Within its rounding error, the job is indifferent.
                    preferences.push(Preference { is_before: is_in_prefix, reduced_cost: 0.0 });
                }
            },
        );
        let cheapest_unpriced_move = cheapest_unpriced_move(problem, critical, &tangent, &priced);
        let at_limit = tangent.limit.map_or(0.0, |limit| -tangent.count_price * limit.count as f64);
        let below_prefix = savings + tangent.distance_to_prefix(critical);
        let constant = at_limit - ROUNDING * at_limit.abs() - below_prefix * (1.0 + summing(jobs.len()));
        debug_assert!(constant.is_finite());
        let origin = product(tangent.resume - jobs.load(critical), jobs.weight_from(critical));
        Self { tangent, critical, priced, preferences, off_prefix, cheapest_unpriced_move, origin, constant }
    }

    /// What it takes to price so many `jobs`.
    pub(super) fn bytes_to_price(jobs: usize) -> usize {
        jobs * (size_of::<Preference>() + size_of::<usize>())
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.preferences) + bytes_of(&self.off_prefix) + self.tangent.bytes()
    }

    /// The end of the maintenance at which the tangent was taken.
    pub(super) fn resume(&self) -> i64 {
        self.tangent.resume
    }

    /// Job j must have been priced.
    #[inline]
    pub(super) fn preference(&self, j: usize) -> Preference {
        self.preferences[j - self.priced.start]
    }

    /// If not, a job that was not priced may be worth moving, and the bound is no bound on the whole region.
    pub(super) fn holds_for_all_moves(&self) -> bool {
        self.cheapest_unpriced_move > 0.0
    }

    /// The charge for a `count`, measured from that of the prefix. `None` if the count breaks the limit.
    pub(super) fn count_charge(&self, count: i64) -> Option<f64> {
        let slack = self.tangent.limit.map_or(0, |limit| limit.slack(count));
        if slack < 0 { None } else { Some(self.tangent.count_price.abs() * slack as f64) }
    }

    /// Exceeds the relative error of a total charge, which adds a state's own sum to that of a sweep.
    pub(super) fn charge_margin(&self) -> f64 {
        2.0 * summing(self.tangent.jobs.len())
    }

    /// The bound on the schedules whose base is at least `base`, and whose charges add up to at least `charge`.
    pub(super) fn with_charge(&self, base: f64, charge: f64) -> f64 {
        base + charge * (1.0 - self.charge_margin())
    }

    /// The part of the bound that depends only on the load. It is linear within `cell`.
    pub(super) fn base(&self, cell: &Cell, load: i64) -> f64 {
        debug_assert!((cell.from..=cell.to).contains(&load));
        let later_end = (cell.earliest_after(load) - self.resume()) as f64 * cell.weight_after as f64;
        let extra_load = (load - self.tangent.jobs.load(self.critical)) as f64;
        let worth_of_load = self.tangent.load_price * extra_load;
        let error = ROUNDING * (self.constant.abs() + later_end.abs() + worth_of_load.abs());
        self.constant + later_end - worth_of_load - error - self.tangent.load_price_error * extra_load.abs()
    }

    pub(super) fn least_base_in(&self, cell: &Cell) -> f64 {
        self.base(cell, cell.from).min(self.base(cell, cell.to))
    }

    pub(super) fn least_base(&self, cells: &Cells) -> f64 {
        cells.all().iter().map(|cell| self.least_base_in(cell)).fold(f64::INFINITY, f64::min)
    }

    /// A bound above this proves that the delay is not below `cutoff`.
    pub(super) fn room_below(&self, cutoff: i128) -> f64 {
        let room = (cutoff - self.origin) as f64;
        room + 2.0 * ROUNDING * room.abs()
    }

    /// A floating-point bound as a delay, rounded down.
    pub(super) fn delay_at_least(&self, bound: f64) -> i128 {
        debug_assert!(!bound.is_nan());
        let bound = bound.clamp(-LARGEST_BOUND, LARGEST_BOUND);
        self.origin + (bound - ROUNDING * bound.abs()).floor() as i128
    }
}

/// What it costs along the tangent to put a job on the other side than the prefix does.
#[inline(always)]
fn cost_off_prefix(is_in_prefix: bool, surplus: Surplus) -> f64 {
    if is_in_prefix { surplus.value } else { -surplus.value }
}

/// On a fluid tangent, the reduced cost per unit of time only grows away from the critical job. So the two neighbours
/// of the `priced` jobs bound all others, each of which takes at least one step of time.
fn cheapest_unpriced_move(problem: &Problem, critical: usize, tangent: &Tangent, priced: &Range<usize>) -> f64 {
    let least_cost_from = |j: usize| {
        let surplus = tangent.surplus(j);
        let cost = cost_off_prefix(j < critical, surplus) - 2.0 * surplus.error;
        cost / problem.jobs.p(j) as f64 * problem.step as f64
    };
    let mut cheapest = f64::INFINITY;
    if priced.start > 0 {
        cheapest = cheapest.min(least_cost_from(priced.start - 1));
    }
    if priced.end < problem.jobs.len() {
        cheapest = cheapest.min(least_cost_from(priced.end));
    }
    cheapest
}
