//! The best schedule and the best bound so far.

use super::{Assignment, Outcome, Problem};
use crate::model::{Amount, Recurrence};
use crate::solve::exact::GAP_ROUNDING;
use crate::solve::meter::Stop;
use crate::solve::wspt_order::product;

pub(super) struct Standing<'a, Record> {
    pub(super) problem: &'a Problem<'a>,
    /// The gap that the user allows.
    gap: f64,
    /// The cost of every schedule is a multiple of this.
    cost_divisor: i128,
    pub(super) best: Assignment,
    pub(super) bound: i128,
    trace: Vec<(f64, i128, i128)>,
    /// The bound that a certificate is to prove, if that is the aim.
    pub(super) wanted: Option<i128>,
    /// The record that proves `bound`.
    pub(super) record: Option<Record>,
}

impl<'a, Record: Clone> Standing<'a, Record> {
    pub(super) fn new(problem: &'a Problem, gap: f64, best: Assignment) -> Self {
        let cost_divisor = cost_divisor(problem);
        Self { problem, gap, cost_divisor, best, bound: 0, trace: Vec::new(), wanted: None, record: None }
    }

    pub(super) fn for_a_proof(problem: &'a Problem, best: Assignment, wanted: i128) -> Self {
        Self { wanted: Some(wanted), ..Self::new(problem, 0.0, best) }
    }

    pub(super) fn offer(&mut self, schedule: Assignment) {
        if schedule.cost < self.best.cost {
            self.best = schedule;
            self.note_progress();
        }
    }

    /// Takes note that no schedule which beats the best one costs less than `bound`.
    pub(super) fn raise_bound(&mut self, bound: i128, record: Option<&Record>) {
        let next_multiple = (bound + self.cost_divisor - 1) / self.cost_divisor * self.cost_divisor;
        let bound = next_multiple.min(self.best.cost);
        if bound > self.bound || self.trace.is_empty() {
            (self.bound, self.record) = (bound, record.cloned());
            self.note_progress();
        }
    }

    fn note_progress(&mut self) {
        self.trace.push((self.problem.meter.seconds(), self.best.cost, self.bound));
        self.report(self.best.cost);
    }

    /// Tells whoever watches the solve that there is a schedule of this `cost`.
    pub(super) fn report(&self, cost: i128) {
        let bound = if self.problem.instance.duration_is_trusted() { self.bound } else { self.problem.jobs.cost };
        self.problem.meter.report(cost.min(self.best.cost), bound);
    }

    /// Once no schedule costs less than this, the solve is finished.
    pub(super) fn limit(&self) -> i128 {
        let allowed_share = self.gap / (1.0 + self.gap) * (1.0 - GAP_ROUNDING);
        let allowed = (allowed_share * self.best.cost as f64) as i128;
        let enough = self.wanted.map_or(i128::MAX, |wanted| wanted - (wanted - 1) % self.cost_divisor);
        enough.min(self.best.cost - allowed.max(self.cost_divisor - 1))
    }

    /// Whether no schedule can be better than the best one, whatever gap the user allows.
    pub(super) fn is_proved(&self) -> bool {
        self.bound == self.best.cost && self.problem.instance.duration_is_trusted()
    }

    pub(super) fn is_finished(&self) -> bool {
        self.bound >= self.limit()
    }

    pub(super) fn outcome(self, stop: Option<Stop>) -> Outcome {
        let stop = stop.filter(|_| !self.is_finished());
        Outcome { best: Some(self.best), lower_bound: Some(self.bound), stop, trace: self.trace }
    }
}

/// A common divisor of all costs. It is 1 unless every maintenance has a constant duration.
fn cost_divisor(problem: &Problem) -> i128 {
    let jobs = &problem.jobs;
    let mut times: Vec<Amount> = (0..jobs.len()).map(|j| Amount(jobs.p(j))).collect();
    for maintenance in problem.instance.maintenances() {
        let Some(duration) = maintenance.duration.constant() else { return 1 };
        times.extend([maintenance.start, duration]);
    }
    if let Recurrence::Every(shift) = problem.instance.recurrence() {
        times.push(shift);
    }
    let pauses = &problem.instance.breaks().pauses;
    times.extend(pauses.iter().map(|pause| Amount(pause.end - pause.start)));
    if !problem.instance.maintenances().is_empty() {
        // A maintenance may wait for the end of a break.
        times.extend(pauses.iter().map(|pause| Amount(pause.start)));
        times.extend(problem.instance.breaks().cycle.map(|cycle| Amount(cycle.length)));
    }
    if problem.repeats() {
        times.push(problem.instance.worked());
    }
    let of_times = times.into_iter().fold(Amount::ZERO, Amount::gcd);
    let of_weights = (0..jobs.len()).map(|j| Amount(jobs.w(j))).fold(Amount::ZERO, Amount::gcd);
    product(of_times.0, of_weights.0).max(1)
}
