//! The search over sets of jobs. A *layer* holds the partial schedules that have run the same number of jobs. It keeps
//! those with the lowest bounds, and the lowest bound that it drops is a bound for all schedules that it misses.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::Standing;
use super::table::Table;
use crate::model::{Amount, Cost};
use crate::solve::meter::Stop;
use crate::solve::periods::Assignment;
use crate::solve::periods::breaks::moment::{Moment, Step, schedule_of};
use crate::solve::periods::breaks::segments::Relaxation;
use crate::solve::wspt_order::product;

/// So many children are held for each place in a layer, since many of them have run the same jobs.
const CHILDREN_PER_STATE: usize = 4;
/// About the memory of a set of jobs in a hash table, beside its bits.
const BYTES_PER_SET: usize = 120;

/// A bit for each job that is left.
type Set = Box<[u64]>;

fn members(set: &[u64]) -> impl Iterator<Item = usize> {
    set.iter().enumerate().flat_map(|(place, &word)| {
        let rests = std::iter::successors(Some(word), |&rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(move |rest| 64 * place + rest.trailing_zeros() as usize)
    })
}

fn set_of(n: usize, has: impl Fn(usize) -> bool) -> Set {
    let mut set = vec![0; n.div_ceil(64)];
    (0..n).filter(|&j| has(j)).for_each(|j| set[j / 64] |= 1 << (j % 64));
    set.into()
}

/// A partial schedule.
#[derive(Clone, Copy, Default)]
struct State {
    cost: i128,
    bound: f64,
    moment: Moment,
    /// The place of its parent in the layer before.
    parent: u32,
    /// One more than its last job. Earlier jobs may not follow it without a stop.
    next_job: u32,
}

fn by_bound(a: &State, b: &State) -> Ordering {
    a.bound.total_cmp(&b.bound)
}

pub(super) struct Found {
    /// The best schedule of the last layer.
    pub(super) best: Option<Assignment>,
    /// No other schedule costs less than this.
    pub(super) bound: i128,
}

struct Search<'a> {
    table: &'a Table<'a>,
    relaxation: &'a Relaxation,
    width: usize,
    /// For each job, the jobs that must run before it.
    predecessors: Vec<Set>,
    /// For each job, its steps and its multiplier.
    steps: Vec<usize>,
    earnings: Vec<f64>,
    /// A state with this bound cannot beat the best schedule by enough.
    limit: f64,
    /// The lowest bound of a state that has found no place in its layer.
    lowest_dropped: f64,
}

pub(super) fn run(table: &Table, relaxation: &Relaxation, standing: &Standing, width: usize) -> Result<Found, Stop> {
    let (problem, n) = (table.problem, table.rows.len());
    let mut search = Search::new(table, relaxation, width, table.surely(standing.limit()));
    let mut layer = vec![(set_of(n, |_| true), State::default())];
    let (mut history, mut bytes) = (Vec::new(), table.bytes());
    for count in 1..=n {
        let bytes_per_state = 2 * (CHILDREN_PER_STATE + 1) * size_of::<State>() + 2 * (BYTES_PER_SET + n / 8);
        problem.meter.allow(bytes + width.min(n * layer.len()) * bytes_per_state)?;
        let children = search.children(&layer, count)?;
        layer = search.next_layer(&layer, children);
        problem.meter.counters.states.add(layer.len());
        let step = |(_, state): &(Set, State)| Step {
            job: state.next_job - 1,
            period: state.moment.period.index as u32,
            parent: state.parent,
        };
        history.push(layer.iter().map(step).collect());
        bytes += layer.len() * size_of::<Step>();
    }
    let cheapest = (0..layer.len()).min_by_key(|&place| layer[place].1.cost);
    let best = cheapest.and_then(|place| schedule_of(problem, &history, place));
    Ok(Found { best, bound: table.exactly(search.lowest_dropped).min(standing.limit()) })
}

impl<'a> Search<'a> {
    fn new(table: &'a Table, relaxation: &'a Relaxation, width: usize, limit: f64) -> Self {
        let (jobs, n) = (&table.problem.jobs, table.rows.len());
        // To swap two jobs with different times would change the loads.
        let loads_matter = !table.problem.instance.maintenances().is_empty();
        let precedes = |i: usize, j: usize| {
            let is_no_longer = if loads_matter { jobs.p(i) == jobs.p(j) } else { jobs.p(i) <= jobs.p(j) };
            i < j && is_no_longer && jobs.w(i) >= jobs.w(j)
        };
        let predecessors = (0..n).map(|j| set_of(n, |i| precedes(i, j))).collect();
        let (mut steps, mut earnings) = (vec![0; n], vec![0.0; n]);
        for (row, &earning) in table.rows.iter().zip(&table.earnings) {
            (steps[row.job], earnings[row.job]) = (row.steps, earning);
        }
        Self { table, relaxation, width, predecessors, steps, earnings, limit, lowest_dropped: f64::INFINITY }
    }

    /// The most promising states that run one more job, which makes `count` jobs. The lowest bounds come first.
    fn children(&mut self, layer: &[(Set, State)], count: usize) -> Result<Vec<State>, Stop> {
        let (table, problem) = (self.table, self.table.problem);
        let (jobs, most_children) = (&problem.jobs, CHILDREN_PER_STATE * self.width);
        let rows_are_in_order = table.is_exact && problem.instance.maintenances().is_empty();
        let (mut children, mut limit, mut tried) = (Vec::new(), self.limit, 0);
        for (parent, (left, state)) in layer.iter().enumerate() {
            let (mut work, mut done) = (jobs.total_load(), self.steps.iter().sum::<usize>());
            let (mut weight_left, mut owed) = (0, 0.0);
            for j in members(left) {
                (work, done) = (work - jobs.p(j), done - self.steps[j]);
                (weight_left, owed) = (weight_left + jobs.w(j), owed + self.earnings[j]);
            }
            let began = state.moment.clock(problem);
            let may_run = |&j: &usize| self.predecessors[j].iter().zip(left).all(|(before, left)| before & left == 0);
            for j in members(left).filter(may_run) {
                let (p, w, done) = (jobs.p(j), jobs.w(j), done + self.steps[j]);
                let rest = owed - self.earnings[j] + table.rest(count, done, if rows_are_in_order { j + 1 } else { 0 });
                for moment in state.moment.ways_to_run(problem, p) {
                    tried += 1;
                    problem.meter.allow_step(tried, 0)?;
                    let end = moment.clock(problem);
                    let rounded_away = work + p - done as i64 * table.step;
                    let lag = rounded_away + self.relaxation.lag(moment.period.index, moment.now() - work - p);
                    let cost = state.cost + product(w, end);
                    let bound = Cost(cost).to_f64() + rest + Amount(lag).to_f64() * Amount(weight_left - w).to_f64();
                    if bound >= limit {
                        break;
                    }
                    let follows_at_once = moment.period == state.moment.period && end == began + p;
                    if !follows_at_once || j >= state.next_job as usize {
                        children.push(State { cost, bound, moment, parent: parent as u32, next_job: j as u32 + 1 });
                    }
                }
                if children.len() > 2 * most_children {
                    limit = children.select_nth_unstable_by(most_children, by_bound).1.bound;
                    children.truncate(most_children);
                }
            }
        }
        if limit < self.limit {
            self.lowest_dropped = self.lowest_dropped.min(limit);
        }
        children.sort_by(by_bound);
        Ok(children)
    }

    /// The first `children` that no other child with the same jobs beats.
    fn next_layer(&mut self, layer: &[(Set, State)], children: Vec<State>) -> Vec<(Set, State)> {
        let beats = |a: &State, b: &State| {
            let is_the_same = (a.cost, a.moment) == (b.cost, b.moment) && a.next_job <= b.next_job;
            is_the_same || (a.cost < b.cost && a.moment.is_as_good_as(b.moment, self.table.problem))
        };
        let mut places_by_set = HashMap::<Set, Vec<usize>>::new();
        let mut kept: Vec<Option<(Set, State)>> = Vec::new();
        for child in children {
            if kept.len() == self.width {
                self.lowest_dropped = self.lowest_dropped.min(child.bound);
                break;
            }
            let (mut left, j) = (layer[child.parent as usize].0.clone(), child.next_job as usize - 1);
            left[j / 64] ^= 1 << (j % 64);
            let rivals = places_by_set.entry(left.clone()).or_default();
            if rivals.iter().filter_map(|&place| kept[place].as_ref()).any(|(_, rival)| beats(rival, &child)) {
                continue;
            }
            for &place in rivals.iter() {
                kept[place].take_if(|(_, rival)| beats(&child, rival));
            }
            rivals.push(kept.len());
            kept.push(Some((left, child)));
        }
        kept.into_iter().flatten().collect()
    }
}
