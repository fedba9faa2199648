//! Rounding the master's solution to a schedule. No proof rests on this file.
//!
//! It fixes one filling that the solution uses in part, and solves the master again for the rest, until all are whole.

use std::sync::Arc;

use super::master::{Filling, Master};
use super::network::{Network, Node};
use super::nodes::cost_if_first;
use super::paths::Paths;
use super::region::{Context, Region};
use super::tuning::rounding::*;
use crate::solve::meter::Stop;
use crate::solve::periods::Assignment;

/// A region in which some fillings are fixed.
#[derive(Clone)]
struct Rounding<'a> {
    region: Region,
    master: Master<'a>,
    /// The jobs of each kind that no fixed filling has.
    left: Vec<Vec<usize>>,
}

/// Gives up once the bound reaches the limit. It adds its work to `effort`.
pub(super) fn round(
    region: Region,
    master: Master,
    context: Context,
    effort: &mut usize,
) -> Result<Option<Assignment>, Stop> {
    let mut present = Rounding { region, master, left: context.kinds.members.clone() };
    loop {
        let choices = present.choices(context);
        if choices.is_empty() {
            return Ok(present.schedule(context));
        }
        let Some(next) = present.best_fixing(choices, context, effort)? else { return Ok(None) };
        present = next;
    }
}

impl Rounding<'_> {
    /// The fillings that the solution uses in part, the most promising first.
    fn choices(&self, context: Context) -> Vec<Arc<Filling>> {
        let mut choices = self.master.solution();
        choices.retain(|(filling, share)| *share < WHOLE_SHARE && filling.fits(&self.left, context.kinds));
        // Late periods have the long jobs, which are the hardest to place. The short ones can fill what is left.
        let last_start = choices.last().map_or(1.0, |(filling, _)| filling.period.start as f64 + 1.0);
        let promise = |(filling, share): &(Arc<Filling>, f64)| {
            share + WORTH_OF_LATENESS * filling.period.start as f64 / last_start
        };
        choices.sort_by(|a, b| promise(b).total_cmp(&promise(a)));
        choices.into_iter().map(|(filling, _)| filling).collect()
    }

    /// Fixes the one of the first few `choices` that raises the bound the least. There is none if all reach the limit.
    fn best_fixing(
        &self,
        choices: Vec<Arc<Filling>>,
        context: Context,
        effort: &mut usize,
    ) -> Result<Option<Self>, Stop> {
        let gap = context.limit - self.region.bound;
        let (mut best, mut least_loss) = (None, gap);
        for (tries, filling) in choices.into_iter().enumerate().take(MOST_CHOICES) {
            if least_loss <= SMALL_LOSS * gap || (best.is_some() && tries >= USUAL_CHOICES) {
                break;
            }
            let next = self.fixing(filling, context, effort)?;
            let loss = next.region.bound - self.region.bound;
            if loss < least_loss {
                (best, least_loss) = (Some(next), loss);
            }
        }
        Ok(best)
    }

    fn fixing(&self, filling: Arc<Filling>, context: Context, effort: &mut usize) -> Result<Self, Stop> {
        let mut next = self.clone();
        let take = |&job: &usize| next.left[context.kinds.of_job[job]].pop().expect("the filling fits");
        let mut jobs = Vec::from_iter(filling.jobs.iter().map(take));
        jobs.sort();
        next.region.network = with_only(&self.region.network, &filling, &jobs, context);
        next.master.fix(filling);

        let Region { network, multipliers, bound, .. } = &mut next.region;
        *bound = Paths::find(network, multipliers, &context.problem.meter)?.bound();
        *effort += PASSES_PER_FIXING * network.effort_from(0);
        *effort += next.region.improve_with(&mut next.master, context)?;
        Ok(next)
    }

    /// The schedule of the solution's whole fillings, if they have every job and really fit.
    fn schedule(&self, context: Context) -> Option<Assignment> {
        let mut left = Vec::from_iter(context.kinds.members.iter().map(|members| members.iter()));
        let mut period_of = vec![None; context.problem.jobs.len()];
        let whole = self.master.solution().into_iter().filter(|&(_, share)| share >= WHOLE_SHARE);
        for (count, (filling, _)) in whole.enumerate() {
            let index = if self.region.network.shifts { count } else { filling.period.index };
            for &job in filling.jobs.iter().filter_map(|&job| left[context.kinds.of_job[job]].next()) {
                period_of[job] = Some(index as u32);
            }
        }
        context.problem.evaluate(period_of.into_iter().collect::<Option<_>>()?)
    }
}

/// The `network` in which the node of `filling` runs just these `jobs`, and no other node runs them.
fn with_only(network: &Network, filling: &Filling, jobs: &[usize], context: Context) -> Network {
    let units = &network.units;
    let restricted = |node: &Node| {
        let mut rest = Node::new(node.period, node.until);
        if node.period == filling.period {
            let mut load = 0;
            for &job in jobs {
                let cost = cost_if_first(context.problem, units, job, node.period);
                rest.add_level(job, load..load + 1, cost, units);
                load += units.jobs[job].steps;
            }
            rest.set_exits(load, node.exit(load).copied().into_iter().collect());
        } else {
            for level in node.levels.iter().filter(|level| !jobs.contains(&level.job())) {
                rest.add_level(level.job(), level.loads(), level.cost, units);
            }
            rest.set_exits(node.exit_loads().start, node.exits.clone());
        }
        rest
    };
    network.with_nodes(network.nodes.iter().map(restricted).collect())
}
