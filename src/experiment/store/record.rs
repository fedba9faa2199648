//! What is stored of one run.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::trace::TracePoint;
use crate::keys::Key;
use crate::model::{Amount, Cost, Instance, Job, MAX_PERIODS, Schedule, ScheduledMaintenance, Sequencer, check};
use crate::solve;

/// Format version 1 stores these as a list, which can therefore never change.
const LISTED_COUNTS: [&str; 4] = ["intervals", "subproblems", "states", "evaluations"];
/// A hexadecimal digit has a bit for each of four jobs.
const JOBS_PER_DIGIT: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[value(rename_all = "snake_case")]
pub(crate) enum RunStatus {
    Optimal,
    Feasible,
    Timeout,
    OutOfMemory,
    Crashed,
    Invalid,
    #[default]
    Skipped,
}

impl RunStatus {
    pub(crate) fn is_finished(self) -> bool {
        matches!(self, Self::Optimal | Self::Feasible)
    }

    /// Whether the run went wrong in another way than by taking too long.
    pub(crate) fn is_fault(self) -> bool {
        matches!(self, Self::OutOfMemory | Self::Crashed | Self::Invalid)
    }
}

impl From<solve::Status> for RunStatus {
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
    pub(crate) status: RunStatus,
    pub(crate) error: Option<Box<str>>,
    pub(crate) schedule: Option<StoredSchedule>,
    pub(crate) lower_bound: Option<Cost>,
    /// The time of the solve alone. If the solve was repeated, this is the median.
    pub(crate) seconds: f64,
    pub(crate) repeats: u32,
    /// The time of all repeats, with their checks.
    pub(crate) wall_seconds: f64,
    pub(crate) cpu_seconds: f64,
    pub(crate) peak_bytes: u64,
    /// The counts of work that `LISTED_COUNTS` names, in its order.
    pub(crate) work: Option<[u64; 4]>,
    /// All other counts, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) more_work: BTreeMap<String, u64>,
    /// How the answer changed with time, up to the cost of the schedule. Empty if the schedule came only at the end.
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    pub(crate) trace: Box<[TracePoint]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) claims: Option<Box<Claims>>,
    /// The end of what an outside solver printed beside its answers, if the config asks for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) log: Option<Box<str>>,
}

/// What an outside solver says about itself. No result of ours depends on these claims.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Claims {
    pub(crate) bound: Option<f64>,
    /// Whether it says that its last schedule is optimal, if it says either.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) optimal: Option<bool>,
    pub(crate) stats: BTreeMap<String, f64>,
}

/// What a report must know of an instance. Each run notes it, so that a report needs neither the instance nor its file.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Facts {
    /// The same for all instances that have the same jobs, wherever they come from.
    pub(crate) job_set: Key,
    /// If false, f was only sampled.
    pub(crate) duration_verified: bool,
    /// Whether the run has not trusted f, so that its status and bounds are true even if f decreases.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) holds_for_every_duration: bool,
}

impl Facts {
    pub(crate) fn of(instance: &Instance) -> Self {
        Self {
            job_set: Key::of_job_set(instance.jobs()),
            duration_verified: instance.duration_is_verified(),
            holds_for_every_duration: !instance.duration_is_trusted(),
        }
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredSchedule {
    pub(crate) objective: Cost,
    /// S, and S′ if that is later. These and the next four fields are about the first maintenance.
    pub(crate) start: Amount,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) latest_start: Option<Amount>,
    pub(crate) load: Amount,
    pub(crate) duration: Amount,
    /// Whether a job with time and weight waits although it would fit before the maintenance.
    pub(crate) idles: bool,
    /// Hexadecimal digit i has bit b set if job 4i + b runs before the maintenance.
    pub(crate) before: Box<str>,
    /// Only with several maintenances: the number of periods up to the last job.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) periods: Option<u32>,
    /// Only with several maintenances: the period of each job, counted from 0.
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    pub(crate) period_of: Box<[u32]>,
}

impl Record {
    pub(crate) fn failure(status: RunStatus, error: impl Into<Box<str>>) -> Self {
        Self { status, error: Some(error.into()), ..Self::default() }
    }

    pub(crate) fn with_counts<'a>(self, counts: impl Iterator<Item = (&'a str, u64)>) -> Self {
        let mut more_work: BTreeMap<_, _> = counts.map(|(name, count)| (name.to_owned(), count)).collect();
        let listed = LISTED_COUNTS.map(|name| more_work.remove(name).unwrap_or(0));
        Self { work: Some(listed), more_work, ..self }
    }

    /// Absent for a run that counted nothing, or that was stored before there was such a count.
    pub(crate) fn count(&self, name: &str) -> Option<u64> {
        match LISTED_COUNTS.iter().position(|&listed| listed == name) {
            Some(place) => Some(self.work?[place]),
            None => self.more_work.get(name).copied(),
        }
    }

    /// The trace, or the schedule alone at the end of the run.
    pub(crate) fn progress(&self) -> impl Iterator<Item = TracePoint> {
        let at_the_end = match self.objective() {
            Some(cost) if self.trace.is_empty() => {
                Some(TracePoint { seconds: self.seconds, cost, bound: self.lower_bound })
            }
            _ => None,
        };
        self.trace.iter().copied().chain(at_the_end)
    }

    /// When the run first had an answer as good as its schedule.
    pub(crate) fn seconds_to_best(&self) -> Option<f64> {
        let best = self.objective()?;
        self.progress().find(|point| point.cost <= best).map(|point| point.seconds)
    }

    pub(crate) fn objective(&self) -> Option<Cost> {
        self.schedule.as_ref().map(|schedule| schedule.objective)
    }
}

impl StoredSchedule {
    pub(crate) fn new(instance: &Instance, schedule: &Schedule) -> Self {
        let (start, n) = (instance.start(), instance.jobs().len());
        let ScheduledMaintenance { load, duration, .. } = schedule.first_maintenance();
        let has_several = instance.has_several_maintenances();
        let would_fit = |index: usize| {
            let Job { p, w } = instance.jobs()[index];
            p.0 > 0 && w.0 > 0 && load.0 + p.0 <= start.0
        };
        Self {
            objective: schedule.cost(),
            start,
            latest_start: instance.first_maintenance().window_end(),
            load,
            duration,
            idles: schedule.after.iter().copied().any(would_fit),
            before: subset_as_text(&schedule.before, n),
            periods: has_several.then_some(schedule.periods().count() as u32),
            period_of: if has_several { period_of_each_job(schedule, n) } else { Box::default() },
        }
    }

    /// Frees the two fields that grow with the number of jobs.
    pub(super) fn forget_the_jobs(&mut self) {
        (self.before, self.period_of) = Default::default();
    }

    /// The load as a share of S, unless S is 0.
    pub(crate) fn filled_share(&self) -> Option<f64> {
        (self.start > Amount::ZERO).then(|| self.load.to_f64() / self.start.to_f64())
    }

    /// The checked schedule again, with each period in WSPT order.
    pub(crate) fn restore(&self, instance: &Instance) -> Result<Schedule> {
        let sequencer = Sequencer::new(instance);
        if self.periods.is_some() {
            ensure!(self.period_of.len() == instance.jobs().len(), "its schedule is for another number of jobs");
            ensure!(self.period_of.iter().all(|&period| (period as usize) < MAX_PERIODS), "it has too many periods");
            return Ok(check(instance, sequencer.sequence(|index| self.period_of[index] as usize))?);
        }
        let digits: Option<Vec<u32>> = self.before.chars().map(|digit| digit.to_digit(16)).collect();
        let digits = digits.context("its schedule is not hexadecimal")?;
        let expected_length = instance.jobs().len().div_ceil(JOBS_PER_DIGIT);
        ensure!(digits.len() == expected_length, "its schedule is for another number of jobs");
        let is_before = |index: usize| digits[index / JOBS_PER_DIGIT] & (1 << (index % JOBS_PER_DIGIT)) != 0;
        Ok(check(instance, sequencer.sequence(|index| usize::from(!is_before(index))))?)
    }
}

fn period_of_each_job(schedule: &Schedule, n: usize) -> Box<[u32]> {
    let mut period_of = vec![0; n];
    for (place, period) in schedule.periods().enumerate() {
        for &index in period.jobs {
            period_of[index] = place as u32;
        }
    }
    period_of.into()
}

/// A subset of `n` jobs, in the form of [`StoredSchedule::before`].
fn subset_as_text(subset: &[usize], n: usize) -> Box<str> {
    let mut digits = vec![0_u8; n.div_ceil(JOBS_PER_DIGIT)];
    for index in subset {
        digits[index / JOBS_PER_DIGIT] |= 1 << (index % JOBS_PER_DIGIT);
    }
    digits.into_iter().filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_count_leaves_the_list_of_format_1_as_it_is() {
        let counts = [("nodes", 5), ("states", 3), ("intervals", 1), ("subproblems", 2), ("evaluations", 4)];
        let line = serde_json::to_string(&Record::default().with_counts(counts.into_iter())).unwrap();
        assert!(line.ends_with(r#""work":[1,2,3,4],"more_work":{"nodes":5}}"#), "{line}");
        for (line, nodes) in [(line.clone(), Some(5)), (line.replace(r#","more_work":{"nodes":5}"#, ""), None)] {
            let record: Record = serde_json::from_str(&line).unwrap();
            assert_eq!((record.count("states"), record.count("nodes")), (Some(3), nodes));
        }
    }
}
