//! What the checker is given: a proof, and an instance with the rules of its calendar.

use super::{Allow, Checked, NEVER};

/// A period's index from 0, and its start.
pub(crate) type Period = (usize, i128);

#[derive(Clone)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub(crate) struct Proof {
    pub(crate) step: i128,
    pub(crate) horizon: i128,
    pub(crate) shifts: bool,
    pub(crate) starts: Vec<Period>,
    pub(crate) actions: Vec<Action>,
}

#[derive(Clone)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
pub(crate) enum Action {
    Split(Vec<Period>),
    Unroll,
    Narrow(Multipliers),
    Divide(Constraint),
    Search(Multipliers),
}

#[derive(Clone, Default, PartialEq)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub(crate) struct Multipliers {
    pub(crate) jobs: Vec<i128>,
    pub(crate) constraints: Vec<i128>,
}

/// The jobs in the nodes before the `boundary` have a total size of at least `least`.
#[derive(Clone)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub(crate) struct Constraint {
    pub(crate) boundary: Period,
    pub(crate) sizes: Vec<i128>,
    pub(crate) least: i128,
}

/// The proof for breaks alone.
#[derive(Clone)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub(crate) struct BreakProof {
    pub(crate) step: i128,
    pub(crate) jobs: Vec<i128>,
    /// Each is a number of steps, and the multiplier of the limit on the jobs that end by then.
    pub(crate) counts: Vec<(usize, i128)>,
}

/// The proofs of a certificate. The instance decides which one is needed.
#[derive(Clone, Default)]
pub(crate) struct Proofs {
    pub(crate) network: Option<Proof>,
    pub(crate) breaks: Option<BreakProof>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Break {
    pub(crate) start: i128,
    pub(crate) duration: i128,
    pub(crate) every: Option<i128>,
}

#[derive(Clone, Copy)]
pub(crate) struct Job {
    pub(crate) p: i128,
    pub(crate) w: i128,
}

pub(crate) struct Instance<'a> {
    pub(crate) jobs: Vec<Job>,
    /// The start and the latest start of each maintenance in the list.
    pub(crate) windows: Vec<(i128, i128)>,
    /// f(load, t) of the maintenance at a place in the list. It never decreases.
    pub(crate) duration: &'a dyn Fn(usize, i128, i128) -> Checked<i128>,
    /// The durations, if all of them are constants.
    pub(crate) constants: Option<Vec<i128>>,
    pub(crate) every: Option<i128>,
    pub(crate) repeats: bool,
    /// The load at time 0.
    pub(crate) worked: i128,
    pub(crate) breaks: Vec<Break>,
}

pub(super) fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Instance<'_> {
    /// The place of the maintenance that ends a period, and the time from which its window counts.
    fn maintenance(&self, (index, start): Period) -> Option<(usize, i128)> {
        let count = self.windows.len();
        match self.every {
            Some(shift) => Some((index % count, (index / count) as i128 * shift)),
            None if self.repeats => Some((0, start)),
            None => (index < count).then_some((index, 0)),
        }
    }

    pub(super) fn room(&self, period @ (_, start): Period) -> i128 {
        self.maintenance(period).map_or(NEVER, |(place, origin)| origin + self.windows[place].1 - start).max(0)
    }

    /// The period after one with this `load`. There is none after the last period of a list.
    pub(super) fn next(&self, period @ (index, start): Period, load: i128) -> Checked<Option<Period>> {
        let Some((place, origin)) = self.maintenance(period) else { return Ok(None) };
        let (earliest, latest) = self.windows[place];
        let t = earliest.max(start + load - origin);
        let load = if index == 0 { self.worked + load } else { load };
        Ok(Some((index + 1, origin + t + (self.duration)(place, load, t.min(latest))?)))
    }

    /// Every load is a multiple of this.
    pub(super) fn load_divisor(&self) -> i128 {
        self.jobs.iter().map(|job| job.p).fold(0, gcd)
    }

    /// Every cost is a multiple of this.
    pub(super) fn cost_divisor(&self) -> i128 {
        let Some(constants) = &self.constants else { return 1 };
        let times = self.windows.iter().map(|window| window.0).chain(constants.iter().copied()).chain(self.every);
        times.fold(self.load_divisor(), gcd) * self.jobs.iter().map(|job| job.w).fold(0, gcd)
    }

    /// For each x below `count`, the least weight that is left after any jobs with at most x steps in all.
    pub(super) fn weights_left(&self, step: i128, count: usize, allow: Allow) -> Checked<Vec<i128>> {
        allow(count.saturating_mul(size_of::<i128>()))?;
        let mut left = vec![self.jobs.iter().map(|job| job.w).sum::<i128>(); count];
        for (steps, weight) in self.jobs.iter().map(|job| ((job.p / step) as usize, job.w)) {
            allow(0)?;
            (steps..count).rev().for_each(|x| left[x] = left[x].min(left[x - steps] - weight));
        }
        Ok(left)
    }
}
