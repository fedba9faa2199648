//! Schedules in JSON: the ids of the jobs in each period.

use std::borrow::Cow;
use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};
use serde_json::value::RawValue;

use super::Ids;
use crate::formats::text::words::quoted;
use crate::model::{CheckError, Instance, Schedule, Sequence, Sequencer, check};

/// The period of a job that a schedule does not name.
const NOT_LISTED: u32 = u32::MAX;

/// Reads and checks any number of schedules of one instance. The jobs of each period run in WSPT order, or with
/// breaks in the order given.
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

    /// The schedule of an answer that has one of the two keys, or both.
    pub(crate) fn answer(
        &self,
        before: Option<&Vec<&RawValue>>,
        periods: Option<&[Vec<&RawValue>]>,
    ) -> Result<Schedule> {
        let Some(periods) = periods else { return self.before(before.context("it has no schedule")?) };
        let schedule = self.periods(periods)?;
        if let Some(before) = before {
            let (listed, _) = self.periods_and_order(std::slice::from_ref(before))?;
            ensure!(
                before.len() == schedule.before.len() && schedule.before.iter().all(|&index| listed[index] == 0),
                "`before` does not have the jobs of the first of `periods`; answer with only one of them"
            );
        }
        Ok(schedule)
    }

    /// The schedule with these `ids` in the first period, and all other jobs in the second.
    fn before(&self, ids: &Vec<&RawValue>) -> Result<Schedule> {
        ensure!(
            !self.instance.has_breaks(),
            "with breaks the order matters, and `before` gives none; answer with `periods`"
        );
        let (period_of, _) = self.periods_and_order(std::slice::from_ref(ids))?;
        match check(self.instance, self.sequencer.sequence(|index| usize::from(period_of[index] == NOT_LISTED))) {
            Err(error @ CheckError::Overrun { period: 2, .. }) => {
                Err(error).context("`before` gives only two periods; answer with `periods`")
            }
            checked => Ok(checked?),
        }
    }

    pub(crate) fn periods(&self, periods: &[Vec<&RawValue>]) -> Result<Schedule> {
        let (period_of, order) = self.periods_and_order(periods)?;
        if let Some(index) = period_of.iter().position(|&period| period == NOT_LISTED) {
            bail!("job {} is in no period", quoted(&self.ids.get(index)));
        }
        let order = if self.instance.has_breaks() { &order } else { self.sequencer.wspt_order() };
        Ok(check(self.instance, Sequence::by_period(order, |index| period_of[index] as usize))?)
    }

    /// The period of each job, and the jobs in the order given.
    fn periods_and_order(&self, periods: &[Vec<&RawValue>]) -> Result<(Vec<u32>, Vec<usize>)> {
        let (mut period_of, mut order) = (vec![NOT_LISTED; self.instance.jobs().len()], Vec::new());
        for (period, ids) in periods.iter().enumerate() {
            for id in ids {
                let id = scalar(id)?;
                let &index =
                    self.index_by_id.get(&*id).with_context(|| format!("{} is not among the `ids`", quoted(&id)))?;
                ensure!(period_of[index] == NOT_LISTED, "job {} is listed twice", quoted(&id));
                period_of[index] = period as u32;
                order.push(index);
            }
        }
        Ok((period_of, order))
    }
}

/// The text of a JSON string or number.
pub(super) fn scalar(raw: &RawValue) -> Result<Cow<'_, str>> {
    match raw.get().as_bytes()[0] {
        b'"' => Ok(serde_json::from_str::<String>(raw.get())?.into()),
        b'-' | b'0'..=b'9' => Ok(raw.get().into()),
        _ => bail!("{} is neither a number nor text", quoted(raw.get())),
    }
}
