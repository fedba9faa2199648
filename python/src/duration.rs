//! f from a formula, a table or a Python function.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyString};
use wldmt::DurationFn;
use wldmt::bindings::{self, Length};

use crate::calls::{call_back, guarded, interruptibly};
use crate::keywords::settings;
use crate::numbers::{Object, is_of_numpy_kind, rounded, unrounded, wrong_type};

#[pyclass(frozen, module = "wldmt._native")]
pub(crate) struct Duration(pub(crate) Length);

impl From<DurationFn> for Duration {
    fn from(function: DurationFn) -> Self {
        Self(Length::Function(function))
    }
}

#[pymethods]
impl Duration {
    /// From text, or from a number for a constant.
    #[staticmethod]
    fn formula(formula: &Object) -> PyResult<Self> {
        let text = match formula.cast::<PyString>() {
            Ok(text) => text.to_str()?.to_owned(),
            Err(_) => unrounded(formula, "duration")?.nearest().to_string(),
        };
        guarded(|| text.parse().map(Self))
    }

    #[staticmethod]
    fn table(points: Vec<(Object, Object)>, interpolate: bool) -> PyResult<Self> {
        let between = bindings::interpolation(interpolate);
        let points = points.iter().enumerate().map(|(row, (load, duration))| {
            let load = rounded(load, format_args!("duration[{row}][0]"), |load| load.as_load(between))?;
            Ok((load, unrounded(duration, format_args!("duration[{row}][1]"))?.nearest()))
        });
        let points = points.collect::<PyResult<_>>()?;
        guarded(|| Ok(DurationFn::table(points, between)?.into()))
    }

    #[staticmethod]
    fn file(py: Python, path: PathBuf, interpolate: bool, hints: &Object) -> PyResult<Self> {
        let hints = settings(hints)?;
        interruptibly(py, false, move |_, warnings| {
            bindings::read_duration(&path, interpolate, &hints, warnings).map(Self::from)
        })
    }

    #[staticmethod]
    fn function(function: Py<PyAny>, uses_start: bool) -> Self {
        let at = move |load: f64, start: f64| {
            let call = |py: Python| {
                let function = function.bind(py);
                let value = if uses_start { function.call1((load, start)) } else { function.call1((load,)) }?;
                let is_time = !value.is_instance_of::<PyFloat>()
                    && !value.is_instance_of::<PyInt>()
                    && is_of_numpy_kind(&value, "mM");
                match value.extract() {
                    Ok(number) if !is_time => Ok(number),
                    _ => Err(wrong_type(format!("the duration at load {load}"), "a number", &value)),
                }
            };
            call_back(call).unwrap_or(f64::NAN)
        };
        Self::from(if uses_start {
            DurationFn::from_fn_with_start(at)
        } else {
            DurationFn::from_fn(move |load| at(load, load))
        })
    }
}
