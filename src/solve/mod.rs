//! The algorithms, behind [`solve`]. Nothing here reads a file or prints.

mod algorithm;
mod backpointers;
#[cfg(feature = "cli")]
mod cost_by_load;
mod dp;
mod exact;
mod fixed_hole;
mod grid;
mod h1;
mod h2;
mod merge;
mod meter;
#[cfg(feature = "milp")]
pub(crate) mod milp;
mod min_knapsack;
mod options;
mod outcome;
mod periods;
mod problem;
mod scheme;
mod solution;
mod sorting;
mod work;
mod wspt;
mod wspt_order;

pub use algorithm::Algorithm;
#[cfg(feature = "cli")]
pub use options::Interrupt;
pub use options::{Grid, Options, Subroutine};
pub(crate) use periods::{Attempt, prove, prove_with_breaks};
pub use solution::{Solution, SolveError, Status};
pub use work::Work;
#[cfg(feature = "cli")]
pub(crate) use {algorithm::Parameter, cost_by_load::CostByLoad, options::Observer};

use crate::model::{Cost, Instance, Schedule, Sequence, check};
use algorithm::Code;
use outcome::Finding;

/// Runs `algorithm`, then has the independent checker cost its schedule again.
pub fn solve(instance: &Instance, algorithm: Algorithm, options: &Options) -> Result<Solution, SolveError> {
    options.validate()?;
    let finding = match algorithm.code_for(instance.class()).ok_or_else(|| algorithm.refusal(instance.class()))? {
        Code::OneMaintenance(solver) => outcome::run(instance, solver, options)?,
        Code::Periods(solver) => periods::run(instance, solver, options)?,
    };

    let Finding { status, best, lower_bound, seconds, work, trace } = finding;
    let schedule = best.map(|(sequence, cost)| confirm(instance, sequence, cost, lower_bound)).transpose()?;
    Ok(Solution { status, schedule, lower_bound, seconds, work, trace })
}

/// Has the checker confirm what an algorithm claims about its sequence.
fn confirm(instance: &Instance, sequence: Sequence, claimed: Cost, lower_bound: Cost) -> Result<Schedule, SolveError> {
    let schedule = check(instance, sequence).map_err(|error| SolveError::Rejected(error.to_string()))?;
    let checked = schedule.cost();
    if checked != claimed || checked < lower_bound {
        return Err(SolveError::Rejected(format!("it costs {checked}, not {claimed} with bound {lower_bound}")));
    }
    Ok(schedule)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::model::{DurationFn, Job, Maintenance, Recurrence};

    #[test]
    fn an_interrupt_leaves_a_schedule_from_every_algorithm_but_dp_and_milp() {
        let options = Options { interrupt: Some(options::Interrupt(Arc::new(|| true))), ..Options::default() };
        for recurrence in [Recurrence::Once, Recurrence::Repeat] {
            let jobs = (1..=18).map(|j| Job::new(7 * j % 23 + 1, 7 * j % 23 + 6)).collect();
            let maintenance = Maintenance::new(61, DurationFn::formula("5 + 0.5*l").unwrap());
            let instance = Instance::with_calendar(jobs, vec![maintenance], recurrence).unwrap();
            let mut stopped = Vec::new();
            for &algorithm in Algorithm::ALL.iter().filter(|it| ![Algorithm::Dp, Algorithm::Milp].contains(it)) {
                if algorithm.applies_to(instance.class()) {
                    let solution = solve(&instance, algorithm, &options).unwrap();
                    assert!(solution.schedule.is_some(), "{algorithm:?}");
                    stopped.extend((solution.status == Status::Timeout).then_some(algorithm));
                }
            }
            assert!(stopped.contains(&Algorithm::Exact), "{stopped:?}");
        }
    }
}
