//! What the search looks up to bound a partial schedule: the tables of all nodes, and a penalty for each job left
//! behind.

use super::network::{Exit, NO_NODE, Network, Node};
use super::paths::{Paths, cost_after_exit};
use super::table::{Block, Forward, lesser};
use crate::solve::meter::{Meter, Stop};

#[derive(Default)]
pub(super) struct BoundTables {
    pub(super) multipliers: Vec<f64>,
    tables: Vec<Vec<Block>>,
    from_node: Vec<f64>,
    /// For each node and job: at least how much more a path costs if it must run the job after that node.
    penalties: Vec<Vec<f64>>,
}

impl BoundTables {
    /// Covers the nodes from `first_node` on.
    pub(super) fn new(
        network: &Network,
        multipliers: Vec<f64>,
        first_node: usize,
        meter: &Meter,
    ) -> Result<Self, Stop> {
        let count = network.nodes.len();
        let (mut tables, mut penalties) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let beyond_horizon: Vec<f64> = network
            .units
            .jobs
            .iter()
            .zip(&multipliers)
            .map(|(job, multiplier)| job.cost_beyond_horizon - multiplier)
            .collect();
        // Like the penalties, but the job may also run in the node itself.
        let mut extras: Vec<Vec<f64>> = vec![Vec::new(); count];
        let mut forward = Forward::default();

        let paths = Paths::visit(network, &multipliers, first_node, meter, |paths, index, _, table| {
            let node = &network.nodes[index];
            let least_cost = paths.from_node[index];

            let (mut penalty, mut extra) = (beyond_horizon.clone(), beyond_horizon.clone());
            let job_costs = paths.job_costs(node);
            forward.begin(node);
            for level in &node.levels {
                let job = level.job();
                extra[job] = lesser(extra[job], forward.cost_through(level, table) - least_cost);
                forward.pass(level, job_costs);
            }
            for (target, cost) in costs_to_targets(node, &forward) {
                lower(&mut penalty, &extras[target], 0.0);
                lower(&mut extra, &extras[target], cost + paths.from_node[target] - least_cost);
            }
            if let Some(later) = network.after_waiting(index) {
                lower(&mut extra, &extras[later], paths.from_node[later] - least_cost);
            }
            (tables[index], penalties[index], extras[index]) = (table.to_vec(), penalty, extra);
        })?;
        let from_node = paths.from_node;
        Ok(Self { multipliers, tables, from_node, penalties })
    }

    /// The memory that the tables for `network` take while they are built.
    pub(super) fn bytes_for(network: &Network) -> usize {
        let per_node = 3 * size_of::<Vec<f64>>() + 2 * size_of::<f64>() * network.units.jobs.len();
        let blocks = network.nodes.iter().map(Node::block_count);
        // The table in hand is there twice.
        per_node * network.nodes.len()
            + size_of::<Block>() * (blocks.clone().sum::<usize>() + blocks.max().unwrap_or(0))
    }

    pub(super) fn table(&self, node: usize) -> &[Block] {
        &self.tables[node]
    }

    pub(super) fn after_exit(&self, exit: &Exit) -> f64 {
        cost_after_exit(&self.from_node, exit)
    }

    pub(super) fn penalties(&self, node: usize) -> &[f64] {
        &self.penalties[node]
    }
}

/// The nodes that the exits of `node` lead to, each with the least cost of getting there.
fn costs_to_targets(node: &Node, forward: &Forward) -> Vec<(usize, f64)> {
    let mut costs: Vec<(usize, f64)> = Vec::new();
    for (exit, load) in node.exits.iter().zip(node.exit_loads()) {
        let cost = forward.cost_to(load) + exit.charge;
        match costs.last_mut() {
            Some((target, least)) if *target == exit.target as usize => *least = lesser(*least, cost),
            _ if exit.target != NO_NODE => costs.push((exit.target as usize, cost)),
            _ => {}
        }
    }
    costs
}

/// Lowers each of the `values` to the matching one of `others` plus `offset`, if that is less.
fn lower(values: &mut [f64], others: &[f64], offset: f64) {
    for (value, other) in values.iter_mut().zip(others) {
        *value = lesser(*value, other + offset);
    }
}
