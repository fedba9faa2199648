//! The binary as a whole: reading large files, the runner, and outside solvers.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::solvers::instance;
use crate::{heading, median, peak_megabytes, time};

/// The wall time of a command line, and the peak memory of its own process in MB.
pub(crate) fn measure(folder: &Path, line: &str) -> Result<(f64, u64)> {
    let began = Instant::now();
    let mut child = Command::new(env!("CARGO_BIN_EXE_wldmt"))
        .args(line.split(' '))
        .current_dir(folder)
        .stdout(Stdio::null())
        .spawn()?;
    let mut peak = 0;
    while child.try_wait()?.is_none() {
        std::thread::sleep(Duration::from_millis(5));
        peak = peak.max(peak_megabytes(child.id()).unwrap_or(0));
    }
    ensure!(child.wait()?.success(), "`wldmt {line}` failed");
    Ok((began.elapsed().as_secs_f64(), peak))
}

/// The whole of `solve --json`.
pub(crate) fn reading() -> Result<()> {
    heading(&["jobs", "file", "MB", "whole command", "per job", "peak MB"]);
    let folder = tempfile::tempdir()?;
    for n in [1_000_000, 10_000_000] {
        let instance = instance("uncorrelated", "linear", n, 1000, 0)?;
        let (p, w): (Vec<_>, Vec<_>) = instance.jobs().iter().map(|job| (job.p, job.w)).unzip();
        let mut csv = BufWriter::new(File::create(folder.path().join("jobs.csv"))?);
        writeln!(csv, "id,p,w")?;
        (0..n).try_for_each(|j| writeln!(csv, "job{j},{},{}", p[j], w[j]))?;
        csv.flush()?;
        fs::write(folder.path().join("jobs.json"), serde_json::json!({ "p": p, "w": w }).to_string())?;
        for (format, file) in [("CSV with ids", "jobs.csv"), ("JSON", "jobs.json")] {
            let line = format!("solve {file} --start {} --duration 30+0.1*l --json", instance.start());
            let tries = (0..5).map(|_| measure(folder.path(), &line)).collect::<Result<Vec<_>>>()?;
            let (seconds, peak) = (median(tries.iter().map(|(seconds, _)| *seconds)), tries[0].1);
            let (size, each) = (fs::metadata(folder.path().join(file))?.len() >> 20, seconds * 1e9 / n as f64);
            println!("| {n} | {format} | {size} | {} | {each:.0} ns | {peak} |", time(seconds));
        }
    }
    Ok(())
}

/// The records of a folder that has been run once.
fn records(folder: &Path) -> Result<impl Iterator<Item = Result<serde_json::Value>> + use<>> {
    let journal = fs::read_dir(folder.join("journal"))?.next().context("no journal")??.path();
    Ok(BufReader::new(File::open(journal)?).lines().skip(1).map(|line| Ok(serde_json::from_str(&line?)?)))
}

/// The time that a folder's runs spent in their solves, repeats included.
fn solving_seconds(folder: &Path) -> Result<f64> {
    let of_run = |run: serde_json::Value| Some(run["seconds"].as_f64()? * run["repeats"].as_f64()?);
    records(folder)?.map(|run| of_run(run?).context("no time")).sum()
}

/// The time recorded for a Python solver that reads its instance and answers at once.
pub(crate) fn outside() -> Result<()> {
    const IDLE: &str = r#"import json, sys
print('{"ready": true}')
for line in sys.stdin:
    json.loads(line)
    print('{"before": []}')
    print('{"ready": true}')"#;
    heading(&["process", "n", "duration_steps", "median", "99th percentile", "slowest"]);
    for (persistent, n, steps) in [(false, 50, true), (true, 50, false), (true, 50, true), (true, 1000, false)] {
        let folder = tempfile::tempdir()?;
        let instances = format!("[[instances]]\nfamily = 'uncorrelated'\nn = {n}\nshape = 'linear'\nrepetitions = 500");
        let solver =
            format!("name = 'idle'\ncommand = 'python3 idle.py'\npersistent = {persistent}\nduration_steps = {steps}");
        fs::write(folder.path().join("idle.py"), IDLE)?;
        fs::write(folder.path().join("x.toml"), format!("{instances}\n[[algorithms]]\n{solver}"))?;
        measure(folder.path(), "run x.toml --out r --jobs 1 --shard 1/1")?;
        let runs = records(&folder.path().join("r"))?.collect::<Result<Vec<_>>>()?;
        let mut times = Vec::from_iter(
            runs.iter().filter(|run| run["status"] == "feasible").filter_map(|run| run["seconds"].as_f64()),
        );
        ensure!(times.len() == 500, "some runs failed");
        times.sort_by(f64::total_cmp);
        let process = if persistent { "persistent" } else { "one for each run" };
        println!("| {process} | {n} | {steps} | {} | {} | {} |", time(times[250]), time(times[494]), time(times[499]));
    }
    Ok(())
}

pub(crate) fn runner() -> Result<()> {
    heading(&["runs", "of", "workers", "wall time", "overhead a run", "peak MB"]);
    let tiny = "n = 5\nshape = \"linear\"\n[[algorithms]]\nname = \"exact\"\n[[algorithms]]\nname = \"wspt\"";
    let longer = "n = 40\nshape = \"linear\"\n[[algorithms]]\nname = \"exact\"\n[[algorithms]]\nname = \"dp\"";
    // A lone shard stops short of the report, whose time does not grow with the runs alone.
    for (runs, title, grid, workers, options, tries) in [
        (20_000, "microseconds", tiny, 1, " --shard 1/1", 3),
        (20_000, "microseconds", tiny, 2, " --shard 1/1", 3),
        (1000, "milliseconds", longer, 1, " --shard 1/1", 3),
        (1000, "milliseconds", longer, 2, " --shard 1/1", 3),
        (1_000_000, "microseconds, with the report", tiny, 2, "", 1),
    ] {
        let folder = tempfile::tempdir()?;
        fs::write(
            folder.path().join("x.toml"),
            format!("[[instances]]\nfamily = \"uncorrelated\"\nrepetitions = {}\n{grid}", runs / 2),
        )?;
        let attempt = |out: u32| {
            let (seconds, peak) = measure(folder.path(), &format!("run x.toml --out {out} --jobs {workers}{options}"))?;
            let outside = seconds * f64::from(workers) - solving_seconds(&folder.path().join(out.to_string()))?;
            Ok((seconds, outside / f64::from(runs), peak))
        };
        let measures = (0..tries).map(attempt).collect::<Result<Vec<_>>>()?;
        let (seconds, overhead) = (median(measures.iter().map(|it| it.0)), median(measures.iter().map(|it| it.1)));
        let peak = measures[0].2;
        println!("| {runs} | {title} | {workers} | {} | {} | {peak} |", time(seconds), time(overhead));
    }
    Ok(())
}
