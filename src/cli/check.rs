//! `wldmt check`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;

use super::input::InstanceArgs;
use super::plan_files::PlanFiles;
use super::{Exit, check_plan, terminal, within};
use crate::certificate::{Certificate, CertificateError};
use crate::formats::output::{certificate, files};
use crate::formats::text::escape::printable;
use crate::formats::{self, Named};
use crate::report::percent;
use crate::settings::Limits;
use crate::solve::Options;

/// With --plan, `exact` has so many seconds to find a plan to compare with.
const SECONDS_TO_COMPARE: f64 = 10.0;

/// Check a plan or a certificate against an instance
#[derive(clap::Args)]
#[command(after_help = "Give the instance with the same flags as for `solve`. Examples:
  wldmt check jobs.csv --start 240 --duration 30 --repeat --plan plan.xlsx
  wldmt solve jobs.csv --start 240 --duration 30 --repeat --certificate proof.json
  wldmt check jobs.csv --start 240 --duration 30 --repeat --certificate proof.json")]
pub(super) struct Args {
    /// A plan as `solve --out` writes it, perhaps with its rows moved. It is costed in the order of its rows
    #[arg(long, value_name = "FILE", required_unless_present = "certificate")]
    plan: Option<PathBuf>,
    #[command(flatten)]
    files: PlanFiles,
    /// A certificate, as `solve --certificate` writes it
    #[arg(long, value_name = "FILE", conflicts_with_all = ["plan", "out", "plot"])]
    certificate: Option<PathBuf>,
    /// Give up after this long [default: 600 for a certificate, and 10 for finding our own best plan]
    #[arg(long, value_name = "SECONDS", value_parser = within(0.0..=*Limits::SECONDS.end()))]
    time_limit: Option<f64>,
    /// Give up before the check takes more memory than this. The instance and the certificate do not count
    #[arg(long, value_name = "MB", default_value_t = Limits::DEFAULT_MEGABYTES, value_parser = within(1..=*Limits::MEGABYTES.end()))]
    memory_limit: u64,
    #[command(flatten)]
    input: InstanceArgs,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        self.files.check(|path| self.input.reads(path) || files::is_among(path, &self.plan))?;
        let (named, _) = self.input.read(None)?;
        let options = |usual_seconds: f64| Options {
            time_limit: Some(Duration::from_secs_f64(self.time_limit.unwrap_or(usual_seconds))),
            memory_limit: (self.memory_limit as usize) << 20,
            ..Options::default()
        };
        match (&self.plan, &self.certificate) {
            (Some(path), _) => {
                let plan = terminal::with_warnings(|warnings| formats::read_plan(path, &self.input.hints, warnings))?;
                check_plan::run(path, &plan, &named, options(SECONDS_TO_COMPARE), &self.files)
            }
            (None, Some(path)) => check_certificate(path, &named, &options(Certificate::TIME_TO_CHECK.as_secs_f64())),
            (None, None) => unreachable!("one of the two flags is required"),
        }
    }
}

fn check_certificate(path: &Path, named: &Named, options: &Options) -> Result<Exit> {
    match certificate::read(path, &named.instance, options) {
        Ok(certificate) => {
            terminal::print(format!(
                "The certificate holds for {}: {}.\n",
                printable(&named.name),
                claim(&certificate)
            ))?;
            Ok(Exit::Done)
        }
        Err(error) => Ok(refuse(&format!("{} is not accepted", path.display()), &error.downcast()?)),
    }
}

/// What a certificate proves.
pub(super) fn claim(certificate: &Certificate) -> String {
    let (cost, bound) = (certificate.objective(), certificate.lower_bound());
    if cost == bound {
        return format!("the optimum is {cost}");
    }
    let gap = cost.gap_to(bound);
    let distance = if gap.is_finite() { format!(", which is {} more", percent(gap)) } else { String::new() };
    format!("no schedule costs less than {bound}, and one costs {cost}{distance}")
}

/// Prints the `outcome` with its cause and its remedy.
pub(super) fn refuse(outcome: &str, error: &CertificateError) -> Exit {
    let (remedy, exit) = match error {
        CertificateError::FalseBound | CertificateError::Invalid(_) => ("", Exit::CheckFailed),
        CertificateError::Impossible(_) => ("", Exit::BadInput),
        CertificateError::Timeout => ("; allow more time with --time-limit", Exit::Limit),
        CertificateError::OutOfMemory => ("; allow more memory with --memory-limit", Exit::Limit),
    };
    terminal::note(format!("error: {outcome}: {error}{remedy}"));
    exit
}
