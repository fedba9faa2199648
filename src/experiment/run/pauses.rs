//! Noticing that this process stood still, as when Slurm suspends its job.

use std::sync::{LazyLock, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(50);
/// Longer than a busy machine keeps a sleeping thread waiting.
const SHORTEST_PAUSE: Duration = Duration::from_millis(500);

/// The number of pauses so far. A thread asks at every tick, so only a pause leaves a long gap between two calls.
pub(super) fn count() -> u64 {
    static LAST_CALL: LazyLock<Mutex<(Instant, u64)>> = LazyLock::new(|| {
        thread::spawn(|| {
            loop {
                thread::sleep(TICK);
                count();
            }
        });
        Mutex::new((Instant::now(), 0))
    });
    let mut last_call = LAST_CALL.lock().unwrap_or_else(PoisonError::into_inner);
    let ((then, pauses), now) = (*last_call, Instant::now());
    *last_call = (now, pauses + u64::from(now - then > SHORTEST_PAUSE));
    last_call.1
}
