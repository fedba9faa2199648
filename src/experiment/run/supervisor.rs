//! The runner's side of a worker: it enforces the limits and replaces the worker when it must.

use std::borrow::Cow;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::output::{Output, piped};
use super::outside::KILL_SECONDS;
use super::protocol::{Reply, Request};
use super::{os, pauses};
use crate::experiment::spec::{Method, Recipe};
use crate::experiment::store::{Record, RunStatus};
use crate::keys::Key;
use crate::settings::Limits;

/// How often the clock and the memory are looked at.
const WATCH_EVERY: Duration = Duration::from_millis(10);
/// Building an instance is not part of a run's time, but it may not hang either.
const BUILD_SECONDS: f64 = 600.0;
/// A built-in algorithm stops by itself at the memory limit, and may pass it by this much before it notices.
pub(super) const HANDOVER_BYTES: u64 = 32 << 20;
/// How often a run is begun if it keeps being suspended.
const MAX_ATTEMPTS: usize = 5;
/// Waiting solvers hold memory, so beyond this the one that has waited longest is stopped.
const MAX_WORKERS: usize = 8;

/// What befell the method, or why that says nothing of it.
pub(crate) type Attempt = Result<Record, String>;

pub(crate) struct Supervisor {
    base: PathBuf,
    limits: Limits,
    /// The latest last. Each persistent solver, known by its key, has a worker to itself.
    workers: Vec<(Option<Key>, Worker)>,
}

struct Worker {
    process: os::WorkerProcess,
    requests: ChildStdin,
    output: Output,
    /// Until the worker has said which process it is, there is nothing to measure.
    is_attached: bool,
    exit: Option<ExitStatus>,
}

/// The most workers that one supervisor keeps alive: one for each persistent solver, and one for all other methods.
pub(super) fn most_workers(methods: &[Method]) -> usize {
    (1 + methods.iter().filter(|method| method.is_persistent()).count()).min(MAX_WORKERS)
}

/// When a run on `n` jobs is killed: late enough for one that stops by itself to hand over its schedule.
pub(crate) fn kill_after_seconds(method: &Method, limits: Limits, n: usize) -> f64 {
    // Its worker stops an outside solver first.
    let by_its_worker = method.outside().map_or(0.0, |solver| solver.grace + KILL_SECONDS);
    limits.seconds + by_its_worker + 0.5 + (0.1 * limits.seconds).min(5.0) + n as f64 * 5e-7
}

impl Supervisor {
    /// Paths and commands are taken from the folder `base`.
    pub(crate) fn new(base: &Path, limits: Limits) -> Self {
        Self { base: base.to_owned(), limits, workers: Vec::new() }
    }

    /// An error means that no worker could be had.
    pub(crate) fn run(&mut self, recipe: &Recipe, method: &Method, seed: Option<u32>) -> Result<Attempt> {
        let (limits, tenant) = (method.limits(self.limits, recipe.n()), method.is_persistent().then(|| method.key()));
        let request = Request { recipe: Cow::Borrowed(recipe), method: Cow::Borrowed(method), seed, limits };
        for _ in 0..MAX_ATTEMPTS {
            let waiting = self.workers.extract_if(.., |(key, _)| *key == tenant).next();
            self.workers.drain(..self.workers.len().saturating_sub(MAX_WORKERS - 1));
            let mut worker = waiting.map_or_else(|| Worker::start(&self.base), |(_, worker)| Ok(worker))?;
            // The clock runs on through a suspension, so the run is void and begins again on a new worker.
            let Some(attempt) = worker.run(&request)? else { continue };
            self.workers.extend(worker.exit.is_none().then_some((tenant, worker)));
            return Ok(attempt);
        }
        Ok(Err(format!("{} on {} was suspended {MAX_ATTEMPTS} times", method.title(), recipe.name())))
    }
}

impl Worker {
    fn start(base: &Path) -> Result<Self> {
        let mut command = os::own_command()?;
        piped(command.arg("worker").arg(base).stdin(Stdio::piped()));
        let (process, requests, pipes) = os::WorkerProcess::start(command).context("cannot start a worker")?;
        Ok(Self { process, requests, output: Output::new(pipes), is_attached: false, exit: None })
    }

    /// `None` if this process was suspended meanwhile.
    fn run(&mut self, request: &Request) -> Result<Option<Attempt>> {
        let pauses_before = pauses::count();
        let line = serde_json::to_string(request)? + "\n";
        self.output.stderr.clear();
        // If the worker is dead, the end of its output shows that below.
        let _ = self.requests.write_all(line.as_bytes());

        let (limits, is_built_in) = (request.limits, request.method.outside().is_none());
        let run_seconds = kill_after_seconds(&request.method, limits, request.recipe.n());
        let mut allowed = if request.builds_at_once() { run_seconds } else { BUILD_SECONDS };
        let (mut began, mut next_look) = (Instant::now(), Instant::now() + WATCH_EVERY);
        let (mut instance_hash, mut peak_bytes, mut cpu_before, mut cpu_now) = (None, 0, None, 0.0);
        let failure = loop {
            match self.next_reply()? {
                _ if pauses::count() != pauses_before => return Ok(None),
                Some(Reply::Attached { pid }) => {
                    self.process.follow(pid);
                    self.is_attached = true;
                    continue;
                }
                Some(Reply::BadInstance(reason)) => return Ok(Some(Err(reason))),
                Some(Reply::Started { instance_hash: hash }) => {
                    (began, allowed, instance_hash, cpu_before) = (Instant::now(), run_seconds, Some(hash), None);
                    continue;
                }
                Some(Reply::Stopped) => {
                    (began, allowed) = (Instant::now(), BUILD_SECONDS);
                    continue;
                }
                Some(Reply::Ended(record)) => {
                    let record = Record { peak_bytes: record.peak_bytes.max(peak_bytes), ..*record };
                    return self.close(request, record, peak_bytes > limits.bytes()).map(|record| Some(Ok(record)));
                }
                None if self.output.has_ended() => break None,
                None if is_built_in && peak_bytes > limits.bytes() + HANDOVER_BYTES => {
                    break Some(killed_for_memory(limits));
                }
                // The worker is spared, since it holds the solver's answers so far.
                None if !is_built_in && peak_bytes > limits.bytes() => self.process.kill_solver(),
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
            if now >= next_look && self.is_attached {
                let (bytes, cpu) = self.process.usage(is_built_in);
                // A look at many large processes takes long, and must not take their core.
                next_look = Instant::now() + WATCH_EVERY.max(10 * now.elapsed()).min(50 * WATCH_EVERY);
                (peak_bytes, cpu_now) = (peak_bytes.max(bytes), cpu);
                cpu_before.get_or_insert(cpu);
            }
        };
        let seconds = began.elapsed().as_secs_f64();
        let exit = self.stop()?;
        self.output.gather_the_rest();
        let failure = failure.unwrap_or_else(|| self.output.death(exit));
        let cpu_seconds = f64::max(cpu_now - cpu_before.unwrap_or(cpu_now), 0.0);
        let wall_seconds = seconds;
        Ok(Some(Ok(Record { instance_hash, seconds, repeats: 1, wall_seconds, cpu_seconds, peak_bytes, ..failure })))
    }

    /// Completes a worker's `record`, and stops the worker unless it is fit for another run.
    fn close(&mut self, request: &Request, mut record: Record, was_seen_above_limit: bool) -> Result<Record> {
        let (method, limits) = (&request.method, request.limits);
        if was_seen_above_limit && method.outside().is_some() {
            let Record { status, error, .. } = killed_for_memory(limits);
            (record.status, record.error) = (status, error);
        }
        let is_serving = method.is_persistent() && record.status.is_finished();
        if !is_serving {
            record.cpu_seconds = record.cpu_seconds.max(self.process.sampled_cpu_seconds());
            if !os::WorkerProcess::is_reusable(method.outside().is_none(), record.peak_bytes) {
                self.stop()?;
            }
        }
        Ok(held_to(Limits { seconds: limits.seconds + method.grace(), ..limits }, record))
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

fn killed_for_memory(limits: Limits) -> Record {
    Record::failure(RunStatus::OutOfMemory, format!("killed above the limit of {} MB", limits.megabytes))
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
