//! Cutting a solver's output into stamped lines as it comes. Checking them is put off, lest it take the solver's core.

use std::sync::mpsc::SyncSender;

use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::experiment::run::output::keep_tail;

/// Once the waiting lines come to this many bytes and jobs, they are checked while the solver goes on.
const BATCH_WORK: usize = 32 << 20;

/// What may be an answer, and the second in which it came.
pub(super) type Stamped = (f64, Vec<u8>);

pub(super) struct Transcript {
    checker: SyncSender<Vec<Stamped>>,
    batch: Vec<Stamped>,
    work: usize,
    n: usize,
    max_line: usize,
    /// The unfinished line, and when it last grew.
    line: Stamped,
    /// All of the output while that is short, since one answer may be spread over many lines.
    whole: Option<Stamped>,
    /// The end of the lines that are no answers.
    log: Vec<u8>,
    /// Whether a persistent solver has asked for its next instance.
    pub(super) is_ready: bool,
}

impl Transcript {
    pub(super) fn new(checker: SyncSender<Vec<Stamped>>, n: usize, max_line: usize) -> Self {
        let (batch, line, log) = Default::default();
        Self { checker, batch, work: 0, n, max_line, line, whole: Some(Stamped::default()), log, is_ready: false }
    }

    /// Takes the `bytes` that have just come.
    pub(super) fn take(&mut self, bytes: &mut Vec<u8>, seconds: f64) {
        self.whole = self.whole.take().filter(|whole| whole.1.len() + bytes.len() <= self.max_line);
        if let Some((stamp, whole)) = self.whole.as_mut().filter(|_| !bytes.trim_ascii().is_empty()) {
            *stamp = seconds;
            whole.extend_from_slice(bytes);
        }
        for piece in bytes.split_inclusive(ends_line) {
            if !piece.trim_ascii().is_empty() {
                self.line.0 = seconds;
            }
            self.line.1.extend_from_slice(piece);
            if piece.last().is_some_and(ends_line) {
                self.end_line();
            }
        }
        bytes.clear();
        keep_tail(&mut self.log);
    }

    pub(super) fn has_overlong_line(&self) -> bool {
        self.line.1.len() > self.max_line
    }

    fn end_line(&mut self) {
        let line = self.line.1.trim_ascii();
        let is_object = line.starts_with(b"{");
        self.is_ready |= is_object && says_ready(line);
        if !is_object {
            self.log.extend_from_slice(&self.line.1);
        }
        if (is_object || mentions(line, "\"before\"")) && self.batch.last().is_none_or(|last| last.1 != line) {
            self.work += line.len() + self.n + size_of::<Stamped>();
            self.batch.push((self.line.0, line.to_vec()));
        }
        self.line.1.clear();
        if self.work > BATCH_WORK {
            self.hand_on();
        }
    }

    fn hand_on(&mut self) {
        // The checker only leaves early with an error of its own.
        let _ = self.checker.send(std::mem::take(&mut self.batch));
        self.work = 0;
    }

    /// Hands on all that is left, and returns the log.
    pub(super) fn finish(mut self) -> Vec<u8> {
        self.end_line();
        let is_one_object =
            |whole: &Stamped| whole.1.trim_ascii().starts_with(b"{") && whole.1.trim_ascii().contains(&b'\n');
        self.batch.extend(
            self.whole
                .take()
                .filter(is_one_object)
                .filter(|whole| serde_json::from_slice::<IgnoredAny>(&whole.1).is_ok()),
        );
        self.hand_on();
        keep_tail(&mut self.log);
        self.log
    }
}

/// A progress bar ends its lines with a carriage return alone.
fn ends_line(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

pub(super) fn mentions(line: &[u8], word: &str) -> bool {
    String::from_utf8_lossy(line).contains(word)
}

pub(super) fn says_ready(line: &[u8]) -> bool {
    #[derive(Deserialize)]
    struct Ready {
        ready: bool,
    }
    mentions(line, "\"ready\"") && serde_json::from_slice(line).is_ok_and(|Ready { ready }| ready)
}
