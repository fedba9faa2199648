//! Runs in separate, long-lived worker processes, so that limits are hard and a crash costs one row.
//!
//! The supervisor sends a line of JSON for each run and watches the clock and the memory. The worker answers when
//! the run has ended and, if building the instance may take long, also when it starts.

mod builtin;
mod output;
mod outside;
mod pauses;
mod supervisor;
pub(crate) mod usage;
mod worker;

use std::borrow::Cow;
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub(crate) use outside::solver_input;
pub(crate) use supervisor::Supervisor;
pub(crate) use worker::serve;

use super::Limits;
use super::key::Key;
use super::method::Method;
use super::recipe::{Recipe, Source};
use super::record::Record;
use crate::model::CheckError;
use crate::solve::SolveError;

/// How often the supervisor looks at the clock and the memory.
const WATCH_EVERY: Duration = Duration::from_millis(10);

#[derive(Serialize, Deserialize)]
struct Request<'a> {
    recipe: Cow<'a, Recipe>,
    method: Cow<'a, Method>,
    limits: Limits,
}

impl Request<'_> {
    /// If so, the run is timed from the request. That spares a message, which costs more than a small solve does.
    fn builds_at_once(&self) -> bool {
        matches!(*self.recipe.source, Source::Generated { n: ..=1000, .. })
    }
}

#[derive(Serialize, Deserialize)]
enum Reply {
    Started {
        instance_hash: Key,
    },
    Ended(Box<Record>),
    /// The instance is at fault and not the method, so there is nothing to record.
    BadInstance(String),
}

/// Whether a run met a fault of f that sampling had missed.
fn is_bad_duration(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(SolveError::Duration(_)))
        || matches!(error.downcast_ref(), Some(CheckError::Duration(_)))
}
