//! The provenance of one invocation of the runner: its build, its limits and its machine.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::fingerprint::Fingerprint;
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
    /// A hash of the source, the compiler and its settings.
    pub(crate) build: String,
    pub(crate) backend: String,
    pub(crate) limits: Limits,
    /// For each outside solver, by its key.
    #[serde(default)]
    fingerprints: BTreeMap<Key, Fingerprint>,
    /// What the first release kept in their place: one hash of a solver's files, by its title.
    solvers: BTreeMap<String, Key>,
    pub(crate) workers: usize,
    pub(crate) host: String,
    pub(crate) machine: String,
}

impl Session {
    pub(crate) fn begin(experiment: &Experiment, workers: usize) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            began: SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_millis() as u64,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            commit: env!("WLDMT_COMMIT").to_owned(),
            build: env!("WLDMT_BUILD").to_owned(),
            backend: Algorithm::Milp.backend().unwrap_or_default().to_owned(),
            limits: experiment.limits,
            fingerprints: Fingerprint::of_all(experiment),
            solvers: BTreeMap::new(),
            workers,
            host: fs::read_to_string("/proc/sys/kernel/hostname").unwrap_or_default().trim().to_owned(),
            machine: describe_machine(),
        }
    }

    /// Why a run of `method` in this session cannot be set beside one in `other`.
    pub(crate) fn mismatch(&self, other: &Self, method: &Method) -> Option<String> {
        if self.build != other.build {
            Some(format!("another build ({}, not {})", self.build, other.build))
        } else if self.limits.seconds != other.limits.seconds {
            Some(format!("another time limit ({} s, not {} s)", self.limits.seconds, other.limits.seconds))
        } else if self.limits.megabytes != other.limits.megabytes {
            Some(format!("another memory limit ({} MB, not {} MB)", self.limits.megabytes, other.limits.megabytes))
        } else if method.backend().is_some() && self.backend != other.backend {
            Some(format!("another MILP back end ({}, not {})", self.backend, other.backend))
        } else if method.command.is_empty() {
            None
        } else {
            self.solver_mismatch(other, method)
        }
    }

    fn solver_mismatch(&self, other: &Self, method: &Method) -> Option<String> {
        let another_version = format!("another version of the files of `{}`", method.name);
        let Some((own, others)) = self.fingerprints_beside(other, method) else {
            let known = |session: &Self| {
                (session.fingerprints.contains_key(&method.key()), session.solvers.get(&method.title()).copied())
            };
            return (known(self) != known(other)).then_some(another_version);
        };
        let files = Vec::from_iter(self.changed_files(other, method)).join(", ");
        let parameter =
            own.changed_parameter(others).map(|change| format!("another setting of `{}` ({change})", method.name));
        parameter.or((!files.is_empty()).then(|| format!("{another_version} (changed: {files})")))
    }

    /// The files that the command of `method` names and that differ between the two sessions.
    pub(crate) fn changed_files(&self, other: &Self, method: &Method) -> BTreeSet<String> {
        let changed = |(own, others): (&Fingerprint, _)| own.changed_files(others, method, self.limits.seconds);
        self.fingerprints_beside(other, method).map(changed).unwrap_or_default()
    }

    fn fingerprints_beside<'a>(
        &'a self,
        other: &'a Self,
        method: &Method,
    ) -> Option<(&'a Fingerprint, &'a Fingerprint)> {
        let key = method.key();
        self.fingerprints.get(&key).zip(other.fingerprints.get(&key))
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
