//! Times on the clock in the unit of the jobs, with six decimals.

use anyhow::Result;

use crate::formats::clock::Clock;
use crate::model::Amount;

/// Rounds the working time up, and the total length of the breaks down. So the errors do not add up from break to
/// break, and all work that really fits between two times still fits.
#[derive(Default)]
pub(crate) struct RoundedClock {
    /// The breaks that follow the clock, merged and in order.
    pauses: Vec<Pause>,
}

/// Its times are elapsed microseconds.
struct Pause {
    start: i64,
    end: i64,
    paused_before: i64,
}

impl RoundedClock {
    /// From the start and the end of each break.
    pub(super) fn new(mut breaks: Vec<(i64, i64)>) -> Self {
        breaks.sort_unstable();
        let mut pauses: Vec<Pause> = Vec::new();
        for (start, end) in breaks {
            match pauses.last_mut() {
                Some(last) if start <= last.end => last.end = last.end.max(end),
                last => {
                    let paused_before = last.map_or(0, |last| last.paused_before + last.end - last.start);
                    pauses.push(Pause { start, end, paused_before });
                }
            }
        }
        Self { pauses }
    }

    /// The time, and the most by which rounding has moved it, in millionths.
    pub(super) fn time(&self, clock: &Clock, elapsed: i64) -> Result<(Amount, f64)> {
        let begun = &self.pauses[..self.pauses.partition_point(|pause| pause.start <= elapsed)];
        let paused = begun.last().map_or(0, |last| last.paused_before + last.end.min(elapsed) - last.start);
        let (working_time, gain) = clock.in_unit(elapsed - paused)?.up();
        let (paused, loss) = clock.in_unit(paused)?.down();
        Ok((Amount(working_time.0 + paused.0), gain + loss))
    }
}
