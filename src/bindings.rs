//! What the Python package needs beyond the library.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use anyhow::{Context, Error, Result, ensure};
use clap::ValueEnum;

pub use crate::experiment::spec::config::setting::{Content, Setting};
pub use crate::formats::calendar::{CalendarEntry, Every, GivenCalendar, StopNotes};
pub use crate::formats::clock::{Begin, Clock, Day, Length, Time, Unit, Written, Zone};
pub use crate::formats::instance::json::interpolation;
pub use crate::formats::output::slots::{Phase, Slot, slots};
pub use crate::formats::unrounded::Unrounded;
pub use crate::formats::{Draft, GivenMaintenance, Ids, Named};
pub use crate::report::plot::gantt::svg as gantt;
pub use crate::solve::Interrupt;
pub use crate::suggest::Spelling;
pub use crate::warnings::Warnings;

use crate::certificate::Certificate;
use crate::cli::Allocator;
use crate::experiment::run::os;
use crate::experiment::spec::Builder;
use crate::experiment::spec::config::keywords;
use crate::formats::output::overwrite::{Output, Overwrite};
use crate::formats::output::{certificate, files, schedule};
use crate::formats::{self};
use crate::model::{Amount, Cost, DurationFn, Form, Instance, Interpolation, MAX_JOBS, Schedule};
use crate::report::plot;
use crate::settings::{BuiltInSolver, GivenParameters, Limits, UNCOUNTED_BYTES_PER_JOB};
use crate::solve::{Options, Solution, Status};
use crate::suggest::{self, name_of};

/// About the memory that one job takes while an instance is made.
pub const BYTES_TO_BUILD: usize = 48;
/// About the memory that one row takes while a file is read.
const BYTES_TO_READ: usize = 56;
/// About the memory of one Python object in a list.
pub const BYTES_OF_AN_OBJECT: usize = 80;
/// About the memory of one row of a timeline.
pub const BYTES_OF_A_ROW: usize = 500;
/// A file is held whole while its jobs are read, and may be decoded into a copy.
const COPIES_OF_A_FILE: usize = 3;

/// So many bytes would be needed. We check before allocating, since an allocation that fails would end Python.
#[derive(Debug, thiserror::Error)]
#[error("this needs about {} MB, which is more than the process can get", .0 >> 20)]
pub struct OutOfMemory(usize);

pub fn foresee(bytes: usize) -> Result<(), OutOfMemory> {
    if Allocator::has_room(bytes) { Ok(()) } else { Err(OutOfMemory(bytes)) }
}

fn foresee_reading(path: &Path) -> Result<(), OutOfMemory> {
    // Whatever is wrong with the file is reported when it is read.
    let size = path.metadata().map_or(0, |metadata| metadata.len() as usize);
    let need = |rows: usize| size.saturating_mul(COPIES_OF_A_FILE).saturating_add(rows.min(MAX_JOBS) * BYTES_TO_READ);
    // A row has at least two bytes. If there is room for that many rows, they need not be counted.
    if foresee(need(size / 2)).is_ok() {
        return Ok(());
    }
    let lines = File::open(path).map(|file| BufReader::new(file).split(b'\n').map_while(Result::ok).count());
    foresee(need(lines.unwrap_or(0)))
}

pub fn generate(keywords: &Setting, warnings: &mut Warnings) -> Result<Named> {
    let recipe = keywords::recipe(keywords, warnings)?;
    foresee(recipe.n() * BYTES_TO_BUILD)?;
    Builder::new(Path::new(".")).build(&recipe)
}

pub fn read(path: &Path, instance: Option<&str>, hints: &Setting, warnings: &mut Warnings) -> Result<Draft> {
    foresee_reading(path)?;
    formats::read(path, &keywords::hints(hints)?, warnings)?.one(instance, Spelling::Keywords, warnings)
}

pub fn read_duration(path: &Path, interpolate: bool, hints: &Setting, warnings: &mut Warnings) -> Result<DurationFn> {
    formats::read_duration_table(path, interpolation(interpolate), &keywords::hints(hints)?, warnings)
}

pub fn read_calendar(path: &Path, hints: &Setting, warnings: &mut Warnings) -> Result<GivenCalendar> {
    formats::read_calendar(path, &keywords::hints(hints)?, warnings)
}

pub fn parse_calendar(csv: &str, hints: &Setting, warnings: &mut Warnings) -> Result<GivenCalendar> {
    let hints = formats::Hints { encoding: None, decimal: None, ..keywords::hints(hints)? };
    formats::parse_calendar(csv.as_bytes(), &hints, warnings)
}

/// What a pickle must keep beside the list of maintenances.
pub fn stop_notes(named: &Named) -> Result<String> {
    Ok(serde_json::to_string(&named.stop_notes)?)
}

pub fn with_stop_notes(named: Named, stop_notes: &str) -> Result<Named> {
    Ok(Named { stop_notes: serde_json::from_str(stop_notes)?, ..named })
}

pub fn complete(draft: Draft, given: GivenMaintenance, interrupt: &Interrupt) -> Result<Named> {
    given.complete(draft, Spelling::Keywords, &*interrupt.0)
}

pub fn unit_name(unit: Unit) -> String {
    name_of(&unit)
}

pub fn unit(hints: &Setting) -> Result<Option<Unit>> {
    Ok(keywords::hints(hints)?.unit)
}

/// The start t of the first maintenance after a whole `load`, if it begins as soon as it can.
pub fn earliest_start_after(instance: &Instance, load: Amount) -> Amount {
    instance.calendar().start_after_whole_load(load)
}

pub fn formula_of(duration: &DurationFn) -> Option<&str> {
    if let Form::Formula(formula) = &duration.0 { Some(&formula.text) } else { None }
}

/// The points of a table, and whether they are joined by lines.
pub fn table_of(duration: &DurationFn) -> Option<(&[(Amount, Amount)], bool)> {
    if let Form::Table(points, between) = &duration.0 {
        Some((points, *between == Interpolation::Linear))
    } else {
        None
    }
}

/// Writes the schedule or its chart, depending on the ending of `path`. The instance was read from `inputs`.
pub fn write(
    path: &Path,
    inputs: &[PathBuf],
    overwrite: bool,
    named: &Named,
    schedule: &Schedule,
    warnings: &mut Warnings,
) -> Result<()> {
    files::check_ending(path, &[&schedule::FORMATS[..], &plot::FORMATS].concat())?;
    let check = |output| Overwrite::keyword(overwrite).check(path, output, files::is_among(path, inputs));
    if plot::FORMATS.contains(&files::extension(path).as_str()) {
        check(Output::Chart)?;
        plot::write(path, &gantt(named, schedule)?, warnings)
    } else {
        check(Output::Plan)?;
        schedule::write(path, named, schedule, warnings)
    }
}

/// Writes a certificate for `schedule` and `bound`, and returns the bound that it proves. The instance was read from
/// `inputs`.
pub fn certify(
    path: &Path,
    inputs: &[PathBuf],
    overwrite: bool,
    named: &Named,
    schedule: &Schedule,
    bound: Cost,
    options: &Options,
) -> Result<Cost> {
    files::check_ending(path, &["json"])?;
    Overwrite::keyword(overwrite).check(path, Output::Certificate, files::is_among(path, inputs))?;
    let certificate = Certificate::prove(&named.instance, schedule, bound, options);
    let certificate = certificate.context("no certificate could be made")?;
    certificate::write(path, &certificate)?;
    Ok(certificate.lower_bound())
}

/// The certificate at `path`, if it holds.
pub fn check_certificate(path: &Path, named: &Named, options: &Options) -> Result<Certificate> {
    certificate::read(path, &named.instance, options).with_context(|| format!("{} is not accepted", path.display()))
}

/// The cost of the plan at `path`, if it fits as it is written.
pub fn cost_of_plan(path: &Path, named: &Named, warnings: &mut Warnings) -> Result<Cost> {
    let hints = formats::Hints { spelling: Spelling::Keywords, ..formats::Hints::default() };
    let review = formats::read_plan(path, &hints, warnings)?.review(named)?;
    let schedule = review.schedule.filter(|_| review.faults.is_empty());
    let schedule =
        schedule.with_context(|| format!("{} does not fit: {}", path.display(), review.faults.join("; ")))?;
    named.check_plan(&schedule, Spelling::Keywords)?;
    Ok(schedule.cost())
}

pub fn status_name(status: Status) -> &'static str {
    status.name()
}

/// The keywords of a solve.
pub struct SolveRequest {
    pub algorithm: String,
    pub epsilon: Option<f64>,
    pub grid: Option<String>,
    pub subroutine: Option<String>,
    pub gap: Option<f64>,
    pub limits: GivenLimits,
}

/// The keywords that limit a solve, a proof or a check.
pub struct GivenLimits {
    pub time_limit: Option<f64>,
    pub memory_limit: f64,
    pub parallel: bool,
}

impl SolveRequest {
    /// The solution, with its algorithm's label and ε.
    pub fn solve(
        &self,
        named: &Named,
        interrupt: Interrupt,
        warnings: &mut Warnings,
    ) -> Result<(Solution, String, Option<f64>)> {
        let given = GivenParameters {
            epsilon: self.epsilon,
            gap: self.gap,
            grid: choice("grid", &self.grid)?,
            subroutine: choice("subroutine", &self.subroutine)?,
        };
        let solver = BuiltInSolver::named(&self.algorithm)?.with(given);
        for unused in given.given().filter(|&parameter| !solver.takes(parameter)) {
            warnings.push(format!("`{}` does not apply to {}", unused.name(), self.algorithm));
        }
        warnings.extend(named.caveat(Spelling::Keywords));

        let options = self.limits.apply(solver.options(), named, interrupt)?;
        let solution = solver.solve(&named.instance, &options)?;
        if let Some(schedule) = &solution.schedule {
            named.check_plan(schedule, Spelling::Keywords)?;
        }
        Ok((solution, solver.label(), solver.epsilon))
    }
}

impl GivenLimits {
    pub fn apply(&self, options: Options, named: &Named, interrupt: Interrupt) -> Result<Options> {
        let wanted = self.wanted_bytes()?;
        let granted = granted_bytes(wanted, named.instance.jobs().len())?;
        Ok(Options {
            time_limit: self.time_limit.map(time_limit).transpose()?,
            memory_limit: granted,
            // Threads take address space of their own.
            parallel: self.parallel && granted == wanted,
            interrupt: Some(interrupt),
            ..options
        })
    }

    fn wanted_bytes(&self) -> Result<usize> {
        // An allocation beyond the machine's memory would end Python.
        static MACHINE_BYTES: LazyLock<u64> = LazyLock::new(|| os::memory_bytes().max(1 << 30));
        let megabytes = self.memory_limit;
        ensure!(megabytes >= 1.0, "`memory_limit` must be 1 or more MB, not {megabytes}");
        Ok(((megabytes * f64::from(1 << 20)) as u64).min(*MACHINE_BYTES) as usize)
    }
}

fn time_limit(seconds: f64) -> Result<Duration> {
    ensure!(seconds >= 0.0, "`time_limit` must be 0 or more seconds, not {seconds}");
    Ok(Duration::from_secs_f64(seconds.min(*Limits::SECONDS.end())))
}

/// The memory limit for a solve of `n` jobs: `wanted`, or less if the process cannot get that much.
fn granted_bytes(wanted: usize, n: usize) -> Result<usize, OutOfMemory> {
    let uncounted = n * UNCOUNTED_BYTES_PER_JOB;
    let mut granted = wanted;
    while granted > 0 && !Allocator::has_room(uncounted + granted) {
        granted /= 2;
    }
    if granted == wanted {
        return Ok(wanted);
    }
    // Close to a hard limit, half is left for what the allocator holds back.
    foresee(uncounted)?;
    Ok(granted / 2)
}

fn choice<T: ValueEnum + Copy>(what: &str, name: &Option<String>) -> Result<Option<T>> {
    let Some(name) = name else { return Ok(None) };
    suggest::pick(what, name, T::value_variants(), |choice| name_of(&choice)).map(Some).map_err(Error::msg)
}
