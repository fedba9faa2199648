//! Submitting shards to Slurm: a job array, then a job that merges and reports.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::formats::{escape, files};

pub(crate) struct Submission<'a> {
    pub(crate) folder: &'a Path,
    pub(crate) name: &'a str,
    pub(crate) shard_count: u32,
    /// The shards that have runs to do.
    pub(crate) shards: BTreeSet<u32>,
    /// Passed on to each shard's `wldmt run`.
    pub(crate) run_options: Vec<String>,
    pub(crate) workers: Option<usize>,
    pub(crate) sbatch_options: &'a [String],
}

impl Submission<'_> {
    /// The ids of the array and of the merging job.
    pub(crate) fn submit(&self) -> Result<(String, String)> {
        let quote =
            |path: &Path| path.to_str().map(escape::shell).with_context(|| format!("{} is not UTF-8", path.display()));
        let (program, folder) = (quote(&std::env::current_exe()?)?, quote(&self.folder.canonicalize()?)?);
        let workers = self.workers.map_or("\"${SLURM_CPUS_PER_TASK:-1}\"".to_owned(), |workers| workers.to_string());
        let options: String = self.run_options.iter().map(|option| format!(" {}", escape::shell(option))).collect();
        let run = format!(
            "{program} run {folder} --shard \"$SLURM_ARRAY_TASK_ID/{}\" --jobs {workers}{options}",
            self.shard_count
        );
        let shards: Vec<String> = self.shards.iter().map(u32::to_string).collect();
        let array = self.sbatch("shard", "%A_%a", &run, &format!("--array={}", shards.join(",")))?;
        // After any ending, so that a shard which Slurm cut short still leads to a partial report.
        let merge =
            self.sbatch("merge", "%j", &format!("{program} merge {folder}"), &format!("--dependency=afterany:{array}"));
        Ok((
            array.clone(),
            merge.with_context(|| format!("array {array} is submitted; run `wldmt merge` yourself when it ends"))?,
        ))
    }

    fn sbatch(&self, role: &str, log: &str, command: &str, placement: &str) -> Result<String> {
        let script = format!("slurm/{role}.sh");
        files::write(&self.folder.join(&script), format!("#!/bin/sh\nexec {command}\n"))?;
        // Slurm expands % anywhere in the log's full path.
        let logs = self.folder.canonicalize()?.join("slurm").display().to_string().replace('%', "%%");
        let output = Command::new("sbatch")
            .current_dir(self.folder)
            .args([
                "--parsable",
                &format!("--job-name={}-{role}", escape::file_name(self.name)),
                &format!("--output={logs}/{role}-{log}.log"),
            ])
            .args(self.sbatch_options)
            .args([placement, &script])
            .output()
            .context("cannot start `sbatch`; is Slurm installed here?")?;
        ensure!(output.status.success(), "sbatch refused the job: {}", String::from_utf8_lossy(&output.stderr).trim());
        let printed = String::from_utf8_lossy(&output.stdout);
        printed
            .lines()
            .last()
            .and_then(|line| line.split(';').next())
            .map(str::to_owned)
            .context("sbatch printed no job id")
    }
}
