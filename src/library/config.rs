//! The config of a library: the one that was run, with the library's files as its instances.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Component, Path};

use anyhow::{Context, Result, ensure};
use toml::{Table, Value};

use super::{CONFIG, INDEX, INSTANCES, README};
use crate::experiment::audit::Results;
use crate::experiment::spec::config::{self, Extent};
use crate::experiment::spec::{Experiment, Method};
use crate::formats::output::files;
use crate::formats::text;
use crate::report::metric_names;
use crate::warnings::Warnings;

/// What a library runs if the config of its experiment is lost.
const FALLBACK: &str = "algorithms = [{ name = 'first-fit' }, { name = 'exchange' }]";

/// Writes the config, and copies the files that its solvers need. Returns the names of those files.
pub(super) fn write(
    results: &Results,
    original: Option<&Path>,
    out: &Path,
    warnings: &mut Warnings,
) -> Result<Vec<String>> {
    let experiment = &results.plan.experiment;
    let path = out.join(CONFIG);
    match write_like(original, experiment, &path) {
        Ok(()) => copy_solver_files(results, out, warnings),
        Err(error) => {
            warnings.push(format!(
                "{error:#}; so the library's {CONFIG} has neither your algorithms nor your tables; give the config with --config"
            ));
            files::write(&path, for_library(FALLBACK.parse()?, experiment)?)?;
            Ok(Vec::new())
        }
    }
}

fn write_like(original: Option<&Path>, experiment: &Experiment, path: &Path) -> Result<()> {
    let original = original.context("the config of these results is not known")?;
    // The run has already shown all warnings about this config.
    let warnings = &mut Warnings::default();
    let table = text::parse_file(original, warnings, |bytes, warnings| Ok(text::decode(bytes, warnings)?.parse()?))?;
    files::write(path, for_library(table, experiment)?)?;

    // Reading the new config also checks every schedule that has been written.
    let written = config::read(path, &metric_names(), Extent::All, warnings)?;
    let keys = |experiment: &Experiment| Vec::from_iter(experiment.methods.iter().map(Method::key));
    ensure!(
        keys(&written) == keys(experiment),
        "{} now has other algorithms than those that were run",
        original.display()
    );
    Ok(())
}

fn for_library(mut config: Table, experiment: &Experiment) -> Result<String> {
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
fn copy_solver_files(results: &Results, out: &Path, warnings: &mut Warnings) -> Result<Vec<String>> {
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
