//! Times written with a colon or a date, and the units that tie them to plain numbers.

use std::str::FromStr;

use anyhow::{Context, Result, bail, ensure};
use chrono::{Datelike, Days, NaiveDate};
use serde::{Deserialize, Serialize};

use super::text::words::{narrowed, quoted};
use crate::model::{Amount, DurationFn};
use crate::suggest::{Spelling, name_of};
use crate::warnings::Warnings;

const MICRO: i64 = Amount::ONE.0;

// In seconds.
const MINUTE: i64 = 60;
const HOUR: i64 = 3600;
const DAY: i64 = 86_400;

/// With more digits, the microseconds of a [`Span`] could overflow.
const MAX_HOUR_DIGITS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Unit {
    #[value(aliases = ["s", "sec"])]
    Seconds,
    #[value(alias = "min")]
    Minutes,
    #[value(alias = "h")]
    Hours,
    #[value(alias = "d")]
    Days,
}

const UNIT_NAMES: [(Unit, &str); 4] = [
    (Unit::Seconds, "s sec secs second seconds sek sekunden secondes segundos secondi с сек 秒 초"),
    (Unit::Minutes, "min mins minute minutes minuten minutos minuti minuty мин минуты 分 分钟 分鐘 분"),
    (Unit::Hours, "h hr hrs hour hours std stunden heures horas ore godz godziny ч час часы 小时 小時"),
    (Unit::Days, "d day days tage jours días dias giorni dni дн дни 天"),
];

impl Unit {
    /// The unit of plain numbers that are used with times of day, unless the user or the file gives another.
    pub(crate) const ASSUMED: Self = Self::Minutes;

    pub(crate) fn seconds(self) -> i64 {
        match self {
            Self::Seconds => 1,
            Self::Minutes => MINUTE,
            Self::Hours => HOUR,
            Self::Days => DAY,
        }
    }

    pub(super) fn named(word: &str) -> Option<Self> {
        UNIT_NAMES.into_iter().find(|(_, names)| names.split(' ').any(|name| name == word)).map(|(unit, _)| unit)
    }

    /// The unit at the end of a heading such as `min`, `Dauer [Std.]` or `time in hour(s)`. There is none in `m/s`,
    /// `hours a day` or `1/100 h`.
    pub(super) fn ending(heading: &str) -> Option<Self> {
        let heading = narrowed(heading).to_lowercase();
        if heading.contains(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let is_separator = |c: char| !c.is_alphanumeric() && c != '/' && c != ':';
        let words = Vec::from_iter(heading.split(is_separator).filter(|word| !word.is_empty()));
        let (&last, earlier) = words.split_last()?;

        let unit = match earlier.last() {
            // The `s` of `hour(s)` makes a plural, and does not mean seconds.
            Some(word)
                if last == "s"
                    && let Some(unit) = Self::named(&format!("{word}s")) =>
            {
                unit
            }
            _ => Self::named(last)?,
        };
        let mut earlier_units = earlier.iter().filter(|word| word.len() > 1).filter_map(|word| Self::named(word));
        earlier_units.all(|other| other == unit).then_some(unit)
    }

    /// Converts `amount` from the unit `from` to this unit, and tells whether the result is exact. The result is
    /// rounded down, so that jobs which just fit still fit. A result above [`Amount::MAX`] stays above it.
    pub(super) fn convert(self, amount: Amount, from: Self) -> (Amount, bool) {
        let microseconds = i128::from(amount.0) * i128::from(from.seconds());
        let unit_seconds = i128::from(self.seconds());
        let just_too_large = i128::from(Amount::MAX.0) + 1;
        let converted = (microseconds / unit_seconds).min(just_too_large);
        (Amount(converted as i64), microseconds % unit_seconds == 0)
    }
}

/// `h:mm` or `h:mm:ss`, in millionths of a second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span(i64);

impl Span {
    pub(super) fn in_seconds(self) -> Amount {
        Amount(self.0)
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let text = narrowed(text);
        let (hours, rest) = text.trim().split_once(':')?;
        let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
        if hours.len() > MAX_HOUR_DIGITS || hours.contains('.') || minutes.contains('.') {
            return None;
        }
        let hours = Amount::parse_short(hours)?;
        let minutes = two_digits_below_sixty(minutes)?;
        let seconds = two_digits_below_sixty(&seconds.replace(',', "."))?;
        Some(Self(HOUR * hours.0 + MINUTE * minutes.0 + seconds.0))
    }

    fn is_within_a_day(self) -> bool {
        self.0 < DAY * MICRO
    }
}

/// The minutes or the seconds of a [`Span`]. Decimals may follow the two digits.
fn two_digits_below_sixty(text: &str) -> Option<Amount> {
    let whole_digits = text.find('.').unwrap_or(text.len());
    let amount = Amount::parse_short(text)?;
    (whole_digits == 2 && amount.0 < 60 * MICRO).then_some(amount)
}

/// Whether `text` begins like `2026-12-28`.
pub(super) fn looks_like_a_date(text: &str) -> bool {
    text.split_once('-').is_some_and(|(year, _)| year.len() == 4 && year.bytes().all(|byte| byte.is_ascii_digit()))
}

/// `2026-12-28 06:00`. A date alone means its first moment, since that is how a workbook gives midnight.
fn parse_dated(text: &str) -> Option<(NaiveDate, Span)> {
    let (date, time) = text.trim().split_once([' ', 'T']).unwrap_or((text, "00:00"));
    Some((date.trim().parse().ok()?, Span::parse(time)?))
}

/// When work begins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Begin {
    date: Option<NaiveDate>,
    /// In seconds.
    since_midnight: i64,
}

impl FromStr for Begin {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parsed = if looks_like_a_date(text) {
            parse_dated(text).map(|(date, span)| (Some(date), span))
        } else {
            Span::parse(text).map(|span| (None, span))
        };
        match parsed {
            Some((date, span)) if span.is_within_a_day() && span.0 % MICRO == 0 => {
                Ok(Self { date, since_midnight: span.0 / MICRO })
            }
            _ => Err(format!("{} is not a time of day such as 06:00, or 2026-12-28 06:00 with a date", quoted(text))),
        }
    }
}

/// A point in time as a user gives it.
#[derive(Clone, Copy)]
pub enum Time {
    Elapsed(Amount),
    /// A time of day. It means the next moment at which a clock shows this time.
    OfDay(Span),
    /// Since the midnight before work begins, as `02:00+1` or `26:00`.
    SinceFirstMidnight(Span),
    OnDate(NaiveDate, Span),
}

impl Time {
    fn parse_with_colon(text: &str) -> Option<Self> {
        if let Some((time, days)) = text.split_once('+') {
            let span = Span::parse(time)?;
            let days: u16 = days.trim().parse().ok()?;
            return Some(Self::SinceFirstMidnight(Span(span.0 + i64::from(days) * DAY * MICRO)));
        }
        let span = Span::parse(text)?;
        Some(if span.is_within_a_day() { Self::OfDay(span) } else { Self::SinceFirstMidnight(span) })
    }
}

impl FromStr for Time {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = narrowed(text);
        if looks_like_a_date(&text) {
            let time = parse_dated(&text).map(|(date, span)| Self::OnDate(date, span));
            return time.ok_or_else(|| format!("{} is not a date and time such as 2026-12-28 14:00", quoted(&text)));
        }
        if !text.contains(':') {
            return text.parse().map(Self::Elapsed).map_err(|cause| format!("{} {cause}", quoted(&text)));
        }
        Self::parse_with_colon(&text).ok_or_else(|| {
            format!("{} is not a time such as 14:00, 02:30+1 for the next day, or 2026-12-28 14:00", quoted(&text))
        })
    }
}

/// How long the maintenance lasts, as a user gives it.
#[derive(Clone)]
pub enum Length {
    Function(DurationFn),
    Fixed(Span),
}

impl FromStr for Length {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        match Span::parse(text) {
            Some(span) => Ok(Self::Fixed(span)),
            None => Ok(Self::Function(DurationFn::formula(&narrowed(text))?)),
        }
    }
}

/// Shows a schedule's times as times of day.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    begin: Begin,
    unit: Unit,
}

impl Clock {
    pub fn unit_name(self) -> String {
        name_of(&self.unit)
    }

    pub(super) fn unit(self) -> Unit {
        self.unit
    }

    /// As `14:00`, as `02:30:15 +1` on the next day, or as `2026-12-28 14:00`, to the nearest second.
    pub fn show(self, time: Amount) -> String {
        self.show_moment(self.moment(time))
    }

    /// The same to the nearest minute, unless the unit is seconds. A date is shown as in `Mon 28 14:00`.
    pub(crate) fn show_briefly(self, time: Amount) -> String {
        let step = self.unit.seconds().min(MINUTE);
        self.show_moment_briefly((self.moment(time) + step / 2) / step * step)
    }

    /// A *moment* is the number of seconds since the midnight before work begins.
    fn moment(self, time: Amount) -> i64 {
        let micros = i128::from(time.0) * i128::from(self.unit.seconds());
        let seconds = (micros + i128::from(MICRO / 2)) / i128::from(MICRO);
        self.begin.since_midnight + seconds as i64
    }

    fn date_of(self, moment: i64) -> Option<NaiveDate> {
        self.begin.date?.checked_add_days(Days::new((moment / DAY) as u64))
    }

    fn show_moment(self, moment: i64) -> String {
        match self.date_of(moment) {
            Some(date) => format!("{date} {}", show_seconds(moment % DAY)),
            None => show_seconds(moment),
        }
    }

    fn show_moment_briefly(self, moment: i64) -> String {
        match self.date_of(moment) {
            Some(date) => format!("{} {} {}", date.weekday(), date.day(), show_seconds(moment % DAY)),
            None => show_seconds(moment),
        }
    }

    /// The ticks of an axis from 0 to `end`, with their labels. They are at round times of day, and there are at most
    /// about `most` of them.
    pub(crate) fn ticks(self, end: f64, most: f64) -> Vec<(f64, String)> {
        /// In seconds, up to half a day. Longer steps are whole days.
        const ROUND_STEPS: [i64; 15] = [1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];
        let (begin, unit_seconds) = (self.begin.since_midnight, self.unit.seconds() as f64);
        let length = end * unit_seconds;
        let least_step = length / most;
        let step = match ROUND_STEPS.into_iter().find(|&step| step as f64 >= least_step) {
            Some(step) => step,
            None => (least_step / DAY as f64).ceil() as i64 * DAY,
        };

        let first = (begin + step - 1) / step;
        let last = (begin + length as i64) / step;
        let ticks = (first..=last).map(|index| index * step);
        ticks.map(|seconds| ((seconds - begin) as f64 / unit_seconds, self.show_moment_briefly(seconds))).collect()
    }
}

fn show_seconds(since_midnight: i64) -> String {
    let days = since_midnight / DAY;
    let hour = since_midnight / HOUR % 24;
    let minute = since_midnight / MINUTE % 60;
    let second = since_midnight % MINUTE;

    let mut shown = format!("{hour:02}:{minute:02}");
    if second != 0 {
        shown += &format!(":{second:02}");
    }
    if days != 0 {
        shown += &format!(" +{days}");
    }
    shown
}

/// Turns what a user has written with a colon into numbers in the unit of the jobs' times.
pub(crate) struct Timing<'a> {
    pub(crate) begin: Option<Begin>,
    pub(crate) unit: Option<Unit>,
    pub(crate) spelling: Spelling,
    pub(crate) warnings: &'a mut Warnings,
}

impl Timing<'_> {
    fn unit(&mut self) -> Unit {
        *self.unit.get_or_insert_with(|| {
            let setting = self.spelling.text_example("unit", "hours");
            self.warnings.push(format!(
                "the unit of the times is not given, so minutes are assumed; for another unit, give {setting}"
            ));
            Unit::ASSUMED
        })
    }

    pub(crate) fn clock(&mut self) -> Option<Clock> {
        self.begin.map(|begin| Clock { begin, unit: self.unit() })
    }

    /// The time since work began. A time of day means the first such moment from `earliest` on.
    pub(crate) fn elapsed(&mut self, time: Time, earliest: Amount) -> Result<Amount> {
        let span = match time {
            Time::Elapsed(elapsed) => {
                self.warn_if_like_a_time_of_day(elapsed);
                return Ok(elapsed);
            }
            Time::OfDay(span) | Time::SinceFirstMidnight(span) => span,
            Time::OnDate(date, span) => self.since_first_midnight(date, span)?,
        };
        let shown = show_seconds(span.0 / MICRO);
        let setting = self.spelling.text_example("begin", "06:00");
        let clock =
            self.clock().with_context(|| format!("{shown} is a time of day, so say when work begins: {setting}"))?;
        let (unit_seconds, day) = (i128::from(clock.unit.seconds()), i128::from(DAY * MICRO));

        // All of these are microseconds since work began.
        let mut micros = i128::from(span.0 - clock.begin.since_midnight * MICRO);
        if let Time::OfDay(_) = time {
            // `earliest` may itself have been rounded up. That must not move the same time of day to the next day.
            let earliest_unrounded = (i128::from(earliest.0) - 1) * unit_seconds + 1;
            let wait = (micros - earliest_unrounded).rem_euclid(day);
            let next_occurrence = earliest_unrounded + wait;
            if wait > day / 2 && next_occurrence > micros {
                let taken =
                    clock.show_moment(clock.begin.since_midnight + (next_occurrence / i128::from(MICRO)) as i64);
                let past = clock.show(earliest);
                self.warnings.push(format!("{shown} comes before {past}, so it is taken as {taken}, on the day after"));
            }
            micros = next_occurrence;
        }

        // The result is rounded up, so that jobs which just fit still fit.
        match i64::try_from((micros + unit_seconds - 1) / unit_seconds) {
            Ok(elapsed) if micros >= 0 => Ok(Amount(elapsed)),
            _ => bail!("{shown} comes before work begins"),
        }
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

    /// Many people write a time of day as 14.00, which is read as a plain number.
    fn warn_if_like_a_time_of_day(&mut self, elapsed: Amount) {
        let Some(clock) = self.clock() else { return };
        if elapsed > Amount::ZERO && elapsed < 24.into() {
            let (unit, shown) = (clock.unit_name(), clock.show(elapsed));
            self.warnings.push(format!("{elapsed} is read as {elapsed} {unit} after the beginning, which is {shown}; for a time of day, write a colon"));
        }
    }

    pub(crate) fn function(&mut self, length: Length) -> Result<DurationFn> {
        Ok(match length {
            Length::Function(function) => function,
            Length::Fixed(span) => DurationFn::formula(&self.length(span).to_string())?,
        })
    }

    pub(super) fn length(&mut self, span: Span) -> Amount {
        self.unit().convert(span.in_seconds(), Unit::Seconds).0
    }
}
