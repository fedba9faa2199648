//! The bound by rates, for a duration that rises with the load. docs/mathematics.md has the proof.
//!
//! A period's *rate* is its downtime divided by its load. Each unit of work causes that much downtime, which delays the
//! weight that is left after the period.

use super::Problem;
use crate::model::{LATEST_PERIOD_START, Maintenance, Recurrence};
use crate::solve::wspt_order::product;

/// f is evaluated at loads that differ by one part in this many. A list of maintenances shares that precision.
const PRECISION: i64 = 512;
/// The loads up to the largest room fall into this many classes.
const CLASSES: i64 = 32;
/// Each term has a relative error of a few times 2⁻⁵³, and their sum one of n · 2⁻⁵³ at most. This is far more.
const ROUNDING: f64 = 1e-8;

/// Some periods: none has a lower rate, and none a larger load.
#[derive(Clone, Copy)]
struct Class {
    rate: f64,
    load: i64,
}

fn applies_to(problem: &Problem) -> bool {
    // A list that does not recur ends with a period of any length and no downtime.
    !problem.has_constant_durations && problem.instance.recurrence() != Recurrence::Once && problem.jobs.len() > 0
}

/// The least downtime before a job that ends after more than some work. Only its own period has caused none.
pub(super) fn least_downtime_after(problem: &Problem) -> impl Fn(i64) -> i64 {
    let classes = if applies_to(problem) { classes(problem) } else { Vec::new() };
    let rate = classes.iter().map(|class| class.rate).reduce(f64::min).unwrap_or(0.0);
    let largest_load = classes.iter().map(|class| class.load).max().unwrap_or(0);
    move |work| ((rate * (1.0 - ROUNDING) * (work - largest_load) as f64) as i64).clamp(0, LATEST_PERIOD_START)
}

pub(super) fn of_all_jobs(problem: &Problem) -> i128 {
    let jobs = &problem.jobs;
    if !applies_to(problem) {
        return jobs.cost;
    }
    let classes = classes(problem);
    let (mut delay, mut size_of_terms) = (0.0, 0.0);
    for j in 0..jobs.len() {
        for weight_left in [jobs.weight_from(j), jobs.weight_from(j + 1)] {
            let delayed = |class: &Class| 2 * product(weight_left, jobs.p(j)) - product(jobs.w(j), class.load);
            let term = classes.iter().map(|class| class.rate * delayed(class) as f64).fold(f64::INFINITY, f64::min);
            delay += term / 4.0;
            size_of_terms += term.abs() / 4.0;
        }
    }
    jobs.cost + (delay - ROUNDING * size_of_terms).max(0.0) as i128
}

/// Classes that cover every load. Their rates rise with their loads.
fn classes(problem: &Problem) -> Vec<Class> {
    let (jobs, instance) = (&problem.jobs, problem.instance);
    let step = instance.load_step.0;
    let shortest = (0..jobs.len()).map(|j| jobs.p(j)).min().expect("there is a job");
    let largest_load = |room: i64| room.min(jobs.total_load()) / step * step;
    let most = instance.capacities().iter().map(|room| largest_load(room.0)).max().expect("there is a maintenance");
    let width = most / CLASSES + 1;
    let precision = (PRECISION / instance.maintenances().len() as i64).max(1);

    let mut classes = vec![Class { rate: f64::INFINITY, load: 0 }; CLASSES as usize];
    for (maintenance, room) in instance.maintenances().iter().zip(instance.capacities()) {
        let mut from = shortest;
        while from <= largest_load(room.0) {
            let to = (from + from / precision / step * step).min(largest_load(room.0));
            let class = &mut classes[(to / width) as usize];
            class.rate = class.rate.min(least_downtime(problem, maintenance, from, to) as f64 / to as f64);
            class.load = class.load.max(to);
            from = to + step;
        }
    }

    // A class is covered by one with larger loads and no higher rate.
    let mut least_rate = f64::INFINITY;
    classes.reverse();
    classes.retain(|class| {
        let is_lower = class.rate < least_rate;
        least_rate = least_rate.min(class.rate);
        is_lower
    });
    classes
}

/// The least downtime that `maintenance` causes after a load in `from..=to`.
fn least_downtime(problem: &Problem, maintenance: &Maintenance, from: i64, to: i64) -> i64 {
    let start = maintenance.start.0;
    if problem.repeats() {
        problem.duration(maintenance, from, from.max(start)) + (start - problem.instance.worked().0 - to).max(0)
    } else {
        problem.duration(maintenance, from, start)
    }
}
