//! What only the results of older releases need. Nothing here matters for results that this release has stored.
//!
//! The first release noted no facts about an instance in its records. It also made four mistakes in its reports, which
//! [`Results::with_mistakes_of_the_first_release`] lists. Its folders must still open, and `verify` must not call their
//! parquet files faulty.

use super::knowledge::Knowledge;
use super::results::Results;
use crate::experiment::spec::{Method, Source};
use crate::experiment::store::{Provenance, Record, RunStatus};

/// The columns that each parquet file had when it was introduced. A file from any release has at least these.
const FIRST_COLUMNS: [(&str, &str); 3] = [
    (
        "runs.parquet",
        "instance family shape n p_max start_fraction algorithm epsilon repetition params status objective \
         lower_bound reference reference_kind ratio gap guarantee start load duration idles seconds repeats \
         wall_seconds cpu_seconds peak_bytes intervals subproblems states evaluations error backend workers \
         time_limit memory_limit build host instance_hash run",
    ),
    (
        "summary.parquet",
        "family shape n p_max start_fraction algorithm epsilon instances compared timeouts failures missing \
         uses_lower_bound mean_ratio worst_ratio mean_gap mean_gap_low mean_gap_high worst_gap share_optimal \
         share_proved geometric_mean_seconds median_seconds",
    ),
    ("traces.parquet", "run seconds objective lower_bound"),
];

/// Whether an older release may have written the parquet file `file` without `column`.
pub(crate) fn is_later_column(file: &str, column: &str) -> bool {
    !FIRST_COLUMNS.iter().any(|&(name, columns)| name == file && columns.split(' ').any(|first| first == column))
}

/// Whether the first release wrote a parquet file. It wrote runs and summaries, both without `duration_verified`.
pub(crate) fn is_file_of_the_first_release(has_column: impl Fn(&str) -> bool) -> bool {
    has_column("algorithm") && !has_column("duration_verified")
}

/// The first release stored an instance that it could not build as an invalid run without a hash.
pub(super) fn stands_for_an_invalid_instance(record: &Record) -> bool {
    record.status == RunStatus::Invalid && record.instance_hash.is_none()
}

/// The first release kept no fingerprints, but only one hash of all files of an outside solver.
pub(super) fn solver_mismatch(one: &Provenance, other: &Provenance, method: &Method) -> Option<String> {
    let title = method.title();
    (one.solvers.get(&title) != other.solvers.get(&title)).then(|| Provenance::another_version_of(method))
}

impl Results {
    pub(crate) fn are_from_the_first_release(&self) -> bool {
        self.all_records().all(|record| record.facts.is_none())
    }

    /// Whether the first release counted some instances as independent although they share their jobs.
    pub(crate) fn had_too_many_job_sets(&self) -> bool {
        self.rows().any(|row| row.job_set != row.recipe.source_key())
    }

    /// These results with the mistakes of the first release. They serve only to verify its parquet files.
    pub(crate) fn with_mistakes_of_the_first_release(mut self) -> Self {
        for (instance, recipe) in self.instances.iter_mut().zip(&self.runs.plan.recipes) {
            // It took each source for a job set of its own.
            instance.job_set = recipe.source_key();
            // It counted a proof even if f was only sampled.
            instance.duration_verified = Some(true);
            // It did not tell instances apart by a start that is given as a number.
            instance.absolute_start = None;
            // It left out infinite ratios.
            if let Some(reference) = &mut instance.reference {
                reference.allows_infinite_gaps = false;
            }
        }
        self
    }

    /// Results of the first release, as a report reads them when it cannot find their instance files.
    pub(crate) fn without_instance_files(mut self) -> Self {
        for (instance, recipe) in self.instances.iter_mut().zip(&self.runs.plan.recipes) {
            if matches!(*recipe.source, Source::File { .. }) && !matches!(instance.knowledge, Knowledge::NotRun) {
                instance.knowledge = Knowledge::Unavailable(Box::default());
                instance.duration_verified = instance.knowledge.duration_verified(recipe);
            }
        }
        self.find_job_sets();
        self
    }
}
