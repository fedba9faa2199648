//! Doing native work so that Ctrl-C stops it, and so that its errors and panics become exceptions.

use std::cell::RefCell;
use std::ffi::CString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};
use std::{io, process, thread};

use anyhow::Error;
use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyUserWarning, PyValueError};
use pyo3::prelude::*;
use wldmt::SolveError;
use wldmt::bindings::{self, Interrupt, OutOfMemory, Warnings};

/// How often Python's signal handlers get their turn.
const GLANCE: Duration = Duration::from_millis(20);

/// The id of the process that imported this module.
static IMPORTER: OnceLock<u32> = OnceLock::new();

thread_local! {
    /// What a user's f or a signal handler has raised during the work on this thread.
    static RAISED: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// Lets Python end a solve as its time limit would.
#[pyclass(frozen, module = "wldmt._native")]
#[derive(Default)]
pub(crate) struct Stop(Arc<AtomicBool>);

#[pymethods]
impl Stop {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn request(&self) {
        self.0.store(true, Relaxed);
    }

    fn is_requested(&self) -> bool {
        self.0.load(Relaxed)
    }
}

impl Stop {
    /// A function that makes an interrupt answer this request too.
    pub(crate) fn joining(&self) -> impl FnOnce(Interrupt) -> Interrupt + use<> {
        let is_requested = self.0.clone();
        |other| Interrupt(Arc::new(move || other.0() || is_requested.load(Relaxed)))
    }
}

pub(crate) fn note_importer() {
    IMPORTER.get_or_init(process::id);
}

/// Calls back into Python, unless an earlier call has raised. The exception then ends the work around it.
pub(crate) fn call_back<T>(call: impl FnOnce(Python) -> PyResult<T>) -> Option<T> {
    if RAISED.with_borrow(Option::is_some) {
        return None;
    }
    match Python::attach(|py| py.check_signals().and_then(|()| call(py))) {
        Ok(value) => Some(value),
        Err(error) => {
            RAISED.set(Some(error));
            None
        }
    }
}

/// Does `work` on this thread, the only one on which it may call back.
pub(crate) fn guarded<T>(work: impl FnOnce() -> anyhow::Result<T>) -> PyResult<T> {
    let result = catch_unwind(AssertUnwindSafe(work));
    if let Some(error) = RAISED.take() {
        return Err(error);
    }
    let result = result.map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        PyRuntimeError::new_err(format!("an internal error: {}", message.unwrap_or_default()))
    })?;
    result.map_err(exception)
}

/// Raises MemoryError unless the process can get `bytes` more.
pub(crate) fn foresee(bytes: usize) -> PyResult<()> {
    bindings::foresee(bytes).map_err(|error| exception(error.into()))
}

fn exception(error: Error) -> PyErr {
    match error.downcast_ref() {
        Some(SolveError::Backend(_) | SolveError::Rejected(_)) => PyRuntimeError::new_err(format!("{error:#}")),
        _ if error.is::<OutOfMemory>() => PyMemoryError::new_err(format!("{error:#}")),
        _ => PyValueError::new_err(format!("{error:#}")),
    }
}

/// Does long `work` without the GIL. Unless it `calls_back` it gets a thread of its own, so that Ctrl-C is answered
/// at once, wherever the work is and on however many threads.
pub(crate) fn interruptibly<T: Send + 'static>(
    py: Python,
    calls_back: bool,
    work: impl FnOnce(Interrupt, &mut Warnings) -> anyhow::Result<T> + Send + 'static,
) -> PyResult<T> {
    let work = |interrupt| Ok(gathering(|warnings| work(interrupt, warnings)));
    let gathered = py.detach(|| if calls_back { work(looking_for_signals()) } else { on_own_thread(work) })?;
    hand_over(py, gathered)
}

/// [`guarded`], for `work` that may warn.
pub(crate) fn with_warnings<T>(py: Python, work: impl FnOnce(&mut Warnings) -> anyhow::Result<T>) -> PyResult<T> {
    hand_over(py, gathering(work))
}

fn gathering<T>(work: impl FnOnce(&mut Warnings) -> anyhow::Result<T>) -> (PyResult<T>, Warnings) {
    let mut warnings = Warnings::default();
    (guarded(|| work(&mut warnings)), warnings)
}

/// Warnings come before an error too, since they may tell its cause.
fn hand_over<T>(py: Python, (result, warnings): (PyResult<T>, Warnings)) -> PyResult<T> {
    let warned = warnings.into_iter().try_for_each(|warning| warn(py, warning));
    let value = result?;
    warned?;
    Ok(value)
}

/// Gives Python's signal handlers their turn, and says stop once one of them has raised.
pub(crate) fn looking_for_signals() -> Interrupt {
    let last_look = Mutex::new(Instant::now());
    Interrupt(Arc::new(move || {
        if let Ok(mut last_look) = last_look.lock()
            && last_look.elapsed() > GLANCE
        {
            call_back(|_| Ok(()));
            *last_look = Instant::now();
        }
        RAISED.with_borrow(Option::is_some)
    }))
}

fn on_own_thread<T: Send + 'static>(work: impl FnOnce(Interrupt) -> PyResult<T> + Send + 'static) -> PyResult<T> {
    let (sender, results) = channel();
    let is_abandoned = Arc::new(AtomicBool::new(false));
    let flag = is_abandoned.clone();
    let interrupt = Interrupt(Arc::new(move || flag.load(Relaxed)));
    // If the work is abandoned, nobody waits for its result.
    spawn(move || drop(sender.send(work(interrupt))))
        .map_err(|error| PyOSError::new_err(format!("cannot start a thread: {error}")))?;
    loop {
        match results.recv_timeout(GLANCE) {
            Err(RecvTimeoutError::Timeout) => {
                Python::attach(|py| py.check_signals()).inspect_err(|_| is_abandoned.store(true, Relaxed))?;
            }
            ended => return ended.map_err(|error| PyRuntimeError::new_err(error.to_string()))?,
        }
    }
}

fn spawn(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    if IMPORTER.get() == Some(&process::id()) {
        return thread::Builder::new().spawn(work).map(drop);
    }
    // A forked child, as under `multiprocessing`, has lost the threads of rayon's global pool and would wait for ever.
    rayon::ThreadPoolBuilder::new().num_threads(1).build().map(|pool| pool.spawn(work)).map_err(io::Error::other)
}

/// Gives a warning that points at the line which called the package.
pub(crate) fn warn(py: Python, message: String) -> PyResult<()> {
    PyErr::warn(py, &py.get_type::<PyUserWarning>(), &CString::new(message.replace('\0', " "))?, 2)
}
