//! The checks across runs: guarantees, and agreement among proofs.

use super::results::Results;
use crate::experiment::spec::{Method, Run};
use crate::experiment::store::{Record, RunStatus};
use crate::model::Cost;

/// A result that cannot be right.
pub(crate) struct Violation {
    pub(crate) run: Run,
    pub(crate) message: String,
}

/// Whether a ratio of 1 + `gap` is above `guarantee` by more than the rounding of the two.
pub(crate) fn breaks(guarantee: f64, gap: f64) -> bool {
    gap > guarantee - 1.0 + if guarantee == 1.0 { 0.0 } else { 4.0 * f64::EPSILON * guarantee }
}

impl Results {
    pub(crate) fn violations(&self) -> Vec<Violation> {
        let mut violations = Vec::new();
        for instance in (0..self.plan.recipes.len()).filter(|&instance| self.is_valid(instance)) {
            let best =
                self.records_on(instance).filter_map(|(run, record)| Some((record.objective()?, run.method))).min();
            let is_sampled = self.knowledge[instance].facts().is_some_and(|facts| !facts.duration_verified);
            let doubt =
                if is_sampled { "; f could only be sampled here, and a fall in it would explain this" } else { "" };
            for (run, record) in self.records_on(instance) {
                let fault = self.fault(&self.plan.methods[run.method], record, best);
                let message = fault.map(|fault| format!("{}: {fault}{doubt}", self.plan.describe(run)));
                violations.extend(message.map(|message| Violation { run, message }));
            }
        }
        violations
    }

    /// `best` is the least objective on the instance, and the method that found it.
    fn fault(&self, method: &Method, record: &Record, best: Option<(Cost, usize)>) -> Option<String> {
        // The first release stored an instance that it could not build as an invalid run without a hash.
        if record.status == RunStatus::Invalid && method.outside().is_none() && record.instance_hash.is_some() {
            return record.error.as_deref().map(str::to_owned);
        }
        let (best, finder) = best?;
        let found = || format!("{} found {best}", self.plan.methods[finder].title());
        let claimed = if record.status == RunStatus::Optimal { record.objective() } else { record.lower_bound };
        if let Some(claimed) = claimed.max(record.lower_bound).filter(|&claimed| claimed > best) {
            return Some(format!(
                "exact methods disagree: it proved that nothing costs less than {claimed}, but {}",
                found()
            ));
        }
        let (objective, guarantee) =
            record.objective().zip(method.guarantee).filter(|_| record.status.is_finished())?;
        breaks(guarantee, objective.gap_to(best))
            .then(|| format!("its guarantee of {guarantee} is broken: it costs {objective}, but {}", found()))
    }
}
