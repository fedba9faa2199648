//! Bounds from a relaxed dynamic program over a core, whose states are the pieces of a [`curve`](super::curve).
//!
//! A forward sweep bounds what the relaxation charges for reaching each position after each item, and a backward
//! sweep what it charges from there on. Where the two add up to more than the budget, the position is ruled out, so
//! each sweep spends its pieces on what the one before has left.

use std::ops::Range;

use super::axis::Axis;
use super::core::Item;
use super::curve::{Piece, prune};
use super::envelope::Envelope;
use super::memory::{Memory, bytes_of};
use crate::solve::meter::Stop;

/// For each piece of the stage at hand: its two sides, their corners and the hull, with spare capacity.
const WORKSPACE_BYTES_PER_PIECE: usize = 320;
/// A sweep looks at the limits whenever it has gained this many pieces.
const PIECES_BETWEEN_LOOKS: usize = 1024;

/// A curve for each stage. Stage k has decided k items, and its curve includes the curvature term of the last one.
pub(super) struct Sweep<'a> {
    pub(super) axis: Axis,
    items: &'a [Item],
    pieces: Vec<Piece>,
    stages: Vec<Range<usize>>,
}

/// What a sweep or a search may keep.
#[derive(Clone, Copy)]
pub(super) struct Allowance<'a> {
    /// The most that a schedule of interest is charged.
    pub(super) budget: f64,
    /// About how many pieces or states a stage has.
    pub(super) width: usize,
    pub(super) memory: Memory<'a>,
}

impl<'a> Sweep<'a> {
    /// Stands in for a sweep that rules nothing out.
    pub(super) fn uninformed(items: &'a [Item], axis: Axis) -> Self {
        let totals = items.iter().scan(0, |total, item| {
            *total += item.stride(axis);
            Some(*total)
        });
        let pieces = Vec::from_iter([0].into_iter().chain(totals).map(|total| Piece::new(0, total, |_| 0.0)));
        Self { axis, items, stages: (0..pieces.len()).map(|stage| stage..stage + 1).collect(), pieces }
    }

    pub(super) fn stage(&self, stage: usize) -> &[Piece] {
        &self.pieces[self.stages[stage].clone()]
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.pieces) + bytes_of(&self.stages)
    }

    /// `None` if a stage has more lanes than the allowance has room for, since no hull may span two.
    pub(super) fn forward(&self, allowance: Allowance) -> Result<Option<Self>, Stop> {
        let most = 4 * allowance.width;
        let fits = |curve: &[Piece]| curve.len() <= most || self.axis.lanes(curve).count() <= most;
        self.reversed(&[Piece::default()], 0..self.stages.len(), allowance, fits)
    }

    /// `floor` is the charge for each final position.
    pub(super) fn backward(&self, floor: &[Piece], allowance: Allowance) -> Result<Self, Stop> {
        self.reversed(floor, (0..self.stages.len()).rev(), allowance, |_| true).map(Option::unwrap)
    }

    /// The sweep that runs against this one, through the stages in `order`, from the curve `start`.
    fn reversed(
        &self,
        start: &[Piece],
        order: impl Iterator<Item = usize>,
        allowance: Allowance,
        fits: impl Fn(&[Piece]) -> bool,
    ) -> Result<Option<Self>, Stop> {
        let (axis, items, budget) = (self.axis, self.items, allowance.budget);
        let memory = allowance.memory.holding(self.bytes() + bytes_of(&self.stages));
        // A vector that grows doubles its capacity.
        let allow = |pieces: usize, widest: usize| {
            memory.allow(2 * (pieces + widest) * size_of::<Piece>() + widest * WORKSPACE_BYTES_PER_PIECE)
        };
        let mut widest = allowance.width.max(start.len());
        allow(0, widest)?;
        let mut sweep = Self { axis, items, pieces: Vec::new(), stages: vec![0..0; self.stages.len()] };
        let mut envelope = Envelope::new(allowance.width, axis.lane_bits, budget.max(0.0));
        let (mut sides, mut previous) = ([Vec::new(), Vec::new()], None::<usize>);
        for stage in order {
            if let Some(previous) = previous {
                let item = &items[stage.min(previous)];
                let stride = if stage > previous { item.stride(axis) } else { -item.stride(axis) };
                for (is_before, side) in [false, true].into_iter().zip(&mut sides) {
                    let (shift, price) = (if is_before { stride } else { 0 }, item.price_of(is_before));
                    let curve = sweep.stage(previous).iter().map(|piece| piece.moved(shift, price));
                    prune(curve, self.stage(stage), budget, side);
                }
            } else {
                prune(start.iter().copied(), self.stage(stage), budget, &mut sides[0]);
            }
            let first = sweep.pieces.len();
            envelope.extend(&mut sweep.pieces, &sides);
            if let Some(item) = stage.checked_sub(1).map(|last| &items[last]) {
                item.add_curvature(&mut sweep.pieces[first..], axis);
            }
            (sweep.stages[stage], previous) = (first..sweep.pieces.len(), Some(stage));
            memory.meter.counters.states.add(sweep.pieces.len() - first);
            widest = widest.max(sweep.pieces.len() - first);
            if !fits(sweep.stage(stage)) {
                return Ok(None);
            } else if first / PIECES_BETWEEN_LOOKS != sweep.pieces.len() / PIECES_BETWEEN_LOOKS {
                allow(sweep.pieces.len(), widest)?;
            }
        }
        sweep.pieces.shrink_to_fit();
        Ok(Some(sweep))
    }
}
