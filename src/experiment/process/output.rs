//! Reading a child's standard output and error without ever blocking on it.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::os::fd::{AsRawFd, OwnedFd};
use std::process::{Child, ExitStatus};

use crate::experiment::record::{Record, Status};

/// How much of standard error is kept, from its end.
const ERROR_TAIL_BYTES: usize = 2000;
const SIGNS_OF_NO_MEMORY: [&str; 5] =
    ["out of memory", "memoryerror", "bad_alloc", "memory allocation of", "cannot allocate memory"];

pub(super) struct Output {
    /// Standard output and error, until they end.
    pipes: [Option<File>; 2],
    pub(super) stdout: Vec<u8>,
    pub(super) stderr: Vec<u8>,
}

impl Output {
    pub(super) fn of(child: &mut Child) -> Self {
        let pipes = [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(OwnedFd::from)];
        Self { pipes: pipes.map(|pipe| pipe.map(File::from)), stdout: Vec::new(), stderr: Vec::new() }
    }

    pub(super) fn has_ended(&self) -> bool {
        self.pipes[0].is_none()
    }

    /// Waits up to `milliseconds` for either pipe to bring something or end, and tells whether one did.
    pub(super) fn gather(&mut self, milliseconds: i32) -> bool {
        let watch = |pipe: &Option<File>| libc::pollfd {
            fd: pipe.as_ref().map_or(-1, File::as_raw_fd),
            events: libc::POLLIN,
            revents: 0,
        };
        let mut watches = self.pipes.each_ref().map(watch);
        // SAFETY: the pointer and the length describe `watches`.
        let ready = unsafe { libc::poll(watches.as_mut_ptr(), 2, milliseconds) };
        let mut chunk = [0; 16_384];
        for ((pipe, buffer), watch) in self.pipes.iter_mut().zip([&mut self.stdout, &mut self.stderr]).zip(watches) {
            match pipe.as_mut().filter(|_| watch.revents != 0).map(|pipe| pipe.read(&mut chunk)) {
                None => {}
                Some(Ok(count @ 1..)) => buffer.extend(&chunk[..count]),
                Some(Err(error)) if error.kind() == ErrorKind::Interrupted => {}
                Some(_) => *pipe = None,
            }
        }
        self.stderr.drain(..self.stderr.len().saturating_sub(ERROR_TAIL_BYTES));
        ready > 0
    }

    /// The record of a child that ended badly, with its last words.
    pub(super) fn death(&self, exit: ExitStatus) -> Record {
        let words = String::from_utf8_lossy(&self.stderr);
        let lacked_memory = SIGNS_OF_NO_MEMORY.iter().any(|sign| words.to_lowercase().contains(sign));
        let message = format!("{exit}: {}", words.trim());
        Record::failure(
            if lacked_memory { Status::OutOfMemory } else { Status::Crashed },
            message.trim_end_matches(": "),
        )
    }
}
