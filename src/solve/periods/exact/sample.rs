//! Some partial schedules, and what their cheapest paths say about a set of multipliers.

use std::ops::Range;

use super::network::{NO_NODE, Network, Position};
use super::paths::Paths;
use super::table::costs_onward;
use crate::solve::meter::{Meter, Stop};

pub(super) struct Sample {
    /// Where the partial schedules are in the network, in order.
    pub(super) positions: Vec<Position>,
    /// For each job, the share of them that has yet to run it.
    pub(super) demand: Vec<f64>,
}

/// Averages over a sample.
pub(super) struct Evaluation {
    /// The lower bound on the cost of the jobs that are left.
    pub(super) bound: f64,
    /// How often the cheapest path runs each job.
    pub(super) usage: Vec<f64>,
}

/// How a cheapest path crosses one node. Every node needs one, so it is cheaper to make than a leg.
#[derive(Clone)]
struct Crossing {
    /// Its jobs, as a range of a common list.
    jobs: Range<usize>,
    next_node: u32,
}

impl Sample {
    /// The schedule that has not begun.
    pub(super) fn at_the_start(network: &Network) -> Self {
        let start = network.first_node().map(Position::at_start_of);
        Self { positions: start.into_iter().collect(), demand: vec![1.0; network.units.jobs.len()] }
    }

    pub(super) fn evaluate(&self, network: &Network, multipliers: &[f64], meter: &Meter) -> Result<Evaluation, Stop> {
        let share = 1.0 / self.positions.len() as f64;
        let mut bound = self.demand.iter().zip(multipliers).map(|(demand, multiplier)| demand * multiplier).sum();
        let mut jobs = Vec::new();
        let mut first_crossings = Vec::new();
        let mut crossing_from_node = vec![Crossing { jobs: 0..0, next_node: NO_NODE }; network.nodes.len()];

        let first_node = self.positions.first().map_or(network.nodes.len(), |first| first.node as usize);
        let mut positions = self.positions.iter().rev().peekable();
        Paths::visit(network, multipliers, first_node, meter, |paths, index, own_cost, table| {
            let node = &network.nodes[index];
            let mut crossing_from = |position: Position| {
                let first_job = jobs.len();
                let exit = paths.follow(position, table, &mut jobs);
                Crossing { jobs: first_job..jobs.len(), next_node: exit.map_or(NO_NODE, |exit| exit.target) }
            };
            while let Some(&position) = positions.next_if(|position| position.node as usize == index) {
                let (levels, load) = (&node.levels[position.level as usize..], position.load as usize);
                let cost = match levels.iter().find_map(|level| costs_onward(table, level, load)) {
                    Some(costs) => costs.taking.min(costs.skipping),
                    None => node.exit(load).map_or(f64::INFINITY, |exit| paths.after_exit(exit)),
                };
                bound += share * cost;
                first_crossings.push(crossing_from(position));
            }
            crossing_from_node[index] = if paths.waits(index, own_cost) {
                Crossing { jobs: 0..0, next_node: index as u32 + 1 }
            } else {
                crossing_from(Position::at_start_of(index))
            };
        })?;

        let mut usage = vec![0.0; multipliers.len()];
        // The share of the sample whose path goes through each node.
        let mut visits = vec![0.0; network.nodes.len()];
        let mut walk = |crossing: &Crossing, share: f64, visits: &mut [f64]| {
            for &job in &jobs[crossing.jobs.clone()] {
                usage[job as usize] += share;
            }
            if let Some(next) = visits.get_mut(crossing.next_node as usize) {
                *next += share;
            }
        };
        for crossing in &first_crossings {
            walk(crossing, share, &mut visits);
        }
        for (index, crossing) in crossing_from_node.iter().enumerate() {
            walk(crossing, visits[index], &mut visits);
        }
        Ok(Evaluation { bound, usage })
    }
}
