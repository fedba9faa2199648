//! The ranges from which families draw processing times and weights.

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};

use super::catalogue::{ChosenEntry, EntryParameter, end_of_range};

pub(super) const P_MIN: EntryParameter = end_of_range("p_min");
pub(super) const W_MIN: EntryParameter = end_of_range("w_min");
pub(super) const W_MAX: EntryParameter = end_of_range("w_max");

/// The ranges of one set of jobs.
#[derive(Clone, Copy)]
pub struct Ranges {
    p_min: u64,
    pub(super) p_max: u64,
    w_min: u64,
    w_max: u64,
}

impl Ranges {
    /// The parameters that a whole block of a config may give to its families.
    pub(crate) const KEYS: [&str; 3] = [P_MIN.name, W_MIN.name, W_MAX.name];

    pub(super) fn of(family: &ChosenEntry, p_max: u64) -> Result<Self> {
        let given = |end: EntryParameter| family.values.get(end.name).map(|&value| value as u64);
        let weights = family.values.get("weights").copied().unwrap_or(1.0);
        ensure!(weights == 1.0 || given(W_MAX).is_none(), "give either `weights` or `w_max`, but not both");

        let (p_min, w_min) = (given(P_MIN).unwrap_or(1), given(W_MIN).unwrap_or(1));
        let w_max = given(W_MAX).unwrap_or(share(p_max, weights));
        ensure!(p_min <= p_max, "`p_min` is {p_min}, but `p_max` is only {p_max}");
        ensure!(w_min <= w_max, "`w_min` is {w_min}, but `w_max` is only {w_max}");
        Ok(Self { p_min, p_max, w_min, w_max })
    }

    /// Whether giving this `value` for the parameter `name` changes nothing.
    pub(crate) fn is_usual(name: &str, value: f64) -> bool {
        [P_MIN.name, W_MIN.name].contains(&name) && value == 1.0
    }

    pub(super) fn processing_times(self) -> RangeInclusive<u64> {
        self.p_min..=self.p_max
    }

    pub(super) fn weights(self) -> RangeInclusive<u64> {
        self.w_min..=self.w_max
    }
}

/// `fraction` of `whole` as a whole number, at least 1.
pub(super) fn share(whole: u64, fraction: f64) -> u64 {
    ((whole as f64 * fraction).round() as u64).max(1)
}
