//! What Python says about the maintenances of an instance.

use std::path::PathBuf;
use std::str::FromStr;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use wldmt::NumberError;
use wldmt::bindings::{self, CalendarEntry, GivenCalendar, GivenMaintenance, Shift, Time, Unrounded};

use crate::calls::interruptibly;
use crate::duration::Duration;
use crate::numbers::{Object, rounded};

/// A list of maintenances.
#[pyclass(frozen, module = "wldmt._native")]
pub(crate) struct Calendar(GivenCalendar);

#[pymethods]
impl Calendar {
    /// Each entry is a start, a latest start and f.
    #[staticmethod]
    fn of(entries: Vec<(Object, Option<Object>, PyRef<Duration>)>) -> PyResult<Self> {
        let mut calendar = GivenCalendar::default();
        for (index, (start, latest_start, duration)) in entries.into_iter().enumerate() {
            let place = format!("maintenances[{index}]");
            let read = |value: &Object, key: &str| time(value, &format!("{place}[\"{key}\"]"));
            let start = read(&start, "start")?;
            let latest_start = latest_start.map(|value| read(&value, "latest_start")).transpose()?;
            calendar.entries.push(CalendarEntry { place, start, latest_start, duration: duration.0.clone() });
        }
        Ok(Self(calendar))
    }

    #[staticmethod]
    fn file(py: Python, path: PathBuf, hints: String) -> PyResult<Self> {
        interruptibly(py, false, move |_, warnings| bindings::read_calendar(&path, &hints, warnings).map(Self))
    }
}

/// The attributes of the class `Given` in Python.
#[derive(FromPyObject)]
pub(crate) struct Given<'py> {
    begin: Option<String>,
    start: Option<Object<'py>>,
    latest_start: Option<Object<'py>>,
    duration: Option<PyRef<'py, Duration>>,
    calendar: Option<PyRef<'py, Calendar>>,
    every: Option<Object<'py>>,
    repeat: bool,
    never_decreases: bool,
}

impl Given<'_> {
    pub(crate) fn read(self, is_restored: bool) -> PyResult<GivenMaintenance> {
        Ok(GivenMaintenance {
            begin: self.begin.map(|text| parsed(&text, "begin")).transpose()?,
            start: self.start.map(|value| time(&value, "start")).transpose()?,
            latest_start: self.latest_start.map(|value| time(&value, "latest_start")).transpose()?,
            duration: self.duration.map(|duration| duration.0.clone()),
            calendar: self.calendar.map(|calendar| calendar.0.clone()),
            every: self
                .every
                .map(|value| number_or_text(&value, "every", |it| it.exact().map(Shift::Plain)))
                .transpose()?,
            repeat: self.repeat,
            never_decreases: self.never_decreases,
            is_restored,
        })
    }
}

fn time(value: &Object, name: &str) -> PyResult<Time> {
    number_or_text(value, name, |number| Ok(Time::Elapsed(number)))
}

/// Text with a colon is parsed, and anything else must be a number.
fn number_or_text<T: FromStr<Err = String>>(
    value: &Object,
    name: &str,
    of_number: fn(Unrounded) -> Result<T, NumberError>,
) -> PyResult<T> {
    match value.extract::<String>() {
        Ok(text) if text.contains(':') => parsed(&text, name),
        _ => rounded(value, name, of_number),
    }
}

fn parsed<T: FromStr<Err = String>>(text: &str, name: &str) -> PyResult<T> {
    text.parse().map_err(|cause| PyValueError::new_err(format!("{name}: {cause}")))
}
