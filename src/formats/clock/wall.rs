//! The clock on the wall, and how it relates to the time since work began.
//!
//! A *moment* is what the wall clock shows, counted from the midnight before work begins, with 24 hours to each day. An
//! *elapsed* time is the real time since work began. Both are in millionths of a second.

use anyhow::{Result, bail};
use jiff::SignedDuration;
use jiff::civil::{Date, date};
use serde::{Deserialize, Serialize};

use super::{Begin, DAY, HOUR, MICRO, MINUTE, Unit, Zone, show_seconds};
use crate::formats::unrounded::Unrounded;
use crate::model::Amount;
use crate::suggest::{Spelling, name_of};

/// Longer times are cut to this, so that a few of them can be added. It is about 32,000 years.
pub(crate) const LONGEST: i64 = 1_000_000_000_000 * MICRO;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Clock {
    pub(crate) begin: Begin,
    pub(crate) unit: Unit,
    /// Without a zone, each day has 24 hours.
    pub zone: Option<Zone>,
}

impl Clock {
    pub fn unit_name(&self) -> String {
        name_of(&self.unit)
    }

    pub(crate) fn first_moment(&self) -> i64 {
        self.begin.since_midnight * MICRO
    }

    /// A length of time in the unit of the jobs, in millionths of a second.
    pub(crate) fn micros(&self, length: Amount) -> i64 {
        length.0.saturating_mul(self.unit.seconds()).min(LONGEST)
    }

    /// The other way round.
    pub(crate) fn in_unit(&self, micros: i64) -> Result<Unrounded> {
        Ok(self.unit.convert(Amount(micros).into(), Unit::Seconds)?)
    }

    /// The midnight before work begins, as a reading in the sense of [`Zone`].
    fn first_midnight(&self) -> Option<i64> {
        Some(self.begin.date?.duration_since(date(1970, 1, 1)).as_secs())
    }

    pub(crate) fn elapsed_at(&self, moment: i64) -> i64 {
        let Some((zone, midnight)) = self.zone.as_ref().zip(self.first_midnight()) else {
            return moment - self.first_moment();
        };
        let [began, instant] =
            [self.begin.since_midnight, moment.div_euclid(MICRO)].map(|seconds| zone.instant_of(midnight + seconds));
        (instant - began) * MICRO + moment.rem_euclid(MICRO)
    }

    pub(crate) fn moment_at(&self, elapsed: i64) -> i64 {
        let Some((zone, midnight)) = self.zone.as_ref().zip(self.first_midnight()) else {
            return elapsed + self.first_moment();
        };
        let began = zone.instant_of(midnight + self.begin.since_midnight);
        (zone.reading_at(began + elapsed.div_euclid(MICRO)) - midnight) * MICRO + elapsed.rem_euclid(MICRO)
    }

    /// Without a zone, a plan would be an hour off after the clocks have changed. This refuses a plan that ends at
    /// `end`, if the computer's own zone changes them before that.
    pub(crate) fn check_that_days_are_equal(&self, end: Amount, spelling: Spelling) -> Result<()> {
        let Some(midnight) = self.first_midnight().filter(|_| self.zone.is_none()) else { return Ok(()) };
        let Some(zone) = Zone::of_this_computer() else { return Ok(()) };
        let began = zone.instant_of(midnight + self.begin.since_midnight);
        if let Some(change) = zone.next_change(began)
            && (change - began) * MICRO <= self.micros(end)
        {
            let [own, utc] =
                [zone.name().unwrap_or("Europe/Berlin"), "UTC"].map(|name| spelling.setting("time_zone", name));
            bail!(
                "this computer's time zone changes the clocks at {}, before the plan ends; name the machine's zone, as in {own}, or give {utc} for days of 24 hours",
                self.show_elapsed((change - began) * MICRO)
            );
        }
        Ok(())
    }

    /// As `14:00`, as `02:30:15 +1` on the next day, or as `2026-12-28 14:00`, to the nearest second.
    pub fn show(&self, time: Amount) -> String {
        self.show_elapsed(self.micros(time))
    }

    /// What the clock shows at `time`, in hours since the midnight before work begins.
    pub(crate) fn hours_at(&self, time: Amount) -> f64 {
        self.moment_at(nearest(self.micros(time), MICRO)) as f64 / (HOUR * MICRO) as f64
    }

    pub(crate) fn show_elapsed(&self, elapsed: i64) -> String {
        self.show_moment(self.moment_at(nearest(elapsed, MICRO)))
    }

    pub(crate) fn show_moment(&self, moment: i64) -> String {
        self.show_with_date(moment, "%Y-%m-%d")
    }

    /// The same to the nearest minute, unless the unit is seconds. A date is shown as in `Mon 28 14:00`.
    pub(crate) fn show_briefly(&self, time: Amount) -> String {
        let step = self.unit.seconds().min(MINUTE) * MICRO;
        self.show_moment_briefly(nearest(self.moment_at(nearest(self.micros(time), MICRO)), step))
    }

    fn show_moment_briefly(&self, moment: i64) -> String {
        self.show_with_date(moment, "%a %-d")
    }

    fn show_with_date(&self, moment: i64, format: &str) -> String {
        let seconds = moment.div_euclid(MICRO);
        match self.date_of(seconds) {
            Some(date) => format!("{} {}", date.strftime(format), show_seconds(seconds.rem_euclid(DAY))),
            None => show_seconds(seconds),
        }
    }

    fn date_of(&self, seconds: i64) -> Option<Date> {
        self.begin.date?.checked_add(SignedDuration::from_secs(seconds.div_euclid(DAY) * DAY)).ok()
    }

    /// The ticks of an axis from 0 to `end`, with their labels. They are at round times of day, and there are at most
    /// about `most` of them.
    pub(crate) fn ticks(&self, end: f64, most: f64) -> Vec<(f64, String)> {
        /// In seconds, up to half a day. Longer steps are whole days.
        const ROUND_STEPS: [i64; 15] = [1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];
        let micros_in_a_unit = (self.unit.seconds() * MICRO) as f64;
        let length = (end * micros_in_a_unit).min(LONGEST as f64);
        let least_step = length / most / MICRO as f64;
        let step = match ROUND_STEPS.into_iter().find(|&step| step as f64 >= least_step) {
            Some(step) => step * MICRO,
            None => (least_step / DAY as f64).ceil() as i64 * DAY * MICRO,
        };

        let first = (self.first_moment() + step - 1) / step;
        let last = self.moment_at(length as i64) / step;
        let tick = |moment: i64| (self.elapsed_at(moment) as f64 / micros_in_a_unit, self.show_moment_briefly(moment));
        (first..=last).map(|index| tick(index * step)).collect()
    }
}

fn nearest(number: i64, step: i64) -> i64 {
    (number + step / 2).div_euclid(step) * step
}
