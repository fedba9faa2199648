//! Numbers between Python and their exact form.

use std::fmt::Display;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyBytes, PyFloat, PyInt, PyIterator, PyList, PySet, PyString, PyType};
use pyo3::{IntoPyObjectExt, intern};
use wldmt::{Amount, NumberError};

use crate::calls::warn;

pub(crate) type Object<'py> = Bound<'py, PyAny>;

/// An amount, and whether it had more than six decimals.
type Rounded = Result<(Amount, bool), NumberError>;

/// Times or weights.
#[derive(FromPyObject)]
pub(crate) enum Column<'py> {
    /// An array: its length, the size of one float in bytes, and the floats in parts. Copying the whole array would take
    /// as long as reading it.
    Packed(usize, usize, Bound<'py, PyIterator>),
    Listed(Bound<'py, PyList>),
}

impl Column<'_> {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Packed(length, ..) => *length,
            Self::Listed(values) => values.len(),
        }
    }
}

/// Reads numbers, and remembers where it first had to round one.
#[derive(Default)]
pub(crate) struct Reader {
    first_rounded: Option<String>,
}

impl Reader {
    pub(crate) fn amount(&mut self, value: &Object, place: impl Display) -> PyResult<Amount> {
        let read = read(value).ok_or_else(|| wrong_type(place.to_string(), "a number", value))?;
        self.settle(read, value, place)
    }

    /// Hands each amount to `take`, with its index.
    pub(crate) fn column(&mut self, column: Column, name: &str, mut take: impl FnMut(usize, Amount)) -> PyResult<()> {
        let place = |index: usize| std::fmt::from_fn(move |f| write!(f, "{name}[{index}]"));
        let (size, parts) = match column {
            Column::Packed(_, size, parts) => (size, parts),
            Column::Listed(values) => {
                let read = |(index, value)| self.amount(&value, place(index)).map(|amount| take(index, amount));
                return values.iter().enumerate().try_for_each(read);
            }
        };
        let mut first = 0;
        for part in parts {
            let part = part?.cast_into::<PyBytes>()?;
            let bytes = part.as_bytes();
            if size == size_of::<f32>() {
                for (value, index) in bytes.as_chunks().0.iter().copied().map(f32::from_ne_bytes).zip(first..) {
                    take(index, self.settle(of_short_float(value), value, place(index))?);
                }
            } else {
                for (value, index) in bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).zip(first..) {
                    take(index, self.settle(of_float(value), value, place(index))?);
                }
            }
            first += bytes.len() / size;
        }
        Ok(())
    }

    #[inline]
    fn settle(&mut self, read: Rounded, value: impl Display, place: impl Display) -> PyResult<Amount> {
        let (amount, was_rounded) =
            read.map_err(|cause| PyValueError::new_err(format!("{place}: `{value}` {cause}")))?;
        if was_rounded {
            self.first_rounded.get_or_insert_with(|| place.to_string());
        }
        Ok(amount)
    }

    pub(crate) fn finish(self, py: Python) -> PyResult<()> {
        let Some(place) = self.first_rounded else { return Ok(()) };
        warn(py, format!("numbers with more than six decimals were rounded, the first in {place}"))
    }
}

/// Returns `None` if the value is not a number of any type.
fn read(value: &Object) -> Option<Rounded> {
    if value.is_instance_of::<PyBool>() {
        return None;
    } else if value.is_instance_of::<PyFloat>() || value.is_instance_of::<PyInt>() {
        return Some(value.extract().map_or(Err(NumberError::TooLarge), of_float));
    } else if is_of_numpy_kind(value, "bcmM") {
        return None;
    }
    // A Decimal or one of NumPy's numbers prints as what it stands for, and a Fraction does not.
    match Amount::parse_rounded(value.str().ok()?.to_str().ok()?) {
        Err(NumberError::NotANumber) if !value.is_instance_of::<PyString>() => value.extract().ok().map(of_float),
        read => Some(read),
    }
}

/// Whether it is one of NumPy's values of these `kinds`: b for a boolean, c for a complex number, m for a time delta
/// and M for a date. All of them would convert to a float without a warning.
pub(crate) fn is_of_numpy_kind(value: &Object, kinds: &str) -> bool {
    let py = value.py();
    let dtype = value.getattr_opt(intern!(py, "dtype")).ok().flatten();
    let kind = dtype.and_then(|dtype| dtype.getattr(intern!(py, "kind")).ok()?.extract::<char>().ok());
    kind.is_some_and(|kind| kinds.contains(kind))
}

/// The shortest decimal that gives this float, which is what was typed.
#[inline]
fn of_float(value: f64) -> Rounded {
    let whole = value as u32;
    if f64::from(whole) == value {
        return Ok((whole.into(), false));
    }
    // Printing is slow, and is needed only where the float's own error could change the sixth decimal.
    let amount = Amount::from_f64(value)?;
    let is_exact = amount.to_f64() == value;
    let is_far_from_a_tie = (0.0..1e7).contains(&value) && ((value * 1e6).fract() - 0.5).abs() > 0.01;
    let is_clear = (is_exact && value < 1e9) || is_far_from_a_tie;
    if is_clear { Ok((amount, !is_exact)) } else { Amount::parse_rounded(&value.to_string()) }
}

fn of_short_float(value: f32) -> Rounded {
    if value.fract() == 0.0 && value < 1e7 { of_float(value.into()) } else { Amount::parse_rounded(&value.to_string()) }
}

pub(crate) fn wrong_type(what: impl Display, wanted: &str, value: &Object) -> PyErr {
    let kind = value.get_type().name().map_or(String::new(), |name| name.to_string());
    PyTypeError::new_err(format!("{what} must be {wanted}, not {kind}"))
}

pub(crate) fn decimal(py: Python, number: impl Display) -> PyResult<Object> {
    static DECIMAL: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    DECIMAL.import(py, "decimal", "Decimal")?.call1((number.to_string(),))
}

/// An int if it is whole, and else a Decimal.
pub(crate) fn number(py: Python, amount: Amount) -> PyResult<Object> {
    let (micros, one) = (amount.micros(), Amount::ONE.micros());
    if micros % one == 0 { (micros / one).into_bound_py_any(py) } else { decimal(py, amount) }
}

/// The indices of jobs among `n`.
pub(crate) fn indices(values: &Object, n: usize) -> PyResult<Vec<usize>> {
    const WANTED: &str = "the indices of jobs";
    let (mut indices, mut is_listed) = (Vec::new(), vec![false; n]);
    // An array makes a list faster than it hands out its numbers one by one.
    let is_plain = values.is_instance_of::<PyList>() || values.is_instance_of::<PySet>();
    let listed = if is_plain { None } else { values.call_method0(intern!(values.py(), "tolist")).ok() };
    for value in listed.as_ref().unwrap_or(values).try_iter().map_err(|_| wrong_type("`before`", WANTED, values))? {
        let value = value?;
        // A mask of booleans would pass for the indices 0 and 1.
        let index = if value.is_instance_of::<PyBool>() { None } else { value.extract::<isize>().ok() };
        if index.is_none() && !value.is_exact_instance_of::<PyInt>() {
            return Err(wrong_type("each index of a job", "an int", &value));
        }
        let index = index.and_then(|index| usize::try_from(index).ok()).filter(|&index| index < n);
        let index = index
            .ok_or_else(|| PyValueError::new_err(format!("there is no job at index {value}, as there are {n}")))?;
        if is_listed[index] {
            return Err(PyValueError::new_err(format!("the job at index {index} is listed twice")));
        }
        is_listed[index] = true;
        indices.push(index);
    }
    Ok(indices)
}
