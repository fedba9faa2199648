//! The constraints that divide the schedules into regions, and what their multipliers add to a path.

use std::sync::Arc;

use super::units::MOST_GAIN;
use crate::solve::periods::Period;

/// The jobs that run in the nodes before a `boundary` have a total size of at least `least`. Sizes may be negative.
#[derive(Clone)]
pub(super) struct Constraint {
    pub(super) boundary: Period,
    pub(super) sizes: Arc<[i32]>,
    pub(super) least: i64,
}

impl Constraint {
    /// The constraint that a schedule obeys if it does not obey this one.
    pub(super) fn opposite(&self) -> Self {
        Self { sizes: self.sizes.iter().map(|size| -size).collect(), least: 1 - self.least, ..*self }
    }

    pub(super) fn implies(&self, other: &Self) -> bool {
        self.boundary == other.boundary && self.least >= other.least && self.sizes == other.sizes
    }

    pub(super) fn total_size(&self, jobs: impl Iterator<Item = usize>) -> i64 {
        jobs.map(|job| i64::from(self.sizes[job])).sum()
    }

    /// The most that the jobs which run after the boundary may add up to.
    fn most_left(&self) -> i64 {
        self.total_size(0..self.sizes.len()) - self.least
    }
}

/// Some constraints in the Lagrangian bound. Before a constraint's boundary, a job earns its multiplier times the
/// job's size.
pub(super) struct Terms {
    /// Each constraint comes with its [`Constraint::most_left`].
    constraints: Vec<(Constraint, i64)>,
    pub(super) multipliers: Vec<f64>,
    /// The stages are in the order of their ends. The last stage has no constraint.
    stages: Vec<Stage>,
    /// No schedule earns more than this from the constraints.
    pub(super) most_gain: f64,
}

/// The nodes from one boundary to the next.
#[derive(Clone)]
pub(super) struct Stage {
    end: Period,
    /// What each job earns here, beside its own multiplier.
    pub(super) earnings: Vec<f64>,
    constant: f64,
}

impl Stage {
    /// What the bound adds to a path from this stage on, if these `jobs` are left.
    pub(super) fn owed(&self, multipliers: &[f64], jobs: impl Iterator<Item = usize>) -> f64 {
        self.constant + jobs.map(|job| multipliers[job] + self.earnings[job]).sum::<f64>()
    }
}

impl Terms {
    /// There are `n` jobs. The `multipliers` are made whole, and small enough to keep every sum exact.
    pub(super) fn new(n: usize, constraints: &[Constraint], multipliers: &[f64]) -> Self {
        let largest_term = |(constraint, multiplier): (&Constraint, &f64)| {
            let sizes = constraint.sizes.iter().map(|&size| f64::from(size).abs());
            multiplier.max(0.0) * (sizes.sum::<f64>() + constraint.least.abs() as f64)
        };
        let shrinking =
            (MOST_GAIN / constraints.iter().zip(multipliers).map(largest_term).sum::<f64>().max(1.0)).min(1.0);
        let multipliers = Vec::from_iter(multipliers.iter().map(|multiplier| (multiplier * shrinking) as u64 as f64));
        let mut latest_first = Vec::from_iter(constraints.iter().zip(&multipliers));
        latest_first.sort_by_key(|(constraint, _)| std::cmp::Reverse(constraint.boundary));
        let endless = Period { index: usize::MAX, start: i64::MAX };
        let mut stages = vec![Stage { end: endless, earnings: vec![0.0; n], constant: 0.0 }];
        let mut most_gain = 0.0;
        for (constraint, multiplier) in latest_first {
            let later = stages.last().expect("there is a last stage");
            if later.end != constraint.boundary {
                stages.push(Stage { end: constraint.boundary, ..later.clone() });
            }
            let stage = stages.last_mut().expect("there is a last stage");
            stage.constant -= multiplier * constraint.most_left() as f64;
            for (earning, &size) in stage.earnings.iter_mut().zip(constraint.sizes.iter()) {
                *earning += multiplier * f64::from(size);
                most_gain += multiplier * f64::from(size.max(0));
            }
        }
        stages.reverse();
        Self {
            constraints: constraints.iter().map(|constraint| (constraint.clone(), constraint.most_left())).collect(),
            multipliers,
            stages,
            most_gain,
        }
    }

    pub(super) fn has_constraints(&self) -> bool {
        !self.constraints.is_empty()
    }

    /// The stage of the node that begins with `period`.
    pub(super) fn stage(&self, period: Period) -> &Stage {
        &self.stages[self.stages.partition_point(|stage| stage.end <= period)]
    }

    /// Whether a boundary lies between the nodes that begin with `from` and `to`.
    pub(super) fn changes_stage(&self, from: Period, to: Period) -> bool {
        self.stage(from).end <= to
    }

    /// Whether a schedule that has these `jobs` left between the two nodes obeys the constraints there.
    pub(super) fn allows(&self, from: Period, to: Period, jobs: impl Iterator<Item = usize> + Clone) -> bool {
        let mut passed =
            self.constraints.iter().filter(|(constraint, _)| from < constraint.boundary && constraint.boundary <= to);
        passed.all(|(constraint, most_left)| constraint.total_size(jobs.clone()) <= *most_left)
    }
}
