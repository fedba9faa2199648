//! The jobs that a pass leaves free to move, as a small problem of their own.

use std::cmp::Reverse;
use std::ops::Range;

use super::axis::Axis;
use super::curve::Piece;
use super::memory::bytes_of;
use super::relaxation::Relaxation;
use crate::solve::problem::{Problem, Split};
use crate::solve::sorting;
use crate::solve::wspt_order::times;

/// Identical jobs that move together.
pub(super) struct Item {
    pub(super) p: i64,
    pub(super) w: i64,
    pub(super) count: i64,
    /// What it saves before the maintenance, if no earlier item is there.
    pub(super) gain: i128,
    /// The side that the relaxation prefers, and the price of the other.
    pub(super) is_before: bool,
    price: f64,
    /// The sum of Δ_j from here to the next item.
    curvature: f64,
    /// The least and greatest of T*_j, less the fixed jobs' share, over those j.
    ideal: (i64, i64),
    members: Range<usize>,
}

impl Item {
    /// How far it moves a state along `axis`.
    pub(super) fn stride(&self, axis: Axis) -> i64 {
        axis.position(self.count, self.p)
    }

    #[inline]
    pub(super) fn price_of(&self, is_before: bool) -> f64 {
        if is_before == self.is_before { 0.0 } else { self.price }
    }

    /// The distance from the core's loads `from` to `to` to the ideal ones.
    #[inline]
    fn apart(&self, from: i64, to: i64) -> i64 {
        (self.ideal.0 - to).max(from - self.ideal.1).max(0)
    }

    /// The least Σ Δ_j (T_j − T*_j)² from this item to the next, for a load of the core.
    #[inline]
    pub(super) fn curvature_term(&self, load: i64) -> f64 {
        let apart = self.apart(load, load) as f64;
        self.curvature * apart * apart
    }

    /// Adds a tangent of that term to each piece, taken at its middle or as near to it as leaves no negative value.
    pub(super) fn add_curvature(&self, curve: &mut [Piece], axis: Axis) {
        for piece in curve.iter_mut().take_while(|_| self.curvature > 0.0) {
            let (from, to) = (axis.load(piece.from.at), axis.load(piece.to.at));
            let nearest = self.apart(from, to);
            let touching = nearest + nearest.min((to - from) / 2);
            for (end, load) in [(&mut piece.from, from), (&mut piece.to, to)] {
                end.cost += self.curvature * touching as f64 * (2 * self.apart(load, load) - touching) as f64;
            }
        }
    }
}

/// A free job.
struct Member {
    position: usize,
    gain: i128,
    ideal: (i64, i64),
}

pub(super) struct Core {
    pub(super) axis: Axis,
    /// In WSPT order.
    pub(super) items: Vec<Item>,
    /// The jobs that stay before the maintenance.
    pub(super) fixed: Split,
    pub(super) fixed_load: i64,
    /// Their count, less that of the prefix.
    pub(super) fixed_count: i64,
    /// The least price of a job in the window that is not free.
    pub(super) cheapest_move_outside: f64,
    members: Vec<Member>,
}

impl Core {
    /// The most that [`Self::gather`] takes. It lists the jobs of the window, and frees up to twice `size`.
    pub(super) fn most_bytes(relaxation: &Relaxation, size: usize) -> usize {
        let priced = relaxation.window.len();
        let free = priced.min(size.saturating_mul(2).saturating_add(1));
        2 * priced * size_of::<usize>() + free * (2 * size_of::<Member>() + size_of::<Item>())
    }

    /// With the schedules that a pass makes of it: the one just found, a sample and the incumbent.
    pub(super) fn bytes(&self) -> usize {
        let schedule = (self.members.len() + self.fixed.extra.len()) * size_of::<usize>();
        bytes_of(&self.items) + bytes_of(&self.members) + bytes_of(&self.fixed.extra) + 4 * schedule
    }

    /// Frees about `size` jobs, the cheapest to move, but none whose price exceeds `gap`.
    pub(super) fn gather(problem: &Problem, relaxation: &Relaxation, gap: f64, size: usize) -> Self {
        let (jobs, window) = (&problem.jobs, relaxation.window.clone());
        let move_of = |j: usize| relaxation.moves[j - window.start];
        let (free, cheapest_move_outside) = cheapest_moves(relaxation, gap, size);

        let count = |j: usize| relaxation.tangent.limit.map_or(0, |limit| limit.unit.count(jobs, j));
        let axis = Axis::new(problem.step, free.iter().map(|&j| jobs.p(j)).sum(), free.iter().map(|&j| count(j)).sum());

        // Outside this span, the jobs keep their sides of the prefix.
        let in_play = relaxation.off_prefix.iter().chain(&free).copied().chain(relaxation.tangent.band.clone());
        let span = in_play.fold(relaxation.split..relaxation.split, |span, j| span.start.min(j)..span.end.max(j + 1));

        let mut fixed = Split::prefix(span.start);
        let mut members: Vec<Member> = Vec::with_capacity(free.len());
        let (mut load, mut weight) = (jobs.load(span.start), 0);
        let mut fixed_count = -(span.start..relaxation.split).map(count).sum::<i64>();
        for j in span {
            if free.get(members.len()) == Some(&j) {
                let gain = jobs.gain(j, load, relaxation.resume()) + 2 * times(jobs.p(j), weight);
                members.push(Member { position: j, gain, ideal: (i64::MAX, i64::MIN) });
            } else if move_of(j).is_before {
                if fixed.prefix == j {
                    fixed.prefix += 1
                } else {
                    fixed.extra.push(j)
                }
                load += jobs.p(j);
                weight += jobs.w(j);
                fixed_count += count(j);
            }
            if let Some(Member { ideal: (least, greatest), .. }) = members.last_mut() {
                let ideal = relaxation.tangent.ideal_load(j + 1) - load;
                (*least, *greatest) = (ideal.min(*least), ideal.max(*greatest));
            }
        }
        // With the term added above, this charges each job for the fixed weight that it pushes back.
        members.iter_mut().for_each(|member| member.gain -= 2 * times(jobs.p(member.position), weight));

        let mut items = Vec::with_capacity(members.len());
        let mut run_start = 0;
        for last in 0..members.len() {
            let curvature = jobs.ratio_drop(free[last], free.get(last + 1).copied().unwrap_or(jobs.len()));
            if curvature == 0.0 {
                continue;
            }
            let first_item = items.len();
            let ideal = members[last].ideal;
            let kind = |member: &Member| (jobs.p(member.position), move_of(member.position).is_before);
            let run = &mut members[run_start..=last];
            run.sort_by_key(kind);
            for twins in run.chunk_by(|a, b| kind(a) == kind(b)) {
                let (j, gain) = (twins[0].position, twins[0].gain);
                let price = twins.iter().map(|twin| move_of(twin.position).price).fold(f64::INFINITY, f64::min);
                let each = count(j);
                for count in bundle_sizes(twins.len()) {
                    let (p, w) = (jobs.p(j) * count as i64, jobs.w(j) * count as i64);
                    let gain = gain * count as i128 - times(p - jobs.p(j), w);
                    let (is_before, price, members) =
                        (move_of(j).is_before, price * count as f64, run_start..run_start + count);
                    items.push(Item {
                        p,
                        w,
                        count: each * count as i64,
                        gain,
                        is_before,
                        price,
                        curvature: 0.0,
                        ideal,
                        members,
                    });
                    run_start += count;
                }
            }
            // Jobs of one ratio may run in any order. With large bundles first, loads are coarse while they range
            // widely and fine only once little can change, so there are few states throughout.
            items[first_item..].sort_by_key(|item| Reverse((item.members.len(), item.p)));
            if let Some(item) = items.last_mut() {
                item.curvature = curvature;
            }
        }
        Self { axis, items, fixed, fixed_load: load, fixed_count, cheapest_move_outside, members }
    }

    /// The split in which the items `moved` change sides and the others stay.
    pub(super) fn split(&self, moved: impl Iterator<Item = usize>) -> Split {
        let mut is_before: Vec<bool> = self.items.iter().map(|item| item.is_before).collect();
        moved.for_each(|index| is_before[index] ^= true);
        let chosen = self.items.iter().zip(is_before).filter(|&(_, is_before)| is_before);
        let positions = chosen.flat_map(|(item, _)| &self.members[item.members.clone()]).map(|member| member.position);
        Split { prefix: self.fixed.prefix, ..Split::of(positions.chain(self.fixed.extra.iter().copied())) }
    }
}

/// The positions of about `size` cheapest moves within `gap`, in order, and the least price among the rest.
fn cheapest_moves(relaxation: &Relaxation, gap: f64, size: usize) -> (Vec<usize>, f64) {
    let price = |j: usize| relaxation.moves[j - relaxation.window.start].price;
    let mut cheapest_left = f64::INFINITY;
    let mut free: Vec<usize> = Vec::new();
    for j in relaxation.window.clone() {
        if price(j) <= gap { free.push(j) } else { cheapest_left = cheapest_left.min(price(j)) }
    }
    // Only a core with all of them can end in a proof, which is worth twice the size.
    if free.len() / 2 > size {
        // The bits of non-negative doubles sort as their values do.
        cheapest_left =
            price(*free.select_nth_unstable_by_key(size, |&j| (price(j).to_bits(), j.abs_diff(relaxation.split), j)).1);
        free.truncate(size);
        sorting::sort(&mut free);
    }
    (free, cheapest_left)
}

/// Each power of two once or twice, adding up to `total`. Every count up to it is a sum of some of them.
fn bundle_sizes(mut total: usize) -> impl Iterator<Item = usize> {
    let levels = (0..).map_while(move |level| {
        let copies = total.checked_sub(1)? % 2 + 1;
        total = (total - copies) / 2;
        Some(std::iter::repeat_n(1 << level, copies))
    });
    levels.flatten()
}
