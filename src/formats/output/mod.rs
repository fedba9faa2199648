//! The files that we write for other people and programs.

pub(crate) mod certificate;
pub(crate) mod files;
pub(crate) mod milp;
pub(crate) mod overwrite;
pub(crate) mod private;
pub(crate) mod schedule;
pub(crate) mod slots;
mod workbook;
