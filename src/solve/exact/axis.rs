//! Where a choice of jobs lies on the axis along which states are sorted and curves are drawn.
//!
//! The choices of each [count](super::count) have a lane of their own, so that no hull mixes them:
//! position = count · the lanes' width + load, in steps.

use super::curve::Piece;

/// A lane is this many bits wider than its greatest load needs, so that neighbouring lanes never touch.
const SPARE_BITS: u32 = 1;
/// Positions stay below 2 to this power, so that adding two cannot overflow.
const POSITION_BITS: u32 = 61;

#[derive(Clone, Copy)]
pub(super) struct Axis {
    step: i64,
    /// The logarithm of the lanes' width.
    pub(super) lane_bits: u32,
    /// False if nothing is counted, or if positions with a count would overflow.
    pub(super) has_lanes: bool,
}

impl Axis {
    /// For jobs with a total time of `load` and a total count of `count`.
    pub(super) fn new(step: i64, load: i64, count: i64) -> Self {
        let bits_of = |value: i64| value.max(1).ilog2() + 1;
        let lane_bits = bits_of(load / step) + SPARE_BITS;
        Self { step, lane_bits, has_lanes: count > 0 && bits_of(count) + lane_bits <= POSITION_BITS }
    }

    pub(super) fn without_lanes(self) -> Self {
        Self { has_lanes: false, ..self }
    }

    pub(super) fn position(self, count: i64, load: i64) -> i64 {
        debug_assert!(load % self.step == 0);
        let lane_start = if self.has_lanes { count << self.lane_bits } else { 0 };
        lane_start + load / self.step
    }

    #[inline]
    pub(super) fn lane(self, position: i64) -> i64 {
        position >> self.lane_bits
    }

    pub(super) fn lanes(self, curve: &[Piece]) -> impl Iterator<Item = &[Piece]> {
        curve.chunk_by(move |a, b| self.lane(a.to.at) == self.lane(b.to.at))
    }

    #[inline]
    pub(super) fn load(self, position: i64) -> i64 {
        (position & ((1 << self.lane_bits) - 1)) * self.step
    }
}
