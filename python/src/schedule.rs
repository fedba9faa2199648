//! A schedule as a list of periods. Its jobs become Python lists only when they are asked for.

use std::sync::Arc;

use pyo3::prelude::*;
use wldmt::bindings::{self, BYTES_OF_AN_OBJECT};

use crate::calls::foresee;

#[pyclass(frozen, eq, module = "wldmt._native")]
#[derive(Clone, PartialEq)]
pub(crate) struct Schedule {
    pub(crate) order: Arc<wldmt::Schedule>,
    pub(crate) cuts: Arc<[usize]>,
}

impl Schedule {
    pub(crate) fn of(order: wldmt::Schedule, cuts: &[usize]) -> Self {
        Self { order: Arc::new(order), cuts: cuts.into() }
    }
}

fn foresee_list(jobs: usize) -> PyResult<()> {
    foresee(jobs * (BYTES_OF_AN_OBJECT + size_of::<usize>()))
}

#[pymethods]
impl Schedule {
    #[new]
    fn new(periods: Vec<Vec<usize>>) -> Self {
        let (order, cuts) = wldmt::Schedule::from_periods(&periods);
        Self::of(order, &cuts)
    }

    /// The jobs of the first period.
    fn before(&self) -> PyResult<&[usize]> {
        foresee_list(self.order.before.len())?;
        Ok(&self.order.before)
    }

    /// The jobs of all later periods.
    fn after(&self) -> PyResult<&[usize]> {
        foresee_list(self.order.after.len())?;
        Ok(&self.order.after)
    }

    /// The jobs of each period. There are at least two periods.
    fn periods(&self) -> PyResult<Vec<&[usize]>> {
        foresee_list(self.order.before.len() + self.order.after.len() + self.cuts.len())?;
        Ok(bindings::jobs_by_period(&self.order, &self.cuts).collect())
    }
}
