//! Building the network for periods that are all alike.
//!
//! If such a period begins later, all jobs that are left end later by the same time. So a path may round a start down,
//! and pay for the difference at once. The path pays for the least weight that can be left, which is nearly the real
//! weight.

use std::collections::{BTreeMap, BTreeSet};

use super::budget::Budget;
use super::network::{Exit, NEVER, NO_NODE, Network, Node};
use super::nodes::{exits_for, part_of, with_every_job};
use super::tuning::building::{FIRST_NODES_PER_CYCLE, SPLIT_FACTOR};
use crate::model::Amount;
use crate::solve::meter::Stop;
use crate::solve::periods::{Period, Problem};
use crate::solve::wspt_order::{WsptOrder, product};

/// The starts within one step of time that paths can reach.
#[derive(Clone, Copy)]
struct Starts {
    earliest: i64,
    /// The most load, in steps, that a path has had before.
    most_load: i64,
}

/// The first network, with the units and the horizon of `outline`. No period is followed by the next one in less time
/// than the `shortest_cycle`.
pub(super) fn coarsest(
    problem: &Problem,
    outline: &Network,
    shortest_cycle: i64,
    budget: Budget,
) -> Result<Option<Network>, Stop> {
    let first = Period::default();
    let longest_cycle = problem.next(first, problem.room(first)).map_or(outline.horizon, |next| next.start);
    network(problem, outline, longest_cycle / FIRST_NODES_PER_CYCLE, shortest_cycle, budget)
}

/// Builds `coarse` again with closer nodes, if it rounds starts and the `budget` allows more nodes. Returns whether it
/// has done so. A schedule then follows another path, so all narrowing is lost.
pub(super) fn refine(problem: &Problem, coarse: &mut Network, budget: Budget) -> Result<bool, Stop> {
    if !coarse.rounds_starts() {
        return Ok(false);
    }
    let finer = network(problem, coarse, coarse.time_step / SPLIT_FACTOR, coarse.time_step / 2, budget)?;
    let Some(finer) = finer else { return Ok(false) };
    *coarse = finer;
    Ok(true)
}

/// `network` with a copy of each node for each number of periods after which a path can reach it. It has the same paths.
/// There is none if it would take more than `bytes`.
pub(super) fn unrolled(network: &Network, mut bytes: usize) -> Option<Network> {
    let (mut nodes, mut reached) = (Vec::new(), BTreeSet::from_iter(network.first_node()));
    for index in 0.. {
        for node in std::mem::take(&mut reached).into_iter().map(|node| &network.nodes[node]) {
            bytes = bytes.checked_sub(node.bytes())?;
            reached.extend(node.exits.iter().filter(|exit| exit.target != NO_NODE).map(|exit| exit.target as usize));
            nodes.push(node.clone());
            nodes.last_mut()?.period.index = index;
        }
        if reached.is_empty() {
            break;
        }
    }
    Some(Network { counts_periods: true, ..network.clone() }.with_nodes(nodes))
}

/// A network like `outline`. Its step of time is about `wanted_step`, or longer if the `budget` needs that. There is
/// none if the step would be longer than `longest_step`.
fn network(
    problem: &Problem,
    outline: &Network,
    wanted_step: i64,
    longest_step: i64,
    budget: Budget,
) -> Result<Option<Network>, Stop> {
    let mut left = budget;
    let Some(mut model) = with_every_job(problem, &outline.units, Period::default(), outline.horizon, &mut left) else {
        return Ok(None);
    };
    model.set_exits(0, exits_for(problem, &outline.units, Period::default(), model.exit_loads())?);
    let most_nodes = budget.most_nodes_like(&model);

    // With their common divisor as the step, no start is rounded.
    let cycles = model.exits.iter().filter(|exit| exit.start != NEVER).map(|exit| Amount(exit.start));
    let mut time_step = cycles.fold(Amount::ZERO, Amount::gcd).0.max(1);
    while 2 * time_step <= wanted_step {
        time_step *= 2;
    }
    time_step = time_step.min(longest_step);
    loop {
        if let Some(starts) = reachable(problem, &model, outline.horizon, time_step, most_nodes)? {
            let nodes = nodes(problem, outline, &model, &starts, time_step)?;
            return Ok(Some(Network { time_step, limit: f64::INFINITY, ..outline.with_nodes(nodes) }));
        }
        if time_step == longest_step {
            return Ok(None);
        }
        time_step = longest_step.min(2 * time_step);
    }
}

/// The starts that paths reach, by the number of their step of time. It is `None` if there are more than `most`.
fn reachable(
    problem: &Problem,
    model: &Node,
    horizon: i64,
    time_step: i64,
    most: usize,
) -> Result<Option<BTreeMap<i64, Starts>>, Stop> {
    let mut reached = BTreeMap::from([(0, Starts { earliest: 0, most_load: 0 })]);
    let mut next = 0;
    while let Some((&number, &Starts { earliest, most_load })) = reached.range(next..).next() {
        problem.meter.allow(0)?;
        let mut load = most_load - 1;
        let number_of = |exit: &Exit| exit.start.saturating_add(earliest) / time_step;
        for exits in model.exits.chunk_by(|a, b| number_of(a) == number_of(b)) {
            load += exits.len() as i64;
            let start = exits[0].start.saturating_add(earliest);
            if start < horizon {
                let starts = reached.entry(start / time_step).or_insert(Starts { earliest: start, most_load: load });
                *starts = Starts { earliest: starts.earliest.min(start), most_load: starts.most_load.max(load) };
            }
        }
        if reached.len() > most {
            return Ok(None);
        }
        next = number + 1;
    }
    Ok(Some(reached))
}

fn nodes(
    problem: &Problem,
    outline: &Network,
    model: &Node,
    reached: &BTreeMap<i64, Starts>,
    time_step: i64,
) -> Result<Vec<Node>, Stop> {
    let units = &outline.units;
    // The weight of a job with no steps counts as done from the beginning.
    let with_steps = (0..units.jobs.len()).filter(|&j| units.jobs[j].steps > 0);
    let rounded = WsptOrder::new(with_steps, |j| (units.jobs[j].steps as i64, problem.jobs.w(j)), false);

    let mut nodes = Vec::with_capacity(reached.len());
    for (&number, &Starts { earliest, most_load }) in reached {
        problem.meter.allow(0)?;
        let mut node = part_of(problem, units, model, Period { index: 0, start: earliest });
        node.until = ((number + 1) * time_step).min(outline.horizon);
        let shifted = |(load, exit): (usize, &Exit)| {
            let start = exit.start.saturating_add(earliest);
            let rounding = if start < outline.horizon { start - reached[&(start / time_step)].earliest } else { 0 };
            let weight_left = if rounding == 0 { 0 } else { rounded.weight_beyond(most_load + load as i64) };
            Exit { start, charge: units.round_down(product(rounding, weight_left)), ..*exit }
        };
        node.set_exits(0, model.exits.iter().enumerate().map(shifted).collect());
        nodes.push(node);
    }
    Ok(nodes)
}
