//! The program itself, independent of any solver.
//!
//! For job j, x_j = 1 runs it before the maintenance, T_j is the load so far and C_j its completion time:
//! C_j ≥ T_j and C_j ≥ R + P_j − T_j − M_j·x_j. The load fills the straight pieces of f by fractions y_k, which set R.
//! While slopes rise the cheap pieces fill first unaided; where a slope falls, a binary z_k forces the order.

use super::curve::Curve;
use crate::solve::meter::Stop;
use crate::solve::problem::Problem;

/// A generous estimate of what a solver needs for each job.
const BYTES_PER_JOB: usize = 4096;

/// A non-negative variable.
pub(crate) struct Variable {
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only exported files show names"))]
    pub(crate) name: String,
    pub(crate) cost: f64,
    pub(crate) upper: f64,
    pub(crate) is_binary: bool,
}

/// Σ coefficient × variable, equal to or at least `bound`.
pub(crate) struct Row {
    pub(crate) terms: Vec<(usize, f64)>,
    pub(crate) is_equality: bool,
    pub(crate) bound: f64,
}

/// A minimisation. The first variables are the x_j, in WSPT order.
#[derive(Default)]
pub(crate) struct Model {
    pub(crate) variables: Vec<Variable>,
    pub(crate) rows: Vec<Row>,
    /// False if there were too many loads, so that f is interpolated between samples.
    pub(crate) is_exact: bool,
}

impl Model {
    /// The model in the instance's own units, so that its optimum is the instance's.
    #[cfg(feature = "cli")]
    pub(crate) fn of(instance: &crate::Instance) -> Option<Self> {
        Self::build(&Problem::new(instance, &crate::Options::default()), 1e6, 1e6).ok()
    }

    pub(super) fn build(problem: &Problem, time_unit: f64, weight_unit: f64) -> Result<Self, Stop> {
        let jobs = &problem.jobs;
        problem.meter.allow(jobs.len() * BYTES_PER_JOB)?;
        let Curve { corners, is_exact } = Curve::of(problem)?;
        let time = |micros: i64| micros as f64 / time_unit;
        let latest = corners[corners.len() - 1].1;
        let name = |letter: char, j: usize| format!("{letter}{}", jobs.label(j) + 1);

        let mut model = Self { is_exact, ..Self::default() };
        let before: Vec<usize> = (0..jobs.len()).map(|j| model.binary(name('x', j))).collect();
        let resume = model.continuous("R".to_owned(), 0.0, f64::INFINITY);
        let mut previous_load = None;
        for (j, &x) in before.iter().enumerate() {
            let load = model.continuous(name('T', j), 0.0, f64::INFINITY);
            let end = model.continuous(name('C', j), jobs.w(j) as f64 / weight_unit, f64::INFINITY);
            let big_m = time((latest + jobs.load(j) - jobs.p(j)).max(0));
            model.row([(load, 1.0), (x, -time(jobs.p(j)))].into_iter().chain(previous_load), true, 0.0);
            model.row([(end, 1.0), (load, -1.0)], false, 0.0);
            model.row([(end, 1.0), (resume, -1.0), (load, 1.0), (x, big_m)], false, time(jobs.load(j + 1)));
            previous_load = Some((load, -1.0));
        }

        let pieces = corners.array_windows().enumerate();
        let pieces: Vec<(usize, f64, f64)> = pieces
            .map(|(k, [a, b])| (model.continuous(format!("y{}", k + 1), 0.0, 1.0), time(b.0 - a.0), time(b.1 - a.1)))
            .collect();
        model.row(pieces.iter().map(|&(y, width, _)| (y, width)).chain(previous_load), true, 0.0);
        model.row(pieces.iter().map(|&(y, _, rise)| (y, -rise)).chain([(resume, 1.0)]), true, time(corners[0].1));
        let convex_runs: Vec<_> = pieces.chunk_by(|a, b| a.2 * b.1 <= b.2 * a.1).collect();
        for (k, [earlier, later]) in convex_runs.array_windows().enumerate() {
            let z = model.binary(format!("z{}", k + 1));
            earlier.iter().for_each(|&(y, ..)| model.row([(y, 1.0), (z, -1.0)], false, 0.0));
            later.iter().for_each(|&(y, ..)| model.row([(z, 1.0), (y, -1.0)], false, 0.0));
        }
        Ok(model)
    }

    fn binary(&mut self, name: String) -> usize {
        self.variables.push(Variable { name, cost: 0.0, upper: 1.0, is_binary: true });
        self.variables.len() - 1
    }

    fn continuous(&mut self, name: String, cost: f64, upper: f64) -> usize {
        self.variables.push(Variable { name, cost, upper, is_binary: false });
        self.variables.len() - 1
    }

    fn row(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, is_equality: bool, bound: f64) {
        let terms: Vec<_> = terms.into_iter().filter(|&(_, coefficient)| coefficient != 0.0).collect();
        if !terms.is_empty() {
            self.rows.push(Row { terms, is_equality, bound });
        }
    }
}
