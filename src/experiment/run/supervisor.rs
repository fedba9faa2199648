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
/// Measuring many large processes takes long. The pause after a measurement is this many times as long, up to a limit.
const PAUSE_PER_MEASUREMENT: u32 = 10;
const LONGEST_PAUSE: Duration = Duration::from_millis(500);
/// Building an instance is not part of a run's time, but it may not hang either.
const BUILD_SECONDS: f64 = 600.0;
/// A built-in algorithm stops by itself at the memory limit, and may exceed it by this much before it notices.
pub(super) const HANDOVER_BYTES: u64 = 32 << 20;
/// How often a run is begun if it keeps being suspended.
const MAX_ATTEMPTS: usize = 5;
/// Waiting solvers hold memory. With more workers than this, the one that has waited longest is stopped.
const MAX_WORKERS: usize = 8;

/// The record of a run. An error says why there is none: the cause was not the method's fault.
pub(crate) type Attempt = Result<Record, String>;

pub(crate) struct Supervisor {
    base: PathBuf,
    limits: Limits,
    /// The worker that was used last is at the end.
    idle_workers: Vec<Worker>,
}

struct Worker {
    process: os::WorkerProcess,
    requests: ChildStdin,
    output: Output,
    /// The key of the persistent solver that has this worker to itself, if there is one.
    persistent_solver: Option<Key>,
    /// Until the worker has said which process it is, there is nothing to measure.
    is_attached: bool,
    exit: Option<ExitStatus>,
}

/// What the supervisor has seen of one run.
struct Watch {
    /// When the present stage began, and how long it may last. A stage is building, running or checking.
    began: Instant,
    allowed_seconds: f64,
    instance_hash: Option<Key>,
    next_measurement: Instant,
    peak_bytes: u64,
    /// The worker's CPU time at the first measurement of this run, and at the latest.
    first_cpu_seconds: Option<f64>,
    latest_cpu_seconds: f64,
}

/// The most workers that one supervisor keeps alive: one for each persistent solver, and one for all other methods.
pub(super) fn most_workers(methods: &[Method]) -> usize {
    (1 + methods.iter().filter(|method| method.is_persistent()).count()).min(MAX_WORKERS)
}

/// When a run on `n` jobs is killed. A run that stops by itself has time until then to hand over its schedule.
pub(crate) fn kill_after_seconds(method: &Method, limits: Limits, n: usize) -> f64 {
    const LEAST_HANDOVER_SECONDS: f64 = 0.5;
    const HANDOVER_SECONDS_PER_JOB: f64 = 5e-7;
    // An outside solver is first stopped by its worker.
    let for_the_worker = method.outside().map_or(0.0, |solver| solver.grace + KILL_SECONDS);
    // A long run may have built large structures, and so may notice its limit later.
    let to_notice_the_limit = (0.1 * limits.seconds).min(5.0);
    limits.seconds + for_the_worker + LEAST_HANDOVER_SECONDS + to_notice_the_limit + n as f64 * HANDOVER_SECONDS_PER_JOB
}

impl Supervisor {
    /// Paths and commands are taken from the folder `base`.
    pub(crate) fn new(base: &Path, limits: Limits) -> Self {
        Self { base: base.to_owned(), limits, idle_workers: Vec::new() }
    }

    /// An error means that no worker could be started.
    pub(crate) fn run(&mut self, recipe: &Recipe, method: &Method, seed: Option<u32>) -> Result<Attempt> {
        let limits = method.limits(self.limits, recipe.n());
        let request = Request { recipe: Cow::Borrowed(recipe), method: Cow::Borrowed(method), seed, limits };
        for _ in 0..MAX_ATTEMPTS {
            let mut worker = self.worker_for(method)?;
            // The clock goes on during a suspension. So a suspended run does not count, and begins again.
            let Some(attempt) = worker.run(&request)? else { continue };
            if worker.exit.is_none() {
                self.idle_workers.push(worker);
            }
            return Ok(attempt);
        }
        Ok(Err(format!("{} on {} was suspended {MAX_ATTEMPTS} times", method.title(), recipe.name())))
    }

    /// An idle worker that suits `method`, or else a new one.
    fn worker_for(&mut self, method: &Method) -> Result<Worker> {
        let persistent_solver = method.is_persistent().then(|| method.key());
        if let Some(place) = self.idle_workers.iter().position(|worker| worker.persistent_solver == persistent_solver) {
            return Ok(self.idle_workers.remove(place));
        }
        if self.idle_workers.len() >= MAX_WORKERS {
            self.idle_workers.remove(0);
        }
        Worker::start(&self.base, persistent_solver)
    }
}

impl Watch {
    fn new(allowed_seconds: f64) -> Self {
        let began = Instant::now();
        Self {
            began,
            allowed_seconds,
            instance_hash: None,
            next_measurement: began + WATCH_EVERY,
            peak_bytes: 0,
            first_cpu_seconds: None,
            latest_cpu_seconds: 0.0,
        }
    }

    fn begin_stage(&mut self, allowed_seconds: f64) {
        self.began = Instant::now();
        self.allowed_seconds = allowed_seconds;
    }

    fn seconds(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }

    fn measure_if_due(&mut self, process: &mut os::WorkerProcess, is_built_in: bool) {
        let before = Instant::now();
        if before < self.next_measurement {
            return;
        }
        let usage = process.usage(is_built_in);
        let pause = (PAUSE_PER_MEASUREMENT * before.elapsed()).clamp(WATCH_EVERY, LONGEST_PAUSE);
        self.next_measurement = Instant::now() + pause;
        self.peak_bytes = self.peak_bytes.max(usage.peak_bytes);
        self.first_cpu_seconds.get_or_insert(usage.cpu_seconds);
        self.latest_cpu_seconds = usage.cpu_seconds;
    }

    fn cpu_seconds(&self) -> f64 {
        self.first_cpu_seconds.map_or(0.0, |first| (self.latest_cpu_seconds - first).max(0.0))
    }
}

impl Worker {
    fn start(base: &Path, persistent_solver: Option<Key>) -> Result<Self> {
        let mut command = os::own_command()?;
        piped(command.arg("worker").arg(base).stdin(Stdio::piped()));
        let (process, requests, pipes) = os::WorkerProcess::start(command).context("cannot start a worker")?;
        Ok(Self { process, requests, output: Output::new(pipes), persistent_solver, is_attached: false, exit: None })
    }

    /// Returns `None` if this process was suspended during the run.
    fn run(&mut self, request: &Request) -> Result<Option<Attempt>> {
        let pauses_before = pauses::count();
        let was_suspended = || pauses::count() != pauses_before;
        let line = serde_json::to_string(request)? + "\n";
        self.output.stderr.clear();
        // If the worker is dead, the end of its output shows that below.
        let _ = self.requests.write_all(line.as_bytes());

        let limits = request.limits;
        let is_built_in = request.method.outside().is_none();
        let run_seconds = kill_after_seconds(&request.method, limits, request.recipe.n());
        let mut watch = Watch::new(if request.builds_at_once() { run_seconds } else { BUILD_SECONDS });
        let reason_to_kill = loop {
            let reply = self.next_reply()?;
            if was_suspended() {
                return Ok(None);
            }
            match reply {
                Some(Reply::Attached { pid }) => {
                    self.process.follow(pid);
                    self.is_attached = true;
                }
                Some(Reply::Started { instance_hash }) => {
                    watch.begin_stage(run_seconds);
                    watch.instance_hash = Some(instance_hash);
                    watch.first_cpu_seconds = None;
                }
                Some(Reply::Stopped) => watch.begin_stage(BUILD_SECONDS),
                Some(Reply::BadInstance(reason)) => return Ok(Some(Err(reason))),
                Some(Reply::Ended(record)) => return Ok(Some(Ok(self.close(request, *record, &watch)?))),
                None if self.output.has_ended() => break None,
                None => {
                    if let Some(failure) = self.wait_within_limits(request, &watch, was_suspended) {
                        break Some(failure);
                    }
                    if self.is_attached {
                        watch.measure_if_due(&mut self.process, is_built_in);
                    }
                }
            }
        };
        Ok(Some(Ok(self.abandon(reason_to_kill, &watch)?)))
    }

    /// Waits a moment for more output. If the worker must be killed for a limit, returns the record of that.
    fn wait_within_limits(
        &mut self,
        request: &Request,
        watch: &Watch,
        was_suspended: impl Fn() -> bool,
    ) -> Option<Record> {
        let limits = request.limits;
        if request.method.outside().is_some() {
            // The worker is not killed, since it holds the solver's answers so far.
            if watch.peak_bytes > limits.bytes() {
                self.process.kill_solver();
            }
        } else if watch.peak_bytes > limits.bytes() + HANDOVER_BYTES {
            return Some(killed_for_memory(limits));
        }
        // The clock is read before the pipes, so that an answer still counts if this thread had to wait for a core.
        let is_late = watch.seconds() > watch.allowed_seconds;
        let bytes_before = self.output.stdout.len();
        self.output.gather(WATCH_EVERY);
        let is_silent = self.output.stdout.len() == bytes_before;
        if is_late && is_silent && !was_suspended() {
            return Some(Record::failure(
                RunStatus::Timeout,
                format!("killed after the limit of {} s", limits.seconds),
            ));
        }
        None
    }

    /// Stops a worker that gave no record, and makes one. Without a `reason_to_kill`, the worker has died by itself.
    fn abandon(&mut self, reason_to_kill: Option<Record>, watch: &Watch) -> Result<Record> {
        let seconds = watch.seconds();
        let exit = self.stop()?;
        self.output.gather_the_rest();
        Ok(Record {
            instance_hash: watch.instance_hash,
            seconds,
            repeats: 1,
            wall_seconds: seconds,
            cpu_seconds: watch.cpu_seconds(),
            peak_bytes: watch.peak_bytes,
            ..reason_to_kill.unwrap_or_else(|| self.output.death(exit))
        })
    }

    /// Completes a worker's `record`, and stops the worker unless it can do another run.
    fn close(&mut self, request: &Request, mut record: Record, watch: &Watch) -> Result<Record> {
        let (method, limits) = (&request.method, request.limits);
        record.peak_bytes = record.peak_bytes.max(watch.peak_bytes);
        if method.outside().is_some() && watch.peak_bytes > limits.bytes() {
            let killed = killed_for_memory(limits);
            record.status = killed.status;
            record.error = killed.error;
        }
        let is_serving = method.is_persistent() && record.status.is_finished();
        if !is_serving {
            record.cpu_seconds = record.cpu_seconds.max(self.process.sampled_cpu_seconds());
            if !os::WorkerProcess::is_reusable(method.outside().is_none(), record.peak_bytes) {
                self.stop()?;
            }
        }
        Ok(checked_against(Limits { seconds: limits.seconds + method.grace(), ..limits }, record))
    }

    fn next_reply(&mut self) -> Result<Option<Reply>> {
        let lines = &mut self.output.stdout;
        // A long reply comes in many pieces. Searching it after each piece would take quadratic time.
        if !lines.ends_with(b"\n") {
            return Ok(None);
        }
        let Some(end) = memchr::memchr(b'\n', lines) else { return Ok(None) };
        let reply = serde_json::from_slice(lines.drain(..=end).as_slice()).context("a worker's reply is garbled")?;
        Ok(Some(reply))
    }

    fn stop(&mut self) -> std::io::Result<ExitStatus> {
        if let Some(exit) = self.exit {
            return Ok(exit);
        }
        let exit = self.process.stop()?;
        self.exit = Some(exit);
        Ok(exit)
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

/// A run may exceed a limit between two measurements and then finish. It gets the status of that limit, and keeps its
/// schedule.
fn checked_against(limits: Limits, record: Record) -> Record {
    if !record.status.is_finished() {
        record
    } else if record.peak_bytes > limits.bytes() {
        Record { status: RunStatus::OutOfMemory, error: Some("ended above the memory limit".into()), ..record }
    } else if record.seconds > limits.seconds {
        Record { status: RunStatus::Timeout, error: Some("ended after the time limit".into()), ..record }
    } else {
        record
    }
}
