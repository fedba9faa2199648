//! The real binary, used as its users use it. Tests marked `ignore` need other programs, and CI runs them.
#![cfg(feature = "cli")]

mod hunt;
mod limits;
mod other_programs;
mod report;
mod resume;
mod sandbox;
mod slurm;
mod solve;
mod verify;
