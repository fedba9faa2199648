//! The files of an `[[instances]]` block.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use glob::{MatchOptions, Pattern};

use super::instances::Sources;
use super::value::Value;
use crate::experiment::spec::builder::content_key;
use crate::experiment::spec::plan::MAX_RUNS;
use crate::experiment::spec::recipe::{Block, Source};
use crate::formats::clock::Unit;
use crate::formats::output::files;
use crate::formats::text::words::listed;
use crate::formats::{self, Columns, Hints};
use crate::keys::Key;
use crate::model::MAX_JOBS;
use crate::suggest::Spelling;
use crate::warnings::Warnings;

/// Of the files that a folder stands for. Knapsack files have none.
const ENDINGS: [&str; 12] = ["csv", "tsv", "txt", "dat", "xlsx", "xlsm", "xls", "ods", "json", "jsonl", "kp", ""];

pub(super) fn hints(block: Value) -> Result<Hints> {
    Ok(Hints {
        columns: block.optional("columns", columns)?,
        unit: block.optional("unit", Value::choice)?,
        encoding: block.optional("encoding", Value::parsed)?,
        format: block.optional("format", Value::choice)?,
        decimal: block.optional("decimal", Value::choice)?,
        jobs_per_instance: block
            .optional("jobs_per_instance", |value| Ok(value.whole(1..=MAX_JOBS as u64)? as usize))?,
        spelling: Spelling::Keywords,
    })
}

fn columns(value: Value) -> Result<Columns> {
    if !value.is_table() {
        return value.parsed();
    }
    let mut columns = Columns::default();
    for (key, header) in value.entries()? {
        columns.add(key, header.any_text()?).map_err(|error| header.error(error))?;
    }
    Ok(columns)
}

/// The sources, and the unit of their times if anything gives it.
pub(super) fn sources(block: Value, base: &Path, warnings: &mut Warnings) -> Result<(Sources, Option<Unit>)> {
    let (hints, family) = (hints(block)?, block.optional("name", Value::text)?.map(str::to_owned));
    let (mut sources, mut units) = (Vec::new(), Vec::new());
    for file in block.require("file")?.members()? {
        for path in paths(file.text()?, base, warnings).map_err(|error| file.error(error))? {
            let contents = formats::read(&base.join(&path), &hints, warnings).map_err(|error| file.error(error))?;
            let find = |value: Value| contents.find(value.text_or_number()?).map_err(|error| value.error(error));
            let selected = match block.get("select") {
                Some(_) => block.axis("select", None, find)?,
                None => contents.visible(warnings),
            };
            for index in selected {
                let draft = contents.get(index, warnings).map_err(|error| file.error(error))?;
                units.push(draft.unit);
                sources.push(Arc::new(Source::File {
                    path: path.clone(),
                    hints: hints.clone(),
                    index,
                    name: draft.name.clone(),
                    n: draft.jobs.len(),
                    content: content_key(draft),
                    latest_start: draft.latest_start,
                    family: family.clone(),
                }));
            }
        }
    }
    let is_common = units.iter().all(|&unit| unit == units[0]);
    if let Some(begin) = block.get("begin").filter(|_| !is_common) {
        return Err(begin.error(
            "these files do not state one unit of time; give `unit`, to which those that state another are converted",
        ));
    }
    if units.iter().flatten().any(|unit| units.iter().flatten().next() != Some(unit)) {
        warnings.push(block.error("these files have different units of time; `unit` converts them to one").to_string());
    }
    Ok((sources, units[0].filter(|_| is_common)))
}

/// The files that a path, a folder or a pattern stands for, as seen from `base`.
fn paths(wanted: &str, base: &Path, warnings: &mut Warnings) -> Result<Vec<PathBuf>> {
    let (whole, is_pattern) = (base.join(wanted), wanted.contains(['*', '?', '[']));
    if !whole.is_dir() && (whole.exists() || !is_pattern) {
        return Ok(vec![wanted.into()]);
    }
    let escaped = |path: &Path| PathBuf::from(Pattern::escape(&path.to_string_lossy()));
    let pattern = if whole.is_dir() { escaped(&whole).join("*") } else { escaped(base).join(wanted) };
    // Alone at the end, `**` would find only folders.
    let pattern = if pattern.ends_with("**") { pattern.join("*") } else { pattern };
    let options = MatchOptions { require_literal_leading_dot: true, ..MatchOptions::new() };
    let found = match glob::glob_with(&pattern.to_string_lossy(), options) {
        Ok(found) => found.collect::<Result<Vec<_>, _>>()?,
        Err(error) => bail!("`{wanted}` is no pattern: {}", error.msg),
    };
    // Excel keeps such a file beside a workbook that is open.
    let is_lock = |path: &Path| path.file_name().is_some_and(|name| name.to_string_lossy().starts_with("~$"));
    let found = found.into_iter().filter(|path| !is_lock(path) && (whole.is_dir() || path.is_file()));
    let (mut kept, others): (Vec<_>, Vec<_>) = found
        .partition(|path| !whole.is_dir() || (path.is_file() && ENDINGS.contains(&files::extension(path).as_str())));
    let relative = |path: PathBuf| {
        path.strip_prefix(base).ok().filter(|_| Path::new(wanted).is_relative()).map_or(path.clone(), Path::to_owned)
    };
    if !others.is_empty() {
        let others = listed(others.into_iter().map(|path| relative(path).display().to_string()));
        warnings.push(format!("of the folder `{wanted}`, these are not read: {others}"));
    }
    ensure!(!kept.is_empty(), "`{wanted}` stands for no file");
    kept.sort_by_cached_key(|path| (natural_key(path), path.clone()));
    Ok(kept.into_iter().map(relative).collect())
}

/// Puts `day2` before `day10`, the same on every system.
fn natural_key(path: &Path) -> Vec<(usize, Vec<u8>)> {
    let text = path.to_string_lossy().replace('\\', "/");
    let runs = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let key = |run: &[u8]| {
        let digits = Vec::from_iter(run.iter().copied().skip_while(|&byte| byte == b'0'));
        (if run[0].is_ascii_digit() { digits.len() } else { 0 }, digits)
    };
    runs.map(key).collect()
}

/// Names instances by their paths where their own names would be the same. Others keep theirs, and so their keys.
pub(super) fn tell_apart(mut blocks: Vec<&mut Block>) {
    let origin = |source: &Source| match source {
        Source::File { path, family, index, .. } => Some((path.clone(), family.clone(), *index)),
        _ => None,
    };
    let (mut first_with_name, mut clashing) = (HashMap::new(), HashSet::new());
    let of_files = blocks.iter().filter(|block| origin(&block.sources[0]).is_some() && block.count() <= MAX_RUNS);
    for recipe in of_files.flat_map(|block| (0..block.count()).map(|index| block.recipe(index, 0))) {
        let own = origin(&recipe.source);
        let first = first_with_name.entry(Key::of(recipe.name())).or_insert_with(|| recipe.source.clone());
        if origin(first) != own {
            clashing.extend([origin(first), own]);
        }
    }
    for source in blocks.iter_mut().flat_map(|block| &mut block.sources).filter(|it| clashing.contains(&origin(it))) {
        if let Source::File { path, family, name, .. } = Arc::make_mut(source) {
            let file = path.to_string_lossy().replace('\\', "/");
            let inner = Some(name.as_str()).filter(|&name| path.file_stem().is_none_or(|stem| stem != name));
            *name = Vec::from_iter([family.as_deref(), Some(&file), inner].into_iter().flatten()).join("/");
            family.get_or_insert(file);
        }
    }
}
