//! The files that we write for other people and programs.

pub(crate) mod files;
pub(crate) mod milp;
pub(crate) mod schedule;
