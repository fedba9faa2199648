//! Reading a child's standard output and error without ever blocking on it.

use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use super::os;
use crate::experiment::store::{Record, RunStatus};

/// How much of a log is kept, from its end.
const TAIL_BYTES: usize = 2000;
const SIGNS_OF_NO_MEMORY: [&str; 5] =
    ["out of memory", "memoryerror", "bad_alloc", "memory allocation of", "cannot allocate memory"];
/// How long a process that has escaped its end can keep a run waiting by writing on.
const LONGEST_REST: Duration = Duration::from_secs(1);

pub(super) fn piped(command: &mut Command) -> &mut Command {
    command.stdout(Stdio::piped()).stderr(Stdio::piped())
}

pub(super) fn keep_tail(log: &mut Vec<u8>) {
    log.drain(..log.len().saturating_sub(TAIL_BYTES));
}

pub(super) struct Output {
    pipes: os::Pipes,
    pub(super) stdout: Vec<u8>,
    pub(super) stderr: Vec<u8>,
}

impl Output {
    pub(super) fn new(pipes: os::Pipes) -> Self {
        Self { pipes, stdout: Vec::new(), stderr: Vec::new() }
    }

    pub(super) fn has_ended(&self) -> bool {
        !self.pipes.are_open()[0]
    }

    /// Waits up to `patience` for either pipe to bring something or end, and tells whether one did.
    pub(super) fn gather(&mut self, patience: Duration) -> bool {
        let has_news = self.pipes.read(patience, [&mut self.stdout, &mut self.stderr]);
        keep_tail(&mut self.stderr);
        has_news
    }

    /// Reads what a stopped child has left in the pipes.
    pub(super) fn gather_the_rest(&mut self) {
        let began = Instant::now();
        while self.pipes.are_open().contains(&true) && self.gather(os::Pipes::LAG) && began.elapsed() < LONGEST_REST {}
    }

    /// The record of a child that ended badly, with its last words.
    pub(super) fn death(&self, exit: ExitStatus) -> Record {
        let words = String::from_utf8_lossy(&self.stderr);
        let lacked_memory = SIGNS_OF_NO_MEMORY.iter().any(|sign| words.to_lowercase().contains(sign));
        let message = format!("{exit}: {}", words.trim());
        Record::failure(
            if lacked_memory { RunStatus::OutOfMemory } else { RunStatus::Crashed },
            message.trim_end_matches(": "),
        )
    }
}
