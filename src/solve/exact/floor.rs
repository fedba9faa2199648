//! The schedules of the simple rules. If the search ends without a proof, its schedule must be at least as good as
//! these.
//!
//! With one maintenance, `next-fit` takes the longest prefix, with which the search begins. And `best-fit` makes the
//! same schedule as `first-fit`.

use crate::solve::outcome::Outcome;
use crate::solve::problem::{Problem, Split};
use crate::solve::wspt;

/// Gives `outcome` the schedule of a rule if that schedule is better. `has_best_prefix` says that `wspt` cannot be
/// better.
pub(super) fn apply(problem: &Problem, outcome: &mut Outcome, has_best_prefix: bool) {
    let best = outcome.best.as_mut().expect("`exact` always has a schedule");
    if !has_best_prefix && let Some(prefix) = wspt::solve(problem).best {
        best.improve(prefix);
    }
    best.improve(problem.evaluate(first_fit(problem)));
    best.improve(problem.evaluate(given_order(problem)));

    if let Some(&(_, traced_delay, bound)) = outcome.trace.last()
        && best.delay != traced_delay
    {
        outcome.trace.push((problem.meter.seconds(), best.delay, bound));
    }
}

/// Takes each job, in WSPT order, that still fits before the maintenance.
fn first_fit(problem: &Problem) -> Split {
    let mut split = Split::default();
    let mut room = problem.capacity;
    for j in 0..problem.jobs.len() {
        if problem.jobs.p(j) <= room {
            room -= problem.jobs.p(j);
            split.push(j);
        }
    }
    split
}

/// Takes the jobs in the order of their list, until one does not fit before the maintenance.
fn given_order(problem: &Problem) -> Split {
    let mut room = problem.instance.latest_start().0;
    let fitting = problem.instance.jobs().iter().take_while(|job| {
        room -= job.p.0;
        room >= 0
    });
    let count = fitting.count();
    let mut split = Split::default();
    for j in (0..problem.jobs.len()).filter(|&j| problem.jobs.label(j) < count) {
        split.push(j);
    }
    split
}
