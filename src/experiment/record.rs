//! What is stored of one run.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::facts::Facts;
use super::key::Key;
use crate::model::{Amount, Cost, Instance, Schedule, Timeline};
use crate::solve;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[value(rename_all = "snake_case")]
pub(crate) enum Status {
    Optimal,
    Feasible,
    Timeout,
    OutOfMemory,
    Crashed,
    Invalid,
    #[default]
    Skipped,
}

impl Status {
    pub(crate) fn is_finished(self) -> bool {
        matches!(self, Self::Optimal | Self::Feasible)
    }

    /// Whether the run went wrong in another way than by taking too long.
    pub(crate) fn is_fault(self) -> bool {
        matches!(self, Self::OutOfMemory | Self::Crashed | Self::Invalid)
    }
}

impl From<solve::Status> for Status {
    fn from(status: solve::Status) -> Self {
        match status {
            solve::Status::Optimal => Self::Optimal,
            solve::Status::Feasible => Self::Feasible,
            solve::Status::Timeout => Self::Timeout,
            solve::Status::OutOfMemory => Self::OutOfMemory,
        }
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) key: Key,
    pub(crate) instance_hash: Option<Key>,
    /// Absent if the run was killed with its worker, or stored by the first release.
    pub(crate) facts: Option<Facts>,
    pub(crate) status: Status,
    pub(crate) error: Option<Box<str>>,
    pub(crate) schedule: Option<StoredSchedule>,
    pub(crate) lower_bound: Option<Cost>,
    /// The solve alone; the median, if it was repeated.
    pub(crate) seconds: f64,
    pub(crate) repeats: u32,
    /// All repeats with their checks.
    pub(crate) wall_seconds: f64,
    pub(crate) cpu_seconds: f64,
    pub(crate) peak_bytes: u64,
    /// Intervals, subproblems, states and evaluations of f.
    pub(crate) work: Option<[u64; 4]>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredSchedule {
    pub(crate) objective: Cost,
    pub(crate) start: Amount,
    pub(crate) load: Amount,
    pub(crate) duration: Amount,
    /// Whether a job with time and weight waits although it would fit before the maintenance.
    pub(crate) idles: bool,
    /// Hexadecimal digit i has bit b set if job 4i + b runs before the maintenance.
    pub(crate) before: Box<str>,
}

impl Record {
    pub(crate) fn failure(status: Status, error: impl Into<Box<str>>) -> Self {
        Self { status, error: Some(error.into()), ..Self::default() }
    }

    pub(crate) fn objective(&self) -> Option<Cost> {
        self.schedule.as_ref().map(|schedule| schedule.objective)
    }
}

impl StoredSchedule {
    pub(crate) fn new(instance: &Instance, schedule: &Schedule, Timeline { cost, load, duration }: Timeline) -> Self {
        let mut digits = vec![0_u8; instance.jobs().len().div_ceil(4)];
        schedule.before.iter().for_each(|index| digits[index / 4] |= 1 << (index % 4));
        let before = digits.into_iter().filter_map(|digit| char::from_digit(digit.into(), 16)).collect();
        let start = instance.start();
        let idles = schedule
            .after
            .iter()
            .map(|&index| instance.jobs()[index])
            .any(|job| job.w.0 > 0 && job.p.0 > 0 && load.0 + job.p.0 <= start.0);
        Self { objective: cost, start, load, duration, idles, before }
    }

    /// The schedule again, each side in WSPT order.
    pub(crate) fn restore(&self, instance: &Instance) -> Result<Schedule> {
        let digits: Vec<u32> = self
            .before
            .chars()
            .map(|digit| digit.to_digit(16))
            .collect::<Option<_>>()
            .context("its schedule is not hexadecimal")?;
        ensure!(digits.len() == instance.jobs().len().div_ceil(4), "its schedule is for another number of jobs");
        Ok(Schedule::from_subset(instance, |index| digits[index / 4] >> (index % 4) & 1 == 1))
    }
}
