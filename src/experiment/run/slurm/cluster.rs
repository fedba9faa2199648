//! Calls of Slurm's commands.

use std::path::Path;
use std::process::Command;
use std::{env, fmt};

use anyhow::{Context, Result, ensure};

const DEFAULT_MAX_ARRAY_SIZE: u32 = 1001;

/// As `sbatch --parsable` prints it: a number, and after a semicolon the cluster if that is not the local one.
pub(super) struct JobId {
    pub(super) number: String,
    cluster: Option<String>,
}

impl From<&str> for JobId {
    fn from(line: &str) -> Self {
        let mut parts = line.trim().split(';').map(str::to_owned);
        Self { number: parts.next().unwrap_or_default(), cluster: parts.next() }
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.number)?;
        if let Some(cluster) = &self.cluster {
            write!(f, ";{cluster}")?;
        }
        Ok(())
    }
}

impl JobId {
    /// Whether the job, or a task of it, is waiting, running or suspended.
    pub(super) fn is_queued(&self) -> Result<bool> {
        let mut squeue = Command::new("squeue");
        // A user's own filters, such as SQUEUE_STATES, would hide the job.
        squeue.env_clear().envs(env::vars_os().filter(|(name, _)| !name.to_string_lossy().starts_with("SQUEUE_")));
        squeue.args(["--noheader", "--format=%F", &format!("--jobs={}", self.number)]);
        if let Some(cluster) = &self.cluster {
            squeue.arg(format!("--clusters={cluster}"));
        }
        match printed_by(&mut squeue) {
            Ok(jobs) => Ok(jobs.split_whitespace().any(|job| job == self.number)),
            // Slurm forgets a job some minutes after its end.
            Err(error) if error.to_string().contains("Invalid job id") => Ok(false),
            Err(error) => Err(error),
        }
    }
}

fn config() -> String {
    printed_by(Command::new("scontrol").args(["show", "config"])).unwrap_or_default()
}

/// Whether the cluster shares out its memory among the jobs.
pub(super) fn counts_memory() -> bool {
    config().lines().any(|line| line.starts_with("SelectTypeParameters") && line.to_uppercase().contains("MEMORY"))
}

/// The most tasks in an array whose indices start from 1.
pub(crate) fn max_array_tasks() -> u32 {
    let config = config();
    let setting = |name: &str| {
        let value = config.split_once(name)?.1.trim_start_matches([' ', '=']);
        value.split(|c: char| !c.is_ascii_digit()).next()?.parse::<u32>().ok()
    };
    let indices = setting("MaxArraySize").unwrap_or(DEFAULT_MAX_ARRAY_SIZE).saturating_sub(1);
    indices.min(setting("max_array_tasks").unwrap_or(u32::MAX)).max(1)
}

/// Submits `script`, and returns what `sbatch` printed.
pub(super) fn sbatch<'a>(folder: &Path, options: impl Iterator<Item = &'a str>, script: &str) -> Result<String> {
    // `--quiet` would hide the job's id, so it is left out. The user sees nothing that sbatch prints anyway.
    let is_quiet = |option: &&str| *option == "-Q" || (option.starts_with("--qu") && "--quiet".starts_with(option));
    let options = options.filter(|option| !is_quiet(option));
    printed_by(Command::new("sbatch").current_dir(folder).arg("--parsable").args(options).arg(script))
}

fn printed_by(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot start `{program}`; is Slurm installed here?"))?;
    ensure!(output.status.success(), "{program} refused: {}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
