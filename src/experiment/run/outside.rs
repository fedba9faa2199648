//! One run of an outside solver: the instance on its standard input, `{"before": [...]}` on its standard output.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::os;
use super::output::{Output, piped};
use super::protocol::is_bad_duration;
use crate::experiment::spec::OutsideSolver;
use crate::experiment::store::{Record, RunStatus, StoredSchedule};
use crate::formats::Named;
use crate::formats::json::scalar;
use crate::formats::text::quoted;
use crate::model::{Schedule, check};
use crate::solve::Limits;

/// How long past its limit a solver may take to print what it has. The supervisor waits longer than this.
const LAST_CALL_SECONDS: f64 = 0.3;
/// Output may be this much longer than the input, which lists every id once.
const SPARE_OUTPUT_BYTES: u64 = 16 << 20;

/// An error is the instance's fault.
pub(super) fn run(named: &Named, solver: &OutsideSolver, limits: Limits, folder: &Path, input: File) -> Result<Record> {
    let arguments = solver.arguments(limits.seconds);
    let max_output = input.metadata().map_or(0, |metadata| metadata.len()) + SPARE_OUTPUT_BYTES;
    let began = Instant::now();
    let is_path = arguments[0].contains(std::path::is_separator);
    let mut command = Command::new(if is_path { folder.join(&arguments[0]) } else { arguments[0].clone().into() });
    let (mut process, mut output) =
        match os::SolverProcess::start(piped(command.args(&arguments[1..]).current_dir(folder).stdin(input))) {
            Ok((process, pipes)) => (process, Output::new(pipes)),
            Err(error) => {
                return Ok(Record::failure(
                    RunStatus::Crashed,
                    format!("cannot start {}: {error}", quoted(&arguments[0])),
                ));
            }
        };
    let is_flooded = |output: &Output| output.stdout.len() as u64 > max_output;
    // The run ends with the solver's own process, though a child of it may hold the pipes open.
    let mut exit = None;
    while exit.is_none() && !is_flooded(&output) && began.elapsed().as_secs_f64() <= limits.seconds + LAST_CALL_SECONDS
    {
        output.gather(Duration::from_millis(1));
        exit = process.exit();
    }
    let seconds = began.elapsed().as_secs_f64();
    let peak_bytes = process.stop();
    output.gather_the_rest(is_flooded);

    let answer = match read_answer(named, &String::from_utf8_lossy(&output.stdout)) {
        Err(error) if is_bad_duration(&error) => return Err(error),
        answer => answer,
    };
    let record = match exit {
        _ if is_flooded(&output) => {
            Record::failure(RunStatus::Invalid, format!("killed after printing more than {} MB", max_output >> 20))
        }
        None => Record {
            schedule: answer.ok(),
            ..Record::failure(RunStatus::Timeout, format!("killed after the limit of {} s", limits.seconds))
        },
        Some(exit) if !exit.success() => output.death(exit),
        Some(_) => match answer {
            Ok(schedule) => Record { status: RunStatus::Feasible, schedule: Some(schedule), ..Record::default() },
            Err(error) => Record::failure(RunStatus::Invalid, format!("{error:#}")),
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
