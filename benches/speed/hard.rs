//! `exact` where it is slowest, in units of one sort.

use std::fs;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use wldmt::{Algorithm, Amount, DurationFn, Instance, Interpolation, Job, Status};

use crate::command::measure;
use crate::solvers::{instance, random_families, repeated, solved, take_peak, timed};
use crate::{heading, median, time};

const LIMIT_SECONDS: u64 = 5;

/// The time of `wspt` on a million jobs. It is taken beside each row, as a machine's speed may drift.
pub(crate) fn one_sort() -> Result<f64> {
    let instance = instance("uncorrelated", "linear", 1_000_000, 1000, 0)?;
    Ok(median((0..3).map(|_| Ok(timed(&instance, Algorithm::Wspt, 60)?.0)).collect::<Result<Vec<_>>>()?))
}

/// A row for each config in benches/hard, and for each one on the command line.
pub(crate) fn sets() -> Result<()> {
    let titles = ["set", "instances", "proved", "median", "99th percentile", "slowest", "in sorts"];
    heading(&[&titles[..], &["over 1, 2, 20 sorts", "peak MB", "the slowest"]].concat());
    let given = std::env::args().filter(|argument| argument.ends_with(".toml")).map(PathBuf::from);
    for config in files_in("benches/hard".as_ref(), "toml")?.into_iter().chain(given) {
        let folder = tempfile::tempdir()?;
        measure(Path::new("."), &format!("generate {} --out {}", config.display(), folder.path().display()))?;
        let (sort, mut runs, mut proved) = (one_sort()?, Vec::new(), 0);
        take_peak()?;
        for file in files_in(folder.path(), "json")? {
            let (seconds, solution) = timed(&read(&file)?, Algorithm::Exact, LIMIT_SECONDS)?;
            proved += usize::from(solution.status == Status::Optimal);
            runs.push((seconds, stem(&file)));
        }
        runs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (count, (slowest, name)) = (runs.len(), runs.last().context("no instances")?);
        let times = [median(runs.iter().map(|run| run.0)), runs[(count * 99).div_ceil(100) - 1].0, *slowest].map(time);
        let over = [1.0, 2.0, 20.0].map(|sorts| runs.iter().filter(|run| run.0 > sorts * sort).count().to_string());
        let (set, times, over, sorts) = (stem(&config), times.join(" | "), over.join(", "), slowest / sort);
        println!("| {set} | {count} | {proved} | {times} | {sorts:.2} | {over} | {} | {name} |", take_peak()?);
    }
    Ok(())
}

/// Few jobs with large times, against trying every subset.
pub(crate) fn few_jobs() -> Result<()> {
    heading(&["n", "instances", "median", "slowest", "in sorts", "all subsets of that instance"]);
    // Under the last shape, all subsets of jobs with equal ratios nearly tie.
    let shapes = ["constant", "linear", "convex", "threshold", "l", "S/20 + l", "2*S*P/(P - l) + l - S"];
    for n in [2, 5, 10, 15, 20] {
        let (sort, mut runs) = (one_sort()?, Vec::new());
        for family in random_families() {
            for (shape, repetition) in shapes.iter().flat_map(|shape| [0, 1, 2].map(|seed| (shape, seed))) {
                let instance = instance(family, shape, n, 1_000_000_000, repetition)?;
                runs.push((timed(&instance, Algorithm::Exact, 60)?.0, instance));
            }
        }
        let (slowest, instance) = runs.iter().max_by(|a, b| a.0.total_cmp(&b.0)).context("no instances")?;
        let times = [median(runs.iter().map(|run| run.0)), *slowest].map(time).join(" | ");
        let subsets = time(repeated(|| all_subsets(instance))?);
        println!("| {n} | {} | {times} | {:.3} | {subsets} |", runs.len(), slowest / sort);
    }
    Ok(())
}

/// How close `exact` comes to its allowance of three times the time of `dp`, plus a tenth of a sort.
pub(crate) fn beside_dp() -> Result<()> {
    heading(&["n", "p max", "instances", "exact / dp, median", "largest share of the allowance", "that instance"]);
    // `dp` is at its best if f has few values.
    let shapes = ["constant", "step", "0", "50"];
    for (n, p_max) in [(20, 100), (20, 10_000), (100, 100), (100, 3000), (500, 100), (500, 1000)] {
        let (sort, mut runs) = (one_sort()?, Vec::new());
        for family in random_families() {
            for (shape, repetition) in shapes.iter().flat_map(|shape| [0, 1].map(|seed| (shape, seed))) {
                let instance = instance(family, shape, n, p_max, repetition)?;
                let (ours, exact) = timed(&instance, Algorithm::Exact, 60)?;
                let dp = solved(&instance, Algorithm::Dp, 60.0)?;
                ensure!(exact.objective() == dp.objective(), "exact methods disagree");
                runs.push((ours / dp.seconds, ours / (3.0 * dp.seconds + sort / 10.0), format!("{family}, {shape}")));
            }
        }
        let (_, share, name) = runs.iter().max_by(|a, b| a.1.total_cmp(&b.1)).context("no instances")?;
        let typical = median(runs.iter().map(|run| run.0));
        println!("| {n} | {p_max} | {} | {typical:.4} | {share:.2} | {name} |", runs.len());
    }
    Ok(())
}

/// The time to evaluate f for each subset that fits, which no enumeration can avoid.
fn all_subsets(instance: &Instance) -> Result<f64> {
    let (began, mut loads) = (Instant::now(), vec![0.0]);
    for job in instance.jobs() {
        let longer = loads.iter().map(|load| load + job.p.to_f64());
        loads.extend(Vec::from_iter(longer.filter(|&load| load <= instance.start().to_f64())));
    }
    for load in loads {
        black_box(instance.duration().at(Amount::from_f64(load)?)?);
    }
    Ok(began.elapsed().as_secs_f64())
}

fn files_in(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut files = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    files.retain(|file| file.extension().is_some_and(|ending| ending == extension));
    files.sort();
    Ok(files)
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().display().to_string()
}

/// An instance as `wldmt generate` writes it.
fn read(path: &Path) -> Result<Instance> {
    let json: Value = serde_json::from_slice(&fs::read(path)?)?;
    let amount = |value: &Value| anyhow::Ok(value.to_string().parse::<Amount>()?);
    let list = |value: &Value| value.as_array().cloned().context("no list");
    let duration = match &json["duration"] {
        Value::String(formula) => DurationFn::formula(formula)?,
        table => {
            let between = if table["interpolate"] == true { Interpolation::Linear } else { Interpolation::Step };
            let points = list(&table["table"])?.into_iter().map(|point| Ok((amount(&point[0])?, amount(&point[1])?)));
            DurationFn::table(points.collect::<Result<_>>()?, between)?
        }
    };
    let jobs =
        list(&json["p"])?.into_iter().zip(list(&json["w"])?).map(|(p, w)| Ok(Job::new(amount(&p)?, amount(&w)?)));
    let (start, latest_start) = (&json["start"], json.get("latest_start").unwrap_or(&json["start"]));
    Ok(Instance::with_window(jobs.collect::<Result<_>>()?, amount(start)?, amount(latest_start)?, duration)?)
}
