//! What an outside solver's results depend on that its runs' keys do not cover.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::experiment::spec::OutsideSolver;
use crate::keys::Key;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Fingerprint {
    /// A key holds these as text, in which `"false"` and `false` are the same.
    pub(crate) params: BTreeMap<String, serde_json::Value>,
    /// A hash of each file that the command names, in the config's folder or on the PATH.
    pub(crate) files: BTreeMap<String, Key>,
}

impl Fingerprint {
    /// The name of a parameter with its value here and in `other`, if one differs.
    pub(super) fn changed_parameter(&self, other: &Self) -> Option<String> {
        self.params.iter().find_map(|(name, own)| {
            other.params.get(name).filter(|&value| value != own).map(|value| format!("{name} = {own}, not {value}"))
        })
    }

    /// The files that differ or that only one of the two has, other than those that `solver` now says it writes.
    pub(super) fn changed_files(&self, other: &Self, solver: &OutsideSolver, time_limit: f64) -> BTreeSet<String> {
        let names = self.files.keys().chain(other.files.keys());
        let has_changed = |name: &&String| self.files.get(*name) != other.files.get(*name);
        names.filter(has_changed).filter(|name| !solver.writes(name, time_limit)).cloned().collect()
    }
}
