//! The status of an outside solver's run that did not crash, with all that its author should know of it.

use super::answers::Answers;
use super::input::Task;
use super::process::LAST_CALL_SECONDS;
use crate::experiment::store::{Record, RunStatus};
use crate::formats::text::words::quoted;

/// `ended` is when it ended by itself and `signalled` when it got SIGTERM, if it did. `log` is its other output.
pub(super) fn judge(task: Task, ended: Option<f64>, signalled: Option<f64>, answers: &Answers, log: &[u8]) -> Record {
    let (limit, is_finished) = (task.limits.seconds, ended.is_some_and(|seconds| seconds <= task.deadline()));
    let status = match is_finished {
        false => RunStatus::Timeout,
        true if answers.schedule.is_none() || answers.ends_with_fault => RunStatus::Invalid,
        true => RunStatus::Feasible,
    };
    // The signal at the last call comes well after the deadline.
    let early_signal = signalled.filter(|&at| at < task.deadline() + LAST_CALL_SECONDS);
    let has_nothing = answers.schedule.is_none() && answers.late.is_none() && answers.faults.is_none();
    let best = answers.trace.iter().map(|point| point.1).min();
    let remarks = [
        (!is_finished)
            .then(|| format!("{} after the limit of {limit} s", if ended.is_some() { "ended" } else { "killed" })),
        answers.late.map(|at| lateness(task, at, early_signal, answers.schedule.is_some())),
        answers.faults.as_ref().map(|(count, last)| match (count, answers.ends_with_fault) {
            (1, true) => last.clone(),
            _ => format!("{count} of its answers did not pass the check, the last because {last}"),
        }),
        best.filter(|&best| answers.trace.last().is_some_and(|last| last.1 > best))
            .map(|best| format!("its last answer is scored, though an earlier one cost only {best}")),
        answers
            .unreadable
            .as_ref()
            .filter(|_| !has_nothing)
            .map(|line| format!("a later line, {line}, cannot be read")),
        has_nothing.then(|| silence(answers, log, is_finished)),
        early_signal.filter(|_| status != RunStatus::Feasible && answers.late.is_none()).map(|at| {
            format!(
                "it has a handler for SIGTERM and so got that after {at:.3} s, which `early_sigterm = false` prevents"
            )
        }),
    ];
    let remarks = Vec::from_iter(remarks.into_iter().flatten()).join("; ");
    Record { status, error: (!remarks.is_empty()).then(|| remarks.into()), ..Record::default() }
}

fn lateness(task: Task, at: f64, early_signal: Option<f64>, has_other: bool) -> String {
    let (late, which) = (at - task.limits.seconds, if has_other { "an" } else { "its only" });
    // An answer to the signal has only the second half of the grace.
    let needed = early_signal.map_or(late, |signalled| late.max(2.0 * (at - signalled)));
    let grace = (needed * 11.0).ceil() / 10.0;
    format!(
        "{which} answer came {late:.3} s late and is not scored; answer sooner, or allow for it with `grace = {grace}`"
    )
}

fn silence(answers: &Answers, log: &[u8], is_finished: bool) -> String {
    match answers.unreadable.clone().or_else(|| String::from_utf8_lossy(log).trim_end().lines().last().map(quoted)) {
        Some(line) => format!("its output, with {line}, has no line {{\"before\": [ids]}}"),
        None if is_finished => "it gave no answer".to_owned(),
        None => "it gave no answer; print and flush each as it is found, or allow more time or `grace`".to_owned(),
    }
}
