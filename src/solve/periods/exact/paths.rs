//! The cheapest paths through a network, which give the Lagrangian bound. docs/exact-several.md has the proof.

use std::ops::Range;

use super::network::{Exit, Network, Node, Position};
use super::table::{Backward, Block, Forward, JobCosts, costs_onward, lesser};
use crate::solve::meter::{Meter, Stop};
use crate::solve::periods::Period;

/// The least cost of a path from the start of each node on, under one set of multipliers.
pub(super) struct Paths<'a> {
    pub(super) network: &'a Network,
    multipliers: &'a [f64],
    /// What the bound adds to the cost of a whole path.
    owed: f64,
    /// No schedule earns more than this.
    most_gain: f64,
    /// The cost from each node on, if the path may wait first.
    pub(super) from_node: Vec<f64>,
}

/// The part of a path that lies within one node.
pub(super) struct Leg {
    /// The node begins with this period.
    pub(super) period: Period,
    pub(super) jobs: Vec<u32>,
    /// No multiplier is taken off this cost.
    pub(super) cost: f64,
}

impl<'a> Paths<'a> {
    fn new(network: &'a Network, multipliers: &'a [f64]) -> Self {
        let is_valid = |(job, &multiplier): (usize, &f64)| {
            multiplier.fract() == 0.0 && (0.0..=network.units.jobs[job].cost_beyond_horizon).contains(&multiplier)
        };
        debug_assert!(multipliers.iter().enumerate().all(is_valid));
        Self {
            network,
            multipliers,
            owed: network.terms.stage(Period::default()).owed(multipliers, 0..multipliers.len()),
            most_gain: multipliers.iter().sum::<f64>() + network.terms.most_gain,
            from_node: vec![f64::INFINITY; network.nodes.len()],
        }
    }

    pub(super) fn find(network: &'a Network, multipliers: &'a [f64], meter: &Meter) -> Result<Self, Stop> {
        let (mut paths, mut backward, mut pace) = (Self::new(network, multipliers), Backward::default(), meter.pace());
        for (index, node) in network.nodes.iter().enumerate().rev() {
            pace.allow(node.arc_count())?;
            let exits = node.exits.iter().map(|exit| paths.after_exit(exit));
            paths.settle(index, backward.least_cost(node, paths.job_costs(node), exits));
        }
        Ok(paths)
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
        let mut paths = Self::new(network, multipliers);
        let mut backward = Backward::default();
        let mut pace = meter.pace();
        for (index, node) in network.nodes.iter().enumerate().skip(first_node).rev() {
            pace.allow(node.arc_count())?;
            let (own_cost, table) = paths.fill(node, &mut backward);
            paths.settle(index, own_cost);
            visitor(&paths, index, own_cost, table);
        }
        Ok(paths)
    }

    /// Takes the least cost of the node `index` without waiting. All later nodes must have theirs.
    fn settle(&mut self, index: usize, own_cost: f64) {
        let if_waiting = self.network.after_waiting(index).map_or(f64::INFINITY, |later| self.from_node[later]);
        // Stopping at what a schedule can earn keeps every sum within the exact range.
        self.from_node[index] = own_cost.min(if_waiting).max(-self.most_gain);
    }

    /// No schedule costs less than this many units.
    pub(super) fn bound(&self) -> f64 {
        let from_start = self.network.first_node().map_or(f64::INFINITY, |first| self.from_node[first]);
        (self.owed + from_start).min(self.network.limit)
    }

    pub(super) fn after_exit(&self, exit: &Exit) -> f64 {
        cost_after_exit(&self.from_node, exit)
    }

    pub(super) fn job_costs(&self, node: &Node) -> JobCosts<'a> {
        let earnings = &self.network.terms.stage(node.period).earnings;
        JobCosts { units: &self.network.units, multipliers: self.multipliers, earnings }
    }

    /// Whether the cheapest path from the node `index` waits. `own_cost` is its cost if it does not.
    pub(super) fn waits(&self, index: usize, own_cost: f64) -> bool {
        // Where the cost of waiting was cut off, it says nothing about which way is cheaper.
        let is_cheaper = |later: usize| (-self.most_gain + 1.0..own_cost).contains(&self.from_node[later]);
        self.network.after_waiting(index).is_some_and(is_cheaper)
    }

    /// Follows the cheapest path from `position` to the end of its node, and adds its `jobs`. Returns the exit by which
    /// the path goes on, unless it stops.
    pub(super) fn follow(&self, position: Position, table: &[Block], jobs: &mut Vec<u32>) -> Option<&'a Exit> {
        let node = &self.network.nodes[position.node as usize];
        let levels = &node.levels[position.level as usize..];
        let load = self.job_costs(node).follow(levels, table, position.load as usize, jobs);
        node.exit(load).filter(|exit| self.after_exit(exit) < 0.0)
    }

    /// The cheapest path, without the nodes in which it only waits.
    pub(super) fn cheapest(&self) -> Vec<Leg> {
        let (mut legs, mut backward) = (Vec::new(), Backward::default());
        let mut next = self.network.first_node().filter(|&first| self.from_node[first].is_finite());
        while let Some(index) = next {
            let node = &self.network.nodes[index];
            let (own_cost, table) = self.fill(node, &mut backward);
            if self.waits(index, own_cost) {
                next = Some(index + 1);
                continue;
            }
            let mut jobs = Vec::new();
            let exit = self.follow(Position::at_start_of(index), table, &mut jobs);
            let cost = node.cost_of(&jobs, &self.network.units) + exit.map_or(0.0, |exit| exit.charge);
            legs.push(Leg { period: node.period, jobs, cost });
            next = exit.map(|exit| exit.target as usize);
        }
        legs
    }

    fn fill<'b>(&self, node: &Node, backward: &'b mut Backward) -> (f64, &'b [Block]) {
        backward.fill(node, self.job_costs(node), node.exits.iter().map(|exit| self.after_exit(exit)))
    }

    /// The network without the nodes, jobs and loads that only schedules of `limit` units or more use.
    pub(super) fn narrowed(&self, limit: f64, meter: &Meter) -> Result<Network, Stop> {
        let network = self.network;
        let limit = limit.min(network.limit);
        // The least cost of a path up to each node, with the sum of the multipliers.
        let mut to_node = vec![f64::INFINITY; network.nodes.len()];
        if let Some(first) = network.first_node() {
            to_node[first] = self.owed;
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
                    *to_target = to_target.min(cost + forward.cost_to(load) + exit.charge);
                }
            }
            nodes.push(narrow);
        }
        Ok(Network { limit, ..network.with_nodes(nodes) })
    }

    /// The part of `node` that paths of a cost below `limit` use, counted from the start of the node.
    fn narrowed_node(&self, node: &Node, table: &[Block], limit: f64, forward: &mut Forward) -> Node {
        let mut narrow = Node::new(node.period, node.until);
        let job_costs = self.job_costs(node);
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
            forward.pass(added, job_costs);
        }

        let exit = |load| *node.exit(load).expect("no load is new");
        let loads = used_part(node.exit_loads(), |load| forward.cost_to(load) + self.after_exit(&exit(load)) < limit);
        narrow.set_exits(loads.start, loads.map(exit).collect());
        narrow
    }
}

/// The least cost after an `exit`. A path may stop there, which costs nothing.
pub(super) fn cost_after_exit(from_node: &[f64], exit: &Exit) -> f64 {
    from_node.get(exit.target as usize).map_or(0.0, |&cost| lesser(0.0, cost + exit.charge))
}

/// The range from the first of the `loads` that is used to the last.
fn used_part(loads: Range<usize>, is_used: impl Fn(usize) -> bool) -> Range<usize> {
    let first = loads.clone().find(|&load| is_used(load));
    let last = loads.rev().find(|&load| is_used(load));
    first.zip(last).map_or(0..0, |(first, last)| first..last + 1)
}
