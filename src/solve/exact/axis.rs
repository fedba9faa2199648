//! Where a choice of jobs lies on the axis along which states are sorted and curves are drawn.
//!
//! Choices that differ in their [count](super::count), or in their excess over a [rate](super::rate), have different
//! lanes, so that no hull mixes them: position = lane · the lanes' width + load, in steps.

use super::curve::Piece;

/// A lane is this many bits wider than its greatest load needs, so that neighbouring lanes never touch.
const SPARE_BITS: u32 = 1;
/// Positions stay within 2 to this power, so that adding two cannot overflow.
const POSITION_BITS: u32 = 61;

#[derive(Clone, Copy)]
pub(super) struct Axis {
    step: i64,
    /// The logarithm of the lanes' width.
    pub(super) lane_bits: u32,
    pub(super) has_lanes: bool,
}

impl Axis {
    /// For jobs with a total time of `load`. It has no lanes yet.
    pub(super) fn new(step: i64, load: i64) -> Self {
        Self { step, lane_bits: (load / step).max(1).ilog2() + 1 + SPARE_BITS, has_lanes: false }
    }

    /// `None` unless there is room for so many `lanes` on each side of 0.
    pub(super) fn with_lanes(self, lanes: i128) -> Option<Self> {
        (lanes < (1 << POSITION_BITS) >> self.lane_bits).then_some(Self { has_lanes: true, ..self })
    }

    pub(super) fn without_lanes(self) -> Self {
        Self { has_lanes: false, ..self }
    }

    pub(super) fn position(self, lane: i64, load: i64) -> i64 {
        debug_assert!(load % self.step == 0);
        let lane_start = if self.has_lanes { lane << self.lane_bits } else { 0 };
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
