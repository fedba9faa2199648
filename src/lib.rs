//! Single-machine scheduling around maintenances whose durations depend on the load before them, minimising the
//! total weighted completion time (Luo and Liu, 2016).
//!
//! ```
//! use wldmt::{Algorithm, DurationFn, Instance, Job, Options, Status, solve};
//!
//! let jobs = vec![Job::new(3, 2), Job::new(4, 5)];
//! let instance = Instance::new(jobs, 5, DurationFn::from_fn(|load| 4.0 + 0.5 * load))?;
//! let solution = solve(&instance, Algorithm::Exact, &Options::default())?;
//!
//! assert_eq!(solution.status, Status::Optimal);
//! assert_eq!(solution.objective(), Some("48".parse()?));
//! assert_eq!(solution.schedule.unwrap().before, [1]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A machine may also be maintained again and again. Here it stops for 2 after every 7 units of time:
//!
//! ```
//! use wldmt::{Algorithm, DurationFn, Instance, Job, Maintenance, Options, Recurrence, solve};
//!
//! let jobs = vec![Job::new(4, 1), Job::new(5, 9), Job::new(6, 3), Job::new(2, 2)];
//! let maintenance = Maintenance::new(7, DurationFn::formula("2")?);
//! let instance = Instance::with_calendar(jobs, vec![maintenance], Recurrence::Repeat)?;
//! let solution = solve(&instance, Algorithm::Exact, &Options::default())?;
//!
//! let periods: Vec<&[usize]> = solution.periods().unwrap().iter().map(|period| period.jobs).collect();
//! assert_eq!(periods, [&[1, 3][..], &[2], &[0]]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! During a break, a job pauses. Here the machine works for 8 hours of each day:
//!
//! ```
//! use wldmt::{Algorithm, Break, Breaks, Calendar, Instance, Job, Options, solve};
//!
//! let mut calendar = Calendar::default();
//! calendar.breaks = Breaks::new(vec![Break::new(8, 16).recurring(24)])?;
//! let instance = Instance::from_calendar(vec![Job::new(3, 1), Job::new(9, 5)], calendar)?;
//! let solution = solve(&instance, Algorithm::Exact, &Options::default())?;
//!
//! assert_eq!(solution.objective(), Some("143".parse()?));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! With `default-features = false` the crate is the model and the solvers alone. The `milp` feature adds
//! [`Algorithm::Milp`] on microlp, and `highs` runs it on HiGHS.

// The hidden modules are public for the binary, the Python package and the benchmark alone, and are not promised.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod bindings;
mod certificate;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod experiment;
#[cfg(feature = "cli")]
#[expect(missing_docs, reason = "it is public only through `bindings`")]
mod formats;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod generate;
#[cfg(feature = "cli")]
mod hunt;
#[cfg(feature = "cli")]
mod invocation;
#[cfg(feature = "cli")]
mod keys;
#[cfg(feature = "cli")]
mod library;
mod model;
#[cfg(feature = "cli")]
mod progress;
mod proof_checker;
#[cfg(feature = "cli")]
mod report;
#[cfg(feature = "cli")]
mod settings;
mod solve;
#[cfg(feature = "cli")]
mod suggest;
#[cfg(test)]
mod testing;
#[cfg(feature = "cli")]
mod warnings;

pub use certificate::{Certificate, CertificateError};
pub use model::{
    Amount, Break, BreakError, Breaks, Calendar, CheckError, Cost, DurationError, DurationFn, FormulaError, Instance,
    InstanceError, Interpolation, Job, JobSlice, MAX_JOBS, MAX_PERIODS, Maintenance, NumberError, Period, Recurrence,
    Schedule, ScheduledMaintenance, Sequence, Sequencer, check,
};
pub use solve::{Algorithm, Grid, Options, Solution, SolveError, Status, Subroutine, Work, solve};

#[cfg(test)]
extern crate self as wldmt;
