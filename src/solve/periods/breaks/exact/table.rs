//! The cheapest paths through the segments. Work is counted in *steps*, and costs are doubles in the user's units.

use std::ops::RangeInclusive;

use crate::model::{Amount, Cost};
use crate::proof_checker::input::BreakProof;
use crate::solve::periods::Problem;
use crate::solve::periods::breaks::segments::Relaxation;
use crate::solve::wspt_order::product;

/// A bound is a sum of a few thousand terms, each with a relative error of 2⁻⁵³. This share of their size is far more.
const ROUNDING: f64 = 1e-11;
/// The units of an exact cost in one of the user's.
const PICOS: f64 = 1e12;

/// A job in the table.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub(super) job: usize,
    pub(super) steps: usize,
    weight: f64,
}

/// The steps in which a job may end in one segment.
pub(super) struct Span {
    pub(super) steps: RangeInclusive<usize>,
    /// The most jobs that can end by its end.
    pub(super) most_jobs: usize,
    /// The steps of the shortest job that is then left, if any is.
    pub(super) next_shortest: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Multipliers {
    /// What a path earns for the job in each row.
    pub(super) rows: Vec<f64>,
    /// What it pays for each job that ends by the end of each span. None is negative.
    pub(super) spans: Vec<f64>,
}

pub(super) struct Table<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) step: i64,
    /// Whether no time is rounded. The row of each job is then its place in the WSPT order.
    pub(super) is_exact: bool,
    /// By increasing steps / weight.
    pub(super) rows: Vec<Row>,
    pub(super) spans: Vec<Span>,
    /// For each number of steps: the earliest time on the clock at which they can be done.
    clock: Vec<f64>,
    /// All that follows is for the multipliers of the last call of [`Self::fill`].
    pub(super) earnings: Vec<f64>,
    /// For each number of steps: what a job pays if it ends there, and what all spans from there on pay back.
    fees: Vec<f64>,
    refunds: Vec<f64>,
    /// For each row and each number of steps: the least cost of a path from there on, if the jobs of the earlier rows
    /// may not end in the present span.
    costs: Vec<Vec<f64>>,
    /// No bound has a larger error.
    error: f64,
}

/// `f64::min` also looks for NaN, which keeps the loops here from using vector instructions.
#[inline]
fn least(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

impl<'a> Table<'a> {
    /// The steps are exact if that needs no more than so many `columns`. Otherwise each time is rounded down.
    pub(super) fn new(problem: &'a Problem, relaxation: &Relaxation, columns: usize) -> Self {
        let jobs = &problem.jobs;
        let divisor = (0..jobs.len()).map(|j| Amount(jobs.p(j))).fold(Amount::ZERO, Amount::gcd).0;
        let step = divisor * ((jobs.total_load() / divisor - 1) / columns as i64 + 1);
        let row = |job: usize| Row { job, steps: (jobs.p(job) / step) as usize, weight: Amount(jobs.w(job)).to_f64() };
        let mut rows = Vec::from_iter((0..jobs.len()).map(row));
        rows.sort_by(|a, b| product(a.steps as i64, jobs.w(b.job)).cmp(&product(b.steps as i64, jobs.w(a.job))));
        let mut by_length = Vec::from_iter(rows.iter().map(|row| row.steps));
        by_length.sort_unstable();
        let total: usize = by_length.iter().sum();

        let (mut spans, mut clock) = (Vec::new(), Vec::new());
        let (mut most_jobs, mut their_steps) = (0, 0);
        for segment in &relaxation.segments {
            let steps = clock.len()..=total.min((segment.end / step) as usize);
            if steps.is_empty() {
                continue;
            }
            while by_length.get(most_jobs).is_some_and(|next| their_steps + next <= *steps.end()) {
                (most_jobs, their_steps) = (most_jobs + 1, their_steps + by_length[most_jobs]);
            }
            clock.extend(steps.clone().map(|done| Amount(done as i64 * step + segment.delay()).to_f64()));
            spans.push(Span { steps, most_jobs, next_shortest: by_length.get(most_jobs).copied() });
        }

        let column = vec![0.0; total + 1];
        let (costs, fees, refunds) = (vec![column.clone(); rows.len() + 1], column.clone(), column);
        Self {
            problem,
            step,
            is_exact: step == divisor,
            rows,
            spans,
            clock,
            earnings: Vec::new(),
            fees,
            refunds,
            costs,
            error: 0.0,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.costs.len() * size_of_val(&self.clock[..])
    }

    fn total(&self) -> usize {
        self.clock.len() - 1
    }

    /// Finds the cheapest paths, and returns their bound.
    pub(super) fn fill(&mut self, multipliers: &Multipliers) -> f64 {
        self.earnings.clone_from(&multipliers.rows);
        let (mut fee, mut refund) = (0.0, 0.0);
        for (place, multiplier) in multipliers.spans.iter().enumerate().rev() {
            let (steps, most_jobs) = (self.spans[place].steps.clone(), self.spans[place].most_jobs);
            (fee, refund) = (fee + multiplier, refund + multiplier * most_jobs as f64);
            self.fees[steps.clone()].fill(fee);
            self.refunds[steps.clone()].fill(refund);
            self.fill_span(*steps.start(), *steps.end());
        }

        let total_weight: f64 = self.rows.iter().map(|row| row.weight).sum();
        let earned: f64 = self.earnings.iter().sum();
        self.error = ROUNDING * (total_weight * self.clock[self.total()] + earned + fee * self.rows.len() as f64);
        earned + self.rest(0, 0, 0)
    }

    fn fill_span(&mut self, first: usize, last: usize) {
        let (n, total) = (self.rows.len(), self.total());
        // A job that ends in a later span may be any job.
        let (rows, leaving) = self.costs.split_at_mut(n);
        let mut onward = vec![f64::INFINITY; last + 1 - first];
        if last == total {
            onward[last - first] = 0.0;
        }
        for (place, &Row { steps, weight, .. }) in self.rows.iter().enumerate() {
            let (from, to) = (first.max((last + 1).saturating_sub(steps)), last.min(total - steps));
            if from <= to {
                let (later, earning) = (rows.get(place + 1).unwrap_or(&leaving[0]), self.earnings[place]);
                let ends =
                    self.clock[from + steps..].iter().zip(&self.fees[from + steps..]).zip(&later[from + steps..]);
                for (cost, ((clock, fee), later)) in onward[from - first..=to - first].iter_mut().zip(ends) {
                    *cost = least(*cost, weight * clock + (fee - earning) + later);
                }
            }
        }
        leaving[0][first..=last].copy_from_slice(&onward);

        for (place, &Row { steps, weight, .. }) in self.rows.iter().enumerate().rev() {
            let (earlier, later) = self.costs.split_at_mut(place + 1);
            let (own, later) = (&mut earlier[place][first..=last], &later[0][first..=last]);
            own.copy_from_slice(later);
            let balance = self.fees[last] - self.earnings[place];
            for (cost, (clock, later)) in own.iter_mut().zip(self.clock[first..=last].iter().zip(later).skip(steps)) {
                *cost = least(*cost, weight * clock + balance + later);
            }
        }
    }

    /// The rows of a cheapest path, each with the steps at its end.
    pub(super) fn cheapest_path(&self) -> Vec<(usize, usize)> {
        let (mut path, mut done, mut first_row) = (Vec::new(), 0, 0);
        let mut spans = self.spans.iter().map(|span| *span.steps.end()).peekable();
        while done < self.total() {
            while spans.next_if(|&last| last < done).is_some() {}
            let last = *spans.peek().expect("the spans cover all steps");
            let cost = |(place, row): (usize, &Row)| {
                let end = done + row.steps;
                let may_run = end <= self.total() && (place >= first_row || end > last);
                let cost = || {
                    row.weight * self.clock[end] + (self.fees[end] - self.earnings[place]) + self.costs[place + 1][end]
                };
                may_run.then(|| (cost(), place, end))
            };
            let cheapest = self.rows.iter().enumerate().filter_map(cost).min_by(|a, b| a.0.total_cmp(&b.0));
            let (_, place, end) = cheapest.expect("the jobs in the order of their rows are a path");
            path.push((place, end));
            (done, first_row) = (end, place + 1);
        }
        path
    }

    /// After `count` jobs with `done` steps, the other jobs cost at least this plus their earnings. That needs the
    /// rows before `first_row` not to end in the present span.
    #[inline]
    pub(super) fn rest(&self, count: usize, done: usize, first_row: usize) -> f64 {
        self.costs[first_row][done] + self.fees[done] * count as f64 - self.refunds[done]
    }

    /// A cost that is surely not above the true value of a `bound`.
    pub(super) fn exactly(&self, bound: f64) -> i128 {
        (((bound * (1.0 - ROUNDING) - self.error) * PICOS) as i128).clamp(0, i128::MAX / 2)
    }

    /// A bound from which on the true value surely reaches `cost`.
    pub(super) fn surely(&self, cost: i128) -> f64 {
        (Cost(cost).to_f64() + 2.0 * self.error) / (1.0 - 2.0 * ROUNDING)
    }

    pub(super) fn proof(&self, multipliers: &Multipliers) -> BreakProof {
        let mut jobs = vec![0; self.rows.len()];
        for (row, multiplier) in self.rows.iter().zip(&multipliers.rows) {
            jobs[row.job] = (multiplier * PICOS) as i128;
        }
        let counts = self.spans.iter().zip(&multipliers.spans).filter(|(_, multiplier)| **multiplier > 0.0);
        let counts = counts.map(|(span, multiplier)| (*span.steps.end(), (multiplier * PICOS) as i128)).collect();
        BreakProof { step: self.step.into(), jobs, counts }
    }
}

impl Multipliers {
    /// The best multipliers if jobs could be cut: a job earns what it costs in the order of the rows, and what it
    /// makes the later jobs wait.
    pub(super) fn fluid(table: &Table) -> Self {
        let (mut rows, mut end, mut waiting) = (vec![0.0; table.rows.len()], table.total(), 0.0);
        for (place, row) in table.rows.iter().enumerate().rev() {
            let ratio = row.weight / row.steps as f64;
            for done in (end + 1 - row.steps..=end).rev() {
                rows[place] += waiting + ratio * table.clock[done];
                waiting += ratio * (table.clock[done] - table.clock[done - 1]);
            }
            rows[place] += row.weight * Amount(row.steps as i64 * table.step).to_f64() / 2.0;
            end -= row.steps;
        }
        Self { rows, spans: vec![0.0; table.spans.len()] }
    }
}
