//! Jobs, the duration function, a schedule and its exact cost.

mod check;
mod duration;
mod formula;
mod instance;
mod number;
mod schedule;
mod trend;

pub use check::{CheckError, Timeline, check};
pub use duration::{DurationError, DurationFn, Interpolation};
pub(crate) use duration::{Form, check_rising};
pub(crate) use formula::Formula;
pub use formula::FormulaError;
pub use instance::{Instance, InstanceError, Job, MAX_JOBS};
pub use number::{Amount, Cost, NumberError};
pub use schedule::Schedule;
