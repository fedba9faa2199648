//! An instance on its way from a file to the solvers.

use anyhow::{Context, Result};

use super::Ids;
use super::clock::{Begin, Clock, Length, Time, Timing, Unit};
use crate::model::{Amount, DurationFn, Instance, Job};
use crate::suggest::Spelling;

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
    /// Whether its file is from a spreadsheet that separates cells by semicolons.
    pub has_semicolons: bool,
}

/// What a user says of the maintenance, which goes before what a file does.
pub struct Maintenance {
    pub begin: Option<Begin>,
    pub start: Option<Time>,
    pub latest_start: Option<Time>,
    pub duration: Option<Length>,
}

/// An instance with the names that its user knows it and its jobs by.
#[derive(Debug)]
pub struct Named {
    pub name: String,
    pub ids: Ids,
    pub instance: Instance,
    pub clock: Option<Clock>,
    pub(crate) has_semicolons: bool,
}

impl Draft {
    pub(crate) fn complete(self) -> Result<Named> {
        let start = self.start.context("no start is given for the maintenance")?;
        let duration = self.duration.context("no duration is given for the maintenance")?;
        let instance = Instance::with_window(self.jobs, start, self.latest_start.unwrap_or(start), duration)?;
        Ok(Named { name: self.name, ids: self.ids, instance, clock: None, has_semicolons: self.has_semicolons })
    }

    /// Asks for what neither it nor `given` says.
    pub(crate) fn complete_with(
        self,
        given: Maintenance,
        spelling: Spelling,
        warnings: &mut Vec<String>,
    ) -> Result<Named> {
        let ask =
            |what: &str, key: &str, value: &str| format!("nothing says {what}; give {}", spelling.example(key, value));
        let mut timing = Timing { begin: given.begin, unit: self.unit, spelling, warnings };
        let start = given.start.map(|time| timing.elapsed(time, Amount::ZERO)).transpose()?.or(self.start);
        let start = start.with_context(|| ask("when the maintenance starts", "start", "480"))?;
        let latest_start =
            given.latest_start.map(|time| timing.elapsed(time, start)).transpose()?.or(self.latest_start);
        let duration = given.duration.map(|length| timing.function(length)).transpose()?.or(self.duration);
        let duration = duration.with_context(|| ask("how long the maintenance lasts", "duration", "\"30 + 0.1*l\""))?;
        let named = Self { start: Some(start), latest_start, duration: Some(duration), ..self }.complete()?;
        Ok(Named { clock: timing.clock(), ..named })
    }
}

impl Named {
    /// What to tell whoever solves it, if anything.
    pub fn caveat(&self) -> Option<&'static str> {
        (!self.instance.duration_is_verified()).then_some(
            "the duration was checked at a million points; the result assumes that it does not fall between them",
        )
    }
}
