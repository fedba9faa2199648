//! `exchange` with breaks: local search on the order, from first fit, until nothing helps.
//!
//! A maintenance comes wherever the next job does not fit. Where an earlier one may pay, the search may also force a
//! maintenance before a job.

use super::moment::{Moment, early_maintenance_may_pay};
use crate::solve::meter::Stop;
use crate::solve::periods::{Assignment, Outcome, Problem, TooLong, fit};
use crate::solve::wspt_order::product;

/// A job moves by at most this many places in one change.
const REACH: usize = 60;

pub(in crate::solve) fn solve(problem: &Problem) -> Result<Outcome, TooLong> {
    let (best, stop) = improve(problem, &fit::first_fit(problem)?, usize::MAX);
    Ok(Outcome { stop, ..best.into() })
}

/// Improves `start` until nothing helps, a limit is reached, or about `most_steps` jobs have been run in trials.
pub(super) fn improve(problem: &Problem, start: &Assignment, most_steps: usize) -> (Assignment, Option<Stop>) {
    let mut search = Search::new(problem, start);
    let stop = search.improve(most_steps).err();
    let Search { order, after, .. } = search;
    let mut period_of = vec![0; order.len()];
    for (&j, (moment, _)) in order.iter().zip(&after[1..]) {
        period_of[j as usize] = moment.period.index as u32;
    }
    (Assignment { period_of, cost: after[order.len()].1, order }, stop)
}

/// A change to the places from `first` to `last`.
#[derive(Clone, Copy)]
struct Change {
    kind: Kind,
    first: usize,
    last: usize,
}

#[derive(Clone, Copy)]
enum Kind {
    SwapJobs,
    MoveLater,
    MoveEarlier,
    /// The forced maintenances before the two places change places.
    SwapMaintenances,
    /// Forces a maintenance before the first place, or takes those there away.
    Toggle,
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    order: Vec<u32>,
    /// The number of maintenances that are forced before each place.
    forced: Vec<usize>,
    /// The moment and the cost after 0, 1, 2, … jobs.
    after: Vec<(Moment, i128)>,
    steps: usize,
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem, start: &Assignment) -> Self {
        let order = start.running_order();
        let mut search =
            Self { problem, forced: vec![0; order.len()], order, after: vec![Default::default()], steps: 0 };
        for place in 0..search.order.len() {
            let (before, wanted) = (search.after[place], start.period_of[search.order[place] as usize] as usize);
            let comes_too_early = |(moment, _): (Moment, i128)| moment.period.index < wanted;
            if early_maintenance_may_pay(problem) && search.run(place, before).is_some_and(comes_too_early) {
                search.forced[place] = wanted - before.0.period.index;
            }
            search.after.push(search.run(place, before).expect("no job runs later than in the first schedule"));
        }
        search
    }

    /// The moment and the cost after the job at `place`, given those before it.
    fn run(&self, place: usize, (mut moment, cost): (Moment, i128)) -> Option<(Moment, i128)> {
        let (problem, j) = (self.problem, self.order[place] as usize);
        for _ in 0..self.forced[place] {
            moment = moment.after_maintenance(problem)?;
        }
        moment = moment.after_job(problem, problem.jobs.p(j))?;
        Some((moment, cost + product(problem.jobs.w(j), moment.clock(problem))))
    }

    fn improve(&mut self, most_steps: usize) -> Result<(), Stop> {
        let n = self.order.len();
        let mut places_without_gain = 0;
        for first in (0..n).cycle() {
            if places_without_gain == n || self.steps > most_steps {
                break;
            }
            let mut best = (self.after[n].1, None);
            for change in self.changes_from(first) {
                self.problem.meter.allow(0)?;
                if let Some(cost) = self.cost_with(change).filter(|&cost| cost < best.0) {
                    best = (cost, Some(change));
                }
            }
            places_without_gain += 1;
            if let (_, Some(change)) = best {
                self.apply(change);
                for place in first..n {
                    self.after[place + 1] = self.run(place, self.after[place]).expect("the change has been tried");
                }
                (self.steps, places_without_gain) = (self.steps + n - first, 0);
            }
        }
        Ok(())
    }

    fn changes_from(&self, first: usize) -> Vec<Change> {
        let has_choice = early_maintenance_may_pay(self.problem);
        let mut changes = Vec::from_iter(has_choice.then_some(Change { kind: Kind::Toggle, first, last: first }));
        for last in first + 1..self.order.len().min(first + REACH + 1) {
            changes.extend([Kind::SwapJobs, Kind::MoveLater, Kind::MoveEarlier].map(|kind| Change {
                kind,
                first,
                last,
            }));
            if self.forced[first] != self.forced[last] {
                changes.push(Change { kind: Kind::SwapMaintenances, first, last });
            }
        }
        changes
    }

    fn apply(&mut self, Change { kind, first, last }: Change) {
        match kind {
            Kind::SwapJobs => self.order.swap(first, last),
            Kind::MoveLater => self.order[first..=last].rotate_left(1),
            Kind::MoveEarlier => self.order[first..=last].rotate_right(1),
            Kind::SwapMaintenances => self.forced.swap(first, last),
            Kind::Toggle => self.forced[first] = usize::from(self.forced[first] == 0),
        }
    }

    /// The cost after `change`, which it then takes back. Returns `None` if the schedule would not be feasible.
    fn cost_with(&mut self, change @ Change { first, last, .. }: Change) -> Option<i128> {
        let (order, forced) = (self.order[first..=last].to_vec(), [self.forced[first], self.forced[last]]);
        self.apply(change);
        let cost = self.cost_from(first, last);
        self.order[first..=last].copy_from_slice(&order);
        [self.forced[first], self.forced[last]] = forced;
        cost
    }

    fn cost_from(&mut self, first: usize, last_changed: usize) -> Option<i128> {
        let (n, mut state) = (self.order.len(), self.after[first]);
        for place in first..n {
            state = self.run(place, state)?;
            self.steps += 1;
            // From the same moment on, the same jobs cost the same.
            if place >= last_changed && state.0 == self.after[place + 1].0 {
                return Some(state.1 + self.after[n].1 - self.after[place + 1].1);
            }
        }
        Some(state.1)
    }
}
