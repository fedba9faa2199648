//! The jobs that a pass leaves free to move, as a small problem of their own.

use std::cmp::Reverse;
use std::ops::Range;

use super::relaxation::Relaxation;
use crate::solve::problem::Split;
use crate::solve::wspt_order::{WsptOrder, times};

/// Identical jobs that move together.
pub(super) struct Item {
    pub(super) p: i64,
    pub(super) w: i64,
    /// What it saves before the maintenance, if no earlier item is there.
    pub(super) gain: i128,
    /// The side that the relaxation prefers, and the price of the other.
    pub(super) is_before: bool,
    pub(super) price: f64,
    /// The sum of Δ_j from here to the next item.
    pub(super) curvature: f64,
    /// The least and greatest of 2·T*_j, less the fixed jobs' share, over those j.
    pub(super) twice_ideal: (i64, i64),
    members: Range<usize>,
}

/// A free job.
struct Member {
    position: usize,
    gain: i128,
    twice_ideal: (i64, i64),
}

pub(super) struct Core {
    /// In WSPT order.
    pub(super) items: Vec<Item>,
    /// The jobs that stay before the maintenance.
    pub(super) fixed: Split,
    /// The least price of a job in the window that is not free.
    pub(super) cheapest_move_outside: f64,
    members: Vec<Member>,
}

impl Core {
    /// Frees the fractional band and `size` more jobs, the cheapest to move, but none whose price exceeds `gap`.
    pub(super) fn gather(jobs: &WsptOrder, relaxation: &Relaxation, gap: f64, size: usize) -> Self {
        let window = relaxation.window.clone();
        let move_of = |j: usize| relaxation.moves[j - window.start];
        let (free, cheapest_move_outside) =
            cheapest_moves(relaxation, gap, size.saturating_add(relaxation.band().len()));

        // Outside this span, the jobs keep their sides of the prefix.

        let in_play = relaxation.off_prefix.iter().chain(&free).copied().chain(relaxation.band());
        let span = in_play.fold(relaxation.split..relaxation.split, |span, j| span.start.min(j)..span.end.max(j + 1));

        let mut fixed = Split::prefix(span.start);
        let mut members: Vec<Member> = Vec::with_capacity(free.len());
        let (mut load, mut weight) = (jobs.load(span.start), 0);
        for j in span {
            if free.get(members.len()) == Some(&j) {
                let gain = jobs.gain(j, load, relaxation.resume()) + 2 * times(jobs.p(j), weight);
                members.push(Member { position: j, gain, twice_ideal: (i64::MAX, i64::MIN) });
            } else if move_of(j).is_before {
                if fixed.prefix == j {
                    fixed.prefix += 1
                } else {
                    fixed.extra.push(j)
                }
                load += jobs.p(j);
                weight += jobs.w(j);
            }
            if let Some(Member { twice_ideal: (least, greatest), .. }) = members.last_mut() {
                let ideal = relaxation.twice_ideal_load(j + 1) - 2 * load;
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
            let twice_ideal = members[last].twice_ideal;
            let kind = |member: &Member| (jobs.p(member.position), move_of(member.position).is_before);
            let run = &mut members[run_start..=last];
            run.sort_by_key(kind);
            for twins in run.chunk_by(|a, b| kind(a) == kind(b)) {
                let (j, gain) = (twins[0].position, twins[0].gain);
                let price = twins.iter().map(|twin| move_of(twin.position).price).fold(f64::INFINITY, f64::min);
                for count in bundle_sizes(twins.len()) {
                    let (p, w) = (jobs.p(j) * count as i64, jobs.w(j) * count as i64);
                    let gain = gain * count as i128 - times(p - jobs.p(j), w);
                    let (is_before, price, members) =
                        (move_of(j).is_before, price * count as f64, run_start..run_start + count);
                    items.push(Item { p, w, gain, is_before, price, curvature: 0.0, twice_ideal, members });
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
        Self { items, fixed, cheapest_move_outside, members }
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

/// The positions of up to `size` cheapest moves within `gap`, in order, and the least price among the rest.
fn cheapest_moves(relaxation: &Relaxation, gap: f64, size: usize) -> (Vec<usize>, f64) {
    let price = |j: usize| relaxation.moves[j - relaxation.window.start].price;
    let mut cheapest_left = f64::INFINITY;
    let mut free: Vec<usize> = Vec::new();
    for j in relaxation.window.clone() {
        if price(j) <= gap { free.push(j) } else { cheapest_left = cheapest_left.min(price(j)) }
    }
    if free.len() > size {
        // The bits of non-negative doubles sort as their values do.
        cheapest_left =
            price(*free.select_nth_unstable_by_key(size, |&j| (price(j).to_bits(), j.abs_diff(relaxation.split), j)).1);
        free.truncate(size);
        free.sort_unstable();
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
