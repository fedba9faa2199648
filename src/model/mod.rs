//! Jobs, the duration function, a schedule and its exact cost.

mod check;
mod duration;
mod formula;
mod instance;
mod interval;
mod maintenance;
mod number;
mod operation;
mod parser;
#[cfg(feature = "cli")]
mod periods;
mod rising;
mod schedule;
mod trend;

pub use check::{CheckError, Timeline, check};
pub use duration::{DurationError, DurationFn, Interpolation};
pub(crate) use instance::Outline;
pub use instance::{Instance, InstanceError, Job, MAX_JOBS};
pub use number::{Amount, Cost, NumberError};
pub use parser::FormulaError;
pub(crate) use rising::check_rising;
pub use schedule::Schedule;
#[cfg(feature = "cli")]
pub(crate) use {duration::Form, formula::Formula, maintenance::Maintenance};
#[cfg(feature = "cli")]
pub use {
    periods::{Period, Periods, ScheduledMaintenance},
    schedule::Sequencer,
};
