//! The duration of the maintenance as a function of the load before it.

use std::fmt;
use std::sync::Arc;

use super::formula::Formula;
use super::number::{Amount, NumberError};
use super::parser::FormulaError;
use super::trend::{SHORT_SPAN, doubtful_spans};

/// About the most loads at which a function is tried when an instance is built.
const MAX_CHECKED_LOADS: i64 = 1_000_000;

/// The function f: non-negative and non-decreasing. Values are rounded half up to six decimals.
#[derive(Clone)]
pub struct DurationFn(pub(crate) Form);

#[derive(Clone)]
pub(crate) enum Form {
    Formula(Formula),
    Table(Vec<(Amount, Amount)>, Interpolation),
    Closure(Arc<dyn Fn(f64) -> f64 + Send + Sync>),
}

/// What a table gives between its points. Past the last point, both keep the last duration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interpolation {
    /// A point's duration holds from its load up to the next point.
    Step,
    /// Points are joined by straight lines.
    Linear,
}

/// Why a function cannot be the duration of a maintenance.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum DurationError {
    #[error("the duration at load {load} {fault}")]
    Value { load: Amount, fault: NumberError },
    #[error("the duration falls from {} at load {} to {} at load {}; it must never decrease", from.1, from.0, to.1, to.0)]
    Falls { from: (Amount, Amount), to: (Amount, Amount) },
    #[error("a duration table must begin at load 0")]
    TableStart,
    #[error("the loads of a duration table must increase, but {second} follows {first}")]
    TableOrder { first: Amount, second: Amount },
}

impl DurationFn {
    /// A formula in the load `l`, with `+ - * / ^`, brackets and `sqrt exp ln floor ceil min max`.
    pub fn formula(text: &str) -> Result<Self, FormulaError> {
        Ok(Self(Form::Formula(Formula::parse(text, "l")?)))
    }

    /// A table of (load, duration) points, in increasing order of load from 0.
    pub fn table(points: Vec<(Amount, Amount)>, between: Interpolation) -> Result<Self, DurationError> {
        if points.first().is_none_or(|&(load, _)| load != Amount::ZERO) {
            return Err(DurationError::TableStart);
        }
        for &[from, to] in points.array_windows() {
            if from.0 >= to.0 {
                return Err(DurationError::TableOrder { first: from.0, second: to.0 });
            } else if from.1 > to.1 {
                return Err(DurationError::Falls { from, to });
            }
        }
        Ok(Self(Form::Table(points, between)))
    }

    /// Any function of the load. It must give the same value for the same load every time.
    pub fn from_fn(f: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self(Form::Closure(Arc::new(f)))
    }

    /// The duration after `load`.
    pub fn at(&self, load: Amount) -> Result<Amount, DurationError> {
        let value = match &self.0 {
            Form::Formula(formula) => formula.at(load.to_f64()),
            Form::Closure(f) => f(load.to_f64()),
            Form::Table(points, between) => return Ok(look_up(points, *between, load)),
        };
        Amount::from_f64(value).map_err(|fault| DurationError::Value { load, fault })
    }

    /// Checks the function on the multiples of `step` up to `end`, and tells whether all of them were covered.
    pub(super) fn validate(&self, step: Amount, end: Amount) -> Result<bool, DurationError> {
        // Whole loads count too while there are few, so that a fall is found whatever the jobs are.
        let finer = step.gcd(Amount::ONE);
        let step = if end.0 / finer.0 <= MAX_CHECKED_LOADS { finer } else { step };
        let last = end.0 / step.0;
        let spans = match &self.0 {
            Form::Formula(formula) => doubtful_spans(formula, step, last),
            Form::Table(..) => Vec::new(),
            Form::Closure(_) => vec![(0, last)],
        };
        let is_long = |(from, to): (i64, i64)| to - from > SHORT_SPAN;
        let sampled: i64 = spans.iter().filter(|&&span| is_long(span)).map(|(from, to)| to - from).sum();
        let stride = (sampled - 1).max(0) / MAX_CHECKED_LOADS + 1;
        let tried = spans.into_iter().flat_map(|(from, to)| {
            (from..to).step_by(if is_long((from, to)) { stride as usize } else { 1 }).chain([to])
        });
        let loads = [0].into_iter().chain(tried).chain([last]).map(|multiple| Amount(multiple * step.0));
        check_rising(self, loads.chain([end])).map(|()| stride == 1)
    }
}

/// Checks that `f` is valid and never falls along increasing `loads`.
pub(crate) fn check_rising(f: &DurationFn, loads: impl IntoIterator<Item = Amount>) -> Result<(), DurationError> {
    let mut from = (Amount::ZERO, Amount::ZERO);
    for load in loads {
        let to = (load, f.at(load)?);
        if to.1 < from.1 {
            return Err(DurationError::Falls { from, to });
        }
        from = to;
    }
    Ok(())
}

fn look_up(points: &[(Amount, Amount)], between: Interpolation, load: Amount) -> Amount {
    let next = points.partition_point(|point| point.0 <= load);
    let (from, low) = points[next - 1];
    match (between, points.get(next)) {
        (Interpolation::Linear, Some(&(to, high))) => {
            let width = i128::from(to.0 - from.0);
            let rise = i128::from(high.0 - low.0) * i128::from(load.0 - from.0);
            Amount(low.0 + ((2 * rise + width) / (2 * width)) as i64)
        }
        _ => low,
    }
}

impl fmt::Debug for DurationFn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Form::Formula(formula) => f.write_str(&formula.text),
            Form::Table(points, between) => {
                write!(f, "{between:?} table")?;
                points.iter().try_for_each(|(load, duration)| write!(f, " {load}:{duration}"))
            }
            Form::Closure(_) => f.write_str("a closure"),
        }
    }
}
