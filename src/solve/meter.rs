//! The limits of one solve, and the count of its work.

use std::time::{Duration, Instant};

use super::options::{Interrupt, Options};
use super::work::Counters;

/// The limit that ended a solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    Time,
    Memory,
}

pub(super) struct Meter {
    began: Instant,
    deadline: Option<Instant>,
    memory_limit: usize,
    interrupt: Option<Interrupt>,
    pub(super) counters: Counters,
}

impl Meter {
    pub(super) fn start(options: &Options) -> Self {
        let began = Instant::now();
        let deadline = options.time_limit.and_then(|limit| began.checked_add(limit));
        let (memory_limit, interrupt) = (options.memory_limit, options.interrupt.clone());
        Self { began, deadline, memory_limit, interrupt, counters: Counters::default() }
    }

    pub(super) fn seconds(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }

    pub(super) fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Whether work that needs `bytes` of memory may go on.
    pub(super) fn allow(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.memory_limit {
            Err(Stop::Memory)
        } else if self.time_left().is_some_and(|left| left.is_zero())
            || self.interrupt.as_ref().is_some_and(|is_due| is_due.0())
        {
            Err(Stop::Time)
        } else {
            Ok(())
        }
    }
}
