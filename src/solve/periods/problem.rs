//! An instance with any number of maintenances, as the algorithms see it.
//!
//! Jobs without time run first and jobs without weight run last in some optimum, so both are set aside. All times
//! here are working times. Only a cost needs the clock.

use std::sync::OnceLock;

use super::TooLong;
use super::working_time::WorkingTime;
use crate::model::{
    Amount, Class, DurationError, Instance, LATEST_PERIOD_START, MAX_PERIODS, Maintenance, Recurrence, Sequence,
};
use crate::solve::meter::Meter;
use crate::solve::options::Options;
use crate::solve::wspt_order::{WsptOrder, product};

/// The room of a period without an end. All jobs together fit into it.
const ENDLESS: i64 = 2 * Amount::MAX.0;

/// A period's place in the calendar, from 0, and the time at which it begins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::solve) struct Period {
    pub(in crate::solve) index: usize,
    pub(in crate::solve) start: i64,
}

/// A feasible schedule.
#[derive(Clone)]
pub(in crate::solve) struct Assignment {
    /// The index of each job's period. The jobs are in WSPT order.
    pub(in crate::solve) period_of: Vec<u32>,
    pub(in crate::solve) cost: i128,
    /// The jobs in running order. It is empty if each period has the WSPT order.
    pub(super) order: Vec<u32>,
}

impl Assignment {
    /// The jobs in running order.
    pub(super) fn running_order(&self) -> Vec<u32> {
        if self.order.is_empty() { in_wspt_order(&self.period_of) } else { self.order.clone() }
    }
}

fn in_wspt_order(period_of: &[u32]) -> Vec<u32> {
    let mut order = Vec::from_iter(0..period_of.len() as u32);
    order.sort_by_key(|&j| period_of[j as usize]);
    order
}

pub(in crate::solve) struct Problem<'a> {
    pub(in crate::solve) instance: &'a Instance,
    pub(in crate::solve) jobs: WsptOrder,
    pub(in crate::solve) meter: Meter,
    pub(super) working_time: WorkingTime,
    /// Whether no duration depends on the load or on the start.
    pub(super) has_constant_durations: bool,
    /// The first invalid value that f has given.
    invalid_duration: OnceLock<DurationError>,
}

impl<'a> Problem<'a> {
    pub(in crate::solve) fn new(instance: &'a Instance, options: &Options) -> Self {
        let meter = Meter::start(options);
        let jobs = WsptOrder::of_instance(instance, options.parallel);
        let working_time = WorkingTime::new(instance.breaks());
        let has_constant_durations = instance.maintenances().iter().all(|it| it.duration.constant().is_some());
        Self { instance, jobs, meter, working_time, has_constant_durations, invalid_duration: OnceLock::new() }
    }

    /// Whether each window counts from the start of its own period. All periods are then alike, except that the
    /// first one may begin with a load.
    pub(in crate::solve) fn repeats(&self) -> bool {
        self.instance.recurrence() == Recurrence::Repeat
    }

    /// Whether the rest of any schedule can run as it is, from the start of any period. That needs periods that are
    /// alike, and no risk of passing the limit on time.
    pub(super) fn can_shift_periods(&self) -> bool {
        let first = Period::default();
        let stays_within_limit =
            |second: Period| product(second.start, self.jobs.len() as i64) <= i128::from(LATEST_PERIOD_START);
        self.repeats()
            && self.instance.class() == Class::SeveralMaintenances
            && self.next(first, self.room(first).min(self.jobs.total_load())).is_some_and(stays_within_limit)
    }

    /// The maintenance that ends `period`, and the time from which its window counts.
    pub(in crate::solve) fn maintenance(&self, period: Period) -> Option<(&'a Maintenance, i64)> {
        let list = self.instance.maintenances();
        match self.instance.recurrence() {
            Recurrence::Once => Some((list.get(period.index)?, 0)),
            Recurrence::Every(shift) => {
                let (round, place) = (period.index / list.len(), period.index % list.len());
                Some((&list[place], round as i64 * shift.0))
            }
            Recurrence::Repeat => Some((&list[0], period.start - self.load_before(period))),
        }
    }

    /// The load with which `period` begins.
    pub(in crate::solve) fn load_before(&self, period: Period) -> i64 {
        if period.index == 0 { self.instance.worked().0 } else { 0 }
    }

    /// The working time of an end of a window. With `repeat`, windows count working time already.
    fn window_end(&self, origin: i64, end: Amount) -> i64 {
        if self.repeats() { origin + end.0 } else { self.working_time.at(origin + end.0) }
    }

    /// The time before which the maintenance after `period` cannot begin.
    pub(super) fn opening(&self, period: Period) -> i64 {
        self.maintenance(period).map_or(0, |(maintenance, origin)| self.window_end(origin, maintenance.start))
    }

    /// The most work that fits into `period`.
    pub(in crate::solve) fn room(&self, period: Period) -> i64 {
        match self.maintenance(period) {
            Some((maintenance, origin)) => (self.window_end(origin, maintenance.latest_start) - period.start).max(0),
            None => ENDLESS,
        }
    }

    /// The period that follows if `period` has `load`. There is none after the last maintenance, or beyond the limits.
    pub(in crate::solve) fn next(&self, period: Period, load: i64) -> Option<Period> {
        self.next_with_duration(period, load).map(|(next, _)| next)
    }

    /// [`Self::next`], and the duration of the maintenance between the two periods.
    pub(in crate::solve) fn next_with_duration(&self, period: Period, load: i64) -> Option<(Period, i64)> {
        debug_assert!(load <= self.room(period));
        let (maintenance, origin) = self.maintenance(period)?;
        let begin = self.window_end(origin, maintenance.start).max(period.start + load);
        let t = (begin - origin).clamp(maintenance.start.0, maintenance.latest_start.0);
        let duration = self.duration(maintenance, self.load_before(period) + load, t);
        let next = Period { index: period.index + 1, start: begin + duration };
        (next.index < MAX_PERIODS && self.working_time.clock(next.start) <= LATEST_PERIOD_START)
            .then_some((next, duration))
    }

    /// f(load, t). An invalid value is reported by [`Self::check_durations`], and the solve then has no result.
    pub(in crate::solve) fn duration(&self, maintenance: &Maintenance, load: i64, t: i64) -> i64 {
        self.meter.counters.evaluations.add(1);
        match maintenance.duration.at_with_start(Amount(load), Amount(t)) {
            Ok(duration) => duration.0,
            Err(error) => {
                self.invalid_duration.get_or_init(|| error);
                Amount::MAX.0
            }
        }
    }

    /// Takes note that the maintenance after `period` lasts longer after the load `smaller` than after `larger`. The
    /// check of an instance can miss that if it has only samples of f.
    pub(super) fn reject_decrease(&self, period: Period, smaller: i64, larger: i64) {
        let (maintenance, origin) = self.maintenance(period).expect("the period has an end");
        let [from, to] = [smaller, larger].map(|load| {
            let t = (period.start + load - origin).clamp(maintenance.start.0, maintenance.latest_start.0);
            let load = self.load_before(period) + load;
            [load, t, self.duration(maintenance, load, t)].map(Amount)
        });
        self.invalid_duration.get_or_init(|| {
            if maintenance.duration.uses_start() {
                DurationError::FallsWithStart { from, to }
            } else {
                DurationError::Falls { from: (from[0], from[2]), to: (to[0], to[2]) }
            }
        });
    }

    pub(super) fn check_durations(&self) -> Result<(), DurationError> {
        self.invalid_duration.get().cloned().map_or(Ok(()), Err)
    }

    /// Costs an assignment in which each period has the WSPT order. Returns `None` if it is not feasible.
    pub(in crate::solve) fn evaluate(&self, period_of: Vec<u32>) -> Option<Assignment> {
        if self.instance.has_breaks() {
            return self.evaluate_in_order(in_wspt_order(&period_of), period_of);
        }
        let count = period_of.iter().max().map_or(0, |&last| last as usize + 1);
        let (mut loads, mut weights) = (vec![0; count], vec![0; count]);
        let mut cost = 0;
        for (j, &index) in period_of.iter().enumerate() {
            loads[index as usize] += self.jobs.p(j);
            weights[index as usize] += self.jobs.w(j);
            cost += product(self.jobs.w(j), loads[index as usize]);
        }

        let mut period = Period::default();
        for index in 0..count {
            if index > 0 {
                period = self.next(period, loads[index - 1])?;
            }
            if loads[index] > self.room(period) {
                return None;
            }
            cost += product(period.start, weights[index]);
        }
        Some(Assignment { period_of, cost, order: Vec::new() })
    }

    /// The same for jobs that run in this `order`.
    pub(super) fn evaluate_in_order(&self, order: Vec<u32>, period_of: Vec<u32>) -> Option<Assignment> {
        let (mut period, mut load, mut cost) = (Period::default(), 0, 0);
        for j in order.iter().map(|&j| j as usize) {
            while period.index < period_of[j] as usize {
                (period, load) = (self.next(period, load)?, 0);
            }
            load += self.jobs.p(j);
            if load > self.room(period) {
                return None;
            }
            cost += product(self.jobs.w(j), self.working_time.clock(period.start + load));
        }
        Some(Assignment { period_of, cost, order })
    }

    /// The periods of an assignment, each with its load.
    pub(super) fn periods_of(&self, assignment: &Assignment) -> Vec<(Period, i64)> {
        let count = assignment.period_of.iter().max().map_or(1, |&last| last as usize + 1);
        let mut periods = vec![(Period::default(), 0); count];
        for (j, &index) in assignment.period_of.iter().enumerate() {
            periods[index as usize].1 += self.jobs.p(j);
        }
        for index in 1..count {
            let (before, load) = periods[index - 1];
            // Only an invalid f can end the periods early, and that is reported in place of any result.
            periods[index].0 = self.next(before, load).unwrap_or(before);
        }
        periods
    }

    /// The sequence of an assignment, with the jobs that were set aside.
    pub(super) fn sequence(&self, assignment: &Assignment) -> Result<Sequence, TooLong> {
        let all = self.instance.jobs();
        let count = assignment.period_of.iter().max().map_or(1, |&last| last as usize + 1);
        let mut periods = vec![Vec::new(); count];
        periods[0].extend((0..all.len()).filter(|&index| all[index].p == Amount::ZERO));
        for place in 0..self.jobs.len() {
            let j = assignment.order.get(place).map_or(place, |&j| j as usize);
            periods[assignment.period_of[j] as usize].push(self.jobs.label(j));
        }

        let mut weightless = (0..all.len()).filter(|&index| all[index].p.0 > 0 && all[index].w.0 == 0).peekable();
        if weightless.peek().is_some() {
            let load_of = |jobs: &[usize]| jobs.iter().map(|&index| all[index].p.0).sum();
            let mut period = Period::default();
            for jobs in &periods[..count - 1] {
                period = self.next(period, load_of(jobs)).ok_or(TooLong)?;
            }
            let mut load = load_of(&periods[count - 1]);
            for index in weightless {
                (period, load) = self.first_with_room(period, load, all[index].p.0)?;
                periods.resize(period.index + 1, Vec::new());
                periods[period.index].push(index);
                load += all[index].p.0;
            }
        }
        Ok(Sequence::from_periods(periods))
    }

    /// Goes on from `period`, which has `load` so far, to the first period in which `p` fits. Returns that period and its
    /// load so far.
    pub(in crate::solve) fn first_with_room(
        &self,
        mut period: Period,
        mut load: i64,
        p: i64,
    ) -> Result<(Period, i64), TooLong> {
        while load + p > self.room(period) {
            period = self.next(period, load).ok_or(TooLong)?;
            load = 0;
        }
        Ok((period, load))
    }
}
