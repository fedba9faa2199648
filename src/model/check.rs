//! The checker: it runs a schedule on a clock, job by job, and shares no logic with the solvers.

use super::duration::DurationError;
use super::instance::Instance;
use super::number::{Amount, Cost};
use super::schedule::Schedule;

/// What a feasible schedule comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timeline {
    /// The total weighted completion time.
    pub cost: Cost,
    /// The work done before the maintenance.
    pub load: Amount,
    /// The duration of the maintenance.
    pub duration: Amount,
    /// When the maintenance begins: as soon as its window is open and the jobs before it are done.
    pub start: Amount,
}

/// Why a schedule is not feasible.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum CheckError {
    #[error("there is no job at index {0}")]
    UnknownJob(usize),
    #[error("the job at index {0} runs twice")]
    Repeated(usize),
    #[error("the job at index {0} never runs")]
    Missing(usize),
    #[error("the jobs before the maintenance take {load}, but it starts at {start} at the latest")]
    Overrun { load: Amount, start: Amount },
    #[error(transparent)]
    Duration(#[from] DurationError),
}

/// Checks that `schedule` runs every job once and clears the machine in time, and costs it exactly.
pub fn check(instance: &Instance, schedule: &Schedule) -> Result<Timeline, CheckError> {
    let mut done = vec![false; instance.jobs().len()];
    let mut cost = 0_i128;
    let mut run = |side: &[usize], mut clock: i64| {
        for &index in side {
            let job = instance.jobs().get(index).ok_or(CheckError::UnknownJob(index))?;
            if std::mem::replace(&mut done[index], true) {
                return Err(CheckError::Repeated(index));
            }
            clock += job.p.0;
            cost += i128::from(job.w.0) * i128::from(clock);
        }
        Ok(clock)
    };
    let load = Amount(run(&schedule.before, 0)?);
    if load > instance.latest_start() {
        return Err(CheckError::Overrun { load, start: instance.latest_start() });
    }
    let start = if load < instance.start() { instance.start() } else { load };
    let duration = instance.duration().at_with_start(load, start)?;
    run(&schedule.after, start.0 + duration.0)?;
    match done.iter().position(|&done| !done) {
        Some(index) => Err(CheckError::Missing(index)),
        None => Ok(Timeline { cost: Cost(cost), load, duration, start }),
    }
}
