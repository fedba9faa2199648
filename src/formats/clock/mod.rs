//! Times written with a colon or a date, and the units that tie them to plain numbers.

mod time;
mod wall;
mod zone;

use std::str::FromStr;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

pub(super) use time::show_seconds;
pub use time::{Begin, Day, Time, Written};
pub use wall::Clock;
pub(super) use wall::LONGEST;
pub use zone::Zone;

use super::text::words::{narrowed, quoted};
use super::unrounded::Unrounded;
use crate::model::{Amount, DurationFn, NumberError};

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
    pub(super) const MIDNIGHT: Self = Self(0);
    pub(super) const WHOLE_DAY: Self = Self(DAY * MICRO);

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

/// How long the maintenance lasts, as a user gives it.
#[derive(Clone)]
pub enum Length {
    Function(DurationFn),
    Fixed(Span),
}

impl FromStr for Length {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        // As a formula, 2026-12-28 would be 1986.
        ensure!(!time::is_a_date(text), "{} is a date, and not a length of time", quoted(text));
        match Span::parse(text) {
            Some(span) => Ok(Self::Fixed(span)),
            None => Ok(Self::Function(DurationFn::formula(&narrowed(text))?)),
        }
    }
}
