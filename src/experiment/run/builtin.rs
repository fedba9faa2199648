//! One timed run of a built-in algorithm.

use anyhow::Result;

use super::memory_watch::MemoryWatch;
use super::protocol::is_bad_instance;
use crate::experiment::store::{Record, RunStatus, StoredSchedule, TracePoint, thinned};
use crate::formats::Named;
use crate::settings::{BuiltInSolver, Limits};
use crate::solve::{Options, Solution, SolveError, Status};
use crate::suggest::Spelling;

/// A solve that is shorter than this is repeated, so that the resolution of the clock and a cold cache do not count.
const SHORT_SECONDS: f64 = 1e-3;
/// The repeats go on until their times add up to this, within the two limits below.
const ENOUGH_SECONDS: f64 = 100e-6;
const MIN_REPEATS: usize = 3;
const MAX_REPEATS: usize = 1000;

/// One repeat of a solve.
struct Timing {
    seconds: f64,
    trace: Vec<TracePoint>,
}

impl Timing {
    fn of(solution: &Solution) -> Self {
        let points =
            solution.trace.iter().map(|&(seconds, cost, bound)| TracePoint { seconds, cost, bound: Some(bound) });
        Self { seconds: solution.seconds, trace: points.collect() }
    }
}

/// If the algorithm fails, the record says so. An error means that the instance is invalid.
pub(super) fn run(named: &Named, solver: &BuiltInSolver, limits: Limits) -> Result<Record> {
    let error = match attempt(named, solver, limits) {
        Err(error) if !is_bad_instance(&error) => error,
        result => return result,
    };
    let is_crash = matches!(error.downcast_ref(), Some(SolveError::Backend(_)));
    let status = if is_crash { RunStatus::Crashed } else { RunStatus::Invalid };
    Ok(Record::failure(status, format!("{error:#}")))
}

fn attempt(named: &Named, solver: &BuiltInSolver, limits: Limits) -> Result<Record> {
    let instance = &named.instance;
    let n = instance.jobs().len();
    let watch = MemoryWatch::start(limits, n);
    let options = Options { interrupt: Some(watch.interrupt()), ..solver.options_within(limits, n) };
    let solution = solver.solve(instance, &options)?;

    if let Some(schedule) = &solution.schedule {
        named.check_plan(schedule, Spelling::Keywords)?;
    }

    let mut timings = vec![Timing::of(&solution)];
    while solution.seconds < SHORT_SECONDS && needs_another(&timings) {
        let again = solver.solve(instance, &options)?;
        let mut timing = Timing::of(&again);
        // The time limit may have stopped this repeat at another schedule. Its trace would then not lead to ours.
        if again.objective() != solution.objective() {
            timing.trace.clear();
        }
        timings.push(timing);
    }
    timings.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let repeats = timings.len();
    let median = timings.swap_remove(repeats / 2);

    let status = match solution.status {
        // The memory watch stops a solve in the same way as the time limit does.
        Status::Timeout if watch.is_full() => RunStatus::OutOfMemory,
        status => status.into(),
    };
    let record = Record {
        status,
        error: (!status.is_finished()).then(|| "stopped by itself at the limit".into()),
        schedule: solution.schedule.as_ref().map(|schedule| StoredSchedule::new(instance, schedule)),
        lower_bound: Some(solution.lower_bound),
        seconds: median.seconds,
        repeats: repeats as u32,
        trace: thinned(median.trace).into(),
        ..Record::default()
    };
    Ok(record.with_counts(solution.work.by_name()))
}

fn needs_another(timings: &[Timing]) -> bool {
    let total_seconds: f64 = timings.iter().map(|timing| timing.seconds).sum();
    timings.len() < MIN_REPEATS || (timings.len() < MAX_REPEATS && total_seconds < ENOUGH_SECONDS)
}
