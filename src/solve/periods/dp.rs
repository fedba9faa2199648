//! The plain dynamic program over subsets of the jobs, for about 20 jobs.
//!
//! A state is a set of jobs that have run, in any order, and where that leaves the machine. The next step runs any other
//! job, or does the next maintenance. The program uses neither the bound nor the rules of dominance of `exact`.

use std::collections::BTreeMap;

use super::{Outcome, Period, Problem, TooLong, fit};
use crate::solve::meter::Stop;
use crate::solve::wspt_order::product;

/// A set has a bit for each job.
type Set = u64;

#[derive(Clone, Copy, Default)]
struct State {
    period: Period,
    /// The work done in that period so far.
    load: i64,
    cost: i128,
    /// The place in the history of the step that ran the last job.
    last_step: Option<u32>,
}

/// One job has run in the period with this index.
struct Step {
    job: u8,
    period: u32,
    previous: Option<u32>,
}

pub(in crate::solve) fn solve(problem: &Problem) -> Result<Outcome, TooLong> {
    if problem.jobs.len() > Set::BITS as usize {
        return Ok(Outcome { stop: Some(Stop::Memory), ..Outcome::default() });
    }
    // Some limit on the cost is needed, or the program would go on adding empty periods for ever.
    let limit = fit::next_fit(problem)?.cost;
    let mut program = Program { problem, can_shift_periods: problem.can_shift_periods(), limit, history: Vec::new() };
    Ok(match program.run() {
        Ok((order, period_of)) => {
            // Without breaks, equal ratios keep the order of the list, as they do in all other algorithms.
            let has_own_order = problem.instance.has_breaks();
            let best =
                if has_own_order { problem.evaluate_in_order(order, period_of) } else { problem.evaluate(period_of) };
            let best = best.ok_or(TooLong)?;
            Outcome { lower_bound: Some(best.cost), ..best.into() }
        }
        Err(stop) => Outcome { stop: Some(stop), ..Outcome::default() },
    })
}

struct Program<'a> {
    problem: &'a Problem<'a>,
    can_shift_periods: bool,
    /// The cost of some schedule. A state that must cost more is dropped.
    limit: i128,
    history: Vec<Step>,
}

/// What the jobs outside a set come to.
#[derive(Clone, Copy)]
struct Rest {
    weight: i64,
    /// Their cost from time 0, without any maintenance.
    cost: i128,
}

impl Program<'_> {
    /// Returns the order of an optimal schedule, and the period of each job.
    fn run(&mut self) -> Result<(Vec<u32>, Vec<u32>), Stop> {
        let n = self.problem.jobs.len();
        let mut layer = BTreeMap::from([(0, vec![State::default()])]);
        let mut count = 1;
        for _ in 0..n {
            let mut next_layer = BTreeMap::<Set, Vec<State>>::new();
            let mut next_count = 0;
            for (set, mut states) in layer {
                // A list has room for up to twice its states.
                let bytes = 2 * size_of::<State>() * (count + next_count) + self.history.capacity() * size_of::<Step>();
                self.problem.meter.allow(bytes)?;
                self.add_maintenances(&mut states, self.rest(set))?;
                self.problem.meter.counters.states.add(states.len());
                for job in (0..n).filter(|&job| set & (1 << job) == 0) {
                    let larger_set = set | (1 << job);
                    let successors = next_layer.entry(larger_set).or_default();
                    next_count -= successors.len();
                    self.add_job(&states, job, successors, self.rest(larger_set))?;
                    next_count += successors.len();
                    if successors.is_empty() {
                        next_layer.remove(&larger_set);
                    }
                }
            }
            (layer, count) = (next_layer, next_count);
        }

        let best = layer.into_values().flatten().min_by_key(|state| state.cost);
        let (mut order, mut period_of) = (Vec::new(), vec![0; n]);
        // Only an invalid f can leave no state, and that is reported in place of any result.
        let mut place = best.and_then(|best| best.last_step);
        while let Some(step) = place.map(|place| &self.history[place as usize]) {
            period_of[usize::from(step.job)] = step.period;
            order.insert(0, step.job.into());
            place = step.previous;
        }
        Ok((order, period_of))
    }

    fn rest(&self, set: Set) -> Rest {
        let jobs = &self.problem.jobs;
        let (mut rest, mut end) = (Rest { weight: 0, cost: 0 }, 0);
        for job in (0..jobs.len()).filter(|&job| set & (1 << job) == 0) {
            end += jobs.p(job);
            rest.weight += jobs.w(job);
            rest.cost += product(jobs.w(job), end);
        }
        rest
    }

    /// Adds the states that follow from `states` by one or more maintenances.
    fn add_maintenances(&self, states: &mut Vec<State>, rest: Rest) -> Result<(), Stop> {
        let mut steps = 0;
        for mut state in states.clone() {
            while let Some(period) = self.problem.next(state.period, state.load) {
                self.problem.meter.allow_step(steps, 0)?;
                steps += 1;
                state = State { period, load: 0, ..state };
                if !self.keep(state, states, rest) {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Adds to `successors` the states that follow from `states` by running `job`.
    fn add_job(&mut self, states: &[State], job: usize, successors: &mut Vec<State>, rest: Rest) -> Result<(), Stop> {
        let (p, w) = (self.problem.jobs.p(job), self.problem.jobs.w(job));
        for state in states.iter().filter(|state| state.load + p <= self.problem.room(state.period)) {
            let load = state.load + p;
            let cost = state.cost + product(w, self.problem.working_time.clock(state.period.start + load));
            let last_step = Some(u32::try_from(self.history.len()).map_err(|_| Stop::Memory)?);
            if self.keep(State { period: state.period, load, cost, last_step }, successors, rest) {
                self.history.push(Step {
                    job: job as u8,
                    period: state.period.index as u32,
                    previous: state.last_step,
                });
            }
        }
        Ok(())
    }

    /// Adds `state` to the `states` of its set, unless it is too costly or no better than one of them.
    fn keep(&self, state: State, states: &mut Vec<State>, rest: Rest) -> bool {
        let now = self.problem.working_time.clock(state.period.start + state.load);
        let least_cost = state.cost + product(now, rest.weight) + rest.cost;
        if least_cost > self.limit || states.iter().any(|other| self.is_as_good(other, &state, rest)) {
            return false;
        }
        states.retain(|other| !self.is_as_good(&state, other, rest));
        states.push(state);
        true
    }

    /// Whether `a` is at least as good as `b`, however the schedule goes on.
    fn is_as_good(&self, a: &State, b: &State, rest: Rest) -> bool {
        if a.load > b.load {
            false
        } else if self.can_shift_periods {
            // All periods are alike, so a later start only delays every job that is left.
            a.cost + product(a.period.start, rest.weight) <= b.cost + product(b.period.start, rest.weight)
        } else {
            // With `repeat`, only the first period can differ from the others.
            let are_alike = self.problem.repeats() && (1..b.period.index).contains(&a.period.index);
            (are_alike || a.period.index == b.period.index) && a.period.start <= b.period.start && a.cost <= b.cost
        }
    }
}
