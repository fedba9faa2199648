//! Carrying an experiment out: choosing the runs, workers, outside solvers and Slurm.

mod builtin;
mod named_files;
pub(crate) mod os;
mod output;
mod outside;
mod pauses;
mod protocol;
pub(crate) mod resume;
mod runner;
pub(crate) mod slurm;
mod solver_input;
mod supervisor;
mod worker;

pub(crate) use runner::carry_out;
pub(crate) use solver_input::solver_input;
pub(crate) use supervisor::{Supervisor, kill_after_seconds};
pub(crate) use worker::serve;
