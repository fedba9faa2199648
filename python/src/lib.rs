//! `wldmt._native`, the core under the Python package. `_native.pyi` lists what it offers.

mod calendar;
mod calls;
mod duration;
mod instance;
mod keywords;
mod numbers;
mod sequence;

use std::ffi::OsString;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: wldmt::cli::Allocator = wldmt::cli::Allocator;

#[pyfunction]
fn command(py: Python, launcher: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| wldmt::cli::main_within(launcher, arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    calls::note_importer();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<calendar::Calendar>()?;
    module.add_class::<calls::Stop>()?;
    module.add_class::<duration::Duration>()?;
    module.add_class::<instance::Instance>()?;
    module.add_class::<sequence::Sequence>()?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
