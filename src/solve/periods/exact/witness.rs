//! Tests of every bound against a *witness*: an optimal schedule that `dp` has found.
//!
//! The answer of `exact` is often right although a bound is wrong, because a dive has found the optimum before. So
//! these tests follow the witness through networks that are rounded on purpose, under multipliers that are partly
//! random.

use std::sync::Arc;

use proptest::prelude::*;

use super::ascent::{self, Ascent};
use super::bound_tables::BoundTables;
use super::branching::{Aim, Branching, Children, Facts};
use super::budget::Budget;
use super::building;
use super::constraints::{Constraint, Terms};
use super::kinds::Kinds;
use super::layer::{Layer, State};
use super::master::Master;
use super::network::Network;
use super::paths::Paths;
use super::region::{Context, Region};
use super::shifting;
use super::task::Task;
use super::units::Units;
use super::visit::{Errands, Open};
use crate::model::{Amount, DurationFn, Instance, Job, Maintenance, Recurrence};
use crate::solve::options::Options;
use crate::solve::periods::{Assignment, Period, Problem, dp};

const FORMULAS: [&str; 7] = ["0", "2", "7.25", "1 + 0.3*l", "sqrt(l)", "1 + 9*floor(l/9)", "l*t/80"];
/// Where the network is rounded coarsely, such narrow searches leave the tree very many regions.
const MOST_VISITS: usize = 12;
const MEMORY: usize = 1 << 28;

/// Instances with whole numbers or with six decimals, and with weights that are equal or of very different sizes.
fn instances() -> impl Strategy<Value = Instance> {
    let jobs = prop::collection::vec((prop_oneof![9 => 1.0..9.0_f64, 1 => 0.001..0.1], 1.0..6.0_f64), 2..9);
    let steps = prop::collection::vec((0..14_u32, prop_oneof![Just(0), 0..12_u32], 0..FORMULAS.len()), 1..4);
    let numbers = (any::<bool>(), prop_oneof![Just(0), Just(1), Just(1), Just(3)]);
    (jobs, steps, 0..3, 0..20_u32, numbers).prop_filter_map(
        "it must be valid",
        |(jobs, steps, kind, pause, numbers)| {
            let (is_whole, power) = numbers;
            let amount = |value: f64| Amount::from_f64(if is_whole { value.ceil() } else { value }).unwrap();
            let jobs = jobs.into_iter().map(|(p, w)| Job::new(amount(p), amount(w.powi(power)))).collect();
            let (mut list, mut start, mut latest) = (Vec::new(), 0, 0);
            for (distance, width, formula) in steps {
                start += distance;
                latest = latest.max(start + width);
                list.push(Maintenance::with_window(start, latest, DurationFn::formula(FORMULAS[formula]).unwrap()));
            }
            let recurrence =
                [Recurrence::Once, Recurrence::Every((start + pause).into()), Recurrence::Repeat][kind as usize];
            if recurrence == Recurrence::Repeat {
                list.truncate(1);
            }
            Instance::with_calendar(jobs, list, recurrence).ok()
        },
    )
}

/// An optimal schedule in the form that the search looks for.
fn witness(problem: &Problem) -> Assignment {
    let Assignment { mut period_of, cost, .. } = dp::solve(problem).unwrap().best.unwrap();
    for later in 0..period_of.len() {
        for earlier in 0..later {
            if problem.jobs.p(earlier) == problem.jobs.p(later) && period_of[earlier] > period_of[later] {
                period_of.swap(earlier, later);
            }
        }
    }
    if problem.repeats() {
        let used = std::collections::BTreeSet::from_iter(period_of.clone());
        period_of = period_of.iter().map(|period| used.range(..period).count() as u32).collect();
    }
    let witness = problem.evaluate(period_of).unwrap();
    assert_eq!(witness.cost, cost);
    witness
}

/// How a test rounds, and how it disturbs the multipliers.
#[derive(Clone, Debug)]
struct Setup {
    load_step: i64,
    /// As a share of the witness's last start.
    horizon: f64,
    noise: Vec<f64>,
    /// The number of jobs of an instance whose budget the second network gets.
    size: usize,
    constraints: Vec<RandomConstraint>,
}

#[derive(Clone, Debug)]
struct RandomConstraint {
    node: prop::sample::Index,
    sizes: Vec<i32>,
    /// By how much the witness exceeds it.
    slack: i64,
    /// As a share of the optimum.
    multiplier: f64,
}

/// For each period of the `witness`, the node that its image has. It ends at the horizon.
fn image(problem: &Problem, witness: &Assignment, network: &Network) -> Vec<Period> {
    let mut nodes = Vec::new();
    let mut next = network.first_node();
    for (period, _) in problem.periods_of(witness) {
        let Some(index) = (if network.shifts { next } else { network.node_of(period) }) else { break };
        let jobs = (0..problem.jobs.len()).filter(|&job| witness.period_of[job] as usize == period.index);
        let exit = network.nodes[index].exit(jobs.map(|job| network.units.jobs[job].steps).sum());
        next = exit.map(|exit| exit.target as usize).filter(|&target| target < network.nodes.len());
        nodes.push(network.nodes[index].period);
    }
    nodes
}

fn setups() -> impl Strategy<Value = Setup> {
    let load_step = prop_oneof![Just(1_000_000), Just(250_000), 200_000..3_000_000_i64];
    let noise = prop_oneof![Just(vec![0.0; 11]), prop::collection::vec(-0.1..0.1, 11)];
    let constraint = (
        any::<prop::sample::Index>(),
        prop::collection::vec(-2..3, 11),
        prop_oneof![3 => Just(0), 1 => Just(1)],
        0.0..0.05,
    )
        .prop_map(|(node, sizes, slack, multiplier)| RandomConstraint { node, sizes, slack, multiplier });
    (load_step, prop_oneof![3 => Just(1.5), 1 => 0.3..1.5], noise, 1..12_usize, prop::collection::vec(constraint, 0..4))
        .prop_map(|(load_step, horizon, noise, size, constraints)| Setup {
            load_step,
            horizon,
            noise,
            size,
            constraints,
        })
}

impl Setup {
    /// Multipliers near the best ones. Each `round` has others.
    fn multipliers(&self, problem: &Problem, witness: &Assignment, network: &Network, round: usize) -> Vec<f64> {
        let guess = ascent::first_guess(problem, witness, &network.units);
        let mut ascent = Ascent::new(&guess, network.units.round_down(witness.cost) / 30.0, 30.0, 25);
        ascent.run_on_narrowed_networks(network, &problem.meter).unwrap();
        let best = ascent.result(&network.units).into_iter().zip(&self.noise[round..]);
        ascent::rounded(&Vec::from_iter(best.map(|(multiplier, noise)| multiplier * (1.0 + noise))), &network.units)
    }

    /// A network that has been narrowed, split and narrowed again, each time to just above the optimum.
    fn network(&self, problem: &Problem, witness: &Assignment) -> Network {
        let last_start = problem.periods_of(witness).last().unwrap().0.start;
        let horizon = (self.horizon * last_start as f64) as i64 + 1;
        let units = Units::new(problem, self.load_step, horizon, witness.cost);
        let optimum = units.round_down(witness.cost);
        let mut network = building::coarsest(problem, units, horizon, Budget::first(1000, MEMORY)).unwrap().unwrap();
        for round in 0..2 {
            let multipliers = self.multipliers(problem, witness, &network, round);
            let paths = Paths::find(&network, &multipliers, &problem.meter).unwrap();
            assert!(paths.bound() <= optimum, "the bound of round {round} is above the optimum");
            network = paths.narrowed(optimum + 1.0, &problem.meter).unwrap();
            building::refine(problem, &mut network, Budget::first(self.size, MEMORY)).unwrap();
        }
        if network.shifts && self.size.is_multiple_of(2) {
            network = shifting::unrolled(&network, MEMORY).unwrap();
        }
        network
    }

    /// Random constraints that the witness obeys, and their multipliers.
    fn constraints(&self, problem: &Problem, witness: &Assignment, network: &Network) -> (Vec<Constraint>, Vec<f64>) {
        let (n, image) = (problem.jobs.len(), image(problem, witness, network));
        let constraint = |random: &RandomConstraint| {
            let boundary = random.node.get(&network.nodes[1..]).period;
            let is_before =
                |&job: &usize| image.get(witness.period_of[job] as usize).is_some_and(|&node| node < boundary);
            let least = (0..n).filter(is_before).map(|job| i64::from(random.sizes[job])).sum::<i64>() - random.slack;
            (
                Constraint { boundary, sizes: random.sizes[..n].into(), least },
                random.multiplier * network.units.round_down(witness.cost),
            )
        };
        self.constraints.iter().filter(|_| network.nodes.len() > 1).map(constraint).unzip()
    }

    /// [`Self::network`], narrowed once more under those constraints.
    fn region(&self, problem: &Problem, witness: &Assignment) -> Network {
        let mut network = self.network(problem, witness);
        let optimum = network.units.round_down(witness.cost);
        let (constraints, multipliers) = self.constraints(problem, witness, &network);
        network.terms = Arc::new(Terms::new(problem.jobs.len(), &constraints, &multipliers));
        let multipliers = self.multipliers(problem, witness, &network, 1);
        let paths = Paths::find(&network, &multipliers, &problem.meter).unwrap();
        assert!(paths.bound() <= optimum, "the bound under the constraints is above the optimum");
        paths.narrowed(optimum + 1.0, &problem.meter).unwrap()
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_local_rejects: u32::MAX, ..crate::testing::cases(if cfg!(debug_assertions) { 200 } else { 4000 }) })]

    #[test]
    fn no_bound_rules_out_any_step_of_the_witness(instance in instances(), setup in setups()) {
        let problem = Problem::new(&instance, &Options::default());
        let (witness, facts, n) = (witness(&problem), Facts::of(&problem), problem.jobs.len());
        let network = setup.region(&problem, &witness);
        let limit = network.units.round_down(witness.cost) + 1.0;
        let tables = BoundTables::new(&network, setup.multipliers(&problem, &witness, &network, 2), 0, &problem.meter).unwrap();
        let branching = Branching { problem: &problem, facts: &facts, network: &network, tables: &tables, aim: Aim::Proof, limit, rank_limit: limit };

        let owed = network.terms.stage(Period::default()).owed(&tables.multipliers, 0..n);
        let mut layer = Layer::first(State::first(&problem, network.first_node().unwrap(), owed), n);
        let mut order = Vec::from_iter(0..n);
        order.sort_by_key(|&job| witness.period_of[job]);
        let (periods, image) = (problem.periods_of(&witness), image(&problem, &witness, &network));
        for job in order {
            let mut group = Children::default();
            branching.branch(&layer.states[0], 0, layer.jobs_left(0), &mut group);
            let period = periods[witness.period_of[job] as usize].0;
            if period.index >= image.len() {
                prop_assert!(group.bound_beyond_horizon < limit);
                return Ok(());
            }
            group.states.retain(|child| (child.job as usize, child.period) == (job, period));
            prop_assert_eq!(group.states.len(), 1, "job {} is ruled out", job);
            layer = layer.next(group.states);
        }
        prop_assert_eq!(layer.states[0].cost, witness.cost);
    }

    #[test]
    fn a_search_of_any_width_finds_the_optimum_or_stays_below_it(instance in instances(), setup in setups(), width in prop_oneof![1..6_usize, Just(10_000)], is_dive: bool) {
        let problem = Problem::new(&instance, &Options::default());
        let witness = witness(&problem);
        let network = setup.network(&problem, &witness);
        let optimum = network.units.round_down(witness.cost);
        let aim = if is_dive { Aim::Dive } else { Aim::Proof };
        let facts = Facts::of(&problem);
        let task = Task { problem: &problem, facts: &facts, network: &network, aim, limit: 1.1 * optimum, gap: 0.1 * optimum, width, kept_bytes: 0, may_renew: true, parallel: false };
        let found = task.run(&setup.multipliers(&problem, &witness, &network, 2)).unwrap();

        let is_found = found.best.as_ref().is_some_and(|best| best.cost == witness.cost);
        prop_assert!(is_found || found.bound <= optimum);
        prop_assert!(is_found || width < 10_000 || found.needs_later_horizon);
        if let Some(best) = found.best {
            prop_assert_eq!(problem.evaluate(best.period_of).map(|again| again.cost), Some(best.cost));
        }
    }

    #[test]
    fn some_region_keeps_an_optimum_whatever_the_constraints_are(instance in instances(), setup in setups()) {
        let problem = Problem::new(&instance, &Options::default());
        let (witness, facts, n) = (witness(&problem), Facts::of(&problem), problem.jobs.len());
        let whole = setup.network(&problem, &witness);
        let optimum = whole.units.round_down(witness.cost);
        let (constraints, multipliers) = setup.constraints(&problem, &witness, &whole);
        let keeps_an_optimum = |sides: u32| {
            let side = |(place, constraint): (usize, &Constraint)| if sides >> place & 1 == 1 { constraint.opposite() } else { constraint.clone() };
            let terms = Terms::new(n, &Vec::from_iter(constraints.iter().enumerate().map(side)), &multipliers);
            let network = Network { terms: Arc::new(terms), ..whole.clone() };
            let task = Task { problem: &problem, facts: &facts, network: &network, aim: Aim::Proof, limit: optimum + 1.0, gap: 1.0, width: 10_000, kept_bytes: 0, may_renew: true, parallel: false };
            let found = task.run(&setup.multipliers(&problem, &witness, &whole, 2)).unwrap();
            found.needs_later_horizon || found.best.is_some_and(|best| best.cost == witness.cost)
        };
        prop_assert!((0..1 << constraints.len()).any(keeps_an_optimum));
    }

    /// The searches have only one state, so the tree must divide its regions.
    #[test]
    fn the_tree_keeps_a_region_for_the_optimum_until_it_is_found(instance in instances(), setup in setups(), has_rounding: bool) {
        let problem = Problem::new(&instance, &Options::default());
        let witness = witness(&problem);
        let network = setup.network(&problem, &witness);
        let optimum = network.units.round_down(witness.cost);
        let (facts, kinds) = (&Facts::of(&problem), &Kinds::of(&problem.jobs));
        let context = Context { problem: &problem, facts, kinds, limit: optimum + 1.0, fluid_bound: 0.0, bytes: MEMORY, parallel: false };
        let multipliers = setup.multipliers(&problem, &witness, &network, 2);
        let bound = Paths::find(&network, &multipliers, &problem.meter).unwrap().bound();
        let mut master = Master::new(kinds, network.units.clone(), optimum / 100.0);
        let mut root = Region { network, multipliers, bound, record: None };
        root.improve_with(&mut master, context).unwrap();

        let mut open = vec![Open::new(root, master, 1)];
        for _ in 0..MOST_VISITS {
            open.retain(|open| open.bound <= optimum);
            open.sort_by(|a, b| b.bound.total_cmp(&a.bound));
            let (visit, ended) = open.pop().expect("no region is left for the optimum").visit(context, Errands { has_dive: false, has_rounding });
            prop_assert_eq!(ended, Ok(()));
            if visit.needs_later_horizon || visit.best.is_some_and(|best| best.cost == witness.cost) {
                break;
            }
            open.extend(visit.parts);
        }
    }
}
