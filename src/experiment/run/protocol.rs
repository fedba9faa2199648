//! The messages between the runner and its workers. Each worker is a process of its own, so that limits can be enforced
//! and a crash loses only one run.
//!
//! The supervisor sends a line of JSON for each run and watches the clock and the memory. The worker answers when
//! the run has ended and, if building the instance may take long, also when it starts.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::experiment::spec::{Duration, Method, Recipe, Source};
use crate::experiment::store::Record;
use crate::formats::calendar::RunsPastTheEnd;
use crate::formats::instance::RoundingDecides;
use crate::keys::Key;
use crate::model::CheckError;
use crate::settings::Limits;
use crate::solve::SolveError;

#[derive(Serialize, Deserialize)]
pub(super) struct Request<'a> {
    pub(super) recipe: Cow<'a, Recipe>,
    pub(super) method: Cow<'a, Method>,
    pub(super) seed: Option<u32>,
    pub(super) limits: Limits,
}

impl Request<'_> {
    /// Whether building the instance takes almost no time. The run is then timed from the request. That saves a
    /// message, which costs more than a small solve does.
    pub(super) fn builds_at_once(&self) -> bool {
        const MAX_SMALL_N: usize = 1000;
        // The check of a user's formula may take long, and is no part of the run.
        let has_formula = matches!(*self.recipe.duration, Duration::Formula { .. });
        let is_small = matches!(*self.recipe.source, Source::Generated { n: ..=MAX_SMALL_N, .. });
        self.method.outside().is_none() && is_small && !has_formula && self.recipe.shifts.is_none()
    }
}

#[derive(Serialize, Deserialize)]
pub(super) enum Reply {
    /// A worker's first reply. The process that the runner started may be only a launcher of this one.
    Attached {
        pid: u32,
    },
    Started {
        instance_hash: Key,
    },
    /// An outside solver's time is over, and its answers are being checked.
    Stopped,
    Ended(Box<Record>),
    /// The instance is at fault and not the method, so there is nothing to record.
    BadInstance(String),
}

/// Whether a run met a fault of f that sampling had missed, a plan that rounding would decide, or the end of a calendar.
pub(super) fn is_bad_instance(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(SolveError::Duration(_)))
        || matches!(error.downcast_ref(), Some(CheckError::Duration(_)))
        || error.is::<RoundingDecides>()
        || error.is::<RunsPastTheEnd>()
}
