//! An instance as a file holds it, with its name and the ids of its jobs, and its form in JSON.

mod best;
pub(super) mod contents;
mod design;
mod draft;
mod ids;
pub(crate) mod json;
mod periods;
pub(super) mod unmodelled;

pub(crate) use best::{Best, Bounds};
pub(crate) use contents::Contents;
pub(crate) use design::Design;
pub(crate) use draft::REPEAT_NEEDS_NUMBERS;
pub use draft::{Draft, GivenMaintenance, Named};
pub use ids::Ids;
pub(crate) use periods::ScheduleReader;
