//! Bounds from a relaxed dynamic program over a core, whose states are the pieces of a [`curve`](super::curve).
//!
//! A forward sweep bounds what the relaxation charges for reaching each position after each item, and a backward
//! sweep what it charges from there on. Where the two add up to more than the budget, the position is ruled out, so
//! each sweep spends its pieces on what the one before has left.

use std::ops::Range;

use super::axis::Axis;
use super::curve::{Piece, is_valid, prune};
use super::envelope::Envelope;
use super::item::Item;
use super::memory::{Memory, bytes_of};
use super::tuning::sweep::{LANES_PER_PIECE, PIECES_BETWEEN_LOOKS};
use crate::solve::meter::Stop;

/// For each piece of the stage at hand: its two sides, their corners and the hull, with spare capacity.
const WORKSPACE_BYTES_PER_PIECE: usize = 320;

/// A curve for each stage. Stage k has decided k items, and its curve includes the curvature charge of the last one.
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
        let mut pieces = Vec::with_capacity(items.len() + 1);
        pieces.push(Piece::default());
        let (mut first, mut last) = (0, 0);
        for item in items {
            first += item.stride(axis).min(0);
            last += item.stride(axis).max(0);
            pieces.push(Piece::new(first, last, |_| 0.0));
        }
        let stages = (0..pieces.len()).map(|stage| stage..stage + 1).collect();
        Self { axis, items, pieces, stages }
    }

    pub(super) fn stage(&self, stage: usize) -> &[Piece] {
        &self.pieces[self.stages[stage].clone()]
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.pieces) + bytes_of(&self.stages)
    }

    /// `None` if a stage has more lanes than the allowance has room for, since no hull may span two.
    pub(super) fn forward(&self, allowance: Allowance) -> Result<Option<Self>, Stop> {
        let most = LANES_PER_PIECE * allowance.width;
        let fits = |curve: &[Piece]| curve.len() <= most || self.axis.lanes(curve).count() <= most;
        self.reversed(&[Piece::default()], 0..self.stages.len(), allowance, fits)
    }

    /// The sweep that runs back from the `final_charges` for each position.
    pub(super) fn backward(&self, final_charges: &[Piece], allowance: Allowance) -> Result<Self, Stop> {
        let sweep = self.reversed(final_charges, (0..self.stages.len()).rev(), allowance, |_| true)?;
        Ok(sweep.expect("every curve fits"))
    }

    /// The sweep that runs against this one, through the stages in `order`, from the curve `start`.
    /// It is `None` unless the curve of every stage `fits`.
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
        // The curves with the stage's item after the maintenance, and before it.
        let mut sides = [Vec::new(), Vec::new()];
        let mut previous = None;
        for stage in order {
            match previous {
                None => prune(start.iter().copied(), self.stage(stage), budget, &mut sides[0]),
                Some(previous) => sweep.branch(previous, stage, self.stage(stage), budget, &mut sides),
            }
            let pieces_before = sweep.pieces.len();
            sweep.add_stage(stage, &mut envelope, &sides);
            previous = Some(stage);

            let curve = sweep.stage(stage);
            memory.meter.counters.states.add(curve.len());
            widest = widest.max(curve.len());
            if !fits(curve) {
                return Ok(None);
            }
            if pieces_before / PIECES_BETWEEN_LOOKS != sweep.pieces.len() / PIECES_BETWEEN_LOOKS {
                allow(sweep.pieces.len(), widest)?;
            }
        }
        sweep.pieces.shrink_to_fit();
        Ok(Some(sweep))
    }

    /// Carries the curve of the stage `from` to its neighbour `to`, with the item between them on either side. Only
    /// those parts are kept whose sum with the `opposite` sweep's curve may be within `budget`.
    #[inline]
    fn branch(&self, from: usize, to: usize, opposite: &[Piece], budget: f64, sides: &mut [Vec<Piece>; 2]) {
        debug_assert_eq!(from.abs_diff(to), 1);
        let item = &self.items[from.min(to)];
        let stride = if to > from { item.stride(self.axis) } else { -item.stride(self.axis) };
        for (side, is_before) in sides.iter_mut().zip([false, true]) {
            let shift = if is_before { stride } else { 0 };
            let charge = item.charge_for_side(is_before);
            prune(self.stage(from).iter().map(|piece| piece.moved(shift, charge)), opposite, budget, side);
        }
    }

    /// Gives `stage` a curve below both `sides`, plus the curvature charge of its last item.
    #[inline]
    fn add_stage(&mut self, stage: usize, envelope: &mut Envelope, sides: &[Vec<Piece>; 2]) {
        let first = self.pieces.len();
        envelope.extend(&mut self.pieces, sides);
        if stage > 0 {
            self.items[stage - 1].add_curvature(&mut self.pieces[first..], self.axis);
        }
        self.stages[stage] = first..self.pieces.len();
        debug_assert!(is_valid(self.stage(stage)));
    }
}
