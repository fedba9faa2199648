//! An instance, and all that is asked of one.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use anyhow::{Context, ensure};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};
use wldmt::bindings::{
    self, BYTES_OF_A_ROW, BYTES_OF_AN_OBJECT, BYTES_TO_BUILD, Draft, GivenLimits, Named, Slot, SolveRequest, Spelling,
    Warnings,
};
use wldmt::{
    Amount, Break, Certificate, CheckError, Cost, InstanceError, Job, MAX_JOBS, Maintenance, Options, Recurrence,
    Schedule, Sequencer, check,
};

use crate::calendar::Given;
use crate::calls::{Stop, foresee, guarded, interruptibly, looking_for_signals, with_warnings};
use crate::keywords::settings;
use crate::numbers::{Column, Object, decimal, indices, number, unrounded};
use crate::sequence::Sequence;

#[pyclass(frozen, module = "wldmt._native")]
pub(crate) struct Instance {
    named: Arc<Named>,
    sequencer: OnceLock<Sequencer>,
}

impl From<Named> for Instance {
    fn from(named: Named) -> Self {
        Self { named: Arc::new(named), sequencer: OnceLock::new() }
    }
}

impl Instance {
    /// Whether any f is a Python function.
    fn calls_back(&self) -> bool {
        let is_function = |f| bindings::formula_of(f).is_none() && bindings::table_of(f).is_none();
        self.named.instance.maintenances().iter().any(|maintenance| is_function(&maintenance.duration))
    }

    fn maintenance(&self, place: usize) -> PyResult<&Maintenance> {
        let maintenance = self.named.instance.maintenances().get(place);
        maintenance.ok_or_else(|| PyIndexError::new_err(format!("the list has no maintenance at index {place}")))
    }

    fn sequencer(&self) -> &Sequencer {
        self.sequencer.get_or_init(|| Sequencer::new(&self.named.instance))
    }

    fn numbers<'py>(&self, py: Python<'py>, of_job: fn(&Job) -> Amount) -> PyResult<Bound<'py, PyTuple>> {
        foresee(self.n() * BYTES_OF_AN_OBJECT)?;
        let numbers = self.named.instance.jobs().iter().map(|job| number(py, of_job(job)));
        PyTuple::new(py, numbers.collect::<PyResult<Vec<_>>>()?)
    }

    fn cost_of(&self, sequence: wldmt::Sequence) -> anyhow::Result<Cost> {
        let schedule = check(&self.named.instance, sequence)?;
        self.named.check_plan(&schedule, Spelling::Keywords)?;
        Ok(schedule.cost())
    }

    /// Does `work` on the schedule that the checker makes of `sequence`.
    fn with_schedule<T: Send + 'static>(
        &self,
        py: Python,
        sequence: &Sequence,
        work: impl FnOnce(&Named, &Schedule, &mut Warnings) -> anyhow::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (named, sequence) = (self.named.clone(), sequence.0.clone());
        interruptibly(py, self.calls_back(), move |_, warnings| {
            work(&named, &check(&named.instance, sequence)?, warnings)
        })
    }
}

#[pymethods]
impl Instance {
    /// Only an instance from a pickle has `stop_notes`. It has had its warnings and doubts when it was first made.
    #[new]
    #[expect(clippy::too_many_arguments, reason = "these are the parts of an instance")]
    fn new(
        py: Python,
        p: Column,
        w: Column,
        given: Given,
        ids: Option<Vec<String>>,
        name: String,
        hints: &Object,
        stop_notes: Option<String>,
    ) -> PyResult<Self> {
        let hints = settings(hints)?;
        let (n, is_restored) = (p.len(), stop_notes.is_some());
        guarded(|| {
            for (other, count) in [("w", w.len()), ("ids", ids.as_ref().map_or(n, Vec::len))] {
                ensure!(count == n, "`p` has {n} entries but `{other}` has {count}");
            }
            ensure!(n <= MAX_JOBS, InstanceError::TooManyJobs);
            Ok(())
        })?;
        foresee(n * BYTES_TO_BUILD)?;
        let unit = guarded(|| bindings::unit(&hints))?;
        let mut draft = Draft { name, unit, jobs: Vec::with_capacity(n), ..Draft::default() };
        let mut times = Vec::with_capacity(n);
        p.each("p", |_, p| times.push(p))?;
        w.each("w", |index, w| draft.add_job(times[index], w))?;
        drop(times);
        for id in ids.iter().flatten() {
            draft.ids.push(id);
        }
        let given = given.read(is_restored)?;
        with_warnings(py, |warnings| {
            warnings.extend(draft.rounding.warning().filter(|_| !is_restored));
            let mut named = bindings::complete(draft, given, &looking_for_signals())?;
            if let Some(stop_notes) = &stop_notes {
                named = bindings::with_stop_notes(named, stop_notes)?;
            }
            Ok(named.into())
        })
    }

    /// `given` takes the unit of the file's times, in which a table must be read.
    #[staticmethod]
    fn read(py: Python, path: PathBuf, instance: Option<String>, hints: &Object, given: Object) -> PyResult<Self> {
        let hints = settings(hints)?;
        let file = path.display().to_string();
        let draft =
            interruptibly(py, false, move |_, warnings| bindings::read(&path, instance.as_deref(), &hints, warnings))?;
        let given = given.call1((draft.unit.map(bindings::unit_name),))?.extract::<Given>()?.read(false)?;
        guarded(|| bindings::complete(draft, given, &looking_for_signals()).context(file).map(Self::from))
    }

    #[staticmethod]
    fn generate(py: Python, keywords: &Object) -> PyResult<Self> {
        let keywords = settings(keywords)?;
        interruptibly(py, false, move |_, warnings| bindings::generate(&keywords, warnings).map(Self::from))
    }

    fn name(&self) -> &str {
        &self.named.name
    }

    fn n(&self) -> usize {
        self.named.instance.jobs().len()
    }

    fn p<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        self.numbers(py, |job| job.p)
    }

    /// The processing times with all their decimals, as text, if any has more than six.
    fn unrounded_p(&self) -> PyResult<Option<Vec<String>>> {
        let Named { instance, rounding, .. } = &*self.named;
        if !rounding.changes_times() {
            return Ok(None);
        }
        foresee(self.n() * BYTES_OF_AN_OBJECT)?;
        let text = |(index, job): (usize, &Job)| rounding.unrounded_time(index, job.p);
        Ok(Some(instance.jobs().iter().enumerate().map(text).collect()))
    }

    fn w<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        self.numbers(py, |job| job.w)
    }

    fn ids<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        foresee(self.n() * BYTES_OF_AN_OBJECT)?;
        PyTuple::new(py, (0..self.n()).map(|index| self.named.ids.get(index)))
    }

    /// The length of the list of maintenances.
    fn maintenance_count(&self) -> usize {
        self.named.instance.maintenances().len()
    }

    /// The start, the duration and the `every` of each break.
    fn breaks<'py>(&self, py: Python<'py>) -> PyResult<Vec<(Object<'py>, Object<'py>, Option<Object<'py>>)>> {
        let list = self.named.instance.breaks().list();
        foresee(list.len() * BYTES_OF_A_ROW)?;
        let row = |it: &Break| {
            Ok((number(py, it.start)?, number(py, it.duration)?, it.every.map(|every| number(py, every)).transpose()?))
        };
        list.iter().map(row).collect()
    }

    fn worked<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        number(py, self.named.instance.worked())
    }

    fn has_periods(&self) -> bool {
        self.named.has_periods()
    }

    /// `every` and `repeat`.
    fn recurrence<'py>(&self, py: Python<'py>) -> PyResult<(Option<Object<'py>>, bool)> {
        Ok(match self.named.instance.recurrence() {
            Recurrence::Every(shift) => (Some(number(py, shift)?), false),
            recurrence => (None, recurrence == Recurrence::Repeat),
        })
    }

    fn window<'py>(&self, py: Python<'py>, place: usize) -> PyResult<(Object<'py>, Object<'py>)> {
        let maintenance = self.maintenance(place)?;
        Ok((number(py, maintenance.start)?, number(py, maintenance.latest_start)?))
    }

    /// The index of the given entry whose f the maintenance at `place` has.
    fn entry(&self, place: usize) -> Option<usize> {
        self.named.stop_notes.entry(place)
    }

    fn stop_notes(&self) -> PyResult<String> {
        guarded(|| bindings::stop_notes(&self.named))
    }

    /// When work begins, the unit of the times, and the time zone.
    fn clock(&self) -> Option<(String, String, Option<&str>)> {
        let clock = self.named.clock.as_ref()?;
        Some((clock.show(Amount::ZERO), clock.unit_name(), clock.zone.as_ref().and_then(|zone| zone.name())))
    }

    fn formula(&self, place: usize) -> PyResult<Option<&str>> {
        Ok(bindings::formula_of(&self.maintenance(place)?.duration))
    }

    /// Empty unless f is a table.
    fn table<'py>(&self, py: Python<'py>, place: usize) -> PyResult<(Bound<'py, PyTuple>, bool)> {
        let (points, interpolates) = bindings::table_of(&self.maintenance(place)?.duration).unwrap_or_default();
        let points = points.iter().map(|&(load, duration)| Ok((number(py, load)?, number(py, duration)?)));
        Ok((PyTuple::new(py, points.collect::<PyResult<Vec<_>>>()?)?, interpolates))
    }

    fn duration_at<'py>(&self, load: &Object<'py>) -> PyResult<Object<'py>> {
        let (py, instance) = (load.py(), &self.named.instance);
        let load = unrounded(load, "load")?.nearest();
        let duration = guarded(|| {
            ensure!(!instance.maintenances().is_empty(), "the instance has no maintenance");
            let (latest_start, capacity) = (instance.latest_start(), instance.capacities()[0]);
            ensure!(
                load <= capacity || capacity != latest_start,
                "the load {load} is past the latest start, {latest_start}"
            );
            ensure!(load <= capacity, "the load {load} is above the most that fits into a period, {capacity}");
            Ok(instance.duration().at_with_start(load, bindings::earliest_start_after(instance, load))?)
        })?;
        number(py, duration)
    }

    fn indices(&self, before: &Object) -> PyResult<Vec<usize>> {
        indices(before, self.n())
    }

    fn cost<'py>(&self, before: &Object<'py>) -> PyResult<Object<'py>> {
        let mut is_before = vec![false; self.n()];
        for index in self.indices(before)? {
            is_before[index] = true;
        }
        let cost = guarded(|| {
            ensure!(
                !self.named.instance.has_breaks(),
                "with breaks the order matters, and `before` gives none; give `periods`"
            );
            self.cost_of(self.sequencer().sequence(|index| usize::from(!is_before[index])))
        })?;
        decimal(before.py(), cost)
    }

    fn cost_of_periods<'py>(
        &self,
        py: Python<'py>,
        periods: Vec<Vec<usize>>,
        keeps_order: bool,
    ) -> PyResult<Object<'py>> {
        let cost = guarded(|| {
            if keeps_order || self.named.instance.has_breaks() {
                return self.cost_of(wldmt::Sequence::from_periods(periods));
            }
            let mut period_of = vec![None; self.n()];
            for (period, jobs) in periods.iter().enumerate() {
                for &index in jobs {
                    let entry = period_of.get_mut(index).ok_or(CheckError::UnknownJob(index))?;
                    ensure!(entry.replace(period).is_none(), CheckError::Repeated(index));
                }
            }
            let period_of =
                period_of.iter().enumerate().map(|(index, period)| period.ok_or(CheckError::Missing(index)));
            let period_of = period_of.collect::<Result<Vec<_>, _>>()?;
            self.cost_of(self.sequencer().sequence(|index| period_of[index]))
        })?;
        decimal(py, cost)
    }

    fn cost_of_plan<'py>(&self, py: Python<'py>, path: PathBuf) -> PyResult<Object<'py>> {
        let named = self.named.clone();
        decimal(
            py,
            interruptibly(py, self.calls_back(), move |_, warnings| bindings::cost_of_plan(&path, &named, warnings))?,
        )
    }

    /// The start, the duration and the load of each maintenance in `sequence`.
    fn maintenances_in<'py>(&self, py: Python<'py>, sequence: &Sequence) -> PyResult<Vec<[Object<'py>; 3]>> {
        let maintenances = self.with_schedule(py, sequence, |_, schedule, _| Ok(schedule.maintenances().to_vec()))?;
        foresee(maintenances.len() * BYTES_OF_A_ROW)?;
        maintenances
            .iter()
            .map(|it| Ok([number(py, it.start)?, number(py, it.duration)?, number(py, it.load)?]))
            .collect()
    }

    /// The fields of a `Solution`.
    #[expect(clippy::too_many_arguments, reason = "these are the keywords of `solve`")]
    fn solve<'py>(
        &self,
        py: Python<'py>,
        algorithm: String,
        epsilon: Option<f64>,
        grid: Option<String>,
        subroutine: Option<String>,
        gap: Option<f64>,
        time_limit: Option<f64>,
        memory_limit: f64,
        stop: &Stop,
    ) -> PyResult<Bound<'py, PyDict>> {
        let named = self.named.clone();
        let calls_back = self.calls_back();
        let with_stop = stop.joining();
        let limits = GivenLimits { time_limit, memory_limit, parallel: !calls_back };
        let request = SolveRequest { algorithm, epsilon, grid, subroutine, gap, limits };
        let (solution, algorithm, epsilon) = interruptibly(py, calls_back, move |interrupt, warnings| {
            request.solve(&named, with_stop(interrupt), warnings)
        })?;
        let first = solution.schedule.as_ref().and_then(Schedule::first_maintenance);
        let time = |time: Option<Amount>| time.map(|time| number(py, time)).transpose();
        let fields = PyDict::new(py);
        fields.set_item("algorithm", algorithm)?;
        fields.set_item("epsilon", epsilon)?;
        fields.set_item("status", bindings::status_name(solution.status))?;
        fields.set_item("objective", solution.objective().map(|cost| decimal(py, cost)).transpose()?)?;
        fields.set_item("lower_bound", decimal(py, solution.lower_bound)?)?;
        fields.set_item("load", time(first.map(|first| first.load))?)?;
        fields.set_item("start", time(first.map(|first| first.start))?)?;
        fields.set_item("duration", time(first.map(|first| first.duration))?)?;
        fields.set_item("seconds", solution.seconds)?;
        fields.set_item("_sides", solution.schedule.map(|schedule| Sequence(schedule.sequence().clone())))?;
        Ok(fields)
    }

    /// The rows of the timeline.
    fn slots<'py>(&self, py: Python<'py>, sequence: &Sequence) -> PyResult<Bound<'py, PyList>> {
        foresee(self.n() * BYTES_OF_A_ROW)?;
        let row = |slot: Slot| {
            let [start, end, p] = [slot.start, slot.end, slot.p].map(Amount::to_f64);
            let (start_time, end_time) = slot.times_of_day.map(|times| (times.start_time, times.end_time)).unzip();
            let w = slot.w.map(Amount::to_f64);
            (slot.id.into_owned(), slot.phase.name(), start, end, p, w, start_time, end_time, slot.period)
        };
        let rows: Vec<_> = self.with_schedule(py, sequence, move |named, schedule, _| {
            Ok(bindings::slots(named, schedule).map(row).collect())
        })?;
        PyList::new(py, rows)
    }

    fn gantt(&self, py: Python, sequence: &Sequence) -> PyResult<String> {
        self.with_schedule(py, sequence, |named, schedule, _| bindings::gantt(named, schedule))
    }

    fn write(
        &self,
        py: Python,
        sequence: &Sequence,
        path: PathBuf,
        inputs: Vec<PathBuf>,
        overwrite: bool,
    ) -> PyResult<()> {
        self.with_schedule(py, sequence, move |named, schedule, warnings| {
            bindings::write(&path, &inputs, overwrite, named, schedule, warnings)
        })
    }

    /// Returns the bound that the certificate proves. The solve has taken `seconds`.
    #[expect(clippy::too_many_arguments, reason = "these are the keywords of `certify`")]
    fn certify<'py>(
        &self,
        py: Python<'py>,
        sequence: &Sequence,
        bound: String,
        seconds: f64,
        path: PathBuf,
        inputs: Vec<PathBuf>,
        overwrite: bool,
        time_limit: Option<f64>,
        memory_limit: f64,
    ) -> PyResult<Object<'py>> {
        let (named, sequence, calls_back) = (self.named.clone(), sequence.0.clone(), self.calls_back());
        let proved = interruptibly(py, calls_back, move |interrupt, _| {
            let time_limit = time_limit.or_else(|| Some(Certificate::time_to_prove(seconds).as_secs_f64()));
            let limits = GivenLimits { time_limit, memory_limit, parallel: !calls_back };
            let options = limits.apply(Options::default(), &named, interrupt)?;
            let schedule = check(&named.instance, sequence)?;
            bindings::certify(&path, &inputs, overwrite, &named, &schedule, bound.parse()?, &options)
        })?;
        decimal(py, proved)
    }

    /// The objective and the lower bound of a certificate that holds.
    fn check<'py>(
        &self,
        py: Python<'py>,
        path: PathBuf,
        time_limit: Option<f64>,
        memory_limit: f64,
    ) -> PyResult<(Object<'py>, Object<'py>)> {
        let named = self.named.clone();
        let certificate = interruptibly(py, self.calls_back(), move |interrupt, _| {
            let limits = GivenLimits { time_limit, memory_limit, parallel: false };
            bindings::check_certificate(&path, &named, &limits.apply(Options::default(), &named, interrupt)?)
        })?;
        Ok((decimal(py, certificate.objective())?, decimal(py, certificate.lower_bound())?))
    }
}
