//! The claims of docs/mathematics.md, each against every schedule of small instances.

#[path = "../src/testing.rs"]
mod testing;

use proptest::prelude::*;
use testing::{all_schedules, brute_force, cases, instances, instances_up_to};
use wldmt::{Algorithm, Amount, DurationFn, Instance, Job, Options, Schedule, Sequence, Sequencer, check, solve};

/// (p, w) in millionths, in the order of `indices`.
fn sides(instance: &Instance, indices: &[usize]) -> Vec<(i128, i128)> {
    indices
        .iter()
        .map(|&index| instance.jobs()[index])
        .map(|job| (job.p.micros().into(), job.w.micros().into()))
        .collect()
}

/// Z: the cost of running jobs in order from time 0.
fn undisturbed(jobs: &[(i128, i128)]) -> i128 {
    (0..jobs.len()).map(|j| jobs[j].1 * jobs[..=j].iter().map(|job| job.0).sum::<i128>()).sum()
}

fn ratio(instance: &Instance, algorithm: Algorithm, epsilon: f64) -> f64 {
    let mut options = Options::default();
    options.epsilon = epsilon;
    1.0 + solve(instance, algorithm, &options).unwrap().objective().unwrap().gap_to(brute_force(instance))
}

fn permutations(n: usize) -> Vec<Vec<usize>> {
    let insertions = |shorter: Vec<usize>| (0..n).map(move |at| [&shorter[..at], &[n - 1], &shorter[at..]].concat());
    if n == 0 { vec![Vec::new()] } else { permutations(n - 1).into_iter().flat_map(insertions).collect() }
}

#[test]
fn the_adversarial_families_reach_their_limits() {
    let m = 100_000;
    let instance = |jobs: &[(u32, u32)], duration: u64| {
        let jobs = jobs.iter().map(|&(p, w)| Job::new(p, w)).collect();
        Instance::new(jobs, m, DurationFn::formula(&duration.to_string()).unwrap()).unwrap()
    };
    let h1 = ratio(&instance(&[(1, m + 1), (m, m), (m, m), (m, m)], 1), Algorithm::H1, 0.01);
    assert!((h1 - 9.0 / 7.0).abs() < 1e-4, "{h1}");
    let wspt = ratio(&instance(&[(1, 2), (m, m)], u64::from(m).pow(2)), Algorithm::Wspt, 0.1);
    assert!((wspt / f64::from(m) - 1.0 / 3.0).abs() < 1e-4, "{wspt}");
}

proptest! {
    #![proptest_config(cases(400))]

    #[test]
    fn no_order_beats_wspt_on_each_side(instance in instances(5)) {
        let cuts = |order: Vec<usize>| (0..=order.len()).map(move |cut| Sequence::from_periods([&order[..cut], &order[cut..]]));
        let schedules = permutations(instance.jobs().len()).into_iter().flat_map(cuts);
        prop_assert_eq!(schedules.filter_map(|schedule| Some(check(&instance, schedule).ok()?.cost())).min(), Some(brute_force(&instance)));
    }

    #[test]
    fn the_identities_and_bounds_hold_for_every_schedule(instance in instances(7)) {
        let order = Sequencer::new(&instance).wspt_order().to_vec();
        let jobs = sides(&instance, &order);
        let z = undisturbed(&jobs);
        for schedule in all_schedules(&instance) {
            let (cost, load) = (schedule.cost().picos(), i128::from(schedule.first_maintenance().unwrap().load.micros()));
            let resume = i128::from(instance.start().micros() + schedule.first_maintenance().unwrap().duration.micros());
            let (before, after) = (sides(&instance, &schedule.before), sides(&instance, &schedule.after));
            let (apart, weight_after) = (undisturbed(&before) + undisturbed(&after), after.iter().map(|job| job.1).sum::<i128>());
            prop_assert_eq!(cost, apart + resume * weight_after);
            prop_assert!(z <= 2 * apart && apart <= z && z <= cost);

            let is_before = |j: usize| schedule.before.contains(&order[j]);
            let pairs = (0..jobs.len()).flat_map(|j| (0..j).map(move |i| (i, j))).filter(|&(i, j)| !is_before(i) && is_before(j));
            let inversions: Vec<i128> = pairs.map(|(i, j)| jobs[i].1 * jobs[j].0 - jobs[j].1 * jobs[i].0).collect();
            prop_assert!(inversions.iter().all(|&term| term >= 0));
            prop_assert_eq!(cost, z + (resume - load) * weight_after + inversions.iter().sum::<i128>());

            let density = |j: usize| jobs.get(j).map_or(0.0, |job| job.1 as f64 / job.0 as f64);
            let (mut total, mut loaded, mut quadratic, mut fluid_weight) = (0, 0, 0.0, 0.0);
            for j in (0..jobs.len()).filter(|&j| jobs[j].0 > 0) {
                total += jobs[j].0;
                loaded += if is_before(j) { jobs[j].0 } else { 0 };
                quadratic += (density(j) - density(j + 1)) * ((total - loaded) * (resume - loaded)) as f64;
                fluid_weight += density(j) * (total - load).clamp(0, jobs[j].0) as f64;
            }
            // The second form needs every job to take time, or else to run first.
            if after.iter().all(|job| job.0 > 0) {
                prop_assert!((quadratic - (cost - z) as f64).abs() <= 1e-9 * cost as f64);
            }
            prop_assert!(weight_after as f64 >= fluid_weight * (1.0 - 1e-12));
        }
    }

    #[test]
    fn a_huge_constant_duration_solves_the_knapsack(instance in instances_up_to(8, vec![12, 100])) {
        let instance = Instance::new(instance.jobs().to_vec(), instance.start(), DurationFn::formula("1e9").unwrap()).unwrap();
        let profit = |schedule: &Schedule| sides(&instance, &schedule.before).iter().map(|job| job.1).sum::<i128>();
        let exact = solve(&instance, Algorithm::Exact, &Options::default()).unwrap().schedule.unwrap();
        prop_assert_eq!(Some(profit(&exact)), all_schedules(&instance).map(|schedule| profit(&schedule)).max());
    }

    #[test]
    fn wspt_is_optimal_for_unit_weights_when_f_rises_at_slope_one_or_more(instance in instances(9), extra in 0..4_usize) {
        let jobs = instance.jobs().iter().map(|job| Job::new(job.p, Amount::ONE)).collect();
        let duration = DurationFn::formula(["l", "7 + 1.5*l", "l + 3*floor(l/10)", "l + sqrt(l)"][extra]).unwrap();
        prop_assert_eq!(ratio(&Instance::new(jobs, instance.start(), duration).unwrap(), Algorithm::Wspt, 0.1), 1.0);
    }

    #[test]
    fn h2_needs_no_more_intervals_than_the_grids_allow(instance in instances(8), epsilon in 0.01..1.0_f64, coarse: bool) {
        let mut options = Options::default();
        (options.epsilon, options.grid) = (epsilon, if coarse { wldmt::Grid::Coarse } else { wldmt::Grid::Paper });
        let measure = |load| instance.duration().at(load).unwrap().micros() + if coarse { instance.start().micros() } else { 0 };
        let span = measure(instance.start()).max(1) as f64 / measure(Amount::ZERO).max(1) as f64;
        let intervals = solve(&instance, Algorithm::H2, &options).unwrap().work.intervals;
        prop_assert!(intervals as f64 <= 2.0 * span.ln() / epsilon.ln_1p() + 2.0);
    }
}
