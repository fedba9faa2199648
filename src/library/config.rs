//! The config of a library: the one that was run, with the library's files as its instances.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Component, Path};

use anyhow::{Context, Result, ensure};
use toml::{Table, Value};

use super::{CONFIG, INDEX, INSTANCES, README};
use crate::experiment::audit::Results;
use crate::experiment::run::resume::provenance_now;
use crate::experiment::spec::config::{self, Extent};
use crate::experiment::spec::{Experiment, Method};
use crate::formats::text;
use crate::report::metric_names;
use crate::warnings::Warnings;

/// The keys of a config that decide which instances it has.
const DESIGN_KEYS: [&str; 3] = ["seed", "instance_set", "instances"];

/// The config that was run. Readers would get other tables if `original` had changed since it was run.
pub(super) fn read(results: &Results, original: &Path, warnings: &mut Warnings) -> Result<Table> {
    let experiment = &results.plan.experiment;
    // The run has already shown all warnings about this config.
    let shown = &mut Warnings::default();
    let current = config::read(original, &metric_names(), Extent::Quick, shown)?;
    let runs =
        |method: &Method| (method.key(), method.max_n, method.time_limit.clone(), Vec::from_iter(method.seeds()));
    ensure!(
        current.limits == experiment.limits && current.methods.iter().map(runs).eq(experiment.methods.iter().map(runs)),
        "{} now has other algorithms, seeds or limits than those that were run; run it again first",
        original.display()
    );
    if let Some(latest) = results.provenances.last() {
        let now = provenance_now(&current, latest.workers);
        let changes =
            BTreeSet::from_iter(current.methods.iter().filter_map(|method| latest.solver_mismatch(&now, method)));
        for change in changes {
            warnings.push(format!("the results come from {change}, so readers may get other tables"));
        }
    }

    text::parse_file(original, shown, |bytes, _| Ok(text::decode(bytes)?.parse()?))
}

/// The part of `config` with which a reader can draw the same instances again, and more of their kind.
pub(super) fn design(mut config: Table) -> Result<String> {
    config.retain(|key, _| DESIGN_KEYS.contains(&key));
    Ok(toml::to_string(&config)?)
}

/// Reads the library as its users will. That checks every schedule that has been written.
pub(super) fn check(out: &Path) -> Result<()> {
    config::read(&out.join(CONFIG), &metric_names(), Extent::All, &mut Warnings::default())?;
    Ok(())
}

pub(super) fn for_library(mut config: Table, experiment: &Experiment) -> Result<String> {
    // The name gives the results folder, which must not be that of the experiment itself.
    let name = experiment.name.strip_suffix("-library").unwrap_or(&experiment.name);
    config.insert("name".to_owned(), format!("{name}-library").into());
    let block = Table::from_iter([("file".to_owned(), Value::from(INSTANCES))]);
    config.insert("instances".to_owned(), vec![block].into());
    config.remove("instance_set");
    config.remove("prove");
    Ok(toml::to_string(&config)?)
}

/// Copies the files that outside solvers name, as far as they are within the folder of the config.
/// Returns their names.
pub(super) fn copy_solver_files(results: &Results, out: &Path, warnings: &mut Warnings) -> Result<Vec<String>> {
    let base = &results.plan.experiment.base;
    let Some(latest) = results.provenances.last() else { return Ok(Vec::new()) };
    let names = BTreeSet::from_iter(latest.fingerprints.values().flat_map(|fingerprint| fingerprint.files.keys()));

    let mut copied = Vec::new();
    // Any other name is that of a program on the PATH.
    for name in names.into_iter().filter(|name| base.join(name).is_file()) {
        if !belongs_in_a_library(Path::new(name)) {
            warnings.push(format!(
                "a solver needs {name}, which is not copied into the library; readers will need their own"
            ));
            continue;
        }
        let copy = out.join(name);
        fs::create_dir_all(copy.parent().unwrap_or(out))
            .and_then(|()| fs::copy(base.join(name), &copy))
            .with_context(|| format!("cannot copy {name} to {}", out.display()))?;
        copied.push(name.clone());
    }
    Ok(copied)
}

/// A file must not be hidden, lie outside the folder, or take the place of one of the library's own files.
fn belongs_in_a_library(path: &Path) -> bool {
    let parts = Vec::from_iter(path.components().filter(|part| *part != Component::CurDir));
    let is_visible =
        |part: &Component| matches!(part, Component::Normal(name) if !name.as_encoded_bytes().starts_with(b"."));
    let is_reserved = |part: &Component| [CONFIG, INDEX, INSTANCES, README].iter().any(|own| part.as_os_str() == *own);
    parts.iter().all(is_visible) && !parts.first().is_some_and(is_reserved)
}
