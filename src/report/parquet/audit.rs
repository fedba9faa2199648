//! Holding every cell of the parquet files to the journal.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::Path;

use anyhow::Result;
use polars_core::prelude::*;
use polars_io::prelude::{ParquetReader, SerReader};

use super::{FILES, ParquetFile};
use crate::experiment::results::Results;

/// Logarithms differ in their last bits from one system to another.
const TOLERANCE: f64 = 1e-12;
const REMEDY: &str = "`wldmt report` writes the report again";

#[derive(Default)]
pub(crate) struct Audit {
    /// The files that are there.
    pub(crate) checked: Vec<&'static str>,
    pub(crate) faults: Vec<String>,
    /// What is as the first release wrote it, and has been corrected since.
    pub(crate) outdated: Vec<String>,
}

pub(crate) fn audit(folder: &Path, results: Results) -> Result<Audit> {
    let (mut audit, mut unlike) = (Audit::default(), Vec::new());
    for file in FILES.iter().filter(|file| folder.join(file.name).exists()) {
        audit.checked.push(file.name);
        match File::open(folder.join(file.name)).map_err(Into::into).and_then(|file| ParquetReader::new(file).finish())
        {
            Ok(stored) => unlike.push((file, differences(&stored, file, &results, &[])?, stored)),
            Err(error) => audit.faults.push(format!("{} cannot be read ({error}); {REMEDY}", file.name)),
        }
    }
    unlike.retain(|(_, differences, _)| !differences.is_empty());
    let shares_jobs = results.rows().any(|row| row.job_set != row.recipe.source_key());
    let mut is_first_edition = false;
    let uncorrected = if unlike.is_empty() { None } else { results.uncorrected() };
    for (file, mut today, stored) in unlike {
        let mut faults = today.clone();
        if let Some(uncorrected) = &uncorrected
            && file.added.iter().all(|name| stored.column(name).is_err())
        {
            is_first_edition = true;
            faults = differences(&stored, file, uncorrected, file.added)?;
            today.retain(|name| !file.added.contains(&name.as_str()));
        }
        let list = |names: BTreeSet<String>| Vec::from_iter(names).join(", ");
        if !faults.is_empty() {
            audit.faults.push(format!("{} differs from the journal in {}; {REMEDY}", file.name, list(faults)));
        } else if !today.is_empty() {
            let (name, columns) = (file.name, list(today));
            audit.outdated.push(format!("{name} is from an earlier version, which was wrong in {columns}; {REMEDY}"));
        }
    }
    if is_first_edition && shares_jobs {
        audit.outdated.push(format!("its tables count instances that share their jobs as independent; {REMEDY}"));
    }
    Ok(audit)
}

/// The columns that `stored` lacks, has in addition or has other values in, leaving out those `ignored`.
fn differences(
    stored: &DataFrame,
    file: &ParquetFile,
    results: &Results,
    ignored: &[&str],
) -> Result<BTreeSet<String>> {
    let (mut names, mut height) = (BTreeSet::new(), 0);
    for fresh in (file.frames)(results) {
        let fresh = fresh?;
        let stored = stored.slice(height as i64, fresh.height());
        height += fresh.height();
        for name in stored.get_column_names().into_iter().chain(fresh.get_column_names()) {
            let pair = stored.column(name).ok().zip(fresh.column(name).ok());
            if !ignored.contains(&name.as_str()) && !pair.is_some_and(|(stored, fresh)| are_alike(stored, fresh)) {
                names.insert(name.to_string());
            }
        }
    }
    Ok(if height == stored.height() { names } else { BTreeSet::from(["its number of rows".to_owned()]) })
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
