//! Choosing the runs that are still to do, and sharing them among workers.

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
    let (mut runs, mut mismatches) = (Vec::new(), (0, None));
    for run in results.plan.to_carry_out() {
        let stored =
            results.stored(run).filter(|(record, _)| !is_redone(&results.plan.methods[run.method], record.status));
        match (stored.map(|(_, earlier)| earlier.mismatch(session, &results.plan.methods[run.method])), stale) {
            (None, _) | (Some(Some(_)), Some(Stale::Rerun)) => runs.push(run),
            (Some(Some(reason)), None) => mismatches = (mismatches.0 + 1, Some(reason)),
            _ => {}
        }
    }
    if let (count, Some(reason)) = mismatches {
        bail!(
            "{count} stored runs come from {reason}; pass `--stale rerun` or `--stale keep`, or choose another folder with --out"
        );
    }
    Ok(runs)
}

/// Carries out `runs` in shuffled order, so that a drift in the machine's speed favours no algorithm.
pub(crate) fn carry_out(folder: &Path, plan: &Plan, mut runs: Vec<Run>, session: &Session) -> Result<()> {
    runs.shuffle(&mut stream(&format!("{}/order", plan.experiment.seed)));
    let journal = Mutex::new(Journal::begin(folder, session)?);
    let (next, progress) = (AtomicUsize::new(0), progress_bar(runs.len() as u64, "runs"));
    let work = || {
        let mut supervisor = Supervisor::new(&plan.experiment.base, plan.experiment.limits);
        while let Some(&run) = runs.get(next.fetch_add(1, Relaxed)) {
            let record = supervisor.run(&plan.recipes[run.instance], &plan.methods[run.method])?;
            journal
                .lock()
                .map_err(|_| anyhow!("another worker failed"))?
                .append(&Record { key: plan.key(run), ..record })?;
            progress.inc(1);
        }
        anyhow::Ok(())
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(session.workers.min(runs.len())).build()?;
    let endings = pool.broadcast(|_| work().inspect_err(|_| next.store(runs.len(), Relaxed)));
    progress.finish_and_clear();
    endings.into_iter().collect::<Result<()>>()?;
    journal.into_inner().map_err(|_| anyhow!("a worker failed"))?.close()
}

/// Drawn on standard error, and only if that is a terminal.
pub(crate) fn progress_bar(length: u64, unit: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(&format!("{{wide_bar}} {{pos}}/{{len}} {unit}, about {{eta}} left {{msg}}"));
    ProgressBar::new(length).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}
