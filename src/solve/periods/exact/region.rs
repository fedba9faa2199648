//! A *region*: the schedules that obey some constraints. At first there is one region, which has all schedules.

use std::sync::Arc;

use super::ascent;
use super::bound_tables::BoundTables;
use super::branching::{Aim, Facts};
use super::constraints::Terms;
use super::kinds::Kinds;
use super::master::Master;
use super::network::Network;
use super::paths::Paths;
use super::record::Record;
use super::search::Found;
use super::task::Task;
use super::tuning::region::*;
use super::tuning::rounds::TABLE_MEMORY_SHARE;
use crate::solve::meter::Stop;
use crate::solve::periods::Problem;

/// What the work on any region reads.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) facts: &'a Facts,
    pub(super) kinds: &'a Kinds,
    /// Only schedules that cost fewer units than this are of interest.
    pub(super) limit: f64,
    /// No schedule at all costs fewer units than this.
    pub(super) fluid_bound: f64,
    /// The memory for this work.
    pub(super) bytes: usize,
    pub(super) parallel: bool,
}

#[derive(Clone)]
pub(super) struct Region {
    pub(super) network: Network,
    /// The best multipliers of the jobs so far. Those of the constraints are in the network's terms.
    pub(super) multipliers: Vec<f64>,
    /// The bound that they give.
    pub(super) bound: f64,
    /// There is a record only for a certificate.
    pub(super) record: Option<Record>,
}

impl Region {
    /// The limit less the bound of the multipliers. The fluid bound counts instead if it is higher.
    pub(super) fn gap(&self, context: Context) -> f64 {
        context.limit - self.bound.max(context.fluid_bound)
    }

    /// Removes the paths that no better schedule can use.
    pub(super) fn narrow(&mut self, context: Context) -> Result<(), Stop> {
        let paths = Paths::find(&self.network, &self.multipliers, &context.problem.meter)?;
        (self.bound, self.network) = (paths.bound(), paths.narrowed(context.limit, &context.problem.meter)?);
        if let Some(record) = &self.record {
            record.note_narrowing(&self.network, &self.multipliers);
        }
        Ok(())
    }

    /// Tells the record that the present multipliers give the bound.
    pub(super) fn note_multipliers(&self) {
        if let Some(record) = &self.record {
            record.note_multipliers(&self.network, &self.multipliers);
        }
    }

    /// Searches the paths within a `share_of_gap` above the bound, or fewer if their tables would take too much memory.
    pub(super) fn search(&self, context: Context, aim: Aim, width: usize, share_of_gap: f64) -> Result<Found, Stop> {
        let Context { problem, facts, limit, bytes, parallel, .. } = context;
        let mut slack = share_of_gap * (limit - self.bound);
        let within = |slack: f64| {
            let paths = Paths::find(&self.network, &self.multipliers, &problem.meter)?;
            paths.narrowed((self.bound + slack).ceil(), &problem.meter)
        };
        let mut part = if share_of_gap < 1.0 { Some(within(slack)?) } else { None };
        while BoundTables::bytes_for(part.as_ref().unwrap_or(&self.network)) > bytes / TABLE_MEMORY_SHARE {
            slack /= 2.0;
            if slack < 1.0 {
                return Err(Stop::Memory);
            }
            part = Some(within(slack)?);
        }

        let network = part.as_ref().unwrap_or(&self.network);
        let kept_bytes =
            self.network.bytes() + part.as_ref().map_or(0, Network::bytes) + BoundTables::bytes_for(network);
        let most_width = bytes.saturating_sub(kept_bytes) / Task::bytes_per_state(problem.jobs.len());
        let (gap, was_widest, width) = (self.gap(context), width >= most_width, width.min(most_width).max(1));
        // The checker of a certificate has one set of multipliers for a whole search.
        let may_renew = self.record.is_none();
        let task = Task { problem, facts, network, aim, limit, gap, width, kept_bytes, may_renew, parallel };
        Ok(Found { was_widest, ..task.run(&self.multipliers)? })
    }

    /// Column generation: the cheapest paths give the `master` new legs, and the master suggests new multipliers. Those
    /// jump about, so each try goes only a part of the way from the best ones so far. Returns the effort, in arcs.
    pub(super) fn improve_with(&mut self, master: &mut Master, context: Context) -> Result<usize, Stop> {
        let (meter, n) = (&context.problem.meter, self.multipliers.len());
        let tolerance = if master.fixed.is_empty() { TOLERANCE } else { TOLERANCE_OF_ROUNDING };
        // The multipliers of the jobs, and after them those of the constraints.
        let mut best = [&self.multipliers[..], &self.network.terms.multipliers].concat();
        best.resize(n + master.constraints.len(), 0.0);
        let (mut stride, mut passes) = (FIRST_STRIDE, 1);
        master.solve(meter)?;
        while passes < MOST_TRIES_PER_JOB * n {
            let objective = master.objective();
            let is_close = objective - self.bound <= tolerance * (context.limit - objective).max(0.0);
            if self.bound >= context.limit || is_close {
                break;
            }
            // Twice the stride that would close the region is enough. A longer one could leave the exact range.
            stride = stride.min(2.0 * (context.limit - self.bound) / (objective - self.bound));
            let towards = |(best, dual): (&f64, f64)| best + stride * (dual - best);
            let tried = Vec::from_iter(best.iter().zip(master.multipliers()).map(towards));
            let multipliers = ascent::rounded(&tried[..n], &self.network.units);
            let terms = Arc::new(Terms::new(n, &master.constraints, &tried[n..]));
            let network = Network { terms, ..self.network.clone() };
            let paths = Paths::find(&network, &multipliers, meter)?;
            let (bound, has_new_legs) = (paths.bound(), master.add_path(&paths.cheapest()));
            passes += 1;

            let is_better = bound > self.bound;
            if is_better {
                (best, self.bound) = ([&multipliers[..], &network.terms.multipliers].concat(), bound);
            }
            let growth = match (has_new_legs, is_better) {
                (false, false) => break,
                (false, true) => GROWTH_WITHOUT_LEGS,
                (true, true) => STRIDE_GROWTH,
                (true, false) => STRIDE_SHRINKING,
            };
            stride = (stride * growth).clamp(LEAST_STRIDE, 1.0);
            master.solve(meter)?;
        }
        // The search must know the constraints, even if no multiplier of theirs has helped.
        self.network.terms = Arc::new(Terms::new(n, &master.constraints, &best[n..]));
        self.multipliers = best[..n].to_vec();
        self.bound = Paths::find(&self.network, &self.multipliers, meter)?.bound();
        Ok(passes * self.network.effort_from(0) + master.take_effort())
    }
}
