//! The program itself, independent of any solver.
//!
//! For job j, x_j = 1 runs it before the maintenance, T_j is the load so far and C_j its completion time:
//! C_j ≥ T_j and C_j ≥ R + P_j − T_j − M_j·x_j. The load fills the straight pieces of f by fractions y_k, which set R.
//! While the slopes increase, the solver fills the pieces in order by itself. Where a slope decreases, a binary z_k
//! forces that order.

use crate::solve::wspt_order::{WsptOrder, product};

/// Solvers treat smaller coefficients as zero in some steps and not in others, so they are left out.
const NEGLIGIBLE: f64 = 1e-8;

/// A non-negative variable.
pub(crate) struct Variable {
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only exported files show names"))]
    pub(crate) name: String,
    pub(crate) cost: f64,
    pub(crate) upper: f64,
    pub(crate) is_binary: bool,
}

/// Σ coefficient × variable, equal to or at least `bound`.
pub(crate) struct Constraint {
    pub(crate) terms: Vec<(usize, f64)>,
    pub(crate) is_equality: bool,
    pub(crate) bound: f64,
}

/// A minimisation. The first variables are the x_j, in WSPT order.
#[derive(Default)]
pub(crate) struct Model {
    pub(crate) variables: Vec<Variable>,
    pub(crate) constraints: Vec<Constraint>,
}

/// What 1 stands for in the model, in millionths.
#[derive(Clone, Copy)]
pub(super) struct Units {
    pub(super) time: f64,
    pub(super) load: f64,
    pub(super) weight: f64,
}

impl Units {
    fn of_time(self, micros: i64) -> f64 {
        micros as f64 / self.time
    }

    fn of_load(self, micros: i64) -> f64 {
        micros as f64 / self.load
    }
}

/// A straight piece of f.
struct Piece {
    /// The variable for the fraction of the piece that the load fills.
    y: usize,
    width: i64,
    rise: i64,
}

impl Model {
    /// The model with every bend of f, in the instance's own units so that its optimum is the instance's. The flag is
    /// false if there were too many loads, so that f is interpolated between samples.
    #[cfg(feature = "cli")]
    pub(crate) fn of(instance: &crate::Instance) -> Option<(Self, bool)> {
        let problem = crate::solve::problem::Problem::new(instance, &crate::Options::default());
        let curve = super::Curve::of(&problem).ok()?;
        Some((Self::build(&problem.jobs, &curve.corners, Units { time: 1e6, load: 1e6, weight: 1e6 }), curve.is_exact))
    }

    /// `corners` are (load, time at which work resumes) along a polyline from load 0.
    pub(super) fn build(jobs: &WsptOrder, corners: &[(i64, i64)], units: Units) -> Self {
        let latest_resume = corners[corners.len() - 1].1;
        let load_as_time = units.load / units.time;
        let name = |letter: char, j: usize| format!("{letter}{}", jobs.label(j) + 1);

        let mut model = Self::default();
        let before: Vec<usize> = (0..jobs.len()).map(|j| model.binary(name('x', j))).collect();
        let resume = model.continuous("R".to_owned(), 0.0, f64::INFINITY);
        // The term −T of the job before, if there is one.
        let mut less_previous_load = None;
        for (j, &x) in before.iter().enumerate() {
            let load = model.continuous(name('T', j), 0.0, f64::INFINITY);
            let end = model.continuous(name('C', j), jobs.w(j) as f64 / units.weight, f64::INFINITY);
            let big_m = units.of_time((latest_resume + jobs.load(j) - jobs.p(j)).max(0));
            model.equal([(load, 1.0), (x, -units.of_load(jobs.p(j)))].into_iter().chain(less_previous_load), 0.0);
            model.at_least([(end, 1.0), (load, -load_as_time)], 0.0);
            model.at_least(
                [(end, 1.0), (resume, -1.0), (load, load_as_time), (x, big_m)],
                units.of_time(jobs.load(j + 1)),
            );
            less_previous_load = Some((load, -1.0));
        }

        let mut pieces = Vec::new();
        for (k, [from, to]) in corners.array_windows().enumerate() {
            let y = model.continuous(format!("y{}", k + 1), 0.0, 1.0);
            pieces.push(Piece { y, width: to.0 - from.0, rise: to.1 - from.1 });
        }
        let widths = pieces.iter().map(|piece| (piece.y, units.of_load(piece.width)));
        model.equal(widths.chain(less_previous_load), 0.0);
        let rises = pieces.iter().map(|piece| (piece.y, -units.of_time(piece.rise)));
        model.equal(rises.chain([(resume, 1.0)]), units.of_time(corners[0].1));
        model.fill_in_order(&pieces);
        model
    }

    /// Where the slope decreases, a binary lets the later pieces fill only once the earlier ones are full.
    fn fill_in_order(&mut self, pieces: &[Piece]) {
        let is_convex = |a: &Piece, b: &Piece| product(a.rise, b.width) <= product(b.rise, a.width);
        let convex_runs: Vec<&[Piece]> = pieces.chunk_by(is_convex).collect();
        for (k, &[earlier, later]) in convex_runs.array_windows().enumerate() {
            let z = self.binary(format!("z{}", k + 1));
            for piece in earlier {
                self.at_least([(piece.y, 1.0), (z, -1.0)], 0.0);
            }
            for piece in later {
                self.at_least([(z, 1.0), (piece.y, -1.0)], 0.0);
            }
        }
    }

    /// Forbids the schedule that has the jobs with `sides[j]` before the maintenance.
    pub(super) fn exclude(&mut self, sides: &[bool]) {
        let terms = sides.iter().enumerate().map(|(j, &is_before)| (j, if is_before { -1.0 } else { 1.0 }));
        let count_before = sides.iter().filter(|&&is_before| is_before).count();
        self.at_least(terms, 1.0 - count_before as f64);
    }

    pub(super) fn objective(&self, values: &[f64]) -> f64 {
        self.variables.iter().zip(values).map(|(variable, value)| variable.cost * value).sum()
    }

    fn binary(&mut self, name: String) -> usize {
        self.variables.push(Variable { name, cost: 0.0, upper: 1.0, is_binary: true });
        self.variables.len() - 1
    }

    fn continuous(&mut self, name: String, cost: f64, upper: f64) -> usize {
        self.variables.push(Variable { name, cost, upper, is_binary: false });
        self.variables.len() - 1
    }

    fn equal(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, bound: f64) {
        self.constrain(terms, true, bound);
    }

    fn at_least(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, bound: f64) {
        self.constrain(terms, false, bound);
    }

    fn constrain(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, is_equality: bool, bound: f64) {
        let terms: Vec<_> = terms.into_iter().filter(|&(_, coefficient)| coefficient.abs() > NEGLIGIBLE).collect();
        if !terms.is_empty() {
            self.constraints.push(Constraint { terms, is_equality, bound });
        }
    }
}
