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
    placement: Vec<String>,
    /// The request for memory, unless the user makes one.
    memory: String,
}

/// Refuses a folder whose last submission is still waiting or running.
pub(crate) fn check_none_queued(folder: &Path) -> Result<()> {
    let path = folder.join(SUBMITTED);
    let mut queued = Vec::new();
    for job in fs::read_to_string(&path).unwrap_or_default().lines().map(JobId::from) {
        let doubt = || format!("cannot tell whether job {} has ended; if so, delete {}", job.number, path.display());
        if job.is_queued().with_context(doubt)? {
            queued.push(job.number);
        }
    }
    ensure!(
        queued.is_empty(),
        "{} is already submitted, and still in Slurm's queue; wait for it, or stop it with `scancel {}`",
        folder.display(),
        queued.join(" ")
    );
    Ok(())
}

/// Refuses more workers than processors, since runs that share a processor take longer.
pub(crate) fn check_processors(workers: Option<usize>, sbatch_options: &[String]) -> Result<()> {
    if let (Some(workers), Some(processors)) = (workers, processors_in(sbatch_options)) {
        ensure!(
            workers <= processors,
            "--jobs {workers} needs {workers} processors, but --sbatch asks for {processors}; leave out one of the two"
        );
    }
    Ok(())
}

/// The number of processors for each task, if the user's options for `sbatch` ask for one.
fn processors_in(options: &[String]) -> Option<usize> {
    let request = |(place, option): (usize, &String)| {
        let value = option.strip_prefix("--cpus-per-task").or_else(|| option.strip_prefix("-c"))?;
        let value = if value.is_empty() { options.get(place + 1)? } else { value };
        value.trim_start_matches(['=', ' ']).parse().ok()
    };
    options.iter().enumerate().rev().find_map(request)
}

impl Submission<'_> {
    /// Returns the ids of the array and of the merging job.
    pub(crate) fn submit(&self, warnings: &mut Warnings) -> Result<(String, String)> {
        let words = os::own_words()?.iter().map(|word| quote(word.as_ref())).collect::<Result<Vec<_>>>()?;
        let program = words.join(" ");
        let folder = quote(&self.folder.canonicalize()?)?;

        let array = self.sbatch(self.array_job(&program, &folder), warnings)?;
        files::write(&self.folder.join(SUBMITTED), format!("{array}\n"))?;
        let merge = self
            .sbatch(self.merge_job(&program, &folder, &array), warnings)
            .with_context(|| format!("array {} is submitted; run `wldmt merge` yourself when it ends", array.number))?;
        files::write(&self.folder.join(SUBMITTED), format!("{array}\n{merge}\n"))?;
        Ok((array.number, merge.number))
    }

    /// `program` and `folder` are quoted for the shell.
    fn array_job(&self, program: &str, folder: &str) -> Job {
        let workers = self.workers.map_or("\"${SLURM_CPUS_PER_TASK:-1}\"".to_owned(), |workers| workers.to_string());
        let options: String = self.run_options.iter().map(|option| format!(" {}", escape::shell(option))).collect();
        // Task i takes the i-th shard listed, so that the indices are one short range whichever shards are left.
        let shards = Vec::from_iter(self.shards.iter().map(u32::to_string)).join(" ");
        let count = self.shard_count;
        let script = format!(
            "set -- {shards}\nshift $((SLURM_ARRAY_TASK_ID - 1))\nexec {program} run {folder} --shard \"$1/{count}\" --jobs {workers}{options}"
        );
        let throttle = self.throttle.map_or(String::new(), |most| format!("%{most}"));
        let mut placement = vec![format!("--array=1-{}{throttle}", self.shards.len())];
        // Slurm gives a task one processor unless it asks for more.
        if let Some(workers) = self.workers
            && processors_in(self.sbatch_options).is_none()
        {
            placement.push(format!("--cpus-per-task={workers}"));
        }
        let memory = match self.workers {
            Some(workers) => format!("--mem={}M", self.runner_megabytes() + self.worker_megabytes() * workers as u64),
            None => format!("--mem-per-cpu={}M", self.runner_megabytes() + self.worker_megabytes()),
        };
        Job { role: "shard", log: "%A_%a", script, placement, memory }
    }

    /// This job runs however the array ends. So there is a partial report even if Slurm has stopped a shard.
    fn merge_job(&self, program: &str, folder: &str, array: &JobId) -> Job {
        Job {
            role: "merge",
            log: "%j",
            script: format!("exec {program} merge {folder}"),
            placement: vec![format!("--dependency=afterany:{}", array.number)],
            memory: format!("--mem={}M", 2 * self.runner_megabytes()),
        }
    }

    /// What the runner needs for its plan.
    fn runner_megabytes(&self) -> u64 {
        const LEAST_MEGABYTES: u64 = 256;
        const RUNS_PER_MEGABYTE: u64 = 2000;
        LEAST_MEGABYTES + self.plan.size() as u64 / RUNS_PER_MEGABYTE
    }

    /// What each of the runner's `--jobs` needs for the workers that it keeps alive.
    fn worker_megabytes(&self) -> u64 {
        const JOBS_PER_MEGABYTE: u64 = 5000;
        // The worker of an outside solver does not count towards the limit. It holds the input, and its program fits in
        // the margin for a handover.
        let input = self.plan.largest_n() as u64 / JOBS_PER_MEGABYTE;
        let one_worker = self.plan.experiment.limits.megabytes + (HANDOVER_BYTES >> 20) + input;
        one_worker * most_workers(&self.plan.methods) as u64
    }

    fn sbatch(&self, Job { role, log, script, placement, memory }: Job, warnings: &mut Warnings) -> Result<JobId> {
        let script_name = format!("slurm/{role}.sh");
        files::write(&self.folder.join(&script_name), format!("#!/bin/sh\n{script}\n"))?;
        let logs = self.folder.canonicalize()?.join("slurm").display().to_string();
        // Slurm expands % anywhere in the path of a log, unless the path has a backslash. Tasks then share one log.
        let log = if logs.contains('\\') {
            format!("{}/{role}.log", logs.replace('\\', r"\\"))
        } else {
            format!("{}/{role}-{log}.log", logs.replace('%', "%%"))
        };
        let name = escape::file_name(&self.plan.experiment.name);
        let own = [format!("--job-name={name}-{role}"), format!("--output={log}"), "--open-mode=append".to_owned()];
        let submit = |memory: Option<&String>| {
            let options = own.iter().chain(memory).chain(self.sbatch_options).chain(&placement);
            cluster::sbatch(self.folder, options.map(String::as_str), &script_name)
        };

        let printed = if self.user_asks_for_memory() {
            submit(None)?
        } else {
            match submit(Some(&memory)) {
                Ok(printed) => printed,
                // With the cluster's default, runs could be killed below their memory limit.
                Err(refusal) if cluster::counts_memory() => {
                    return Err(refusal.context(format!(
                        "the {role} job with {memory} was not accepted; if that is too much memory, lower `memory_limit` or --jobs, or give --sbatch=--mem=…"
                    )));
                }
                // A cluster that does not count memory takes each of its nodes to have 1 MB, and refuses the request.
                Err(refusal) => {
                    let printed = submit(None)?;
                    warnings
                        .push(format!("the {role} job asks for no memory, as {memory} was not accepted: {refusal}"));
                    printed
                }
            }
        };
        let id = printed.lines().last().map(JobId::from);
        id.context("sbatch printed no job id; see with `squeue` whether the job was submitted, and leave out any --sbatch option that silences it")
    }

    fn user_asks_for_memory(&self) -> bool {
        self.sbatch_options.iter().any(|option| is_memory_request(option))
            || env::vars_os().any(|(name, _)| name.to_string_lossy().starts_with("SBATCH_MEM_PER_"))
    }
}

fn quote(path: &Path) -> Result<String> {
    let text = path.to_str().with_context(|| format!("{} is not UTF-8", path.display()))?;
    Ok(escape::shell(text))
}

fn is_memory_request(option: &str) -> bool {
    option.split('=').next().is_some_and(|name| name == "--mem" || name.starts_with("--mem-per-"))
}
