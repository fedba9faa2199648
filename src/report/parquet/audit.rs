//! Checking every cell of the parquet files against the journal.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::Path;

use anyhow::Result;
use polars_core::prelude::*;
use polars_io::prelude::{ParquetReader, SerReader};

use super::{FILES, ParquetFile};
use crate::experiment::audit::{Results, legacy};
use crate::experiment::spec::Plan;
use crate::formats::output::private;

/// Logarithms differ in their last bits from one system to another.
const TOLERANCE: f64 = 1e-12;
const REMEDY: &str = "`wldmt report` writes the report again";

#[derive(Default)]
pub(crate) struct Audit {
    /// The files that are there.
    pub(crate) checked: Vec<&'static str>,
    pub(crate) faults: Vec<String>,
    /// What was right when it was written, but would be written differently now.
    pub(crate) outdated: Vec<String>,
}

pub(crate) fn audit(folder: &Path, results: &Results) -> Result<Audit> {
    let mut audit = Audit::default();
    let stored_files = read_files(folder, results, &mut audit);
    if stored_files.iter().any(|stored| stored.is_from_the_first_release) && results.had_too_many_job_sets() {
        audit.outdated.push(format!("its tables count instances that share their jobs as independent; {REMEDY}"));
    }

    let mut differing = Vec::new();
    for stored in stored_files {
        let Differences { columns, private } = stored.differences(results)?;
        if !private.is_empty() {
            let (name, columns) = (stored.file.name, joined(private));
            audit.outdated.push(format!("{name} names a computer or its folders in {columns}; {REMEDY}"));
        }
        if !columns.is_empty() {
            differing.push((stored, columns));
        }
    }
    let Some((first, _)) = differing.first() else { return Ok(audit) };

    let earlier_readings = earlier_readings(folder, results, first.is_from_the_first_release)?;
    'files: for (stored, mut columns) in differing {
        let name = stored.file.name;
        for (earlier_results, explanation) in &earlier_readings {
            let unexplained = stored.differences(earlier_results)?.columns;
            if unexplained.is_empty() {
                audit.outdated.push(format!("{name} {explanation} {}; {REMEDY}", joined(columns)));
                continue 'files;
            }
            if stored.is_from_the_first_release {
                columns = unexplained;
            }
        }
        audit.faults.push(format!("{name} differs from the journal in {}; {REMEDY}", joined(columns)));
    }
    Ok(audit)
}

/// The other ways in which `results` may have been read when their files were written, each with its explanation.
fn earlier_readings(
    folder: &Path,
    results: &Results,
    is_from_the_first_release: bool,
) -> Result<Vec<(Results, &'static str)>> {
    let trusting = || Results::load_trusting_every_duration(folder, Plan::new(results.plan.experiment.clone()));
    if is_from_the_first_release {
        let with_mistakes = trusting()?.with_mistakes_of_the_first_release();
        return Ok(vec![(with_mistakes, "is from an earlier version, which was wrong in")]);
    }
    let mut readings = Vec::new();
    if results.has_unproved_durations() {
        readings.push((trusting()?, "is from an earlier version, which trusted a sampled f in"));
    }
    if results.are_from_the_first_release() {
        let explanation = "was written without the instance files, which are needed for";
        readings.push((trusting()?.without_instance_files().without_assumptions(), explanation));
        readings.push((trusting()?.without_instance_files(), explanation));
    }
    Ok(readings)
}

/// Reads the parquet files that are in `folder`. A file that cannot be read is a fault.
fn read_files(folder: &Path, results: &Results, audit: &mut Audit) -> Vec<Stored> {
    let is_from_this_build = results.provenances.iter().any(|provenance| provenance.build == env!("WLDMT_BUILD"));
    let read = |path: &Path| ParquetReader::new(File::open(path)?).finish();
    let mut stored_files = Vec::new();
    for file in FILES.iter().filter(|file| folder.join(file.name).exists()) {
        audit.checked.push(file.name);
        match read(&folder.join(file.name)) {
            Ok(frame) => stored_files.push(Stored {
                file,
                may_be_older: !is_from_this_build,
                is_from_the_first_release: results.are_from_the_first_release()
                    && legacy::is_file_of_the_first_release(|name| frame.column(name).is_ok()),
                frame,
            }),
            Err(error) => audit.faults.push(format!("{} cannot be read ({error}); {REMEDY}", file.name)),
        }
    }
    stored_files
}

fn joined(names: BTreeSet<String>) -> String {
    Vec::from_iter(names).join(", ")
}

struct Stored {
    file: &'static ParquetFile,
    frame: DataFrame,
    /// Whether an older release may have written the file.
    may_be_older: bool,
    is_from_the_first_release: bool,
}

/// The columns in which a file differs from what the results give.
#[derive(Default)]
struct Differences {
    /// A missing or an extra column counts too.
    columns: BTreeSet<String>,
    /// The columns that differ only where an older release wrote the name of a computer or an absolute path.
    private: BTreeSet<String>,
}

impl Stored {
    fn differences(&self, results: &Results) -> Result<Differences> {
        let mut differences = Differences::default();
        let mut height = 0;
        for fresh in (self.file.frames)(results) {
            let fresh = fresh?;
            let stored = self.frame.slice(height as i64, fresh.height());
            height += fresh.height();
            for name in BTreeSet::from_iter(stored.get_column_names().into_iter().chain(fresh.get_column_names())) {
                let list = match (stored.column(name), fresh.column(name)) {
                    (Ok(stored), Ok(fresh)) if are_alike(stored, fresh) => continue,
                    (Err(_), _) if self.may_be_older && legacy::is_later_column(self.file.name, name) => continue,
                    (Ok(stored), Ok(fresh))
                        if self.may_be_older && differ_only_where_private(stored, fresh, results) =>
                    {
                        &mut differences.private
                    }
                    _ => &mut differences.columns,
                };
                list.insert(name.to_string());
            }
        }
        if height != self.frame.height() {
            differences.columns = BTreeSet::from(["its number of rows".to_owned()]);
        }
        Ok(differences)
    }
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
