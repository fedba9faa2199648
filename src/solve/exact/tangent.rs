//! A fractional schedule T*, prices λ on load and μ on the count, and the slopes of the delay there.

use std::ops::Range;

use super::count::CountLimit;
use super::memory::bytes_of;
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

    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.totals)
    }

    /// T* over the first k jobs.
    #[inline]
    pub(super) fn ideal_load(&self, k: usize) -> i64 {
        if k < self.band.start { self.jobs.load(k) } else { self.totals[k.min(self.band.end) - self.band.start].0 }
    }

    /// What running job j before the maintenance saves along the tangent, net of prices, and the error of that value.
    pub(super) fn surplus(&self, j: usize) -> (f64, f64) {
        let in_band = self.totals[(j + 1).clamp(self.band.start, self.band.end) - self.band.start].1;
        self.surplus_at(j, self.ideal_load(j + 1), in_band, self.band.end.max(j + 1))
    }

    /// The same for each job of a `window` around the band. Outside the band, T* needs no looking up.
    #[inline]
    pub(super) fn each_surplus(&self, window: Range<usize>, mut visit: impl FnMut(usize, (f64, f64))) {
        let (jobs, band, load) = (self.jobs, &self.band, self.ideal_load(self.band.end));
        for j in window.start..band.start {
            visit(j, self.surplus_at(j, jobs.load(j + 1), self.totals[0].1, band.end));
        }
        band.clone().for_each(|j| visit(j, self.surplus(j)));
        for j in band.end..window.end {
            visit(j, self.surplus_at(j, load, 0.0, j + 1));
        }
    }

    /// T* has `load` up to job j. Of the later jobs it leaves the weight `in_band`, and all from `beyond` on.
    #[inline(always)]
    fn surplus_at(&self, j: usize, load: i64, in_band: f64, beyond: usize) -> (f64, f64) {
        let jobs = self.jobs;
        let (p, later) = (jobs.p(j) as f64, jobs.weight_from(j + 1) as f64);
        let own = jobs.w(j) as f64 * (self.resume + jobs.load(j + 1) - 2 * load) as f64;
        let others = 2.0 * (in_band + jobs.weight_from(beyond) as f64) - later;
        let counted = self.limit.map_or(0.0, |limit| self.count_price * limit.unit.count(jobs, j) as f64);
        let size = own.abs() + p * (3.0 * later + self.load_price.abs()) + counted.abs();
        let summing = 2.0 * f64::EPSILON * self.band.len() as f64 * in_band * p;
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
