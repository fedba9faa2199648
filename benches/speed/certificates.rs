//! Writing and checking certificates, against the time of the solve.

use std::time::Instant;

use anyhow::{Context, Result};
use wldmt::{Algorithm, Certificate, Instance, Options, Status, solve};

use crate::solvers::{instance, on_one_thread, random_families};
use crate::{calendars, heading, largest, median, time};

/// An instance counts only if `exact` proves it in this time.
const SECONDS_TO_SOLVE: f64 = 5.0;

/// The seconds that writing or checking should take at most.
fn target(seconds_of_solve: f64) -> f64 {
    10.0 * seconds_of_solve + 1.0
}

pub(crate) fn small_instances() -> Result<()> {
    heading(&["kind", "n", "certified", "in time", "solving", "writing", "checking", "kB"]);
    for (name, instances) in calendars::small_kinds()? {
        print_row(name, &instances)?;
    }
    print_row("one maintenance", &with_one_maintenance()?)
}

fn with_one_maintenance() -> Result<Vec<Instance>> {
    let mut instances = Vec::new();
    for family in random_families() {
        for (repetition, shape) in (0..).zip(["constant", "linear", "step"]) {
            instances.push(instance(family, shape, 100, 100, repetition)?);
        }
    }
    Ok(instances)
}

fn print_row(name: &str, instances: &[Instance]) -> Result<()> {
    let (mut proved, mut in_time) = (0, 0);
    let (mut solving, mut writing, mut checking, mut sizes) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for instance in instances {
        let solution = solve(instance, Algorithm::Exact, &on_one_thread(SECONDS_TO_SOLVE))?;
        if solution.status != Status::Optimal {
            continue;
        }
        proved += 1;
        let (schedule, optimum) = (solution.schedule.context("no schedule")?, solution.lower_bound);
        let (options, began) =
            (on_one_thread(Certificate::time_to_prove(solution.seconds).as_secs_f64()), Instant::now());
        let certificate = Certificate::prove(instance, &schedule, optimum, &options).ok();
        let Some(text) = certificate.filter(|it| it.lower_bound() == optimum).map(|it| it.to_json()) else { continue };
        let to_write = began.elapsed().as_secs_f64();
        Certificate::from_json(&text)?.check(instance, &Options::default())?;
        let to_check = began.elapsed().as_secs_f64() - to_write;

        in_time += u32::from(to_write.max(to_check) <= target(solution.seconds));
        solving.push(solution.seconds);
        writing.push(to_write);
        checking.push(to_check);
        sizes.push(text.len() as f64 / 1000.0);
    }
    let (n, certified) = (instances[0].jobs().len(), sizes.len());
    let times =
        [solving, writing, checking].map(|all| format!("{}, {}", time(median(all.clone())), time(largest(all))));
    let sizes = format!("{:.0}, {:.0}", median(sizes.clone()), largest(sizes));
    println!("| {name} | {n} | {certified}/{proved} | {in_time} | {} | {sizes} |", times.join(" | "));
    Ok(())
}
