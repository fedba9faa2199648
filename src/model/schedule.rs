//! A sequence with the times and the cost that the checker has found for it.

use std::fmt;
use std::ops::{Deref, Range};
use std::sync::Arc;

use super::calendar::Class;
use super::instance::Instance;
use super::maintenance::ScheduledMaintenance;
use super::number::{Amount, Cost};
use super::sequence::Sequence;

/// A feasible [`Sequence`] with its times and its cost. Only [`check`](super::check) makes one.
#[derive(Clone, Debug, PartialEq)]
pub struct Schedule {
    /// The jobs of the first period, in running order.
    pub before: JobSlice,
    /// The jobs of all later periods, in running order.
    pub after: JobSlice,
    sequence: Arc<Sequence>,
    cost: Cost,
    end: Amount,
    /// One for each cut of the sequence, unless the instance has no maintenance.
    maintenances: Vec<ScheduledMaintenance>,
    period_count: usize,
}

/// Some job indices of a schedule. It works as a slice.
#[derive(Clone)]
pub struct JobSlice {
    sequence: Arc<Sequence>,
    range: Range<usize>,
}

/// The jobs between two maintenances, and the maintenance that follows them.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Period<'a> {
    /// When the maintenance before it ends.
    pub start: Amount,
    /// The indices of the jobs, in running order. A period may be empty.
    pub jobs: &'a [usize],
    /// Only the last period has no maintenance.
    pub maintenance: Option<ScheduledMaintenance>,
}

impl Period<'_> {
    /// The total processing time of its jobs.
    pub fn load(self, instance: &Instance) -> Amount {
        Amount(self.jobs.iter().map(|&index| instance.jobs()[index].p.0).sum())
    }

    /// How long the machine waits between the last job and the maintenance. Breaks do not count.
    pub fn idle_time(self) -> Amount {
        self.maintenance.map_or(Amount::ZERO, |maintenance| maintenance.idle_time)
    }
}

impl Schedule {
    pub(super) fn new(
        instance: &Instance,
        sequence: Arc<Sequence>,
        cost: Cost,
        end: Amount,
        maintenances: Vec<ScheduledMaintenance>,
    ) -> Self {
        let (cut, n) = (sequence.sides().0.len(), sequence.order().len());
        let [before, after] = [0..cut, cut..n].map(|range| JobSlice { sequence: sequence.clone(), range });
        // The paper's single maintenance always takes place. Otherwise none takes place after the last job.
        let period_count =
            if cut == n && instance.class() != Class::OneMaintenance { 1 } else { maintenances.len() + 1 };
        Self { before, after, sequence, cost, end, maintenances, period_count }
    }

    /// The jobs in running order, and where the maintenances come.
    pub fn sequence(&self) -> &Arc<Sequence> {
        &self.sequence
    }

    /// The total weighted completion time.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// When the last job ends.
    pub fn end(&self) -> Amount {
        self.end
    }

    /// The maintenance that ends the first period, even if no job comes after it. Breaks alone have none.
    pub fn first_maintenance(&self) -> Option<ScheduledMaintenance> {
        self.maintenances.first().copied()
    }

    /// The maintenances between the periods.
    pub fn maintenances(&self) -> &[ScheduledMaintenance] {
        &self.maintenances[..self.period_count - 1]
    }

    /// The periods in running order, including empty ones.
    pub fn periods(&self) -> impl Iterator<Item = Period<'_>> {
        let maintenances = self.maintenances();
        self.sequence.periods().take(self.period_count).enumerate().map(|(place, jobs)| {
            let start = if place == 0 { Amount::ZERO } else { maintenances[place - 1].end() };
            Period { start, jobs, maintenance: maintenances.get(place).copied() }
        })
    }
}

impl Deref for JobSlice {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.sequence.order()[self.range.clone()]
    }
}

impl AsRef<[usize]> for JobSlice {
    fn as_ref(&self) -> &[usize] {
        self
    }
}

impl<Other: AsRef<[usize]>> PartialEq<Other> for JobSlice {
    fn eq(&self, other: &Other) -> bool {
        **self == *other.as_ref()
    }
}

impl<'a> IntoIterator for &'a JobSlice {
    type Item = &'a usize;
    type IntoIter = std::slice::Iter<'a, usize>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl fmt::Debug for JobSlice {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        (**self).fmt(out)
    }
}
