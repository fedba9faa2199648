//! Turning times of day and lengths with a colon into numbers in the unit of the jobs.

use anyhow::{Context, Result, bail, ensure};
use chrono::NaiveDate;

use super::clock::{Begin, Clock, DAY, HOUR, Length, MICRO, Span, Time, Unit, show_seconds};
use super::unrounded::Unrounded;
use crate::model::{Amount, DurationFn, Job};
use crate::suggest::{Spelling, name_of};

/// What the jobs tell about the unit of their times.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    /// The unit that the user or the file states.
    pub(crate) unit: Option<Unit>,
    /// Whether minutes may be assumed if no unit is stated.
    pub(crate) looks_like_minutes: bool,
    /// Whether a time has a fifth or sixth decimal. Other jobs cannot end within a millionth of a whole second without
    /// ending exactly at that second. So for them, rounding a time of day decides nothing.
    pub(crate) has_fine_times: bool,
}

impl Scale {
    /// For generated jobs, whose numbers mean whatever the user takes them for.
    pub(crate) fn of_unit(unit: Option<Unit>) -> Self {
        Self { unit, looks_like_minutes: true, has_fine_times: false }
    }

    pub(crate) fn of(jobs: &[Job], unit: Option<Unit>) -> Self {
        const FOURTH_DECIMAL: i64 = 100;
        Self {
            unit,
            looks_like_minutes: looks_like_minutes(jobs.iter().map(|job| job.p)),
            has_fine_times: jobs.iter().any(|job| job.p.0 % FOURTH_DECIMAL != 0),
        }
    }
}

/// Small numbers are more likely to be hours or days, and large ones to be seconds.
pub(super) fn looks_like_minutes(times: impl Iterator<Item = Amount>) -> bool {
    const SHORT: u32 = 10;
    const HOURS_IN_A_DAY: u32 = 24;
    const MINUTES_IN_A_DAY: u32 = 1440;
    let (mut count, mut unusual, mut longest) = (0_usize, 0, Amount::ZERO);
    for time in times {
        count += 1;
        unusual += usize::from(time < SHORT.into() || time > MINUTES_IN_A_DAY.into());
        longest = longest.max(time);
    }
    2 * unusual <= count && longest > HOURS_IN_A_DAY.into()
}

pub(crate) struct Timing {
    pub(crate) begin: Option<Begin>,
    pub(crate) scale: Scale,
    pub(crate) spelling: Spelling,
    /// Whether the maintenances recur by the calendar.
    pub(crate) has_every: bool,
    /// Whether no plain number can have been meant as a time of day, as with `repeat`.
    pub(crate) numbers_are_elapsed: bool,
    /// The most that a start has gained by being rounded up, in millionths.
    pub(crate) start_gain: f64,
}

impl Timing {
    pub(crate) fn new(begin: Option<Begin>, scale: Scale, spelling: Spelling) -> Self {
        Self { begin, scale, spelling, has_every: false, numbers_are_elapsed: false, start_gain: 0.0 }
    }

    /// Plain numbers are minutes, unless a unit is stated or minutes are unlikely.
    fn unit(&mut self) -> Result<Unit> {
        ensure!(
            self.scale.unit.is_some() || self.scale.looks_like_minutes,
            "the jobs' times have no unit, and do not look like minutes; give {}",
            self.spelling.text_example("unit", "hours")
        );
        Ok(*self.scale.unit.get_or_insert(Unit::ASSUMED))
    }

    pub(crate) fn clock(&mut self) -> Result<Option<Clock>> {
        self.begin.map(|begin| Ok(Clock { begin, unit: self.unit()? })).transpose()
    }

    /// The start of the first maintenance, as the time since work began.
    pub(crate) fn first_start(&mut self, time: Time) -> Result<Amount> {
        // For a maintenance that recurs, no day is the wrong one.
        if self.has_every { self.elapsed(time, Amount::ZERO) } else { self.next(time, Amount::ZERO) }
    }

    /// The time since work began. A time of day means the first such moment from `earliest` on.
    pub(crate) fn next(&mut self, time: Time, earliest: Amount) -> Result<Amount> {
        /// Passing midnight is usual. But a wait of nearly a day may well be a mistake, such as 2:00 for 14:00.
        const LONGEST_USUAL_WAIT: i64 = 18 * HOUR;
        let elapsed = self.elapsed(time, earliest)?;
        if let (Time::OfDay(span), Some(clock)) = (time, self.clock()?) {
            let (from, to) = (clock.moment(earliest), clock.moment(elapsed));
            ensure!(
                to - from <= LONGEST_USUAL_WAIT || to % DAY >= from % DAY,
                "{} comes before {}; if you mean the day after, write {}",
                show_seconds(span.0 / MICRO),
                clock.show(earliest),
                show_seconds(to).replace(' ', "")
            );
        }
        Ok(elapsed)
    }

    fn elapsed(&mut self, time: Time, earliest: Amount) -> Result<Amount> {
        let span = match time {
            Time::Elapsed(number) => return self.plain(number),
            Time::OfDay(span) | Time::SinceFirstMidnight(span) => span,
            Time::OnDate(date, span) => self.since_first_midnight(date, span)?,
        };
        let shown = show_seconds(span.0 / MICRO);
        let setting = self.spelling.text_example("begin", "06:00");
        let clock =
            self.clock()?.with_context(|| format!("{shown} is a time of day, so say when work begins: {setting}"))?;
        let (unit_seconds, day) = (i128::from(clock.unit.seconds()), i128::from(DAY * MICRO));

        // All of these are microseconds since work began.
        let mut micros = i128::from(span.0 - clock.begin.since_midnight * MICRO);
        if let Time::OfDay(_) = time {
            // `earliest` may itself have been rounded up. That must not move the same time of day to the next day.
            let earliest_unrounded = (i128::from(earliest.0) - 1) * unit_seconds + 1;
            micros = earliest_unrounded + (micros - earliest_unrounded).rem_euclid(day);
        }
        let Ok(seconds @ 0..) = i64::try_from(micros) else { bail!("{shown} comes before work begins") };

        let (elapsed, gain) = clock.unit.convert(Amount(seconds).into(), Unit::Seconds)?.up();
        if self.scale.has_fine_times {
            self.start_gain = self.start_gain.max(gain);
        }
        Ok(elapsed)
    }

    fn plain(&mut self, number: Unrounded) -> Result<Amount> {
        const HOURS_IN_A_DAY: u32 = 24;
        let (elapsed, gain) = number.up();
        self.start_gain = self.start_gain.max(gain);
        // Many people write a time of day as 14 or 14.00.
        if let Some(clock) = self.clock()?
            && !self.numbers_are_elapsed
            && elapsed > Amount::ZERO
            && elapsed < HOURS_IN_A_DAY.into()
        {
            bail!(
                "{elapsed} may be a time of day, or {elapsed} {} after the beginning, which is {}; write a time of day with a colon",
                clock.unit_name(),
                clock.show(elapsed)
            );
        }
        Ok(elapsed)
    }

    fn since_first_midnight(&self, date: NaiveDate, time: Span) -> Result<Span> {
        /// With more days, the microseconds of a [`Span`] could overflow.
        const MAX_DAYS: i64 = 4_000_000;
        let setting = self.spelling.text_example("begin", "2026-12-28 06:00");
        let first_day = self.begin.and_then(|begin| begin.date);
        let first_day =
            first_day.with_context(|| format!("{date} is a date, so say on which date work begins: {setting}"))?;
        let days = (date - first_day).num_days();
        ensure!(days >= 0, "{date} comes before work begins");
        ensure!(days <= MAX_DAYS, "{date} is too far in the future");
        Ok(Span(days * DAY * MICRO + time.0))
    }

    pub(crate) fn function(&mut self, length: Length) -> Result<DurationFn> {
        Ok(match length {
            Length::Function(function) => function,
            Length::Fixed(span) => DurationFn::formula(&self.length(span)?.down().0.to_string())?,
        })
    }

    fn length(&mut self, span: Span) -> Result<Unrounded> {
        Ok(self.unit()?.convert(span.in_seconds().into(), Unit::Seconds)?)
    }

    /// The errors of a rounded length would add up from round to round.
    pub(super) fn exact_length(&mut self, span: Span) -> Result<Amount> {
        let unit = name_of(&self.unit()?);
        let exact = self.length(span)?.exact();
        exact.ok().with_context(|| format!("`every` is not exact in {unit}; write all times in a smaller unit"))
    }
}
