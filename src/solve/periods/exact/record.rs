//! The record of what `exact` does to a region. It becomes the proof in a certificate.

use std::sync::{Arc, Mutex, MutexGuard};

use super::constraints::Constraint;
use super::network::Network;
use crate::proof_checker::input::{self, Action, Multipliers, Proof};

/// Copies of a record are the same record. So a region in the tree adds to the record of the whole proof.
#[derive(Clone)]
pub(super) struct Record(Arc<Mutex<Part>>);

#[derive(Clone)]
struct Part {
    /// The actions so far. Only the first part of a tree has the starts of the network.
    proof: Proof,
    /// The best multipliers so far.
    multipliers: Multipliers,
    /// A constraint, with the records of the side that obeys it and of the other side.
    division: Option<(input::Constraint, [Record; 2])>,
}

fn starts(network: &Network) -> Vec<input::Period> {
    network.nodes.iter().map(|node| (node.period.index, node.period.start.into())).collect()
}

impl Record {
    /// Nothing may have been removed from the `network` yet.
    pub(super) fn begin(network: &Network) -> Self {
        let (step, horizon) = (network.units.step.into(), network.horizon.into());
        let proof = Proof { step, horizon, shifts: network.shifts, starts: starts(network), actions: Vec::new() };
        Self::of(Part { proof, multipliers: Multipliers::default(), division: None })
    }

    fn of(part: Part) -> Self {
        Self(Arc::new(Mutex::new(part)))
    }

    fn part(&self) -> MutexGuard<'_, Part> {
        self.0.lock().expect("no thread has panicked")
    }

    /// A separate record that begins with the same actions.
    pub(super) fn fork(&self) -> Self {
        Self::of(self.part().clone())
    }

    pub(super) fn note_multipliers(&self, network: &Network, of_jobs: &[f64]) {
        let real = |multipliers: &[f64]| multipliers.iter().map(|&units| network.units.real_cost(units)).collect();
        self.part().multipliers = Multipliers { jobs: real(of_jobs), constraints: real(&network.terms.multipliers) };
    }

    pub(super) fn note_narrowing(&self, network: &Network, of_jobs: &[f64]) {
        self.note_multipliers(network, of_jobs);
        let Part { proof, multipliers, .. } = &mut *self.part();
        if !ends_with_narrowing(&proof.actions, multipliers) {
            proof.actions.push(Action::Narrow(multipliers.clone()));
        }
    }

    /// The `finer` network has been made by splitting nodes.
    pub(super) fn note_split(&self, finer: &Network) {
        self.part().proof.actions.push(Action::Split(starts(finer)));
    }

    pub(super) fn note_unrolling(&self) {
        self.part().proof.actions.push(Action::Unroll);
    }

    /// Returns the records of the side that obeys the `constraint`, and of the other side.
    pub(super) fn note_division(&self, constraint: &Constraint) -> [Self; 2] {
        let mut part = self.part();
        let proof = Proof { starts: Vec::new(), actions: Vec::new(), ..part.proof };
        let side = Part { proof, multipliers: Multipliers::default(), division: None };
        let sides = [Self::of(side.clone()), Self::of(side)];
        let constraint = input::Constraint {
            boundary: (constraint.boundary.index, constraint.boundary.start.into()),
            sizes: constraint.sizes.iter().map(|&size| size.into()).collect(),
            least: constraint.least.into(),
        };
        part.division = Some((constraint, sides.clone()));
        sides
    }

    /// A search closes each region that has not been divided.
    pub(super) fn proof(&self) -> Proof {
        let (mut actions, mut open) = (Vec::new(), vec![self.clone()]);
        while let Some(record) = open.pop() {
            let Part { proof, multipliers, division } = record.part().clone();
            actions.extend(proof.actions);
            if let Some((constraint, [obeying, other])) = division {
                actions.push(Action::Divide(constraint));
                open.extend([other, obeying]);
            } else {
                // A search begins by narrowing.
                if ends_with_narrowing(&actions, &multipliers) {
                    actions.pop();
                }
                actions.push(Action::Search(multipliers));
            }
        }
        Proof { actions, ..self.part().proof.clone() }
    }
}

fn ends_with_narrowing(actions: &[Action], multipliers: &Multipliers) -> bool {
    matches!(actions.last(), Some(Action::Narrow(last)) if last == multipliers)
}
