//! What only the results of older releases need. Nothing here matters for results that this release has stored.

use crate::experiment::spec::Method;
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

/// Whether a column is copied from the journal or the config. No later release corrects such a column.
pub(crate) fn is_copied_column(column: &str) -> bool {
    const COPIED: &str = "run instance instance_hash family shape n p_max repetition algorithm epsilon params seed \
                          objective load duration seconds";
    COPIED.split_whitespace().any(|copied| copied == column)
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
