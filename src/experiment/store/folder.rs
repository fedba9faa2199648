//! A results folder: its resolved config, its locks, and merging.

use std::fs::{self, File, TryLockError};
use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::journal;
use super::version::{EXPERIMENT_VERSION, check_version, versioned};
use crate::experiment::spec::Experiment;
use crate::formats::output::files;

const EXPERIMENT: &str = "experiment.json";
const REPORT_FILES: [&str; 8] =
    ["tables", "plots", "violations", "slurm", "report.html", "runs.parquet", "summary.parquet", "traces.parquet"];

pub(crate) fn load(folder: &Path) -> Result<Experiment> {
    let path = folder.join(EXPERIMENT);
    let bytes = fs::read(&path)
        .with_context(|| format!("{} is not a results folder: cannot read {EXPERIMENT}", folder.display()))?;
    let place = || path.display().to_string();
    check_version(&bytes, EXPERIMENT_VERSION).with_context(place)?;
    let experiment: Experiment = serde_json::from_slice(&bytes).with_context(place)?;
    let base = folder.canonicalize()?.join(&experiment.base);
    Ok(Experiment { base: base.canonicalize().unwrap_or(base), ..experiment })
}

/// Refuses a folder whose content a report would overwrite, or which a later version wrote.
pub(crate) fn check_usable(folder: &Path) -> Result<()> {
    if folder.join(EXPERIMENT).exists() {
        return load(folder).map(drop);
    }
    if let Some(name) = REPORT_FILES.iter().find(|name| folder.join(name).exists()) {
        bail!("{} is not a results folder, but it holds `{name}`; choose another folder with --out", folder.display());
    }
    Ok(())
}

pub(crate) fn save(folder: &Path, experiment: &Experiment) -> Result<()> {
    let stored = Experiment { base: relative_path(&folder.canonicalize()?, &experiment.base), ..experiment.clone() };
    files::write(&folder.join(EXPERIMENT), serde_json::to_string(&versioned(EXPERIMENT_VERSION, stored))? + "\n")
}

/// The path from one absolute path to another, so that a folder can move together with its config and data.
fn relative_path(from: &Path, to: &Path) -> PathBuf {
    // Between two drives of Windows there is no relative path.
    let is_same_drive = from.components().next() == to.components().next();
    let path = match pathdiff::diff_paths(to, from) {
        Some(path) if is_same_drive => PathBuf::from_iter([Component::CurDir].into_iter().chain(path.components())),
        _ => return to.to_owned(),
    };
    // Every system reads slashes.
    match path.to_str() {
        Some(text) => text.replace(MAIN_SEPARATOR, "/").into(),
        None => path,
    }
}

/// How much of a folder a command needs to itself.
pub(crate) enum Claim {
    Whole,
    /// One shard's runs, by its name.
    Part(String),
}

/// Held until dropped. The system releases it when the process ends, however it ends.
pub(crate) struct Lock {
    _files: Vec<File>,
}

pub(crate) fn lock(folder: &Path, claim: Claim) -> Result<Lock> {
    let locks = folder.join(".locks");
    fs::create_dir_all(&locks).with_context(|| format!("cannot create {}", locks.display()))?;
    let take = |name: &str, try_lock: fn(&File) -> Result<(), TryLockError>| {
        let file = File::options().read(true).append(true).create(true).open(locks.join(name))?;
        match try_lock(&file) {
            Err(TryLockError::WouldBlock) => {
                bail!("another wldmt is working in {}; wait for it, or stop it", folder.display())
            }
            // Some cluster file systems have no locks. Journals are still safe there, as no two share a file.
            Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
        }
    };
    let files = match claim {
        Claim::Whole => vec![take("folder", File::try_lock)?],
        Claim::Part(name) => vec![take("folder", File::try_lock_shared)?, take(&name, File::try_lock)?],
    };
    Ok(Lock { _files: files })
}

/// Copies the journals of `sources`, which must be shards of one experiment, into `target`.
pub(crate) fn merge(sources: &[PathBuf], target: &Path) -> Result<()> {
    let has_experiment = target.join(EXPERIMENT).exists();
    let first = if has_experiment { target } else { &sources[0] };
    let experiment = load(first)?;
    let grid = |experiment: &Experiment| {
        serde_json::to_string(&(experiment.instance_seed(), &experiment.blocks, &experiment.methods))
    };
    for source in sources {
        ensure!(
            grid(&load(source)?)? == grid(&experiment)?,
            "{} and {} hold different experiments",
            first.display(),
            source.display()
        );
    }
    if !has_experiment {
        save(target, &experiment)?;
    }
    for source in sources {
        for path in journal::files(source)? {
            let copy = target.join("journal").join(path.file_name().unwrap_or_default());
            // A journal only grows, so the longer copy is the later one.
            if copy.metadata().map_or(0, |copy| copy.len()) < path.metadata()?.len() {
                files::write_with(&copy, |out| {
                    std::io::copy(&mut File::open(&path)?, out)?;
                    Ok(())
                })?;
            }
        }
    }
    Ok(())
}
