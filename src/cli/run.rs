//! `wldmt run`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::{Exit, report, terminal, within};
use crate::experiment::audit::Results;
use crate::experiment::run::resume::{self, Stale};
use crate::experiment::run::slurm::{self, Submission};
use crate::experiment::run::{carry_out, check_command, kill_after_seconds, os};
use crate::experiment::spec::{Method, Plan, Run, config};
use crate::experiment::store::folder::{self, Claim};
use crate::experiment::store::{RunStatus, StoredRuns};
use crate::formats::text::escape;
use crate::report::metric_names;
use crate::suggest::{self, name_of};

const MAX_SHARDS: u32 = 100_000;

/// Run an experiment, or go on with it, and write its report
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wldmt run experiment.toml --out results/first --jobs 4
  wldmt run experiment.toml --dry-run
  wldmt run experiment.toml --retry=crashed,timeout
  wldmt run experiment.toml --slurm --shards 50 --throttle 10 --sbatch=--time=2:00:00")]
pub(super) struct Args {
    /// A TOML config, or a results folder to go on with
    config: PathBuf,
    /// The results folder [default: results/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How many runs at a time [default: the number of cores]
    #[arg(long, value_name = "N", value_parser = within(1..=4096_usize))]
    jobs: Option<usize>,
    /// Show what would run and how long it could take, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Do again the runs with these statuses [default: crashed,invalid,out_of_memory,timeout]
    #[arg(long, value_name = "STATUS", value_delimiter = ',', num_args = 0.., require_equals = true, hide_possible_values = true)]
    retry: Option<Vec<RunStatus>>,
    /// Do again every run of this algorithm, as after a change to code that its command does not name
    #[arg(long, value_name = "ALGORITHM")]
    rerun: Vec<String>,
    /// What to do with stored runs from another build, limit, MILP back end or version of an outside solver
    #[arg(long)]
    stale: Option<Stale>,
    /// Do only part I of N, from 1; `wldmt merge` then reports
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(u32, u32)>,
    /// Submit the missing runs as a Slurm job array, and a job that reports when it ends
    #[arg(long, conflicts_with = "shard")]
    slurm: bool,
    /// The size of that array
    #[arg(long, value_name = "N", default_value_t = 16, requires = "slurm", value_parser = within(1..=MAX_SHARDS))]
    shards: u32,
    /// Let at most this many of its tasks run at a time
    #[arg(long, value_name = "N", requires = "slurm", value_parser = within(1..=MAX_SHARDS))]
    throttle: Option<u32>,
    /// An option for sbatch; give it once for each
    #[arg(long, value_name = "OPTION", requires = "slurm", allow_hyphen_values = true)]
    sbatch: Vec<String>,
}

fn shard(text: &str) -> Result<(u32, u32), String> {
    let parts = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    parts
        .filter(|&(index, count)| (1..=count).contains(&index))
        .ok_or_else(|| "it must be I/N with I from 1 to N, as in 2/8".to_owned())
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        let is_resuming = self.config.is_dir();
        let experiment = if is_resuming {
            folder::load(&self.config)
        } else {
            let extent = if self.dry_run { config::Extent::Quick } else { config::Extent::All };
            terminal::with_warnings(|warnings| config::read(&self.config, &metric_names(), extent, warnings))
        }?;
        let usual = if is_resuming {
            self.config.clone()
        } else {
            Path::new("results").join(escape::file_name(&experiment.name))
        };
        let folder = self.out.clone().unwrap_or(usual);
        folder::check_usable(&folder)?;
        let claim = match self.shard {
            Some((index, count)) => Claim::Part(format!("shard-{index}-of-{count}")),
            None => Claim::Whole,
        };
        let lock = (!self.dry_run).then(|| folder::lock(&folder, claim)).transpose()?;

        let provenance = resume::provenance_now(&experiment, self.jobs.unwrap_or_else(os::core_count));
        let stored = StoredRuns::load(&folder, Plan::new(experiment))?;
        self.check_against(&folder, &stored)?;
        let retried = self.retried();
        let is_redone = |method: &Method, status| {
            retried.contains(&status) || self.rerun.iter().any(|name| name == method.name() || *name == method.label)
        };
        let mut runs = resume::pending(&stored, &provenance, is_redone, self.stale)?;
        let reused = stored.plan.to_carry_out().count() - runs.len();
        runs.retain(|&run| self.shard.is_none_or(|(index, count)| stored.plan.shard(run, count) == index));
        self.check_commands(&stored.plan, &runs)?;
        if self.dry_run {
            return terminal::print(forecast(&stored.plan, &runs, provenance.workers)).map(|()| Exit::Done);
        } else if runs.is_empty() {
            resume::note_change(&folder, &stored, &provenance)?;
        } else if self.slurm {
            slurm::check_none_queued(&folder)?;
        }
        let plan = stored.into_plan();
        if reused > 0 {
            terminal::print(format!("Reusing {reused} stored runs, with {} to do.\n", runs.len()))?;
        }
        if folder != self.config {
            folder::save(&folder, &plan.experiment)?;
        }
        if !runs.is_empty() {
            crate::report::remove(&folder);
            if self.slurm {
                // A shard may start at once, and must not find the whole folder claimed.
                drop(lock);
                let _lock = folder::lock(&folder, Claim::Part("submission".to_owned()))?;
                return self.submit(&folder, &plan, &runs);
            }
            terminal::remark(format!(
                "{} runs to do. If you stop them, the same command goes on from there.",
                runs.len()
            ));
            carry_out(&folder, &plan, runs, &provenance)?;
            resume::changed_meanwhile(&plan, &provenance)
                .iter()
                .for_each(|files| terminal::note(format!("warning: {files}")));
        }
        let results = Results::load(&folder, plan)?;
        if self.shard.is_some() {
            report::announce(&folder, &results, &results.violations())
        } else {
            report::publish(&folder, &results, None)
        }
    }

    /// Refuses a name that means nothing here, and a folder that holds another experiment's results.
    fn check_against(&self, folder: &Path, stored: &StoredRuns) -> Result<()> {
        let plan = &stored.plan;
        let names = || plan.methods.iter().flat_map(|method| [method.name(), method.label.as_str()]);
        if let Some(unknown) = self.rerun.iter().find(|&wanted| names().all(|name| name != wanted)) {
            bail!(suggest::unknown("algorithm", unknown, names().collect::<BTreeSet<_>>()));
        }
        let is_unrelated = !stored.provenances.is_empty() && plan.to_carry_out().all(|run| stored.get(run).is_none());
        match folder::load(folder) {
            Ok(earlier) if is_unrelated && earlier.name != plan.experiment.name => {
                bail!("{} holds the experiment `{}`; choose another folder with --out", folder.display(), earlier.name)
            }
            _ => Ok(()),
        }
    }

    fn check_commands(&self, plan: &Plan, runs: &[Run]) -> Result<()> {
        // Collecting would first copy and sort an entry for each of millions of runs.
        let mut methods = BTreeSet::new();
        methods.extend(runs.iter().map(|run| run.method));
        terminal::with_warnings(|warnings| {
            for solver in methods.into_iter().filter_map(|method| plan.methods[method].outside()) {
                match check_command(solver, &plan.experiment, warnings) {
                    // A cluster's nodes may have programs that this machine lacks.
                    Err(error) if self.slurm => warnings.push(error.to_string()),
                    checked => checked?,
                }
            }
            warnings.dedup();
            Ok(())
        })
    }

    fn retried(&self) -> Vec<RunStatus> {
        match self.retry.as_deref() {
            Some([]) => vec![RunStatus::Crashed, RunStatus::Invalid, RunStatus::OutOfMemory, RunStatus::Timeout],
            given => given.unwrap_or_default().to_vec(),
        }
    }

    fn submit(&self, folder: &Path, plan: &Plan, runs: &[Run]) -> Result<Exit> {
        let retry = self.retried().into_iter().map(|status| format!("--retry={}", name_of(&status)));
        let shard_count = self.shards.min(slurm::max_array_tasks());
        if shard_count < self.shards {
            terminal::note(format!(
                "warning: this cluster's MaxArraySize allows {shard_count} tasks, so the runs are packed into that many shards"
            ));
        }
        let submission = Submission {
            folder,
            plan,
            shard_count,
            shards: runs.iter().map(|&run| plan.shard(run, shard_count)).collect(),
            throttle: self.throttle,
            run_options: retry
                .chain(self.rerun.iter().map(|name| format!("--rerun={name}")))
                .chain(self.stale.map(|stale| format!("--stale={}", name_of(&stale))))
                .collect(),
            workers: self.jobs,
            sbatch_options: &self.sbatch,
        };
        let (array, merge) = terminal::with_warnings(|warnings| submission.submit(warnings))?;
        let (runs, shards) = (runs.len(), submission.shards.len());
        terminal::print(format!(
            "Submitted {runs} runs in {shards} shards as array {array}; job {merge} will report to {}\n",
            folder.display()
        ))?;
        Ok(Exit::Done)
    }
}

fn forecast(plan: &Plan, runs: &[Run], workers: usize) -> String {
    // A time limit may be a formula in n, so runs are counted by method and size before any limit is worked out.
    let mut by_size = BTreeMap::<(usize, usize), usize>::new();
    runs.iter().for_each(|run| *by_size.entry((run.method, plan.recipes[run.instance].n())).or_default() += 1);
    let (mut counts, mut total, mut slowest) = (BTreeMap::<usize, usize>::new(), 0.0, 0.0_f64);
    for ((place, n), count) in by_size {
        let method = &plan.methods[place];
        let seconds = kill_after_seconds(method, method.limits(plan.experiment.limits, n), n);
        *counts.entry(place).or_default() += count;
        total += seconds * count as f64;
        slowest = slowest.max(seconds);
    }
    let line = |(&method, count): (&usize, &usize)| {
        let role = if method == plan.reference { " (the reference)" } else { "" };
        format!("{count:>9}  {}{role}\n", escape::printable(&plan.methods[method].title()))
    };
    let minutes = ((total / workers as f64).max(slowest) / 60.0).ceil() as u64;
    format!(
        "{} of {} runs are to do, on {} instances:\n{}At worst, if every run used its whole time limit: {} h {} min with --jobs {workers}\n",
        runs.len(),
        plan.to_carry_out().count(),
        plan.recipes.len(),
        counts.iter().map(line).collect::<String>(),
        minutes / 60,
        minutes % 60
    )
}
