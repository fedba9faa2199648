//! The stops that rules give in a range of time. Times are elapsed times as [`Clock`] counts them.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use anyhow::{Result, anyhow, bail, ensure};

use super::at;
use super::rules::{DAY, Extent, Rule};
use crate::formats::clock::Clock;
use crate::formats::text::words::replace_word;
use crate::model::{Amount, DurationFn, Form};

/// A longer list would take too much memory.
const MAX_STOPS: usize = 3_000_000;

/// A stop is *fixed* if it has no window, and its duration depends on nothing.
#[derive(Clone)]
pub(super) struct Stop<'a> {
    pub(super) start: i64,
    pub(super) latest_start: i64,
    /// When it ends if no work comes before it.
    pub(super) earliest_end: i64,
    /// f, unless the stop is fixed.
    pub(super) duration: Option<DurationFn>,
    /// The rules that it comes from. Only a fixed stop has several.
    pub(super) rules: Vec<&'a Rule>,
}

/// The stops that begin by `until` and are not over at `from`, in order. Fixed stops overlap with no other.
pub(super) fn between<'a>(rules: &[&'a Rule], clock: &Clock, from: i64, until: i64) -> Result<Vec<Stop<'a>>> {
    // A fixed stop outside the range may still take the place of a maintenance inside it, or shorten its window.
    let widest_window = rules.iter().map(|rule| rule.window).max().unwrap_or(0);
    let (mut fixed, mut flexible) = (Vec::new(), Vec::new());
    for rule in rules {
        for start in rule.starts(clock, from - DAY, until + widest_window).map_err(at(&rule.place))? {
            let stop = rule.stop_at(start, clock).map_err(at(&rule.place))?;
            if stop.duration.is_none() {
                fixed.push(stop);
            } else if stop.start <= until {
                flexible.push(stop);
            }
            ensure!(
                fixed.len() + flexible.len() <= MAX_STOPS,
                "the plan needs more than the limit of {MAX_STOPS} stops"
            );
        }
    }
    let mut fixed = merged(fixed);

    let (mut stops, mut running) = (Vec::new(), Vec::new());
    for stop in flexible {
        if stop.latest_start >= from {
            stops.extend(stop.beginning_from(from).outside(&fixed, clock)?);
        } else if stop.earliest_end > from && first_met(&stop, &fixed).is_none_or(|other| other.start > stop.start) {
            running.push(Stop { latest_start: stop.start, duration: None, ..stop });
        }
    }
    fixed.append(&mut running);
    let is_to_come = |stop: &Stop| stop.earliest_end > from || stop.start >= from;
    stops.extend(merged(fixed).into_iter().filter(is_to_come).map(|stop| stop.beginning_from(from)));
    stops.retain(|stop| stop.start <= until);

    // A maintenance whose window ends when a fixed stop begins comes before that stop.
    stops.sort_by_key(|stop| (stop.start, stop.latest_start, stop.duration.is_none(), stop.earliest_end));
    if let Some([outer, inner]) = stops.array_windows().find(|[one, next]| next.latest_start < one.latest_start) {
        return Err(outer.has_inside(inner, clock));
    }
    Ok(stops)
}

/// Refuses a maintenance that always starts inside a fixed stop of `stops`, but would last longer than that stop. It
/// would never take place, and the user cannot have meant that.
pub(super) fn check_that_none_is_lost(rules: &[Rule], stops: &[Stop], clock: &Clock) -> Result<()> {
    let Some(last) = stops.last() else { return Ok(()) };
    let listed = BTreeSet::from_iter(stops.iter().map(|stop| stop.rules[0].entry));
    for rule in rules.iter().filter(|rule| !listed.contains(&rule.entry)) {
        for start in rule.starts(clock, 0, last.earliest_end)? {
            let own = rule.stop_at(start, clock)?;
            let Some(other) = stops[..stops.partition_point(|stop| stop.start <= own.start)].last() else { continue };
            let outlasts = own.latest_start < other.earliest_end && other.earliest_end < own.earliest_end;
            // A holiday only cancels some rounds of a maintenance that recurs.
            let is_an_exception = rule.period.is_some() && other.rules.iter().any(|rule| rule.period.is_none());
            if own.duration.is_some() && other.duration.is_none() && outlasts && !is_an_exception {
                let [start, end] = [own.start, other.earliest_end].map(|time| clock.show_elapsed(time));
                return Err(at(&rule.place)(anyhow!(
                    "at {start} it would start during another stop, and so would not take place; let it start at {end}, or give it a fixed start and a fixed duration"
                )));
            }
        }
    }
    Ok(())
}

fn merged(mut fixed: Vec<Stop>) -> Vec<Stop> {
    fixed.sort_by_key(|stop| (stop.start, Reverse(stop.earliest_end)));
    let mut merged: Vec<Stop> = Vec::new();
    for stop in fixed {
        match merged.last_mut() {
            Some(last) if stop.earliest_end <= last.earliest_end => {}
            Some(last) if stop.start <= last.earliest_end => {
                last.earliest_end = stop.earliest_end;
                last.rules.extend(stop.rules);
            }
            _ => merged.push(stop),
        }
    }
    merged
}

/// The first of the `fixed` stops that ends after `stop` may start.
fn first_met<'s, 'a>(stop: &Stop, fixed: &'s [Stop<'a>]) -> Option<&'s Stop<'a>> {
    fixed.get(fixed.partition_point(|other| other.earliest_end <= stop.start))
}

impl Stop<'_> {
    /// A fixed stop keeps its end, and any other keeps its length.
    fn beginning_from(self, from: i64) -> Self {
        let start = self.start.max(from);
        let delay = if self.duration.is_some() { start - self.start } else { 0 };
        Self { start, latest_start: self.latest_start.max(start), earliest_end: self.earliest_end + delay, ..self }
    }

    /// The stop with the part of its window that lies in no `fixed` stop, if there is such a part.
    fn outside(mut self, fixed: &[Stop], clock: &Clock) -> Result<Option<Self>> {
        if let Some(other) = first_met(&self, fixed).filter(|other| other.start <= self.start) {
            if self.latest_start < other.earliest_end {
                return Ok(None);
            }
            self = self.beginning_from(other.earliest_end);
        }
        if let Some(other) = first_met(&self, fixed).filter(|other| other.start < self.latest_start) {
            if self.latest_start > other.earliest_end {
                return Err(self.has_inside(other, clock));
            }
            self.latest_start = other.start;
        }
        Ok(Some(self))
    }

    /// A plain list has the stops in one order, so it cannot leave the choice to the solver.
    fn has_inside(&self, inner: &Stop, clock: &Clock) -> anyhow::Error {
        let [from, to, other] = [self.start, self.latest_start, inner.start].map(|time| clock.show_elapsed(time));
        let error = anyhow!(
            "its window from {from} to {to} lets it come before or after the stop at {other}; wldmt cannot choose between these, so put the window on one side"
        );
        at(&self.rules[0].place)(error)
    }

    /// Whether the user has given its end and not its length. A break then does not delay that end.
    pub(super) fn has_a_fixed_end(&self) -> bool {
        self.rules.iter().all(|rule| matches!(rule.extent, Extent::OnClock(_)))
    }

    /// The distinct names of its rules.
    pub(super) fn name(&self) -> String {
        let mut names = Vec::new();
        for rule in self.rules.iter().filter(|rule| !rule.name.is_empty()) {
            if !names.contains(&rule.name.as_str()) {
                names.push(&rule.name);
            }
        }
        names.join(" + ")
    }
}

impl Rule {
    /// The moments of its starts up to `until`, from the first one that may still matter at `from`.
    fn starts(&self, clock: &Clock, from: i64, until: i64) -> Result<impl Iterator<Item = i64>> {
        let own = self.stop_at(self.start, clock)?;
        let earliest = clock.moment_at(from) - self.window - (own.earliest_end - own.start);
        let latest = clock.moment_at(until);
        let first = match self.period {
            Some(period) if self.has_always_held || self.start < earliest => {
                earliest + (self.start - earliest).rem_euclid(period)
            }
            _ => self.start,
        };
        let starts = std::iter::successors(Some(first), |start| Some(start + self.period?));
        Ok(starts.take_while(move |&start| start <= latest).filter(move |&start| start >= earliest))
    }

    fn stop_at(&self, moment: i64, clock: &Clock) -> Result<Stop<'_>> {
        let (start, latest_start) = (clock.elapsed_at(moment), clock.elapsed_at(moment + self.window));
        let (earliest_end, duration) = match (&self.extent, self.extent.fixed(clock)) {
            (Extent::OnClock(length), _) => (clock.elapsed_at(moment + length), None),
            (_, Some(length)) if self.window == 0 => (start + length, None),
            (Extent::Elapsed(length), _) => {
                (start + length, Some(DurationFn::formula(&clock.in_unit(*length)?.down().0.to_string())?))
            }
            (Extent::Function(f), _) => {
                // In a rule that recurs, t counts from the beginning of the round.
                let t = self.period.map_or(start, |period| (moment - clock.first_moment()).rem_euclid(period));
                let shortest = f.at_with_start(Amount::ZERO, clock.in_unit(t.max(0))?.up().0)?;
                (start + clock.micros(shortest), Some(counting_from(f, start - t, clock)?))
            }
        };
        Ok(Stop { start, latest_start, earliest_end, duration, rules: vec![self] })
    }
}

/// f for a start t that counts from `origin`.
fn counting_from(f: &DurationFn, origin: i64, clock: &Clock) -> Result<DurationFn> {
    if origin == 0 || !f.uses_start() {
        return Ok(f.clone());
    }
    let Form::Formula(formula) = &f.0 else {
        bail!("a duration that depends on the start and recurs by the clock must be a formula, and not a function");
    };
    let t = format!("(t {} {})", if origin < 0 { '+' } else { '-' }, clock.in_unit(origin.abs())?.down().0);
    Ok(DurationFn::formula(&replace_word(&formula.text, "t", &t))?)
}
