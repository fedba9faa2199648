//! A fractional schedule T*, prices λ on load and μ on the count, and the slopes of the delay there.

use std::ops::Range;

use super::count::CountLimit;
use super::margins::ROUNDING;
use super::memory::bytes_of;
use super::tuning::effort::FRACTIONAL_SHARES;
use crate::solve::wspt_order::WsptOrder;

pub(super) struct Tangent<'a> {
    pub(super) jobs: &'a WsptOrder,
    pub(super) resume: i64,
    /// The jobs that may run in part. Earlier ones run before the maintenance and later ones after it.
    pub(super) band: Range<usize>,
    /// One before each job of the band, and one after the last.
    boundaries: Vec<Boundary>,
    /// How many jobs do run in part.
    pub(super) fractional: usize,
    pub(super) load_price: f64,
    /// The price that the bound rests on is at most this far from `load_price`.
    pub(super) load_price_error: f64,
    /// The job for which that price leaves no surplus at all, if there is one.
    indifferent_job: Option<usize>,
    pub(super) count_price: f64,
    pub(super) limit: Option<CountLimit>,
}

/// The fractional schedule at a place between two jobs of the band.
#[derive(Clone, Copy)]
struct Boundary {
    /// T* up to here.
    load: i64,
    /// The band's weight from here on that runs after the maintenance.
    weight_after: f64,
}

/// What running a job before the maintenance saves along the tangent, net of the prices of its load and its count.
#[derive(Clone, Copy)]
pub(super) struct Surplus {
    pub(super) value: f64,
    /// The true value is at most this far away.
    pub(super) error: f64,
}

impl<'a> Tangent<'a> {
    /// `before` is the time of each job of the band that runs before the maintenance.
    pub(super) fn new(jobs: &'a WsptOrder, resume: i64, band: Range<usize>, before: &[i64]) -> Self {
        debug_assert_eq!(before.len(), band.len());
        let mut boundaries = vec![Boundary { load: jobs.load(band.start), weight_after: 0.0 }; band.len() + 1];
        for (k, time) in before.iter().enumerate() {
            boundaries[k + 1].load = boundaries[k].load + time;
        }
        let mut fractional = 0;
        for (k, j) in band.clone().enumerate().rev() {
            debug_assert!((0..=jobs.p(j)).contains(&before[k]));
            let share_after = (jobs.p(j) - before[k]) as f64 / jobs.p(j) as f64;
            boundaries[k].weight_after = boundaries[k + 1].weight_after + jobs.w(j) as f64 * share_after;
            if FRACTIONAL_SHARES.contains(&share_after) {
                fractional += 1;
            }
        }
        Self {
            jobs,
            resume,
            band,
            boundaries,
            fractional,
            load_price: 0.0,
            load_price_error: 0.0,
            indifferent_job: None,
            count_price: 0.0,
            limit: None,
        }
    }

    /// At the fluid schedule with `load`. The price of load makes the critical job indifferent.
    pub(super) fn fluid(jobs: &'a WsptOrder, critical: usize, load: i64, resume: i64) -> Self {
        let tangent = Self::new(jobs, resume, critical..critical + 1, &[load - jobs.load(critical)]);
        let (Surplus { value, error }, p) = (tangent.surplus(critical), jobs.p(critical) as f64);
        Self { load_price: value / p, load_price_error: error / p, indifferent_job: Some(critical), ..tangent }
    }

    pub(super) fn with_prices(self, [load_price, count_price]: [f64; 2], limit: CountLimit) -> Self {
        debug_assert!(self.indifferent_job.is_none());
        debug_assert!(count_price * limit.sign as f64 >= 0.0, "a price of the wrong sign gives no bound");
        Self { load_price, count_price, limit: Some(limit), ..self }
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.boundaries)
    }

    /// Whether the surplus of job j is exactly 0. Jobs with the same ratio have the same surplus for each unit of time.
    pub(super) fn is_indifferent(&self, j: usize) -> bool {
        self.indifferent_job.is_some_and(|other| self.jobs.have_same_ratio(j, other))
    }

    /// What job j adds to the limited count, if there is one.
    #[inline]
    pub(super) fn count(&self, j: usize) -> i64 {
        self.limit.map_or(0, |limit| limit.unit.count(self.jobs, j))
    }

    /// T* over the first k jobs.
    #[inline]
    pub(super) fn ideal_load(&self, k: usize) -> i64 {
        if k < self.band.start { self.jobs.load(k) } else { self.boundary_nearest(k).load }
    }

    #[inline]
    fn boundary_nearest(&self, k: usize) -> Boundary {
        self.boundaries[k.min(self.band.end).saturating_sub(self.band.start)]
    }

    pub(super) fn surplus(&self, j: usize) -> Surplus {
        let in_band = self.boundary_nearest(j + 1).weight_after;
        self.surplus_at(j, self.ideal_load(j + 1), in_band, self.band.end.max(j + 1))
    }

    /// The surplus of each job in a `range` around the band. Outside the band, T* needs no looking up.
    #[inline]
    pub(super) fn each_surplus(&self, range: Range<usize>, mut visit: impl FnMut(usize, Surplus)) {
        let (jobs, band) = (self.jobs, &self.band);
        for j in range.start..band.start {
            visit(j, self.surplus_at(j, jobs.load(j + 1), self.boundaries[0].weight_after, band.end));
        }
        for j in band.clone() {
            visit(j, self.surplus(j));
        }
        let whole_load = self.ideal_load(band.end);
        for j in band.end..range.end {
            visit(j, self.surplus_at(j, whole_load, 0.0, j + 1));
        }
    }

    /// T* has `load` up to job j. Of the later jobs, it leaves the weight `in_band` after the maintenance, and all jobs
    /// from `beyond` on.
    #[inline(always)]
    fn surplus_at(&self, j: usize, load: i64, in_band: f64, beyond: usize) -> Surplus {
        let jobs = self.jobs;
        let (p, later_weight) = (jobs.p(j) as f64, jobs.weight_from(j + 1) as f64);
        let own_saving = jobs.w(j) as f64 * (self.resume + jobs.load(j + 1) - 2 * load) as f64;
        // Later jobs after the maintenance end sooner, and later jobs before it end later.
        let weight_sped_up = 2.0 * (in_band + jobs.weight_from(beyond) as f64) - later_weight;
        let count_cost = self.limit.map_or(0.0, |limit| self.count_price * limit.unit.count(jobs, j) as f64);
        let value = own_saving + p * (weight_sped_up - self.load_price) - count_cost;

        let operands = own_saving.abs() + p * (3.0 * later_weight + self.load_price.abs()) + count_cost.abs();
        // `in_band` is a sum with a term for each job of the band.
        let summing_error = 2.0 * f64::EPSILON * self.band.len() as f64 * in_band * p;
        Surplus { value, error: ROUNDING * operands + summing_error + p * self.load_price_error }
    }

    /// Σ Δ_j (T_j − T*_j)² for the prefix that ends before the job `critical`.
    pub(super) fn distance_to_prefix(&self, critical: usize) -> f64 {
        let (jobs, band) = (self.jobs, &self.band);
        let term = |j: usize| {
            let distance = (jobs.load((j + 1).min(critical)) - self.ideal_load(j + 1)) as f64;
            // After the band the distance stays the same, so all later drops in ratio add up.
            let next = if j + 1 == band.end { jobs.len() } else { j + 1 };
            jobs.ratio_drop(j, next) * distance * distance
        };
        band.clone().map(term).sum()
    }
}
