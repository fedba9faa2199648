//! The file of a certificate. docs/certificates.md has its format.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::files;
use crate::certificate::{Certificate, CertificateError};
use crate::formats::text::escape::printable;
use crate::model::{Cost, Instance};
use crate::proof_checker::input::{BreakProof, Proof, Proofs};
use crate::solve::Options;

const VERSION: u32 = 1;
const MOST_MEGABYTES: u64 = 100;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    certificate_version: u32,
    objective: Cost,
    lower_bound: Cost,
    /// The jobs are numbered from 1.
    periods: Vec<Vec<usize>>,
    proof: Option<Proof>,
    #[serde(skip_serializing_if = "Option::is_none")]
    break_proof: Option<BreakProof>,
}

#[derive(Deserialize)]
struct Versioned {
    certificate_version: u32,
}

/// Whether `bytes` begin like a file that [`write`] has written.
pub(super) fn is_certificate(bytes: &[u8]) -> bool {
    bytes.starts_with(br#"{"certificate_version":"#)
}

pub(crate) fn write(path: &Path, certificate: &Certificate) -> Result<()> {
    let text = certificate.to_json();
    check_size(text.len()).with_context(|| format!("cannot write {}", path.display()))?;
    files::write(path, text)
}

/// The certificate at `path`, if it holds for `instance`. Otherwise the error is a [`CertificateError`], unless the file
/// cannot be read.
pub(crate) fn read(path: &Path, instance: &Instance, options: &Options) -> Result<Certificate> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take((MOST_MEGABYTES << 20) + 1).read_to_end(&mut bytes));
    read.with_context(|| format!("cannot read {}", path.display()))?;
    check_size(bytes.len())?;
    let certificate = Certificate::from_json(&encoding_rs::UTF_8.decode(&bytes).0)?;
    certificate.check(instance, options)?;
    Ok(certificate)
}

fn check_size(bytes: usize) -> Result<(), CertificateError> {
    if bytes as u64 > MOST_MEGABYTES << 20 {
        return Err(CertificateError::Invalid(format!("a certificate may have at most {MOST_MEGABYTES} MB")));
    }
    Ok(())
}

impl Certificate {
    /// The text of its file.
    pub fn to_json(&self) -> String {
        let Self { objective, lower_bound, mut periods, proofs: Proofs { network: proof, breaks: break_proof } } =
            self.clone();
        periods.iter_mut().flatten().for_each(|job| *job += 1);
        let stored = Stored { certificate_version: VERSION, objective, lower_bound, periods, proof, break_proof };
        serde_json::to_string(&stored).expect("it holds only numbers and lists") + "\n"
    }

    /// Reads the text of a file. This does not [check](Self::check) what it says.
    pub fn from_json(text: &str) -> Result<Self, CertificateError> {
        let unreadable = |error: serde_json::Error| {
            let fault = if error.is_eof() { "the file is cut short" } else { "the file is not a certificate" };
            CertificateError::Invalid(format!("{fault}: {}", printable(&error.to_string())))
        };
        let Versioned { certificate_version } = serde_json::from_str(text).map_err(unreadable)?;
        if certificate_version != VERSION {
            let fault = format!("its version is {certificate_version}, but this program reads version {VERSION}");
            return Err(CertificateError::Invalid(fault));
        }
        let Stored { objective, lower_bound, mut periods, proof, break_proof, .. } =
            serde_json::from_str(text).map_err(unreadable)?;
        for job in periods.iter_mut().flatten() {
            *job = job.checked_sub(1).ok_or(CertificateError::Invalid("the jobs are numbered from 1".to_owned()))?;
        }
        Ok(Self { objective, lower_bound, periods, proofs: Proofs { network: proof, breaks: break_proof } })
    }
}
