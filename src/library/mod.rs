//! Writing a library: the instances of an experiment, each with its design, its best known schedule and its bound.

mod config;
mod index;
mod layout;
mod readme;
mod scripts;
mod solver_files;

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::experiment::audit::{Confirmation, Results};
use crate::experiment::spec::{Builder, Recipe, Source};
use crate::experiment::store::{StoredSchedule, journal};
use crate::formats::instance::{Best, Bounds, json};
use crate::formats::output::{certificate, files, private};
use crate::formats::text::escape::FileNames;
use crate::keys::Key;
use crate::warnings::Warnings;
use layout::{CERTIFICATES, CONFIG, INDEX, INSTANCES, README};
use solver_files::SolverFiles;

/// One instance of a library.
struct Entry<'a> {
    recipe: &'a Recipe,
    /// Its path from the library's folder.
    file: String,
    /// Absent if no run has a schedule.
    bounds: Option<Bounds>,
    /// Whether its bound comes from an earlier library, and has not been proved again.
    has_inherited_bound: bool,
    /// The path of its certificate, if it has one.
    certificate: Option<String>,
}

/// What has been written.
pub(crate) struct Published {
    pub(crate) instances: usize,
    pub(crate) optima: usize,
    /// The number of instances whose bound comes from an earlier library.
    inherited: usize,
    /// The files of outside solvers that were copied into the library.
    pub(crate) solver_files: Vec<String>,
    /// The files that outside solvers name, but that were not copied.
    pub(crate) left_out: Vec<String>,
}

impl Entry<'_> {
    fn is_solved(&self) -> bool {
        self.bounds.is_some_and(|bounds| bounds.lower_bound == Some(bounds.objective))
    }
}

/// Refuses a folder with files in it, since instances of two libraries must not mix.
pub(crate) fn check_empty(out: &Path) -> Result<()> {
    let is_empty = !out.exists() || fs::read_dir(out).with_context(|| out.display().to_string())?.next().is_none();
    ensure!(is_empty, "{} is not empty; delete it, or choose another folder with --out", out.display());
    Ok(())
}

/// Writes the whole library for the `results` in `folder`, or nothing. The results must have been verified, which
/// has `confirmed` some optima. `config` is the config that was run, and `included` are further files to copy.
pub(crate) fn publish(
    folder: &Path,
    results: &Results,
    confirmed: &BTreeMap<usize, Confirmation>,
    config: &Path,
    included: &[PathBuf],
    out: &Path,
    warnings: &mut Warnings,
) -> Result<Published> {
    let original = config::read(results, config)?;
    let solver_files = SolverFiles::choose(results, included)?;
    let own_config =
        config::for_library(original.clone(), results, &solver_files).with_context(|| config.display().to_string())?;
    files::write_folder(out, |draft| {
        let entries = write_instances(folder, results, confirmed, draft)?;
        files::write(&draft.join(INDEX), index::csv(&entries)?)?;
        files::write(&draft.join(CONFIG), own_config)?;
        solver_files.copy_to(draft)?;
        config::check(draft).context("the library's own config would not work")?;

        let published = Published {
            instances: entries.len(),
            optima: entries.iter().filter(|entry| entry.is_solved()).count(),
            inherited: entries.iter().filter(|entry| entry.has_inherited_bound).count(),
            solver_files: solver_files.copied(),
            left_out: solver_files.left_out.iter().cloned().collect(),
        };
        files::write(&draft.join(README), readme::text(results, &entries, &published, &config::design(original)?)?)?;
        remark_on(results, &entries, published.inherited, warnings);
        Ok(published)
    })
}

/// Tells the author what the library says to its readers, and what it cannot know.
fn remark_on(results: &Results, entries: &[Entry], inherited: usize, warnings: &mut Warnings) {
    let without_schedule = entries.iter().filter(|entry| entry.bounds.is_none()).count();
    if without_schedule > 0 {
        warnings.push(format!("{without_schedule} of the instances have no schedule yet, so they have no `best`"));
    }
    if inherited > 0 {
        warnings.push(format!(
            "on {inherited} of the instances, the bound is that of an earlier library; {INDEX} marks them"
        ));
    }
    let is_from_elsewhere = |source: &Source| matches!(source, Source::File { notes: None, .. });
    if results.plan.experiment.sources().any(is_from_elsewhere) {
        warnings.push(format!(
            "some jobs come from your files; check that you may share them, and name their source in {README}"
        ));
    }
}

fn write_instances<'a>(
    folder: &Path,
    results: &'a Results,
    confirmed: &BTreeMap<usize, Confirmation>,
    out: &Path,
) -> Result<Vec<Entry<'a>>> {
    let schedules = best_schedules(folder, results)?;
    let mut builder = Builder::new(&results.plan.experiment.base);
    let mut entries = Vec::new();
    let mut names = FileNames::default();
    for (place, recipe) in results.plan.recipes.iter().enumerate() {
        let named = builder.build(recipe)?;
        if let Some(id) = named.ids.iter().find(|id| private::first_path(id).is_some()) {
            bail!("instance {}: the id `{id}` has an absolute path, which no library may hold; change it", named.name);
        }
        let own = schedules.get(&place).map(|stored| stored.restore(&named.instance)).transpose()?;
        let own = own.map(Best::new);
        let mut best = own.into_iter().chain(builder.best_in_library(recipe)?).min_by_key(|best| best.bounds.objective);

        // Where f could only be sampled, a bound rests on an assumption, and so is not published.
        let reference = results.first_row(place, 0).reference.filter(|_| named.instance.duration_is_verified());
        let confirmation = confirmed.get(&place).filter(|_| reference.is_some());
        if let Some(best) = &mut best {
            best.bounds.confirmed_by = confirmation.map(|confirmation| confirmation.method);
            best.bounds.lower_bound = reference.map(|reference| reference.value);
        }

        let file = names.add(&format!("{INSTANCES}/"), &named.name, "json");
        files::write(&out.join(&file), json::to_annotated_line(&named, &recipe.design(place), best.as_ref())?)?;
        let mut certificate = None;
        if let Some(proved) = confirmation.and_then(|confirmation| confirmation.certificate.as_ref()) {
            let path = file.replacen(INSTANCES, CERTIFICATES, 1);
            certificate::write(&out.join(&path), proved)?;
            certificate = Some(path);
        }
        let has_inherited_bound =
            confirmation.is_none() && reference.is_some_and(|reference| reference.is_from_library);
        entries.push(Entry { recipe, file, bounds: best.map(|best| best.bounds), has_inherited_bound, certificate });
    }
    Ok(entries)
}

/// The schedule of the best run, by the place of its instance. The results hold schedules without their jobs.
fn best_schedules(folder: &Path, results: &Results) -> Result<HashMap<usize, StoredSchedule>> {
    let best_run = |instance: usize| {
        let costs = results.records_on(instance).filter_map(|(_, record)| Some((record.objective()?, record.key)));
        costs.min().map(|(_, key)| (key, instance))
    };
    let instance_by_run: HashMap<Key, usize> = (0..results.plan.recipes.len()).filter_map(best_run).collect();
    let mut schedules = HashMap::new();
    journal::replay(folder, |_, record| {
        if let (Some(&instance), Some(schedule)) = (instance_by_run.get(&record.key), record.schedule) {
            schedules.insert(instance, schedule);
        }
    })?;
    Ok(schedules)
}
