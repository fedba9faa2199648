//! `wldmt check`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;

use super::input::InstanceArgs;
use super::{Exit, terminal, within};
use crate::certificate::{Certificate, CertificateError};
use crate::formats::output::certificate;
use crate::formats::text::escape::printable;
use crate::report::percent;
use crate::settings::Limits;
use crate::solve::Options;

/// Check a certificate against an instance, and print what it proves
#[derive(clap::Args)]
#[command(after_help = "Give the instance with the same flags as for `solve`. Example:
  wldmt solve jobs.csv --start 240 --duration 30 --repeat --certificate proof.json
  wldmt check jobs.csv --start 240 --duration 30 --repeat --certificate proof.json")]
pub(super) struct Args {
    /// The certificate, as `solve --certificate` writes it
    #[arg(long, value_name = "FILE")]
    certificate: PathBuf,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", default_value_t = Certificate::TIME_TO_CHECK.as_secs_f64(), value_parser = within(0.0..=*Limits::SECONDS.end()))]
    time_limit: f64,
    /// Give up before the check takes more memory than this. The instance and the certificate do not count
    #[arg(long, value_name = "MB", default_value_t = Limits::DEFAULT_MEGABYTES, value_parser = within(1..=*Limits::MEGABYTES.end()))]
    memory_limit: u64,
    #[command(flatten)]
    input: InstanceArgs,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        let (named, _) = self.input.read(None)?;
        let options = Options {
            time_limit: Some(Duration::from_secs_f64(self.time_limit)),
            memory_limit: (self.memory_limit as usize) << 20,
            ..Options::default()
        };
        match certificate::read(&self.certificate, &named.instance, &options) {
            Ok(certificate) => {
                terminal::print(format!(
                    "The certificate holds for {}: {}.\n",
                    printable(&named.name),
                    claim(&certificate)
                ))?;
                Ok(Exit::Done)
            }
            Err(error) => {
                let error: CertificateError = error.downcast()?;
                Ok(refuse(&format!("{} is not accepted", self.certificate.display()), &error))
            }
        }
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
