//! Checking that a duration is valid and never falls.

use std::cell::Cell;

use super::duration::{DurationError, DurationFn, Form};
use super::number::Amount;
use super::trend::{Patch, SHORT_SPAN, doubtful_patches};

/// About the most points at which a function is tried on one line, or between the lines.
const MAX_POINTS: i64 = 1_000_000;
/// So many points are tried between two calls of `must_stop`.
const POINTS_BETWEEN_LOOKS: usize = 64;

/// Checks `f` on the multiples of `step` up to `latest` as loads, with every start from `earliest` to `latest`.
/// Tells whether all of them were covered, which they are not if `must_stop` ends the check early.
pub(super) fn validate(
    f: &DurationFn,
    step: Amount,
    [earliest, latest]: [Amount; 2],
    must_stop: &dyn Fn() -> bool,
) -> Result<bool, DurationError> {
    let check = Check { f, must_stop, has_stopped: Cell::new(false) };
    // Whole loads count too while there are few, so that a fall is found whatever the jobs are.
    let finer = step.gcd(Amount::ONE);
    let step = if latest.0 / finer.0 <= MAX_POINTS { finer } else { step };
    let in_load = Patch { along: (0, latest.0 / step.0), across: (earliest.0, latest.0), moving: 0, step };
    let mut is_covered = true;
    if earliest == latest || !f.uses_start() {
        is_covered = check.line(in_load, earliest.0, latest)?;
    } else {
        let in_start = Patch { along: in_load.across, across: (0, latest.0), moving: 1, step: Amount(1) };
        for whole in [in_load, in_start] {
            is_covered &= check.line(whole, whole.across.0, latest)? & check.line(whole, whole.across.1, latest)?;
            is_covered &= check.between_lines(whole)?;
        }
    }
    Ok(is_covered && !check.has_stopped.get())
}

/// Checks that `f` is valid and never falls along `points`, each a load and a start.
pub(crate) fn check_rising(f: &DurationFn, points: impl IntoIterator<Item = [Amount; 2]>) -> Result<(), DurationError> {
    let mut from = [Amount::ZERO; 3];
    for [load, start] in points {
        let to = [load, start, f.at_with_start(load, start)?];
        if to[2] < from[2] {
            return Err(match f.uses_start() {
                true => DurationError::FallsWithStart { from, to },
                false => DurationError::Falls { from: (from[0], from[2]), to: (to[0], to[2]) },
            });
        }
        from = to;
    }
    Ok(())
}

struct Check<'a> {
    f: &'a DurationFn,
    must_stop: &'a dyn Fn() -> bool,
    /// Whether points have been left out because of that.
    has_stopped: Cell<bool>,
}

impl Check<'_> {
    fn doubts(&self, whole: Patch) -> Vec<Patch> {
        match &self.f.0 {
            Form::Formula(formula) => doubtful_patches(formula, whole, self.must_stop),
            Form::Table(..) => Vec::new(),
            Form::Closure { .. } => vec![whole],
        }
    }

    /// The first of `points`, for which there is time.
    fn while_allowed<T>(&self, points: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
        let is_allowed = |(index, _): &(usize, T)| {
            if index.is_multiple_of(POINTS_BETWEEN_LOOKS) && !self.has_stopped.get() {
                self.has_stopped.set((self.must_stop)());
            }
            !self.has_stopped.get()
        };
        points.enumerate().take_while(is_allowed).map(|(_, point)| point)
    }

    /// Along `whole` and on to `end`, with the other variable at `other`. Tells whether it meant to try every step.
    fn line(&self, whole: Patch, other: i64, end: Amount) -> Result<bool, DurationError> {
        let spans = self.doubts(Patch { across: (other, other), ..whole });
        let sampled: i64 = spans.iter().map(|span| span.length()).filter(|&length| length > SHORT_SPAN).sum();
        let stride = (sampled - 1).max(0) / MAX_POINTS + 1;
        let tried = spans.into_iter().flat_map(|span| {
            let (from, to) = span.along;
            (from..to).step_by(if span.length() > SHORT_SPAN { stride as usize } else { 1 }).chain([to])
        });
        let multiples = [whole.along.0].into_iter().chain(self.while_allowed(tried)).chain([whole.along.1]);
        let values = multiples.map(|multiple| Amount(multiple * whole.step.0)).chain([end]);
        check_rising(self.f, values.map(|value| whole.arrange(value, Amount(other)))).map(|()| stride == 1)
    }

    /// Samples the doubtful parts of `whole` on a lattice, and tells whether there were none.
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

    /// The result of a check that may ask so many `times` before it must stop, and how often it asked.
    fn validate_within(formula: &str, window: [u32; 2], times: usize) -> (Result<bool, DurationError>, usize) {
        let asked = Cell::new(0);
        let must_stop = || asked.replace(asked.get() + 1) >= times;
        let f = DurationFn::formula(formula).unwrap();
        (validate(&f, Amount::ONE, window.map(Amount::from), &must_stop), asked.get())
    }

    #[test]
    fn a_check_that_is_cut_short_never_counts_as_a_proof() {
        let (doubtful, dip) = ("l - max(0, l - 9)", "min(l, 9) - max(0, 1 - (l - 7000)^2)");
        let (whole_check, asked) = validate_within(doubtful, [9000; 2], usize::MAX);
        assert_eq!(whole_check, Ok(true));
        assert!(asked > 2, "the check has several places to stop at");
        assert!(validate_within(dip, [9000; 2], usize::MAX).0.is_err());
        for times in 0..asked {
            assert_eq!(validate_within(doubtful, [9000; 2], times).0, Ok(false));
            assert_eq!(validate_within(&format!("{doubtful} + t"), [8000, 9000], times).0, Ok(false));
            assert_ne!(validate_within(dip, [9000; 2], times).0, Ok(true));
        }
        assert_eq!(validate_within("30 + 0.1*l + t", [8000, 9000], 0).0, Ok(true));
    }
}
