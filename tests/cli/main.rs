//! The real binary, used as its users use it. Tests marked `ignore` need other programs, and CI runs them.
//! They rely on /proc and on GNU's tools.
#![cfg(all(feature = "cli", target_os = "linux"))]

mod anytime;
mod calendars;
mod comparing;
mod docs;
mod figures;
mod hunt;
mod limits;
mod other_programs;
mod persistent;
mod print;
mod report;
mod resume;
mod sandbox;
mod sheets;
mod slurm;
mod snapshots;
mod solve;
mod verify;
mod windows;
