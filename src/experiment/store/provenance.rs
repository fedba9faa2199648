//! The provenance of one invocation of the runner: its build, its limits and its machine.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::fingerprint::Fingerprint;
use crate::experiment::spec::Method;
use crate::keys::Key;
use crate::settings::Limits;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Provenance {
    /// Milliseconds since 1970.
    pub(crate) began: u64,
    pub(crate) version: String,
    pub(crate) commit: String,
    /// A hash of the source, the compiler and its settings.
    pub(crate) build: String,
    pub(crate) backend: String,
    pub(crate) limits: Limits,
    /// Whether the limits were kept by the portable means, which are weaker than Linux's.
    #[serde(default)]
    pub(crate) portable: bool,
    /// For each outside solver, by its key.
    #[serde(default)]
    pub(crate) fingerprints: BTreeMap<Key, Fingerprint>,
    /// What the first release kept in their place: one hash of a solver's files, by its title.
    pub(crate) solvers: BTreeMap<String, Key>,
    pub(crate) workers: usize,
    pub(crate) host: String,
    pub(crate) machine: String,
}

impl Provenance {
    /// Why a run of `method` with this provenance cannot be set beside one with `other`.
    pub(crate) fn mismatch(&self, other: &Self, method: &Method) -> Option<String> {
        if self.build != other.build {
            Some(format!("another build ({}, not {})", self.build, other.build))
        } else if self.limits.seconds != other.limits.seconds && method.time_limit.is_none() {
            Some(format!("another time limit ({} s, not {} s)", self.limits.seconds, other.limits.seconds))
        } else if self.limits.megabytes != other.limits.megabytes {
            Some(format!("another memory limit ({} MB, not {} MB)", self.limits.megabytes, other.limits.megabytes))
        } else if method.backend().is_some() && self.backend != other.backend {
            Some(format!("another MILP back end ({}, not {})", self.backend, other.backend))
        } else if self.portable != other.portable {
            let means = |provenance: &Self| if provenance.portable { "portable" } else { "Linux" };
            Some(format!("another way of keeping the limits ({}, not {})", means(self), means(other)))
        } else if method.outside().is_none() {
            None
        } else {
            self.solver_mismatch(other, method)
        }
    }

    fn solver_mismatch(&self, other: &Self, method: &Method) -> Option<String> {
        let another_version = format!("another version of the files of `{}`", method.stem());
        let Some((own, others)) = self.fingerprints_beside(other, method) else {
            let known = |provenance: &Self| {
                (provenance.fingerprints.contains_key(&method.key()), provenance.solvers.get(&method.title()).copied())
            };
            return (known(self) != known(other)).then_some(another_version);
        };
        let files = Vec::from_iter(self.changed_files(other, method)).join(", ");
        let parameter =
            own.changed_parameter(others).map(|change| format!("another setting of `{}` ({change})", method.stem()));
        parameter.or((!files.is_empty()).then(|| format!("{another_version} (changed: {files})")))
    }

    /// The files that the command of `method` names and that differ between the two.
    pub(crate) fn changed_files(&self, other: &Self, method: &Method) -> BTreeSet<String> {
        let changed =
            |((own, others), solver): ((&Fingerprint, _), _)| own.changed_files(others, solver, self.limits.seconds);
        self.fingerprints_beside(other, method).zip(method.outside()).map(changed).unwrap_or_default()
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
