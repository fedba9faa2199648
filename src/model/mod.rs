//! Jobs, the duration function, a schedule and its exact cost.

mod calendar;
mod check;
mod duration;
mod formula;
mod instance;
mod interval;
mod maintenance;
mod number;
mod operation;
mod parser;
mod periods;
mod rising;
mod schedule;
mod trend;

pub(crate) use calendar::LATEST_PERIOD_START;
pub use calendar::{MAX_PERIODS, Recurrence};
pub use check::{CheckError, Timeline, check, check_periods};
pub use duration::{DurationError, DurationFn, Interpolation};
pub(crate) use instance::Outline;
pub use instance::{Instance, InstanceError, Job, MAX_JOBS};
pub use maintenance::Maintenance;
pub use number::{Amount, Cost, NumberError};
pub use parser::FormulaError;
pub use periods::{Period, Periods, ScheduledMaintenance, Timetable};
pub(crate) use rising::check_rising;
pub use schedule::Schedule;
#[cfg(feature = "cli")]
pub use schedule::Sequencer;
#[cfg(feature = "cli")]
pub(crate) use {calendar::Calendar, check::Machine, duration::Form, formula::Formula};
