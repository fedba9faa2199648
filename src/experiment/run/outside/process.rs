//! An outside solver's process, from its start to the end of a run.

use std::io::{Seek, Write};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::input::Task;
use super::transcript::{Transcript, says_ready};
use crate::experiment::run::os;
use crate::experiment::run::output::{Output, keep_tail, piped};
use crate::experiment::spec::OutsideSolver;
use crate::experiment::store::{Record, RunStatus};
use crate::formats::text::words::quoted;

/// How long one look at the solver's output may wait.
const GLANCE: Duration = Duration::from_millis(1);
/// How long past the deadline we still read a solver's output, so that a late answer can be reported as one.
pub(super) const LAST_CALL_SECONDS: f64 = 0.3;
/// How long past the deadline a solver is killed.
pub(crate) const KILL_SECONDS: f64 = 0.5;
/// How long a persistent solver may take to ask for its first instance.
pub(super) const START_UP_SECONDS: u64 = 30;
/// A solver that prints without end between two runs must not hold up the next run.
const MAX_READS_BETWEEN_RUNS: usize = 64;

pub(super) struct Process {
    pub(super) system: os::SolverProcess,
    pub(super) output: Output,
    /// To the standard input of a persistent solver.
    inputs: Option<Sender<String>>,
    /// The second of its run in which it got SIGTERM.
    pub(super) signalled: Option<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    Exited(ExitStatus),
    /// A persistent solver asked for its next instance.
    Ready,
    /// The solver was stopped because its time was over.
    Stopped,
    OverlongLine,
}

/// A file with `input`, so that a solver which never reads it blocks nothing.
pub(super) fn input_file(input: &str) -> Result<Stdio> {
    let mut file = tempfile::tempfile().context("cannot create a temporary file")?;
    file.write_all(input.as_bytes())?;
    file.rewind()?;
    Ok(file.into())
}

impl Process {
    pub(super) fn start(task: Task, folder: &Path, input: Stdio) -> Result<Self, Box<Record>> {
        let words = task.solver.arguments(task.limits.seconds, task.seed);
        let mut command = Command::new(OutsideSolver::program(&words[0], folder));
        // Python would otherwise hold answers back until it ends.
        command.args(&words[1..]).current_dir(folder).env("PYTHONUNBUFFERED", "1").stdin(input);
        let (system, stdin, pipes) = os::SolverProcess::start(piped(&mut command)).map_err(|error| {
            Record::failure(RunStatus::Crashed, format!("cannot start {}: {error}", quoted(&words[0])))
        })?;
        // A thread does the writing, so that a solver which does not read cannot stop the clock.
        let inputs = stdin.map(|mut stdin| {
            let (sender, inputs) = mpsc::channel::<String>();
            std::thread::spawn(move || inputs.iter().try_for_each(|input| stdin.write_all(input.as_bytes())));
            sender
        });
        Ok(Self { system, output: Output::new(pipes), inputs, signalled: None })
    }

    /// Waits for a persistent solver's first request. The error is how it ended instead, if it did.
    pub(super) fn await_ready(&mut self) -> Result<(), Option<ExitStatus>> {
        let began = Instant::now();
        while began.elapsed().as_secs() < START_UP_SECONDS {
            self.output.gather(GLANCE);
            if self.output.stdout.split(|&byte| byte == b'\n').any(says_ready) {
                return Ok(());
            }
            keep_tail(&mut self.output.stdout);
            if let Some(exit) = self.system.exit() {
                return Err(Some(exit));
            }
        }
        Err(None)
    }

    /// Drops what a persistent solver has printed between runs, and tells whether it is still there.
    pub(super) fn is_waiting(&mut self) -> bool {
        for _ in 0..MAX_READS_BETWEEN_RUNS {
            if !self.output.gather(Duration::ZERO) {
                break;
            }
        }
        self.output.stdout.clear();
        self.output.stderr.clear();
        self.system.exit().is_none() && !self.output.has_ended()
    }

    pub(super) fn give(&self, input: String) {
        if let Some(inputs) = &self.inputs {
            // If the solver has stopped reading, the run will end without an answer.
            let _ = inputs.send(input);
        }
    }

    /// Follows a run to its end. Returns how it ended, and after how many seconds.
    pub(super) fn watch(&mut self, task: Task, began: Instant, transcript: &mut Transcript) -> (Ending, f64) {
        let deadline = task.deadline();
        // A solver that catches SIGTERM gets it early enough to answer within its grace.
        let notice_time = task.limits.seconds.midpoint(deadline);
        let mut may_get_notice = task.solver.early_sigterm.unwrap_or(true);
        let mut exit = None;
        loop {
            self.output.gather(GLANCE);
            let now = began.elapsed().as_secs_f64();
            transcript.take(&mut self.output.stdout, now);
            if transcript.is_ready && task.solver.persistent {
                return (Ending::Ready, now);
            }
            exit = exit.or_else(|| self.system.exit());
            let ending = match exit {
                _ if transcript.has_overlong_line() => Some(Ending::OverlongLine),
                // The run ends with the solver's own process, though a child of it may hold the pipes open.
                Some(exit) if self.signalled.is_none() => Some(Ending::Exited(exit)),
                // A wrapper may die of the signal while the solver within is still answering.
                Some(exit) if self.output.has_ended() => {
                    Some(if exit.success() { Ending::Exited(exit) } else { Ending::Stopped })
                }
                _ => (now > deadline + KILL_SECONDS).then_some(Ending::Stopped),
            };
            if let Some(ending) = ending {
                return (ending, now);
            }

            let mut must_signal = now > deadline + LAST_CALL_SECONDS;
            if may_get_notice && now > notice_time {
                may_get_notice = false;
                must_signal |= self.system.may_catch_signal(task.solver.grace > 0.0);
            }
            if must_signal && self.signalled.is_none() {
                self.system.signal();
                self.signalled = Some(now);
            }
        }
    }
}
