//! Short hashes that identify runs and instances by their content. Stored results depend on them never changing.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::model::{Amount, DurationFn, Job};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Key(pub(crate) u64);

impl Key {
    pub(crate) fn of(bytes: impl AsRef<[u8]>) -> Self {
        Self::finish(Sha256::new_with_prefix(bytes))
    }

    pub(crate) fn of_file(path: &Path) -> io::Result<Self> {
        let (mut file, mut hasher, mut chunk) = (File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
        while let count @ 1.. = file.read(&mut chunk)? {
            hasher.update(&chunk[..count]);
        }
        Ok(Self::finish(hasher))
    }

    pub(crate) fn of_data(jobs: &[Job], start: Option<Amount>, duration: Option<&DurationFn>) -> Self {
        let maintenance = serde_json::to_string(&(start, duration)).unwrap_or_default();
        let mut hasher = Sha256::new_with_prefix(maintenance);
        for job in jobs {
            hasher.update([job.p, job.w].map(|amount| amount.micros().to_le_bytes()).as_flattened());
        }
        Self::finish(hasher)
    }

    /// The same for the same jobs in any order. Each job is scrambled as in SplitMix64, since SHA-256 would be slow.
    pub(crate) fn of_job_set(jobs: &[Job]) -> Self {
        let scramble = |word: u64| {
            let word = word.wrapping_add(0x9e37_79b9_7f4a_7c15);
            let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
            word ^ word >> 31
        };
        let of_job = |job: &Job| scramble(scramble(job.p.micros() as u64) ^ job.w.micros() as u64);
        Self(jobs.iter().map(of_job).fold(0, u64::wrapping_add))
    }

    pub(crate) fn and(self, other: Self) -> Self {
        Self::of([self.0, other.0].map(u64::to_le_bytes).as_flattened())
    }

    fn finish(hasher: Sha256) -> Self {
        Self(hasher.finalize().iter().take(8).fold(0, |key, &byte| key << 8 | u64::from(byte)))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

impl From<Key> for String {
    fn from(key: Key) -> Self {
        key.to_string()
    }
}

impl TryFrom<String> for Key {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        u64::from_str_radix(&text, 16).map(Self)
    }
}
