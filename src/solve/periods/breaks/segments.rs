//! A relaxation in which a job may pause over the maintenances too, and each of them is as short and as late as it can
//! be. The time at which a job ends then depends only on the work up to its end.

use crate::solve::periods::{Problem, bound, rate_bound};
use crate::solve::wspt_order::product;

/// A range of work without a stop. It begins after the segment before.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    /// The total work at its end.
    pub(super) end: i64,
    /// A job that ends in it comes after at least so much idle time and maintenance, and so much time in breaks.
    downtime: i64,
    paused: i64,
}

impl Segment {
    /// The least time by which the clock is ahead of the work.
    pub(super) fn delay(self) -> i64 {
        self.downtime + self.paused
    }
}

pub(super) struct Relaxation {
    /// They cover all work.
    pub(super) segments: Vec<Segment>,
    /// For each period: the downtime before it that the segments may have counted already.
    allowances: Vec<i64>,
}

impl Relaxation {
    pub(super) fn new(problem: &Problem) -> Self {
        let total = problem.jobs.total_load();
        let by_rate = rate_bound::least_downtime_after(problem);
        let mut stops = Vec::from_iter(bound::least_stops(problem).take_while(|stop| stop.work < total));
        for stop in &mut stops {
            stop.downtime = stop.downtime.max(by_rate(stop.work));
        }

        let (mut segments, mut work) = (Vec::new(), 0);
        while work < total {
            let passed = stops.partition_point(|stop| stop.work <= work);
            let downtime = stops[..passed].last().map_or(0, |stop| stop.downtime);
            let time = work + 1 + downtime;
            let at_break = problem.working_time.next_break(time).map_or(total, |start| start - downtime);
            work = stops.get(passed).map_or(total, |stop| stop.work).min(at_break);
            segments.push(Segment { end: work, downtime, paused: problem.working_time.clock(time) - time });
        }

        let mut allowances = Vec::from_iter([0].into_iter().chain(stops.iter().map(|stop| stop.downtime)));
        for (period, stop) in stops.iter().enumerate().rev() {
            allowances[period] = allowances[period].max(allowances[period + 1] - stop.duration);
        }
        Self { segments, allowances }
    }

    /// By how much all later jobs end after the time of their segment, given the `downtime` before the period `index`.
    pub(super) fn lag(&self, index: usize, downtime: i64) -> i64 {
        (downtime - self.allowances[index.min(self.allowances.len() - 1)]).max(0)
    }

    /// The least cost in working time, plus the delay that the breaks would cause if a part of a job counted as done.
    pub(super) fn fluid_bound(&self, problem: &Problem) -> i128 {
        let (mut bound, mut work, mut paused) = (bound::in_working_time(problem), 0, 0);
        for segment in &self.segments {
            bound += product(segment.paused - paused, problem.jobs.weight_beyond(work));
            (work, paused) = (segment.end, segment.paused);
        }
        bound
    }
}

pub(in crate::solve::periods) fn quick_bound(problem: &Problem) -> i128 {
    if problem.instance.has_breaks() {
        Relaxation::new(problem).fluid_bound(problem)
    } else {
        bound::in_working_time(problem)
    }
}
