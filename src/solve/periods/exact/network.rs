//! The network of periods. Every schedule that is worth finding follows a path through it.
//!
//! A node stands for a period that begins within a range of times. A path crosses the node's *levels*, and at each
//! level it takes or skips one job. It leaves by the *exit* for its load, which leads to the node of the next period.
//! A path may stop at any exit. Unless the network *shifts*, a path may also wait for a later node of the same period.

use std::ops::Range;
use std::sync::Arc;

use super::constraints::Terms;
use super::tuning::renewal::ARCS_PER_LEVEL;
use super::units::Units;
use crate::solve::periods::Period;

/// Tables are filled in blocks of so many loads.
pub(super) const LANES: usize = 4;
/// The target of an exit that leads to no node.
pub(super) const NO_NODE: u32 = u32::MAX;
/// The start of a period that does not exist.
pub(super) const NEVER: i64 = i64::MAX;

#[derive(Clone)]
pub(super) struct Network {
    pub(super) units: Arc<Units>,
    /// In the order of their places and starts. Every exit leads to a later node.
    pub(super) nodes: Arc<[Node]>,
    /// Whether all periods are alike, so that a path can pay for each start that it rounds down.
    pub(super) shifts: bool,
    /// Whether a node's *place* is the index of its period. Otherwise the network shifts, and all nodes have one place.
    pub(super) counts_periods: bool,
    /// No node stands for a period that begins at this time or later.
    pub(super) horizon: i64,
    /// Starts that are closer together than this may share a node.
    pub(super) time_step: i64,
    /// The network has a path for every schedule that costs less than this many units.
    pub(super) limit: f64,
    /// The constraints that those schedules obey, with their multipliers.
    pub(super) terms: Arc<Terms>,
}

#[derive(Clone)]
pub(super) struct Node {
    /// Its place, and the earliest start that it stands for.
    pub(super) period: Period,
    /// It stands for the starts before this time.
    pub(super) until: i64,
    /// One for each job that may run here, in WSPT order.
    pub(super) levels: Vec<Level>,
    /// One for each load from `first_exit_load` on.
    pub(super) exits: Vec<Exit>,
    first_exit_load: usize,
    /// No arc leads to this load or a larger one.
    end_of_arcs: usize,
}

/// The *arcs* that take one job: one for each load, in steps, at which the job may begin.
#[derive(Clone, Copy)]
pub(super) struct Level {
    job: u32,
    first_load: u32,
    /// Its part of the node's table.
    first_block: u32,
    block_count: u32,
    /// The cost of the job if it runs first in the period.
    pub(super) cost: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Exit {
    /// When the next period begins, at the earliest.
    pub(super) start: i64,
    pub(super) target: u32,
    /// What a path pays for going on, because the target begins before `start`.
    pub(super) charge: f64,
}

/// Where a path stands before it decides on the job of a level.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position {
    pub(super) node: u32,
    pub(super) level: u32,
    /// In steps.
    pub(super) load: u32,
}

impl Position {
    pub(super) fn at_start_of(node: usize) -> Self {
        Self { node: node as u32, level: 0, load: 0 }
    }
}

impl Level {
    pub(super) fn job(&self) -> usize {
        self.job as usize
    }

    pub(super) fn first_load(&self) -> usize {
        self.first_load as usize
    }

    pub(super) fn loads(&self) -> Range<usize> {
        self.first_load()..self.first_load() + LANES * self.block_count as usize
    }

    pub(super) fn blocks(&self) -> Range<usize> {
        self.first_block as usize..self.first_block as usize + self.block_count as usize
    }
}

impl Node {
    pub(super) fn new(period: Period, until: i64) -> Self {
        Self { period, until, levels: Vec::new(), exits: Vec::new(), first_exit_load: 0, end_of_arcs: 0 }
    }

    /// Lets `job` begin at these `loads`, and at the few larger ones that fill the last block.
    pub(super) fn add_level(&mut self, job: usize, loads: Range<usize>, cost: f64, units: &Units) {
        let fit = |number: usize| u32::try_from(number).expect("the budget limits every table");
        let level = Level {
            job: fit(job),
            first_load: fit(loads.start),
            first_block: fit(self.block_count()),
            block_count: fit(loads.len().div_ceil(LANES)),
            cost,
        };
        self.end_of_arcs = self.end_of_arcs.max(level.loads().end + units.jobs[job].steps);
        self.levels.push(level);
    }

    pub(super) fn set_exits(&mut self, first_load: usize, exits: Vec<Exit>) {
        (self.first_exit_load, self.exits) = (first_load, exits);
    }

    pub(super) fn exit_loads(&self) -> Range<usize> {
        self.first_exit_load..self.first_exit_load + self.exits.len()
    }

    pub(super) fn exit(&self, load: usize) -> Option<&Exit> {
        self.exits.get(load.wrapping_sub(self.first_exit_load))
    }

    /// All loads of its arcs and exits are below this. There is a block to spare, so that arcs can be cut into new
    /// blocks.
    pub(super) fn load_count(&self) -> usize {
        self.end_of_arcs.max(self.exit_loads().end) + LANES
    }

    /// The cost of a path that takes these `jobs`, in WSPT order, without any multipliers.
    pub(super) fn cost_of(&self, jobs: &[u32], units: &Units) -> f64 {
        let (mut cost, mut load) = (0.0, 0);
        for job in jobs {
            let level = &self.levels[self.levels.partition_point(|level| level.job < *job)];
            cost += level.cost + units.jobs[level.job()].cost_per_step * load as f64;
            load += units.jobs[level.job()].steps;
        }
        cost
    }

    pub(super) fn block_count(&self) -> usize {
        self.levels.last().map_or(0, |level| level.blocks().end)
    }

    pub(super) fn arc_count(&self) -> usize {
        LANES * self.block_count()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + size_of::<Level>() * self.levels.capacity() + size_of::<Exit>() * self.exits.capacity()
    }
}

impl Network {
    /// A network like this one, with other `nodes`. It works out where their exits lead.
    pub(super) fn with_nodes(&self, mut nodes: Vec<Node>) -> Self {
        for index in 0..nodes.len() {
            let place = self.place(nodes[index].period.index + 1);
            let mut exits = std::mem::take(&mut nodes[index].exits);
            let mut target = None;
            for exit in &mut exits {
                // Neighbouring exits often lead to the same node.
                let fits = |&target: &usize| {
                    let node: &Node = &nodes[target];
                    (node.period.start..node.until).contains(&exit.start)
                };
                target = target.filter(fits).or_else(|| first_node_from(&nodes, place, exit.start));
                if self.shifts {
                    target = target.filter(fits);
                }
                debug_assert!(target.is_none_or(|target| target > index));
                exit.target = target.map_or(NO_NODE, |target| target as u32);
            }
            nodes[index].exits = exits;
        }
        Self { nodes: nodes.into(), ..self.clone() }
    }

    /// The place of the nodes for the period with this index.
    fn place(&self, index: usize) -> usize {
        if self.counts_periods { index } else { 0 }
    }

    /// The node that stands for `period`.
    pub(super) fn node_of(&self, period: Period) -> Option<usize> {
        let index = first_node_from(&self.nodes, self.place(period.index), period.start)?;
        (self.nodes[index].period.start <= period.start).then_some(index)
    }

    /// The node in which every schedule begins. There is none if the network has no schedule left.
    pub(super) fn first_node(&self) -> Option<usize> {
        self.node_of(Period::default())
    }

    /// The node that a path reaches if it waits at the node `index`.
    pub(super) fn after_waiting(&self, index: usize) -> Option<usize> {
        let later = self.nodes.get(index + 1)?;
        (!self.shifts && later.period.index == self.nodes[index].period.index).then_some(index + 1)
    }

    /// How much later than its `node` a real `period` begins, as far as the paths from that node do not count it.
    pub(super) fn delay(&self, node: usize, period: Period) -> i64 {
        if self.shifts { period.start - self.nodes[node].period.start } else { 0 }
    }

    /// Whether some exit leads to a node that begins too early.
    pub(super) fn rounds_starts(&self) -> bool {
        let is_rounded =
            |exit: &Exit| self.nodes.get(exit.target as usize).is_some_and(|to| to.period.start < exit.start);
        self.nodes.iter().flat_map(|node| &node.exits).any(is_rounded)
    }

    /// How long it takes to fill the tables from `first_node` on, counted in arcs.
    pub(super) fn effort_from(&self, first_node: usize) -> usize {
        self.nodes[first_node..].iter().map(|node| node.arc_count() + ARCS_PER_LEVEL * node.levels.len()).sum()
    }

    pub(super) fn bytes(&self) -> usize {
        self.nodes.iter().map(Node::bytes).sum()
    }
}

/// The first of the `nodes` at `place` that stands for `start`, or for a later time.
fn first_node_from(nodes: &[Node], place: usize, start: i64) -> Option<usize> {
    let index = nodes.partition_point(|node| (node.period.index, node.until) <= (place, start));
    nodes.get(index).filter(|node| node.period.index == place).map(|_| index)
}
