//! One run of an outside solver: the instance on its standard input, `{"before": [...]}` on its standard output.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{Seek, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::output::Output;
use super::{WATCH_EVERY, is_bad_duration, usage};
use crate::experiment::Limits;
use crate::experiment::method::Method;
use crate::experiment::record::{Record, Status, StoredSchedule};
use crate::formats::Named;
use crate::formats::json::{Written, scalar};
use crate::formats::text::quoted;
use crate::model::{Amount, Instance, Schedule, check};

/// The most loads at which f is written out.
const MAX_STEPS: i64 = 100_000;
/// How long past its limit a solver may take to print what it has. The supervisor waits longer than this.
const LAST_CALL_SECONDS: f64 = 0.3;
/// Output may be this much longer than the input, which lists every id once.
const SPARE_OUTPUT_BYTES: u64 = 16 << 20;

#[derive(Serialize)]
struct Input<'a> {
    #[serde(flatten)]
    instance: Written<'a>,
    duration_steps: Vec<(Amount, Amount)>,
    duration_steps_exact: bool,
    epsilon: Option<f64>,
    params: &'a BTreeMap<String, serde_json::Value>,
    time_limit: f64,
}

/// What the solver reads.
pub(crate) fn solver_input(named: &Named, method: &Method, limits: Limits) -> Result<String> {
    let (duration_steps, duration_steps_exact) = duration_steps(&named.instance);
    let instance = Written::new(named, true);
    let input = Input {
        instance,
        duration_steps,
        duration_steps_exact,
        epsilon: method.epsilon,
        params: &method.params,
        time_limit: limits.seconds,
    };
    Ok(serde_json::to_string(&input)? + "\n")
}

/// The input as a file, so that a solver which never reads it blocks nothing.
pub(super) fn input(named: &Named, method: &Method, limits: Limits) -> Result<File> {
    let mut file = tempfile::tempfile().context("cannot create a temporary file")?;
    file.write_all(solver_input(named, method, limits)?.as_bytes())?;
    file.rewind()?;
    Ok(file)
}

/// f as (first load, duration) steps, and whether that is exact. If not, each step is the longest on its loads.
fn duration_steps(instance: &Instance) -> (Vec<(Amount, Amount)>, bool) {
    let total: i64 = instance.jobs().iter().map(|job| job.p.0).sum();
    let (step, last) = (instance.load_step.0, total.min(instance.start().0) / instance.load_step.0);
    let stride = last / MAX_STEPS + 1;
    let longest =
        |first: i64| instance.duration().at(Amount((first + stride - 1).min(last) * step)).unwrap_or(Amount::MAX);
    let mut steps: Vec<_> =
        (0..=last / stride).map(|index| (Amount(index * stride * step), longest(index * stride))).collect();
    steps.dedup_by_key(|step| step.1);
    (steps, stride == 1)
}

/// An error is the instance's fault.
pub(super) fn run(named: &Named, method: &Method, limits: Limits, folder: &Path, input: File) -> Result<Record> {
    let arguments = method.arguments(limits.seconds);
    let max_output = input.metadata().map_or(0, |metadata| metadata.len()) + SPARE_OUTPUT_BYTES;
    let began = Instant::now();
    let mut command =
        Command::new(if arguments[0].contains('/') { folder.join(&arguments[0]) } else { arguments[0].clone().into() });
    command.args(&arguments[1..]).current_dir(folder).stdin(input).stdout(Stdio::piped()).stderr(Stdio::piped());
    let (pid, mut output) = match command.spawn() {
        Ok(mut child) => (child.id(), Output::of(&mut child)),
        Err(error) => {
            return Ok(Record::failure(Status::Crashed, format!("cannot start {}: {error}", quoted(&arguments[0]))));
        }
    };
    let is_flooded = |output: &Output| output.stdout.len() as u64 > max_output;
    // The run ends with the solver's own process, though a child of it may hold the pipes open.
    let (mut exit, mut peak_bytes) = (None, 0);
    while exit.is_none() && !is_flooded(&output) && began.elapsed().as_secs_f64() <= limits.seconds + LAST_CALL_SECONDS
    {
        // Until the supervisor has had its first look.
        if began.elapsed() < 2 * WATCH_EVERY {
            peak_bytes = usage::largest_peak_of_descendants().max(peak_bytes);
        }
        output.gather(1);
        while let Some((ended, status, peak)) = usage::reap() {
            peak_bytes = peak.unwrap_or(0).max(peak_bytes);
            exit = exit.or((ended == pid).then(|| ExitStatus::from_raw(status)));
        }
    }
    let seconds = began.elapsed().as_secs_f64();
    usage::kill_descendants(std::process::id());
    while usage::reap().is_some() {}
    while !is_flooded(&output) && output.gather(0) {}

    let answer = match read_answer(named, &String::from_utf8_lossy(&output.stdout)) {
        Err(error) if is_bad_duration(&error) => return Err(error),
        answer => answer,
    };
    let record = match exit {
        _ if is_flooded(&output) => {
            Record::failure(Status::Invalid, format!("killed after printing more than {} MB", max_output >> 20))
        }
        None => Record {
            schedule: answer.ok(),
            ..Record::failure(Status::Timeout, format!("killed after the limit of {} s", limits.seconds))
        },
        Some(exit) if !exit.success() => output.death(exit),
        Some(_) => match answer {
            Ok(schedule) => Record { status: Status::Feasible, schedule: Some(schedule), ..Record::default() },
            Err(error) => Record::failure(Status::Invalid, format!("{error:#}")),
        },
    };
    Ok(Record { seconds, repeats: 1, peak_bytes, ..record })
}

/// Anything else that a solver says, such as its cost or that it is optimal, is not believed and so not read.
#[derive(Deserialize)]
struct Answer<'a> {
    #[serde(borrow)]
    before: Vec<&'a RawValue>,
}

fn read_answer(named: &Named, output: &str) -> Result<StoredSchedule> {
    let last_line = output.trim_end().lines().last().unwrap_or_default();
    let answer = serde_json::from_str::<Answer>(output).or_else(|_| serde_json::from_str(last_line));
    let answer =
        answer.with_context(|| format!("its output, ending {}, is not {{\"before\": [ids]}}", quoted(last_line)))?;
    let n = named.instance.jobs().len();
    let places: HashMap<_, _> = (0..n).map(|index| (named.ids.get(index), index)).collect();
    let mut is_before = vec![false; n];
    for id in answer.before {
        let id = scalar(id)?;
        let &index = places.get(&id).with_context(|| format!("{} is not among the `ids`", quoted(&id)))?;
        ensure!(!std::mem::replace(&mut is_before[index], true), "job {} is listed twice", quoted(&id));
    }
    let schedule = Schedule::from_subset(&named.instance, |index| is_before[index]);
    Ok(StoredSchedule::new(&named.instance, &schedule, check(&named.instance, &schedule)?))
}
