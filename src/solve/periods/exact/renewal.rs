//! New multipliers in the middle of a search.
//!
//! The first multipliers suit the whole problem. The states of a layer have only some jobs left, and multipliers that
//! suit those jobs raise the bounds of most states.

use super::ascent::Ascent;
use super::branching::Aim;
use super::layer::Layer;
use super::network::Position;
use super::sample::Sample;
use super::task::Task;
use super::tuning::renewal::*;
use crate::solve::meter::Stop;
use crate::solve::sorting;

pub(super) struct Renewal<'a> {
    task: &'a Task<'a>,
    first_step: f64,
    /// The work of the search since the last try, counted in arcs.
    credit: usize,
}

impl<'a> Renewal<'a> {
    pub(super) fn new(task: &'a Task) -> Self {
        Self { task, first_step: FIRST_STEP * task.gap / task.problem.jobs.len() as f64, credit: 0 }
    }

    /// Multipliers that suit the next `layer` better than the `present` ones, if it is time to look and there are any.
    pub(super) fn better_for(&mut self, layer: &Layer, present: &[f64]) -> Result<Option<Vec<f64>>, Stop> {
        let Task { problem, network, aim, may_renew, .. } = *self.task;
        let factor = if aim == Aim::Dive { DIVE_FACTOR } else { 1 };
        self.credit += layer.states.len() * ARCS_PER_STATE * factor;
        if !may_renew || layer.first_node().is_none_or(|node| self.credit < ITERATIONS * network.effort_from(node)) {
            return Ok(None);
        }
        self.credit = 0;

        let sample = sample_of(layer, present.len());
        let mut ascent = Ascent::new(present, self.first_step, STEP_RANGE, ITERATIONS);
        // Far ahead the present multipliers are still good, and so few iterations would only spoil them.
        let mut jobs_before = 0.0;
        for (scale, demand) in ascent.scales.iter_mut().zip(&sample.demand) {
            let distance = jobs_before / NEAR_JOBS;
            *scale /= 1.0 + distance * distance;
            jobs_before += demand;
        }
        ascent.run(network, &sample, &problem.meter)?;

        let multipliers = ascent.result(&network.units);
        let bound_under = |multipliers| Ok(sample.evaluate(network, multipliers, &problem.meter)?.bound);
        let is_better = bound_under(&multipliers)? > bound_under(present)?;
        self.first_step *= if is_better { STEP_GROWTH } else { 0.5 };
        Ok(is_better.then_some(multipliers))
    }
}

/// States at even distances in a `layer` that is not empty.
fn sample_of(layer: &Layer, n: usize) -> Sample {
    let count = layer.states.len();
    let indices = (0..count).step_by(count.div_ceil(SAMPLE_SIZE));
    let share = 1.0 / indices.len() as f64;
    let mut demand = vec![0.0; n];
    for job in indices.clone().flat_map(|index| layer.jobs_left(index).iter()) {
        demand[job] += share;
    }
    let mut positions: Vec<Position> = indices.map(|index| layer.states[index].position).collect();
    sorting::sort(&mut positions);
    Sample { positions, demand }
}
