//! Scheduling around a hole of fixed length, within 1 + δ: the subproblem of H2. docs/mathematics.md has the proofs.

mod dominance;
mod primal_dual;

use super::meter::{Meter, Stop};
use super::min_knapsack::within_factor_two;
use super::options::Subroutine;
use super::problem::Split;
use super::wspt_order::{WsptOrder, product};

/// This leaves room in 128 bits to subtract a tolerance from a delay.
const MAX_TOLERANCE: f64 = 1e37;

/// The machine stands still from `capacity` to `resume`.
struct Hole<'a> {
    jobs: &'a WsptOrder,
    capacity: i64,
    resume: i64,
    /// The delay of a rough answer, which states must be able to beat.
    rough_delay: i128,
    /// What each job's stage may lose: δ·LB/n.
    tolerance: i128,
}

impl Hole<'_> {
    /// The least delay of the jobs after j, if `load` of those up to j runs before the hole. It may be negative.
    fn least_later_delay(&self, j: usize, load: i64) -> i128 {
        let put_off = self.jobs.load(j + 1) - load;
        product(self.resume - self.capacity + put_off, self.jobs.weight_beyond(self.capacity + put_off))
            - product(put_off, self.jobs.weight_from(j + 1))
    }
}

/// A split whose cost is within 1 + `delta` of the least, for a hole from `capacity` to `resume`.
pub(super) fn approximate(
    subroutine: Subroutine,
    jobs: &WsptOrder,
    (capacity, resume): (i64, i64),
    delta: f64,
    meter: &Meter,
) -> Result<Split, Stop> {
    let rough = within_factor_two(jobs, capacity);
    let rough_delay = rough.delay(jobs, resume);
    let fluid_bound = jobs.cost + product(resume - capacity, jobs.weight_beyond(capacity));
    // The rough split costs at most three times the optimum.
    let lower_bound = fluid_bound.max((jobs.cost + rough_delay) / 3);
    let tolerance = (delta * lower_bound as f64 / jobs.len() as f64).min(MAX_TOLERANCE) as i128;
    let hole = Hole { jobs, capacity, resume, rough_delay, tolerance };
    let better = match subroutine {
        Subroutine::Dominance => dominance::improve(&hole, meter),
        Subroutine::PrimalDual => primal_dual::improve(&hole, meter),
    };
    Ok(better?.unwrap_or(rough))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::solve::problem::Problem;
    use crate::testing::{brute_force, cases, instances};
    use crate::{DurationFn, Instance, Interpolation, Options, check};

    proptest! {
        #![proptest_config(cases(3000))]
        #[test]
        fn the_cost_is_within_one_plus_delta_in_few_states(instance in instances(10), delta in 0.0001..1.0) {
            let hole = instance.duration().at(instance.start()).unwrap();
            let constant = DurationFn::table(vec![(0.into(), hole)], Interpolation::Step).unwrap();
            let instance = Instance::new(instance.jobs().to_vec(), instance.start(), constant).unwrap();
            let optimum = brute_force(&instance);
            for subroutine in [Subroutine::Dominance, Subroutine::PrimalDual] {
                let problem = Problem::new(&instance, &Options::default());
                let split = approximate(subroutine, &problem.jobs, (problem.capacity, problem.resume(0)), delta, &problem.meter);
                let cost = check(&instance, problem.sequence(&split.unwrap())).unwrap().cost();
                prop_assert!(cost.gap_to(optimum) <= delta);
                let (n, states) = (problem.jobs.len() as f64, problem.meter.counters.work().states as f64);
                prop_assert!(subroutine != Subroutine::Dominance || states <= n * (6.0 * n / delta + 1.0));
            }
        }
    }
}
