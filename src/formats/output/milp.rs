//! An instance's MILP as an LP or MPS file, for other solvers.

use std::io::{Result, Write};

use crate::solve::milp::model::{Model, Variable};

fn has_finite_bound(variable: &&Variable) -> bool {
    !variable.is_binary && variable.upper.is_finite()
}

/// CPLEX's LP format, with one term a line since readers limit the length of lines.
pub(crate) fn write_lp(model: &Model, out: &mut impl Write) -> Result<()> {
    writeln!(out, "\\ xj = 1 runs job j of the input before the maintenance\nMinimize\n cost:")?;
    // Naming every variable here declares those that no row uses.
    model.variables.iter().try_for_each(|variable| writeln!(out, "  {:+} {}", variable.cost, variable.name))?;
    writeln!(out, "Subject To")?;
    for (index, row) in model.constraints.iter().enumerate() {
        writeln!(out, " r{index}:")?;
        row.terms
            .iter()
            .try_for_each(|&(column, factor)| writeln!(out, "  {factor:+} {}", model.variables[column].name))?;
        writeln!(out, "  {} {}", if row.is_equality { "=" } else { ">=" }, row.bound)?;
    }
    writeln!(out, "Bounds")?;
    model.variables.iter().filter(has_finite_bound).try_for_each(|v| writeln!(out, " {} <= {}", v.name, v.upper))?;
    writeln!(out, "Binaries")?;
    model.variables.iter().filter(|v| v.is_binary).try_for_each(|v| writeln!(out, " {}", v.name))?;
    writeln!(out, "End")
}

/// Free-format MPS, padded so that readers which expect fixed columns accept it too.
pub(crate) fn write_mps(model: &Model, out: &mut impl Write) -> Result<()> {
    writeln!(out, "NAME          wldmt\nROWS\n N  cost")?;
    let mut columns = vec![Vec::new(); model.variables.len()];
    for (index, row) in model.constraints.iter().enumerate() {
        writeln!(out, " {}  r{index}", if row.is_equality { 'E' } else { 'G' })?;
        row.terms.iter().for_each(|&(column, factor)| columns[column].push((index, factor)));
    }
    writeln!(out, "COLUMNS")?;
    for (Variable { name, cost, .. }, terms) in model.variables.iter().zip(columns) {
        writeln!(out, "    {name:<8}  cost      {cost}")?;
        terms.iter().try_for_each(|(row, factor)| writeln!(out, "    {name:<8}  r{row:<7}  {factor}"))?;
    }
    writeln!(out, "RHS")?;
    model
        .constraints
        .iter()
        .enumerate()
        .try_for_each(|(index, row)| writeln!(out, "    rhs       r{index:<7}  {}", row.bound))?;
    writeln!(out, "BOUNDS")?;
    model
        .variables
        .iter()
        .filter(has_finite_bound)
        .try_for_each(|v| writeln!(out, " UP bound     {:<8}  {}", v.name, v.upper))?;
    model.variables.iter().filter(|v| v.is_binary).try_for_each(|v| writeln!(out, " BV bound     {}", v.name))?;
    writeln!(out, "ENDATA")
}
