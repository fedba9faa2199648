//! What an outside solver gets on its standard input.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Seek, Write};

use anyhow::{Context, Result};
use serde::Serialize;

use crate::experiment::spec::OutsideSolver;
use crate::formats::Named;
use crate::formats::json::Written;
use crate::model::{Amount, Instance};
use crate::solve::Limits;

/// The most loads at which f is written out.
const MAX_STEPS: i64 = 100_000;

#[derive(Serialize)]
struct Input<'a> {
    #[serde(flatten)]
    instance: Written<'a>,
    duration_steps: Vec<(Amount, Amount)>,
    duration_steps_exact: bool,
    epsilon: Option<f64>,
    params: &'a BTreeMap<String, serde_json::Value>,
    time_limit: f64,
}

/// What the solver reads.
pub(crate) fn solver_input(named: &Named, solver: &OutsideSolver, limits: Limits) -> Result<String> {
    let (duration_steps, duration_steps_exact) = duration_steps(&named.instance);
    let instance = Written::new(named, true);
    let input = Input {
        instance,
        duration_steps,
        duration_steps_exact,
        epsilon: solver.epsilon,
        params: &solver.params,
        time_limit: limits.seconds,
    };
    Ok(serde_json::to_string(&input)? + "\n")
}

/// The input as a file, so that a solver which never reads it blocks nothing.
pub(super) fn input_file(named: &Named, solver: &OutsideSolver, limits: Limits) -> Result<File> {
    let mut file = tempfile::tempfile().context("cannot create a temporary file")?;
    file.write_all(solver_input(named, solver, limits)?.as_bytes())?;
    file.rewind()?;
    Ok(file)
}

/// f as (first load, duration) steps, and whether that is exact. If not, each step is the longest on its loads.
fn duration_steps(instance: &Instance) -> (Vec<(Amount, Amount)>, bool) {
    let total: i64 = instance.jobs().iter().map(|job| job.p.0).sum();
    let (step, last) = (instance.load_step.0, total.min(instance.start().0) / instance.load_step.0);
    let stride = last / MAX_STEPS + 1;
    let longest =
        |first: i64| instance.duration().at(Amount((first + stride - 1).min(last) * step)).unwrap_or(Amount::MAX);
    let mut steps: Vec<_> =
        (0..=last / stride).map(|index| (Amount(index * stride * step), longest(index * stride))).collect();
    steps.dedup_by_key(|step| step.1);
    (steps, stride == 1)
}
