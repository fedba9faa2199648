//! Noticing that this process stood still, as when Slurm suspends its job.

use std::sync::{LazyLock, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(50);
/// Longer than a busy machine keeps a sleeping thread waiting.
const SHORTEST_PAUSE: Duration = Duration::from_millis(500);

/// The number of pauses so far. A thread calls this at every tick, so a long time between two calls means a pause.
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
    let (then, mut pauses) = *last_call;
    let now = Instant::now();
    if now - then > SHORTEST_PAUSE {
        pauses += 1;
    }
    *last_call = (now, pauses);
    pauses
}
