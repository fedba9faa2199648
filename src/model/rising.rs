//! Checking that a duration is valid and never falls.

use super::duration::{DurationError, DurationFn, Form};
use super::number::Amount;
use super::trend::{Patch, SHORT_SPAN, doubtful_patches};

/// About the most points at which a function is tried on one line, or between the lines.
const MAX_POINTS: i64 = 1_000_000;

/// Checks `f` on the multiples of `step` up to `latest` as loads, with every start from `earliest` to `latest`.
/// Tells whether all of them were covered.
pub(super) fn validate(f: &DurationFn, step: Amount, earliest: Amount, latest: Amount) -> Result<bool, DurationError> {
    // Whole loads count too while there are few, so that a fall is found whatever the jobs are.
    let finer = step.gcd(Amount::ONE);
    let step = if latest.0 / finer.0 <= MAX_POINTS { finer } else { step };
    let in_load = Patch { along: (0, latest.0 / step.0), across: (earliest.0, latest.0), moving: 0, step };
    if earliest == latest || !f.uses_start() {
        return check_line(f, in_load, earliest.0, latest);
    }
    let in_start = Patch { along: in_load.across, across: (0, latest.0), moving: 1, step: Amount(1) };
    let mut is_covered = true;
    for whole in [in_load, in_start] {
        is_covered &= check_line(f, whole, whole.across.0, latest)? & check_line(f, whole, whole.across.1, latest)?;
        is_covered &= check_between_lines(f, whole)?;
    }
    Ok(is_covered)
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

fn doubts(f: &DurationFn, whole: Patch) -> Vec<Patch> {
    match &f.0 {
        Form::Formula(formula) => doubtful_patches(formula, whole),
        Form::Table(..) => Vec::new(),
        Form::Closure { .. } => vec![whole],
    }
}

/// Along `whole` and on to `end`, with the other variable at `other`. Tells whether every step was covered.
fn check_line(f: &DurationFn, whole: Patch, other: i64, end: Amount) -> Result<bool, DurationError> {
    let spans = doubts(f, Patch { across: (other, other), ..whole });
    let sampled: i64 = spans.iter().map(|span| span.length()).filter(|&length| length > SHORT_SPAN).sum();
    let stride = (sampled - 1).max(0) / MAX_POINTS + 1;
    let tried = spans.into_iter().flat_map(|span| {
        let (from, to) = span.along;
        (from..to).step_by(if span.length() > SHORT_SPAN { stride as usize } else { 1 }).chain([to])
    });
    let multiples = [whole.along.0].into_iter().chain(tried).chain([whole.along.1]);
    let values = multiples.map(|multiple| Amount(multiple * whole.step.0)).chain([end]);
    check_rising(f, values.map(|value| whole.arrange(value, Amount(other)))).map(|()| stride == 1)
}

/// Samples the doubtful parts of `whole` on a lattice, and tells whether there were none.
fn check_between_lines(f: &DurationFn, whole: Patch) -> Result<bool, DurationError> {
    let patches = doubts(f, whole);
    let parts = (MAX_POINTS / patches.len().max(1) as i64).isqrt();
    let spaced = |(from, to): (i64, i64)| (from..to).step_by(((to - from) / parts + 1) as usize).chain([to]);
    for patch in &patches {
        for other in spaced(patch.across) {
            let point = |multiple: i64| patch.arrange(Amount(multiple * patch.step.0), Amount(other));
            check_rising(f, spaced(patch.along).map(point))?;
        }
    }
    Ok(patches.is_empty())
}
