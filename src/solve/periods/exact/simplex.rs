//! A small linear program that grows: the least c·x with A·x ≥ b and x ≥ 0. No proof rests on its answers.
//!
//! It keeps the inverse of its basis as a dense matrix. The dual simplex method goes on after a new row, and the primal
//! one after new columns. No cost is negative, so the dual method can begin with no basis at all.

use super::tuning::simplex::*;
use crate::solve::meter::{Meter, Stop};

/// The cells of a column that are not 0, each with its row.
pub(super) type Cells = Vec<(u32, f64)>;

#[derive(Clone, Default)]
pub(super) struct Program {
    /// Each row has a column of its own for its surplus.
    columns: Vec<Column>,
    /// For each row: b, and its dual value.
    least: Vec<f64>,
    duals: Vec<f64>,
    basis: Vec<Basic>,
    /// The work so far, in multiplications.
    pub(super) effort: usize,
}

#[derive(Clone)]
struct Column {
    cells: Cells,
    reduced_cost: f64,
    is_basic: bool,
    /// The primal method divides the squared reduced cost by this weight, as the Devex rule does.
    weight: f64,
}

/// A column in the basis.
#[derive(Clone)]
struct Basic {
    column: usize,
    value: f64,
    /// Its row of the inverse.
    inverse: Vec<f64>,
}

/// A number from 1 to 2 that differs from one index to the next. Small amounts of it break the many ties.
fn noise(index: usize) -> f64 {
    const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
    1.0 + (index as f64 * GOLDEN_RATIO).fract()
}

fn dot(row: &[f64], cells: &Cells) -> f64 {
    cells.iter().map(|&(place, cell)| row[place as usize] * cell).sum()
}

fn add_multiple(row: &mut [f64], factor: f64, other: &[f64]) {
    for (value, other) in row.iter_mut().zip(other) {
        *value += factor * other;
    }
}

impl Program {
    pub(super) fn row_count(&self) -> usize {
        self.least.len()
    }

    pub(super) fn column_count(&self) -> usize {
        self.columns.len()
    }

    pub(super) fn bytes(&self) -> usize {
        let of_column = |column: &Column| size_of::<Column>() + size_of_val(&column.cells[..]);
        size_of::<f64>() * self.row_count().pow(2) + self.columns.iter().map(of_column).sum::<usize>()
    }

    /// Returns the index of the new column.
    pub(super) fn add_column(&mut self, cost: f64, cells: Cells) -> usize {
        let reduced_cost = cost + COST_NOISE * noise(self.columns.len()) - dot(&self.duals, &cells);
        self.columns.push(Column { cells, reduced_cost, is_basic: false, weight: 1.0 });
        self.columns.len() - 1
    }

    /// `cells` has the row's values in the columns so far. Returns the index of the new row.
    pub(super) fn add_row(&mut self, least: f64, cells: impl Iterator<Item = (usize, f64)>) -> usize {
        let row = self.row_count();
        for (column, cell) in cells.filter(|&(_, cell)| cell != 0.0) {
            self.columns[column].cells.push((row as u32, cell));
        }
        let (mut inverse, mut value) = (vec![0.0; row + 1], ROW_NOISE * noise(row) - least);
        for basic in &mut self.basis {
            basic.inverse.push(0.0);
            if let Some(&(_, cell)) = self.columns[basic.column].cells.last().filter(|last| last.0 as usize == row) {
                add_multiple(&mut inverse, cell, &basic.inverse);
                value += cell * basic.value;
            }
        }
        inverse[row] = -1.0;
        self.basis.push(Basic { column: self.columns.len(), value, inverse });
        self.columns.push(Column { cells: vec![(row as u32, -1.0)], reduced_cost: 0.0, is_basic: true, weight: 1.0 });
        self.least.push(least);
        self.duals.push(0.0);
        row
    }

    pub(super) fn dual(&self, row: usize) -> f64 {
        self.duals[row]
    }

    pub(super) fn reduced_cost(&self, column: usize) -> f64 {
        self.columns[column].reduced_cost
    }

    /// The value of each column.
    pub(super) fn values(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.columns.len()];
        for basic in &self.basis {
            values[basic.column] = basic.value;
        }
        values
    }

    pub(super) fn objective(&self) -> f64 {
        self.least.iter().zip(&self.duals).map(|(least, dual)| least * dual).sum()
    }

    /// Errors of rounding could make the methods go on for ever. So this may also end without an optimum.
    pub(super) fn solve(&mut self, meter: &Meter) -> Result<(), Stop> {
        let most_pivots = MOST_PIVOTS_PER_ROW * self.row_count();
        self.restore_feasibility(most_pivots, f64::INFINITY, meter)?;
        self.columns.iter_mut().for_each(|column| column.weight = 1.0);
        for pivots in 0..most_pivots {
            meter.allow_step(pivots, 0)?;
            if !self.primal_step() {
                break;
            }
        }
        Ok(())
    }

    /// The dual method, which raises the objective. It ends early once that is `enough`.
    pub(super) fn restore_feasibility(&mut self, most_pivots: usize, enough: f64, meter: &Meter) -> Result<(), Stop> {
        for pivots in 0..most_pivots {
            meter.allow_step(pivots, 0)?;
            if self.objective() >= enough || !self.dual_step() {
                break;
            }
        }
        Ok(())
    }

    /// Returns whether a column has entered the basis.
    fn primal_step(&mut self) -> bool {
        let gains = self.columns.iter().enumerate().filter(|(_, column)| column.reduced_cost < -TOLERANCE);
        let scores = gains.map(|(index, column)| (index, column.reduced_cost.powi(2) / column.weight));
        let Some((entering, _)) = scores.max_by(|a, b| a.1.total_cmp(&b.1)) else { return false };
        let direction = self.direction(entering);
        let candidates = self.basis.iter().zip(&direction).map(|(basic, &rate)| (basic.value, rate));
        let Some(leaving) = ratio_test(candidates) else { return false };
        self.basis[leaving].value = self.basis[leaving].value.max(0.0);
        self.pivot(leaving, entering, &direction, &self.tableau_row(leaving));
        true
    }

    /// Returns whether a column has left the basis. The one that leaves is that of the steepest edge.
    fn dual_step(&mut self) -> bool {
        let negative = self.basis.iter().enumerate().filter(|(_, basic)| basic.value < -TOLERANCE);
        let steepness = |basic: &Basic| basic.value.powi(2) / basic.inverse.iter().map(|cell| cell * cell).sum::<f64>();
        let scores = negative.map(|(place, basic)| (place, steepness(basic)));
        let Some((leaving, _)) = scores.max_by(|a, b| a.1.total_cmp(&b.1)) else { return false };
        let row = self.tableau_row(leaving);
        let candidates = self.columns.iter().zip(&row).map(|(column, cell)| (column.reduced_cost, -cell));
        let Some(entering) = ratio_test(candidates) else { return false };
        self.pivot(leaving, entering, &self.direction(entering), &row);
        true
    }

    /// How fast each basic value falls as `column` rises.
    fn direction(&self, column: usize) -> Vec<f64> {
        self.basis.iter().map(|basic| dot(&basic.inverse, &self.columns[column].cells)).collect()
    }

    /// How fast the basic value at `place` falls as each other column rises.
    fn tableau_row(&self, place: usize) -> Vec<f64> {
        let inverse = &self.basis[place].inverse;
        self.columns.iter().map(|column| if column.is_basic { 0.0 } else { dot(inverse, &column.cells) }).collect()
    }

    /// `leaving` is a place in the basis, and `entering` is a column.
    fn pivot(&mut self, leaving: usize, entering: usize, direction: &[f64], tableau_row: &[f64]) {
        let pivot = direction[leaving];
        let Column { reduced_cost, weight, .. } = self.columns[entering];
        for (column, cell) in self.columns.iter_mut().zip(tableau_row) {
            let share = cell / pivot;
            column.reduced_cost -= reduced_cost * share;
            column.weight = column.weight.max(weight * share * share);
        }
        let left = &mut self.columns[self.basis[leaving].column];
        (left.is_basic, left.reduced_cost, left.weight) =
            (false, -reduced_cost / pivot, (weight / pivot.powi(2)).max(1.0));
        (self.columns[entering].is_basic, self.columns[entering].reduced_cost) = (true, 0.0);

        let value = self.basis[leaving].value / pivot;
        let mut inverse = std::mem::take(&mut self.basis[leaving].inverse);
        inverse.iter_mut().for_each(|cell| *cell /= pivot);
        add_multiple(&mut self.duals, reduced_cost, &inverse);
        for (basic, &rate) in self.basis.iter_mut().zip(direction).filter(|(_, rate)| rate.abs() > NEGLIGIBLE) {
            basic.value -= rate * value;
            add_multiple(&mut basic.inverse, -rate, &inverse);
            self.effort += inverse.len();
        }
        self.basis[leaving] = Basic { column: entering, value, inverse };
        self.effort += EFFORT_PER_COLUMN * self.columns.len();
    }
}

/// Each candidate has a value and the rate at which it falls. Of those that reach 0 about first, this takes the one
/// with the highest rate, which keeps the errors small. It is the test of Harris.
fn ratio_test(candidates: impl Iterator<Item = (f64, f64)> + Clone) -> Option<usize> {
    let falling = candidates.enumerate().filter(|&(_, (_, rate))| rate > LEAST_PIVOT);
    let reach =
        falling.clone().map(|(_, (value, rate))| (value.max(0.0) + TOLERANCE) / rate).fold(f64::INFINITY, f64::min);
    let first = falling.filter(|&(_, (value, rate))| value <= reach * rate);
    first.max_by(|(_, (_, a)), (_, (_, b))| a.total_cmp(b)).map(|(index, _)| index)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::solve::options::Options;

    proptest! {
        #![proptest_config(crate::testing::cases(300))]
        /// Values and dual values that are both feasible, and have the same objective, prove each other optimal.
        #[test]
        fn it_stays_optimal_as_rows_and_columns_come(
            matrix in prop::collection::vec(prop::collection::vec(-2..4_i32, 12), 6),
            least in prop::collection::vec(-3..9_i32, 6),
            costs in prop::collection::vec(0..9_u32, 12),
        ) {
            const PRICE_OF_SHORTAGE: f64 = 50.0;
            let (meter, mut program) = (Meter::start(&Options::default()), Program::default());
            let (mut columns, mut shortages) = (Vec::new(), Vec::new());
            for row in 0..matrix.len() {
                program.add_row(least[row].into(), columns.iter().zip(&matrix[row]).map(|(&column, &cell)| (column, cell.into())));
                shortages.push(program.add_column(PRICE_OF_SHORTAGE, vec![(row as u32, 1.0)]));
                program.solve(&meter).unwrap();
                for place in [2 * row, 2 * row + 1] {
                    let cells = (0..=row).map(|row| (row as u32, matrix[row][place].into())).collect();
                    columns.push(program.add_column(costs[place].into(), cells));
                }
                program.solve(&meter).unwrap();
            }

            let values = program.values();
            prop_assert!(values.iter().all(|&value| value > -1e-4));
            let mut cost = 0.0;
            for (row, cells) in matrix.iter().enumerate() {
                let total: f64 = columns.iter().zip(cells).map(|(&column, &cell)| values[column] * f64::from(cell)).sum();
                prop_assert!(total + values[shortages[row]] > f64::from(least[row]) - 1e-4);
                prop_assert!((-1e-4..PRICE_OF_SHORTAGE + 1e-4).contains(&program.dual(row)));
                cost += PRICE_OF_SHORTAGE * values[shortages[row]];
            }
            for (place, &column) in columns.iter().enumerate() {
                let earned: f64 = (0..matrix.len()).map(|row| program.dual(row) * f64::from(matrix[row][place])).sum();
                prop_assert!(earned < f64::from(costs[place]) + 1e-4);
                cost += values[column] * f64::from(costs[place]);
            }
            prop_assert!((cost - program.objective()).abs() < 1e-3);
        }
    }
}
