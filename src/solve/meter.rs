//! The limits of one solve, and the count of its work.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::options::{Interrupt, Observer, Options};
use super::work::Counters;
use crate::model::Cost;

/// A loop of short steps looks at the limits once in this many, since reading the clock costs as much as a step.
const STEPS_BETWEEN_LOOKS: usize = 64;
/// A loop that fills tables looks at them after so many arcs.
const ARCS_BETWEEN_LOOKS: usize = 1 << 16;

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
    /// Memory that stays in use until the solve ends.
    kept_bytes: AtomicUsize,
    interrupt: Option<Interrupt>,
    observer: Option<Observer>,
    pub(super) counters: Counters,
}

impl Meter {
    pub(super) fn start(options: &Options) -> Self {
        let began = Instant::now();
        let deadline = options.time_limit.and_then(|limit| began.checked_add(limit));
        let (memory_limit, interrupt) = (options.memory_limit, options.interrupt.clone());
        Self {
            began,
            deadline,
            memory_limit,
            kept_bytes: AtomicUsize::new(0),
            interrupt,
            observer: options.observer.clone(),
            counters: Counters::default(),
        }
    }

    pub(super) fn seconds(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }

    pub(super) fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Counts `bytes` against the limit for the rest of the solve.
    pub(super) fn keep(&self, bytes: usize) {
        self.kept_bytes.fetch_add(bytes, Relaxed);
    }

    /// Tells whoever watches the solve about its best `cost` and its `bound`.
    pub(super) fn report(&self, cost: i128, bound: i128) {
        if let Some(observer) = &self.observer {
            (observer.0)(Cost(cost), Cost(bound));
        }
    }

    pub(super) fn pace(&self) -> Pace<'_> {
        Pace { meter: self, arcs: ARCS_BETWEEN_LOOKS }
    }

    /// [`Self::allow`] for a loop of short steps, of which `step` have been done.
    pub(super) fn allow_step(&self, step: usize, bytes: usize) -> Result<(), Stop> {
        if (step + 1).is_multiple_of(STEPS_BETWEEN_LOOKS) { self.allow(bytes) } else { Ok(()) }
    }

    pub(super) fn has_room_for(&self, bytes: usize) -> bool {
        bytes.saturating_add(self.kept_bytes.load(Relaxed)) <= self.memory_limit
    }

    /// Whether work that needs `bytes` of memory may go on.
    pub(super) fn allow(&self, bytes: usize) -> Result<(), Stop> {
        if !self.has_room_for(bytes) {
            return Err(Stop::Memory);
        }
        let is_late = self.time_left().is_some_and(|left| left.is_zero());
        if is_late || self.interrupt.as_ref().is_some_and(Interrupt::is_due) {
            return Err(Stop::Time);
        }
        Ok(())
    }
}

/// Watches the time in a loop that fills tables of very different sizes.
pub(super) struct Pace<'a> {
    meter: &'a Meter,
    /// The arcs since the last look.
    arcs: usize,
}

impl Pace<'_> {
    /// Whether a table for so many `arcs` may be filled.
    pub(super) fn allow(&mut self, arcs: usize) -> Result<(), Stop> {
        self.arcs += arcs;
        if self.arcs < ARCS_BETWEEN_LOOKS {
            return Ok(());
        }
        self.arcs = 0;
        self.meter.allow(0)
    }
}
