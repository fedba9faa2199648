//! The sequence of a solution. Its jobs become Python lists only when they are asked for.

use std::sync::Arc;

use pyo3::prelude::*;
use wldmt::bindings::BYTES_OF_AN_OBJECT;

use crate::calls::foresee;

#[pyclass(frozen, eq, module = "wldmt._native")]
#[derive(Clone, PartialEq)]
pub(crate) struct Sequence(pub(crate) Arc<wldmt::Sequence>);

fn foresee_list(length: usize) -> PyResult<()> {
    foresee(length * (BYTES_OF_AN_OBJECT + size_of::<usize>()))
}

#[pymethods]
impl Sequence {
    #[new]
    fn new(periods: Vec<Vec<usize>>) -> Self {
        Self(Arc::new(wldmt::Sequence::from_periods(periods)))
    }

    fn before(&self) -> PyResult<&[usize]> {
        let (before, _) = self.0.sides();
        foresee_list(before.len()).and(Ok(before))
    }

    fn after(&self) -> PyResult<&[usize]> {
        let (_, after) = self.0.sides();
        foresee_list(after.len()).and(Ok(after))
    }

    /// The jobs of each period. There are at least two periods.
    fn periods(&self) -> PyResult<Vec<&[usize]>> {
        foresee_list(self.0.order().len() + self.0.periods().count())?;
        Ok(self.0.periods().collect())
    }
}
