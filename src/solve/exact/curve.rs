//! A lower bound on a cost, as a piecewise-linear function of the position. Positions that no piece covers are ruled out.
//!
//! Costs are never negative and are only added and averaged, so rounding errors stay relative.

use super::margins::CORNER_ROUNDING;

#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    pub(super) at: i64,
    pub(super) cost: f64,
}

/// A line over a closed range of positions, which may be a single one. A curve is a sorted list of these, in which
/// neighbours share at most an end.
#[derive(Clone, Copy, Default)]
pub(super) struct Piece {
    pub(super) from: Point,
    pub(super) to: Point,
}

impl Piece {
    pub(super) fn new(from: i64, to: i64, cost: impl Fn(i64) -> f64) -> Self {
        debug_assert!(from <= to);
        Self { from: Point { at: from, cost: cost(from) }, to: Point { at: to, cost: cost(to) } }
    }

    #[inline]
    pub(super) fn cost(&self, at: i64) -> f64 {
        let Self { from, to } = self;
        debug_assert!(from.at <= at && at <= to.at);
        if at == from.at {
            from.cost
        } else if at == to.at {
            to.cost
        } else {
            (from.cost * (to.at - at) as f64 + to.cost * (at - from.at) as f64) / (to.at - from.at) as f64
        }
    }

    #[inline]
    pub(super) fn least(&self) -> f64 {
        if self.from.cost < self.to.cost { self.from.cost } else { self.to.cost }
    }

    #[inline]
    fn greatest(&self) -> f64 {
        if self.from.cost < self.to.cost { self.to.cost } else { self.from.cost }
    }

    #[inline]
    pub(super) fn moved(&self, at: i64, cost: f64) -> Self {
        let [from, to] = [self.from, self.to].map(|end| Point { at: end.at + at, cost: end.cost + cost });
        Self { from, to }
    }
}

/// Drops the leading pieces that end before `at`.
#[inline]
fn skip_to(curve: &mut &[Piece], at: i64) {
    while let [first, rest @ ..] = curve
        && first.to.at < at
    {
        *curve = rest;
    }
}

/// The piece that covers the position `at`. The pieces before it are dropped, so later calls must not go back.
#[inline]
pub(super) fn piece_at<'a>(curve: &mut &'a [Piece], at: i64) -> Option<&'a Piece> {
    skip_to(curve, at);
    curve.first().filter(|piece| piece.from.at <= at)
}

/// Whether the pieces are in order, and no cost is negative.
pub(super) fn is_valid(curve: &[Piece]) -> bool {
    curve.array_windows().all(|[a, b]| a.to.at <= b.from.at) && curve.iter().all(|piece| piece.least() >= 0.0)
}

/// Fills `kept` with the parts of `curve` at which its sum with `other` may be within `budget`.
pub(super) fn prune(curve: impl Iterator<Item = Piece>, mut other: &[Piece], budget: f64, kept: &mut Vec<Piece>) {
    kept.clear();
    for piece in curve.filter(|piece| piece.least() <= budget) {
        skip_to(&mut other, piece.from.at);
        // Stretches that touch are kept as one piece.
        let mut stretch: Option<(i64, i64)> = None;
        let mut keep = |(from, to)| kept.push(Piece::new(from, to, |at| piece.cost(at)));
        for facing in other.iter().take_while(|facing| facing.from.at <= piece.to.at) {
            let (from, to) = (piece.from.at.max(facing.from.at), piece.to.at.min(facing.to.at));
            if !may_be_within(budget, &piece, facing, [from, to]) {
                continue;
            }
            match stretch {
                Some((start, end)) if from <= end + 1 => stretch = Some((start, to)),
                Some(finished) => {
                    keep(finished);
                    stretch = Some((from, to));
                }
                None => stretch = Some((from, to)),
            }
        }
        if let Some(finished) = stretch {
            keep(finished);
        }
    }
}

/// The sum of two pieces is least at one of the `ends` of the positions that they share.
#[inline]
fn may_be_within(budget: f64, a: &Piece, b: &Piece, ends: [i64; 2]) -> bool {
    // These two cases need no division.
    if a.greatest() + b.greatest() <= budget {
        return true;
    }
    if a.least() + b.least() > budget {
        return false;
    }
    let is_within = |at: i64| a.cost(at) + b.cost(at) <= budget;
    is_within(ends[0]) || is_within(ends[1])
}

/// Adds a corner at the right of a lower convex hull.
#[inline]
pub(super) fn extend_hull(hull: &mut Vec<Point>, corner: Point) {
    while let [.., a, b] = hull[..]
        && is_on_or_above(b, a, corner)
    {
        hull.pop();
    }
    hull.push(corner);
}

/// A point within rounding of the chord counts as on it. Whoever uses the hull as a bound must allow for that.
#[inline]
fn is_on_or_above(middle: Point, from: Point, to: Point) -> bool {
    let chord = from.cost * (to.at - middle.at) as f64 + to.cost * (middle.at - from.at) as f64;
    middle.cost * (to.at - from.at) as f64 >= chord * (1.0 - CORNER_ROUNDING / 2.0)
}
