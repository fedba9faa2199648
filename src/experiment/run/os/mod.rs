//! The one door to the operating system. Linux has its own means, and every other system the portable ones, which
//! keep the limits less tightly. The feature `portable` selects those on Linux too.
//!
//! | both give | for |
//! | --- | --- |
//! | `WorkerProcess`, `own_program` | the runner: starting, measuring and stopping a worker with all that it starts |
//! | `attach_to_runner` | a worker: its requests and replies, and its end when the runner goes |
//! | `reset_own_peak`, `own_peak_bytes`, `own_cpu_seconds` | a worker: what a run uses |
//! | `SolverProcess` | a worker: starting, measuring, signalling and stopping an outside solver |
//! | `Pipes` | either: reading a child's standard output and error without blocking |
//! | `survive_file_size_limit` | any command |

#[cfg(all(target_os = "linux", not(feature = "portable")))]
#[path = "linux.rs"]
mod system;
#[cfg(any(not(target_os = "linux"), feature = "portable"))]
#[path = "portable.rs"]
mod system;

use std::env::consts::{ARCH, OS};

use sysinfo::{CpuRefreshKind, MemoryRefreshKind, RefreshKind, System};

pub(crate) use system::survive_file_size_limit;
pub(super) use system::{
    IS_PORTABLE, Pipes, SolverProcess, WorkerProcess, attach_to_runner, own_cpu_seconds, own_peak_bytes, own_program,
    reset_own_peak,
};

pub(crate) fn core_count() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

pub(super) fn host_name() -> String {
    System::host_name().unwrap_or_default()
}

pub(super) fn describe_machine() -> String {
    let wanted =
        RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing()).with_memory(MemoryRefreshKind::nothing().with_ram());
    let system = System::new_with_specifics(wanted);
    let model = system.cpus().first().map(|cpu| cpu.brand().trim()).filter(|model| !model.is_empty());
    let gigabytes = system.total_memory() as f64 / f64::from(1 << 30);
    format!("{}, {} cores, {gigabytes:.0} GiB, {OS} {ARCH}", model.unwrap_or("unknown CPU"), core_count())
}
