//! Turning what a user says about times into numbers in the unit of the jobs.

use anyhow::{Context, Result, bail, ensure};
use jiff::civil::date;

use super::clock::{Begin, Clock, DAY, HOUR, Length, MICRO, Span, Time, Unit, Written, Zone};
use super::unrounded::Unrounded;
use crate::model::{Amount, DurationFn, Job};
use crate::suggest::{Spelling, name_of};

const HOURS_IN_A_DAY: u32 = 24;

/// What the jobs tell about the unit of their times.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    /// The unit that the user or the file states.
    pub(crate) unit: Option<Unit>,
    /// Whether minutes may be assumed if no unit is stated.
    pub(crate) looks_like_minutes: bool,
}

impl Scale {
    /// For generated jobs, whose numbers mean whatever the user takes them for.
    pub(crate) fn of_unit(unit: Option<Unit>) -> Self {
        Self { unit, looks_like_minutes: true }
    }

    pub(crate) fn of(jobs: &[Job], unit: Option<Unit>) -> Self {
        Self { unit, looks_like_minutes: looks_like_minutes(jobs.iter().map(|job| job.p)) }
    }
}

/// Whether a time has a fifth or sixth decimal. Other jobs cannot end within a millionth of a whole second without
/// ending exactly at that second. So for them, rounding a time of day decides nothing.
pub(super) fn has_fine_times(jobs: &[Job]) -> bool {
    const FOURTH_DECIMAL: i64 = 100;
    jobs.iter().any(|job| job.p.0 % FOURTH_DECIMAL != 0)
}

/// Small numbers are more likely to be hours or days, and large ones to be seconds.
pub(super) fn looks_like_minutes(times: impl Iterator<Item = Amount>) -> bool {
    const SHORT: u32 = 10;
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
    pub(crate) zone: Option<Zone>,
    pub(crate) scale: Scale,
    pub(crate) spelling: Spelling,
    /// Whether no plain number can have been meant as a time of day, as with `repeat`.
    pub(crate) numbers_are_elapsed: bool,
    /// The most that a start has gained by being rounded up, in millionths.
    pub(crate) start_gain: f64,
}

impl Timing {
    pub(crate) fn new(begin: Option<Begin>, zone: Option<Zone>, scale: Scale, spelling: Spelling) -> Self {
        Self { begin, zone, scale, spelling, numbers_are_elapsed: false, start_gain: 0.0 }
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
        ensure!(
            self.zone.is_none() || self.begin.is_some_and(|begin| begin.date.is_some()),
            "a time zone needs the date on which work begins; give {}",
            self.spelling.text_example("begin", "2026-12-28 06:00")
        );
        self.begin.map(|begin| Ok(Clock { begin, unit: self.unit()?, zone: self.zone.clone() })).transpose()
    }

    /// A time that is a plain number.
    pub(crate) fn plain(&mut self, time: Time) -> Amount {
        let Time::Elapsed(number, _) = time else { unreachable!("times on the clock belong to a shift calendar") };
        let (elapsed, gain) = number.up();
        self.start_gain = self.start_gain.max(gain);
        elapsed
    }

    /// Refuses the plain numbers among `times` if they may be times of day or dates, as 14.00 and 1400 may.
    pub(crate) fn check_numbers(&mut self, times: impl Iterator<Item = Time>) -> Result<()> {
        let Some(clock) = self.clock()?.filter(|_| !self.numbers_are_elapsed) else { return Ok(()) };
        let mut doubtful = None;
        for time in times {
            let Time::Elapsed(number, written @ (Written::Bare | Written::Padded)) = time else { continue };
            match resemblance(number.up().0, written, &clock) {
                // One number that can only be a length shows that they all are.
                Resemblance::None => return Ok(()),
                Resemblance::Slight => {}
                Resemblance::Strong(what) => doubtful = doubtful.or(Some((number.up().0, what))),
            }
        }
        let Some((number, what)) = doubtful else { return Ok(()) };
        let (unit, shown) = (clock.unit_name(), clock.show(number));
        bail!(
            "{number} may be {what}, or {number} {unit} after the beginning, which is {shown}; write it as a time with a colon"
        )
    }

    pub(crate) fn function(&mut self, length: Length) -> Result<DurationFn> {
        Ok(match length {
            Length::Function(function) => function,
            Length::Fixed(span) => DurationFn::formula(&self.length(span)?.down().0.to_string())?,
        })
    }

    /// The load at the start, and the share of a millionth that it has lost by being rounded down.
    pub(crate) fn load(&mut self, load: Length) -> Result<(Amount, f64)> {
        match load {
            Length::Function(f) => {
                Ok((f.constant().context("`worked` must be a number from 0 on, or a length such as 3:00")?, 0.0))
            }
            Length::Fixed(span) => Ok(self.length(span)?.down()),
        }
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

/// How much a plain number looks like something on the wall clock.
enum Resemblance {
    None,
    /// As 240, which is far more often four hours than 02:40.
    Slight,
    Strong(&'static str),
}

fn resemblance(number: Amount, written: Written, clock: &Clock) -> Resemblance {
    /// A spreadsheet holds a date as the number of days since the end of 1899. These are the years 2009 to 2064.
    const DATE_NUMBERS: std::ops::Range<i64> = 40_000..60_000;
    const NEARBY_DAYS: i64 = 1000;
    let (whole, is_whole) = (number.0 / MICRO, number.0 % MICRO == 0);
    let first_day = clock.begin.date.map(|first| first.duration_since(date(1899, 12, 30)).as_secs() / DAY);
    if first_day.map_or(DATE_NUMBERS.contains(&whole) && !is_whole, |day| (whole - day).abs() < NEARBY_DAYS) {
        return Resemblance::Strong("a date that has lost its format in a spreadsheet");
    }

    let (hours, minutes) = (whole / 100, whole % 100);
    let has_the_digits = is_whole && minutes < 60 && whole <= 2400;
    let is_soon = (hours * HOUR + minutes * 60 - clock.begin.since_midnight - 1).rem_euclid(DAY) < DAY / 2;
    let is_likely = written == Written::Padded || hours >= 10 || (hours > 0 && minutes % 15 == 0 && is_soon);
    if (has_the_digits && is_likely) || (number > Amount::ZERO && number <= HOURS_IN_A_DAY.into()) {
        Resemblance::Strong("a time of day")
    } else if has_the_digits {
        Resemblance::Slight
    } else {
        Resemblance::None
    }
}
