//! What an outside solver's results depend on that its runs' keys do not cover.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::experiment::spec::OutsideSolver;
use crate::keys::Key;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Fingerprint {
    /// A key holds these as text, in which `"false"` and `false` are the same.
    pub(crate) params: BTreeMap<String, Value>,
    /// How it was run and timed: those of its settings that are not the defaults.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) manner: BTreeMap<String, Value>,
    /// A hash of each file that the command names, in the config's folder or on the PATH.
    pub(crate) files: BTreeMap<String, Key>,
}

impl Fingerprint {
    /// The name of a parameter with its value here and in `other`, if one differs.
    pub(super) fn changed_parameter(&self, other: &Self) -> Option<String> {
        [(&self.params, &other.params), (&self.manner, &other.manner)].into_iter().find_map(|(own, others)| {
            let name = own.keys().chain(others.keys()).find(|&name| own.get(name) != others.get(name))?;
            let [own, other] =
                [own, others].map(|values| values.get(name).map_or("its default".to_owned(), Value::to_string));
            Some(format!("{name} = {own}, not {other}"))
        })
    }

    /// The files that differ or that only one of the two has, other than those that `solver` now says it writes.
    pub(super) fn changed_files(&self, other: &Self, solver: &OutsideSolver, time_limit: f64) -> BTreeSet<String> {
        let names = self.files.keys().chain(other.files.keys());
        let has_changed = |name: &&String| self.files.get(*name) != other.files.get(*name);
        names.filter(has_changed).filter(|name| !solver.writes(name, time_limit)).cloned().collect()
    }
}
