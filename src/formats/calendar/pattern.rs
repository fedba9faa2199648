//! Telling stops that were written out from a pattern, such as five nights, from single ones, such as a service.
//!
//! After the last night in a file, the nights surely go on. So the calendar says nothing about that time.

use std::collections::BTreeMap;

use super::rules::{DAY, Rule, ShiftCalendar, WEEK};

/// So many stops at the same time on days in a row are a pattern.
const LEAST_DAILY: usize = 2;
/// At any other interval, two stops may well be alike by chance.
const LEAST_REGULAR: usize = 3;
/// A calendar with rules that recur has its pattern in those, and its dates are more likely to be single events. It
/// takes so many more stops, except in a weekly pattern.
const MORE_BESIDE_RULES: usize = 1;
/// Stops with these names recur by their nature, however few or uneven they are.
const RECURRING_NAMES: [(&str, i64); 2] = [("night", DAY), ("weekend", WEEK)];

const HOURS_IN_A_DAY: i64 = 24;

struct Pattern<'a> {
    last: &'a Rule,
    step: i64,
}

impl ShiftCalendar {
    /// The moment at which the first stop of a pattern is missing, and the last stop that is there.
    pub(super) fn end_of_pattern(&self) -> Option<(i64, &Rule)> {
        let once = Vec::from_iter(self.rules.iter().filter(|rule| rule.period.is_none()));
        let intervals = [Some(DAY), Some(WEEK), None].into_iter();
        let mut patterns = Vec::from_iter(intervals.flat_map(|interval| self.patterns(&once, interval)));
        patterns.extend(RECURRING_NAMES.into_iter().flat_map(|(name, step)| self.patterns_named(name, step)));
        let end = patterns.iter().map(|pattern| pattern.last.start).max()?;

        let lasts_at = |rule: &Rule, moment: i64| {
            rule.extent.fixed(&self.clock).is_some_and(|length| (rule.start..rule.start + length).contains(&moment))
        };
        let first_missing = |pattern: &Pattern| {
            let (last, step) = (pattern.last.start, pattern.step);
            let mut next = end + 1 + (last - end - 1).rem_euclid(step);
            while let Some(rule) = once.iter().find(|rule| lasts_at(rule, next)) {
                let over = rule.start + rule.extent.fixed(&self.clock).unwrap_or(0);
                next = over + (last - over).rem_euclid(step);
            }
            next
        };
        // A pattern that has ended much earlier was replaced by another, as winter hours are by summer hours.
        let current = patterns.iter().filter(|pattern| pattern.last.start + WEEK.max(pattern.step) > end);
        current.map(|pattern| (first_missing(pattern), pattern.last)).min_by_key(|&(moment, _)| moment)
    }

    /// A pattern for each stop with this `name` in the last round, unless a rule with the name recurs.
    fn patterns_named(&self, name: &str, step: i64) -> Vec<Pattern<'_>> {
        let named = Vec::from_iter(self.rules.iter().filter(|rule| rule.name.eq_ignore_ascii_case(name)));
        if named.iter().any(|rule| rule.period.is_some()) {
            return Vec::new();
        }
        let last = named.iter().map(|rule| rule.start).max().unwrap_or(0);
        named.iter().filter(|rule| rule.start > last - step / 2).map(|rule| Pattern { last: rule, step }).collect()
    }

    /// The patterns of equally long stops with this `interval`, or else with any one interval.
    fn patterns<'a>(&self, once: &[&'a Rule], interval: Option<i64>) -> Vec<Pattern<'a>> {
        let more = if once.len() < self.rules.len() { MORE_BESIDE_RULES } else { 0 };
        let least = match interval {
            Some(DAY) => LEAST_DAILY + more,
            Some(_) => LEAST_REGULAR,
            None => LEAST_REGULAR + more,
        };
        let mut alike: BTreeMap<_, BTreeMap<i64, &Rule>> = BTreeMap::new();
        for rule in once {
            let phase = interval.map(|interval| rule.start.rem_euclid(interval));
            let length = rule.extent.fixed(&self.clock);
            // Christmas and New Year are a week apart. Days off with different names are no pattern.
            let name = (length == Some(DAY)).then_some(&rule.name);
            alike.entry((length, rule.window, phase, name)).or_default().insert(rule.start, rule);
        }

        let mut patterns = Vec::new();
        for ((length, ..), rules) in alike.into_iter().filter(|(_, rules)| rules.len() >= least) {
            let starts = Vec::from_iter(rules.keys().copied());
            let step = interval.unwrap_or(starts[1] - starts[0]);
            let is_regular = |run: &[i64]| run.array_windows().all(|[one, next]| next - one == step);
            let has_a_run =
                if interval.is_some() { starts.windows(least).any(is_regular) } else { is_regular(&starts) };
            // Days off in a row are one long stop, also if each ends at 23:59.
            if has_a_run && length.is_none_or(|length| length < step - step / HOURS_IN_A_DAY) {
                patterns.push(Pattern { last: rules[&starts[starts.len() - 1]], step });
            }
        }
        patterns
    }
}
