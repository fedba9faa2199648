//! Building the levels and the exits of one node.

use std::ops::Range;

use super::budget::Budget;
use super::network::{Exit, NEVER, NO_NODE, Node};
use super::units::Units;
use crate::solve::meter::Stop;
use crate::solve::periods::{Period, Problem};
use crate::solve::wspt_order::product;

/// A node for all starts from that of `period` on. Only its ranges of loads mean anything, until [`part_of`] and
/// [`exits_for`] complete it.
pub(super) fn with_every_job(
    problem: &Problem,
    units: &Units,
    period: Period,
    until: i64,
    budget: &mut Budget,
) -> Option<Node> {
    let room = problem.room(period);
    let capacity = (room / units.step) as usize;
    let mut node = Node::new(period, until);
    let mut largest_load = 0;
    for job in (0..problem.jobs.len()).filter(|&job| problem.jobs.p(job) <= room) {
        let steps = units.jobs[job].steps;
        let loads = 0..largest_load.min(capacity - steps) + 1;
        largest_load = capacity.min(largest_load + steps);
        if !budget.has_room_for(node.arc_count() + loads.len(), node.levels.len(), largest_load) {
            return None;
        }
        node.add_level(job, loads, 0.0, units);
    }
    if !budget.spend(&node, largest_load + 1) {
        return None;
    }
    node.set_exits(0, vec![Exit { start: NEVER, target: NO_NODE, charge: 0.0 }; largest_load + 1]);
    Some(node)
}

/// The cost of `job` if it runs first in `period`.
pub(super) fn cost_if_first(problem: &Problem, units: &Units, job: usize, period: Period) -> f64 {
    units.round_down(product(problem.jobs.w(job), period.start + problem.jobs.p(job)))
}

/// The levels of `whole` for a `period` that may begin later, and so may have less room.
pub(super) fn part_of(problem: &Problem, units: &Units, whole: &Node, period: Period) -> Node {
    let room = problem.room(period);
    let capacity = (room / units.step) as usize;
    let mut part = Node::new(period, whole.until);
    part.levels.reserve_exact(whole.levels.len());
    for level in &whole.levels {
        let (job, steps) = (level.job(), units.jobs[level.job()].steps);
        if problem.jobs.p(job) <= room && level.first_load() + steps <= capacity {
            let loads = level.first_load()..level.loads().end.min(capacity - steps + 1);
            part.add_level(job, loads, cost_if_first(problem, units, job, period), units);
        }
    }
    part
}

/// The exits of `period` for some `loads` in steps.
pub(super) fn exits_for(
    problem: &Problem,
    units: &Units,
    period: Period,
    loads: Range<usize>,
) -> Result<Vec<Exit>, Stop> {
    let smallest_load = smallest_load(problem);
    let mut exits: Vec<Exit> = Vec::with_capacity(loads.len());
    let mut previous_load = 0;
    for steps in loads {
        problem.meter.allow_step(steps, 0)?;
        let load = smallest_load.max(steps as i64 * units.step);
        let start = problem.next(period, load).map_or(NEVER, |next| next.start);
        if exits.last().is_some_and(|previous| start < previous.start) {
            problem.reject_decrease(period, previous_load, load);
            // The solve then ends with that error, and not with this limit.
            return Err(Stop::Memory);
        }
        exits.push(Exit { start, target: NO_NODE, charge: 0.0 });
        previous_load = load;
    }
    Ok(exits)
}

/// If all periods are alike, an empty one is of no use.
pub(super) fn smallest_load(problem: &Problem) -> i64 {
    if problem.repeats() { (0..problem.jobs.len()).map(|j| problem.jobs.p(j)).min().unwrap_or(0) } else { 0 }
}
