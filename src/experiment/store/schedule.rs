//! A schedule in the journal.

use anyhow::{Context, Error, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::model::{Amount, Cost, Instance, Job, MAX_PERIODS, Schedule, Sequence, Sequencer, check};

const BITS_PER_DIGIT: usize = 4;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "AnyVersion")]
pub(crate) struct StoredSchedule {
    pub(crate) objective: Cost,
    /// S, and S′ if that is later. These and the next four fields are about the first maintenance. With breaks
    /// alone, they are all 0.
    pub(crate) start: Amount,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) latest_start: Option<Amount>,
    pub(crate) load: Amount,
    pub(crate) duration: Amount,
    /// When it begins, if breaks or a load at the start make that differ from the larger of S and its load.
    #[serde(skip_serializing_if = "Option::is_none")]
    begins: Option<Amount>,
    /// Whether a job with time and weight waits although it would fit before the maintenance.
    pub(crate) idles: bool,
    pub(crate) periods: u32,
    /// For each job, the number of periods after its own. See [`pack`].
    periods_after: Box<str>,
    /// The jobs in running order. It is empty if each period has the WSPT order, and there are no breaks.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    order: Box<[u32]>,
}

impl StoredSchedule {
    pub(crate) fn new(instance: &Instance, schedule: &Schedule) -> Self {
        let (start, periods) = (instance.start(), schedule.periods().count() as u32);
        let first = schedule.first_maintenance().map(|it| [it.load, it.start, it.duration, it.idle_time]);
        let [load, begins, duration, idle_time] = first.unwrap_or_default();
        let would_fit = |index: usize| {
            let Job { p, w } = instance.jobs()[index];
            p.0 > 0 && w.0 > 0 && p <= idle_time
        };
        let mut periods_after = vec![0; instance.jobs().len()];
        for (period, count) in schedule.periods().zip((0..periods).rev()) {
            for &index in period.jobs {
                periods_after[index] = count;
            }
        }
        let sequence = schedule.sequence();
        let order = if !instance.has_breaks() && sequence.has_wspt_order(instance) { &[] } else { sequence.order() };
        Self {
            objective: schedule.cost(),
            start,
            latest_start: instance.first_maintenance().window_end(),
            load,
            duration,
            begins: Some(begins).filter(|&begins| begins != start.max(load)),
            idles: schedule.after.iter().copied().any(would_fit),
            periods,
            periods_after: pack(&periods_after, periods),
            order: order.iter().map(|&index| index as u32).collect(),
        }
    }

    /// Frees the two fields that grow with the number of jobs.
    pub(super) fn forget_the_jobs(&mut self) {
        (self.periods_after, self.order) = Default::default();
    }

    pub(crate) fn maintenance_start(&self) -> Amount {
        self.begins.unwrap_or(self.start.max(self.load))
    }

    /// The load as a share of S, unless S is 0.
    pub(crate) fn filled_share(&self) -> Option<f64> {
        (self.start > Amount::ZERO).then(|| self.load.to_f64() / self.start.to_f64())
    }

    /// The checked schedule again.
    pub(crate) fn restore(&self, instance: &Instance) -> Result<Schedule> {
        let n = instance.jobs().len();
        let periods_after = unpack(&self.periods_after, self.periods, n)?;
        let period_of = |index: usize| (self.periods - 1 - periods_after[index]) as usize;
        if self.order.is_empty() {
            return Ok(check(instance, Sequencer::new(instance).sequence(period_of))?);
        }
        let order = Vec::from_iter(self.order.iter().map(|&index| index as usize));
        ensure!(order.iter().all(|&index| index < n), "its order has a job that the instance lacks");
        Ok(check(instance, Sequence::by_period(&order, period_of))?)
    }
}

/// The bits that a number below `limit` needs.
fn bits_for(limit: u32) -> usize {
    limit.next_power_of_two().ilog2().max(1) as usize
}

/// Writes `numbers` below `limit` as one row of bits, in hexadecimal digits. The lowest bit of a number and of a digit
/// comes first. So with two periods, a digit stands for four jobs.
fn pack(numbers: &[u32], limit: u32) -> Box<str> {
    let width = bits_for(limit);
    let mut digits = vec![0; (numbers.len() * width).div_ceil(BITS_PER_DIGIT)];
    for (index, number) in numbers.iter().enumerate() {
        for bit in 0..width {
            let place = index * width + bit;
            digits[place / BITS_PER_DIGIT] |= (number >> bit & 1) << (place % BITS_PER_DIGIT);
        }
    }
    digits.into_iter().filter_map(|digit| char::from_digit(digit, 16)).collect()
}

fn unpack(text: &str, limit: u32, count: usize) -> Result<Vec<u32>> {
    let width = bits_for(limit);
    let digits: Option<Vec<u32>> = text.chars().map(|digit| digit.to_digit(16)).collect();
    let digits = digits.context("its schedule is not hexadecimal")?;
    ensure!(digits.len() == (count * width).div_ceil(BITS_PER_DIGIT), "its schedule is for another number of jobs");
    let bit_at = |place: usize| digits[place / BITS_PER_DIGIT] >> (place % BITS_PER_DIGIT) & 1;
    let number = |index: usize| (0..width).map(|bit| bit_at(index * width + bit) << bit).sum();
    let numbers: Vec<u32> = (0..count).map(number).collect();
    ensure!(numbers.iter().all(|&number| number < limit), "its schedule has a job outside its periods");
    Ok(numbers)
}

/// The fields of every version of the journal.
#[derive(Deserialize)]
struct AnyVersion {
    objective: Cost,
    start: Amount,
    latest_start: Option<Amount>,
    load: Amount,
    duration: Amount,
    begins: Option<Amount>,
    idles: bool,
    /// Version 1 leaves it out for one maintenance.
    periods: Option<u32>,
    /// Version 1 has `before`, which is the same for two periods.
    #[serde(alias = "before")]
    periods_after: Box<str>,
    /// Only version 1 has it, and only for several maintenances: the period of each job, counted from 0.
    period_of: Option<Vec<u32>>,
    #[serde(default)]
    order: Box<[u32]>,
}

impl TryFrom<AnyVersion> for StoredSchedule {
    type Error = Error;

    fn try_from(read: AnyVersion) -> Result<Self> {
        let AnyVersion {
            objective, start, latest_start, load, duration, begins, idles, mut periods_after, order, ..
        } = read;
        let periods = read.periods.unwrap_or(2);
        ensure!((1..=MAX_PERIODS).contains(&(periods as usize)), "no schedule has {periods} periods");
        if let Some(period_of) = read.period_of {
            let counts: Option<Vec<u32>> = period_of.iter().map(|&period| (periods - 1).checked_sub(period)).collect();
            periods_after = pack(&counts.context("its schedule has a job outside its periods")?, periods);
        }
        Ok(Self { objective, start, latest_start, load, duration, begins, idles, periods, periods_after, order })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::model::{DurationFn, Maintenance, Recurrence};
    use crate::testing::cases;

    proptest! {
        #![proptest_config(cases(300))]
        #[test]
        fn any_order_comes_back_as_it_was(
            jobs in prop::collection::vec((1..5_u32, 1..5_u32, 0..9_usize), 1..12),
            is_sorted: bool,
        ) {
            let maintenance = Maintenance::new(60, DurationFn::formula("l").unwrap());
            let list = jobs.iter().map(|&(p, w, _)| Job::new(p, w)).collect();
            let instance = Instance::with_calendar(list, vec![maintenance], Recurrence::Repeat).unwrap();
            let order = if is_sorted { Sequencer::new(&instance).wspt_order().to_vec() } else { (0..jobs.len()).collect() };
            let schedule = check(&instance, Sequence::by_period(&order, |index| jobs[index].2)).unwrap();

            let line = serde_json::to_string(&StoredSchedule::new(&instance, &schedule)).unwrap();
            prop_assert!(!(is_sorted && line.contains("order")));
            prop_assert_eq!(serde_json::from_str::<StoredSchedule>(&line).unwrap().restore(&instance).unwrap(), schedule);
        }
    }
}
