//! The checks across runs: guarantees, and agreement among proofs.

use super::legacy;
use super::results::Results;
use crate::experiment::spec::Run;
use crate::experiment::store::{Record, RunStatus};
use crate::model::Cost;

/// A result that cannot be right.
pub(crate) struct Violation {
    pub(crate) run: Run,
    pub(crate) message: String,
}

/// Where a checked schedule comes from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Finder {
    Method(usize),
    Library,
}

/// Whether a ratio of 1 + `gap` is above `guarantee` by more than rounding can explain.
pub(crate) fn breaks(guarantee: f64, gap: f64) -> bool {
    // A guarantee of 1 is exact, and so is a gap of 0.
    let rounding = if guarantee == 1.0 { 0.0 } else { 4.0 * f64::EPSILON * guarantee };
    gap > guarantee - 1.0 + rounding
}

impl Results {
    pub(crate) fn violations(&self) -> Vec<Violation> {
        let mut violations = Vec::new();
        for (place, instance) in self.instances.iter().enumerate() {
            if !instance.knowledge.is_valid() {
                continue;
            }
            let of_runs = self
                .records_on(place)
                .filter_map(|(run, record)| Some((record.objective()?, Finder::Method(run.method))));
            let of_library =
                self.plan.recipes[place].library_bounds().map(|bounds| (bounds.objective, Finder::Library));
            let best = of_runs.chain(of_library).min();
            for (run, record) in self.records_on(place) {
                let Some(fault) = self.fault(run, record, best) else { continue };
                violations.push(Violation { run, message: format!("{}: {fault}", self.plan.describe(run)) });
            }
        }
        violations
    }

    /// `best` is the least objective on the instance, with where it comes from.
    fn fault(&self, run: Run, record: &Record, best: Option<(Cost, Finder)>) -> Option<String> {
        let method = &self.plan.methods[run.method];
        let is_rejected = record.status == RunStatus::Invalid && !legacy::stands_for_an_invalid_instance(record);
        if is_rejected && method.outside().is_none() {
            return record.error.as_deref().map(str::to_owned);
        }

        let (best, finder) = best?;
        let found = || match finder {
            Finder::Method(method) => format!("{} found {best}", self.plan.methods[method].title()),
            Finder::Library => format!("the library's schedule costs {best}"),
        };
        let mut proved_bound = record.lower_bound;
        if record.status == RunStatus::Optimal {
            proved_bound = proved_bound.max(record.objective());
        }
        if let Some(bound) = proved_bound
            && bound > best
        {
            return Some(format!(
                "exact methods disagree: it proved that nothing costs less than {bound}, but {}",
                found()
            ));
        }

        let objective = record.objective()?;
        let guarantee = method.guarantee_on(self.plan.recipes[run.instance].outline())?;
        let must_hold = record.status.is_finished() && self.instances[run.instance].has_guarantees;
        if must_hold && breaks(guarantee, objective.gap_to(best)) {
            return Some(format!("its guarantee of {guarantee} is broken: it costs {objective}, but {}", found()));
        }
        None
    }
}
