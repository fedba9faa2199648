//! Submitting shards to Slurm: a job array, then a job that merges and reports.

mod cluster;

use std::collections::BTreeSet;
use std::path::Path;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::experiment::run::os;
use crate::experiment::run::supervisor::{HANDOVER_BYTES, most_workers};
use crate::experiment::spec::Plan;
use crate::formats::output::files;
use crate::formats::text::escape;
use crate::warnings::Warnings;
use cluster::JobId;
pub(crate) use cluster::max_array_tasks;

/// The jobs last submitted for a folder, one on each line.
const SUBMITTED: &str = "slurm/submitted";

pub(crate) struct Submission<'a> {
    pub(crate) folder: &'a Path,
    pub(crate) plan: &'a Plan,
    pub(crate) shard_count: u32,
    /// The shards that have runs to do.
    pub(crate) shards: BTreeSet<u32>,
    /// The most tasks that may run at a time.
    pub(crate) throttle: Option<u32>,
    /// Passed on to each shard's `wldmt run`.
    pub(crate) run_options: Vec<String>,
    pub(crate) workers: Option<usize>,
    pub(crate) sbatch_options: &'a [String],
}

/// One call of `sbatch`.
struct Job {
    role: &'static str,
    /// What tells its logs apart, in Slurm's patterns.
    log: &'static str,
    script: String,
    placement: String,
    /// The request for memory, unless the user makes one.
    memory: String,
}

/// Refuses a folder whose last submission is still waiting or running.
pub(crate) fn check_none_queued(folder: &Path) -> Result<()> {
    let path = folder.join(SUBMITTED);
    let mut queued = Vec::new();
    for job in fs::read_to_string(&path).unwrap_or_default().lines().map(JobId::from) {
        let doubt = || format!("cannot tell whether job {} has ended; if so, delete {}", job.number, path.display());
        queued.extend(job.is_queued().with_context(doubt)?.then_some(job.number));
    }
    ensure!(
        queued.is_empty(),
        "{} is already submitted, and still in Slurm's queue; wait for it, or stop it with `scancel {}`",
        folder.display(),
        queued.join(" ")
    );
    Ok(())
}

impl Submission<'_> {
    /// The ids of the array and of the merging job.
    pub(crate) fn submit(&self, warnings: &mut Warnings) -> Result<(String, String)> {
        let quote =
            |path: &Path| path.to_str().map(escape::shell).with_context(|| format!("{} is not UTF-8", path.display()));
        let program = os::own_words()?.iter().map(|word| quote(word.as_ref())).collect::<Result<Vec<_>>>()?.join(" ");
        let folder = quote(&self.folder.canonicalize()?)?;
        let workers = self.workers.map_or("\"${SLURM_CPUS_PER_TASK:-1}\"".to_owned(), |workers| workers.to_string());
        let options: String = self.run_options.iter().map(|option| format!(" {}", escape::shell(option))).collect();
        // Task i takes the i-th shard listed, so that the indices are one short range whichever shards are left.
        let (shards, count) = (Vec::from_iter(self.shards.iter().map(u32::to_string)).join(" "), self.shard_count);
        let script = format!(
            "set -- {shards}\nshift $((SLURM_ARRAY_TASK_ID - 1))\nexec {program} run {folder} --shard \"$1/{count}\" --jobs {workers}{options}"
        );
        let throttle = self.throttle.map_or(String::new(), |most| format!("%{most}"));
        let placement = format!("--array=1-{}{throttle}", self.shards.len());
        let (runner, worker) = self.megabytes();
        let memory = match self.workers {
            Some(workers) => format!("--mem={}M", runner + worker * workers as u64),
            None => format!("--mem-per-cpu={}M", runner + worker),
        };
        let array = self.sbatch(Job { role: "shard", log: "%A_%a", script, placement, memory }, warnings)?;
        files::write(&self.folder.join(SUBMITTED), format!("{array}\n"))?;

        // After any ending, so that a shard which Slurm cut short still leads to a partial report.
        let (script, placement) =
            (format!("exec {program} merge {folder}"), format!("--dependency=afterany:{}", array.number));
        let merge = Job { role: "merge", log: "%j", script, placement, memory: format!("--mem={}M", 2 * runner) };
        let merge = self
            .sbatch(merge, warnings)
            .with_context(|| format!("array {} is submitted; run `wldmt merge` yourself when it ends", array.number))?;
        files::write(&self.folder.join(SUBMITTED), format!("{array}\n{merge}\n"))?;
        Ok((array.number, merge.number))
    }

    /// What the runner needs for its plan, and what each of its `--jobs` needs for the workers that it keeps alive.
    fn megabytes(&self) -> (u64, u64) {
        let runner = 256 + self.plan.size() as u64 / 2000;
        // An outside solver's worker is outside the limit, with the input. Its program fits in the margin of a
        // handover.
        let worker =
            self.plan.experiment.limits.megabytes + (HANDOVER_BYTES >> 20) + self.plan.largest_n() as u64 / 5000;
        (runner, worker * most_workers(&self.plan.methods) as u64)
    }

    fn sbatch(&self, Job { role, log, script, placement, memory }: Job, warnings: &mut Warnings) -> Result<JobId> {
        let script_name = format!("slurm/{role}.sh");
        files::write(&self.folder.join(&script_name), format!("#!/bin/sh\n{script}\n"))?;
        let logs = self.folder.canonicalize()?.join("slurm").display().to_string();
        // Slurm expands % anywhere in the log's full path, but nowhere if it has a backslash. Tasks then share a log.
        let log = if logs.contains('\\') {
            format!("{}/{role}.log", logs.replace('\\', r"\\"))
        } else {
            format!("{}/{role}-{log}.log", logs.replace('%', "%%"))
        };
        let name = escape::file_name(&self.plan.experiment.name);
        let own = [format!("--job-name={name}-{role}"), format!("--output={log}"), "--open-mode=append".to_owned()];
        let submit = |memory: Option<&String>| {
            let options = own.iter().chain(memory).chain(self.sbatch_options).chain([&placement]);
            cluster::sbatch(self.folder, options.map(String::as_str), &script_name)
        };
        let asks_for_memory = self.sbatch_options.iter().any(|option| is_memory_request(option))
            || env::vars_os().any(|(name, _)| name.to_string_lossy().starts_with("SBATCH_MEM_PER_"));
        let printed = match submit(Some(&memory).filter(|_| !asks_for_memory)) {
            // A cluster that does not count memory takes each of its nodes to have 1 MB.
            Err(refusal) if !asks_for_memory => submit(None).inspect(|_| {
                warnings.push(format!("the {role} job asks for no memory, as {memory} was not accepted: {refusal}"));
            }),
            printed => printed,
        }?;
        let id = printed.lines().last().map(JobId::from);
        id.context("sbatch printed no job id; see with `squeue` whether the job was submitted, and leave out any --sbatch option that silences it")
    }
}

fn is_memory_request(option: &str) -> bool {
    option.split('=').next().is_some_and(|name| name == "--mem" || name.starts_with("--mem-per-"))
}
