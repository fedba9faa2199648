//! Points in time as users write them: numbers, times of day, dates and weekdays.

use std::fmt;
use std::str::FromStr;

use jiff::civil::{Date, Weekday};
use serde::{Deserialize, Serialize};

use super::{DAY, HOUR, MICRO, MINUTE, Span};
use crate::formats::text::words::{narrowed, quoted};
use crate::formats::unrounded::Unrounded;

/// A text that fits two of these with different results is ambiguous.
const DATE_FORMATS: [&str; 14] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%Y年%m月%d日",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d-%m-%Y",
    "%m-%d-%Y",
    "%d-%b-%Y",
    "%d %b %Y",
    "%d %B %Y",
    "%b %d %Y",
    "%B %d %Y",
];
/// An earlier year is one that was written with two digits, or one that a spreadsheet has made up.
const FIRST_YEAR: i16 = 1970;

#[derive(Clone, Copy)]
pub enum Time {
    /// The time since work began.
    Elapsed(Unrounded, Written),
    /// A time on the wall clock. A day alone has no time.
    OnClock(Day, Option<Span>),
}

/// What the way in which a number is written tells about its meaning.
#[derive(Clone, Copy, PartialEq)]
pub enum Written {
    Bare,
    /// As `0930`.
    Padded,
    /// With a unit, or by wldmt itself. It cannot be a time of day.
    AsALength,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Day {
    Unstated,
    /// The time has its own count of days, as `02:00+1` and `26:00` have.
    Counted,
    Date(Date),
    /// For each weekday from Monday, whether it is meant.
    Weekdays([bool; 7]),
}

impl Day {
    pub(crate) const DAILY: Self = Self::Weekdays([true; 7]);
}

impl Time {
    pub(crate) fn is_on_the_clock(self) -> bool {
        matches!(self, Self::OnClock(..))
    }
}

impl Written {
    pub(crate) fn of(text: &str) -> Self {
        let is_padded = text.starts_with('0') && text.chars().nth(1).is_some_and(|next| next.is_ascii_digit());
        if is_padded { Self::Padded } else { Self::Bare }
    }
}

impl FromStr for Time {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let plain = simplified(text);
        let time = match Unrounded::parse(&plain) {
            Ok(number) => Ok(Self::Elapsed(number, Written::of(&plain))),
            Err(cause) if plain.parse::<f64>().is_ok() => Err(cause.to_string()),
            Err(_) => on_the_clock(&plain),
        };
        time.map_err(|cause| format!("{} {cause}", quoted(text)))
    }
}

impl FromStr for Day {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        day(&simplified(text)).map_err(|cause| {
            let forms = "is not a day such as 2026-12-28, Mon, Mon-Fri or daily";
            format!("{} {}", quoted(text), if cause == not_a_time() { forms } else { &cause })
        })
    }
}

/// In lower case, with single spaces.
fn simplified(text: &str) -> String {
    Vec::from_iter(narrowed(text).to_lowercase().split_whitespace()).join(" ")
}

fn not_a_time() -> String {
    "is not a number, and not a time such as 14:00, 02:30+1 for the next day, Fri 14:00 or 2026-12-28 14:00".to_owned()
}

/// `text` is [`simplified`].
fn on_the_clock(text: &str) -> Result<Time, String> {
    let text = text.replace("a.m.", "am").replace("p.m.", "pm");
    let half_of_the_day = [("am", 0), ("pm", 12)].into_iter().find_map(|(sign, first_hour)| {
        let rest = text.strip_suffix(sign)?.trim_end();
        Some((if rest.contains(':') { rest.to_owned() } else { format!("{rest}:00") }, first_hour))
    });
    let (text, first_hour) = half_of_the_day.map_or((text, None), |(rest, hour)| (rest, Some(hour)));
    let Some(colon) = text.find(':') else { return Ok(Time::OnClock(day(&text)?, None)) };

    let before_the_hour = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let time = &text[before_the_hour.len()..];
    // ISO 8601 has a T between the date and the time.
    let iso_date = before_the_hour.strip_suffix('t').filter(|date| date.ends_with(|c: char| c.is_ascii_digit()));
    let day = if before_the_hour.is_empty() { Day::Unstated } else { day(iso_date.unwrap_or(before_the_hour))? };

    let (time, more_days) = time.split_once('+').map_or((time, None), |(time, days)| (time, Some(days.trim())));
    let is_an_offset = |days: &str| {
        day != Day::Unstated || (days.len() > 1 && (days.starts_with('0') || time.matches(':').count() > 1))
    };
    if more_days.is_some_and(|days| days.contains(':') || is_an_offset(days)) || time.ends_with('z') {
        return Err("seems to have an offset from UTC; write the time that the clock on the wall shows".to_owned());
    }
    let mut micros = Span::parse(time).ok_or_else(not_a_time)?.0;
    if let Some(first_hour) = first_hour {
        if !(1..=12).contains(&(micros / (HOUR * MICRO))) {
            return Err(not_a_time());
        }
        micros = micros % (12 * HOUR * MICRO) + first_hour * HOUR * MICRO;
    }
    if let Some(days) = more_days {
        micros += i64::from(days.parse::<u16>().map_err(|_| not_a_time())?) * DAY * MICRO;
    }
    let is_counted = day == Day::Unstated && (more_days.is_some() || micros >= DAY * MICRO);
    Ok(Time::OnClock(if is_counted { Day::Counted } else { day }, Some(Span(micros))))
}

fn day(text: &str) -> Result<Day, String> {
    let text = text.replace(',', " ");
    let text = Vec::from_iter(text.split_whitespace()).join(" ");
    if ["daily", "every day", "everyday"].contains(&text.as_str()) {
        return Ok(Day::DAILY);
    }
    if !text.contains(|c: char| c.is_ascii_digit()) {
        return weekdays(&text).map(Day::Weekdays).ok_or_else(not_a_time);
    }

    let named = text.split_once(' ').and_then(|(first, rest)| Some((weekday(first)?, rest)));
    let date_text = named.map_or(text.as_str(), |(_, rest)| rest);
    let mut dates = Vec::from_iter(readings(date_text).filter(|date| date.year() >= FIRST_YEAR));
    dates.dedup();
    match dates[..] {
        [date] if named.is_none_or(|(weekday, _)| weekday == date.weekday()) => Ok(Day::Date(date)),
        [date] => Err(format!("has the wrong weekday: {date} is a {:?}", date.weekday())),
        [one, other, ..] => Err(format!("is ambiguous; write {one} or {other}")),
        [] if readings(date_text).next().is_some() => Err(format!("needs a year of four digits, from {FIRST_YEAR} on")),
        [] => Err(not_a_time()),
    }
}

fn readings(text: &str) -> impl Iterator<Item = Date> {
    // Most formats can be skipped, since the text lacks the mark after their first field.
    let formats = DATE_FORMATS.iter().filter(|format| format.chars().nth(2).is_some_and(|mark| text.contains(mark)));
    formats.filter_map(move |format| Date::strptime(format, text).ok())
}

pub(super) fn is_a_date(text: &str) -> bool {
    readings(text.trim()).any(|date| date.year() >= FIRST_YEAR)
}

/// A list of weekdays and of ranges, such as `mon-wed fri`.
fn weekdays(text: &str) -> Option<[bool; 7]> {
    let text = text.replace(['–', '—'], "-").replace(" to ", "-").replace(" -", "-").replace("- ", "-");
    let mut are_meant = [false; 7];
    for part in text.split([' ', ';', '/', '+', '&']).filter(|part| !part.is_empty()) {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        let (first, last) = (weekday(first)?, weekday(last)?);
        for day in first.cycle_forward().take(1 + first.until(last) as usize) {
            are_meant[day.to_monday_zero_offset() as usize] = true;
        }
    }
    are_meant.contains(&true).then_some(are_meant)
}

/// An English name, or at least its first two letters.
fn weekday(word: &str) -> Option<Weekday> {
    let word = Some(word.trim_end_matches('.')).filter(|word| word.len() >= 2)?;
    Weekday::Monday.cycle_forward().take(7).find(|day| format!("{day:?}s").to_lowercase().starts_with(word))
}

/// When work begins.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Begin {
    pub(crate) date: Option<Date>,
    /// In seconds.
    pub(crate) since_midnight: i64,
}

impl FromStr for Begin {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let fault = || format!("{} is not a time of day such as 06:00, or 2026-12-28 06:00 with a date", quoted(text));
        let (date, time) = match text.parse() {
            Ok(Time::OnClock(Day::Unstated, time)) => (None, time),
            Ok(Time::OnClock(Day::Date(date), time)) => (Some(date), time),
            Err(cause) if !cause.ends_with(&not_a_time()) => return Err(cause),
            _ => return Err(fault()),
        };
        let micros = time.map_or(0, |span| span.0);
        if micros < DAY * MICRO && micros % MICRO == 0 {
            Ok(Self { date, since_midnight: micros / MICRO })
        } else {
            Err(fault())
        }
    }
}

impl fmt::Display for Begin {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(date) = self.date {
            write!(out, "{date} ")?;
        }
        write!(out, "{}", show_seconds(self.since_midnight))
    }
}

impl From<Begin> for String {
    fn from(begin: Begin) -> Self {
        begin.to_string()
    }
}

impl TryFrom<String> for Begin {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

pub(crate) fn show_seconds(since_midnight: i64) -> String {
    let (days, seconds) = (since_midnight.div_euclid(DAY), since_midnight.rem_euclid(DAY));
    let (hour, minute, second) = (seconds / HOUR, seconds / MINUTE % 60, seconds % MINUTE);

    let mut shown = format!("{hour:02}:{minute:02}");
    if second != 0 {
        shown += &format!(":{second:02}");
    }
    if days != 0 {
        shown += &format!(" {days:+}");
    }
    shown
}
