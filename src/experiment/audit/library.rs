//! What the runs tell about the library that their instances come from.

use super::results::Results;
use crate::formats::text::words::counted;

impl Results {
    /// A message if some runs have a better schedule than the library has.
    pub(super) fn new_best(&self) -> Option<String> {
        let improvement = |instance: usize| {
            let stored = self.plan.recipes[instance].library_bounds()?.objective;
            let costs = self.records_on(instance).filter_map(|(run, record)| Some((record.objective()?, run)));
            let (cost, run) = costs.min_by_key(|&(cost, _)| cost)?;
            (cost < stored).then(|| format!("{} costs {cost}, where the library has {stored}", self.plan.describe(run)))
        };
        let mut improvements = (0..self.instances.len()).filter_map(improvement);
        let first = improvements.next()?;
        Some(format!(
            "NEW BEST: on {}, a run beats the best known cost of the library. For example, {first}. `wldmt publish` \
             writes a library with the new schedules.",
            counted(1 + improvements.count(), "instance")
        ))
    }

    /// A message for each lower bound of a library that is above the cost of a checked schedule.
    pub(crate) fn false_library_bounds(&self) -> impl Iterator<Item = String> {
        self.plan.recipes.iter().zip(&self.instances).filter_map(|(recipe, instance)| {
            let (bound, cost) = (recipe.library_bounds()?.lower_bound?, instance.least_cost?);
            (bound > cost).then(|| {
                format!("the library's lower bound on {} is {bound}, but a schedule costs {cost}", recipe.name())
            })
        })
    }

    /// One message for all those false bounds, if there are any.
    pub(super) fn false_library_bounds_in_short(&self) -> Option<String> {
        let mut false_bounds = self.false_library_bounds();
        let first = false_bounds.next()?;
        let count = counted(1 + false_bounds.count(), "instance");
        Some(format!(
            "FALSE BOUND: the library is wrong on {count}, so its bounds there are not used. For example, {first}."
        ))
    }
}
