//! Choosing the runs that are still to do, and sharing them among workers.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::{Result, anyhow, bail};
use indicatif::{ProgressBar, ProgressStyle};
use rand::seq::SliceRandom;

use super::journal::Journal;
use super::method::Method;
use super::plan::{Plan, Run};
use super::process::Supervisor;
use super::record::{Record, Status};
use super::results::Results;
use super::session::Session;
use crate::generate::stream;

const OUTPUTS_HINT: &str =
    "If the solver itself writes such a file, list it in its block, as in `outputs = [\"run.log\"]`";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Stale {
    /// Run them again
    Rerun,
    /// Keep them; the report says that it is mixed
    Keep,
}

/// The runs that have no record, one that `is_redone` picks out, or one from an unlike session.
pub(crate) fn pending(
    results: &Results,
    session: &Session,
    is_redone: impl Fn(&Method, Status) -> bool,
    stale: Option<Stale>,
) -> Result<Vec<Run>> {
    let (mut runs, mut stale_count, mut mismatches) = (Vec::new(), 0, BTreeMap::new());
    for run in results.plan.to_carry_out() {
        let method = &results.plan.methods[run.method];
        let kept = results.stored(run).filter(|(record, _)| !is_redone(method, record.status));
        let is_stale = kept.is_some_and(|(_, earlier)| {
            let place = (results.session_of(run), run.method);
            mismatches.entry(place).or_insert_with(|| earlier.mismatch(session, method)).is_some()
        });
        stale_count += usize::from(is_stale);
        runs.extend((kept.is_none() || (is_stale && stale == Some(Stale::Rerun))).then_some(run));
    }
    if stale_count > 0 && stale.is_none() {
        let has_changed_files = mismatches.keys().any(|&(earlier, method)| {
            earlier.is_some_and(|earlier| {
                !results.sessions[earlier].changed_files(session, &results.plan.methods[method]).is_empty()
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

/// Puts `session` on record though it runs nothing, if it is unlike the last, so that reports measure the runs by it.
pub(crate) fn note_change(folder: &Path, results: &Results, session: &Session) -> Result<()> {
    let is_unlike = |last: &Session| results.plan.methods.iter().any(|method| last.mismatch(session, method).is_some());
    if results.sessions.last().is_some_and(is_unlike) { Journal::begin(folder, session)?.close() } else { Ok(()) }
}

/// A warning if files that the solvers' commands name have changed since `session` began.
pub(crate) fn changed_meanwhile(plan: &Plan, session: &Session) -> Option<String> {
    let now = Session::begin(&plan.experiment, session.workers);
    let files = BTreeSet::from_iter(plan.methods.iter().flat_map(|method| session.changed_files(&now, method)));
    let files = Vec::from_iter(files).join(", ");
    (!files.is_empty()).then(|| format!("{files} changed during the runs, which makes them stale. {OUTPUTS_HINT}"))
}

/// Carries out `runs` in shuffled order, so that a drift in the machine's speed favours no algorithm.
pub(crate) fn carry_out(folder: &Path, plan: &Plan, mut runs: Vec<Run>, session: &Session) -> Result<()> {
    runs.shuffle(&mut stream(&format!("{}/order", plan.experiment.seed)));
    let journal = Mutex::new(Journal::begin(folder, session)?);
    let (next, progress) = (AtomicUsize::new(0), progress_bar(runs.len() as u64, "runs"));
    let work = || {
        let mut supervisor = Supervisor::new(&plan.experiment.base, plan.experiment.limits);
        let mut unrecorded = Vec::new();
        while let Some(&run) = runs.get(next.fetch_add(1, Relaxed)) {
            match supervisor.run(&plan.recipes[run.instance], &plan.methods[run.method])? {
                Ok(record) => journal
                    .lock()
                    .map_err(|_| anyhow!("another worker failed"))?
                    .append(&Record { key: plan.key(run), ..record })?,
                Err(reason) => unrecorded.push(reason),
            }
            progress.inc(1);
        }
        anyhow::Ok(unrecorded)
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(session.workers.min(runs.len())).build()?;
    let endings = pool.broadcast(|_| work().inspect_err(|_| next.store(runs.len(), Relaxed)));
    progress.finish_and_clear();
    let unrecorded = endings.into_iter().collect::<Result<Vec<_>>>()?.concat();
    journal.into_inner().map_err(|_| anyhow!("a worker failed"))?.close()?;
    if let Some(reason) = unrecorded.iter().min() {
        bail!(
            "{reason}\n{} runs have no result through no fault of their algorithms; the others are kept",
            unrecorded.len()
        );
    }
    Ok(())
}

/// Drawn on standard error, and only if that is a terminal.
pub(crate) fn progress_bar(length: u64, unit: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(&format!("{{wide_bar}} {{pos}}/{{len}} {unit}, about {{eta}} left {{msg}}"));
    ProgressBar::new(length).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}
