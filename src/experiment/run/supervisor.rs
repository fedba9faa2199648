//! The runner's side of a worker: it enforces the limits and replaces the worker when it must.

use std::borrow::Cow;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::output::{Output, piped};
use super::protocol::{Reply, Request};
use super::{os, pauses};
use crate::experiment::spec::{Method, Recipe};
use crate::experiment::store::{Record, RunStatus};
use crate::solve::Limits;

/// How often the clock and the memory are looked at.
const WATCH_EVERY: Duration = Duration::from_millis(10);
/// Building an instance is not part of a run's time, but it may not hang either.
const BUILD_SECONDS: f64 = 600.0;
/// How often a run is begun if it keeps being suspended.
const MAX_ATTEMPTS: usize = 5;

/// What befell the method, or why that says nothing of it.
pub(crate) type Attempt = Result<Record, String>;

pub(crate) struct Supervisor {
    base: PathBuf,
    limits: Limits,
    worker: Option<Worker>,
}

struct Worker {
    process: os::WorkerProcess,
    requests: ChildStdin,
    output: Output,
    exit: Option<ExitStatus>,
}

/// When a run on `n` jobs is killed: late enough for one that stops by itself to hand over its schedule.
pub(crate) fn kill_after_seconds(limits: Limits, n: usize) -> f64 {
    limits.seconds + 0.5 + (0.1 * limits.seconds).min(5.0) + n as f64 * 5e-7
}

impl Supervisor {
    /// Paths and commands are taken from the folder `base`.
    pub(crate) fn new(base: &Path, limits: Limits) -> Self {
        Self { base: base.to_owned(), limits, worker: None }
    }

    /// An error means that no worker could be had.
    pub(crate) fn run(&mut self, recipe: &Recipe, method: &Method) -> Result<Attempt> {
        let request = Request { recipe: Cow::Borrowed(recipe), method: Cow::Borrowed(method), limits: self.limits };
        for _ in 0..MAX_ATTEMPTS {
            let mut worker = self.worker.take().map_or_else(|| Worker::start(&self.base), Ok)?;
            // The clock runs on through a suspension, so the run is void and begins again on a new worker.
            let Some(attempt) = worker.run(&request)? else { continue };
            self.worker = worker.exit.is_none().then_some(worker);
            return Ok(attempt);
        }
        Ok(Err(format!("{} on {} was suspended {MAX_ATTEMPTS} times", method.title(), recipe.name())))
    }
}

impl Worker {
    fn start(base: &Path) -> Result<Self> {
        let mut command = os::own_program()?;
        piped(command.arg("worker").arg(base).stdin(Stdio::piped()));
        let (process, requests, pipes) = os::WorkerProcess::start(command).context("cannot start a worker")?;
        Ok(Self { process, requests, output: Output::new(pipes), exit: None })
    }

    /// `None` if this process was suspended meanwhile.
    fn run(&mut self, request: &Request) -> Result<Option<Attempt>> {
        let pauses_before = pauses::count();
        let line = serde_json::to_string(request)? + "\n";
        self.output.stderr.clear();
        // If the worker is dead, the end of its output shows that below.
        let _ = self.requests.write_all(line.as_bytes());

        let (limits, is_built_in) = (request.limits, request.method.outside().is_none());
        let run_seconds = kill_after_seconds(limits, request.recipe.n());
        let mut allowed = if request.builds_at_once() { run_seconds } else { BUILD_SECONDS };
        let (mut began, mut next_look) = (Instant::now(), Instant::now() + WATCH_EVERY);
        let (mut instance_hash, mut peak_bytes, mut cpu_before, mut cpu_now) = (None, 0, None, 0.0);
        let failure = loop {
            match self.next_reply()? {
                _ if pauses::count() != pauses_before => return Ok(None),
                Some(Reply::BadInstance(reason)) => return Ok(Some(Err(reason))),
                Some(Reply::Started { instance_hash: hash }) => {
                    (began, allowed, instance_hash, cpu_before) = (Instant::now(), run_seconds, Some(hash), None);
                    continue;
                }
                Some(Reply::Ended(record)) => {
                    let peak_bytes = record.peak_bytes.max(peak_bytes);
                    let cpu_seconds = record.cpu_seconds + self.process.unreported_cpu_seconds();
                    if !os::WorkerProcess::is_reusable(is_built_in, peak_bytes) {
                        self.stop()?;
                    }
                    return Ok(Some(Ok(held_to(limits, Record { peak_bytes, cpu_seconds, ..*record }))));
                }
                None if self.output.has_ended() => break None,
                None if peak_bytes > limits.bytes() => {
                    break Some(Record::failure(
                        RunStatus::OutOfMemory,
                        format!("killed above the limit of {} MB", limits.megabytes),
                    ));
                }
                None => {}
            }
            // The clock is read before the pipes, so that an answer sent while this thread waited for a core counts.
            let is_late = began.elapsed().as_secs_f64() > allowed;
            let pending = self.output.stdout.len();
            self.output.gather(WATCH_EVERY);
            if is_late && self.output.stdout.len() == pending && pauses::count() == pauses_before {
                break Some(Record::failure(
                    RunStatus::Timeout,
                    format!("killed after the limit of {} s", limits.seconds),
                ));
            }
            let now = Instant::now();
            if now >= next_look {
                let (bytes, cpu) = self.process.usage(is_built_in);
                // A look at many large processes takes long, and must not take their core.
                next_look = Instant::now() + WATCH_EVERY.max(10 * now.elapsed()).min(50 * WATCH_EVERY);
                (peak_bytes, cpu_now) = (peak_bytes.max(bytes), cpu);
                cpu_before.get_or_insert(cpu);
            }
        };
        let seconds = began.elapsed().as_secs_f64();
        let exit = self.stop()?;
        self.output.gather_the_rest(|_| false);
        let failure = failure.unwrap_or_else(|| self.output.death(exit));
        let cpu_seconds = f64::max(cpu_now - cpu_before.unwrap_or(cpu_now), 0.0);
        let wall_seconds = seconds;
        Ok(Some(Ok(Record { instance_hash, seconds, repeats: 1, wall_seconds, cpu_seconds, peak_bytes, ..failure })))
    }

    fn next_reply(&mut self) -> Result<Option<Reply>> {
        let lines = &mut self.output.stdout;
        let Some(end) = lines.ends_with(b"\n").then(|| lines.iter().position(|&byte| byte == b'\n')).flatten() else {
            return Ok(None);
        };
        Ok(Some(serde_json::from_slice(lines.drain(..=end).as_slice()).context("a worker's reply is garbled")?))
    }

    fn stop(&mut self) -> std::io::Result<ExitStatus> {
        let exit = self.exit.map_or_else(|| self.process.stop(), Ok)?;
        Ok(*self.exit.insert(exit))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.stop();
    }
}

/// A run that passed a limit between two looks at it has still passed it. Its schedule is kept.
fn held_to(limits: Limits, record: Record) -> Record {
    match record.status.is_finished() {
        true if record.peak_bytes > limits.bytes() => {
            Record { status: RunStatus::OutOfMemory, error: Some("ended above the memory limit".into()), ..record }
        }
        true if record.seconds > limits.seconds => {
            Record { status: RunStatus::Timeout, error: Some("ended after the time limit".into()), ..record }
        }
        _ => record,
    }
}
