//! The least that a state must still pay: to reach a good final load, it moves the remaining items fractionally,
//! cheapest first, or settles for a worse load.

use super::cell::Cell;
use super::core::Item;

/// Cells are grouped into at most this many blocks, which keeps the hull short.
const MAX_BLOCKS: usize = 64;

/// A way to correct the load by up to `length`, at `rate` a unit.
#[derive(Clone, Copy)]
struct Remedy {
    rate: f64,
    length: i64,
    /// The item that moves; `usize::MAX` stands for accepting another final load.
    item: usize,
}

/// The remedies for one direction, as a convex cost curve.
#[derive(Default)]
struct Curve {
    remedies: Vec<Remedy>,
    /// The origin, then for each leading remedy: the correction and the cost once it is used up, and its rate.
    knots: Vec<(i64, f64, f64)>,
    /// The knot last used. States come in order of load, so the next one needs the same or a neighbour.
    cursor: usize,
}

pub(super) struct CompletionBound {
    /// The final load with the lowest floor.
    pub(super) best_load: i64,
    pub(super) least_floor: f64,
    too_much: Curve,
    too_little: Curve,
}

impl CompletionBound {
    /// `floor(cell, load)` must be linear on each cell.
    pub(super) fn new(items: &[Item], cells: &[Cell], floor: impl Fn(&Cell, i64) -> f64) -> Self {
        let mut points = Vec::with_capacity(2 * cells.len().min(MAX_BLOCKS));
        for block in cells.chunks(cells.len().div_ceil(MAX_BLOCKS)) {
            if let [cell] = block {
                points.extend([cell.from, cell.to].map(|load| (load, floor(cell, load))));
            } else {
                let least = block
                    .iter()
                    .map(|cell| floor(cell, cell.from).min(floor(cell, cell.to)))
                    .fold(f64::INFINITY, f64::min);
                points.extend([(block[0].from, least), (block[block.len() - 1].to, least)]);
            }
        }
        points.dedup_by_key(|point| point.0);
        let lowest = (0..points.len()).min_by(|&a, &b| points[a].1.total_cmp(&points[b].1)).unwrap_or(0);
        let (best_load, least_floor) = points[lowest];
        let from_best = |&(load, floor): &(i64, f64)| ((load - best_load).abs(), floor - least_floor);
        let moves = |is_before: bool| {
            let movable = items.iter().enumerate().filter(move |(_, item)| item.is_before == is_before);
            movable.map(|(index, item)| Remedy { rate: item.price / item.p as f64, length: item.p, item: index })
        };
        Self {
            best_load,
            least_floor,
            too_much: Curve::new(points[lowest + 1..].iter().map(from_best), moves(true)),
            too_little: Curve::new(points[..lowest].iter().rev().map(from_best), moves(false)),
        }
    }

    /// Prepares for states that have decided item `decided`, miss the best load by `lowest` to `highest`, and are
    /// of no interest beyond `budget`.
    pub(super) fn advance(&mut self, decided: usize, lowest: i64, highest: i64, budget: f64) {
        self.too_much.tabulate(decided, highest, budget);
        self.too_little.tabulate(decided, -lowest, budget);
    }

    /// The least cost above `least_floor` for a state that, left alone, misses the best load by `miss`.
    #[inline]
    pub(super) fn cost(&mut self, miss: i64) -> f64 {
        if miss > 0 { self.too_much.cost(miss) } else { self.too_little.cost(-miss) }
    }
}

impl Curve {
    /// `points` are (distance from the best load, extra floor), nearest first. Their lower hull joins the moves.
    fn new(points: impl Iterator<Item = (i64, f64)>, moves: impl Iterator<Item = Remedy>) -> Self {
        let slope = |from: (i64, f64), to: (i64, f64)| (to.1 - from.1) / (to.0 - from.0) as f64;
        let mut hull = vec![(0, 0.0)];
        for point in points {
            while let [.., a, b] = hull[..]
                && slope(a, b) >= slope(b, point)
            {
                hull.pop();
            }
            hull.push(point);
        }
        let edges =
            hull.array_windows().map(|&[a, b]| Remedy { rate: slope(a, b), length: b.0 - a.0, item: usize::MAX });
        let mut remedies: Vec<Remedy> = edges.chain(moves).collect();
        remedies.sort_by(|a, b| a.rate.total_cmp(&b.rate));
        Self { remedies, knots: Vec::new(), cursor: 0 }
    }

    #[inline]
    fn cost(&mut self, correction: i64) -> f64 {
        while self.knots[self.cursor].0 > correction {
            self.cursor -= 1;
        }
        while self.knots.get(self.cursor + 1).is_some_and(|next| next.0 <= correction) {
            self.cursor += 1;
        }
        let (from, cost, _) = self.knots[self.cursor];
        match self.knots.get(self.cursor + 1) {
            Some(&(.., rate)) => cost + rate * (correction - from) as f64,
            None if correction == from => cost,
            None => f64::INFINITY,
        }
    }

    fn tabulate(&mut self, decided: usize, needed: i64, budget: f64) {
        if decided % 64 == 63 {
            self.remedies.retain(|remedy| remedy.item > decided);
        }
        let (mut length, mut cost) = (0, 0.0);
        self.cursor = 0;
        self.knots.clear();
        self.knots.push((0, 0.0, 0.0));
        for remedy in self.remedies.iter().filter(|remedy| remedy.item > decided) {
            if length >= needed || cost > budget {
                break;
            }
            length += remedy.length;
            cost += remedy.rate * remedy.length as f64;
            self.knots.push((length, cost, remedy.rate));
        }
    }
}
