//! What the machine does in a schedule, from start to end.

use std::iter::from_fn;

use super::Named;
use crate::model::{Amount, Schedule, Timer};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind<'a> {
    /// The job at this index.
    Job(usize),
    /// A stop has a name, which may be empty.
    Maintenance(&'a str),
    Break(&'a str),
}

#[derive(Clone, Copy)]
pub(crate) struct Activity<'a> {
    pub(crate) kind: Kind<'a>,
    pub(crate) start: Amount,
    pub(crate) end: Amount,
    /// The time from its start to its end, less the breaks in which it pauses.
    pub(crate) length: Amount,
    /// The place of its period, from 0. A maintenance belongs to the period that it ends.
    pub(crate) period: usize,
}

impl Named {
    /// In the order of their starts. So a break comes after the job or the maintenance that pauses over it.
    pub(crate) fn activities<'a>(&'a self, schedule: &'a Schedule) -> impl Iterator<Item = Activity<'a>> {
        let mut work = self.jobs_and_maintenances(schedule).peekable();
        let (mut pauses_passed, mut period) = (0, 0);
        from_fn(move || {
            let until = work.peek().map_or(schedule.end(), |next| next.start);
            let Some(pause) = self.instance.breaks().pause(pauses_passed).filter(|pause| pause.start < until.0) else {
                return work.next().inspect(|next| period = next.period);
            };
            pauses_passed += 1;
            let [start, end, length] = [pause.start, pause.end, pause.end - pause.start].map(Amount);
            Some(Activity { kind: Kind::Break(self.stop_notes.break_name(pause.place)), start, end, length, period })
        })
    }

    fn jobs_and_maintenances<'a>(&'a self, schedule: &'a Schedule) -> impl Iterator<Item = Activity<'a>> {
        let mut at_period_start = Timer::new(self.instance.breaks());
        self.periods(schedule).enumerate().flat_map(move |(place, (period, stop))| {
            at_period_start.wait_until(period.start);
            let mut timer = at_period_start;
            let jobs = period.jobs.iter().map(move |&index| {
                let length = self.instance.jobs()[index].p;
                let start = timer.run(length);
                Activity { kind: Kind::Job(index), start, end: timer.clock, length, period: place }
            });
            jobs.chain(period.maintenance.map(|it| Activity {
                kind: Kind::Maintenance(stop),
                start: it.start,
                end: it.end(),
                length: it.duration,
                period: place,
            }))
        })
    }
}
