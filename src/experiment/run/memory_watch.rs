//! Stopping a built-in algorithm before the runner would kill its worker for memory.
//!
//! The algorithms count their own memory, but not that of a MILP solver or what the allocator holds back.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use super::os;
use crate::settings::Limits;
use crate::solve::Interrupt;

const MILLISECONDS_BETWEEN_LOOKS: u64 = 5;
/// Reading the clock at every call would add a tenth to the time of the smallest solves.
const CALLS_BETWEEN_READINGS: u64 = 8;
/// One part in so many of the limit is left for growth between two looks.
const SPARE_SHARE: u64 = 16;
/// What it takes to build, check and store the schedule.
const HANDOVER_BYTES_PER_JOB: u64 = 10;

pub(super) struct MemoryWatch {
    most_bytes: u64,
    began: Instant,
    calls: AtomicU64,
    /// In milliseconds since the watch began.
    next_look: AtomicU64,
    is_full: AtomicBool,
}

impl MemoryWatch {
    /// For a run on `n` jobs.
    pub(super) fn start(limits: Limits, n: usize) -> Arc<Self> {
        let spare = limits.bytes() / SPARE_SHARE + HANDOVER_BYTES_PER_JOB * n as u64;
        Arc::new(Self {
            most_bytes: limits.bytes().saturating_sub(spare),
            began: Instant::now(),
            calls: AtomicU64::new(0),
            next_look: AtomicU64::new(MILLISECONDS_BETWEEN_LOOKS),
            is_full: AtomicBool::new(false),
        })
    }

    pub(super) fn interrupt(self: &Arc<Self>) -> Interrupt {
        let watch = Arc::clone(self);
        Interrupt(Arc::new(move || watch.look()))
    }

    /// Whether the watch has told the algorithm to stop.
    pub(super) fn is_full(&self) -> bool {
        self.is_full.load(Relaxed)
    }

    fn look(&self) -> bool {
        let calls = self.calls.load(Relaxed) + 1;
        self.calls.store(calls, Relaxed);
        if !calls.is_multiple_of(CALLS_BETWEEN_READINGS) {
            return self.is_full();
        }
        let now = self.began.elapsed().as_millis() as u64;
        if now >= self.next_look.load(Relaxed) {
            self.next_look.store(now + MILLISECONDS_BETWEEN_LOOKS, Relaxed);
            self.is_full.fetch_or(os::own_peak_bytes() > self.most_bytes, Relaxed);
        }
        self.is_full()
    }
}
