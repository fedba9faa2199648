//! An instance on its way from a file to the solvers.

use anyhow::{Context, Result};

use super::Ids;
use crate::formats::clock::{Begin, Clock, Length, Time, Timing, Unit};
use crate::model::{Amount, DurationFn, Instance, Job, Maintenance};
use crate::suggest::Spelling;
use crate::warnings::Warnings;

/// What a file says of one instance. A job list leaves the maintenance open.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    pub name: String,
    pub ids: Ids,
    pub jobs: Vec<Job>,
    pub start: Option<Amount>,
    pub latest_start: Option<Amount>,
    pub duration: Option<DurationFn>,
    pub unit: Option<Unit>,
    /// The columns of its job list that were not read, as messages name them.
    pub ignored_columns: Vec<String>,
    /// Whether its file is from a spreadsheet that separates cells by semicolons.
    pub has_semicolons: bool,
}

/// What a user says about the maintenance. These values overrule those of the file.
pub struct GivenMaintenance {
    pub begin: Option<Begin>,
    pub start: Option<Time>,
    pub latest_start: Option<Time>,
    pub duration: Option<Length>,
}

/// An instance with its name and the ids of its jobs.
#[derive(Debug)]
pub struct Named {
    pub name: String,
    pub ids: Ids,
    pub instance: Instance,
    pub clock: Option<Clock>,
    pub(crate) ignored_columns: Vec<String>,
    pub(crate) has_semicolons: bool,
}

impl Draft {
    pub(crate) fn complete(self) -> Result<Named> {
        self.complete_until(&|| false)
    }

    /// The check of f ends early once `must_stop` says so.
    pub(crate) fn complete_until(self, must_stop: &dyn Fn() -> bool) -> Result<Named> {
        let start = self.start.context("no start is given for the maintenance")?;
        let duration = self.duration.context("no duration is given for the maintenance")?;
        let Self { name, ids, jobs, latest_start, ignored_columns, has_semicolons, .. } = self;
        let maintenance = Maintenance { start, latest_start: latest_start.unwrap_or(start), duration };
        let instance = Instance::checked_until(jobs, maintenance, must_stop)?;
        Ok(Named { name, ids, instance, clock: None, ignored_columns, has_semicolons })
    }

    /// Completes the draft with what the user has `given`. If a value is still missing, the error asks for it.
    pub(crate) fn complete_with(
        self,
        given: GivenMaintenance,
        spelling: Spelling,
        must_stop: &dyn Fn() -> bool,
        warnings: &mut Warnings,
    ) -> Result<Named> {
        let ask = |what: &str, key: &str, value: &str| {
            format!("the input does not say {what}; give {}", spelling.example(key, value))
        };
        let mut timing = Timing { begin: given.begin, unit: self.unit, spelling, warnings };

        let start = match given.start {
            Some(time) => timing.elapsed(time, Amount::ZERO)?,
            None => self.start.with_context(|| ask("when the maintenance starts", "start", "480"))?,
        };
        let latest_start = match given.latest_start {
            Some(time) => Some(timing.elapsed(time, start)?),
            None => self.latest_start,
        };
        let duration = match given.duration {
            Some(length) => timing.function(length)?,
            None => {
                self.duration.with_context(|| ask("how long the maintenance lasts", "duration", "\"30 + 0.1*l\""))?
            }
        };

        let draft = Self { start: Some(start), latest_start, duration: Some(duration), ..self };
        let named = draft.complete_until(must_stop)?;
        Ok(Named { clock: timing.clock(), ..named })
    }
}

impl Named {
    /// A warning for the user who solves this instance, if one is needed.
    pub fn caveat(&self) -> Option<&'static str> {
        (!self.instance.duration_is_verified()).then_some(
            "the duration could be checked only at some loads; the result assumes that it does not decrease between them",
        )
    }
}
