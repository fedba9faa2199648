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
        let (duration_steps, duration_steps_exact) =
            solver.wants_duration_steps().then(|| duration_steps(&named.instance)).unzip();
        let (instance, epsilon, params) = (Written::new(named, true), solver.epsilon, &solver.params);
        let input =
            Input { instance, duration_steps, duration_steps_exact, epsilon, params, time_limit: limits.seconds, seed };
        Ok(serde_json::to_string(&input)? + "\n")
    }

    /// The last second in which an answer counts.
    pub(super) fn deadline(self) -> f64 {
        self.limits.seconds + self.solver.grace
    }
}

/// f as (first load, duration) steps, and whether that is exact. If not, each step is the longest on its loads.
fn duration_steps(instance: &Instance) -> (Vec<(Amount, Amount)>, bool) {
    let total: i64 = instance.jobs().iter().map(|job| job.p.0).sum();
    let (step, last) = (instance.load_step.0, total.min(instance.latest_start().0) / instance.load_step.0);
    let stride = last / MAX_STEPS + 1;
    let longest = |first: i64| {
        let [load, start] = instance.arguments_after(Amount((first + stride - 1).min(last) * step));
        instance.duration().at_with_start(load, start).unwrap_or(Amount::MAX)
    };
    let mut steps: Vec<_> =
        (0..=last / stride).map(|index| (Amount(index * stride * step), longest(index * stride))).collect();
    steps.dedup_by_key(|step| step.1);
    (steps, stride == 1)
}
