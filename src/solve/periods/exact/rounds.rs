//! The main loop. Each round improves the multipliers, dives for a schedule and tries a proof, with more effort each
//! time.

use super::ascent::{self, Ascent};
use super::bound_tables::BoundTables;
use super::branching::{Aim, Facts};
use super::building::{self, Budget};
use super::network::Network;
use super::paths::Paths;
use super::search::Found;
use super::standing::Standing;
use super::task::Task;
use super::tuning::ascent::{FIRST_DELAY_SHARE, STEP_RANGE};
use super::tuning::renewal::ARCS_PER_STATE;
use super::tuning::rounds::*;
use crate::solve::meter::Stop;
use crate::solve::options::Options;
use crate::solve::periods::{Problem, bound, exchange};

pub(super) struct Rounds<'a, 'b> {
    problem: &'a Problem<'a>,
    options: &'a Options,
    standing: &'b mut Standing<'a>,
    facts: Facts,
    budget: Budget,
    network: Network,
    /// The best multipliers so far, and the bound that they give.
    multipliers: Vec<f64>,
    bound: f64,
    fluid_bound: f64,
    /// The next ascent begins with no larger step than this.
    largest_step: f64,
}

impl<'a, 'b> Rounds<'a, 'b> {
    pub(super) fn new(
        problem: &'a Problem,
        options: &'a Options,
        standing: &'b mut Standing<'a>,
        horizon: i64,
    ) -> Result<Self, Stop> {
        let budget = Budget::first(problem.jobs.len(), options.memory_limit / NETWORK_MEMORY_SHARE);
        let network = building::first_network(problem, horizon, standing.best.cost, budget)?;
        let multipliers = ascent::first_guess(problem, &standing.best, &network.units);
        let bound = Paths::find(&network, &multipliers, &problem.meter)?.bound();
        let fluid_bound = network.units.round_down(bound::of_all_jobs(problem));
        let facts = Facts::of(problem);
        let largest_step = f64::INFINITY;
        Ok(Self { problem, options, standing, facts, budget, network, multipliers, bound, fluid_bound, largest_step })
    }

    /// Goes on until the solve is finished, or needs a later horizon.
    pub(super) fn run(mut self) -> Result<(), Stop> {
        self.raise_bound(self.bound);
        let n = self.problem.jobs.len();
        let mut dive_width = LEAST_DIVE_WIDTH.max(n / JOBS_PER_DIVE_STATE);
        let mut proof_width = FIRST_PROOF_WIDTH;
        let mut share_of_gap = FIRST_DIVE_SHARE;
        let mut iterations = FEWEST_ITERATIONS + n;
        let mut has_final_multipliers = false;
        while !self.standing.is_finished() {
            let has_new_nodes = building::refine(self.problem, &mut self.network, self.budget)?;
            if has_new_nodes {
                // A finer network may need quite different multipliers.
                self.largest_step = f64::INFINITY;
            }
            if has_new_nodes || !has_final_multipliers {
                // The multipliers may take about as long as the proof of this round.
                let affordable = proof_width.saturating_mul(n * ARCS_PER_STATE) / self.network.effort_from(0).max(1);
                iterations = iterations.max(affordable.min(MOST_ITERATIONS_PER_JOB * n).min(iterations * PROOF_GROWTH));
                has_final_multipliers = self.improve_multipliers(iterations)? <= LEAST_CHANGE * self.gap();
                iterations *= 2;
            }

            let cost_before = self.standing.best.cost;
            for (aim, width, share_of_gap) in [(Aim::Dive, dive_width, share_of_gap), (Aim::Proof, proof_width, 1.0)] {
                if self.standing.is_finished() {
                    return Ok(());
                }
                let (found, is_widest) = self.search(aim, width, share_of_gap)?;
                let needs_later_horizon = found.needs_later_horizon;
                self.take(found)?;
                if self.standing.is_finished() || needs_later_horizon {
                    return Ok(());
                }
                if aim == Aim::Proof && is_widest {
                    return Err(Stop::Memory);
                }
            }
            dive_width *= if self.standing.best.cost < cost_before { DIVE_GROWTH } else { SLOW_DIVE_GROWTH };
            proof_width = proof_width.saturating_mul(PROOF_GROWTH);
            share_of_gap = 1.0;
            self.budget = self.budget.doubled();
        }
        Ok(())
    }

    /// Takes the bound and the schedule of a search. A dive's schedule is often one swap away from a better one.
    fn take(&mut self, found: Found) -> Result<(), Stop> {
        let Some(schedule) = found.best else {
            self.raise_bound(found.bound);
            return Ok(());
        };
        let (improved, stop) = exchange::improve(self.problem, schedule, |_| ());
        self.standing.offer(improved);
        self.raise_bound(found.bound);
        stop.map_or(Ok(()), Err)
    }

    /// Only schedules that cost fewer units than this are of interest.
    fn limit(&self) -> f64 {
        self.network.units.round_up(self.standing.limit())
    }

    /// The limit less the bound of the multipliers. The fluid bound counts instead if it is higher.
    fn gap(&self) -> f64 {
        self.limit() - self.bound.max(self.fluid_bound)
    }

    fn raise_bound(&mut self, units: f64) {
        self.standing.raise_bound(self.network.units.real_cost(units.min(self.limit())));
    }

    /// Returns how far the new bound is from the old one. A much lower one means that the ascent needs more iterations.
    fn improve_multipliers(&mut self, iterations: usize) -> Result<f64, Stop> {
        let (meter, n) = (&self.problem.meter, self.problem.jobs.len() as f64);
        let first_step =
            (FIRST_STEP * self.gap() / n).min(LARGEST_STEP * self.limit() / (n * n)).min(self.largest_step);
        self.largest_step = first_step / SHRINKING_PER_ASCENT;
        let mut ascent = Ascent::new(&self.multipliers, first_step, STEP_RANGE, iterations);
        ascent.delay_share = FIRST_DELAY_SHARE;
        ascent.run_on_narrowed_networks(&self.network, meter)?;
        let multipliers = ascent.result(&self.network.units);
        let bound = Paths::find(&self.network, &multipliers, meter)?.bound();

        let rise = bound - self.bound;
        if rise > 0.0 {
            (self.multipliers, self.bound) = (multipliers, bound);
        }
        self.raise_bound(self.bound);
        Ok(rise.abs())
    }

    fn narrowed(&self, limit: f64) -> Result<Network, Stop> {
        Paths::find(&self.network, &self.multipliers, &self.problem.meter)?.narrowed(limit, &self.problem.meter)
    }

    /// Searches the paths within a `share_of_gap` above the bound, or fewer if their tables would take too much memory.
    /// Also returns whether the memory limit allows no wider search.
    fn search(&mut self, aim: Aim, width: usize, share_of_gap: f64) -> Result<(Found, bool), Stop> {
        let memory_limit = self.options.memory_limit;
        let mut slack = share_of_gap * (self.limit() - self.bound);
        let mut part = self.narrowed((self.bound + slack).ceil())?;
        if part.limit >= self.limit() {
            // No later round needs the other paths.
            self.network = part.clone();
        }
        while BoundTables::bytes_for(&part) > memory_limit / TABLE_MEMORY_SHARE {
            slack /= 2.0;
            if slack < 1.0 {
                return Err(Stop::Memory);
            }
            part = self.narrowed((self.bound + slack).ceil())?;
        }

        let kept_bytes = self.network.bytes() + part.bytes() + BoundTables::bytes_for(&part);
        let most_width = memory_limit.saturating_sub(kept_bytes) / Task::bytes_per_state(self.problem.jobs.len());
        let task = Task {
            problem: self.problem,
            facts: &self.facts,
            network: &part,
            aim,
            limit: self.limit(),
            gap: self.gap(),
            width: width.min(most_width).max(1),
            kept_bytes,
            parallel: self.options.parallel,
        };
        Ok((task.run(&self.multipliers)?, width >= most_width))
    }
}
