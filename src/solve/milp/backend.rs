//! Hands a model to microlp, or to HiGHS with the `highs` feature.

use std::time::Duration;

use good_lp::solvers::{SolutionStatus, WithTimeLimit};
use good_lp::{Expression, ProblemVariables, ResolutionError, Solution, SolverModel, variable};

use super::model::Model;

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

pub(super) fn solve(model: &Model, time_left: Option<Duration>) -> Answer {
    let began = std::time::Instant::now();
    let mut variables = ProblemVariables::new();
    let definitions =
        model.variables.iter().map(|v| if v.is_binary { variable().binary() } else { variable().min(0).max(v.upper) });
    let columns: Vec<_> = definitions.map(|definition| variables.add(definition)).collect();
    let objective: Expression = model.variables.iter().zip(&columns).map(|(v, &column)| v.cost * column).sum();

    #[cfg(not(feature = "highs"))]
    let mut program = variables.minimise(objective).using(good_lp::microlp);
    #[cfg(feature = "highs")]
    let mut program = (variables.minimise(objective).using(good_lp::highs))
        .set_threads(1)
        .set_option("mip_rel_gap", 0.0)
        .set_option("mip_abs_gap", 0.0)
        .set_option("mip_feasibility_tolerance", 1e-7);

    for constraint in &model.constraints {
        let sum: Expression = constraint.terms.iter().map(|&(index, coefficient)| coefficient * columns[index]).sum();
        program.add_constraint(if constraint.is_equality {
            sum.eq(constraint.bound)
        } else {
            sum.geq(constraint.bound)
        });
    }
    if let Some(left) = time_left {
        program = program.with_time_limit(left.as_secs_f64());
    }
    match program.solve() {
        Ok(solution) => Answer::Found {
            values: columns.iter().map(|&column| solution.value(column)).collect(),
            // The gap is set to 0, so `GapLimit` means only that rounding has left a trace of one.
            is_finished: !matches!(solution.status(), SolutionStatus::TimeLimit),
        },
        Err(ResolutionError::Other(_)) if time_left.is_some_and(|left| began.elapsed() >= left) => Answer::OutOfTime,
        Err(ResolutionError::Infeasible) => Answer::Infeasible,
        Err(error) => Answer::Failed(error.to_string()),
    }
}
