//! What a reader must know before trusting the numbers. Every table, plot and page repeats it.

use std::collections::BTreeSet;

use super::knowledge::Knowledge;
use super::legacy;
use super::results::Results;
use crate::formats::text::words::counted;
use crate::suggest::name_of;

/// A true bound that was worked out in floating point may be too high by this share.
const CLAIM_TOLERANCE: f64 = 1e-9;

impl Results {
    pub(crate) fn caveats(&self) -> Vec<String> {
        let mut caveats = Vec::new();
        caveats.extend(self.partial());
        caveats.extend(self.mixed());
        caveats.extend(self.grace());
        caveats.extend(self.sampled());
        caveats.extend(self.invalid());
        caveats.extend(self.unchecked());
        caveats
    }

    fn partial(&self) -> Option<String> {
        let missing = self.plan.to_carry_out().filter(|&run| self.get(run).is_none()).count();
        let total = self.plan.to_carry_out().count();
        (missing > 0).then(|| {
            format!("PARTIAL: {missing} of {total} runs are not done. This count includes the reference runs.")
        })
    }

    /// Each run is compared with the latest invocation, even if that ran nothing, as under `--stale keep`.
    fn mixed(&self) -> Vec<String> {
        let Some(latest) = self.provenances.last() else { return Vec::new() };
        let used: BTreeSet<(usize, usize)> =
            self.plan.to_carry_out().filter_map(|run| Some((self.provenance_of(run)?, run.method))).collect();
        let mut reasons = BTreeSet::new();
        for (provenance, method) in used {
            let (provenance, method) = (&self.provenances[provenance], &self.plan.methods[method]);
            reasons.extend(
                provenance.mismatch(latest, method).or_else(|| legacy::solver_mismatch(provenance, latest, method)),
            );
        }
        reasons.into_iter().map(|reason| format!("MIXED: some runs come from {reason}.")).collect()
    }

    fn grace(&self) -> Option<String> {
        let with_grace = self.methods().iter().filter(|method| method.grace() > 0.0);
        let graces =
            BTreeSet::from_iter(with_grace.map(|method| format!("{} s for {}", method.grace(), method.stem())));
        if graces.is_empty() {
            return None;
        }
        Some(format!("GRACE: answers still count after the time limit, by {}.", Vec::from_iter(graces).join(", ")))
    }

    fn sampled(&self) -> Option<String> {
        let (share, name) = self.about_instances(|instance, knowledge| {
            knowledge.is_sampled().then(|| self.plan.recipes[instance].name())
        })?;
        Some(format!(
            "SAMPLED: f could only be sampled on {share}, such as {name}. Optima, bounds and ratios there assume that f never decreases."
        ))
    }

    fn invalid(&self) -> Option<String> {
        let (share, reason) = self.about_instances(|_, knowledge| match knowledge {
            Knowledge::Invalid(reason) => Some(reason.to_string()),
            _ => None,
        })?;
        Some(format!(
            "INVALID: the results on {share} must not be used, because those instances are invalid. One example is {reason}."
        ))
    }

    fn unchecked(&self) -> Option<String> {
        let (share, reason) = self.about_instances(|_, knowledge| match knowledge {
            Knowledge::Unavailable(reason) => Some(reason.to_string()),
            _ => None,
        })?;
        Some(format!(
            "UNCHECKED: it is not known whether {share} share their jobs or have a proved f: {reason}. Give the folder of their files with `--base`."
        ))
    }

    /// How many instances get a `remark`, as in "3 of 10 instances", and the first remark.
    fn about_instances(&self, remark: impl Fn(usize, &Knowledge) -> Option<String>) -> Option<(String, String)> {
        let mut remarks =
            self.instances.iter().enumerate().filter_map(|(place, instance)| remark(place, &instance.knowledge));
        let first = remarks.next()?;
        Some((format!("{} of {} instances", 1 + remarks.count(), self.instances.len()), first))
    }

    /// A message for each algorithm that has run and has never given a schedule.
    pub(crate) fn without_schedule(&self) -> Vec<String> {
        (0..self.methods().len()).filter_map(|method| self.no_schedule_from(method)).collect()
    }

    fn no_schedule_from(&self, method: usize) -> Option<String> {
        let records = || self.rows_by(method).filter_map(|row| row.record);
        if records().any(|record| record.schedule.is_some()) {
            return None;
        }
        let first = records().next()?;
        Some(format!(
            "NO SCHEDULE: {} gave none in its {}. The first ended as {}: {}",
            self.methods()[method].title(),
            counted(records().count(), "run"),
            name_of(&first.status),
            first.error.as_deref().unwrap_or_default()
        ))
    }

    /// A message for each outside solver that claims a lower bound above the cost of a checked schedule.
    pub(crate) fn false_bounds(&self) -> Vec<String> {
        let outside = (0..self.methods().len()).filter(|&method| self.methods()[method].outside().is_some());
        outside.filter_map(|method| self.false_bound_from(method)).collect()
    }

    fn false_bound_from(&self, method: usize) -> Option<String> {
        let claims =
            self.rows_by(method).filter_map(|row| Some((row.run, row.claims()?.bound?, row.instance.least_cost?)));
        let mut false_claims = claims.filter(|(_, bound, cost)| *bound > cost.to_f64() * (1.0 + CLAIM_TOLERANCE));
        let (run, bound, cost) = false_claims.next()?;
        Some(format!(
            "FALSE BOUND: in {} of {}, the lower bound that it claims is above the cost of a checked schedule. On {} \
             it claims {bound:?}, but a schedule costs {cost}.",
            counted(1 + false_claims.count(), "run"),
            self.methods()[method].title(),
            self.plan.recipes[run.instance].name()
        ))
    }
}
