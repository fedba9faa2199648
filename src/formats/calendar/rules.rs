//! A calendar as a set of rules about the wall clock. Times are moments and lengths as [`Clock`] counts them.

use anyhow::{Context, Result, bail, ensure};
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::{CalendarEntry, END_OR_DURATION, Every, GivenCalendar, WINDOW_AND_END, at};
use crate::formats::clock::{self, Clock, Day, Length, MICRO, Time, show_seconds};
use crate::formats::timing::Timing;
use crate::keys::Key;
use crate::model::{Amount, DurationFn};
use crate::suggest::Spelling;

pub(super) const HOUR: i64 = clock::HOUR * MICRO;
pub(super) const DAY: i64 = clock::DAY * MICRO;
pub(super) const WEEK: i64 = 7 * DAY;
/// Passing midnight is usual. But a wait of nearly a day may well be a mistake, such as 2:00 for 14:00.
const LONGEST_USUAL_WAIT: i64 = 18 * HOUR;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ShiftCalendar {
    pub(super) clock: Clock,
    pub(super) rules: Vec<Rule>,
    /// Whether the machine may work on after stops that look like a pattern have ended.
    pub(super) has_open_end: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Rule {
    /// The index of the entry that it comes from.
    pub(super) entry: usize,
    pub(super) place: String,
    pub(super) name: String,
    /// The moment of one of its starts.
    pub(super) start: i64,
    /// How much later on the clock it may start.
    pub(super) window: i64,
    pub(super) extent: Extent,
    pub(super) period: Option<i64>,
    /// Whether it has recurred before `start` too.
    pub(super) has_always_held: bool,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Extent {
    /// It ends when the clock has moved on by this much, also if the clocks are changed in between.
    OnClock(i64),
    Elapsed(i64),
    Function(DurationFn),
}

impl GivenCalendar {
    pub(crate) fn shifts(
        &self,
        every: Option<Every>,
        has_open_end: bool,
        timing: &mut Timing,
    ) -> Result<ShiftCalendar> {
        let spelling = timing.spelling;
        let setting = spelling.text_example("begin", "2026-12-28 06:00");
        let clock = timing.clock()?;
        let clock =
            clock.with_context(|| format!("a stop has a time of day, so say when work begins with {setting}"))?;
        self.check_numbers(timing)?;
        let every = every.map(|every| match every {
            Every::Plain(length) => clock.micros(length),
            Every::WithColon(span) => span.in_seconds().0,
        });
        ensure!(every != Some(0), "`every` must be above 0");

        let has_weekdays = |entry: &CalendarEntry| matches!(entry.start, Time::OnClock(Day::Weekdays(_), _));
        let is_daily = |entry: &CalendarEntry| matches!(entry.start, Time::OnClock(Day::DAILY, _));
        let is_implied = every == Some(WEEK) || (every == Some(DAY) && self.entries.iter().all(is_daily));
        ensure!(
            every.is_none() || is_implied || !self.entries.iter().all(has_weekdays),
            "weekdays recur by themselves, so `every` does not apply; for another interval, give the date of the first stop"
        );
        let reader = Reader { clock: &clock, every, spelling, has_weekdays: self.entries.iter().any(has_weekdays) };
        let mut rules: Vec<Rule> = Vec::new();
        for (index, entry) in self.entries.iter().enumerate() {
            let previous = rules.last().map(|rule| rule.start);
            rules.extend(reader.rules(index, entry, previous).map_err(at(&entry.place))?);
        }
        Ok(ShiftCalendar { clock, rules, has_open_end })
    }
}

struct Reader<'a> {
    clock: &'a Clock,
    every: Option<i64>,
    spelling: Spelling,
    has_weekdays: bool,
}

impl Reader<'_> {
    /// `previous` is the start of the row above.
    fn rules(&self, index: usize, entry: &CalendarEntry, previous: Option<i64>) -> Result<Vec<Rule>> {
        ensure!(
            entry.every.is_none(),
            "its own `every` needs plain numbers; on the clock, give it weekdays or `daily`"
        );
        let (starts, period, has_always_held) = match entry.start {
            Time::OnClock(Day::DAILY, _) => (vec![of_day(entry.start)], Some(DAY), true),
            Time::OnClock(Day::Weekdays(days), _) => {
                let starts = self.midnights(days)?.map(|midnight| midnight + of_day(entry.start));
                (starts.collect(), Some(WEEK), true)
            }
            Time::OnClock(Day::Unstated, _) => {
                (vec![self.without_a_day(of_day(entry.start), previous)?], self.every, true)
            }
            time => (vec![self.moment(time, 0)?], self.every, false),
        };

        let rule = |start: i64| {
            // In `Fri 22:00` to `06:00+1`, the days count from that Friday.
            let has_own_day = matches!(entry.start, Time::OnClock(Day::Date(_) | Day::Weekdays(_), _));
            let midnight = if has_own_day { start - of_day(entry.start) } else { 0 };
            let window = entry.latest_start.map_or(Ok(0), |time| self.window(time, start, midnight))?;
            let extent = self.extent(entry, start, midnight)?;
            ensure!(window == 0 || entry.end.is_none(), WINDOW_AND_END);
            let (place, name) = (entry.place.clone(), entry.name.clone());
            Ok(Rule { entry: index, place, name, start, window, extent, period, has_always_held })
        };
        starts.into_iter().map(rule).collect()
    }

    fn first_date(&self) -> Result<Date> {
        let setting = self.spelling.text_example("begin", "2026-12-28 06:00");
        self.clock
            .begin
            .date
            .with_context(|| format!("it names a day, so say on which date work begins with {setting}"))
    }

    /// The midnights that begin these weekdays, in the first week.
    fn midnights(&self, days: [bool; 7]) -> Result<impl Iterator<Item = i64>> {
        let week = self.first_date()?.weekday().cycle_forward().zip(0..7);
        Ok(week.filter(move |(day, _)| days[day.to_monday_zero_offset() as usize]).map(|(_, count)| count * DAY))
    }

    /// The moment of a time that needs no other to tell its day. Counted days count from `midnight`.
    fn moment(&self, time: Time, midnight: i64) -> Result<i64> {
        Ok(match time {
            Time::Elapsed(number, _) => self.clock.moment_at(self.clock.micros(number.up().0)),
            Time::OnClock(Day::Date(date), _) => {
                date.duration_since(self.first_date()?).as_secs() * MICRO + of_day(time)
            }
            Time::OnClock(..) => midnight + of_day(time),
        })
    }

    /// The first moment from `earliest` on that `time` can mean.
    fn next(&self, time: Time, earliest: i64, midnight: i64) -> Result<i64> {
        let recurring = |moment: i64, period: i64| earliest + (moment - earliest).rem_euclid(period);
        match time {
            Time::OnClock(Day::Unstated, _) => Ok(recurring(of_day(time), DAY)),
            Time::OnClock(Day::Weekdays(days), _) => {
                let moments = self.midnights(days)?.map(|midnight| recurring(midnight + of_day(time), WEEK));
                moments.min().context("it has no weekday")
            }
            _ => self.moment(time, midnight),
        }
    }

    /// The start of a stop that has only a time of day. It is refused wherever its day is in doubt.
    fn without_a_day(&self, time: i64, previous: Option<i64>) -> Result<i64> {
        let (shown, begin) = (show_seconds(time / MICRO), self.clock.first_moment());
        if let Some(every) = self.every {
            let is_on_the_first_day =
                self.clock.begin.date.is_none() && time >= begin && previous.is_none_or(|previous| previous < time);
            ensure!(
                DAY % every == 0 || is_on_the_first_day,
                "{shown} does not recur on each day, so say on which day it is; add a column `day` with weekdays, or write a date before the time"
            );
            return Ok(time);
        }

        let every = self.spelling.setting("every", "24:00");
        ensure!(
            !self.has_weekdays,
            "{shown} has no day, but other stops have weekdays; write `daily`, a weekday or a date"
        );
        let start = begin + (time - begin).rem_euclid(DAY);
        let earlier = match previous {
            Some(previous) if previous >= start => {
                format!("does not come after {} in the row above", self.clock.show_moment(previous))
            }
            None if start >= DAY && start - begin > LONGEST_USUAL_WAIT => {
                format!("comes before work begins at {}", self.clock.begin)
            }
            _ => return Ok(start),
        };
        bail!(
            "{shown} {earlier}; write {shown}+1 for the next day, or give each stop its day, or give {every} if the stops recur"
        )
    }

    fn window(&self, latest_start: Time, start: i64, midnight: i64) -> Result<i64> {
        let window = self.next(latest_start, start, midnight)? - start;
        let [latest, earliest] = [start + window, start].map(|moment| self.clock.show_moment(moment));
        ensure!(
            window >= 0,
            "the window ends before it begins: the latest start, {latest}, is before the start, {earliest}"
        );
        if let Time::OnClock(Day::Unstated, _) = latest_start {
            let shown = show_seconds(of_day(latest_start) / MICRO);
            ensure!(
                window <= LONGEST_USUAL_WAIT || of_day(latest_start) > start.rem_euclid(DAY),
                "the latest start, {shown}, comes before the start; if you mean the day after, write {shown}+1"
            );
        }
        Ok(window)
    }

    fn extent(&self, entry: &CalendarEntry, start: i64, midnight: i64) -> Result<Extent> {
        let duration = entry.duration.clone().map(|length| match length {
            Length::Fixed(span) => Extent::Elapsed(span.in_seconds().0),
            Length::Function(f) => Extent::Function(f),
        });
        let Some(time) = entry.end else {
            let day_off = matches!(entry.start, Time::OnClock(_, None)).then_some(Extent::OnClock(DAY));
            return duration.or(day_off).context(END_OR_DURATION);
        };

        // An end that is not after the start is on the next day.
        let mut end = self.next(time, start + 1, midnight)?;
        if let Time::OnClock(day, None) = time {
            let is_one_day = matches!(entry.start, Time::OnClock(first, None) if first == day);
            ensure!(is_one_day, "its end has no time, so its last day may or may not belong to it; add 00:00 or 24:00");
            end = start + DAY;
        }
        let [from, to] = [start, end].map(|moment| self.clock.show_moment(moment));
        ensure!(end > start, "its end, {to}, is not after its start, {from}");
        let lengths = [end - start, self.clock.elapsed_at(end) - self.clock.elapsed_at(start)];
        let agrees = |duration: Extent| {
            duration.fixed(self.clock).is_some_and(|own| lengths.iter().any(|length| (length - own).abs() < 60 * MICRO))
        };
        ensure!(
            duration.is_none_or(agrees),
            "it lasts from {from} to {to}, but its duration differs; give only one of them"
        );
        Ok(Extent::OnClock(end - start))
    }
}

/// The time since the midnight of its day. A day alone means its first moment.
fn of_day(time: Time) -> i64 {
    if let Time::OnClock(_, Some(span)) = time { span.in_seconds().0 } else { 0 }
}

impl Extent {
    /// The length, unless it depends on the load or the start.
    pub(super) fn fixed(&self, clock: &Clock) -> Option<i64> {
        match self {
            Self::OnClock(length) | Self::Elapsed(length) => Some(*length),
            Self::Function(f) => f.constant().map(|length| clock.micros(length)),
        }
    }
}

impl ShiftCalendar {
    /// What its first stop would be in a plain list: the start, the latest start, and the time after which it recurs.
    pub(crate) fn outline(&self) -> Result<(Amount, Amount, Option<Amount>)> {
        let begin = self.clock.first_moment();
        let next_start = |rule: &Rule| match rule.period {
            Some(period) if rule.has_always_held || rule.start < begin => {
                begin + (rule.start - begin).rem_euclid(period)
            }
            _ => rule.start,
        };
        let rule = self.rules.iter().min_by_key(|rule| next_start(rule)).context("the calendar is empty")?;
        let in_unit = |micros: i64| anyhow::Ok(self.clock.in_unit(micros.max(0))?.up().0);
        let [start, latest_start] =
            [0, rule.window].map(|wait| in_unit(self.clock.elapsed_at(next_start(rule) + wait)));
        Ok((start?, latest_start?, rule.period.map(in_unit).transpose()?))
    }

    /// Whether its [`Self::outline`] tells all: it is one maintenance that has not yet begun, at times that are exact.
    pub(crate) fn is_plain(&self) -> bool {
        let [only] = &self.rules[..] else { return false };
        let is_exact = |moment: i64| self.clock.elapsed_at(moment) % self.clock.unit.seconds() == 0;
        only.period.is_none()
            && only.start >= self.clock.first_moment()
            && [only.start, only.start + only.window].into_iter().all(is_exact)
    }

    /// The same stops with another duration, and perhaps with another width of their window.
    pub(crate) fn with_duration(&self, duration: &DurationFn, window: Option<Amount>) -> Self {
        let mut calendar = self.clone();
        for rule in &mut calendar.rules {
            rule.extent = Extent::Function(duration.clone());
            rule.window = window.map_or(rule.window, |window| self.clock.micros(window));
        }
        calendar
    }

    /// It depends on all that decides the stops, and so not on names or on the path of a file.
    pub(crate) fn key(&self) -> Key {
        let Clock { begin, unit, zone } = &self.clock;
        let zone = zone.as_ref().and_then(|zone| zone.name()).unwrap_or_default();
        let key_of = |&Rule { start, window, ref extent, period, has_always_held, .. }: &Rule| {
            let extent = match extent {
                Extent::OnClock(length) => Key::of(format!("on the clock {length}")),
                Extent::Elapsed(length) => Key::of(format!("elapsed {length}")),
                Extent::Function(f) => Key::of_data(&[], None, Some(f)),
            };
            Key::of(format!("{start} {window} {} {has_always_held}", period.unwrap_or(0))).and(extent)
        };
        let mut keys = Vec::from_iter(self.rules.iter().map(key_of));
        keys.sort_unstable();
        keys.into_iter().fold(Key::of(format!("shifts {begin} {} {zone}", unit.seconds())), Key::and)
    }
}
