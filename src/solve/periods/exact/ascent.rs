//! Finding multipliers that give a high bound. Any multipliers give a valid one, so no proof rests on this file.
//!
//! A job's multiplier rises if the cheapest path leaves the job out, and falls if that path runs it more than once.
//! This is the subgradient method, with momentum and with steps that shrink by a fixed factor.

use super::network::Network;
use super::paths::Paths;
use super::sample::Sample;
use super::tuning::ascent::*;
use super::units::Units;
use crate::solve::meter::{Meter, Stop};
use crate::solve::periods::{Assignment, Problem};

/// What each job would add to the cost of the WSPT order, if the machine worked and paused as it does in `schedule`.
pub(super) fn first_guess(problem: &Problem, schedule: &Assignment, units: &Units) -> Vec<f64> {
    let jobs = &problem.jobs;
    let periods = problem.periods_of(schedule);
    let mut periods = periods.iter().rev().peekable();
    let mut multipliers = vec![0.0; jobs.len()];
    let (mut work_after, mut cost_per_time) = (0, 0.0);
    for j in (0..jobs.len()).rev() {
        let work_left = jobs.total_load() - jobs.load(j + 1);
        while let Some((_, load)) = periods.next_if(|(_, load)| work_after + load <= work_left) {
            work_after += load;
        }
        let (period, load) = periods.peek().expect("the work ends in some period");
        let end = period.start + load - (work_left - work_after);
        // Summed by parts, this gives the job's own cost and the delay that it causes to all later jobs.
        cost_per_time += jobs.ratio_drop(j, j + 1) * end as f64;
        multipliers[j] = units.roughly(jobs.p(j) as f64 * (cost_per_time - jobs.w(j) as f64 / 2.0));
    }
    rounded(&multipliers, units)
}

/// The nearest valid multipliers.
pub(super) fn rounded(multipliers: &[f64], units: &Units) -> Vec<f64> {
    let round =
        |(job, multiplier): (usize, &f64)| multiplier.clamp(0.0, units.jobs[job].cost_beyond_horizon) as i64 as f64;
    multipliers.iter().enumerate().map(round).collect()
}

/// One run of the subgradient method.
pub(super) struct Ascent {
    present: Vec<f64>,
    /// The recent average of `present`, which jumps about less.
    average: Vec<f64>,
    /// The recent average of the subgradients.
    momentum: Vec<f64>,
    /// The size of each job's step, as a multiple of `step_size`.
    pub(super) scales: Vec<f64>,
    step_size: f64,
    shrinking: f64,
    iterations_left: usize,
}

impl Ascent {
    /// Over all `iterations`, the steps shrink from `first_step` by the factor `range`.
    pub(super) fn new(multipliers: &[f64], first_step: f64, range: f64, iterations: usize) -> Self {
        let mean = multipliers.iter().sum::<f64>() / multipliers.len() as f64;
        Self {
            present: multipliers.to_vec(),
            average: multipliers.to_vec(),
            momentum: vec![0.0; multipliers.len()],
            scales: multipliers.iter().map(|multiplier| ((multiplier + 1.0) / (mean + 1.0)).sqrt()).collect(),
            step_size: first_step,
            shrinking: libm::pow(range, -1.0 / iterations as f64),
            iterations_left: iterations,
        }
    }

    pub(super) fn result(&self, units: &Units) -> Vec<f64> {
        rounded(&self.average, units)
    }

    /// Does all iterations for a `sample`.
    pub(super) fn run(&mut self, network: &Network, sample: &Sample, meter: &Meter) -> Result<(), Stop> {
        while self.iterations_left > 0 {
            self.iterate(network, sample, meter)?;
        }
        Ok(())
    }

    /// Does all iterations for the whole problem.
    ///
    /// Each one sees only a *core* of the network: the paths that could become the cheapest within a few steps.
    pub(super) fn run_on_core_networks(&mut self, network: &Network, meter: &Meter) -> Result<(), Stop> {
        while self.iterations_left > 0 {
            let centre = rounded(&self.present, &network.units);
            let paths = Paths::find(network, &centre, meter)?;
            let slack = 1.0 + CORE_STEPS * self.step_size;
            let core = paths.narrowed(paths.bound() + slack, meter)?;
            let sample = Sample::at_the_start(&core);

            let shortest_step = self.step_size / SHRINKING_PER_CORE;
            for done in 1..=self.iterations_left {
                self.iterate(&core, &sample, meter)?;
                // A job that the core lacks would go on rising for ever.
                let has_left_core =
                    self.present.iter().zip(&centre).any(|(now, was)| now - was > TRUSTED_SHARE * slack);
                if done >= FEWEST_ITERATIONS_PER_CORE && (has_left_core || self.step_size < shortest_step) {
                    break;
                }
            }
        }
        Ok(())
    }

    fn iterate(&mut self, network: &Network, sample: &Sample, meter: &Meter) -> Result<(), Stop> {
        let usage = sample.evaluate(network, &rounded(&self.present, &network.units), meter)?.usage;
        for (j, job) in network.units.jobs.iter().enumerate() {
            let subgradient = sample.demand[j] - usage[j];
            self.momentum[j] += MOMENTUM_RATE * (subgradient - self.momentum[j]);
            let direction = self.momentum[j] + DIRECT_SHARE * (subgradient - self.momentum[j]);
            let moved = self.present[j] + self.step_size * self.scales[j] * direction;
            self.present[j] = moved.clamp(0.0, job.cost_beyond_horizon);
            self.average[j] += AVERAGE_RATE * (self.present[j] - self.average[j]);
        }
        self.step_size *= self.shrinking;
        self.iterations_left -= 1;
        Ok(())
    }
}
