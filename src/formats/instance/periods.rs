//! Schedules in JSON: the ids of the jobs in each period.

use std::borrow::Cow;
use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};
use serde_json::value::RawValue;

use super::Ids;
use super::json::scalar;
use crate::formats::text::words::quoted;
use crate::model::{Instance, Schedule, Sequencer, Timetable, check_periods};

/// The period of a job that a schedule does not name.
const NOT_LISTED: u32 = u32::MAX;

/// Reads and checks any number of schedules of one instance. The jobs of each period run in WSPT order.
pub(crate) struct ScheduleReader<'a> {
    instance: &'a Instance,
    ids: &'a Ids,
    index_by_id: HashMap<Cow<'a, str>, usize>,
    sequencer: Sequencer,
}

impl<'a> ScheduleReader<'a> {
    pub(crate) fn new(instance: &'a Instance, ids: &'a Ids) -> Self {
        let index_by_id = (0..instance.jobs().len()).map(|index| (ids.get(index), index)).collect();
        Self { instance, ids, index_by_id, sequencer: Sequencer::new(instance) }
    }

    /// The schedule with these `ids` in the first period, and all other jobs in the second.
    pub(crate) fn before(&self, ids: &Vec<&RawValue>) -> Result<(Schedule, Timetable)> {
        let period_of = self.period_of_each_job(std::slice::from_ref(ids))?;
        let schedule = self.sequencer.schedule(|index| period_of[index] != NOT_LISTED);
        let mut checked = check_periods(self.instance, &schedule, &[]).map_err(anyhow::Error::from);
        if self.instance.has_several_maintenances() {
            checked = checked.context("`before` gives only two periods; answer with `periods`");
        }
        Ok((schedule, checked?))
    }

    pub(crate) fn periods(&self, periods: &[Vec<&RawValue>]) -> Result<(Schedule, Timetable)> {
        let period_of = self.period_of_each_job(periods)?;
        if let Some(index) = period_of.iter().position(|&period| period == NOT_LISTED) {
            bail!("job {} is in no period", quoted(&self.ids.get(index)));
        }
        let (schedule, cuts) = self.sequencer.schedule_by_period(&period_of);
        let timetable = check_periods(self.instance, &schedule, &cuts)?;
        Ok((schedule, timetable))
    }

    fn period_of_each_job(&self, periods: &[Vec<&RawValue>]) -> Result<Vec<u32>> {
        let mut period_of = vec![NOT_LISTED; self.instance.jobs().len()];
        for (period, ids) in periods.iter().enumerate() {
            for id in ids {
                let id = scalar(id)?;
                let &index =
                    self.index_by_id.get(&*id).with_context(|| format!("{} is not among the `ids`", quoted(&id)))?;
                ensure!(period_of[index] == NOT_LISTED, "job {} is listed twice", quoted(&id));
                period_of[index] = period as u32;
            }
        }
        Ok(period_of)
    }
}
