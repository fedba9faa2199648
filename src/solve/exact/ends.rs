//! The last stage of a forward sweep, where positions become loads and counts again.

use super::axis::Axis;
use super::cell::{Cell, Cells};
use super::core::Core;
use super::curve::Piece;
use super::memory::{Memory, bytes_of};
use super::rate::Rate;
use super::relaxation::Relaxation;
use super::sweep::Sweep;
use crate::solve::meter::Stop;

/// The schedules that end with one count, or with one excess.
struct Lane {
    /// What the count itself is charged, if it is limited.
    charge: f64,
    /// What reaching each position is charged.
    curve: Vec<Piece>,
}

pub(super) struct Ends<'a> {
    relaxation: &'a Relaxation<'a>,
    axis: Axis,
    /// The rate, if the lanes hold the excess over one.
    rate: Option<Rate>,
    fixed_load: i64,
    lanes: Vec<Lane>,
}

impl<'a> Ends<'a> {
    /// Keeps the lanes whose count is allowed and whose loads come near `cells`.
    pub(super) fn new(relaxation: &'a Relaxation, core: &Core, sweep: &Sweep, cells: &Cells) -> Self {
        let rate = if sweep.axis.has_lanes { core.rate } else { None };
        let ends = Self { relaxation, axis: sweep.axis, rate, fixed_load: core.fixed_load, lanes: Vec::new() };
        let lane = |curve: &[Piece]| {
            let (first, last) = (curve[0].from.at, curve[curve.len() - 1].to.at);
            let count = core.fixed_count + ends.axis.lane(first);
            let charge = if ends.axis.has_lanes { relaxation.count_charge(count)? } else { 0.0 };
            let is_near = ends.load(first) <= cells.last().to && ends.load(last) >= cells.first().from;
            if is_near { Some(Lane { charge, curve: curve.to_vec() }) } else { None }
        };
        Self { lanes: ends.axis.lanes(sweep.stage(core.items.len())).filter_map(lane).collect(), ..ends }
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.lanes) + self.lanes.iter().map(|lane| bytes_of(&lane.curve)).sum::<usize>()
    }

    pub(super) fn lane_count(&self) -> usize {
        self.lanes.len()
    }

    /// A bound on the schedules that end in `cell`.
    pub(super) fn bound(&self, cell: &Cell) -> f64 {
        let mut least = f64::INFINITY;
        for lane in &self.lanes {
            // The base and each piece are linear, so their sum is least at an end of the piece.
            for piece in self.within(lane, cell) {
                for end in [piece.from, piece.to] {
                    let base = self.relaxation.base(cell, self.load(end.at));
                    least = least.min(self.relaxation.with_charge(base, end.cost + lane.charge));
                }
            }
        }
        least
    }

    /// What ending at each position is charged, above `least_base`.
    pub(super) fn final_charges(&self, cells: &Cells, least_base: f64, memory: Memory) -> Result<Vec<Piece>, Stop> {
        let mut charges = Vec::new();
        for lane in &self.lanes {
            // A vector that grows doubles its capacity.
            memory.allow(2 * (charges.len() + lane.curve.len() + cells.all().len()) * size_of::<Piece>())?;
            for cell in cells.all() {
                let charge = |at: i64| (self.relaxation.base(cell, self.load(at)) - least_base).max(0.0) + lane.charge;
                charges.extend(self.within(lane, cell).map(|piece| Piece::new(piece.from.at, piece.to.at, charge)));
            }
        }
        Ok(charges)
    }

    /// The part of a lane's curve with loads in `cell`. Each piece is cut back to loads that the lane allows.
    fn within(&self, Lane { curve, .. }: &Lane, cell: &Cell) -> impl Iterator<Item = Piece> {
        let lane = self.axis.lane(curve[0].from.at);
        let position = |load: i64| self.axis.position(lane, load - self.fixed_load);
        let (first, last, lane_start) = (position(cell.from), position(cell.to), position(self.fixed_load));
        let pieces = curve[curve.partition_point(|piece| piece.to.at < first)..].iter();
        pieces.take_while(move |piece| piece.from.at <= last).filter_map(move |piece| {
            let (from, to) = (piece.from.at.max(first) - lane_start, piece.to.at.min(last) - lane_start);
            let (from, to) = self.rate.map_or((from, to), |rate| rate.possible_loads(lane, from, to));
            (from <= to).then(|| Piece::new(lane_start + from, lane_start + to, |at| piece.cost(at)))
        })
    }

    fn load(&self, position: i64) -> i64 {
        self.fixed_load + self.axis.load(position)
    }
}
