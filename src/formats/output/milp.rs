//! An instance's MILP as an LP or MPS file, for other solvers.

use std::io::{Result, Write};

use crate::solve::milp::model::{Model, Variable};

/// The name in the first line of an MPS file.
const MPS_HEADER: &str = "NAME          wldmt";

/// Whether `bytes` are a model that we wrote. An LP file begins with the legend, which is about the variables xj.
pub(super) fn is_model(bytes: &[u8]) -> bool {
    bytes.starts_with(MPS_HEADER.as_bytes()) || bytes.starts_with(b"\\ xj")
}

fn has_finite_bound(variable: &&Variable) -> bool {
    !variable.is_binary && variable.upper.is_finite()
}

/// CPLEX's LP format, with one term a line since readers limit the length of lines.
pub(crate) fn write_lp(model: &Model, out: &mut impl Write) -> Result<()> {
    writeln!(out, "\\ {}\nMinimize\n cost:", model.legend)?;
    // Naming every variable here declares those that no row uses.
    for variable in &model.variables {
        writeln!(out, "  {:+} {}", variable.cost, variable.name)?;
    }

    writeln!(out, "Subject To")?;
    for (index, row) in model.constraints.iter().enumerate() {
        writeln!(out, " r{index}:")?;
        for &(column, factor) in &row.terms {
            writeln!(out, "  {factor:+} {}", model.variables[column].name)?;
        }
        writeln!(out, "  {} {}", if row.is_equality { "=" } else { ">=" }, row.bound)?;
    }

    writeln!(out, "Bounds")?;
    for variable in model.variables.iter().filter(has_finite_bound) {
        writeln!(out, " {} <= {}", variable.name, variable.upper)?;
    }

    writeln!(out, "Binaries")?;
    for variable in model.variables.iter().filter(|variable| variable.is_binary) {
        writeln!(out, " {}", variable.name)?;
    }
    writeln!(out, "End")
}

/// Free-format MPS, as `glpsol --freemps` reads it. The fixed format has no room for long names and numbers.
pub(crate) fn write_mps(model: &Model, out: &mut impl Write) -> Result<()> {
    writeln!(out, "{MPS_HEADER}\n* Free-format MPS. {}\nROWS\n N  cost", model.legend)?;
    let mut columns = vec![Vec::new(); model.variables.len()];
    for (index, row) in model.constraints.iter().enumerate() {
        writeln!(out, " {}  r{index}", if row.is_equality { 'E' } else { 'G' })?;
        for &(column, factor) in &row.terms {
            columns[column].push((index, factor));
        }
    }

    writeln!(out, "COLUMNS")?;
    let columns = Vec::from_iter(model.variables.iter().zip(columns));
    for alike in columns.chunk_by(|(a, _), (b, _)| a.is_binary == b.is_binary) {
        // Some readers know a variable to be whole only by these markers.
        let are_binary = alike[0].0.is_binary;
        if are_binary {
            writeln!(out, "    MARKER    'MARKER'                 'INTORG'")?;
        }
        for (Variable { name, cost, .. }, terms) in alike {
            writeln!(out, "    {name:<8}  cost      {cost}")?;
            for (row, factor) in terms {
                writeln!(out, "    {name:<8}  r{row:<7}  {factor}")?;
            }
        }
        if are_binary {
            writeln!(out, "    MARKER    'MARKER'                 'INTEND'")?;
        }
    }

    writeln!(out, "RHS")?;
    for (index, row) in model.constraints.iter().enumerate() {
        writeln!(out, "    rhs       r{index:<7}  {}", row.bound)?;
    }

    writeln!(out, "BOUNDS")?;
    for variable in model.variables.iter().filter(has_finite_bound) {
        writeln!(out, " UP bound     {:<8}  {}", variable.name, variable.upper)?;
    }
    for variable in model.variables.iter().filter(|variable| variable.is_binary) {
        writeln!(out, " BV bound     {}", variable.name)?;
    }
    writeln!(out, "ENDATA")
}
