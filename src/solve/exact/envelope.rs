//! The lower of two curves, kept short: positions are cut into buckets, each with its convex hull.
//!
//! With one bucket this is the bound of the linear program, and with a bucket for each position it is exact.

use super::curve::{CORNER_ROUNDING, Piece, Point, extend_hull};
use crate::solve::merge::merge;

pub(super) struct Envelope {
    /// About how many pieces a curve may have.
    pieces: usize,
    widest_bits: u32,
    /// How much lower a hull may be drawn to save a corner. It follows the length of the curves.
    tolerance: f64,
    tolerances: (f64, f64),
    corners: [Vec<Point>; 2],
    hull: Vec<Point>,
}

impl Envelope {
    /// For curves of about `pieces` pieces up to the cost `highest`, in buckets of at most 2^`widest_bits`.
    pub(super) fn new(pieces: usize, widest_bits: u32, highest: f64) -> Self {
        let tolerance = highest * 1e-4 / (pieces as f64).powi(2);
        Self {
            pieces,
            widest_bits,
            tolerance,
            tolerances: (tolerance, highest / 100.0),
            corners: Default::default(),
            hull: Vec::new(),
        }
    }

    /// Appends to `lower` a curve below both `curves`.
    pub(super) fn extend(&mut self, lower: &mut Vec<Piece>, curves: &[Vec<Piece>; 2]) {
        let (bits, first) = (bucket_bits(curves, self.pieces / 2, self.widest_bits), lower.len());
        for (curve, corners) in curves.iter().zip(&mut self.corners) {
            cut(curve, bits, corners);
        }
        let (hull, [left, right], tolerance) = (&mut self.hull, &self.corners, self.tolerance);
        let safe = 1.0 - CORNER_ROUNDING * (left.len() + right.len() + 8) as f64;
        let mut close = |hull: &mut Vec<Point>| {
            thin(hull, tolerance);
            hull.iter_mut().for_each(|corner| corner.cost *= safe);
            match hull[..] {
                [only] => lower.push(Piece { from: only, to: only }),
                _ => lower.extend(hull.array_windows().map(|&[from, to]| Piece { from, to })),
            }
            hull.clear();
        };
        merge(
            left.iter().copied(),
            right.iter().copied(),
            |corner| corner.at,
            |corner, _| {
                match hull.last() {
                    Some(last) if last.at >> bits != corner.at >> bits => close(hull),
                    Some(last) if last.at == corner.at && last.cost <= corner.cost => return,
                    Some(last) if last.at == corner.at => hull.truncate(hull.len() - 1),
                    _ => {}
                }
                extend_hull(hull, corner);
            },
        );
        close(hull);
        let fullness = (lower.len() - first) as f64 / self.pieces as f64;
        self.tolerance =
            (self.tolerance * (fullness * fullness).clamp(0.7, 16.0)).clamp(self.tolerances.0, self.tolerances.1);
    }
}

/// Replaces edges by the point at which their neighbours meet, where that lowers the hull by at most `tolerance`.
fn thin(hull: &mut Vec<Point>, tolerance: f64) {
    if hull.len() < 4 {
        return;
    }
    let slope = |from: Point, to: Point| (to.cost - from.cost) / (to.at - from.at) as f64;
    let mut kept = 3;
    for next in 3..hull.len() {
        let [a, b, c, d] = [hull[kept - 3], hull[kept - 2], hull[kept - 1], hull[next]];
        let (left, middle, right, width) = (slope(a, b), slope(b, c), slope(c, d), c.at - b.at);
        let reach = ((width as f64 * (right - middle) / (right - left)) as i64).clamp(0, width);
        let [rise, fall] = [left * reach as f64, right * (width - reach) as f64];
        let lowest = (b.cost + rise).min(c.cost - fall);
        let cost = lowest - CORNER_ROUNDING * (b.cost + c.cost + rise.abs() + fall.abs());
        if cost >= 0.0 && b.cost + middle * reach as f64 - lowest <= tolerance && left < middle && middle < right {
            hull[kept - 2] = Point { at: b.at + reach, cost };
            kept -= 1;
        }
        hull[kept] = d;
        kept += 1;
    }
    hull.truncate(kept);
}

/// The logarithm of the narrowest buckets of which the curves touch about `buckets`.
fn bucket_bits(curves: &[Vec<Piece>; 2], buckets: usize, widest: u32) -> u32 {
    let (mut covered, mut gaps_by_bits) = (0, [0_usize; 65]);
    for curve in curves {
        covered += curve.iter().map(|piece| piece.to.at - piece.from.at).sum::<i64>();
        for [a, b] in curve.array_windows() {
            gaps_by_bits[(i64::BITS - (a.to.at ^ b.from.at).leading_zeros()) as usize] += 1;
        }
    }
    let (mut bits, mut gaps) = (widest, gaps_by_bits[widest as usize + 1..].iter().sum::<usize>());
    while bits > 0 {
        gaps += gaps_by_bits[bits as usize];
        if gaps + (covered >> (bits - 1)) as usize >= 2 * buckets {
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
