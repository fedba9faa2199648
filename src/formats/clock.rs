//! Times written with a colon, and the units that tie them to plain numbers.

use std::str::FromStr;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::text::words::{narrowed, quoted};
use crate::model::{Amount, DurationFn};
use crate::suggest::{Spelling, name_of};
use crate::warnings::Warnings;

const MICRO: i64 = Amount::ONE.0;
const DAY: i64 = 86_400;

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
    /// That of plain numbers beside times of day, unless something says otherwise.
    pub(crate) const ASSUMED: Self = Self::Minutes;

    pub(crate) fn seconds(self) -> i64 {
        match self {
            Self::Seconds => 1,
            Self::Minutes => 60,
            Self::Hours => 3600,
            Self::Days => DAY,
        }
    }

    pub(super) fn named(word: &str) -> Option<Self> {
        UNIT_NAMES.into_iter().find(|(_, names)| names.split(' ').any(|name| name == word)).map(|(unit, _)| unit)
    }

    /// The unit of `min`, `Dauer [Std.]` or `time in hour(s)`, but none for `m/s`, `hours a day` or `1/100 h`.
    pub(super) fn ending(cell: &str) -> Option<Self> {
        let cell = Some(narrowed(cell).to_lowercase()).filter(|cell| !cell.contains(|c: char| c.is_ascii_digit()))?;
        let words = cell.rsplit(|c: char| !c.is_alphanumeric() && c != '/' && c != ':').filter(|word| !word.is_empty());
        let words = Vec::from_iter(words);
        let plural = words.get(1).and_then(|word| Self::named(&format!("{word}s"))).filter(|_| words[0] == "s");
        let unit = plural.or(Self::named(words.first()?))?;
        words[1..]
            .iter()
            .filter(|word| word.len() > 1)
            .filter_map(|word| Self::named(word))
            .all(|it| it == unit)
            .then_some(unit)
    }

    /// An `amount` of `from` in this unit, and whether that is exact. It is rounded down, so that jobs which just fit
    /// still do. Beyond the limit it stays beyond it.
    pub(super) fn of(self, amount: Amount, from: Self) -> (Amount, bool) {
        let (micros, seconds) = (i128::from(amount.0) * i128::from(from.seconds()), i128::from(self.seconds()));
        (Amount((micros / seconds).min(i128::from(Amount::MAX.0) + 1) as i64), micros % seconds == 0)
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
        let whole = |digits: &str| Amount::parse_short(digits).filter(|_| !digits.contains('.')).map(Amount::micros);
        let has_two_digits = |part: &str| part.find('.').unwrap_or(part.len()) == 2;
        let (hours, seconds) = (whole(hours).filter(|_| hours.len() <= 8)?, seconds.replace(',', "."));
        let minutes = whole(minutes).filter(|&micros| micros < 60 * MICRO && has_two_digits(minutes))?;
        let seconds = Amount::parse_short(&seconds).filter(|it| it.0 < 60 * MICRO && has_two_digits(&seconds))?;
        Some(Self(3600 * hours + 60 * minutes + seconds.0))
    }
}

/// When work begins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Begin(i64);

impl FromStr for Begin {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let span = Span::parse(text).filter(|span| span.0 < DAY * MICRO && span.0 % MICRO == 0);
        span.map(|span| Self(span.0 / MICRO)).ok_or_else(|| format!("{} is no time of day such as 06:00", quoted(text)))
    }
}

/// A point in time as a user gives it.
#[derive(Clone, Copy)]
pub enum Time {
    Elapsed(Amount),
    /// Since midnight, on whichever day that comes next.
    OfDay(Span),
    /// Since the midnight before work begins, as `02:00+1` or `26:00`.
    Dated(Span),
}

impl FromStr for Time {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = narrowed(text);
        if !text.contains(':') {
            return text.parse().map(Self::Elapsed).map_err(|cause| format!("{} {cause}", quoted(&text)));
        }
        let time = match text.split_once('+') {
            Some((time, days)) => Span::parse(time)
                .zip(days.trim().parse::<u16>().ok())
                .map(|(span, days)| Self::Dated(Span(span.0 + i64::from(days) * DAY * MICRO))),
            None => {
                Span::parse(&text).map(|span| if span.0 < DAY * MICRO { Self::OfDay(span) } else { Self::Dated(span) })
            }
        };
        time.ok_or_else(|| format!("{} is no time such as 14:00, or 02:30+1 for the next day", quoted(&text)))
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
        Span::parse(text)
            .map_or_else(|| Ok(Self::Function(DurationFn::formula(&narrowed(text))?)), |span| Ok(Self::Fixed(span)))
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

    /// As `14:00`, or `02:30:15 +1` on the next day, to the nearest second.
    pub fn show(self, time: Amount) -> String {
        let micros = i128::from(time.0) * i128::from(self.unit.seconds());
        show_seconds(self.begin.0 + ((micros + i128::from(MICRO / 2)) / i128::from(MICRO)) as i64)
    }

    /// At most about `most` round times of day from 0 to `end`, with their labels.
    pub(crate) fn ticks(self, end: f64, most: f64) -> Vec<(f64, String)> {
        let (begin, unit) = (self.begin.0, self.unit.seconds() as f64);
        let least = end * unit / most;
        let within_a_day = [1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];
        let step = within_a_day.into_iter().find(|&step| step as f64 >= least);
        let step = step.unwrap_or((least / DAY as f64).ceil() as i64 * DAY);
        let ticks = ((begin + step - 1) / step..=(begin + (end * unit) as i64) / step).map(|index| index * step);
        ticks.map(|seconds| ((seconds - begin) as f64 / unit, show_seconds(seconds))).collect()
    }
}

fn show_seconds(seconds: i64) -> String {
    let unless_zero = |number: i64, text: String| if number == 0 { String::new() } else { text };
    let (days, hour, minute, second) = (seconds / DAY, seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    let (second, days) = (unless_zero(second, format!(":{second:02}")), unless_zero(days, format!(" +{days}")));
    format!("{hour:02}:{minute:02}{second}{days}")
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
            self.warnings.push(format!("nothing gives the unit of the times, so it is minutes; else give {setting}"));
            Unit::ASSUMED
        })
    }

    pub(crate) fn clock(&mut self) -> Option<Clock> {
        self.begin.map(|begin| Clock { begin, unit: self.unit() })
    }

    /// The time since work began. A time of day is the first such from `earliest` on.
    pub(crate) fn elapsed(&mut self, time: Time, earliest: Amount) -> Result<Amount> {
        let span = match time {
            Time::Elapsed(elapsed) => {
                // Many write a time of day as 14.00.
                if let Some(clock) = self.clock().filter(|_| elapsed > Amount::ZERO && elapsed < 24.into()) {
                    let (unit, shown) = (clock.unit_name(), clock.show(elapsed));
                    self.warnings
                        .push(format!("{elapsed} {unit} after the beginning is {shown}; a time of day has a colon"));
                }
                return Ok(elapsed);
            }
            Time::OfDay(span) | Time::Dated(span) => span,
        };
        let (shown, setting) = (show_seconds(span.0 / MICRO), self.spelling.text_example("begin", "06:00"));
        let clock =
            self.clock().with_context(|| format!("{shown} is a time of day, so say when work begins: {setting}"))?;
        let (unit, day) = (i128::from(clock.unit.seconds()), i128::from(DAY * MICRO));
        let mut micros = i128::from(span.0 - clock.begin.0 * MICRO);
        if let Time::OfDay(_) = time {
            // A start that was itself rounded up must not put the same time of day off until tomorrow.
            let from = (i128::from(earliest.0) - 1) * unit + 1;
            let wait = (micros - from).rem_euclid(day);
            if wait > day / 2 && from + wait > micros {
                let taken = show_seconds(clock.begin.0 + ((from + wait) / i128::from(MICRO)) as i64);
                let past = clock.show(earliest);
                self.warnings.push(format!("{shown} comes before {past}, so it is taken as {taken}, on the day after"));
            }
            micros = from + wait;
        }
        // Rounded up, so that jobs which just fit still do.
        let elapsed = i64::try_from((micros + unit - 1) / unit).ok().filter(|_| micros >= 0);
        elapsed.map(Amount).with_context(|| format!("{shown} comes before work begins"))
    }

    pub(crate) fn function(&mut self, length: Length) -> Result<DurationFn> {
        Ok(match length {
            Length::Function(function) => function,
            Length::Fixed(span) => {
                DurationFn::formula(&self.unit().of(span.in_seconds(), Unit::Seconds).0.to_string())?
            }
        })
    }
}
