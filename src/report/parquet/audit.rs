//! Checking every cell of the parquet files against the journal.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::Path;

use anyhow::Result;
use polars_core::prelude::*;
use polars_io::prelude::{ParquetReader, SerReader};

use super::{FILES, ParquetFile};
use crate::experiment::audit::{Results, legacy};
use crate::formats::output::private;

/// Logarithms differ in their last bits from one system to another.
const TOLERANCE: f64 = 1e-12;
const REMEDY: &str = "`wldmt report` writes the report again";

#[derive(Default)]
pub(crate) struct Audit {
    /// The files that are there.
    pub(crate) checked: Vec<&'static str>,
    pub(crate) faults: Vec<String>,
    /// What an earlier release may have written, but would be written differently now.
    pub(crate) outdated: Vec<String>,
}

pub(crate) fn audit(folder: &Path, results: &Results) -> Result<Audit> {
    let mut audit = Audit::default();
    let read = |path: &Path| ParquetReader::new(File::open(path)?).finish();
    for file in FILES.iter().filter(|file| folder.join(file.name).exists()) {
        let name = file.name;
        audit.checked.push(name);
        let Differences { wrong, outdated } = match read(&folder.join(name)) {
            Ok(frame) => differences(file, &frame, results)?,
            Err(error) => {
                audit.faults.push(format!("{name} cannot be read ({error}); {REMEDY}"));
                continue;
            }
        };
        let joined = |columns: BTreeSet<String>| Vec::from_iter(columns).join(", ");
        if !wrong.is_empty() {
            audit.faults.push(format!("{name} differs from the journal in {}; {REMEDY}", joined(wrong)));
        }
        if !outdated.is_empty() {
            let what = "numbers that have been corrected, or names of a computer or its folders,";
            audit.outdated.push(format!("{name} has {what} in {}; {REMEDY}", joined(outdated)));
        }
    }
    Ok(audit)
}

/// The columns in which a file differs from what the results give. A missing or an extra column counts too.
#[derive(Default)]
struct Differences {
    wrong: BTreeSet<String>,
    /// The columns that an earlier release may have written like this.
    outdated: BTreeSet<String>,
}

impl Differences {
    fn add(&mut self, column: &str, is_outdated: bool) {
        let list = if is_outdated { &mut self.outdated } else { &mut self.wrong };
        list.insert(column.to_owned());
    }
}

fn differences(file: &ParquetFile, frame: &DataFrame, results: &Results) -> Result<Differences> {
    let may_be_older = results.provenances.iter().all(|provenance| provenance.build != env!("WLDMT_BUILD"));
    // Earlier releases trusted a sampled f. The first one, which noted no facts, also got some statistics wrong.
    let is_corrected = results.has_unproved_durations() || results.all_records().all(|record| record.facts.is_none());

    let mut differences = Differences::default();
    let mut height = 0;
    for fresh in (file.frames)(results) {
        let fresh = fresh?;
        let stored = frame.slice(height as i64, fresh.height());
        height += fresh.height();
        for name in BTreeSet::from_iter(stored.get_column_names().into_iter().chain(fresh.get_column_names())) {
            let is_outdated = match (stored.column(name), fresh.column(name)) {
                (Ok(stored), Ok(fresh)) if are_alike(stored, fresh) => continue,
                (Err(_), _) if may_be_older && legacy::is_later_column(file.name, name) => continue,
                (Ok(_), Ok(_)) if is_corrected && !legacy::is_copied_column(name) => may_be_older,
                (Ok(stored), Ok(fresh)) => may_be_older && differ_only_where_private(stored, fresh, results),
                _ => false,
            };
            differences.add(name, is_outdated);
        }
    }
    if height != frame.height() {
        // The groups of a summary have been corrected too, but the runs never change.
        let is_outdated = may_be_older && is_corrected && frame.column("run").is_err();
        differences = Differences::default();
        differences.add("its number of rows", is_outdated);
    }
    Ok(differences)
}

fn differ_only_where_private(stored: &Column, fresh: &Column, results: &Results) -> bool {
    let (Ok(stored_texts), Ok(fresh_texts)) = (stored.str(), fresh.str()) else { return false };
    stored_texts.iter().zip(fresh_texts.iter()).all(|pair| match pair {
        (Some(old), Some(new)) if old == new => true,
        (Some(old), Some(new)) if stored.name() == "host" => private::hash(old) == new,
        (Some(old), Some(_)) => results.shareable(old) != old,
        (old, new) => old == new,
    })
}

fn are_alike(a: &Column, b: &Column) -> bool {
    match (a.f64(), b.f64()) {
        (Ok(a), Ok(b)) => a.iter().zip(b.iter()).all(|pair| match pair {
            (Some(a), Some(b)) => a == b || (a / b - 1.0).abs() <= TOLERANCE,
            (a, b) => a == b,
        }),
        _ => a.dtype() == b.dtype() && a.equals_missing(b),
    }
}
