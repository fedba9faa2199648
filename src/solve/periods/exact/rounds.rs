//! The main loop. Each round improves the multipliers, dives for a schedule and tries a proof, with more effort each
//! time. If a proof is still far away, the tree gets some time between two rounds.

use super::Standing;
use super::ascent::{self, Ascent};
use super::branching::{Aim, Facts};
use super::budget::Budget;
use super::building;
use super::kinds::Kinds;
use super::network::Network;
use super::paths::Paths;
use super::record::Record;
use super::region::{Context, Region};
use super::search::Found;
use super::tree::Tree;
use super::tuning::ascent::{FIRST_DELAY_SHARE, STEP_RANGE};
use super::tuning::renewal::ARCS_PER_STATE;
use super::tuning::rounds::*;
use crate::solve::meter::Stop;
use crate::solve::options::Options;
use crate::solve::periods::{Problem, bound};

struct Rounds<'a, 'b, 'c> {
    /// The limit here is out of date. [`Self::context`] has the present one.
    context: Context<'a>,
    standing: &'b mut Standing<'c>,
    root: Region,
    tree: Option<Tree<'a>>,
    /// It is false once a tree has run out of memory.
    has_room_for_a_tree: bool,
    /// The next ascent begins with no larger step than this.
    largest_step: f64,
    has_final_multipliers: bool,
    needs_later_horizon: bool,
}

/// How much one round may do.
struct Allowance {
    is_first: bool,
    budget: Budget,
    iterations: usize,
    dive_width: usize,
    proof_width: usize,
}

/// Goes on until the solve is finished, or needs a later horizon than that of the `network`.
pub(super) fn run(
    problem: &Problem,
    options: &Options,
    standing: &mut Standing,
    network: Network,
    budget: Budget,
) -> Result<(), Stop> {
    let multipliers = ascent::first_guess(problem, &standing.best, &network.units);
    let bound = Paths::find(&network, &multipliers, &problem.meter)?.bound();
    let record = standing.wanted.map(|_| Record::begin(&network));
    let fluid_bound = if record.is_some() { 0 } else { bound::in_working_time(problem) };
    let context = Context {
        problem,
        facts: &Facts::of(problem),
        kinds: &Kinds::of(&problem.jobs),
        limit: f64::INFINITY,
        fluid_bound: network.units.round_down(fluid_bound),
        bytes: options.memory_limit,
        parallel: options.parallel,
    };
    let mut rounds = Rounds {
        context,
        standing,
        root: Region { network, multipliers, bound, record },
        tree: None,
        has_room_for_a_tree: true,
        largest_step: f64::INFINITY,
        has_final_multipliers: false,
        needs_later_horizon: false,
    };
    let n = problem.jobs.len();
    rounds.raise_bound(bound);
    rounds.run(Allowance {
        is_first: true,
        budget,
        iterations: FEWEST_ITERATIONS + n,
        dive_width: LEAST_DIVE_WIDTH.max(n / JOBS_PER_DIVE_STATE),
        proof_width: FIRST_PROOF_WIDTH,
    })
}

impl<'a> Rounds<'a, '_, '_> {
    fn is_over(&self) -> bool {
        self.standing.is_finished() || self.needs_later_horizon
    }

    fn context(&self) -> Context<'a> {
        Context { limit: self.root.network.units.round_up(self.standing.limit()), ..self.context }
    }

    /// The bound comes from the root region.
    fn raise_bound(&mut self, units: f64) {
        self.root.note_multipliers();
        self.standing.raise_bound(self.real_bound(units), self.root.record.as_ref());
    }

    fn real_bound(&self, units: f64) -> i128 {
        self.root.network.units.real_cost(units.min(self.context().limit))
    }

    fn run(&mut self, mut allowance: Allowance) -> Result<(), Stop> {
        // How far the last proof has got beyond the bound of the multipliers.
        let mut reach = 0.0;
        while !self.is_over() {
            let (cost_before, bound_before) = (self.standing.best.cost, self.root.bound);
            let has_new_nodes = self.refine(&allowance)?;
            let of_ascent = self.improve_multipliers(&mut allowance)?;
            let share_of_gap = if allowance.is_first { FIRST_DIVE_SHARE } else { 1.0 };
            let Some(dive) = self.search(Aim::Dive, allowance.dive_width, share_of_gap)? else { break };
            let Some(proof) = self.search(Aim::Proof, allowance.proof_width, 1.0)? else { break };
            let has_shared_memory = self.tree.is_some();

            let gain_by_nodes = if has_new_nodes { self.root.bound - bound_before } else { 0.0 };
            let pace = proof.bound - self.root.bound - reach + gain_by_nodes;
            reach = proof.bound - self.root.bound;
            let effort = of_ascent + dive.effort + proof.effort;
            let share = self.share_of_the_tree(effort, proof.bound, pace);
            let favours_the_tree = self.context.kinds.weights_follow_times;
            let trial = share.min(if favours_the_tree { effort * TRIAL_FACTOR } else { effort / SHORT_TRIAL_DIVISOR });
            self.grow_the_tree(if proof.was_widest { usize::MAX } else { trial })?;
            // A tree is given up when the network gets finer, so until then it serves only to find schedules.
            let may_get_finer = (allowance.is_first || has_new_nodes) && self.root.network.rounds_starts();
            if !may_get_finer && self.tree.as_ref().is_some_and(|tree| tree.bound() > proof.bound) {
                self.grow_the_tree(share.min(effort * TREE_FACTOR) - trial)?;
            }
            if proof.was_widest && !has_shared_memory && !self.is_over() {
                return Err(Stop::Memory);
            }

            let has_improved = self.standing.best.cost < cost_before;
            allowance.dive_width *= if has_improved { DIVE_GROWTH } else { SLOW_DIVE_GROWTH };
            allowance.proof_width = allowance.proof_width.saturating_mul(PROOF_GROWTH);
            (allowance.is_first, allowance.budget) = (false, allowance.budget.grown());
        }
        Ok(())
    }

    /// Makes the network finer, if it rounds starts. Returns whether it has new nodes.
    fn refine(&mut self, allowance: &Allowance) -> Result<bool, Stop> {
        let (context, root) = (self.context(), &mut self.root);
        // Narrowing does not last in a network that shifts, so the first multipliers come from a coarse one.
        let is_too_early = root.network.shifts && allowance.is_first;
        if is_too_early || !building::refine(context.problem, &mut root.network, allowance.budget)? {
            return Ok(false);
        }
        (self.tree, self.has_final_multipliers) = (None, false);
        if !root.network.shifts {
            // Without charges, a finer network may need quite different multipliers.
            self.largest_step = f64::INFINITY;
        }
        match &root.record {
            Some(_) if root.network.shifts => root.record = Some(Record::begin(&root.network)),
            Some(record) => record.note_split(&root.network),
            None => {}
        }
        root.narrow(context)?;
        self.raise_bound(self.root.bound);
        Ok(true)
    }

    /// Returns the effort, in arcs.
    fn improve_multipliers(&mut self, allowance: &mut Allowance) -> Result<usize, Stop> {
        if self.has_final_multipliers || self.is_over() {
            return Ok(0);
        }
        let (context, root) = (self.context(), &mut self.root);
        let (meter, n) = (&context.problem.meter, root.multipliers.len());
        // The multipliers may take about as long as the proof of this round.
        let affordable = allowance.proof_width.saturating_mul(n * ARCS_PER_STATE) / root.network.effort_from(0).max(1);
        let most = (MOST_ITERATIONS_PER_JOB * n).min(allowance.iterations * PROOF_GROWTH);
        let iterations = allowance.iterations.max(affordable.min(most));
        allowance.iterations = 2 * iterations;

        let n = n as f64;
        let first_step =
            (FIRST_STEP * root.gap(context) / n).min(LARGEST_STEP * context.limit / (n * n)).min(self.largest_step);
        self.largest_step = first_step / SHRINKING_PER_ASCENT;
        let mut ascent = Ascent::new(&root.multipliers, first_step, STEP_RANGE, iterations);
        ascent.delay_share = FIRST_DELAY_SHARE;
        ascent.run_on_narrowed_networks(&root.network, meter)?;
        let multipliers = ascent.result(&root.network.units);
        let bound = Paths::find(&root.network, &multipliers, meter)?.bound();

        let rise = bound - root.bound;
        if rise > 0.0 {
            (root.multipliers, root.bound) = (multipliers, bound);
        }
        // A much lower bound means that the ascent needs more iterations.
        self.has_final_multipliers = rise.abs() <= LEAST_CHANGE * root.gap(context);
        self.raise_bound(self.root.bound);
        Ok(iterations * self.root.network.effort_from(0) / ITERATIONS_PER_PASS)
    }

    /// Takes the schedule and the bound of a search. There is no search if the rounds are over.
    fn search(&mut self, aim: Aim, width: usize, share_of_gap: f64) -> Result<Option<Found>, Stop> {
        if self.is_over() {
            return Ok(None);
        }
        let mut context = self.context();
        context.bytes = context.bytes.saturating_sub(self.tree.as_ref().map_or(0, Tree::bytes));
        if share_of_gap == 1.0 {
            self.root.narrow(context)?;
        }
        let mut found = self.root.search(context, aim, width, share_of_gap)?;
        let ended = found.best.take().map_or(Ok(()), |schedule| self.standing.offer_improved(schedule));
        self.raise_bound(found.bound);
        self.needs_later_horizon |= found.needs_later_horizon;
        ended.map(|()| Some(found))
    }

    /// A share of what the rounds would still need, if the last one took this `effort` and each raises the `bound` by
    /// `pace`.
    fn share_of_the_tree(&self, effort: usize, bound: f64, pace: f64) -> usize {
        let rounds_needed = (self.context().limit - bound) / pace.max(1.0);
        let share = TREE_SHARE * effort as f64 * libm::pow(PROOF_GROWTH as f64, rounds_needed);
        if share < LEAST_TREE_EFFORT { 0 } else { share as usize }
    }

    /// Whether the master would be small and sparse enough.
    fn suits_a_tree(&self) -> bool {
        let Context { problem, kinds, bytes, .. } = self.context;
        let periods = problem.periods_of(&self.standing.best).len();
        let rows = kinds.members.len() + periods;
        rows <= MOST_ROWS
            && problem.jobs.len() <= MOST_JOBS_PER_PERIOD * periods
            && MASTERS_AT_ONCE * rows * rows * size_of::<f64>() <= bytes
    }

    /// Lets the tree spend this much more `effort`, if there can be a tree.
    fn grow_the_tree(&mut self, effort: usize) -> Result<(), Stop> {
        let context = self.context();
        if effort == 0 || !(self.tree.is_some() || self.suits_a_tree()) || !self.has_room_for_a_tree || self.is_over() {
            return Ok(());
        }
        let mut tree = match self.tree.take() {
            Some(tree) => tree,
            None => Tree::new(&mut self.root, context)?,
        };
        self.has_final_multipliers = true;
        self.raise_bound(self.root.bound);
        tree.allow(effort);
        while !self.is_over() && tree.may_go_on() {
            let bytes = context.bytes.saturating_sub(self.root.network.bytes());
            match tree.advance(Context { bytes, ..self.context() }, self.standing) {
                // The tree has lost some regions. The rounds may still finish, with all the memory.
                Err(Stop::Memory) => {
                    self.has_room_for_a_tree = false;
                    return Ok(());
                }
                advanced => self.needs_later_horizon = advanced?,
            }
            self.standing.raise_bound(self.real_bound(tree.bound()), tree.record.as_ref());
        }
        self.tree = Some(tree);
        Ok(())
    }
}
