//! The search over sets of jobs. It builds partial schedules one job at a time, and keeps a limited number in each layer.

use std::ops::Range;

use rayon::prelude::*;

use super::branching::{Branching, Brood, JobFacts};
use super::history::{History, Step};
use super::layer::{Layer, State};
use super::network::Network;
use super::outlook::Outlook;
use super::repricing::Repricing;
use super::tuning::search::*;
use crate::solve::meter::Stop;
use crate::solve::periods::{Assignment, Problem};
use crate::solve::sorting;

/// What a search does with a layer that is too wide.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim {
    /// A *dive*. It keeps the most promising states, and so proves nothing.
    Schedule,
    /// It lowers its limit until the layer fits. It then proves less, but still finds any schedule below that limit.
    Proof,
}

/// What a search has found.
pub(super) struct Found {
    pub(super) best: Option<Assignment>,
    /// No schedule that is cheaper than `best` costs fewer units than this.
    pub(super) bound: f64,
    /// Whether the bound would be higher with a later horizon.
    pub(super) needs_later_horizon: bool,
}

/// What a search is asked to do.
pub(super) struct Task<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) facts: &'a JobFacts,
    pub(super) network: &'a Network,
    pub(super) aim: Aim,
    /// It looks for schedules that cost fewer units than this.
    pub(super) limit: f64,
    /// How far the limit is above the bound for the whole problem.
    pub(super) gap: f64,
    /// The most states in a layer.
    pub(super) width: usize,
    /// The memory of the networks and the outlook.
    pub(super) kept_bytes: usize,
    pub(super) parallel: bool,
}

struct Search<'a> {
    task: &'a Task<'a>,
    outlook: Outlook,
    layer: Layer,
    history: History,
    limit: f64,
    /// Whether every state below the limit has been kept.
    is_complete: bool,
    bound_beyond_horizon: f64,
}

impl Task<'_> {
    /// The memory that a search needs for each state of its width.
    pub(super) fn bytes_per_state(n: usize) -> usize {
        2 * Layer::bytes_per_state(n) + CHILDREN_PER_WIDTH * size_of::<State>() + SPARE_BYTES_PER_STATE
    }

    pub(super) fn run(&self, multipliers: &[f64]) -> Result<Found, Stop> {
        let Some(node) = self.network.first_node() else {
            return Ok(Found { best: None, bound: self.network.limit, needs_later_horizon: false });
        };
        let n = self.problem.jobs.len();
        let mut search = Search {
            task: self,
            outlook: Outlook::new(self.network, multipliers.to_vec(), 0, &self.problem.meter)?,
            layer: Layer::first(State::first(self.problem, node, multipliers), n),
            history: History::default(),
            limit: self.limit,
            is_complete: true,
            bound_beyond_horizon: f64::INFINITY,
        };
        let mut repricing = Repricing::new(self);
        for _ in 0..n {
            if let Some(multipliers) = repricing.better_for(&search.layer, &search.outlook.multipliers)? {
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
        let best = states
            .min_by_key(|(_, state)| state.cost)
            .map(|(place, state)| Assignment { period_of: self.history.periods(place), cost: state.cost });
        let limit = if self.is_complete { self.limit.min(self.task.network.limit) } else { 0.0 };
        let units = &self.task.network.units;
        let limit = best.as_ref().map_or(limit, |best| limit.min(units.round_up(best.cost)));
        Found {
            best,
            bound: limit.min(self.bound_beyond_horizon),
            needs_later_horizon: self.bound_beyond_horizon < limit,
        }
    }

    fn add_layer(&mut self) -> Result<(), Stop> {
        let Task { problem, width, .. } = *self.task;
        let mut children = Vec::new();
        let mut rank_limit = f64::INFINITY;
        // The batches do not depend on the number of threads, so neither does the result.
        let batch_size = (width / BATCHES_PER_WIDTH).clamp(1, LARGEST_BATCH);
        for first in (0..self.layer.states.len()).step_by(batch_size) {
            let broods = self.branch(first..self.layer.states.len().min(first + batch_size), rank_limit);
            let count: usize = broods.iter().map(|brood| brood.children.len()).sum();
            if children.len() + count > children.capacity() {
                // Doubling the capacity as usual would waste much of the memory limit.
                children.reserve_exact(count.max(children.len() / 8));
            }
            let children_bytes = size_of::<State>() * (children.capacity() + count);
            problem.meter.allow(self.task.kept_bytes + self.layer.bytes() + self.history.bytes() + children_bytes)?;
            for brood in broods {
                children.extend_from_slice(&brood.children);
                self.bound_beyond_horizon = self.bound_beyond_horizon.min(brood.bound_beyond_horizon);
            }
            if children.len() > CHILDREN_PER_WIDTH * width {
                rank_limit = rank_limit.min(self.trim(&mut children));
            }
        }
        self.trim(&mut children);
        children.shrink_to_fit();

        problem.meter.counters.states.add(children.len());
        let step = |child: &State| Step { parent: child.parent, job: child.job, period: child.period.index as u32 };
        self.history.add_layer(children.iter().map(step).collect());
        self.layer = self.layer.next(children);
        Ok(())
    }

    /// The children of the states at these `places`, in order.
    fn branch(&self, places: Range<usize>, rank_limit: f64) -> Vec<Brood> {
        let Task { problem, facts, network, aim, parallel, .. } = *self.task;
        let branching =
            Branching { problem, facts, network, outlook: &self.outlook, aim, limit: self.limit, rank_limit };
        let brood_from = |first: usize| {
            let mut brood = Brood::default();
            for place in first..places.end.min(first + STATES_PER_TASK) {
                let parent = &self.layer.states[place];
                if parent.bound < self.limit {
                    branching.branch(parent, place, self.layer.jobs_left(place), &mut brood);
                }
            }
            brood
        };
        let firsts: Vec<usize> = places.clone().step_by(STATES_PER_TASK).collect();
        if parallel && firsts.len() > 1 {
            firsts.into_par_iter().map(brood_from).collect()
        } else {
            firsts.into_iter().map(brood_from).collect()
        }
    }

    /// Cuts the `children` down to the width. Returns the rank that further children must beat.
    fn trim(&mut self, children: &mut Vec<State>) -> f64 {
        let Task { problem, aim, width, parallel, .. } = *self.task;
        self.layer.drop_dominated(children, problem.repeats(), parallel);
        if children.len() <= width {
            return f64::INFINITY;
        }
        // Ranks are whole numbers. The hash decides between equal ones, so that a beam keeps a fair mix of them.
        let key = |child: &State| (child.rank as i64, child.hash);
        let mut keys: Vec<_> = children.iter().map(key).collect();
        let first_dropped = *sorting::select(&mut keys, width).1;
        let rank_limit = first_dropped.0 as f64;
        match aim {
            Aim::Schedule => {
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
        for place in 0..self.layer.states.len() {
            self.layer.states[place].multipliers_left =
                self.layer.jobs_left(place).iter().map(|job| multipliers[job]).sum();
        }
        let first_node = self.layer.first_node().expect("an empty layer needs no multipliers");
        // The old tables go first, so that the two are never in memory together.
        self.outlook = Outlook::default();
        self.outlook = Outlook::new(self.task.network, multipliers, first_node, &self.task.problem.meter)?;
        Ok(())
    }
}
