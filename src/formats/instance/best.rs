//! The best that a library knows about an instance: a schedule, its cost and a lower bound.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;

use super::{Ids, Named, ScheduleReader};
use crate::model::{Cost, Schedule};

/// The optimum is at most `objective`, which we have checked. That it is at least `lower_bound` is only a claim.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bounds {
    pub(crate) objective: Cost,
    pub(crate) lower_bound: Option<Cost>,
}

/// A checked schedule, with the bounds on the optimum.
#[derive(Clone, Debug)]
pub struct Best {
    schedule: Schedule,
    pub(crate) bounds: Bounds,
}

/// The value of the key `best`.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Stored<Id> {
    objective: Cost,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower_bound: Option<Cost>,
    periods: Vec<Vec<Id>>,
}

impl Best {
    pub(crate) fn new(schedule: Schedule, lower_bound: Option<Cost>) -> Self {
        Self { bounds: Bounds { objective: schedule.cost(), lower_bound }, schedule }
    }

    /// Reads the value, and checks its schedule and its cost.
    pub(super) fn read(json: &RawValue, named: &Named) -> Result<Self> {
        let Stored::<&RawValue> { objective, lower_bound, periods } = serde_json::from_str(json.get())?;
        let schedule = ScheduleReader::new(&named.instance, &named.ids).periods(&periods)?;
        let cost = schedule.cost();
        ensure!(cost == objective, "its schedule costs {cost}, but its `objective` is {objective}");
        if let Some(bound) = lower_bound {
            ensure!(bound <= cost, "its `lower_bound` is {bound}, but its schedule costs only {cost}");
        }
        Ok(Self::new(schedule, lower_bound))
    }

    pub(super) fn stored(&self, ids: &Ids) -> Stored<Value> {
        let id = |&index: &usize| if ids.is_numbering() { Value::from(index + 1) } else { ids.get(index).into() };
        let Bounds { objective, lower_bound } = self.bounds;
        Stored {
            objective,
            lower_bound,
            periods: self.schedule.periods().map(|period| period.jobs.iter().map(id).collect()).collect(),
        }
    }
}
