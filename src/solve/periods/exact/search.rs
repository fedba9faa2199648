//! The search over sets of jobs. It builds partial schedules one job at a time, and keeps a limited number in each
//! layer.

use std::ops::Range;

use rayon::prelude::*;

use super::bound_tables::BoundTables;
use super::branching::{Aim, Branching, Children};
use super::history::{Decision, History};
use super::layer::{Dominance, Layer, State};
use super::renewal::Renewal;
use super::task::Task;
use super::tuning::search::*;
use crate::solve::meter::Stop;
use crate::solve::periods::{Assignment, Period};
use crate::solve::sorting;

/// What a search has found.
pub(super) struct Found {
    pub(super) best: Option<Assignment>,
    /// No schedule that is cheaper than `best` costs fewer units than this.
    pub(super) bound: f64,
    /// Whether the bound would be higher with a later horizon.
    pub(super) needs_later_horizon: bool,
    /// Whether the memory allows no wider search.
    pub(super) was_widest: bool,
    /// The work, in arcs.
    pub(super) effort: usize,
}

struct Search<'a> {
    task: &'a Task<'a>,
    tables: BoundTables,
    layer: Layer,
    history: History,
    limit: f64,
    /// Whether every state below the limit has been kept.
    is_complete: bool,
    bound_beyond_horizon: f64,
    states: usize,
}

impl Task<'_> {
    /// The memory that a search needs for each state of its width.
    pub(super) fn bytes_per_state(n: usize) -> usize {
        2 * Layer::bytes_per_state(n) + CHILDREN_PER_WIDTH * size_of::<State>() + SPARE_BYTES_PER_STATE
    }

    pub(super) fn run(&self, multipliers: &[f64]) -> Result<Found, Stop> {
        let Some(node) = self.network.first_node() else {
            return Ok(Found {
                best: None,
                bound: self.network.limit,
                needs_later_horizon: false,
                was_widest: false,
                effort: 0,
            });
        };
        let n = self.problem.jobs.len();
        let owed = self.network.terms.stage(Period::default()).owed(multipliers, 0..n);
        let mut search = Search {
            task: self,
            tables: BoundTables::new(self.network, multipliers.to_vec(), 0, &self.problem.meter)?,
            layer: Layer::first(State::first(self.problem, node, owed), n),
            history: History::default(),
            limit: self.limit,
            is_complete: true,
            bound_beyond_horizon: f64::INFINITY,
            states: 0,
        };
        let mut renewal = Renewal::new(self);
        for _ in 0..n {
            if let Some(multipliers) = renewal.better_for(&search.layer, &search.tables.multipliers)? {
                search.use_multipliers(multipliers)?;
            }
            search.add_layer()?;
        }
        Ok(search.found())
    }
}

impl Search<'_> {
    fn found(&self) -> Found {
        let states = self.layer.states.iter().enumerate();
        let best = states.min_by_key(|(_, state)| state.cost).map(|(index, state)| Assignment {
            period_of: self.history.periods(index),
            cost: state.cost,
            order: Vec::new(),
        });
        let limit = if self.is_complete { self.limit.min(self.task.network.limit) } else { 0.0 };
        let units = &self.task.network.units;
        let limit = best.as_ref().map_or(limit, |best| limit.min(units.round_up(best.cost)));
        Found {
            best,
            bound: limit.min(self.bound_beyond_horizon),
            needs_later_horizon: self.bound_beyond_horizon < limit,
            was_widest: false,
            effort: self.states * self.task.aim.arcs_per_state() + PASSES_PER_SEARCH * self.task.network.effort_from(0),
        }
    }

    fn add_layer(&mut self) -> Result<(), Stop> {
        let Task { problem, width, .. } = *self.task;
        let mut children = Vec::new();
        let mut rank_limit = f64::INFINITY;
        // The batches do not depend on the number of threads, so neither does the result.
        let batch_size = (width / BATCHES_PER_WIDTH).clamp(1, LARGEST_BATCH);
        for first in (0..self.layer.states.len()).step_by(batch_size) {
            let groups = self.branch(first..self.layer.states.len().min(first + batch_size), rank_limit);
            let count: usize = groups.iter().map(|group| group.states.len()).sum();
            if children.len() + count > children.capacity() {
                // Doubling the capacity as usual would waste much of the memory limit.
                children.reserve_exact(count.max(children.len() / 8));
            }
            let children_bytes = size_of::<State>() * (children.capacity() + count);
            problem.meter.allow(self.task.kept_bytes + self.layer.bytes() + self.history.bytes() + children_bytes)?;
            for group in groups {
                children.extend_from_slice(&group.states);
                self.bound_beyond_horizon = self.bound_beyond_horizon.min(group.bound_beyond_horizon);
            }
            if children.len() > CHILDREN_PER_WIDTH * width {
                rank_limit = rank_limit.min(self.trim(&mut children));
            }
        }
        self.trim(&mut children);
        children.shrink_to_fit();

        self.states += children.len();
        problem.meter.counters.states.add(children.len());
        let decision =
            |child: &State| Decision { parent: child.parent, job: child.job, period: child.period.index as u32 };
        self.history.add_layer(children.iter().map(decision).collect());
        self.layer = self.layer.next(children);
        Ok(())
    }

    /// The children of the states at these `indices`, in order.
    fn branch(&self, indices: Range<usize>, rank_limit: f64) -> Vec<Children> {
        let Task { problem, facts, network, aim, parallel, .. } = *self.task;
        let branching = Branching { problem, facts, network, tables: &self.tables, aim, limit: self.limit, rank_limit };
        let children_from = |first: usize| {
            let mut group = Children::default();
            for index in first..indices.end.min(first + STATES_PER_TASK) {
                let parent = &self.layer.states[index];
                if parent.bound < self.limit {
                    branching.branch(parent, index, self.layer.jobs_left(index), &mut group);
                }
            }
            group
        };
        let firsts: Vec<usize> = indices.clone().step_by(STATES_PER_TASK).collect();
        if parallel && firsts.len() > 1 {
            firsts.into_par_iter().map(children_from).collect()
        } else {
            firsts.into_iter().map(children_from).collect()
        }
    }

    /// Cuts the `children` down to the width. Returns the rank that further children must beat.
    fn trim(&mut self, children: &mut Vec<State>) -> f64 {
        let Task { facts, network, aim, width, parallel, .. } = *self.task;
        let dominance =
            Dominance { can_shift_periods: facts.can_shift_periods, has_constraints: network.terms.has_constraints() };
        self.layer.drop_dominated(children, dominance, parallel);
        if children.len() <= width {
            return f64::INFINITY;
        }
        // Ranks are whole numbers. The hash decides between equal ones, so that a dive keeps a fair mix of them.
        let key = |child: &State| (child.rank as i64, child.hash);
        let mut keys: Vec<_> = children.iter().map(key).collect();
        let first_dropped = *sorting::select(&mut keys, width).1;
        let rank_limit = first_dropped.0 as f64;
        match aim {
            Aim::Dive => {
                self.is_complete = false;
                children.retain(|child| key(child) < first_dropped);
                rank_limit + 1.0
            }
            Aim::Proof => {
                self.limit = rank_limit;
                children.retain(|child| child.bound < rank_limit);
                rank_limit
            }
        }
    }

    fn use_multipliers(&mut self, multipliers: Vec<f64>) -> Result<(), Stop> {
        let network = self.task.network;
        for index in 0..self.layer.states.len() {
            let node = &network.nodes[self.layer.states[index].position.node as usize];
            let owed = network.terms.stage(node.period).owed(&multipliers, self.layer.jobs_left(index).iter());
            self.layer.states[index].owed = owed;
        }
        let first_node = self.layer.first_node().expect("an empty layer needs no multipliers");
        // The old tables go first, so that the two are never in memory together.
        self.tables = BoundTables::default();
        self.tables = BoundTables::new(self.task.network, multipliers, first_node, &self.task.problem.meter)?;
        Ok(())
    }
}
