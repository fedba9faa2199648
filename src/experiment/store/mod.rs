//! What is kept: the folder, its journal, and in that the records of runs with their provenance.

mod fingerprint;
pub(crate) mod folder;
pub(crate) mod journal;
pub(crate) mod owner;
mod provenance;
mod record;
mod stored_runs;
mod trace;
mod version;

pub(crate) use fingerprint::Fingerprint;
pub(crate) use provenance::Provenance;
pub(crate) use record::{Claims, Facts, Record, RunStatus, StoredSchedule};
pub(crate) use stored_runs::StoredRuns;
pub(crate) use trace::{TracePoint, thinned};
pub(crate) use version::FORMAT_VERSION;
