//! A layer of the search: the partial schedules that have run the same number of jobs.

use rayon::prelude::*;

use super::network::Position;
use super::tuning::search::PARALLEL_FROM;
use crate::solve::periods::{Period, Problem};
use crate::solve::sorting;
use crate::solve::wspt_order::product;

const WORD_BITS: usize = u64::BITS as usize;

/// A partial schedule.
#[derive(Clone, Copy)]
pub(super) struct State {
    pub(super) cost: i128,
    /// The real period of its last job, and the real load there.
    pub(super) period: Period,
    pub(super) load: i64,
    pub(super) position: Position,
    /// The index of its parent in the layer before, and the job that it adds.
    pub(super) parent: u32,
    pub(super) job: u32,
    /// The index of the shortest job left, among all jobs by time.
    pub(super) shortest_left: u32,
    /// The same for equal sets of jobs left.
    pub(super) hash: u32,
    pub(super) weight_left: i64,
    /// What the bound adds to the cost of a path on from here.
    pub(super) owed: f64,
    /// No schedule that goes on from here costs fewer units.
    pub(super) bound: f64,
    /// A layer that is too wide keeps the states with the lowest rank.
    pub(super) rank: f64,
}

impl State {
    /// The schedule that has not begun. It stands at the start of `node`.
    pub(super) fn first(problem: &Problem, node: usize, owed: f64) -> Self {
        Self {
            cost: 0,
            period: Period::default(),
            load: 0,
            position: Position::at_start_of(node),
            parent: 0,
            job: 0,
            shortest_left: 0,
            hash: 0,
            weight_left: problem.jobs.weight_from(0),
            owed,
            bound: 0.0,
            rank: 0.0,
        }
    }
}

/// A set of jobs, with a bit for each.
#[derive(Clone, Copy)]
pub(super) struct JobSet<'a>(&'a [u64]);

impl<'a> JobSet<'a> {
    pub(super) fn contains(self, job: usize) -> bool {
        self.0[job / WORD_BITS] >> (job % WORD_BITS) & 1 == 1
    }

    /// In WSPT order.
    pub(super) fn iter(self) -> impl Iterator<Item = usize> + Clone + use<'a> {
        let (mut words, mut first_job, mut word) = (self.0[1..].iter(), 0, self.0[0]);
        std::iter::from_fn(move || {
            while word == 0 {
                word = *words.next()?;
                first_job += WORD_BITS;
            }
            let job = first_job + word.trailing_zeros() as usize;
            word &= word - 1;
            Some(job)
        })
    }

    fn words_without(self, job: u32) -> impl Iterator<Item = u64> + use<'a> {
        let (word_of_job, bit) = (job as usize / WORD_BITS, 1 << (job as usize % WORD_BITS));
        self.0.iter().enumerate().map(move |(index, &word)| if index == word_of_job { word & !bit } else { word })
    }
}

pub(super) struct Layer {
    pub(super) states: Vec<State>,
    /// The jobs that each state has left.
    words: Vec<u64>,
    words_per_state: usize,
}

impl Layer {
    /// The layer of one state, which has all `n` jobs left.
    pub(super) fn first(state: State, n: usize) -> Self {
        let mut words = vec![0; n.div_ceil(WORD_BITS)];
        for job in 0..n {
            words[job / WORD_BITS] |= 1 << (job % WORD_BITS);
        }
        Self { states: vec![state], words_per_state: words.len(), words }
    }

    /// The layer of some `children` of this one.
    pub(super) fn next(&self, children: Vec<State>) -> Self {
        let mut words = Vec::with_capacity(children.len() * self.words_per_state);
        for child in &children {
            words.extend(self.words_of_child(child));
        }
        Self { states: children, words, ..*self }
    }

    pub(super) fn jobs_left(&self, index: usize) -> JobSet<'_> {
        JobSet(&self.words[index * self.words_per_state..][..self.words_per_state])
    }

    /// The earliest node in which any state stands.
    pub(super) fn first_node(&self) -> Option<usize> {
        self.states.iter().map(|state| state.position.node as usize).min()
    }

    fn words_of_child(&self, child: &State) -> impl Iterator<Item = u64> {
        self.jobs_left(child.parent as usize).words_without(child.job)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.states[..]) + size_of_val(&self.words[..])
    }

    /// The memory of one state, with its jobs.
    pub(super) fn bytes_per_state(n: usize) -> usize {
        size_of::<State>() + n.div_ceil(WORD_BITS) * size_of::<u64>()
    }

    /// Drops each of the `children` of this layer that another one dominates.
    pub(super) fn drop_dominated(&self, children: &mut Vec<State>, dominance: Dominance, parallel: bool) {
        let index_of = |key: u64| key as u32 as usize;
        let key = |(index, child): (usize, &State)| u64::from(child.hash) << u32::BITS | index as u64;
        let mut keys: Vec<u64> = children.iter().enumerate().map(key).collect();
        sorting::sort_on_threads(&mut keys, parallel);

        let has_same_hash = |a: &u64, b: &u64| a >> u32::BITS == b >> u32::BITS;
        let beats = |a: &State, b: &State| dominance.holds(a, b) && self.words_of_child(a).eq(self.words_of_child(b));
        let losers_among = |keys: &[u64]| {
            let (mut losers, mut kept) = (Vec::new(), Vec::<usize>::new());
            for group in keys.chunk_by(has_same_hash).filter(|group| group.len() > 1) {
                kept.clear();
                for index in group.iter().copied().map(index_of) {
                    if kept.iter().any(|&other| beats(&children[other], &children[index])) {
                        losers.push(index);
                    } else {
                        losers.extend(kept.extract_if(.., |other| beats(&children[index], &children[*other])));
                        kept.push(index);
                    }
                }
            }
            losers
        };
        let losers: Vec<Vec<usize>> = if parallel && keys.len() > PARALLEL_FROM {
            // Keys with the same hash also have the same first byte, so no group is cut.
            keys.par_chunk_by(|a, b| a.to_be_bytes()[0] == b.to_be_bytes()[0]).map(losers_among).collect()
        } else {
            vec![losers_among(&keys)]
        };

        let mut is_kept = vec![true; children.len()];
        for &index in losers.iter().flatten() {
            is_kept[index] = false;
        }
        let mut is_kept = is_kept.into_iter();
        children.retain(|_| is_kept.next() == Some(true));
    }
}

/// The rule by which one state makes another needless.
#[derive(Clone, Copy)]
pub(super) struct Dominance {
    /// [`Problem::can_shift_periods`].
    pub(super) can_shift_periods: bool,
    /// Whether the search sees only the schedules that obey some constraints.
    pub(super) has_constraints: bool,
}

impl Dominance {
    /// Whether the search may drop `b` for `a`, if both have the same jobs left.
    fn holds(self, a: &State, b: &State) -> bool {
        let (cost_of_a, cost_of_b) = if self.can_shift_periods {
            // All periods are alike, so a later start only delays every job that is left.
            (a.cost + product(a.period.start - b.period.start, a.weight_left), b.cost)
        } else if a.period.index == b.period.index && a.period.start <= b.period.start {
            (a.cost, b.cost)
        } else {
            return false;
        };
        // On a tie, the search must be able to go on from `a` with every job that may follow `b`. Under constraints it
        // must also go on through the same nodes. Otherwise two regions could each leave an optimum to the other.
        let place = |state: &State| (state.period, state.load, state.position.node, state.position.load);
        let wins_a_tie = || a.job <= b.job && (!self.has_constraints || place(a) == place(b));
        a.load <= b.load && (cost_of_a < cost_of_b || (cost_of_a == cost_of_b && wins_a_tie()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{DurationFn, Instance, Job};
    use crate::solve::options::Options;

    #[test]
    fn under_constraints_a_tie_counts_only_in_the_same_node() {
        let instance = Instance::new(vec![Job::new(1, 1)], 5, DurationFn::formula("1").unwrap()).unwrap();
        let problem = Problem::new(&instance, &Options::default());
        let [here, elsewhere] = [1, 2].map(|node| State::first(&problem, node, 0.0));
        let rule = |has_constraints| Dominance { can_shift_periods: true, has_constraints };

        assert!(rule(false).holds(&here, &elsewhere));
        assert!(rule(true).holds(&here, &here));
        assert!(!rule(true).holds(&here, &elsewhere));
        assert!(rule(true).holds(&here, &State { cost: 1, ..elsewhere }));
    }
}
