//! Finding multipliers that give a high bound. Any multipliers give a valid one, so no proof rests on this file.
//!
//! A job's multiplier rises if the cheapest path leaves the job out, and falls if that path runs it more than once.
//! This is the subgradient method, with momentum and with steps that shrink by a fixed factor. A second kind of step
//! moves many multipliers together, which the first kind would need very long for.

use super::network::Network;
use super::paths::Paths;
use super::sample::Sample;
use super::tuning::ascent::*;
use super::units::Units;
use crate::solve::meter::{Meter, Stop};
use crate::solve::periods::{Assignment, Problem};

/// The multipliers that would be best if jobs could be cut, and the machine worked and paused as it does in `schedule`.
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
        // With half of p·w on top, every part of the job is worth running, and not only its first half.
        multipliers[j] = units.roughly(jobs.p(j) as f64 * (cost_per_time + jobs.w(j) as f64 / 2.0));
    }
    rounded(&multipliers, units)
}

/// The nearest valid multipliers.
pub(super) fn rounded(multipliers: &[f64], units: &Units) -> Vec<f64> {
    let round =
        |(job, multiplier): (usize, &f64)| multiplier.clamp(0.0, units.jobs[job].cost_beyond_horizon) as i64 as f64;
    multipliers.iter().enumerate().map(round).collect()
}

/// An *ascent* improves the multipliers by the subgradient method.
pub(super) struct Ascent {
    present: Vec<f64>,
    /// The recent average of `present`, which jumps about less.
    average: Vec<f64>,
    /// The recent average of the subgradients.
    momentum: Vec<f64>,
    /// The size of each job's step, as a multiple of `step_size`.
    pub(super) scales: Vec<f64>,
    step_size: f64,
    /// How far [`Self::pass_on_delays`] moves the multipliers. It shrinks with the step size.
    pub(super) delay_share: f64,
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
            delay_share: 0.0,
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
    /// Each one sees only a *part* of the network: the paths that could become the cheapest within a few steps.
    pub(super) fn run_on_narrowed_networks(&mut self, network: &Network, meter: &Meter) -> Result<(), Stop> {
        let mut slack_in_steps = LEAST_SLACK_STEPS;
        while self.iterations_left > 0 {
            let effort = self.run_on_one_part(network, 1.0 + slack_in_steps * self.step_size, meter)?;
            // A larger part lasts longer. That pays as long as finding a part takes longer than using it.
            slack_in_steps = if effort < network.effort_from(0) {
                slack_in_steps * SLACK_GROWTH
            } else {
                LEAST_SLACK_STEPS.max(slack_in_steps / SLACK_GROWTH)
            };
        }
        Ok(())
    }

    /// Uses the paths within `slack` of the cheapest for as long as they suffice. Returns the effort, in arcs.
    fn run_on_one_part(&mut self, network: &Network, slack: f64, meter: &Meter) -> Result<usize, Stop> {
        let centre = rounded(&self.present, &network.units);
        let paths = Paths::find(network, &centre, meter)?;
        let part = paths.narrowed(paths.bound() + slack, meter)?;
        let sample = Sample::at_the_start(&part);

        let shortest_step = self.step_size / SHRINKING_PER_PART;
        let mut done = 0;
        while self.iterations_left > 0 {
            self.iterate(&part, &sample, meter)?;
            done += 1;
            // A job that the part lacks would go on rising for ever.
            let has_left_part = self.present.iter().zip(&centre).any(|(now, was)| now - was > TRUSTED_SHARE * slack);
            if done >= FEWEST_ITERATIONS_PER_PART && (has_left_part || self.step_size < shortest_step) {
                break;
            }
        }
        Ok(done * part.effort_from(0))
    }

    fn iterate(&mut self, network: &Network, sample: &Sample, meter: &Meter) -> Result<(), Stop> {
        let usage = sample.evaluate(network, &rounded(&self.present, &network.units), meter)?.usage;
        let subgradients: Vec<f64> = sample.demand.iter().zip(usage).map(|(demand, usage)| demand - usage).collect();
        if self.delay_share > 0.0 {
            self.pass_on_delays(&subgradients, &network.units);
        }
        for (j, job) in network.units.jobs.iter().enumerate() {
            self.momentum[j] += MOMENTUM_RATE * (subgradients[j] - self.momentum[j]);
            let direction = self.momentum[j] + DIRECT_SHARE * (subgradients[j] - self.momentum[j]);
            let moved = self.present[j] + self.step_size * self.scales[j] * direction;
            self.present[j] = moved.clamp(0.0, job.cost_beyond_horizon);
            self.average[j] += AVERAGE_RATE * (self.present[j] - self.average[j]);
        }
        self.step_size *= self.shrinking;
        self.delay_share *= self.shrinking;
        self.iterations_left -= 1;
        Ok(())
    }

    /// A job that is `missing` from the path would delay all later jobs, and be delayed by all earlier ones. So each
    /// multiplier rises by a share of the cost that its job has in common with the missing jobs.
    fn pass_on_delays(&mut self, missing: &[f64], units: &Units) {
        let mut missing_steps_before = 0.0;
        let mut missing_cost_after: f64 = units.jobs.iter().zip(missing).map(|(job, m)| job.cost_per_step * m).sum();
        for (j, job) in units.jobs.iter().enumerate() {
            missing_steps_before += job.steps as f64 * missing[j];
            missing_cost_after -= job.cost_per_step * missing[j];
            let common_cost = job.cost_per_step * missing_steps_before + job.steps as f64 * missing_cost_after;
            self.present[j] += self.delay_share * common_cost;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::budget::Budget;
    use super::super::building::first_network;
    use super::*;
    use crate::model::{DurationFn, Instance, Job, Maintenance, Recurrence};
    use crate::solve::options::Options;
    use crate::solve::periods::fit;

    #[test]
    fn the_first_guess_proves_a_wspt_order_that_fills_its_periods() {
        let jobs = [(4, 40), (6, 30), (3, 9), (7, 14), (5, 5), (2, 1)].map(|(p, w)| Job::new(p, w));
        let maintenance = Maintenance::with_window(10, 10, DurationFn::formula("3").unwrap());
        let instance = Instance::with_calendar(jobs.into(), vec![maintenance], Recurrence::Repeat).unwrap();
        let problem = Problem::new(&instance, &Options::default());
        let best = fit::first_fit(&problem).unwrap();
        let network = first_network(&problem, 100_000_000, best.cost, Budget::first(100, 1 << 28)).unwrap().unwrap();

        let multipliers = first_guess(&problem, &best, &network.units);
        let bound = Paths::find(&network, &multipliers, &problem.meter).unwrap().bound();
        // The jobs end at 4, 10, 16, 23, 31 and 33.
        let share_of_optimum = network.units.real_cost(bound) as f64 / 1114e12;
        assert!((0.999_999..=1.0).contains(&share_of_optimum), "{share_of_optimum}");
    }
}
