//! Which runs are still to do, and which stored ones are stale.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::{Result, bail};

use super::named_files::fingerprints;
use super::os;
use crate::experiment::spec::{Experiment, Method, Plan, Run};
use crate::experiment::store::journal::Journal;
use crate::experiment::store::{Provenance, RunStatus, StoredRuns};
use crate::solve::Algorithm;

const OUTPUTS_HINT: &str =
    "If the solver itself writes such a file, list it in its block, as in `outputs = [\"run.log\"]`";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Stale {
    /// Run them again
    Rerun,
    /// Keep them; the report says that it is mixed
    Keep,
}

/// The provenance of runs that would begin now.
pub(crate) fn provenance_now(experiment: &Experiment, workers: usize) -> Provenance {
    Provenance {
        began: SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_millis() as u64,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        commit: env!("WLDMT_COMMIT").to_owned(),
        build: env!("WLDMT_BUILD").to_owned(),
        backend: Algorithm::Milp.backend().unwrap_or_default().to_owned(),
        limits: experiment.limits,
        portable: os::IS_PORTABLE,
        fingerprints: fingerprints(experiment),
        solvers: BTreeMap::new(),
        workers,
        host: os::host_name(),
        machine: os::describe_machine(),
    }
}

/// The runs that have no record, one that `is_redone` picks out, or one of an unlike provenance.
pub(crate) fn pending(
    stored: &StoredRuns,
    provenance: &Provenance,
    is_redone: impl Fn(&Method, RunStatus) -> bool,
    stale: Option<Stale>,
) -> Result<Vec<Run>> {
    let (mut runs, mut stale_count, mut mismatches) = (Vec::new(), 0, BTreeMap::new());
    for run in stored.plan.to_carry_out() {
        let method = &stored.plan.methods[run.method];
        let kept = stored.get(run).filter(|(record, _)| !is_redone(method, record.status));
        let is_stale = kept.is_some_and(|(_, earlier)| {
            let place = (stored.provenance_of(run), run.method);
            mismatches.entry(place).or_insert_with(|| earlier.mismatch(provenance, method)).is_some()
        });
        stale_count += usize::from(is_stale);
        runs.extend((kept.is_none() || (is_stale && stale == Some(Stale::Rerun))).then_some(run));
    }
    if stale_count > 0 && stale.is_none() {
        let has_changed_files = mismatches.keys().any(|&(earlier, method)| {
            earlier.is_some_and(|earlier| {
                !stored.provenances[earlier].changed_files(provenance, &stored.plan.methods[method]).is_empty()
            })
        });
        let reasons = Vec::from_iter(BTreeSet::from_iter(mismatches.into_values().flatten())).join(" or ");
        let hint = if has_changed_files { format!(". {OUTPUTS_HINT}") } else { String::new() };
        bail!(
            "{stale_count} stored runs come from {reasons}; pass `--stale rerun` or `--stale keep`, or choose another folder with --out{hint}"
        );
    }
    Ok(runs)
}

/// Puts `provenance` on record though nothing is run, if it is unlike the last: reports measure the runs by it.
pub(crate) fn note_change(folder: &Path, stored: &StoredRuns, provenance: &Provenance) -> Result<()> {
    let is_unlike =
        |last: &Provenance| stored.plan.methods.iter().any(|method| last.mismatch(provenance, method).is_some());
    if stored.provenances.last().is_some_and(is_unlike) { Journal::begin(folder, provenance)?.close() } else { Ok(()) }
}

/// A warning if files that the solvers' commands name have changed since `provenance` began.
pub(crate) fn changed_meanwhile(plan: &Plan, provenance: &Provenance) -> Option<String> {
    let now = provenance_now(&plan.experiment, provenance.workers);
    let files = BTreeSet::from_iter(plan.methods.iter().flat_map(|method| provenance.changed_files(&now, method)));
    let files = Vec::from_iter(files).join(", ");
    (!files.is_empty()).then(|| format!("{files} changed during the runs, which makes them stale. {OUTPUTS_HINT}"))
}
