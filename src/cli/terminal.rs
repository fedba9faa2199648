//! Printing that survives a closed pipe.

use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write, stderr, stdout};

use anyhow::{Context, Result};

use crate::warnings::Warnings;

/// To standard output. A reader that has left is no error, and must not hide the command's own exit code.
pub(super) fn print(text: impl AsRef<[u8]>) -> Result<()> {
    match stdout().write_all(text.as_ref()).and_then(|()| stdout().flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

/// To standard error. If that fails there is nowhere left to say so.
pub(super) fn note(text: impl Display) {
    let _ = writeln!(stderr(), "{}", text.to_string().replace(|c: char| c.is_control() && c != '\n', " "));
}

/// A remark that only someone watching needs.
pub(super) fn remark(text: impl Display) {
    if stderr().is_terminal() {
        note(text);
    }
}

/// Runs `read`, and prints the warnings that it gathers.
pub(super) fn with_warnings<T>(read: impl FnOnce(&mut Warnings) -> Result<T>) -> Result<T> {
    let mut warnings = Warnings::default();
    let result = read(&mut warnings);
    for warning in warnings {
        note(format!("warning: {warning}"));
    }
    result
}
