//! Converting between working time and the clock. The checker has its own way to do this.

use crate::model::{Breaks, LATEST_PERIOD_START};

/// A later clock time counts as this one. No schedule gets so far, and a cost still fits into 128 bits.
const FAR_FUTURE: i64 = 2 * LATEST_PERIOD_START;

pub(super) struct WorkingTime {
    /// When each pause begins, in working time and on the clock.
    starts: Vec<i64>,
    clock_starts: Vec<i64>,
    /// The total length of the first 0, 1, 2, … pauses.
    totals: Vec<i64>,
    cycle: Option<Round>,
}

/// The pauses from the place `first` on recur after so much working time, and so much time on the clock.
#[derive(Clone, Copy)]
struct Round {
    first: usize,
    working_time: i64,
    length: i64,
}

impl WorkingTime {
    pub(super) fn new(breaks: &Breaks) -> Self {
        let (mut starts, mut totals) = (Vec::new(), vec![0]);
        for (place, pause) in breaks.pauses.iter().enumerate() {
            starts.push(pause.start - totals[place]);
            totals.push(totals[place] + pause.end - pause.start);
        }
        let cycle = breaks.cycle.map(|cycle| {
            let paused = totals[starts.len()] - totals[cycle.first];
            Round { first: cycle.first, working_time: cycle.length - paused, length: cycle.length }
        });
        Self { starts, clock_starts: breaks.pauses.iter().map(|pause| pause.start).collect(), totals, cycle }
    }

    /// The whole rounds of the cycle before a working `time`, and the time that is left.
    fn in_rounds(&self, time: i64) -> Option<(Round, i64, i64)> {
        let round = self.cycle?;
        let count = (time - self.starts[round.first] - 1).max(0) / round.working_time;
        Some((round, count, time - count * round.working_time))
    }

    /// The first time at which the clock has had so much working `time`.
    #[inline]
    pub(super) fn clock(&self, time: i64) -> i64 {
        if self.starts.is_empty() {
            return time;
        }
        let (skipped, rest) = match self.in_rounds(time) {
            Some((round, count, rest)) => (count.saturating_mul(round.length), rest),
            None => (0, time),
        };
        let paused = self.totals[self.starts.partition_point(|&start| start < rest)];
        skipped.saturating_add(rest).saturating_add(paused).min(FAR_FUTURE)
    }

    /// The working time at which the first break from `time` on begins.
    pub(super) fn next_break(&self, time: i64) -> Option<i64> {
        let rest = self.in_rounds(time).map_or(time, |(_, _, rest)| rest);
        let start = match self.starts.get(self.starts.partition_point(|&start| start < rest)) {
            Some(&start) => start,
            None => self.cycle.map(|round| self.starts[round.first] + round.working_time)?,
        };
        Some(time + (start - rest))
    }

    /// The working time that has passed when the clock shows `time`.
    #[inline]
    pub(super) fn at(&self, time: i64) -> i64 {
        if self.starts.is_empty() {
            return time;
        }
        let (skipped, rest) = self.cycle.map_or((0, time), |round| {
            let count = (time - self.clock_starts[round.first]).max(0) / round.length;
            (count * round.working_time, time - count * round.length)
        });
        match self.clock_starts.partition_point(|&start| start <= rest) {
            0 => rest,
            begun => skipped + (rest - self.totals[begun]).max(self.starts[begun - 1]),
        }
    }
}
