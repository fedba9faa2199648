//! What the results may say about an instance whose f is not proved never to decrease.
//!
//! No guarantee holds on such an instance. Earlier releases also stored optima and bounds there that assume that f
//! never decreases. The journal keeps those records as they are, but reports and checks do not believe them.

use super::instance_results::{Reference, proved_bound};
use super::knowledge::Knowledge;
use super::results::Results;
use crate::experiment::store::{Record, RunStatus};
use crate::model::Cost;

impl Results {
    /// Takes back every optimum, bound and guarantee that would be false if a sampled f decreased.
    pub(super) fn withdraw_assumptions(&mut self) {
        for (place, instance) in self.instances.iter_mut().enumerate() {
            if instance.duration_verified == Some(true) || matches!(instance.knowledge, Knowledge::NotRun) {
                continue;
            }
            self.runs.change_records_on(place, withdraw_proof);
            instance.has_guarantees = false;
            instance.is_proved_twice = false;
            // The bound of a library may assume the same about f, so it does not count.
            let reference = Reference::of(proved_bound(&self.runs, place), None, instance.best_known);
            instance.reference = reference.filter(|_| instance.knowledge.is_valid());
        }
    }

    /// Whether [`Self::withdraw_assumptions`] has changed any instance.
    pub(crate) fn has_unproved_durations(&self) -> bool {
        self.instances.iter().any(|instance| !instance.has_guarantees)
    }
}

/// Leaves the schedule of a run that has trusted f, and lowers its bounds to 0.
fn withdraw_proof(record: &mut Record) {
    if record.facts.is_some_and(|facts| facts.holds_for_every_duration) {
        return;
    }
    if record.status == RunStatus::Optimal {
        record.status = RunStatus::Feasible;
    }
    record.lower_bound = record.lower_bound.and(Some(Cost::default()));
    for point in &mut record.trace {
        point.bound = point.bound.and(Some(Cost::default()));
    }
}
