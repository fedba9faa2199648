//! The rows of a plan.

use std::borrow::Cow;

use serde::{Serialize, Serializer};

use crate::formats::instance::{Activity, Kind, Named};
use crate::model::{Amount, Schedule};

const COLUMNS: [&str; 6] = ["id", "phase", "start", "end", "p", "w"];
pub(super) const CLOCK_COLUMNS: [&str; 2] = ["start_time", "end_time"];
pub(super) const PERIOD_COLUMN: &str = "period";

#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    Before,
    Maintenance,
    After,
    /// Any job of an instance with several maintenances or with breaks.
    Job,
    Break,
}

impl Phase {
    pub(super) const ALL: [Self; 5] = [Self::Before, Self::Maintenance, Self::After, Self::Job, Self::Break];

    pub fn name(self) -> &'static str {
        match self {
            Self::Before => "before",
            Self::Maintenance => "maintenance",
            Self::After => "after",
            Self::Job => "job",
            Self::Break => "break",
        }
    }
}

impl Serialize for Phase {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// A job, a maintenance or a break, on the machine.
#[derive(Serialize)]
pub struct Slot<'a> {
    pub id: Cow<'a, str>,
    pub phase: Phase,
    pub start: Amount,
    pub end: Amount,
    pub p: Amount,
    pub w: Option<Amount>,
    #[serde(flatten)]
    pub times_of_day: Option<TimesOfDay>,
    /// The number of the period, from 1, unless the instance is just one maintenance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period: Option<usize>,
    /// The index of its job.
    #[serde(skip)]
    pub(crate) job: Option<usize>,
}

#[derive(Serialize)]
pub struct TimesOfDay {
    pub start_time: String,
    pub end_time: String,
}

impl Slot<'_> {
    /// The id of a job, or the name of a stop. A stop without a name is called by its phase.
    pub(crate) fn name(&self) -> &str {
        if self.id.is_empty() && self.job.is_none() { self.phase.name() } else { &self.id }
    }
}

/// The slots in the order of their starts.
pub fn slots<'a>(named: &'a Named, schedule: &'a Schedule) -> impl Iterator<Item = Slot<'a>> {
    let has_periods = named.has_periods();
    named.activities(schedule).map(move |Activity { kind, start, end, length, period }| {
        let (id, phase, job) = match kind {
            Kind::Job(index) if has_periods => (named.ids.get(index), Phase::Job, Some(index)),
            Kind::Job(index) => {
                (named.ids.get(index), if period == 0 { Phase::Before } else { Phase::After }, Some(index))
            }
            Kind::Maintenance(name) => (name.into(), Phase::Maintenance, None),
            Kind::Break(name) => (name.into(), Phase::Break, None),
        };
        let times_of_day =
            named.clock.as_ref().map(|clock| TimesOfDay { start_time: clock.show(start), end_time: clock.show(end) });
        let w = job.map(|index| named.instance.jobs()[index].w);
        Slot { id, phase, start, end, p: length, w, times_of_day, period: has_periods.then_some(period + 1), job }
    })
}

pub(super) fn columns(has_clock: bool, has_periods: bool) -> Vec<&'static str> {
    let mut columns = COLUMNS.to_vec();
    if has_clock {
        columns.extend(CLOCK_COLUMNS);
    }
    if has_periods {
        columns.push(PERIOD_COLUMN);
    }
    columns
}
