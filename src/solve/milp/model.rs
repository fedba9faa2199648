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

/// A minimisation. The first variables are the binaries that say where the jobs run.
#[derive(Default)]
pub(crate) struct Model {
    /// What those variables mean.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only exported files show it"))]
    pub(crate) legend: &'static str,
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
    #[cfg(feature = "cli")]
    pub(super) const OF_THE_INSTANCE: Self = Self { time: 1e6, load: 1e6, weight: 1e6 };

    pub(super) fn of_time(self, micros: i64) -> f64 {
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
    /// false if the model only approximates f.
    #[cfg(feature = "cli")]
    pub(crate) fn of(instance: &crate::Instance) -> Option<(Self, bool)> {
        if instance.has_several_maintenances() {
            return super::periods::exported(instance);
        }
        let problem = crate::solve::problem::Problem::new(instance, &crate::Options::default());
        let curve = super::Curve::of(&problem).ok()?;
        Some((Self::build(&problem.jobs, &curve.corners, Units::OF_THE_INSTANCE), curve.is_exact))
    }

    /// `corners` are (load, time at which work resumes) along a polyline from load 0.
    pub(super) fn build(jobs: &WsptOrder, corners: &[(i64, i64)], units: Units) -> Self {
        let latest_resume = corners[corners.len() - 1].1;
        let load_as_time = units.load / units.time;
        let name = |letter: char, j: usize| format!("{letter}{}", jobs.label(j) + 1);

        let mut model = Self { legend: "xj = 1 runs job j of the input before the maintenance", ..Self::default() };
        let before: Vec<usize> = (0..jobs.len()).map(|j| model.binary(name('x', j))).collect();
        let resume = model.continuous("R".to_owned(), 0.0, f64::INFINITY);
        let mut previous_load = None;
        for (j, &x) in before.iter().enumerate() {
            let load = model.continuous(name('T', j), 0.0, f64::INFINITY);
            let end = model.continuous(name('C', j), jobs.w(j) as f64 / units.weight, f64::INFINITY);
            let big_m = units.of_time((latest_resume + jobs.load(j) - jobs.p(j)).max(0));
            let less_previous_load = previous_load.map(|previous| (previous, -1.0));
            model.equal([(load, 1.0), (x, -units.of_load(jobs.p(j)))].into_iter().chain(less_previous_load), 0.0);
            model.at_least([(end, 1.0), (load, -load_as_time)], 0.0);
            model.at_least(
                [(end, 1.0), (resume, -1.0), (load, load_as_time), (x, big_m)],
                units.of_time(jobs.load(j + 1)),
            );
            previous_load = Some(load);
        }
        model.follow_polyline(corners, previous_load, resume, units, "");
        model
    }

    /// Makes the variable `time` follow the polyline through `corners` at the variable `load`. Without jobs, there is no
    /// such variable. The names of the new variables end in `suffix`.
    pub(super) fn follow_polyline(
        &mut self,
        corners: &[(i64, i64)],
        load: Option<usize>,
        time: usize,
        units: Units,
        suffix: &str,
    ) {
        let mut pieces = Vec::new();
        for (k, [from, to]) in corners.array_windows().enumerate() {
            let y = self.continuous(format!("y{}{suffix}", k + 1), 0.0, 1.0);
            pieces.push(Piece { y, width: to.0 - from.0, rise: to.1 - from.1 });
        }
        let widths = pieces.iter().map(|piece| (piece.y, units.of_load(piece.width)));
        self.equal(widths.chain(load.map(|load| (load, -1.0))), 0.0);
        let rises = pieces.iter().map(|piece| (piece.y, -units.of_time(piece.rise)));
        self.equal(rises.chain([(time, 1.0)]), units.of_time(corners[0].1));
        self.fill_in_order(&pieces, suffix);
    }

    /// Where the slope decreases, a binary lets the later pieces fill only once the earlier ones are full.
    fn fill_in_order(&mut self, pieces: &[Piece], suffix: &str) {
        let is_convex = |a: &Piece, b: &Piece| product(a.rise, b.width) <= product(b.rise, a.width);
        let convex_runs: Vec<&[Piece]> = pieces.chunk_by(is_convex).collect();
        for (k, &[earlier, later]) in convex_runs.array_windows().enumerate() {
            let z = self.binary(format!("z{}{suffix}", k + 1));
            for piece in earlier {
                self.at_least([(piece.y, 1.0), (z, -1.0)], 0.0);
            }
            for piece in later {
                self.at_least([(z, 1.0), (piece.y, -1.0)], 0.0);
            }
        }
    }

    /// Forbids the schedule in which the first variables have these `values`.
    pub(super) fn exclude(&mut self, values: &[bool]) {
        let terms = values.iter().enumerate().map(|(x, &is_one)| (x, if is_one { -1.0 } else { 1.0 }));
        let ones = values.iter().filter(|&&is_one| is_one).count();
        self.at_least(terms, 1.0 - ones as f64);
    }

    pub(super) fn objective(&self, values: &[f64]) -> f64 {
        self.variables.iter().zip(values).map(|(variable, value)| variable.cost * value).sum()
    }

    pub(super) fn binary(&mut self, name: String) -> usize {
        self.variables.push(Variable { name, cost: 0.0, upper: 1.0, is_binary: true });
        self.variables.len() - 1
    }

    pub(super) fn continuous(&mut self, name: String, cost: f64, upper: f64) -> usize {
        self.variables.push(Variable { name, cost, upper, is_binary: false });
        self.variables.len() - 1
    }

    pub(super) fn equal(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, bound: f64) {
        self.constrain(terms, true, bound);
    }

    pub(super) fn at_least(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, bound: f64) {
        self.constrain(terms, false, bound);
    }

    fn constrain(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, is_equality: bool, bound: f64) {
        let terms: Vec<_> = terms.into_iter().filter(|&(_, coefficient)| coefficient.abs() > NEGLIGIBLE).collect();
        if !terms.is_empty() {
            self.constraints.push(Constraint { terms, is_equality, bound });
        }
    }
}
