//! Runs in separate, long-lived worker processes, so that limits are hard and a crash costs one row.
//!
//! The supervisor sends a line of JSON for each run and watches the clock and the memory. The worker answers when
//! the instance is built and when the run has ended.

mod builtin;
mod output;
mod outside;
mod supervisor;
pub(crate) mod usage;
mod worker;

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

pub(crate) use outside::solver_input;
pub(crate) use supervisor::Supervisor;
pub(crate) use worker::serve;

use super::Limits;
use super::key::Key;
use super::method::Method;
use super::recipe::Recipe;
use super::record::Record;

#[derive(Serialize, Deserialize)]
struct Request<'a> {
    recipe: Cow<'a, Recipe>,
    method: Cow<'a, Method>,
    limits: Limits,
}

#[derive(Serialize, Deserialize)]
enum Reply {
    Started { instance_hash: Key, cpu_seconds: f64 },
    Ended(Box<Record>),
}
