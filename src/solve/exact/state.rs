//! A partial choice in the search. Its gain and its dominance are exact; only its charges are floating-point.

use super::axis::Axis;
use super::curve::Piece;
use super::item::Item;
use crate::solve::backpointers::Backpointer;
use crate::solve::wspt_order::product;

/// A choice of the items so far that run before the maintenance.
#[derive(Clone, Copy, Default)]
pub(super) struct State {
    /// On the core's axis.
    pub(super) position: i64,
    pub(super) count: i64,
    pub(super) weight: i64,
    /// What these items save at the earliest end of the maintenance.
    pub(super) gain: i128,
    /// What the relaxation has charged for the choices so far.
    pub(super) paid: f64,
    /// The items that are not on their preferred side.
    pub(super) moved: Backpointer,
}

impl State {
    /// The same choice with the next `item` before the maintenance. `stride` is the item's on `axis`.
    #[inline]
    pub(super) fn with(&self, item: &Item, stride: i64, axis: Axis) -> Self {
        Self {
            position: self.position + stride,
            count: self.count + item.count,
            weight: self.weight + item.w,
            gain: self.gain + item.gain - product(item.w, 2 * axis.load(self.position)),
            ..*self
        }
    }

    /// Pays for the side that `item` has just been given, and returns the least that any completion pays in all.
    /// `to_come` is the piece of the backward sweep at this state's position.
    #[inline]
    pub(super) fn pay_for(&mut self, item: &Item, is_before: bool, to_come: &Piece, axis: Axis) -> f64 {
        self.paid += item.charge_for_side(is_before);
        // The sweep's curve already has the curvature charge of this item.
        let least_total = self.paid + to_come.cost(self.position);
        self.paid += item.curvature_charge(axis.load(self.position));
        least_total
    }

    /// Whether this state has no more load than `other`, and gains no less even if the maintenance ends up to `spread`
    /// later.
    ///
    /// Ties go to the lesser load and then the lesser count, in every region alike. Otherwise two regions could each
    /// drop their own optimum in favour of the other's.
    #[inline]
    pub(super) fn dominates(&self, other: &Self, spread: i64, axis: Axis) -> bool {
        if self.gain < other.gain {
            return false;
        }
        let most_lost_by_later_end = product(spread, other.weight - self.weight).max(0);
        let lead = self.gain - other.gain - most_lost_by_later_end;
        let (load, other_load) = (axis.load(self.position), axis.load(other.position));
        if lead < 0 || load > other_load {
            return false;
        }
        lead > 0 || load < other_load || self.count <= other.count
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// A position, a count, a weight and a gain.
    type Values = (i64, i64, i64, i128);

    fn values() -> impl Strategy<Value = Values> {
        (0..3_i64, 0..3_i64, 0..6_i64, 0..30_i128)
    }

    fn state((position, count, weight, gain): Values) -> State {
        State { position, count, weight, gain, ..State::default() }
    }

    /// Less is better, if the maintenance ends so much `later`.
    fn rank(state: State, later: i64) -> (i128, i64, i64) {
        (-state.gain - product(later, state.weight), state.position, state.count)
    }

    proptest! {
        #![proptest_config(crate::testing::cases(3000))]
        #[test]
        fn a_state_dominates_if_it_wins_however_late_work_resumes(a in values(), b in values(), spread in 0..6_i64) {
            let (a, b) = (state(a), state(b));
            let always_wins = a.position <= b.position && (0..=spread).all(|later| rank(a, later) <= rank(b, later));
            prop_assert_eq!(a.dominates(&b, spread, Axis::new(1, 2)), always_wins);
        }
    }
}
