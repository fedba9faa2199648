//! The lower of two curves, kept short: positions are cut into buckets, each with its convex hull.
//!
//! With one bucket this is the bound of the linear program, and with a bucket for each position it is exact.

use super::curve::{Piece, Point, extend_hull};
use super::margins::{CORNER_ROUNDING, CORNERS_PER_STAGE};
use super::tuning::sweep::{BUDGET_PER_MOST_TOLERANCE, LEAST_TOLERANCE, PIECES_PER_BUCKET, TOLERANCE_CHANGE};
use crate::solve::merge::merge;

pub(super) struct Envelope {
    /// About how many pieces a curve may have.
    pieces: usize,
    widest_bits: u32,
    /// How much lower a hull may be drawn to save a corner. It follows the length of the curves.
    tolerance: f64,
    least_tolerance: f64,
    most_tolerance: f64,
    corners: [Vec<Point>; 2],
    hull: Vec<Point>,
}

impl Envelope {
    /// For curves of about `pieces` pieces up to the cost `highest`, in buckets of at most 2^`widest_bits`.
    pub(super) fn new(pieces: usize, widest_bits: u32, highest: f64) -> Self {
        let tolerance = highest * LEAST_TOLERANCE / (pieces as f64).powi(2);
        Self {
            pieces,
            widest_bits,
            tolerance,
            least_tolerance: tolerance,
            most_tolerance: highest / BUDGET_PER_MOST_TOLERANCE,
            corners: Default::default(),
            hull: Vec::new(),
        }
    }

    /// Appends to `lower` a curve below both `curves`.
    pub(super) fn extend(&mut self, lower: &mut Vec<Piece>, curves: &[Vec<Piece>; 2]) {
        let bits = bucket_bits(curves, self.pieces / PIECES_PER_BUCKET, self.widest_bits);
        for (curve, corners) in curves.iter().zip(&mut self.corners) {
            cut(curve, bits, corners);
        }
        let pieces_before = lower.len();
        let (hull, [left, right], tolerance) = (&mut self.hull, &self.corners, self.tolerance);
        let safety = 1.0 - CORNER_ROUNDING * (left.len() + right.len() + CORNERS_PER_STAGE) as f64;
        let add_corner = |corner: Point, _| {
            if let Some(&last) = hull.last() {
                if last.at >> bits != corner.at >> bits {
                    close_bucket(hull, tolerance, safety, lower);
                } else if last.at == corner.at {
                    // Of two corners at one position, only the lower one counts.
                    if last.cost <= corner.cost {
                        return;
                    }
                    hull.pop();
                }
            }
            extend_hull(hull, corner);
        };
        merge(left.iter().copied(), right.iter().copied(), |corner| corner.at, add_corner);
        close_bucket(hull, tolerance, safety, lower);
        self.adapt_tolerance(lower.len() - pieces_before);
    }

    /// After a curve with more `pieces` than were asked for, the next hulls may be drawn lower.
    fn adapt_tolerance(&mut self, pieces: usize) {
        let fullness = pieces as f64 / self.pieces as f64;
        let change = (fullness * fullness).clamp(TOLERANCE_CHANGE.0, TOLERANCE_CHANGE.1);
        self.tolerance = (self.tolerance * change).clamp(self.least_tolerance, self.most_tolerance);
    }
}

/// Moves the `hull` of one bucket to `curve`, thinned and lowered by the factor `safety`.
#[inline]
fn close_bucket(hull: &mut Vec<Point>, tolerance: f64, safety: f64, curve: &mut Vec<Piece>) {
    thin(hull, tolerance);
    for corner in hull.iter_mut() {
        corner.cost *= safety;
    }
    match hull[..] {
        [only] => curve.push(Piece { from: only, to: only }),
        _ => curve.extend(hull.array_windows().map(|&[from, to]| Piece { from, to })),
    }
    hull.clear();
}

/// Replaces edges by the point at which their neighbours meet, where that lowers the hull by at most `tolerance`.
fn thin(hull: &mut Vec<Point>, tolerance: f64) {
    if hull.len() < 4 {
        return;
    }
    let mut kept = 3;
    for next in 3..hull.len() {
        let corners = [hull[kept - 3], hull[kept - 2], hull[kept - 1], hull[next]];
        if let Some(meeting) = meeting_point(corners, tolerance) {
            hull[kept - 2] = meeting;
            kept -= 1;
        }
        hull[kept] = hull[next];
        kept += 1;
    }
    hull.truncate(kept);
}

/// A point that can replace b and c: where the lines ab and cd meet, or just below. `None` if it is too far below bc.
#[inline]
fn meeting_point([a, b, c, d]: [Point; 4], tolerance: f64) -> Option<Point> {
    let slope = |from: Point, to: Point| (to.cost - from.cost) / (to.at - from.at) as f64;
    let (left, middle, right) = (slope(a, b), slope(b, c), slope(c, d));
    let width = c.at - b.at;
    // Positions are whole, so the lines may meet between two of them. The lower line is safe there.
    let offset = ((width as f64 * (right - middle) / (right - left)) as i64).clamp(0, width);
    let (rise, fall) = (left * offset as f64, right * (width - offset) as f64);
    let lowest = (b.cost + rise).min(c.cost - fall);
    let cost = lowest - CORNER_ROUNDING * (b.cost + c.cost + rise.abs() + fall.abs());
    let loss = b.cost + middle * offset as f64 - lowest;
    let is_convex = left < middle && middle < right;
    if is_convex && cost >= 0.0 && loss <= tolerance { Some(Point { at: b.at + offset, cost }) } else { None }
}

/// The logarithm of the narrowest buckets of which the curves touch about `buckets`.
fn bucket_bits(curves: &[Vec<Piece>; 2], buckets: usize, widest: u32) -> u32 {
    let mut covered = 0;
    // A gap between two pieces is filed under the highest bit in which its ends differ. Any narrower buckets have a
    // border in it.
    let mut gaps_by_bits = [0_usize; i64::BITS as usize + 1];
    for curve in curves {
        covered += curve.iter().map(|piece| piece.to.at - piece.from.at).sum::<i64>();
        for [a, b] in curve.array_windows() {
            let differing_bits = i64::BITS - (a.to.at ^ b.from.at).leading_zeros();
            gaps_by_bits[differing_bits as usize] += 1;
        }
    }
    let mut bits = widest;
    let mut gaps = gaps_by_bits[widest as usize + 1..].iter().sum::<usize>();
    while bits > 0 {
        gaps += gaps_by_bits[bits as usize];
        let touched_if_halved = gaps + (covered >> (bits - 1)) as usize;
        if touched_if_halved >= curves.len() * buckets {
            break;
        }
        bits -= 1;
    }
    bits
}

/// The ends of the pieces, and the points on either side of each border between buckets.
fn cut(curve: &[Piece], bits: u32, corners: &mut Vec<Point>) {
    corners.clear();
    for piece in curve {
        match corners.last_mut() {
            Some(last) if last.at == piece.from.at => last.cost = last.cost.min(piece.from.cost),
            _ => corners.push(piece.from),
        }
        for bucket in (piece.from.at >> bits) + 1..=piece.to.at >> bits {
            corners.extend([(bucket << bits) - 1, bucket << bits].map(|at| Point { at, cost: piece.cost(at) }));
        }
        if piece.to.at > piece.from.at {
            corners.push(piece.to);
        }
    }
}
