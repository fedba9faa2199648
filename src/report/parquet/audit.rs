//! Holding every cell of the parquet files to the journal.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::Path;

use anyhow::Result;
use polars_core::prelude::*;
use polars_io::prelude::{ParquetReader, SerReader};

use super::{FILES, ParquetFile};
use crate::experiment::audit::Results;

/// Logarithms differ in their last bits from one system to another.
const TOLERANCE: f64 = 1e-12;
const REMEDY: &str = "`wldmt report` writes the report again";

#[derive(Default)]
pub(crate) struct Audit {
    /// The files that are there.
    pub(crate) checked: Vec<&'static str>,
    pub(crate) faults: Vec<String>,
    /// What was written in good faith, and would be written otherwise now.
    pub(crate) outdated: Vec<String>,
}

pub(crate) fn audit(folder: &Path, results: Results) -> Result<Audit> {
    let (mut audit, mut unlike) = (Audit::default(), Vec::new());
    let is_old = results.is_from_first_release();
    let is_from_this_build = results.provenances.iter().any(|provenance| provenance.build == env!("WLDMT_BUILD"));
    for file in FILES.iter().filter(|file| folder.join(file.name).exists()) {
        audit.checked.push(file.name);
        match File::open(folder.join(file.name)).map_err(Into::into).and_then(|file| ParquetReader::new(file).finish())
        {
            Ok(frame) => {
                let stored = Stored { file, frame, may_lack_later_columns: !is_from_this_build };
                unlike.push((stored.differences(&results)?, stored));
            }
            Err(error) => audit.faults.push(format!("{} cannot be read ({error}); {REMEDY}", file.name)),
        }
    }
    let is_first_edition = |stored: &Stored| {
        is_old && stored.frame.column("algorithm").is_ok() && stored.frame.column("duration_verified").is_err()
    };
    if unlike.iter().any(|(_, stored)| is_first_edition(stored))
        && results.rows().any(|row| row.job_set != row.recipe.source_key())
    {
        audit.outdated.push(format!("its tables count instances that share their jobs as independent; {REMEDY}"));
    }
    unlike.retain(|(columns, _)| !columns.is_empty());

    // A file may be true to how results of the first release were read when it was written.
    let earlier = match unlike.first() {
        Some((_, stored)) if is_first_edition(stored) => {
            Some((results.uncorrected(), "is from an earlier version, which was wrong in"))
        }
        Some(_) if is_old => Some((results.without_files(), "was written without the instance files, which settle")),
        _ => None,
    };
    for (columns, stored) in unlike {
        let (name, list) = (stored.file.name, |names: BTreeSet<String>| Vec::from_iter(names).join(", "));
        let faults = earlier.as_ref().map_or(Ok(columns.clone()), |(earlier, _)| stored.differences(earlier))?;
        match &earlier {
            Some((_, story)) if faults.is_empty() => {
                audit.outdated.push(format!("{name} {story} {}; {REMEDY}", list(columns)))
            }
            _ => {
                let columns = if is_first_edition(&stored) { faults } else { columns };
                audit.faults.push(format!("{name} differs from the journal in {}; {REMEDY}", list(columns)));
            }
        }
    }
    Ok(audit)
}

struct Stored {
    file: &'static ParquetFile,
    frame: DataFrame,
    /// Whether an earlier version can have written it.
    may_lack_later_columns: bool,
}

impl Stored {
    /// The columns that it lacks, has in addition, or has other values in than `results` give.
    fn differences(&self, results: &Results) -> Result<BTreeSet<String>> {
        let (mut names, mut height) = (BTreeSet::new(), 0);
        for fresh in (self.file.frames)(results) {
            let fresh = fresh?;
            let stored = self.frame.slice(height as i64, fresh.height());
            height += fresh.height();
            let is_sound = |name: &str| match (stored.column(name), fresh.column(name)) {
                (Ok(stored), Ok(fresh)) => are_alike(stored, fresh),
                (Ok(_), Err(_)) => false,
                (Err(_), _) => {
                    self.may_lack_later_columns && self.file.first_columns.split(' ').all(|first| first != name)
                }
            };
            let all = stored.get_column_names().into_iter().chain(fresh.get_column_names());
            names.extend(all.filter(|name| !is_sound(name)).map(|name| name.to_string()));
        }
        Ok(if height == self.frame.height() { names } else { BTreeSet::from(["its number of rows".to_owned()]) })
    }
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
