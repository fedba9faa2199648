//! The checker's way through the breaks: it passes them one by one.

use super::breaks::{Breaks, Pause};
use super::calendar::{LATEST_PERIOD_START, MAX_PERIODS};
use super::number::Amount;

const NO_PAUSE: Pause = Pause { start: i64::MAX, end: i64::MAX, place: 0 };

/// The clock and the working time. At a break, it stays before that break until more working time passes.
#[derive(Clone, Copy)]
pub(crate) struct Timer<'a> {
    breaks: &'a Breaks,
    pub(crate) clock: Amount,
    pub(crate) working_time: Amount,
    pub(crate) pauses_passed: usize,
    next: Pause,
    /// Whether it has passed the limit on breaks or on time. It then ignores all later breaks.
    pub(super) is_beyond_the_limits: bool,
}

impl<'a> Timer<'a> {
    pub(crate) fn new(breaks: &'a Breaks) -> Self {
        let next = breaks.pause(0).unwrap_or(NO_PAUSE);
        Self {
            breaks,
            clock: Amount::ZERO,
            working_time: Amount::ZERO,
            pauses_passed: 0,
            next,
            is_beyond_the_limits: false,
        }
    }

    /// Lets so much working `time` pass, and returns when the first of it passes.
    #[inline]
    pub(crate) fn run(&mut self, time: Amount) -> Amount {
        let start =
            if time > Amount::ZERO && self.clock.0 == self.next.start { Amount(self.next.end) } else { self.clock };
        let end = self.working_time.0 + time.0;
        while end - self.working_time.0 > self.next.start - self.clock.0 {
            self.pass_a_pause();
        }
        self.clock.0 += end - self.working_time.0;
        self.working_time.0 = end;
        start
    }

    /// Lets all working time pass that comes before the clock shows `time`.
    pub(crate) fn wait_until(&mut self, time: Amount) {
        while time.0 > self.next.end {
            self.pass_a_pause();
        }
        self.run(Amount((time.0.min(self.next.start) - self.clock.0).max(0)));
    }

    fn pass_a_pause(&mut self) {
        self.working_time.0 += self.next.start - self.clock.0;
        self.clock.0 = self.next.end;
        self.pauses_passed += 1;
        self.is_beyond_the_limits = self.pauses_passed >= MAX_PERIODS || self.clock.0 > LATEST_PERIOD_START;
        self.next = self.breaks.pause(self.pauses_passed).filter(|_| !self.is_beyond_the_limits).unwrap_or(NO_PAUSE);
    }
}
