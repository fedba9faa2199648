//! The jobs that a pass leaves free to move, as a small problem of their own.

use std::cmp::Reverse;
use std::ops::Range;

use super::axis::Axis;
use super::item::Item;
use super::memory::{Memory, bytes_of};
use super::rate::Rate;
use super::relaxation::Relaxation;
use super::tuning::effort::{CORE_PER_OUTSIDER, WHOLE_CORE_FACTOR};
use crate::solve::meter::Stop;
use crate::solve::problem::{Problem, Split};
use crate::solve::sorting;
use crate::solve::wspt_order::{WsptOrder, product};

/// A pass holds so many schedules: the one just found, a sample, the incumbent, and one while it is being made.
const SCHEDULES_HELD: usize = 4;

/// A free job.
#[derive(Clone, Copy)]
struct Member {
    job: usize,
    /// Its time and the side that it prefers. Members of one tie are identical if these are equal.
    kind: (i64, bool),
}

/// Members whose ratios are equal.
struct Tie {
    members: Range<usize>,
    /// The totals of the fixed jobs that run before the maintenance and before its first member.
    fixed_load: i64,
    fixed_weight: i64,
    /// The least and the greatest T*_j from its last member to the next tie, without the load of the fixed jobs.
    ideal_loads: (i64, i64),
}

pub(super) struct Core {
    pub(super) axis: Axis,
    /// If there is one, the lanes hold the excess over this rate. Otherwise they hold the count.
    pub(super) rate: Option<Rate>,
    /// In WSPT order.
    pub(super) items: Vec<Item>,
    /// The jobs that stay before the maintenance.
    pub(super) fixed: Split,
    pub(super) fixed_load: i64,
    /// Their weight, counted from the first job that is free or off the prefix.
    fixed_weight: i64,
    /// Their count, less that of the prefix.
    pub(super) fixed_count: i64,
    /// The least reduced cost of a priced job that is not free.
    pub(super) cheapest_fixed_move: f64,
    members: Vec<Member>,
}

impl Core {
    pub(super) fn bytes(&self) -> usize {
        let schedule = (self.members.len() + self.fixed.extra.len()) * size_of::<usize>();
        bytes_of(&self.items) + bytes_of(&self.members) + bytes_of(&self.fixed.extra) + SCHEDULES_HELD * schedule
    }

    /// Frees about `size` jobs, the cheapest to move, but none whose reduced cost exceeds `budget`.
    pub(super) fn gather(
        problem: &Problem,
        relaxation: &Relaxation,
        budget: f64,
        size: usize,
        rate: Option<Rate>,
        memory: Memory,
    ) -> Result<Self, Stop> {
        debug_assert!(rate.is_none() || relaxation.tangent.limit.is_none(), "the lanes hold an excess or a count");
        let jobs = &problem.jobs;
        // The candidates are listed, and later the fixed jobs. A vector that grows doubles its capacity.
        let memory = memory.holding(2 * relaxation.priced.len() * size_of::<usize>());
        memory.allow(0)?;
        let (free, cheapest_fixed_move) = cheapest_moves(relaxation, budget, size);
        debug_assert!(free.is_sorted());
        // Ties are counted first, so that the memory limit is checked before they are built.
        let tie_count = free.chunk_by(|&a, &b| jobs.have_same_ratio(a, b)).count();
        // Sorting the members takes a copy of them.
        let memory = memory.holding(2 * free.len() * size_of::<Member>() + 2 * tie_count * size_of::<Tie>());
        memory.allow(tie_count * size_of::<Item>())?;
        let free_load = free.iter().map(|&j| jobs.p(j)).sum();
        let mut core = Self {
            axis: Axis::new(problem.step, free_load),
            rate,
            items: Vec::with_capacity(tie_count),
            fixed: Split::default(),
            fixed_load: 0,
            fixed_weight: 0,
            fixed_count: 0,
            cheapest_fixed_move,
            members: Vec::with_capacity(free.len()),
        };
        for tie in core.fix_all_but(&free, jobs, relaxation) {
            core.bundle(tie, jobs, relaxation, memory)?;
        }
        debug_assert_eq!(core.fixed.load(jobs), core.fixed_load);
        debug_assert_eq!(core.items.iter().map(|item| item.p).sum::<i64>(), free_load);
        if core.rate.is_some() || relaxation.tangent.limit.is_some() {
            memory.allow(bytes_of(&core.items) + core.items.len() * size_of::<i128>())?;
            core.add_lanes();
        }
        Ok(core)
    }

    /// Makes members of the `free` jobs, and puts every other job on the side that it prefers. Returns the ties.
    fn fix_all_but(&mut self, free: &[usize], jobs: &WsptOrder, relaxation: &Relaxation) -> Vec<Tie> {
        let tangent = &relaxation.tangent;
        let span = span_of_changes(relaxation, free);
        self.fixed = Split::prefix(span.start);
        self.fixed_load = jobs.load(span.start);
        self.fixed_count = -(span.start..relaxation.critical).map(|j| tangent.count(j)).sum::<i64>();
        let mut ties: Vec<Tie> = Vec::new();
        for j in span {
            let is_before = relaxation.preference(j).is_before;
            if free.get(self.members.len()) == Some(&j) {
                self.add_member(Member { job: j, kind: (jobs.p(j), is_before) }, &mut ties, jobs);
            } else if is_before {
                self.fixed.push(j);
                self.fixed_load += jobs.p(j);
                self.fixed_weight += jobs.w(j);
                self.fixed_count += tangent.count(j);
            }
            if let Some(Tie { ideal_loads: (least, greatest), .. }) = ties.last_mut() {
                let ideal = tangent.ideal_load(j + 1) - self.fixed_load;
                *least = ideal.min(*least);
                *greatest = ideal.max(*greatest);
            }
        }
        ties
    }

    /// Adds `member` to the last of the `ties`, or to a new one.
    fn add_member(&mut self, member: Member, ties: &mut Vec<Tie>, jobs: &WsptOrder) {
        let (index, ideal_loads) = (self.members.len(), (i64::MAX, i64::MIN));
        match ties.last_mut() {
            Some(tie) if jobs.have_same_ratio(self.members[index - 1].job, member.job) => {
                tie.members.end += 1;
                tie.ideal_loads = ideal_loads;
            }
            _ => {
                let Self { fixed_load, fixed_weight, .. } = *self;
                ties.push(Tie { members: index..index + 1, fixed_load, fixed_weight, ideal_loads });
            }
        }
        self.members.push(member);
    }

    /// Makes the items of one `tie`.
    fn bundle(&mut self, tie: Tie, jobs: &WsptOrder, relaxation: &Relaxation, memory: Memory) -> Result<(), Stop> {
        let first_item = self.items.len();
        let next_job = self.members.get(tie.members.end).map_or(jobs.len(), |member| member.job);
        let curvature = jobs.ratio_drop(self.members[tie.members.start].job, next_job);
        // A member that runs before the maintenance delays the fixed jobs that follow it there.
        let fixed_weight_after = self.fixed_weight - tie.fixed_weight;
        self.members[tie.members.clone()].sort_by_key(|member| member.kind);
        let mut next_member = tie.members.start;
        for twins in self.members[tie.members].chunk_by(|a, b| a.kind == b.kind) {
            let job = twins[0].job;
            let gain =
                jobs.gain(job, tie.fixed_load, relaxation.resume()) - 2 * product(jobs.p(job), fixed_weight_after);
            let reduced_costs = twins.iter().map(|twin| relaxation.preference(twin.job).reduced_cost);
            let reduced_cost = reduced_costs.fold(f64::INFINITY, f64::min);
            for copies in bundle_sizes(twins.len()) {
                let (p, w) = (jobs.p(job) * copies as i64, jobs.w(job) * copies as i64);
                if self.items.len() == self.items.capacity() {
                    // The old items and twice as many new ones are in memory together.
                    memory.allow(3 * bytes_of(&self.items))?;
                }
                self.items.push(Item {
                    p,
                    w,
                    count: relaxation.tangent.count(job) * copies as i64,
                    lanes: 0,
                    // The copies in a bundle hold each other up.
                    gain: gain * copies as i128 - product(p - jobs.p(job), w),
                    is_before: relaxation.preference(job).is_before,
                    reduced_cost: reduced_cost * copies as f64,
                    curvature: 0.0,
                    ideal_loads: tie.ideal_loads,
                    members: next_member..next_member + copies,
                });
                next_member += copies;
            }
        }
        // Jobs of one ratio may run in any order. With large bundles first, loads are coarse while they range
        // widely and fine only once little can change, so there are few states throughout.
        self.items[first_item..].sort_by_key(|item| Reverse((item.members.len(), item.p)));
        self.items.last_mut().expect("a tie has a member").curvature = curvature;
        Ok(())
    }

    /// Gives the axis lanes, unless their positions would overflow.
    fn add_lanes(&mut self) {
        let lanes_of = |item: &Item| self.rate.map_or(item.count.into(), |rate| rate.excess(item.p, item.w));
        let lanes: Vec<i128> = self.items.iter().map(lanes_of).collect();
        if let Some(axis) = self.axis.with_lanes(lanes.iter().map(|lanes| lanes.abs()).sum()) {
            self.axis = axis;
            for (item, lanes) in self.items.iter_mut().zip(lanes) {
                item.lanes = lanes as i64;
            }
        }
    }

    pub(super) fn jobs_of(&self, item: &Item) -> impl Iterator<Item = usize> {
        self.members[item.members.clone()].iter().map(|member| member.job)
    }

    /// The split in which the items `moved` change sides and the others stay.
    pub(super) fn split(&self, moved: impl Iterator<Item = usize>) -> Split {
        let mut is_before: Vec<bool> = self.items.iter().map(|item| item.is_before).collect();
        for index in moved {
            is_before[index] = !is_before[index];
        }
        let mut before = self.fixed.extra.clone();
        for (item, is_before) in self.items.iter().zip(is_before) {
            if is_before {
                before.extend(self.jobs_of(item));
            }
        }
        Split { prefix: self.fixed.prefix, ..Split::of(before) }
    }
}

/// Outside this range, every job has the side that the prefix gives it, in the tangent and in the core.
fn span_of_changes(relaxation: &Relaxation, free: &[usize]) -> Range<usize> {
    let mut span = relaxation.tangent.band.clone();
    debug_assert!(span.contains(&relaxation.critical));
    for &j in relaxation.off_prefix.iter().chain(free) {
        span = span.start.min(j)..span.end.max(j + 1);
    }
    span
}

/// About `size` jobs with the lowest reduced costs within `budget`, in order, and the least reduced cost of the rest.
fn cheapest_moves(relaxation: &Relaxation, budget: f64, size: usize) -> (Vec<usize>, f64) {
    let reduced_cost = |j: usize| relaxation.preference(j).reduced_cost;
    let mut cheapest_left = f64::INFINITY;
    let mut free: Vec<usize> = Vec::new();
    for j in relaxation.priced.clone() {
        if reduced_cost(j) <= budget {
            free.push(j);
        } else {
            cheapest_left = cheapest_left.min(reduced_cost(j));
        }
    }
    if free.len() / WHOLE_CORE_FACTOR > size {
        // The bits of non-negative doubles sort as their values do.
        let rank = |&j: &usize| (reduced_cost(j).to_bits(), j.abs_diff(relaxation.critical), j);
        let (_, &mut first_left, others) = free.select_nth_unstable_by_key(size, rank);
        cheapest_left = reduced_cost(first_left);
        // Jobs that tie may all have times with a common divisor. If they fill the core, some other jobs join them.
        let mut outsiders = 0;
        if cheapest_left == 0.0 {
            outsiders = (size / CORE_PER_OUTSIDER).min(others.iter().filter(|&&j| reduced_cost(j) > 0.0).count());
            // There are at least `size` others, so this index exists.
            others.select_nth_unstable_by_key(outsiders, |j| (reduced_cost(*j) == 0.0, rank(j)));
        }
        free.truncate(size + 1 + outsiders);
        free.swap_remove(size);
        sorting::sort(&mut free);
    }
    (free, cheapest_left)
}

/// Each power of two once or twice, adding up to `total`. Every number up to `total` is a sum of some of them.
fn bundle_sizes(total: usize) -> impl Iterator<Item = usize> {
    let (mut left, mut size) = (total, 1);
    std::iter::from_fn(move || {
        if left == 0 {
            return None;
        }
        let bundle = size;
        left -= bundle;
        if left.is_multiple_of(2 * size) {
            size *= 2;
        }
        Some(bundle)
    })
}

#[cfg(test)]
mod tests {
    use super::bundle_sizes;

    #[test]
    fn bundles_can_make_every_number_of_copies() {
        assert_eq!(Vec::from_iter(bundle_sizes(12)), [1, 1, 2, 4, 4]);
        for total in 0..300 {
            let mut reachable = 0;
            for size in bundle_sizes(total) {
                assert!(size <= reachable + 1, "{} of {total} cannot be made", reachable + 1);
                reachable += size;
            }
            assert_eq!(reachable, total);
        }
    }
}
