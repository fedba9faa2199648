//! The provenance of one invocation of the runner: its build, its limits and its machine.

use std::collections::BTreeMap;
use std::fs;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::key::Key;
use super::method::Method;
use super::process::usage::kilobyte_field;
use super::{Experiment, FORMAT_VERSION, Limits};
use crate::solve::Algorithm;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Session {
    pub(crate) format_version: u32,
    /// Milliseconds since 1970.
    pub(crate) began: u64,
    pub(crate) version: String,
    pub(crate) commit: String,
    /// A hash of the source.
    pub(crate) build: String,
    pub(crate) backend: String,
    pub(crate) limits: Limits,
    /// For each outside solver, a hash of the files that its command names.
    pub(crate) solvers: BTreeMap<String, Key>,
    pub(crate) workers: usize,
    pub(crate) host: String,
    pub(crate) machine: String,
}

impl Session {
    pub(crate) fn begin(experiment: &Experiment, workers: usize) -> Self {
        let files_hash = |method: &Method| {
            let paths = method.arguments(experiment.limits.seconds).into_iter().map(|word| experiment.base.join(word));
            paths
                .filter(|path| path.is_file())
                .filter_map(|path| fs::read(path).ok())
                .map(Key::of)
                .fold(Key::default(), Key::and)
        };
        let outside = experiment.methods.iter().filter(|method| !method.command.is_empty());
        Self {
            format_version: FORMAT_VERSION,
            began: SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_millis() as u64,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            commit: env!("WLDMT_COMMIT").to_owned(),
            build: env!("WLDMT_BUILD").to_owned(),
            backend: Algorithm::Milp.backend().unwrap_or_default().to_owned(),
            limits: experiment.limits,
            solvers: outside.map(|method| (method.title(), files_hash(method))).collect(),
            workers,
            host: fs::read_to_string("/proc/sys/kernel/hostname").unwrap_or_default().trim().to_owned(),
            machine: describe_machine(),
        }
    }

    /// Why a run of `method` in this session cannot be set beside one in `other`.
    pub(crate) fn mismatch(&self, other: &Self, method: &Method) -> Option<String> {
        let solver = |session: &Self| session.solvers.get(&method.title()).copied();
        if self.build != other.build {
            Some(format!("another build ({}, not {})", self.build, other.build))
        } else if self.limits.seconds != other.limits.seconds {
            Some(format!("another time limit ({} s, not {} s)", self.limits.seconds, other.limits.seconds))
        } else if self.limits.megabytes != other.limits.megabytes {
            Some(format!("another memory limit ({} MB, not {} MB)", self.limits.megabytes, other.limits.megabytes))
        } else if method.backend().is_some() && self.backend != other.backend {
            Some(format!("another MILP back end ({}, not {})", self.backend, other.backend))
        } else if !method.command.is_empty() && solver(self) != solver(other) {
            Some(format!("another version of the files of `{}`", method.name))
        } else {
            None
        }
    }
}

pub(crate) fn core_count() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

fn describe_machine() -> String {
    let cpus = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = cpus
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(':'))
        .map_or("unknown CPU", |(_, model)| model.trim());
    let cores = core_count();
    let gigabytes = kilobyte_field("/proc/meminfo", "MemTotal:") as f64 / f64::from(1 << 30);
    format!("{model}, {cores} cores, {gigabytes:.0} GiB, {} {}", std::env::consts::OS, std::env::consts::ARCH)
}
