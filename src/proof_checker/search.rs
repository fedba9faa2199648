//! The search that closes a region. It builds partial schedules job by job, and must find no cheap schedule.

use std::collections::HashMap;

use super::input::{Job, Multipliers, Period};
use super::paths::{Paths, narrow};
use super::region::Region;
use super::{Allow, Checked, FALSE_BOUND, require};

/// A state takes about this much memory, with its share of a layer and without its set of jobs.
const BYTES_PER_STATE: usize = 300;

/// A partial schedule.
#[derive(Clone, Copy, Default, PartialEq)]
struct State {
    cost: i128,
    weight_left: i128,
    /// What the state's bound adds to its cost and to the cost of a path on from here.
    owed: i128,
    period: Period,
    load: i128,
    node: usize,
    steps: usize,
    /// Earlier jobs can no longer join this period.
    next_job: usize,
}

/// The states that have run the same number of jobs, by whether each job is left.
type Layer = HashMap<Vec<bool>, Vec<State>>;

/// What the search looks up in one node.
#[derive(Clone, Default)]
struct Lookup {
    /// Each arc as its load, its job, and the least cost from it on. They are sorted.
    arcs: Vec<(u32, u32, i128)>,
    earnings: Vec<i128>,
    /// For each job: at least how much more a path costs if it takes the job after this node.
    penalties: Vec<i128>,
    /// The same, if the path may also take the job in this node.
    extras: Vec<i128>,
}

pub(super) fn close(region: &Region, multipliers: &Multipliers, allow: Allow) -> Checked {
    let (region, jobs) = (&narrow(region, multipliers, allow)?, &region.instance.jobs);
    let paths = Paths::find(region, multipliers, allow)?;
    let (lookups, kept) = lookups(&paths, allow)?;
    let mut last_with_time = HashMap::new();
    let twins = Vec::from_iter((0..jobs.len()).map(|job| last_with_time.insert(jobs[job].p, job)));

    let first = State { weight_left: jobs.iter().map(|job| job.w).sum(), owed: paths.constant, ..State::default() };
    let mut layer = Layer::from([(vec![true; jobs.len()], vec![first])]);
    for _ in jobs {
        let (mut next, mut count) = (Layer::new(), layer.values().map(Vec::len).sum::<usize>());
        for (left, &state) in layer.iter().flat_map(|(left, states)| states.iter().map(move |state| (left, state))) {
            let mut present = Some(state);
            while let Some(state) = present {
                allow(kept + count * (BYTES_PER_STATE + jobs.len()))?;
                for child in children(region, &lookups[state.node], state, left, &twins) {
                    let still_left = [&left[..child.next_job - 1], &[false], &left[child.next_job..]].concat();
                    count += usize::from(add(region, child, still_left, &mut next));
                }
                present = end_period(&paths, state, left)?;
            }
        }
        layer = next;
    }
    require(layer.values().flatten().all(|state| state.cost >= region.bound), FALSE_BOUND)
}

/// The lookup of each node, and the memory that the region and these lookups take.
fn lookups(paths @ Paths { region, from_node, .. }: &Paths, allow: Allow) -> Checked<(Vec<Lookup>, usize)> {
    let extra_beyond = |(job, multiplier): (&Job, &i128)| job.w * (region.proof.horizon + job.p) - multiplier;
    let beyond = Vec::from_iter(region.instance.jobs.iter().zip(&paths.multipliers.jobs).map(extra_beyond));
    let lower = |values: &mut [i128], others: &[i128], offset: i128| {
        values.iter_mut().zip(others).for_each(|(value, other)| *value = (other + offset).min(*value));
    };
    let (mut lookups, mut bytes) = (vec![Lookup::default(); region.nodes.len()], region.bytes);
    let is_used = |index: &usize| !region.nodes[*index].exits.is_empty() || region.after_waiting(*index).is_some();
    for (index, node) in (0..region.nodes.len()).rev().filter(is_used).map(|index| (index, &region.nodes[index])) {
        let table = paths.table(node, &|more| allow(bytes + more))?;
        let (mut arcs, mut penalties, mut extras) = (Vec::new(), beyond.clone(), beyond.clone());
        for (&(job, load), (to_arc, from_arc)) in node.arcs.iter().zip(table.arcs) {
            arcs.push((load, job, from_arc));
            extras[job as usize] = extras[job as usize].min(to_arc + from_arc - from_node[index]);
        }
        for (exit, target) in node.exits.iter().filter_map(|exit| Some((exit, exit.target?))) {
            let detour = table.to_load[exit.load] + exit.charge + from_node[target] - from_node[index];
            lower(&mut extras, &lookups[target].extras, detour);
            lower(&mut penalties, &lookups[target].extras, 0);
        }
        if let Some(later) = region.after_waiting(index) {
            lower(&mut extras, &lookups[later].extras, from_node[later] - from_node[index]);
        }
        arcs.sort_unstable();
        bytes += size_of_val(&arcs[..]) + 3 * size_of_val(&beyond[..]);
        lookups[index] = Lookup { arcs, earnings: table.earnings, penalties, extras };
    }
    Ok((lookups, bytes))
}

/// The states that run one more job in the same period. Each job's twin is the last earlier job with its time.
fn children(region: &Region, lookup: &Lookup, state: State, left: &[bool], twins: &[Option<usize>]) -> Vec<State> {
    let first = lookup.arcs.partition_point(|arc| (arc.0 as usize, arc.1 as usize) < (state.steps, state.next_job));
    let (mut children, mut penalty, mut passed) = (Vec::new(), 0, 0);
    for &(_, index, from_arc) in lookup.arcs[first..].iter().take_while(|arc| arc.0 as usize == state.steps) {
        let (index, Job { p, w }) = (index as usize, region.instance.jobs[index as usize]);
        penalty = (passed..index).filter(|&job| left[job]).map(|job| lookup.penalties[job]).fold(penalty, i128::max);
        passed = index;
        let (load, steps) = (state.load + p, state.steps + region.steps[index]);
        let may_be_cheap = state.cost + state.owed + from_arc + penalty < region.bound;
        let may_run = left[index] && twins[index].is_none_or(|twin| !left[twin]);
        if may_run && may_be_cheap && load <= region.instance.room(state.period) {
            let (cost, owed) = (state.cost + w * (state.period.1 + load), state.owed - lookup.earnings[index]);
            let (weight_left, next_job) = (state.weight_left - w, index + 1);
            children.push(State { cost, weight_left, owed, load, steps, next_job, ..state });
        }
    }
    children
}

/// Adds a `state` to a `layer`, unless another has run the same jobs in a better way. Returns whether it has done so.
fn add(region: &Region, state: State, left: Vec<bool>, layer: &mut Layer) -> bool {
    let beats = |a: &State, b: &State| {
        let is_no_later = a.period.0 == b.period.0 && a.period.1 <= b.period.1;
        let delay = if region.instance.repeats { (a.period.1 - b.period.1) * a.weight_left } else { 0 };
        (is_no_later || region.instance.repeats) && a.load <= b.load && a.cost + delay < b.cost
    };
    let rivals = layer.entry(left).or_insert_with(|| Vec::with_capacity(1));
    let is_needed = !rivals.iter().any(|rival| *rival == state || beats(rival, &state));
    rivals.retain(|rival| !beats(&state, rival));
    if is_needed {
        rivals.push(state);
    }
    is_needed
}

/// The state at the start of the next period, unless a rule drops it.
fn end_period(paths @ Paths { region, .. }: &Paths, mut state: State, left: &[bool]) -> Checked<Option<State>> {
    let (instance, from) = (region.instance, &region.nodes[state.node]);
    let Ok(exit) = from.exits.binary_search_by_key(&state.steps, |exit| exit.load) else { return Ok(None) };
    if state.load < region.least_load || state.cost + state.owed + paths.after(&from.exits[exit]) >= region.bound {
        return Ok(None);
    }
    let jobs_left = || instance.jobs.iter().zip(left).filter(|(_, is_left)| **is_left).map(|(job, _)| job);
    let Some(mut period) = instance.next(state.period, state.load)? else { return Ok(None) };
    let fuller = state.load + jobs_left().map(|job| job.p).min().unwrap_or(0);
    if fuller <= instance.room(state.period) && instance.next(state.period, fuller)? == Some(period) {
        return Ok(None);
    }

    let Some(node) = (if region.proof.shifts { from.exits[exit].target } else { region.node_of(period) }) else {
        let run = |(now, cost): (i128, i128), job: &Job| (now + job.p, cost + job.w * (now + job.p));
        let (_, cost) = jobs_left().fold((period.1, state.cost), run);
        return require(cost >= region.bound, "a cheap schedule may pass the horizon").map(|()| None);
    };
    let to = region.nodes[node].period;
    if region.proof.shifts {
        (state.cost, period) = (state.cost + (period.1 - to.1) * state.weight_left, to);
    }
    let terms = region.constraints.iter().zip(&paths.multipliers.constraints);
    for (constraint, multiplier) in terms.filter(|(it, _)| from.period < it.boundary && it.boundary <= to) {
        let done: i128 = constraint.sizes.iter().zip(left).filter(|(_, is_left)| !**is_left).map(|it| it.0).sum();
        if done < constraint.least {
            return Ok(None);
        }
        state.owed += multiplier * (done - constraint.least);
    }
    Ok(Some(State { period, load: 0, node, steps: 0, next_job: 0, ..state }))
}
