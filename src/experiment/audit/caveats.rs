//! What a reader must know before trusting the numbers. Every table, plot and page repeats it.

use std::collections::BTreeSet;

use super::knowledge::Knowledge;
use super::results::Results;
use crate::experiment::store::Facts;
use crate::formats::text::words::counted;
use crate::suggest::name_of;

/// A true bound that was worked out in floating point may be too high by this share.
const CLAIM_TOLERANCE: f64 = 1e-9;

impl Results {
    pub(crate) fn caveats(&self) -> Vec<String> {
        let sampled = self.about_instances(|instance, knowledge| {
            matches!(knowledge, Knowledge::Known(Facts { duration_verified: false, .. }))
                .then(|| self.plan.recipes[instance].name())
        });
        let invalid = self.about_instances(|_, knowledge| match knowledge {
            Knowledge::Invalid(reason) => Some(reason.to_string()),
            _ => None,
        });
        let unavailable = self.about_instances(|_, knowledge| match knowledge {
            Knowledge::Unavailable(reason) => Some(reason.to_string()),
            _ => None,
        });
        let of_instances = [
            sampled.map(|(share, name)| {
                format!(
                    "SAMPLED: f could only be sampled on {share}, such as {name}. Optima, bounds and ratios there assume that it never falls."
                )
            }),
            invalid.map(|(share, reason)| format!("INVALID: the results on {share} are void, such as {reason}.")),
            unavailable.map(|(share, reason)| {
                format!("UNCHECKED: it is not known whether {share} share their jobs or have a proved f: {reason}. `--base` says where their files are.")
            }),
        ];
        self.partial()
            .into_iter()
            .chain(self.mixed())
            .chain(self.grace())
            .chain(of_instances.into_iter().flatten())
            .collect()
    }

    /// How many instances `remark` has something to say of, and what it says of the first.
    fn about_instances(&self, remark: impl Fn(usize, &Knowledge) -> Option<String>) -> Option<(String, String)> {
        let mut remarks = self.knowledge.iter().enumerate().filter_map(|(instance, known)| remark(instance, known));
        let first = remarks.next()?;
        Some((format!("{} of {} instances", 1 + remarks.count(), self.knowledge.len()), first))
    }

    fn grace(&self) -> Option<String> {
        let given = self.methods().iter().filter(|method| method.grace() > 0.0);
        let given = BTreeSet::from_iter(given.map(|method| format!("{} s for {}", method.grace(), method.stem())));
        (!given.is_empty())
            .then(|| format!("GRACE: answers count past the time limit, by {}.", Vec::from_iter(given).join(", ")))
    }

    /// For each algorithm that has run and never given a schedule, a message with its first error.
    pub(crate) fn without_schedule(&self) -> Vec<String> {
        let message = |method: usize| {
            let records = || self.rows_by(method).filter_map(|row| row.record);
            let first = records().next().filter(|_| records().all(|record| record.schedule.is_none()))?;
            Some(format!(
                "NO SCHEDULE: {} gave none in its {}. The first ended as {}: {}",
                self.methods()[method].title(),
                counted(records().count(), "run"),
                name_of(&first.status),
                first.error.as_deref().unwrap_or_default()
            ))
        };
        (0..self.methods().len()).filter_map(message).collect()
    }

    /// For each algorithm that claims a lower bound above the cost of a checked schedule, a message with an example.
    pub(crate) fn false_bounds(&self) -> Vec<String> {
        let message = |method: usize| {
            let claims = self.rows_by(method).filter_map(|row| Some((row.run, row.claims()?.bound?, row.least_cost?)));
            let mut false_claims = claims.filter(|(_, bound, cost)| *bound > cost.to_f64() * (1.0 + CLAIM_TOLERANCE));
            let (run, bound, cost) = false_claims.next()?;
            Some(format!(
                "FALSE BOUND: in {} of {}, the lower bound that it claims is above the cost of a checked schedule. On {} \
                 it claims {bound:?}, but a schedule costs {cost}.",
                counted(1 + false_claims.count(), "run"),
                self.methods()[method].title(),
                self.plan.recipes[run.instance].name()
            ))
        };
        (0..self.methods().len())
            .filter(|&method| self.methods()[method].outside().is_some())
            .filter_map(message)
            .collect()
    }

    fn partial(&self) -> Option<String> {
        let missing = self.plan.to_carry_out().filter(|&run| self.get(run).is_none()).count();
        let total = self.plan.to_carry_out().count();
        (missing > 0).then(|| format!("PARTIAL: {missing} of {total} runs, reference runs included, are not done."))
    }

    /// The latest invocation is the measure even if it ran nothing, as under `--stale keep`.
    fn mixed(&self) -> impl Iterator<Item = String> {
        let used: BTreeSet<_> =
            self.plan.to_carry_out().filter_map(|run| Some((self.provenance_of(run)?, run.method))).collect();
        let mismatch = |(provenance, method): (usize, usize)| {
            self.provenances[provenance].mismatch(self.provenances.last()?, &self.plan.methods[method])
        };
        let reasons: BTreeSet<String> = used.into_iter().filter_map(mismatch).collect();
        reasons.into_iter().map(|reason| format!("MIXED: some runs come from {reason}."))
    }
}
