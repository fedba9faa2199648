//! What one stage of a sweep or a search decides: the side of one job, or of a bundle of identical jobs.

use std::ops::Range;

use super::axis::Axis;
use super::curve::Piece;

/// Identical jobs that move together. The time, the weight and the count are their totals.
pub(super) struct Item {
    pub(super) p: i64,
    pub(super) w: i64,
    pub(super) count: i64,
    /// How many lanes it moves a state, on an axis that has lanes.
    pub(super) lanes: i64,
    /// What it saves before the maintenance, if no earlier item is there.
    pub(super) gain: i128,
    /// The side that the relaxation prefers.
    pub(super) is_before: bool,
    /// What the relaxation charges for the other side.
    pub(super) reduced_cost: f64,
    /// The sum of Δ_j from here to the next item.
    pub(super) curvature: f64,
    /// The least and the greatest T*_j over those j, without the load of the fixed jobs.
    pub(super) ideal_loads: (i64, i64),
    /// Its jobs, among the members of the core.
    pub(super) members: Range<usize>,
}

impl Item {
    /// How far it moves a state along `axis`.
    pub(super) fn stride(&self, axis: Axis) -> i64 {
        axis.position(self.lanes, self.p)
    }

    #[inline]
    pub(super) fn charge_for_side(&self, is_before: bool) -> f64 {
        if is_before == self.is_before { 0.0 } else { self.reduced_cost }
    }

    /// The distance between the core's loads in `from..=to` and the range of ideal loads.
    #[inline]
    fn distance(&self, from: i64, to: i64) -> i64 {
        let (least, greatest) = self.ideal_loads;
        (least - to).max(from - greatest).max(0)
    }

    /// The least Σ Δ_j (T_j − T*_j)² from this item to the next, for a load of the core.
    #[inline]
    pub(super) fn curvature_charge(&self, load: i64) -> f64 {
        let distance = self.distance(load, load) as f64;
        self.curvature * distance * distance
    }

    /// Adds a tangent of that charge to each piece. It touches at the piece's middle, or as near to the middle as
    /// leaves no negative value.
    pub(super) fn add_curvature(&self, curve: &mut [Piece], axis: Axis) {
        if self.curvature == 0.0 {
            return;
        }
        for piece in curve {
            let (from, to) = (axis.load(piece.from.at), axis.load(piece.to.at));
            let nearest = self.distance(from, to);
            let touching = nearest + nearest.min((to - from) / 2);
            for (end, load) in [(&mut piece.from, from), (&mut piece.to, to)] {
                end.cost += self.curvature * touching as f64 * (2 * self.distance(load, load) - touching) as f64;
            }
        }
    }
}
