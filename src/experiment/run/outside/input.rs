//! What an outside solver gets on its standard input.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Serialize;

use crate::experiment::spec::OutsideSolver;
use crate::formats::Named;
use crate::formats::instance::json::Written;
use crate::model::{Amount, Instance};
use crate::settings::Limits;

/// The most loads at which f is written out.
const MAX_STEPS: i64 = 100_000;

/// One run of an outside solver.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub(crate) named: &'a Named,
    pub(crate) solver: &'a OutsideSolver,
    pub(crate) seed: Option<u32>,
    pub(crate) limits: Limits,
}

#[derive(Serialize)]
struct Input<'a> {
    #[serde(flatten)]
    instance: Written<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    duration_steps: Option<Vec<(Amount, Amount)>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    duration_steps_exact: Option<bool>,
    epsilon: Option<f64>,
    params: &'a BTreeMap<String, serde_json::Value>,
    time_limit: f64,
    seed: Option<u32>,
}

impl Task<'_> {
    /// The line that the solver reads.
    pub(crate) fn input(self) -> Result<String> {
        let Self { named, solver, seed, limits } = self;
        let mut input = Input {
            instance: Written::new(named, true),
            duration_steps: None,
            duration_steps_exact: None,
            epsilon: solver.epsilon,
            params: &solver.params,
            time_limit: limits.seconds,
            seed,
        };
        if solver.wants_duration_steps() {
            let (steps, is_exact) = duration_steps(&named.instance);
            input.duration_steps = Some(steps);
            input.duration_steps_exact = Some(is_exact);
        }
        Ok(serde_json::to_string(&input)? + "\n")
    }

    /// The last second in which an answer counts.
    pub(super) fn deadline(self) -> f64 {
        self.limits.seconds + self.solver.grace
    }
}

/// f as steps (first load, duration), and whether the steps are exact.
/// If there are too many loads, each step covers several loads and has the longest of their durations.
fn duration_steps(instance: &Instance) -> (Vec<(Amount, Amount)>, bool) {
    let total_time: i64 = instance.jobs().iter().map(|job| job.p.0).sum();
    let load = |multiple: i64| Amount(multiple * instance.load_step.0);
    let last = total_time.min(instance.latest_start().0) / instance.load_step.0;
    let stride = last / MAX_STEPS + 1;

    let mut steps = Vec::new();
    for first in (0..=last).step_by(stride as usize) {
        let largest_load = load((first + stride - 1).min(last));
        steps.push((load(first), instance.maintenance().duration_after(largest_load).unwrap_or(Amount::MAX)));
    }
    steps.dedup_by_key(|&mut (_, duration)| duration);
    (steps, stride == 1)
}
