//! An instance as a file holds it, with its name and the ids of its jobs, and its form in JSON.

pub(super) mod contents;
mod draft;
mod ids;
pub(crate) mod json;
pub(super) mod unmodelled;

pub(crate) use contents::Contents;
pub(crate) use draft::REPEAT_NEEDS_NUMBERS;
pub use draft::{Draft, GivenMaintenance, Named};
pub use ids::Ids;
