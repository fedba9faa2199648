//! A scheme over loads and rounded costs, in O(n⁴/δ²) states.
//!
//! It reconstructs that of Kellerer and Strusevich (2010), which the paper cites, and has not been checked against
//! their text. For each rounded cost, a cell of loads keeps its least and its greatest. The primal cells are cut on the
//! load before the hole, and the dual ones on the load after it.

use super::Hole;
use crate::solve::backpointers::{Backpointer, Backpointers};
use crate::solve::merge::merge;
use crate::solve::meter::{Meter, Stop};
use crate::solve::problem::Split;
use crate::solve::sorting;
use crate::solve::wspt_order::product;

#[derive(Clone, Copy, Default)]
struct State {
    load: i64,
    /// The cost of the jobs decided so far.
    cost: i128,
    /// That cost in whole units, rounded up.
    rounded_cost: i64,
    before: Backpointer,
    /// Whether the last decided job runs before the hole.
    is_moved: bool,
}

/// Loads are cut at UB/w for each distinct weight w. The piece that ends there has cells in which w·load varies by at
/// most one unit of cost.
struct Cells {
    /// The last load of each piece, and the width of its cells.
    pieces: Vec<(i64, i64)>,
}

impl Cells {
    fn new(weights: impl Iterator<Item = i64>, upper: i128, unit: i128) -> Self {
        let over = |cost: i128, weight: i64| (cost / i128::from(weight)).min(i128::from(i64::MAX - 1)) as i64;
        let mut pieces = Vec::from_iter(weights.map(|weight| (over(upper, weight), over(unit, weight) + 1)));
        sorting::sort(&mut pieces);
        pieces.dedup_by_key(|piece| piece.0);
        Self { pieces }
    }

    /// The piece and the cell in it. A state that costs at most UB has no load beyond the last piece.
    fn of(&self, load: i64) -> (usize, i64) {
        let piece = self.pieces.partition_point(|&(last, _)| last < load);
        (piece, self.pieces.get(piece).map_or(0, |&(_, width)| load / width))
    }
}

/// A split that beats the rough one, unless that is good enough.
pub(super) fn improve(hole: &Hole, meter: &Meter) -> Result<Option<Split>, Stop> {
    let Hole { jobs, capacity, resume, .. } = *hole;
    // Half of a stage's tolerance goes to rounding the cost, and half to the width of a cell.
    let (upper, unit) = (jobs.cost + hole.rough_delay, (hole.tolerance / 2).max(1));
    let cells = Cells::new((0..jobs.len()).map(|j| jobs.w(j)), upper, unit - 1);
    let (mut states, mut next, mut backpointers) = (vec![State::default()], Vec::new(), Backpointers::default());
    let mut later_cost = jobs.cost;
    for j in 0..jobs.len() {
        meter.allow(backpointers.bytes_for_stage(&states).saturating_add(2 * size_of_val(&states[..])))?;
        later_cost -= product(jobs.w(j), jobs.load(j + 1));
        let decide = |state: &State, is_moved: bool| {
            let load = if is_moved { state.load + jobs.p(j) } else { state.load };
            let end = if is_moved { load } else { resume + jobs.load(j + 1) - load };
            let cost = state.cost + product(jobs.w(j), end);
            let is_hopeful = load <= capacity && cost + later_cost + hole.least_later_delay(j, load) < upper;
            if !is_hopeful {
                return None;
            }
            let rounded_cost = ((cost + unit - 1) / unit) as i64;
            Some(State { load, cost, rounded_cost, is_moved, ..*state })
        };
        let stayed = states.iter().filter_map(|state| decide(state, false));
        let moved = states.iter().filter_map(|state| decide(state, true));
        next.clear();
        merge(stayed, moved, |state| (state.load, state.cost), |state, _| next.push(state));
        next.dedup_by_key(|state| (state.load, state.rounded_cost));

        let mut is_kept = vec![false; next.len()];
        keep_extremes(&next, |load| cells.of(load), &mut is_kept);
        keep_extremes(&next, |load| cells.of(jobs.load(j + 1) - load), &mut is_kept);
        states.clear();
        for (&state, _) in next.iter().zip(is_kept).filter(|&(_, is_kept)| is_kept) {
            let before = if state.is_moved { backpointers.extend(state.before, j) } else { state.before };
            states.push(State { before, ..state });
        }
        meter.counters.states.add(states.len());
    }
    Ok(states.iter().min_by_key(|state| state.cost).map(|best| Split::of(backpointers.items(best.before))))
}

/// Marks the first and the last of `states`, which are sorted by load, for each cell and rounded cost.
fn keep_extremes(states: &[State], cell_of: impl Fn(i64) -> (usize, i64), is_kept: &mut [bool]) {
    let (mut first, mut by_cost) = (0, Vec::new());
    while let Some(cell) = states.get(first).map(|state| cell_of(state.load)) {
        let end = first + states[first..].partition_point(|state| cell_of(state.load) == cell);
        by_cost.clear();
        by_cost.extend((first..end).map(|index| (states[index].rounded_cost, index)));
        sorting::sort(&mut by_cost);
        for alike in by_cost.chunk_by(|a, b| a.0 == b.0) {
            let (_, least_loaded) = alike[0];
            let (_, most_loaded) = alike[alike.len() - 1];
            is_kept[least_loaded] = true;
            is_kept[most_loaded] = true;
        }
        first = end;
    }
}
