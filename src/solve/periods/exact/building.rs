//! Building a network within a budget, and splitting its nodes when the budget allows more.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::budget::Budget;
use super::constraints::Terms;
use super::network::{Network, Node};
use super::nodes::{exits_for, part_of, smallest_load, with_every_job};
use super::shifting;
use super::tuning::building::*;
use super::units::Units;
use crate::model::Amount;
use crate::solve::meter::Stop;
use crate::solve::periods::{Period, Problem};

/// The network with the fewest nodes, and with loads as fine as the `budget` allows. Loads that would be too coarse to
/// be of use may exceed the budget's arcs, up to [`MOST_ARCS`]. There is none if that is not enough either.
pub(super) fn first_network(
    problem: &Problem,
    horizon: i64,
    known_cost: i128,
    budget: Budget,
) -> Result<Option<Network>, Stop> {
    let jobs = &problem.jobs;
    let mean_time = jobs.total_load() / jobs.len() as i64;
    let mut step = (0..jobs.len()).map(|j| Amount(jobs.p(j))).fold(Amount::ZERO, Amount::gcd).0;
    // The search can make up for a weaker bound if there are few jobs.
    let enough_steps = ENOUGH_STEPS_PER_JOB.min(ENOUGH_STEPS_PER_SQUARED_JOB * jobs.len() as i64);
    loop {
        let steps_per_job = mean_time / step;
        let arcs = if steps_per_job > enough_steps { budget.arcs } else { MOST_ARCS };
        let units = Units::new(problem, step, horizon, known_cost);
        if let Some(network) = coarsest(problem, units.clone(), horizon, Budget { arcs, ..budget })? {
            return Ok(Some(network));
        }
        if arcs == MOST_ARCS && steps_per_job / 2 < FEWEST_STEPS_PER_JOB {
            return if has_few_enough_arcs(problem, &units, horizon)? { Err(Stop::Memory) } else { Ok(None) };
        }
        step *= 2;
    }
}

/// Whether the coarsest network would fit if there were enough memory.
fn has_few_enough_arcs(problem: &Problem, units: &Units, horizon: i64) -> Result<bool, Stop> {
    let mut budget = Budget { arcs: MOST_ARCS, bytes: usize::MAX };
    for period in earliest_periods(problem, horizon) {
        problem.meter.allow(0)?;
        if with_every_job(problem, units, period, horizon, &mut budget).is_none() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A period begins earliest if those before it have the least load.
fn earliest_periods(problem: &Problem, horizon: i64) -> impl Iterator<Item = Period> {
    let smallest_load = smallest_load(problem);
    let periods = std::iter::successors(Some(Period::default()), move |&period| problem.next(period, smallest_load));
    periods.take_while(move |period| period.start < horizon)
}

/// Splits the nodes of `network` as finely as the `budget` allows. Returns whether there are new nodes.
pub(super) fn refine(problem: &Problem, network: &mut Network, budget: Budget) -> Result<bool, Stop> {
    if network.shifts {
        return shifting::refine(problem, network, budget);
    }
    let count = network.nodes.len();
    while network.time_step > 1 && network.rounds_starts() {
        let time_step = (network.time_step / SPLIT_FACTOR).max(1);
        match split(problem, network, time_step, budget)? {
            Some(finer) => *network = finer,
            None => break,
        }
    }
    Ok(network.nodes.len() > count)
}

/// Begins with one node for each place, in which every job may run. Returns `None` if the budget is too small.
pub(super) fn coarsest(problem: &Problem, units: Units, horizon: i64, budget: Budget) -> Result<Option<Network>, Stop> {
    let (n, smallest_load) = (problem.jobs.len(), smallest_load(problem));
    let outline = Network {
        units: Arc::new(units),
        nodes: Arc::default(),
        shifts: false,
        counts_periods: true,
        horizon,
        time_step: horizon,
        limit: f64::INFINITY,
        terms: Arc::new(Terms::new(n, &[], &[])),
    };
    // Periods that are alike can share their nodes. But every exit must lead to a later node, so the nodes must then be
    // no further apart than the shortest period and its maintenance. If those are very short, that would take too many
    // nodes.
    let shortest_cycle = problem.next(Period::default(), smallest_load).map_or(horizon, |next| next.start);
    if problem.can_shift_periods() && horizon / shortest_cycle <= MOST_SHARED_NODES_PER_JOB * n as i64 {
        return shifting::coarsest(
            problem,
            &Network { shifts: true, counts_periods: false, ..outline },
            shortest_cycle,
            budget,
        );
    }

    let most_places = if problem.repeats() { n } else { usize::MAX };
    let (mut left, mut nodes) = (budget, Vec::new());
    for period in earliest_periods(problem, horizon).take(most_places) {
        problem.meter.allow_step(period.index, 0)?;
        let Some(node) = with_every_job(problem, &outline.units, period, horizon, &mut left) else { return Ok(None) };
        nodes.push(node);
    }
    split(problem, &Network { nodes: nodes.into(), ..outline }, horizon, budget)
}

/// Cuts the range of each node at the multiples of `time_step`. Each part that an exit leads to becomes a node, which
/// begins with the earliest such exit. Returns `None` if the budget is too small.
fn split(problem: &Problem, old: &Network, time_step: i64, mut budget: Budget) -> Result<Option<Network>, Stop> {
    // The earliest start so far in each part, by the old node and the number of the part.
    let mut parts_to_build: BTreeMap<(usize, i64), i64> = BTreeMap::new();
    for (index, node) in old.nodes.iter().enumerate() {
        parts_to_build.insert((index, node.period.start / time_step), node.period.start);
    }

    let mut nodes: Vec<Node> = Vec::new();
    while let Some(((old_index, _), start)) = parts_to_build.pop_first() {
        problem.meter.allow(0)?;
        let old_node = &old.nodes[old_index];
        let period = Period { start, ..old_node.period };
        let mut node = part_of(problem, &old.units, old_node, period);
        let capacity = (problem.room(period) / old.units.step) as usize;
        let loads = old_node.exit_loads().start..old_node.exit_loads().end.min(capacity + 1);
        if !budget.spend(&node, loads.len()) {
            return Ok(None);
        }

        node.set_exits(loads.start, exits_for(problem, &old.units, period, loads)?);
        for exits in node.exits.chunk_by(|a, b| a.start == b.start) {
            let start = exits[0].start;
            if let Some(target) = old.node_of(Period { index: period.index + 1, start }) {
                let earliest = parts_to_build.entry((target, start / time_step)).or_insert(start);
                *earliest = start.min(*earliest);
            }
        }
        if let Some(previous) = nodes.last_mut().filter(|previous| previous.period.index == period.index) {
            previous.until = previous.until.min(start);
        }
        nodes.push(node);
    }
    Ok(Some(Network { time_step, ..old.with_nodes(nodes) }))
}
