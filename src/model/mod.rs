//! Jobs, the duration function, a schedule and its exact cost.

mod breaks;
mod calendar;
mod check;
mod duration;
mod formula;
mod instance;
mod interval;
mod job;
mod machine;
mod maintenance;
mod number;
mod operation;
mod parser;
mod resumable;
mod rising;
mod schedule;
mod sequence;
mod timer;
mod trend;
mod validity;

pub use breaks::{Break, BreakError, Breaks};
pub use calendar::{Calendar, MAX_PERIODS, Recurrence};
pub(crate) use calendar::{Class, LATEST_PERIOD_START};
pub use check::check;
pub use duration::{DurationError, DurationFn, Interpolation};
pub use instance::Instance;
pub use job::{Job, MAX_JOBS};
pub use machine::CheckError;
pub use maintenance::{Maintenance, ScheduledMaintenance};
pub use number::{Amount, Cost, NumberError};
pub use parser::FormulaError;
pub(crate) use rising::check_rising;
pub use schedule::{JobSlice, Period, Schedule};
pub use sequence::{Sequence, Sequencer};
pub use validity::InstanceError;
#[cfg(feature = "cli")]
pub(crate) use {duration::Form, formula::Formula, instance::Outline, machine::Machine, timer::Timer};
