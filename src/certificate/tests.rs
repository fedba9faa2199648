//! True bounds get certificates, and no proof gets a false bound accepted.

use proptest::prelude::*;
use proptest::sample::Index;

use super::*;
use crate::proof_checker::input::{Action, Constraint, Multipliers, Period, Proof, Proofs};
use crate::solve::{Algorithm, solve};
use crate::testing::{
    Exhaustive, breaks_alone, brute_force, calendars, calendars_with_worked, cases, instances_at_the_limits,
    instances_up_to, with_windows,
};

fn certified(instance: &Instance, algorithm: Algorithm) -> Certificate {
    let solution = solve(instance, algorithm, &Options::default()).unwrap();
    Certificate::prove(instance, &solution.schedule.unwrap(), solution.lower_bound, &Options::default()).unwrap()
}

/// The longest times are too long for the checker's tables, and so need a network.
fn with_one_maintenance() -> impl Strategy<Value = Instance> {
    instances_up_to(7, vec![3, 12, 100, 1000, 10_000_000])
}

/// The proof of an optimum through a network, even where the tables for one maintenance would do.
fn proof_of(instance: &Instance, optimum: Cost) -> Option<Proof> {
    let schedule = solve(instance, Algorithm::Exact, &Options::default()).unwrap().schedule.unwrap();
    Some(prove(instance, &schedule, Some(optimum).filter(|cost| cost.0 > 0)?, &Options::default()).unwrap().proof?.1)
}

fn check_at(instance: &Instance, bound: Cost, proof: Option<&Proof>) -> Result<(), CertificateError> {
    let proofs = Proofs { network: proof.cloned(), breaks: None };
    check_bound(instance, bound, &proofs, &Options { memory_limit: 1 << 26, ..Options::default() })
}

/// A choice from which [`rewritten`] makes one action.
#[derive(Clone, Debug)]
struct Choice {
    kind: u8,
    node: Index,
    numbers: Vec<i8>,
}

fn choices() -> impl Strategy<Value = Vec<Choice>> {
    let choice = (0..4_u8, any::<Index>(), prop::collection::vec(-2..=2_i8, 16));
    prop::collection::vec(choice.prop_map(|(kind, node, numbers)| Choice { kind, node, numbers }), 1..12)
}

/// By these factors the step is longer, the starts are fewer and the horizon is earlier.
type Coarsening = (i128, usize, i128);

/// A complete proof with other nodes, rounded loads, random constraints, and multipliers near those of `honest`.
fn rewritten(honest: &Proof, optimum: Cost, by: Coarsening, choices: &[Choice]) -> Proof {
    let Some(Action::Search(good)) = honest.actions.last() else { panic!("a proof ends with a search") };
    let (step, horizon) = (honest.step * by.0, honest.horizon / by.2 + 1);
    let starts = Vec::from_iter(honest.starts.iter().copied().filter(|start| start.1 < horizon).step_by(by.1));
    let (mut actions, mut depths) = (Vec::new(), vec![0]);
    let mut choices = choices.iter().cycle().enumerate();
    while let Some(depth) = depths.pop() {
        let (count, Choice { kind, node, numbers }) = choices.next().unwrap();
        let number = |place: usize| i128::from(numbers[place % numbers.len()]);
        let multipliers = Multipliers {
            jobs: good.jobs.iter().enumerate().map(|(job, pi)| (pi - pi * number(job).abs() / 50) / by.2).collect(),
            constraints: (0..depth).map(|place| optimum.0 * number(place + 8).abs() / 40).collect(),
        };
        let later = |&(index, start): &Period, steps: i128| (index, (start + steps * honest.step).min(horizon - 1));
        match kind {
            _ if count >= 12 => actions.push(Action::Search(multipliers)),
            0 | 1 if depth == 0 && honest.shifts && count % 2 == 0 => {
                actions.push(Action::Unroll);
                depths.push(depth);
            }
            0 | 1 if depth == 0 && count % 2 == 0 => {
                actions.push(Action::Split(
                    starts.iter().flat_map(|it| [later(it, 1), later(it, 3 + number(0))]).collect(),
                ));
                depths.push(depth);
            }
            0 => {
                actions.push(Action::Narrow(multipliers));
                depths.push(depth);
            }
            1 | 2 => {
                let sizes = (0..good.jobs.len()).map(number).collect();
                let (index, start) = later(node.get(&starts), number(15).abs());
                let boundary = (index + usize::from(numbers[13].unsigned_abs()), start);
                actions.push(Action::Divide(Constraint { boundary, sizes, least: number(14) }));
                depths.extend([depth + 1; 2]);
            }
            _ => actions.push(Action::Search(multipliers)),
        }
    }
    Proof { step, horizon, starts, actions, shifts: honest.shifts }
}

proptest! {
    #![proptest_config(ProptestConfig { max_local_rejects: u32::MAX, max_global_rejects: u32::MAX, ..cases(if cfg!(debug_assertions) { 200 } else { 2000 }) })]

    #[test]
    fn a_certificate_proves_the_optimum_of_any_calendar((plain, instance) in prop_oneof![calendars(6), breaks_alone(7), calendars_with_worked(5)]) {
        prop_assume!(instance.class() != Class::RepeatWithWorked);
        let (certificate, optimum) = (certified(&instance, Algorithm::Exact), Exhaustive::least_cost(&plain, None));
        prop_assert_eq!([certificate.objective, certificate.lower_bound], [optimum; 2]);
        let of_a_rule = certified(&instance, Algorithm::NextFit);
        prop_assert!(of_a_rule.lower_bound <= optimum && optimum <= of_a_rule.objective);
    }

    #[test]
    fn with_one_maintenance_the_optimum_holds_and_no_higher_bound_does(instance in prop_oneof![with_one_maintenance(), with_windows(with_one_maintenance())]) {
        prop_assume!(instance.duration_is_verified());
        let (certificate, optimum) = (certified(&instance, Algorithm::Exact), brute_force(&instance));
        prop_assert_eq!([certificate.objective, certificate.lower_bound], [optimum; 2]);
        prop_assert!(check_at(&instance, Cost(optimum.0 + 1), certificate.proofs.network.as_ref()).is_err());
    }

    /// Any step and any multipliers make a complete proof, so the verdict must be right.
    #[test]
    fn with_breaks_any_multipliers_accept_the_optimum_and_find_that_more_is_false(
        (plain, instance) in breaks_alone(7),
        tenths_of_a_step in prop_oneof![Just(10), 3..40_i128],
        changes in prop::collection::vec(prop_oneof![3 => Just(0), 1 => -20..20_i128], 8),
        counts in prop::collection::vec((any::<Index>(), 0..20_i128), 0..3),
    ) {
        let optimum = Exhaustive::least_cost(&plain, None);
        let mut proofs = certified(&instance, Algorithm::Exact).proofs;
        let Some(proof) = &mut proofs.breaks else { return Ok(()) };
        let one = "1".parse::<Cost>().unwrap().0;
        if tenths_of_a_step != 10 {
            (proof.step, proof.counts) = (proof.step * tenths_of_a_step / 10, Vec::new());
        }
        let steps = instance.jobs().iter().filter(|job| job.w.0 > 0).map(|job| (job.p.0 / proof.step as i64) as usize);
        proof.counts.extend(counts.iter().map(|(last, multiplier)| (last.index(steps.clone().sum::<usize>() + 1), multiplier * one)));
        proof.jobs.iter_mut().zip(changes).for_each(|(multiplier, change)| *multiplier = (*multiplier + change * one).max(0));
        for (bound, verdict) in [(optimum, Ok(())), (Cost(optimum.0 + 1), Err(CertificateError::FalseBound))] {
            prop_assert_eq!(check_bound(&instance, bound, &proofs, &Options::default()), verdict);
        }
    }

    #[test]
    fn the_largest_numbers_overflow_nothing(instance in instances_at_the_limits(4)) {
        let solution = solve(&instance, Algorithm::Exact, &Options::default()).unwrap();
        let false_bound = Cost(brute_force(&instance).0 + 1);
        let attempt = Certificate::prove(&instance, &solution.schedule.unwrap(), false_bound, &Options::default());
        prop_assert!(attempt.is_err());
    }

    /// A proof that covers all cases may fail only by a limit of its network. Otherwise it must give the right verdict.
    #[test]
    fn a_rewritten_proof_accepts_the_optimum_and_finds_that_more_is_false(
        (plain, instance) in calendars(6),
        by in (prop_oneof![2 => Just(1), 1 => 2..4_i128], 1..4_usize, prop_oneof![3 => Just(1), 1 => 2..5_i128]),
        choices in choices(),
    ) {
        let optimum = Exhaustive::least_cost(&plain, None);
        let Some(honest) = proof_of(&instance, optimum) else { return Ok(()) };
        let proof = rewritten(&honest, optimum, by, &choices);
        for (bound, verdict) in [(optimum, Ok(())), (Cost(optimum.0 + 1), Err(CertificateError::FalseBound))] {
            match check_at(&instance, bound, Some(&proof)) {
                Err(CertificateError::Invalid(fault)) => {
                    prop_assert!(fault.ends_with("the horizon") || fault.ends_with("a later node"), "{fault}");
                }
                found => prop_assert_eq!(found, verdict),
            }
        }
    }

    #[test]
    fn no_damage_to_a_proof_gets_a_false_bound_accepted(
        (plain, instance) in calendars(5),
        choices in choices(),
        damages in prop::collection::vec((0..9, any::<Index>(), any::<Index>()), 1..3),
    ) {
        const NUMBERS: [i128; 9] = [0, 1, -1, 1_000_000, 3_000_000, 1 << 50, 1 << 62, i128::MAX, i128::MIN];
        let optimum = Exhaustive::least_cost(&plain, None);
        let Some(honest) = proof_of(&instance, optimum) else { return Ok(()) };
        let mut proof = rewritten(&honest, optimum, (1, 1, 1), &choices);
        for (kind, place, number) in damages {
            let (number, last) = (*number.get(&NUMBERS), proof.actions.len().saturating_sub(1));
            match (kind, proof.actions.get_mut(place.index(last + 1))) {
                (0, _) => proof.step = number,
                (1, _) => proof.horizon = number,
                (2, _) => proof.shifts = !proof.shifts,
                (3, _) => proof.starts.push((place.index(3), number)),
                (4, Some(_)) => drop(proof.actions.remove(place.index(last + 1))),
                (5, Some(_)) => proof.actions.swap(place.index(last + 1), last),
                (6, Some(Action::Divide(constraint))) => constraint.least = number,
                (7, Some(Action::Divide(constraint))) => constraint.sizes.fill(number),
                (6, Some(Action::Narrow(multipliers) | Action::Search(multipliers))) => multipliers.constraints.fill(number),
                (_, Some(Action::Narrow(multipliers) | Action::Search(multipliers))) => *place.get_mut(&mut multipliers.jobs) = number,
                (_, Some(Action::Split(starts))) => starts.push((usize::MAX, number)),
                _ => {}
            }
        }
        prop_assert!(check_at(&instance, Cost(optimum.0 + 1), Some(&proof)).is_err());
    }
}
