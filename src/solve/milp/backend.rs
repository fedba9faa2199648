//! Hands a model to microlp, or to HiGHS with the `highs` feature.

use good_lp::{Expression, ProblemVariables, Solver, SolverModel, Variable, variable};

use super::model::Model;
use crate::solve::meter::Meter;

pub(super) enum Answer {
    /// `is_finished` tells whether the solver closed its gap, which its `Ok` alone does not.
    Found {
        values: Vec<f64>,
        is_finished: bool,
    },
    OutOfTime,
    Infeasible,
    Failed(String),
}

fn formulate<S: Solver>(model: &Model, solver: S) -> (S::Model, Vec<Variable>) {
    let mut variables = ProblemVariables::new();
    let definitions =
        model.variables.iter().map(|v| if v.is_binary { variable().binary() } else { variable().min(0).max(v.upper) });
    let columns: Vec<_> = definitions.map(|definition| variables.add(definition)).collect();
    let objective: Expression = model.variables.iter().zip(&columns).map(|(v, &column)| v.cost * column).sum();
    let mut program = variables.minimise(objective).using(solver);
    for constraint in &model.constraints {
        let sum: Expression = constraint.terms.iter().map(|&(index, coefficient)| coefficient * columns[index]).sum();
        program.add_constraint(if constraint.is_equality {
            sum.eq(constraint.bound)
        } else {
            sum.geq(constraint.bound)
        });
    }
    (program, columns)
}

#[cfg(not(feature = "highs"))]
pub(super) fn solve(model: &Model, meter: &Meter) -> Answer {
    /// The search pauses after this many nodes to ask the meter. Pauses between nodes do not change its path.
    const NODES: u64 = 4;
    let search = || {
        let mut options = microlp::SolveOptions::default();
        (options.node_limit, options.time_limit) = (Some(NODES), meter.time_left());
        let mut outcome = formulate(model, good_lp::microlp).0.as_inner().solve_with(options)?;
        while outcome.termination_reason() == microlp::TerminationReason::NodeLimit && meter.allow(0).is_ok() {
            let mut options = outcome.last_resume_options();
            options.time_limit = meter.time_left();
            outcome = outcome.resume_with(options)?;
        }
        Ok(outcome)
    };
    match search() {
        Ok(outcome) => outcome.solution().map_or(Answer::OutOfTime, |solution| Answer::Found {
            values: solution.iter().map(|(_, value)| value).collect(),
            is_finished: outcome.is_optimal(),
        }),
        Err(microlp::Error::Infeasible) => Answer::Infeasible,
        Err(error) => Answer::Failed(error.to_string()),
    }
}

#[cfg(feature = "highs")]
pub(super) fn solve(model: &Model, meter: &Meter) -> Answer {
    use good_lp::solvers::{SolutionStatus, WithTimeLimit};
    use good_lp::{ResolutionError, Solution};

    let (program, columns) = formulate(model, good_lp::highs);
    let mut program = program
        .set_threads(1)
        .set_option("mip_rel_gap", 0.0)
        .set_option("mip_abs_gap", 0.0)
        .set_option("mip_feasibility_tolerance", 1e-7);
    if let Some(left) = meter.time_left() {
        program = program.with_time_limit(left.as_secs_f64());
    }
    match program.solve() {
        Ok(solution) => Answer::Found {
            values: columns.iter().map(|&column| solution.value(column)).collect(),
            // The gap is set to 0, so `GapLimit` means only that rounding has left a trace of one.
            is_finished: !matches!(solution.status(), SolutionStatus::TimeLimit),
        },
        Err(ResolutionError::Other(_)) if meter.allow(0).is_err() => Answer::OutOfTime,
        Err(ResolutionError::Infeasible) => Answer::Infeasible,
        Err(error) => Answer::Failed(error.to_string()),
    }
}
