//! The duration of the maintenance as a function of the load before it and of its start.

use std::fmt;
use std::sync::Arc;

use super::formula::Formula;
use super::number::{Amount, NumberError};
use super::parser::FormulaError;

/// The places of the two variables among the arguments of a formula.
pub(super) const LOAD: usize = 0;
pub(super) const START: usize = 1;

/// The function f of the load l and the start t. It must not be negative, and must not decrease when l or t grows.
/// Values are rounded half up to six decimals.
#[derive(Clone)]
pub struct DurationFn(
    pub(crate) Form,
    /// Whether the caller vouches that f never decreases.
    bool,
);

#[derive(Clone)]
pub(crate) enum Form {
    Formula(Formula),
    Table(Vec<(Amount, Amount)>, Interpolation),
    Closure { f: Arc<dyn Fn(f64, f64) -> f64 + Send + Sync>, uses_start: bool },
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
    #[error("the duration at load {load} and start {start} {fault}")]
    ValueWithStart { load: Amount, start: Amount, fault: NumberError },
    /// Each end is a load, a start and the duration there.
    #[error(
        "the duration falls from {} at load {} and start {} to {} at load {} and start {}; it must never decrease",
        from[2], from[0], from[1], to[2], to[0], to[1]
    )]
    FallsWithStart { from: [Amount; 3], to: [Amount; 3] },
    #[error("the duration depends on the start of the maintenance, which is not given")]
    NeedsStart,
}

impl DurationFn {
    fn of(form: Form) -> Self {
        Self(form, false)
    }

    /// A formula in the load `l` and the start `t`, with `+ - * / ^`, brackets and `sqrt exp ln floor ceil min max`.
    pub fn formula(text: &str) -> Result<Self, FormulaError> {
        Ok(Self::of(Form::Formula(Formula::parse(text, &["l", "t"])?)))
    }

    /// A table of (load, duration) points, in increasing order of load from 0.
    pub fn table(points: Vec<(Amount, Amount)>, between: Interpolation) -> Result<Self, DurationError> {
        if points.first().is_none_or(|&(load, _)| load != Amount::ZERO) {
            return Err(DurationError::TableStart);
        }
        for &[from, to] in points.array_windows() {
            if from.0 >= to.0 {
                return Err(DurationError::TableOrder { first: from.0, second: to.0 });
            }
            if from.1 > to.1 {
                return Err(DurationError::Falls { from, to });
            }
        }
        Ok(Self::of(Form::Table(points, between)))
    }

    /// Any function of the load. It must give the same value for the same load every time.
    pub fn from_fn(f: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::of(Form::Closure { f: Arc::new(move |load, _| f(load)), uses_start: false })
    }

    /// Any function of the load and the start. It must give the same value for the same arguments every time.
    pub fn from_fn_with_start(f: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::of(Form::Closure { f: Arc::new(f), uses_start: true })
    }

    /// Vouches that f never decreases, for a function that the check of an instance can only sample. A solve may then
    /// say [`Optimal`](crate::Status::Optimal), and its bound is true only if you are right. f is still checked, and a
    /// decrease that the check finds is still an error.
    ///
    /// ```
    /// use wldmt::{Algorithm, DurationFn, Instance, Job, Options, Status, solve};
    ///
    /// // A window has too many starts to try them all.
    /// let f = DurationFn::from_fn_with_start(|load, start| 1.0 + 0.5 * load + start);
    /// for (f, status) in [(f.clone(), Status::Feasible), (f.assume_never_decreases(), Status::Optimal)] {
    ///     let instance = Instance::with_window(vec![Job::new(3, 2), Job::new(4, 5)], 2, 6, f)?;
    ///     assert_eq!(solve(&instance, Algorithm::Exact, &Options::default())?.status, status);
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn assume_never_decreases(self) -> Self {
        Self(self.0, true)
    }

    /// Whether it comes from [`Self::assume_never_decreases`].
    pub fn is_vouched_for(&self) -> bool {
        self.1
    }

    /// Whether the start is one of its arguments.
    pub fn uses_start(&self) -> bool {
        match &self.0 {
            Form::Formula(formula) => formula.uses(START),
            Form::Closure { uses_start, .. } => *uses_start,
            Form::Table(..) => false,
        }
    }

    /// Its only value, if its form shows that it has no other.
    pub(crate) fn constant(&self) -> Option<Amount> {
        let is_constant = match &self.0 {
            Form::Formula(formula) => !formula.uses(LOAD) && !formula.uses(START),
            Form::Table(points, _) => points.iter().all(|point| point.1 == points[0].1),
            Form::Closure { .. } => false,
        };
        if is_constant { self.at(Amount::ZERO).ok() } else { None }
    }

    /// The duration after `load`. It is an error if f depends on the start too.
    pub fn at(&self, load: Amount) -> Result<Amount, DurationError> {
        if self.uses_start() { Err(DurationError::NeedsStart) } else { self.at_with_start(load, load) }
    }

    /// The duration after `load`, of a maintenance that begins at `start`.
    pub fn at_with_start(&self, load: Amount, start: Amount) -> Result<Amount, DurationError> {
        let value = match &self.0 {
            Form::Formula(formula) => formula.at(&[load.to_f64(), start.to_f64()]),
            Form::Closure { f, .. } => f(load.to_f64(), start.to_f64()),
            Form::Table(points, between) => return Ok(look_up(points, *between, load)),
        };
        Amount::from_f64(value).map_err(|fault| {
            if self.uses_start() {
                DurationError::ValueWithStart { load, start, fault }
            } else {
                DurationError::Value { load, fault }
            }
        })
    }
}

fn look_up(points: &[(Amount, Amount)], between: Interpolation, load: Amount) -> Amount {
    let next = points.partition_point(|point| point.0 <= load);
    let (from, low) = points[next - 1];
    match (between, points.get(next)) {
        (Interpolation::Linear, Some(&(to, high))) => {
            let width = i128::from(to.0 - from.0);
            let rise = i128::from(high.0 - low.0) * i128::from(load.0 - from.0);
            let rounded_half_up = (2 * rise + width) / (2 * width);
            Amount(low.0 + rounded_half_up as i64)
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
            Form::Closure { .. } => f.write_str("a closure"),
        }
    }
}
