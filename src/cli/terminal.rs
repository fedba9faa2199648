//! Printing that survives a closed pipe.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Stdout, Write, stderr, stdout};

use anyhow::{Context, Result};
use serde::Serialize;

use crate::warnings::Warnings;

/// Prints to standard output. A closed pipe is not an error, so that it cannot hide the command's own exit code.
pub(super) fn print(text: impl AsRef<[u8]>) -> Result<()> {
    print_with(|out| out.write_all(text.as_ref()))
}

/// Prints `value` as one line of JSON, without holding the whole text in memory.
pub(super) fn print_json(value: &impl Serialize) -> Result<()> {
    print_with(|out| {
        serde_json::to_writer(&mut *out, value)?;
        writeln!(out)
    })
}

fn print_with(write: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(stdout());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

/// Prints a line to standard error. A failure is ignored, since it cannot be reported anywhere.
pub(super) fn note(text: impl Display) {
    let _ = writeln!(stderr(), "{}", text.to_string().replace(|c: char| c.is_control() && c != '\n', " "));
}

/// Prints a line to standard error only if that is a terminal.
pub(super) fn remark(text: impl Display) {
    if stderr().is_terminal() {
        note(text);
    }
}

/// Does `work`, and prints the warnings that it gathers.
pub(super) fn with_warnings<T>(work: impl FnOnce(&mut Warnings) -> Result<T>) -> Result<T> {
    let mut warnings = Warnings::default();
    let result = work(&mut warnings);
    for warning in warnings {
        note(format!("warning: {warning}"));
    }
    result
}
