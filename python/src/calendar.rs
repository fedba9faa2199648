//! What Python says about the maintenances of an instance.

use std::path::PathBuf;
use std::str::FromStr;

use anyhow::Context;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use wldmt::NumberError;
use wldmt::bindings::{self, CalendarEntry, Every, GivenCalendar, GivenMaintenance, Time, Unrounded, Written};

use crate::calls::interruptibly;
use crate::duration::Duration;
use crate::keywords::settings;
use crate::numbers::{Object, rounded};

/// A list of maintenances or of breaks.
#[pyclass(frozen, module = "wldmt._native")]
pub(crate) struct Calendar(GivenCalendar);

#[pymethods]
impl Calendar {
    #[staticmethod]
    fn of(entries: Vec<Entry>, keyword: &str) -> PyResult<Self> {
        let mut calendar = GivenCalendar::default();
        for (index, Entry { name, start, latest_start, end, duration, every }) in entries.into_iter().enumerate() {
            let place = format!("{keyword}[{index}]");
            let read = |value: Object, key: &str| time(&value, &format!("{place}[\"{key}\"]"));
            let start = read(start, "start")?;
            let latest_start = latest_start.map(|value| read(value, "latest_start")).transpose()?;
            let end = end.map(|value| read(value, "end")).transpose()?;
            let duration = duration.map(|duration| duration.0.clone());
            let every = every.map(|value| interval(&value, &format!("{place}[\"every\"]"))).transpose()?;
            calendar.entries.push(CalendarEntry { place, name, start, latest_start, end, duration, every });
        }
        Ok(Self(calendar))
    }

    #[staticmethod]
    fn csv(py: Python, text: String, hints: &Object) -> PyResult<Self> {
        let hints = settings(hints)?;
        interruptibly(py, false, move |_, warnings| {
            bindings::parse_calendar(&text, &hints, warnings).context("the calendar's data frame").map(Self)
        })
    }

    #[staticmethod]
    fn file(py: Python, path: PathBuf, hints: &Object) -> PyResult<Self> {
        let hints = settings(hints)?;
        interruptibly(py, false, move |_, warnings| bindings::read_calendar(&path, &hints, warnings).map(Self))
    }
}

/// The attributes of the class `Entry` in Python.
#[derive(FromPyObject)]
pub(crate) struct Entry<'py> {
    name: String,
    start: Object<'py>,
    latest_start: Option<Object<'py>>,
    end: Option<Object<'py>>,
    duration: Option<PyRef<'py, Duration>>,
    every: Option<Object<'py>>,
}

/// The attributes of the class `Given` in Python.
#[derive(FromPyObject)]
pub(crate) struct Given<'py> {
    begin: Option<String>,
    time_zone: Option<String>,
    start: Option<Object<'py>>,
    latest_start: Option<Object<'py>>,
    duration: Option<PyRef<'py, Duration>>,
    calendar: Option<PyRef<'py, Calendar>>,
    every: Option<Object<'py>>,
    repeat: bool,
    breaks: Option<PyRef<'py, Calendar>>,
    resumable: bool,
    worked: Option<PyRef<'py, Duration>>,
    open_end: bool,
    never_decreases: bool,
}

impl Given<'_> {
    pub(crate) fn read(self, is_restored: bool) -> PyResult<GivenMaintenance> {
        Ok(GivenMaintenance {
            begin: self.begin.map(|text| parsed(&text, "begin")).transpose()?,
            time_zone: self.time_zone.map(|text| parsed(&text, "time_zone")).transpose()?,
            start: self.start.map(|value| time(&value, "start")).transpose()?,
            latest_start: self.latest_start.map(|value| time(&value, "latest_start")).transpose()?,
            duration: self.duration.map(|duration| duration.0.clone()),
            calendar: self.calendar.map(|calendar| calendar.0.clone()),
            every: self.every.map(|value| interval(&value, "every")).transpose()?,
            repeat: self.repeat,
            breaks: self.breaks.map(|breaks| breaks.0.clone()),
            resumable: self.resumable,
            worked: self.worked.map(|load| load.0.clone()),
            open_end: self.open_end,
            never_decreases: self.never_decreases,
            is_restored,
        })
    }
}

fn time(value: &Object, name: &str) -> PyResult<Time> {
    number_or_text(value, name, |number| Ok(Time::Elapsed(number, Written::Bare)))
}

fn interval(value: &Object, name: &str) -> PyResult<Every> {
    number_or_text(value, name, |number| number.exact().map(Every::Plain))
}

/// Text is parsed, and anything else must be a number.
fn number_or_text<T: FromStr<Err = String>>(
    value: &Object,
    name: &str,
    of_number: fn(Unrounded) -> Result<T, NumberError>,
) -> PyResult<T> {
    match value.extract::<String>() {
        Ok(text) => parsed(&text, name),
        Err(_) => rounded(value, name, of_number),
    }
}

fn parsed<T: FromStr<Err = String>>(text: &str, name: &str) -> PyResult<T> {
    text.parse().map_err(|cause| PyValueError::new_err(format!("{name}: {cause}")))
}
