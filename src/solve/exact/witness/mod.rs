//! Checks the bounds of `exact` themselves, against a schedule whose cost the checker gives: the *witness*.
//!
//! Comparing only the answer with the optimum misses an unsound bound whenever the beam finds the optimum first. Here
//! the incumbent stays above the witness, because every schedule that a search finds is withheld from the solver. So
//! each region, cell and state that holds the witness must keep a bound of at most its delay, pass after pass.

mod tests;

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

use super::cell::{Cell, Cells};
use super::core::Core;
use super::count::{AT_LEAST, Unit};
use super::curve::piece_at;
use super::ends::Ends;
use super::memory::Memory;
use super::region::Region;
use super::rounds::{Incumbent, Rounds};
use super::search::Found;
use super::state::State;
use super::sweep::{Allowance, Sweep};
use crate::model::Schedule;
use crate::solve::problem::{Problem, Split};

/// The witness's region never closes, so it is followed only for so many passes, and for about so many states.
const MOST_PASSES: usize = 7;
const MOST_STATES: u64 = 100_000;

thread_local! {
    /// The witness that the test on this thread is following.
    static WITNESS: RefCell<Option<Witness>> = const { RefCell::new(None) };
    static CHECKED: RefCell<BTreeSet<Checked>> = const { RefCell::new(BTreeSet::new()) };
}

/// What the checks on one thread have met, so that a test can tell that it has checked something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Checked {
    States,
    StatesInLanes,
    StatesInLanesForARate,
    MoveOutsideCore,
    NarrowBeam,
    LimitOnJobs,
    LimitOnWeight,
    DivisionByCount,
    DivisionByLoad,
}

fn note(checked: Checked) {
    CHECKED.with_borrow_mut(|all| all.insert(checked));
}

#[derive(Clone)]
struct Witness {
    /// For each position of the WSPT order.
    is_before: Vec<bool>,
    load: i64,
    weight_after: i64,
    resume: i64,
    delay: i128,
    /// Whether it is an optimum with the least load. Dominance may discard any other schedule.
    is_first_optimum: bool,
}

impl Witness {
    /// Each side of `schedule` must be in WSPT order, with jobs without time first and jobs without weight last.
    fn new(problem: &Problem, schedule: &Schedule, is_first_optimum: bool) -> Self {
        let jobs = &problem.jobs;
        let before = BTreeSet::from_iter(&schedule.before);
        let is_before = Vec::from_iter((0..jobs.len()).map(|j| before.contains(&jobs.label(j))));
        let split = Split::of((0..jobs.len()).filter(|&j| is_before[j]));
        let (load, weight_after) = (split.load(jobs), split.weight_after(jobs));
        let delay = schedule.cost().0 - problem.undisturbed_cost;
        assert_eq!(problem.evaluate(split).delay, delay);
        Self { is_before, load, weight_after, resume: problem.resume(load), delay, is_first_optimum }
    }

    /// Gives its region one pass after another, with an incumbent that is worse than the witness by `lead`.
    fn follow(&self, problem: &Problem, lead: i128) {
        let critical = problem.jobs.fitting(self.load);
        if problem.jobs.load(critical) == self.load {
            // The prefix with this load is at least as good, and lies in no region.
            return;
        }
        WITNESS.set(Some(self.clone()));
        let mut region = Region::inside(problem, critical, 1).expect("the witness has a load inside this job");
        for _ in 0..MOST_PASSES {
            let mut incumbent = Incumbent { delay: self.delay + lead, found: None };
            let ending = region.pass(problem, &mut incumbent, Memory::new(&problem.meter, 0, 1), u64::MAX);
            region = self.own_part(problem, region);
            self.check_cell(self.own_cell(region.schedules().0).unwrap());
            if ending.is_err() || problem.meter.counters.work().states > MOST_STATES {
                break;
            }
        }
        WITNESS.set(None);
    }

    fn own_part(&self, problem: &Problem, region: Region) -> Region {
        let limit_before = region.schedules().1;
        let mut parts = region.into_parts(problem);
        if parts.len() > 1 && parts[0].schedules().1 == limit_before {
            note(Checked::DivisionByLoad);
        }
        parts.retain(|part| self.lies_in(problem, part));
        assert_eq!(parts.len(), 1, "exactly one part holds the witness");
        match parts[0].schedules().1.map(|limit| limit.unit) {
            Some(Unit::Job) => note(Checked::LimitOnJobs),
            Some(Unit::Weight(_)) => note(Checked::LimitOnWeight),
            Some(Unit::Time(_)) => note(Checked::DivisionByCount),
            None => {}
        }
        parts.remove(0)
    }

    fn lies_in(&self, problem: &Problem, region: &Region) -> bool {
        let (cells, limit) = region.schedules();
        let obeys_limit = limit.is_none_or(|limit| {
            let count = |j: usize| limit.unit.count(&problem.jobs, j);
            let own: i64 = (0..problem.jobs.len()).filter(|&j| self.is_before[j]).map(count).sum();
            limit.slack(own - (0..cells.critical).map(count).sum::<i64>()) >= 0
        });
        obeys_limit && self.own_cell(cells).is_some()
    }

    fn own_cell<'a>(&self, cells: &'a Cells) -> Option<&'a Cell> {
        cells.all().iter().find(|cell| (cell.from..=cell.to).contains(&self.load))
    }

    fn check_cell(&self, cell: &Cell) {
        self.check_bound(cell.bound, "cell");
        assert!(cell.weight_after <= self.weight_after, "the cell leaves too much weight");
        assert!((cell.earliest_after(self.load)..=cell.latest).contains(&self.resume), "the cell has the wrong ends");
    }

    fn check_bound(&self, bound: i128, of_what: &str) {
        assert!(bound <= self.delay, "the bound of the {of_what} is {bound}, but it holds the delay {}", self.delay);
    }

    /// For each item, whether the witness runs it before the maintenance. `None` if the witness moves a fixed job.
    fn path(&self, problem: &Problem, core: &Core) -> Option<Vec<bool>> {
        let mut fixed_sides = Vec::from_iter((0..problem.jobs.len()).map(|j| Some(j < core.fixed.prefix)));
        for &j in &core.fixed.extra {
            fixed_sides[j] = Some(true);
        }
        // Identical jobs are bundled, so only their number before the maintenance matters.
        let kind = |j: usize| (problem.jobs.p(j), problem.jobs.w(j));
        let mut wanted = HashMap::<_, usize>::new();
        for item in &core.items {
            for j in core.jobs_of(item) {
                fixed_sides[j] = None;
                *wanted.entry((kind(j), item.is_before)).or_default() += usize::from(self.is_before[j]);
            }
        }
        if fixed_sides.iter().zip(&self.is_before).any(|(fixed, own)| fixed.is_some_and(|side| side != *own)) {
            return None;
        }
        // The largest bundles come first, so taking each that fits gives the exact number.
        let mut path = Vec::new();
        for item in &core.items {
            let job = core.jobs_of(item).next().expect("an item has a job");
            let wanted = wanted.entry((kind(job), item.is_before)).or_default();
            let is_before = item.members.len() <= *wanted;
            if is_before {
                *wanted -= item.members.len();
            }
            path.push(is_before);
        }
        assert!(wanted.values().all(|&left| left == 0));
        Some(path)
    }
}

/// What one round of a pass has worked out before its search.
pub(super) struct Round<'a> {
    pub(super) rounds: &'a Rounds<'a>,
    pub(super) cells: &'a Cells,
    pub(super) ends: &'a Ends<'a>,
    pub(super) backward: &'a Sweep<'a>,
    pub(super) least_base: f64,
    pub(super) budget: f64,
}

impl Round<'_> {
    /// Checks the round if this thread has a witness, and then withholds what the search has `found`.
    pub(super) fn inspect(&self, mut found: Found) -> Found {
        let Some(witness) = WITNESS.with_borrow(Option::clone) else { return found };
        let Rounds { problem, relaxation, core, .. } = *self.rounds;
        self.check_cheapest_moves();
        if let Some(path) = witness.path(problem, core) {
            let cell = witness.own_cell(self.cells).expect("the forward sweep has ruled out the witness's load");
            witness.check_cell(cell);
            witness.check_bound(relaxation.delay_at_least(self.ends.bound(cell)), "forward sweep");
            let charge = self.check_states(&witness, &path);
            self.check_search(&witness, &found);
            self.check_search(&witness, &self.search_with_beam_of_one());
            // To the solver, it now looks as if the beam had dropped the witness.
            found.least_dropped = found.least_dropped.min(charge);
        } else {
            note(Checked::MoveOutsideCore);
        }
        if let Some(candidate) = &mut found.best {
            assert_eq!(candidate.delay, problem.evaluate(candidate.split.clone()).delay);
            candidate.delay = i128::MAX;
        }
        found
    }

    /// No job outside the core, priced or not, is cheaper to move than the pass assumes.
    fn check_cheapest_moves(&self) {
        let Rounds { problem, relaxation, core, .. } = *self.rounds;
        let free = BTreeSet::from_iter(core.items.iter().flat_map(|item| core.jobs_of(item)));
        for j in (0..problem.jobs.len()).filter(|j| !free.contains(j)) {
            if relaxation.priced.contains(&j) {
                assert!(relaxation.preference(j).reduced_cost >= core.cheapest_fixed_move, "job {j} is cheaper");
            } else if relaxation.holds_for_all_moves() {
                let surplus = relaxation.tangent.surplus(j).value;
                let reduced_cost = if j < relaxation.critical { surplus } else { -surplus };
                assert!(reduced_cost >= relaxation.cheapest_unpriced_move, "the unpriced job {j} is cheaper");
            }
        }
    }

    /// Takes the witness through the stages of the search, and returns the greatest bound on its charge.
    fn check_states(&self, witness: &Witness, path: &[bool]) -> f64 {
        let axis = self.backward.axis;
        let mut state = State::default();
        let mut greatest = 0.0_f64;
        for (index, (item, &is_before)) in self.rounds.core.items.iter().zip(path).enumerate() {
            if is_before {
                state = state.with(item, item.stride(axis), axis);
            }
            let piece = piece_at(&mut self.backward.stage(index + 1), state.position);
            let charge = state.pay_for(item, is_before, piece.expect("a sweep has ruled out the witness"), axis);
            assert!(charge <= self.budget, "the search would discard the witness");
            witness.check_bound(self.least_delay(charge), "state");
            greatest = greatest.max(charge);
            note(match (axis.has_lanes, self.rounds.core.rate) {
                (false, _) => Checked::States,
                (true, None) => Checked::StatesInLanes,
                (true, Some(_)) => Checked::StatesInLanesForARate,
            });
        }
        greatest
    }

    /// A search finds an optimum, or admits that it may have dropped one.
    fn check_search(&self, witness: &Witness, found: &Found) {
        // Among optima with one load, dominance prefers the lesser count, which may lie in another region.
        let may_lose_a_tie = self.rounds.relaxation.tangent.limit.is_some_and(|limit| limit.sign == AT_LEAST);
        let is_found = found.best.as_ref().is_some_and(|candidate| candidate.delay <= witness.delay);
        if witness.is_first_optimum && !may_lose_a_tie && !is_found {
            witness.check_bound(self.least_delay(found.least_dropped), "states that the beam has dropped");
            note(Checked::NarrowBeam);
        }
    }

    fn search_with_beam_of_one(&self) -> Found {
        let allowance = Allowance { budget: self.budget, width: 1, memory: self.rounds.memory };
        self.rounds.search(self.cells, self.backward, allowance).unwrap()
    }

    fn least_delay(&self, charge: f64) -> i128 {
        let relaxation = self.rounds.relaxation;
        relaxation.delay_at_least(relaxation.with_charge(self.least_base, charge))
    }
}
