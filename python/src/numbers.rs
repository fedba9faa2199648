//! Numbers between Python and their exact form.

use std::fmt::Display;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyBytes, PyFloat, PyInt, PyIterator, PyList, PySet, PyString, PyType};
use pyo3::{IntoPyObjectExt, intern};
use wldmt::bindings::Unrounded;
use wldmt::{Amount, NumberError};

pub(crate) type Object<'py> = Bound<'py, PyAny>;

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

    /// Hands each number to `take`, with its index.
    pub(crate) fn each(self, name: &str, mut take: impl FnMut(usize, Unrounded)) -> PyResult<()> {
        let place = |index: usize| std::fmt::from_fn(move |f| write!(f, "{name}[{index}]"));
        let (size, parts) = match self {
            Self::Packed(_, size, parts) => (size, parts),
            Self::Listed(values) => {
                let read = |(index, value)| unrounded(&value, place(index)).map(|number| take(index, number));
                return values.iter().enumerate().try_for_each(read);
            }
        };
        let mut first = 0;
        for part in parts {
            let part = part?.cast_into::<PyBytes>()?;
            let bytes = part.as_bytes();
            if size == size_of::<f32>() {
                for (value, index) in bytes.as_chunks().0.iter().copied().map(f32::from_ne_bytes).zip(first..) {
                    take(index, of_short_float(value).map_err(|cause| bad_number(place(index), value, cause))?);
                }
            } else {
                for (value, index) in bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).zip(first..) {
                    take(index, of_float(value).map_err(|cause| bad_number(place(index), value, cause))?);
                }
            }
            first += bytes.len() / size;
        }
        Ok(())
    }
}

pub(crate) fn unrounded(value: &Object, place: impl Display) -> PyResult<Unrounded> {
    rounded(value, place, Ok)
}

/// The number, as `round` makes it.
pub(crate) fn rounded<T>(
    value: &Object,
    place: impl Display,
    round: impl FnOnce(Unrounded) -> Result<T, NumberError>,
) -> PyResult<T> {
    let read = read(value).ok_or_else(|| wrong_type(place.to_string(), "a number", value))?;
    read.and_then(round).map_err(|cause| bad_number(place, value, cause))
}

fn bad_number(place: impl Display, value: impl Display, cause: NumberError) -> PyErr {
    PyValueError::new_err(format!("{place}: `{value}` {cause}"))
}

/// Returns `None` if the value is not a number of any type.
fn read(value: &Object) -> Option<Result<Unrounded, NumberError>> {
    if value.is_instance_of::<PyBool>() {
        return None;
    } else if value.is_instance_of::<PyFloat>() || value.is_instance_of::<PyInt>() {
        return Some(value.extract().map_or(Err(NumberError::TooLarge), of_float));
    } else if is_of_numpy_kind(value, "bcmM") {
        return None;
    }
    // A Decimal or one of NumPy's numbers prints as what it stands for, and a Fraction does not.
    match Unrounded::parse(value.str().ok()?.to_str().ok()?) {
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

#[inline]
fn of_float(value: f64) -> Result<Unrounded, NumberError> {
    let whole = value as u32;
    if f64::from(whole) == value { Ok(Amount::from(whole).into()) } else { Unrounded::from_f64(value) }
}

fn of_short_float(value: f32) -> Result<Unrounded, NumberError> {
    if value.fract() == 0.0 && value < 1e7 { of_float(value.into()) } else { Unrounded::parse(&value.to_string()) }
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
