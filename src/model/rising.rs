//! Checking that a duration is valid and never decreases.

use std::cell::Cell;

use super::duration::{DurationError, DurationFn, Form, LOAD, START};
use super::maintenance::Maintenance;
use super::number::Amount;
use super::trend::{Patch, SHORT_SPAN, doubtful_patches};

/// About the most points at which a function is tried on one line, or between the lines.
const MAX_POINTS: i64 = 1_000_000;
/// So many points are tried between two calls of `must_stop`.
const POINTS_BETWEEN_LOOKS: usize = 64;

/// Checks f for every start in the window, and for every multiple of `step` up to `capacity` as the load.
///
/// Returns whether the check covered all those points. It does not if it had to sample, or if `must_stop` ended it.
pub(super) fn validate(
    maintenance: &Maintenance,
    capacity: Amount,
    step: Amount,
    must_stop: &dyn Fn() -> bool,
) -> Result<bool, DurationError> {
    let Maintenance { start: earliest, latest_start: latest, duration: ref f } = *maintenance;
    let check = Check { f, must_stop, has_stopped: Cell::new(false) };

    // If there are few whole loads, they are all checked too. Then a decrease is found whatever the jobs are.
    let finer = step.gcd(Amount::ONE);
    let step = if capacity.0 / finer.0 <= MAX_POINTS { finer } else { step };

    let in_load = Patch { along: (0, capacity.0 / step.0), across: (earliest.0, latest.0), moving: LOAD, step };
    let mut is_covered = true;
    if earliest == latest || !f.uses_start() {
        is_covered = check.line(in_load, earliest.0, capacity)?;
    } else {
        let in_start = Patch { along: in_load.across, across: (0, capacity.0), moving: START, step: Amount(1) };
        for (whole, end) in [(in_load, capacity), (in_start, latest)] {
            is_covered &= check.line(whole, whole.across.0, end)?;
            is_covered &= check.line(whole, whole.across.1, end)?;
            is_covered &= check.between_lines(whole)?;
        }
    }
    Ok(is_covered && !check.has_stopped.get())
}

/// Checks that `f` is valid and never decreases along `points`, each a load and a start.
pub(crate) fn check_rising(f: &DurationFn, points: impl IntoIterator<Item = [Amount; 2]>) -> Result<(), DurationError> {
    let mut previous = [Amount::ZERO; 3];
    for [load, start] in points {
        let duration = f.at_with_start(load, start)?;
        let [previous_load, _, previous_duration] = previous;
        if duration < previous_duration {
            return Err(if f.uses_start() {
                DurationError::FallsWithStart { from: previous, to: [load, start, duration] }
            } else {
                DurationError::Falls { from: (previous_load, previous_duration), to: (load, duration) }
            });
        }
        previous = [load, start, duration];
    }
    Ok(())
}

struct Check<'a> {
    f: &'a DurationFn,
    must_stop: &'a dyn Fn() -> bool,
    /// Whether points have been left out because of `must_stop`.
    has_stopped: Cell<bool>,
}

impl Check<'_> {
    /// The parts of `whole` in which f may decrease, and must therefore be tried point by point.
    fn doubts(&self, whole: Patch) -> Vec<Patch> {
        match &self.f.0 {
            Form::Formula(formula) => doubtful_patches(formula, whole, self.must_stop),
            Form::Table(..) => Vec::new(),
            Form::Closure { .. } => vec![whole],
        }
    }

    /// Passes `points` on until `must_stop` says to stop.
    fn while_allowed<T>(&self, points: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
        let is_allowed = |(index, _): &(usize, T)| {
            if index.is_multiple_of(POINTS_BETWEEN_LOOKS) && !self.has_stopped.get() {
                self.has_stopped.set((self.must_stop)());
            }
            !self.has_stopped.get()
        };
        points.enumerate().take_while(is_allowed).map(|(_, point)| point)
    }

    /// Checks f along `whole` and then at `end`, while the other variable stays at `other`.
    /// Returns false if there were so many doubtful steps that it sampled them.
    fn line(&self, whole: Patch, other: i64, end: Amount) -> Result<bool, DurationError> {
        let spans = self.doubts(Patch { across: (other, other), ..whole });
        let long_steps: i64 = spans.iter().map(|span| span.length()).filter(|&length| length > SHORT_SPAN).sum();
        let long_stride = (long_steps - 1).max(0) / MAX_POINTS + 1;

        let doubtful = spans.into_iter().flat_map(|span| {
            let (from, to) = span.along;
            let stride = if span.length() > SHORT_SPAN { long_stride as usize } else { 1 };
            (from..to).step_by(stride).chain([to])
        });
        let (first, last) = whole.along;
        let multiples = [first].into_iter().chain(self.while_allowed(doubtful)).chain([last]);
        let values = multiples.map(|multiple| Amount(multiple * whole.step.0)).chain([end]);
        check_rising(self.f, values.map(|value| whole.arrange(value, Amount(other))))?;
        Ok(long_stride == 1)
    }

    /// Samples the doubtful parts of `whole` on a lattice. Returns true if there were no such parts.
    fn between_lines(&self, whole: Patch) -> Result<bool, DurationError> {
        let patches = self.doubts(whole);
        let parts = (MAX_POINTS / patches.len().max(1) as i64).isqrt();
        let spaced = |(from, to): (i64, i64)| (from..to).step_by(((to - from) / parts + 1) as usize).chain([to]);
        for patch in &patches {
            for other in spaced(patch.across) {
                let point = |multiple: i64| patch.arrange(Amount(multiple * patch.step.0), Amount(other));
                check_rising(self.f, self.while_allowed(spaced(patch.along)).map(point))?;
            }
        }
        Ok(patches.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The result of a check that must stop after so many `looks`, and how often it looked.
    fn validate_within(formula: &str, window: [u32; 2], looks: usize) -> (Result<bool, DurationError>, usize) {
        let asked = Cell::new(0);
        let must_stop = || asked.replace(asked.get() + 1) >= looks;
        let [start, latest_start] = window.map(Amount::from);
        let maintenance = Maintenance { start, latest_start, duration: DurationFn::formula(formula).unwrap() };
        (validate(&maintenance, latest_start, Amount::ONE, &must_stop), asked.get())
    }

    #[test]
    fn a_check_that_is_cut_short_never_counts_as_a_proof() {
        let (doubtful, dip) = ("l - max(0, l - 9)", "min(l, 9) - max(0, 1 - (l - 7000)^2)");
        let (whole_check, asked) = validate_within(doubtful, [9000; 2], usize::MAX);
        assert_eq!(whole_check, Ok(true));
        assert!(asked > 2, "the check has several places to stop at");
        assert!(validate_within(dip, [9000; 2], usize::MAX).0.is_err());
        for looks in 0..asked {
            assert_eq!(validate_within(doubtful, [9000; 2], looks).0, Ok(false));
            assert_eq!(validate_within(&format!("{doubtful} + t"), [8000, 9000], looks).0, Ok(false));
            assert_ne!(validate_within(dip, [9000; 2], looks).0, Ok(true));
        }
        assert_eq!(validate_within("30 + 0.1*l + t", [8000, 9000], 0).0, Ok(true));
    }
}
