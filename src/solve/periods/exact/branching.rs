//! The children of a partial schedule. Each runs one more job, in the same period or in a later one.
//!
//! The jobs of a period run in WSPT order. So a job that a child passes over must wait for a later period.

use std::collections::HashMap;

use super::bound_tables::BoundTables;
use super::layer::{JobSet, State};
use super::network::{Exit, NEVER, Network, Position};
use super::table::{CostsOnward, costs_onward};
use super::tuning::renewal::{ARCS_PER_STATE, DIVE_FACTOR};
use crate::solve::periods::{Period, Problem};
use crate::solve::wspt_order::product;

/// What a search does with a layer that is too wide.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim {
    /// It keeps the most promising states, and then proves nothing.
    Dive,
    /// It lowers its limit until the layer fits. It then proves less, but still finds any schedule below that limit.
    Proof,
}

impl Aim {
    /// The work for one state, with its share of new multipliers.
    pub(super) fn arcs_per_state(self) -> usize {
        ARCS_PER_STATE * (1 + if self == Self::Dive { DIVE_FACTOR } else { 1 })
    }
}

/// What the rules of dominance and the hashes need to know about the instance.
pub(super) struct Facts {
    /// For each job, the job before it in WSPT order that has the same time.
    twin_before: Vec<Option<usize>>,
    by_time: Vec<usize>,
    hashes: Vec<u32>,
    /// [`Problem::can_shift_periods`].
    pub(super) can_shift_periods: bool,
}

impl Facts {
    pub(super) fn of(problem: &Problem) -> Self {
        let jobs = &problem.jobs;
        let mut last_with_time = HashMap::new();
        let mut by_time: Vec<usize> = (0..jobs.len()).collect();
        by_time.sort_by_key(|&j| jobs.p(j));
        Self {
            twin_before: (0..jobs.len()).map(|j| last_with_time.insert(jobs.p(j), j)).collect(),
            by_time,
            hashes: (0..jobs.len()).map(scrambled).collect(),
            can_shift_periods: problem.can_shift_periods(),
        }
    }
}

/// The SplitMix64 generator's value for a job. It looks random, and is the same in every run.
fn scrambled(job: usize) -> u32 {
    let mut bits = (job as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    (bits >> u32::BITS) as u32
}

/// The children of some states.
pub(super) struct Children {
    pub(super) states: Vec<State>,
    /// The least bound of a child that was left out because it passed the horizon.
    pub(super) bound_beyond_horizon: f64,
}

impl Default for Children {
    fn default() -> Self {
        Self { states: Vec::new(), bound_beyond_horizon: f64::INFINITY }
    }
}

/// Everything that branching reads.
#[derive(Clone, Copy)]
pub(super) struct Branching<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) facts: &'a Facts,
    pub(super) network: &'a Network,
    pub(super) tables: &'a BoundTables,
    pub(super) aim: Aim,
    /// A child's bound must be below this.
    pub(super) limit: f64,
    /// Its rank must be below this.
    pub(super) rank_limit: f64,
}

impl Branching<'_> {
    /// Adds the children of `parent`, which is at this `index` of its layer.
    pub(super) fn branch(&self, parent: &State, index: usize, left: JobSet, group: &mut Children) {
        let mut state = State { parent: index as u32, ..*parent };
        while self.add_jobs(&mut state, left, &mut group.states) {
            let Some(period) = self.next_period(&state) else { return };
            let from = &self.network.nodes[state.position.node as usize];
            let exit = from.exit(state.position.load as usize).expect("the period may end here");
            if (if self.network.shifts { exit.start } else { period.start }) >= self.network.horizon {
                let bound = state.bound.max(self.network.units.round_down(state.cost + self.least_cost(left, period)));
                group.bound_beyond_horizon = group.bound_beyond_horizon.min(bound);
                return;
            }
            let Some(node) = self.node_of(period, exit) else { return };
            let (terms, to) = (&self.network.terms, self.network.nodes[node].period);
            if terms.changes_stage(from.period, to) {
                if !terms.allows(from.period, to, left.iter()) {
                    return;
                }
                state.owed = terms.stage(to).owed(&self.tables.multipliers, left.iter());
            }
            state = State { period, load: 0, position: Position::at_start_of(node), ..state };
        }
    }

    /// The cost of the jobs that are `left`, if they run from the start of `period` without any maintenance.
    fn least_cost(&self, left: JobSet, period: Period) -> i128 {
        let (mut end, mut cost) = (period.start, 0);
        for job in left.iter() {
            end += self.problem.jobs.p(job);
            cost += product(self.problem.jobs.w(job), end);
        }
        cost
    }

    /// Adds the children that stay in the period of `state`. Returns whether it is worth ending that period instead,
    /// and raises the bound of `state` to what ending it costs.
    fn add_jobs(&self, state: &mut State, left: JobSet, children: &mut Vec<State>) -> bool {
        let Position { node: index, level, load: steps } = state.position;
        let (node, mut level, steps) = (&self.network.nodes[index as usize], level as usize, steps as usize);
        let (table, penalties) = (self.tables.table(index as usize), self.tables.penalties(index as usize));
        let delay = product(self.network.delay(index as usize, state.period), state.weight_left);
        let so_far = self.network.units.round_down(state.cost + delay) + state.owed;

        let mut passed_over = Penalties::default();
        for job in left.iter() {
            while node.levels.get(level).is_some_and(|level| level.job() < job) {
                level += 1;
            }
            let Some(present) = node.levels.get(level) else { break };
            let Some(CostsOnward { taking, skipping }) =
                costs_onward(table, present, steps).filter(|_| present.job() == job)
            else {
                passed_over.add(penalties[job]);
                continue;
            };
            if let Some(prospect) = self.prospect(state.bound, so_far + taking, passed_over)
                && self.may_run_next(state, job, left)
            {
                children.push(self.child(state, job, level, prospect, left));
            }
            passed_over.add(penalties[job]);
            let Some((bound, _)) = self.prospect(state.bound, so_far + skipping, passed_over) else { return false };
            state.bound = bound;
        }
        let Some(exit) = node.exit(steps) else { return false };
        let after_exit = self.tables.after_exit(exit);
        let Some((bound, _)) = self.prospect(state.bound, so_far + after_exit, passed_over) else { return false };
        state.bound = bound;
        true
    }

    /// The bound and the rank of a partial schedule whose cheapest path costs `path_cost`, unless they rule it out.
    fn prospect(&self, earlier_bound: f64, path_cost: f64, passed_over: Penalties) -> Option<(f64, f64)> {
        let bound = greater(earlier_bound, path_cost + passed_over.largest);
        let rank = match self.aim {
            Aim::Dive => path_cost + passed_over.sum,
            Aim::Proof => bound,
        };
        (bound < self.limit && rank < self.rank_limit).then_some((bound, rank))
    }

    /// The job must really fit. And among jobs with the same time, the heavier runs first.
    fn may_run_next(&self, state: &State, job: usize, left: JobSet) -> bool {
        self.facts.twin_before[job].is_none_or(|twin| !left.contains(twin))
            && state.load + self.problem.jobs.p(job) <= self.problem.room(state.period)
    }

    /// The child that runs `job`, which is at this `level`.
    fn child(&self, state: &State, job: usize, level: usize, (bound, rank): (f64, f64), left: JobSet) -> State {
        let (p, w) = (self.problem.jobs.p(job), self.problem.jobs.w(job));
        let steps = state.position.load + self.network.units.jobs[job].steps as u32;
        let stage = self.network.terms.stage(self.network.nodes[state.position.node as usize].period);
        let by_time = &self.facts.by_time[state.shortest_left as usize..];
        let no_longer_left = by_time.iter().take_while(|&&other| other == job || !left.contains(other)).count();
        State {
            cost: state.cost + product(w, state.period.start + state.load + p),
            load: state.load + p,
            position: Position { level: level as u32 + 1, load: steps, ..state.position },
            job: job as u32,
            shortest_left: state.shortest_left + no_longer_left as u32,
            hash: state.hash ^ self.facts.hashes[job],
            weight_left: state.weight_left - w,
            owed: state.owed - self.tables.multipliers[job] - stage.earnings[job],
            bound,
            rank,
            ..*state
        }
    }

    /// The period after that of `state`, unless a rule of dominance forbids ending the period now.
    fn next_period(&self, state: &State) -> Option<Period> {
        if state.load == 0 && self.problem.repeats() {
            return None;
        }
        let next = self.period_after(state, state.load)?;
        // No job is left out that would fit without delaying the next period.
        let fuller = state.load + self.problem.jobs.p(self.facts.by_time[state.shortest_left as usize]);
        let has_room_for_free =
            fuller <= self.problem.room(state.period) && self.period_after(state, fuller) == Some(next);
        (!has_room_for_free).then_some(next)
    }

    /// [`Problem::next`] for the period of `state`. It saves evaluating f where an exit has the answer.
    fn period_after(&self, state: &State, load: i64) -> Option<Period> {
        let (node, step) = (&self.network.nodes[state.position.node as usize], self.network.units.step);
        let delay = self.network.delay(state.position.node as usize, state.period);
        if node.period.start + delay == state.period.start
            && load % step == 0
            && let Some(exit) = node.exit((load / step) as usize)
        {
            return (exit.start != NEVER).then(|| Period { index: state.period.index + 1, start: exit.start + delay });
        }
        self.problem.next(state.period, load)
    }

    /// The node of a schedule that reaches `period` by `exit`. That is nearly always where the exit leads.
    fn node_of(&self, period: Period, exit: &Exit) -> Option<usize> {
        let target = exit.target as usize;
        let node = self.network.nodes.get(target)?;
        if self.network.shifts || (node.period.start..node.until).contains(&period.start) {
            return Some(target);
        }
        // Only an f that decreases somewhere could lead to an earlier node.
        self.network.node_of(period).filter(|&node| node > target)
    }
}

/// The penalties of the jobs that were passed over. Only the largest is sure to be paid, but their sum is the better
/// guess.
#[derive(Clone, Copy, Default)]
struct Penalties {
    largest: f64,
    sum: f64,
}

impl Penalties {
    fn add(&mut self, penalty: f64) {
        self.largest = greater(self.largest, penalty);
        self.sum += penalty;
    }
}

/// One instruction, unlike `f64::max`.
fn greater(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}
