//! The *master*: a linear program that mixes legs of paths so that each job runs once. Its dual values are multipliers.
//!
//! It has a row for each kind of job, for each constraint, and for the flow through each node that a leg touches.
//! It only suggests multipliers and constraints. The bound always comes from the cheapest path.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::constraints::Constraint;
use super::kinds::Kinds;
use super::paths::Leg;
use super::simplex::Program;
use super::tuning::master::*;
use super::units::Units;
use crate::solve::meter::{Meter, Stop};
use crate::solve::periods::Period;

/// A leg in which jobs of one kind are not told apart. Each filling is a column.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Filling {
    pub(super) period: Period,
    /// The node of the next leg begins with this period.
    next: Option<Period>,
    /// For each of its jobs, the first job of that kind.
    pub(super) jobs: Vec<usize>,
    cost: i64,
}

#[derive(Clone)]
pub(super) struct Master<'a> {
    kinds: &'a Kinds,
    units: Arc<Units>,
    /// The units of cost in one unit of the program.
    scale: f64,
    program: Program,
    /// Each filling comes with the index of its column.
    fillings: BTreeMap<Arc<Filling>, usize>,
    flow_rows: BTreeMap<Period, usize>,
    pub(super) constraints: Vec<Constraint>,
    constraint_rows: Vec<usize>,
    /// The fillings that the solution must use.
    pub(super) fixed: Vec<Arc<Filling>>,
    /// The rows and the columns that the program had when it was last built.
    first_size: (usize, usize),
}

impl<'a> Master<'a> {
    /// `scale` is about the gap that is to be closed. The rows of the kinds come first.
    pub(super) fn new(kinds: &'a Kinds, units: Arc<Units>, scale: f64) -> Self {
        let (mut program, scale) = (Program::default(), scale.max(1.0));
        for members in &kinds.members {
            let row = program.add_row(members.len() as f64, [].into_iter());
            // A job may be left out at the price of its largest multiplier.
            program.add_column(units.jobs[members[0]].cost_beyond_horizon / scale, vec![(row as u32, 1.0)]);
        }
        let flow_rows = BTreeMap::from([(Period::default(), program.add_row(-1.0, [].into_iter()))]);
        let (fillings, constraints, constraint_rows, fixed) = Default::default();
        let first_size = (program.row_count(), program.column_count());
        Self { kinds, units, scale, program, fillings, flow_rows, constraints, constraint_rows, fixed, first_size }
    }

    pub(super) fn bytes(&self) -> usize {
        // The fillings take about as much as their columns.
        2 * self.program.bytes()
    }

    pub(super) fn effort_of_copying(&self) -> usize {
        self.program.bytes() / BYTES_PER_ARC
    }

    /// The work since the last call, in arcs.
    pub(super) fn take_effort(&mut self) -> usize {
        std::mem::take(&mut self.program.effort)
    }

    /// Returns whether any of its `legs` is new.
    pub(super) fn add_path(&mut self, legs: &[Leg]) -> bool {
        let count = self.fillings.len();
        for (place, leg) in legs.iter().enumerate() {
            let mut jobs = Vec::from_iter(leg.jobs.iter().map(|&job| self.kinds.first_like(job as usize)));
            jobs.sort();
            let next = legs.get(place + 1).map(|next| next.period);
            self.add_filling(Arc::new(Filling { period: leg.period, next, jobs, cost: leg.cost as i64 }));
        }
        self.fillings.len() > count
    }

    fn add_filling(&mut self, filling: Arc<Filling>) {
        if self.fillings.contains_key(&filling) {
            return;
        }
        let of_kind = |same: &[usize]| (self.kinds.of_job[same[0]] as u32, same.len() as f64);
        let mut cells = Vec::from_iter(filling.jobs.chunk_by(|a, b| a == b).map(of_kind));
        for (period, flow) in [(Some(filling.period), -1.0), (filling.next, 1.0)] {
            if let Some(period) = period {
                let row = self.flow_rows.entry(period).or_insert_with(|| self.program.add_row(0.0, [].into_iter()));
                cells.push((*row as u32, flow));
            }
        }
        let in_constraints = self
            .constraints
            .iter()
            .zip(&self.constraint_rows)
            .map(|(constraint, &row)| (row as u32, filling.share(constraint)));
        cells.extend(in_constraints.filter(|&(_, share)| share != 0.0));
        let column = self.program.add_column(filling.cost as f64 / self.scale, cells);
        self.fillings.insert(filling, column);
    }

    pub(super) fn add_constraint(&mut self, constraint: Constraint) {
        self.constraint_rows.push(add_row_of(&mut self.program, &self.fillings, &constraint));
        self.constraints.push(constraint);
    }

    pub(super) fn fix(&mut self, filling: Arc<Filling>) {
        self.program.add_row(1.0, [(self.fillings[&filling], 1.0)].into_iter());
        self.fixed.push(filling);
    }

    /// Estimates the objective under one more `constraint`, with the columns so far. The estimate ends at `enough`.
    pub(super) fn objective_under(&mut self, constraint: &Constraint, enough: f64, meter: &Meter) -> Result<f64, Stop> {
        meter.allow(0)?;
        let mut program = self.program.clone();
        add_row_of(&mut program, &self.fillings, constraint);
        program.restore_feasibility(TRIAL_PIVOTS, enough / self.scale, meter)?;
        self.program.effort = program.effort + self.effort_of_copying();
        Ok(program.objective() * self.scale)
    }

    pub(super) fn solve(&mut self, meter: &Meter) -> Result<(), Stop> {
        self.program.solve(meter)?;
        let (rows, columns) = self.first_size;
        let has_grown = self.program.row_count() > rows + SPARE_ROWS.max(rows / 2)
            || self.program.column_count() > columns + SPARE_COLUMNS_PER_ROW * rows;
        if has_grown {
            self.build_again();
            self.program.solve(meter)?;
        }
        Ok(())
    }

    /// Keeps the fillings of the solution, and the cheapest others between the same nodes. This also removes
    /// the errors of floating point.
    fn build_again(&mut self) {
        let used = self.solution();
        let nodes = BTreeSet::from_iter(used.iter().map(|(filling, _)| filling.period));
        let is_inside = |filling: &Filling| [filling.period].iter().chain(&filling.next).all(|it| nodes.contains(it));
        let mut others = Vec::from_iter(self.fillings.iter().filter(|(filling, _)| is_inside(filling)));
        others.sort_by(|a, b| self.program.reduced_cost(*a.1).total_cmp(&self.program.reduced_cost(*b.1)));
        others.truncate(KEPT_COLUMNS_PER_ROW * (self.kinds.members.len() + nodes.len()));
        let kept =
            used.into_iter().map(|(filling, _)| filling).chain(others.into_iter().map(|(filling, _)| filling.clone()));
        let mut fresh = Self::new(self.kinds, self.units.clone(), self.scale);
        for constraint in &self.constraints {
            fresh.add_constraint(constraint.clone());
        }
        for filling in kept.chain(self.fixed.iter().cloned()) {
            fresh.add_filling(filling);
        }
        for filling in &self.fixed {
            fresh.fix(filling.clone());
        }
        fresh.first_size = (fresh.program.row_count(), fresh.program.column_count());
        fresh.program.effort = self.program.effort;
        *self = fresh;
    }

    pub(super) fn objective(&self) -> f64 {
        self.program.objective() * self.scale
    }

    /// The multipliers of the jobs, and after them those of the constraints.
    pub(super) fn multipliers(&self) -> Vec<f64> {
        self.kinds.of_job.iter().chain(&self.constraint_rows).map(|&row| self.program.dual(row) * self.scale).collect()
    }

    /// The fillings that the solution uses, each with its share, in the order of their nodes.
    pub(super) fn solution(&self) -> Vec<(Arc<Filling>, f64)> {
        let values = self.program.values();
        let used = self.fillings.iter().filter(|&(_, &column)| values[column] > LEAST_SHARE);
        used.map(|(filling, &column)| (filling.clone(), values[column])).collect()
    }
}

impl Filling {
    /// Whether enough jobs of each kind are `left`.
    pub(super) fn fits(&self, left: &[Vec<usize>], kinds: &Kinds) -> bool {
        self.jobs.chunk_by(|a, b| a == b).all(|same| same.len() <= left[kinds.of_job[same[0]]].len())
    }

    fn share(&self, constraint: &Constraint) -> f64 {
        if self.period < constraint.boundary { constraint.total_size(self.jobs.iter().copied()) as f64 } else { 0.0 }
    }
}

/// The program may break the constraint at a high price, so that it always has a solution.
fn add_row_of(program: &mut Program, fillings: &BTreeMap<Arc<Filling>, usize>, constraint: &Constraint) -> usize {
    let cells = fillings.iter().map(|(filling, &column)| (column, filling.share(constraint)));
    let row = program.add_row(constraint.least as f64, cells);
    program.add_column(PRICE_OF_BREAKING, vec![(row as u32, 1.0)]);
    row
}
