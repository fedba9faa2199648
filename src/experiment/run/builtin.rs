//! One timed run of a built-in algorithm.

use anyhow::Result;

use super::protocol::is_bad_duration;
use crate::experiment::store::{Record, RunStatus, StoredSchedule};
use crate::model::Instance;
use crate::solve::{Limits, Settings, SolveError};

/// A solve is repeated until its repeats add up to this, so that the clock's grain and a cold cache do not count.
const ENOUGH_SECONDS: f64 = 100e-6;
/// A solve shorter than this is done at least three times.
const SHORT_SECONDS: f64 = 1e-3;

/// An error is the instance's fault.
pub(super) fn run(instance: &Instance, settings: &Settings, limits: Limits) -> Result<Record> {
    attempt(instance, settings, limits).or_else(|error| match error.downcast_ref() {
        _ if is_bad_duration(&error) => Err(error),
        Some(SolveError::Backend(_)) => Ok(Record::failure(RunStatus::Crashed, format!("{error:#}"))),
        _ => Ok(Record::failure(RunStatus::Invalid, format!("{error:#}"))),
    })
}

fn attempt(instance: &Instance, settings: &Settings, limits: Limits) -> Result<Record> {
    let options = settings.options_within(limits, instance.jobs().len());
    let solution = settings.solve(instance, &options)?;
    let mut times = vec![solution.seconds];
    while solution.seconds < SHORT_SECONDS
        && times.len() < 1000
        && (times.len() < 3 || times.iter().sum::<f64>() < ENOUGH_SECONDS)
    {
        times.push(settings.solve(instance, &options)?.seconds);
    }
    times.sort_by(f64::total_cmp);

    let status = RunStatus::from(solution.status);
    let schedule = solution.schedule.as_ref().zip(solution.timeline);
    let record = Record {
        status,
        error: (!status.is_finished()).then(|| "stopped by itself at the limit".into()),
        schedule: schedule.map(|(schedule, timeline)| StoredSchedule::new(instance, schedule, timeline)),
        lower_bound: Some(solution.lower_bound),
        seconds: times[times.len() / 2],
        repeats: times.len() as u32,
        ..Record::default()
    };
    Ok(record.with_counts(solution.work.by_name()))
}
