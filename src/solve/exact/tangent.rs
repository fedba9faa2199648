//! A fractional schedule T*, prices λ on load and μ on the count, and the slopes of the delay there.

use std::ops::Range;

use super::count::CountLimit;
use crate::solve::wspt_order::WsptOrder;

/// Exceeds the error of a few dozen operations, relative to the size of their operands.
pub(super) const ROUNDING: f64 = 1e-14;

pub(super) struct Tangent<'a> {
    pub(super) jobs: &'a WsptOrder,
    pub(super) resume: i64,
    /// The jobs that may run in part. Earlier ones run before the maintenance and later ones after it.
    pub(super) band: Range<usize>,
    /// For each boundary in the band: T* up to there, and the band's weight from there on that T* leaves after.
    totals: Vec<(i64, f64)>,
    /// How many jobs do run in part.
    pub(super) fractional: usize,
    pub(super) load_price: f64,
    pub(super) count_price: f64,
    pub(super) limit: Option<CountLimit>,
}

impl<'a> Tangent<'a> {
    /// `before` is the time of each job of the band that runs before the maintenance.
    pub(super) fn new(jobs: &'a WsptOrder, resume: i64, band: Range<usize>, before: &[i64]) -> Self {
        let mut totals = vec![(jobs.load(band.start), 0.0); band.len() + 1];
        for (k, time) in before.iter().enumerate() {
            totals[k + 1].0 = totals[k].0 + time;
        }
        let mut fractional = 0;
        for (k, j) in band.clone().enumerate().rev() {
            let after = (jobs.p(j) - before[k]) as f64 / jobs.p(j) as f64;
            totals[k].1 = totals[k + 1].1 + jobs.w(j) as f64 * after;
            fractional += usize::from((0.05..0.95).contains(&after));
        }
        Self { jobs, resume, band, totals, fractional, load_price: 0.0, count_price: 0.0, limit: None }
    }

    /// At the fluid schedule, with load priced so that the split job is indifferent.
    pub(super) fn fluid(jobs: &'a WsptOrder, split: usize, load: i64, resume: i64) -> Self {
        let tangent = Self::new(jobs, resume, split..split + 1, &[load - jobs.load(split)]);
        Self { load_price: tangent.surplus(split).0 / jobs.p(split) as f64, ..tangent }
    }

    pub(super) fn priced(self, [load_price, count_price]: [f64; 2], limit: CountLimit) -> Self {
        Self { load_price, count_price, limit: Some(limit), ..self }
    }

    /// T* over the first k jobs.
    #[inline]
    pub(super) fn ideal_load(&self, k: usize) -> i64 {
        if k < self.band.start { self.jobs.load(k) } else { self.totals[k.min(self.band.end) - self.band.start].0 }
    }

    /// What running job j before the maintenance saves along the tangent, net of prices, and the error of that value.
    #[inline]
    pub(super) fn surplus(&self, j: usize) -> (f64, f64) {
        let (jobs, band) = (self.jobs, &self.band);
        let (p, later) = (jobs.p(j) as f64, jobs.weight_from(j + 1) as f64);
        let own = jobs.w(j) as f64 * (self.resume + jobs.load(j + 1) - 2 * self.ideal_load(j + 1)) as f64;
        let in_band = self.totals[(j + 1).clamp(band.start, band.end) - band.start].1;
        let others = 2.0 * (in_band + jobs.weight_from(band.end.max(j + 1)) as f64) - later;
        let counted = self.limit.map_or(0.0, |limit| self.count_price * limit.unit.count(jobs, j) as f64);
        let size = own.abs() + p * (3.0 * later + self.load_price.abs()) + counted.abs();
        let summing = 2.0 * f64::EPSILON * band.len() as f64 * p * in_band;
        (own + p * (others - self.load_price) - counted, ROUNDING * size + summing)
    }

    /// Σ Δ_j (T_j − T*_j)² for the prefix.
    pub(super) fn distance_to_prefix(&self, split: usize) -> f64 {
        let (jobs, band) = (self.jobs, &self.band);
        let term = |j: usize| {
            let apart = (jobs.load((j + 1).min(split)) - self.ideal_load(j + 1)) as f64;
            // After the band the distance stays the same, so all later drops in ratio add up.
            jobs.ratio_drop(j, if j + 1 == band.end { jobs.len() } else { j + 1 }) * apart * apart
        };
        band.clone().map(term).sum()
    }
}
