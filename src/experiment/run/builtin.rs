//! One timed run of a built-in algorithm.

use anyhow::Result;

use super::memory_watch::MemoryWatch;
use super::protocol::is_bad_duration;
use crate::experiment::store::{Record, RunStatus, StoredSchedule, TracePoint, thinned};
use crate::model::Instance;
use crate::settings::{Limits, Settings};
use crate::solve::{Options, SolveError, Status};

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
    let n = instance.jobs().len();
    let watch = MemoryWatch::start(limits, n);
    let options = Options { interrupt: Some(watch.interrupt()), ..settings.options_within(limits, n) };
    let mut solution = settings.solve(instance, &options)?;
    let mut timings = vec![(solution.seconds, std::mem::take(&mut solution.trace))];
    while solution.seconds < SHORT_SECONDS
        && timings.len() < 1000
        && (timings.len() < 3 || timings.iter().map(|timing| timing.0).sum::<f64>() < ENOUGH_SECONDS)
    {
        let again = settings.solve(instance, &options)?;
        // One that the time limit cut short elsewhere is no repeat of it.
        let trace = if again.objective() == solution.objective() { again.trace } else { Vec::new() };
        timings.push((again.seconds, trace));
    }
    timings.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (repeats, (seconds, trace)) = (timings.len(), timings.swap_remove(timings.len() / 2));
    let trace = trace.into_iter().map(|(seconds, cost, bound)| TracePoint(seconds, cost, Some(bound)));

    let status = match solution.status {
        // An interrupted solve ends as it would at the time limit.
        Status::Timeout if watch.is_full() => RunStatus::OutOfMemory,
        status => status.into(),
    };
    let schedule = solution.schedule.as_ref().zip(solution.timeline);
    let record = Record {
        status,
        error: (!status.is_finished()).then(|| "stopped by itself at the limit".into()),
        schedule: schedule.map(|(schedule, timeline)| StoredSchedule::new(instance, schedule, timeline)),
        lower_bound: Some(solution.lower_bound),
        seconds,
        repeats: repeats as u32,
        trace: thinned(trace.collect()).into(),
        ..Record::default()
    };
    Ok(record.with_counts(solution.work.by_name()))
}
