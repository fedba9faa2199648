//! The cheapest paths through a network, which give the Lagrangian bound. docs/exact-several.md has the proof.

use std::ops::Range;

use super::network::{Network, Node};
use super::table::{Backward, Block, Forward, JobCosts, costs_onward, lesser};
use crate::solve::meter::{Meter, Stop};

/// The least cost of a path from the start of each node on, under one set of multipliers.
pub(super) struct Paths<'a> {
    pub(super) network: &'a Network,
    pub(super) job_costs: JobCosts<'a>,
    pub(super) multiplier_sum: f64,
    /// The cost from each node on, if the path may wait first.
    pub(super) from_node: Vec<f64>,
}

impl<'a> Paths<'a> {
    pub(super) fn find(network: &'a Network, multipliers: &'a [f64], meter: &Meter) -> Result<Self, Stop> {
        Self::visit(network, multipliers, 0, meter, |_, _, _, _| ())
    }

    /// Goes back from the last node to `first_node`. For each, `visitor` gets the paths so far, the node's index, its
    /// least cost without waiting, and its table.
    pub(super) fn visit(
        network: &'a Network,
        multipliers: &'a [f64],
        first_node: usize,
        meter: &Meter,
        mut visitor: impl FnMut(&Self, usize, f64, &[Block]),
    ) -> Result<Self, Stop> {
        let is_valid = |(job, &multiplier): (usize, &f64)| {
            multiplier.fract() == 0.0 && (0.0..=network.units.jobs[job].cost_beyond_horizon).contains(&multiplier)
        };
        debug_assert!(multipliers.iter().enumerate().all(is_valid));
        let mut paths = Self {
            network,
            job_costs: JobCosts { units: &network.units, multipliers },
            multiplier_sum: multipliers.iter().sum(),
            from_node: vec![f64::INFINITY; network.nodes.len()],
        };
        let mut backward = Backward::default();
        let mut pace = meter.pace();
        for (index, node) in network.nodes.iter().enumerate().skip(first_node).rev() {
            pace.allow(node.arc_count())?;
            let (own_cost, table) = paths.fill(node, &mut backward);
            let if_waiting = network.after_waiting(index).map_or(f64::INFINITY, |later| paths.from_node[later]);
            // No schedule gains more than all multipliers. Stopping there keeps every sum within the exact range.
            paths.from_node[index] = own_cost.min(if_waiting).max(-paths.multiplier_sum);
            visitor(&paths, index, own_cost, table);
        }
        Ok(paths)
    }

    /// No schedule costs less than this many units.
    pub(super) fn bound(&self) -> f64 {
        let from_start = self.network.first_node().map_or(f64::INFINITY, |first| self.from_node[first]);
        (self.multiplier_sum + from_start).min(self.network.limit)
    }

    pub(super) fn after_exit(&self, target: u32) -> f64 {
        cost_after_exit(&self.from_node, target)
    }

    fn fill<'b>(&self, node: &Node, backward: &'b mut Backward) -> (f64, &'b [Block]) {
        backward.fill(node, self.job_costs, node.exits.iter().map(|exit| self.after_exit(exit.target)))
    }

    /// The network without the nodes, jobs and loads that only schedules of `limit` units or more use.
    pub(super) fn narrowed(&self, limit: f64, meter: &Meter) -> Result<Network, Stop> {
        let network = self.network;
        let limit = limit.min(network.limit);
        // The least cost of a path up to each node, with the sum of the multipliers.
        let mut to_node = vec![f64::INFINITY; network.nodes.len()];
        if let Some(first) = network.first_node() {
            to_node[first] = self.multiplier_sum;
        }

        let (mut forward, mut backward) = (Forward::default(), Backward::default());
        let mut nodes = Vec::new();
        let mut pace = meter.pace();
        for (index, node) in network.nodes.iter().enumerate() {
            let cost = to_node[index];
            if cost + self.from_node[index] >= limit {
                continue;
            }
            pace.allow(node.arc_count())?;
            if let Some(later) = network.after_waiting(index) {
                to_node[later] = to_node[later].min(cost);
            }
            let (own_cost, table) = self.fill(node, &mut backward);
            if cost + own_cost >= limit {
                continue;
            }
            let narrow = self.narrowed_node(node, table, limit - cost, &mut forward);
            for (exit, load) in narrow.exits.iter().zip(narrow.exit_loads()) {
                if let Some(to_target) = to_node.get_mut(exit.target as usize) {
                    *to_target = to_target.min(cost + forward.cost_to(load));
                }
            }
            nodes.push(narrow);
        }
        Ok(Network { limit, ..network.with_nodes(nodes) })
    }

    /// The part of `node` that paths of a cost below `limit` use, counted from the start of the node.
    fn narrowed_node(&self, node: &Node, table: &[Block], limit: f64, forward: &mut Forward) -> Node {
        let mut narrow = Node::new(node.period, node.until);
        forward.begin(node);
        for level in &node.levels {
            // This quick test rules out most jobs.
            if forward.cost_through(level, table) >= limit {
                continue;
            }
            let is_used =
                |load| costs_onward(table, level, load).is_some_and(|on| forward.cost_to(load) + on.taking < limit);
            narrow.add_level(level.job(), used_part(level.loads(), is_used), level.cost, &self.network.units);
            let added = narrow.levels.last().expect("it was just added");
            forward.pass(added, self.job_costs);
        }

        let exit = |load| *node.exit(load).expect("no load is new");
        let loads =
            used_part(node.exit_loads(), |load| forward.cost_to(load) + self.after_exit(exit(load).target) < limit);
        narrow.set_exits(loads.start, loads.map(exit).collect());
        narrow
    }
}

/// The least cost after an exit to `target`. A path may stop there, which costs nothing.
pub(super) fn cost_after_exit(from_node: &[f64], target: u32) -> f64 {
    from_node.get(target as usize).map_or(0.0, |&cost| lesser(0.0, cost))
}

/// The range from the first of the `loads` that is used to the last.
fn used_part(loads: Range<usize>, is_used: impl Fn(usize) -> bool) -> Range<usize> {
    let first = loads.clone().find(|&load| is_used(load));
    let last = loads.rev().find(|&load| is_used(load));
    first.zip(last).map_or(0..0, |(first, last)| first..last + 1)
}
