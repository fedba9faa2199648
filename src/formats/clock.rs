//! Times written with a colon or a date, and the units that tie them to plain numbers.

use std::str::FromStr;

use anyhow::Result;
use chrono::{Datelike, Days, NaiveDate};
use serde::{Deserialize, Serialize};

use super::text::words::{narrowed, quoted};
use super::unrounded::Unrounded;
use crate::model::{Amount, DurationFn, NumberError};
use crate::suggest::name_of;

pub(super) const MICRO: i64 = Amount::ONE.0;

// In seconds.
const MINUTE: i64 = 60;
pub(super) const HOUR: i64 = 3600;
pub(super) const DAY: i64 = 86_400;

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

    /// Converts `number` from the unit `from` to this unit.
    pub(super) fn convert(self, number: Unrounded, from: Self) -> Result<Unrounded, NumberError> {
        Unrounded::from_attos(number.attos() * i128::from(from.seconds()) / i128::from(self.seconds()))
    }
}

/// `h:mm` or `h:mm:ss`, in millionths of a second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span(pub(super) i64);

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
    pub(super) date: Option<NaiveDate>,
    /// In seconds.
    pub(super) since_midnight: i64,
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
    Elapsed(Unrounded),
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
            return Unrounded::parse(&text).map(Self::Elapsed).map_err(|cause| format!("{} {cause}", quoted(&text)));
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
    pub(super) begin: Begin,
    pub(super) unit: Unit,
}

impl Clock {
    pub fn unit_name(self) -> String {
        name_of(&self.unit)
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
    pub(super) fn moment(self, time: Amount) -> i64 {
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

pub(super) fn show_seconds(since_midnight: i64) -> String {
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
