//! Checking every answer of an outside solver.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;
use serde_json::value::RawValue;

use super::input::Task;
use super::transcript::{Stamped, mentions, says_ready};
use crate::experiment::run::protocol::is_bad_duration;
use crate::experiment::store::{Claims, StoredSchedule, TracePoint, thinned};
use crate::formats::Named;
use crate::formats::instance::json::scalar;
use crate::formats::text::words::quoted;
use crate::model::{Schedule, Timeline, check};

const MAX_STATS: usize = 50;
const MAX_STAT_NAME: usize = 50;
/// A trace is thinned on the way when it grows this long.
const MAX_RAW_POINTS: usize = 100_000;

/// Anything else that a solver says, such as its cost or that it is optimal, is not believed and so not read.
#[derive(Deserialize)]
struct Line<'a> {
    #[serde(borrow)]
    before: Option<Vec<&'a RawValue>>,
    #[serde(default)]
    lower_bound: Value,
    #[serde(default)]
    stats: Value,
}

#[derive(Default)]
pub(super) struct Answers {
    /// The last valid answer that came in time.
    pub(super) schedule: Option<StoredSchedule>,
    pub(super) trace: Vec<TracePoint>,
    pub(super) claims: Claims,
    /// How many that came in time were invalid, and why the last of those was.
    pub(super) faults: Option<(usize, String)>,
    pub(super) ends_with_fault: bool,
    /// When the last came, if that was too late.
    pub(super) late: Option<f64>,
    /// A line after the last answer that may have been meant as one.
    pub(super) unreadable: Option<String>,
}

impl Answers {
    /// An error is the instance's fault.
    pub(super) fn check(task: Task, lines: impl Iterator<Item = Stamped>) -> Result<Self> {
        let (mut answers, mut last, checker) = (Self::default(), None, LazyCell::new(|| Checker::new(task.named)));
        for (seconds, text) in lines {
            let text = as_strict_json(text);
            let Ok(Line { before, lower_bound, stats }) = serde_json::from_slice(&text) else {
                if mentions(&text, "before") || answers.trace.is_empty() {
                    answers.unreadable = Some(quoted(&String::from_utf8_lossy(&text)));
                }
                continue;
            };
            if seconds > task.deadline() {
                answers.late = before.map(|_| seconds).or(answers.late);
                continue;
            }
            answers.note_claims(&lower_bound, &stats);
            let Some(before) = before else {
                let is_all_there_is = answers.trace.is_empty() && !says_ready(&text);
                answers.unreadable =
                    is_all_there_is.then(|| quoted(&String::from_utf8_lossy(&text))).or(answers.unreadable);
                continue;
            };
            let checked = checker.check(&before);
            answers.unreadable = None;
            answers.ends_with_fault = checked.is_err();
            match checked {
                Ok((schedule, timeline)) => {
                    answers.note_cost(TracePoint(seconds, timeline.cost, None));
                    last = Some((schedule, timeline));
                }
                Err(error) if is_bad_duration(&error) => return Err(error),
                Err(error) => {
                    answers.faults = Some((answers.faults.map_or(1, |(count, _)| count + 1), format!("{error:#}")))
                }
            }
        }
        let schedule = last.map(|(schedule, timeline)| StoredSchedule::new(&task.named.instance, &schedule, timeline));
        Ok(Self { schedule, trace: thinned(answers.trace), ..answers })
    }

    fn note_cost(&mut self, point: TracePoint) {
        if self.trace.last().is_none_or(|last| last.1 != point.1) {
            self.trace.push(point);
        }
        if self.trace.len() > MAX_RAW_POINTS {
            self.trace = thinned(std::mem::take(&mut self.trace));
        }
    }

    /// A later value replaces an earlier one.
    fn note_claims(&mut self, bound: &Value, stats: &Value) {
        self.claims.bound = bound.as_f64().or(self.claims.bound);
        for (name, value) in stats.as_object().into_iter().flatten().filter(|(name, _)| name.len() <= MAX_STAT_NAME) {
            let has_room = self.claims.stats.len() < MAX_STATS || self.claims.stats.contains_key(name);
            let number = value.as_f64().or(value.as_bool().map(f64::from)).filter(|_| has_room);
            self.claims.stats.extend(number.map(|number| (name.clone(), number)));
        }
    }
}

/// Python writes `NaN` and `Infinity`, which JSON lacks, and such a claim must not cost a solver its answer.
fn as_strict_json(line: Vec<u8>) -> Vec<u8> {
    if !(mentions(&line, "NaN") || mentions(&line, "Infinity")) || serde_json::from_slice::<IgnoredAny>(&line).is_ok() {
        return line;
    }
    let text = String::from_utf8_lossy(&line).into_owned();
    let values =
        ["NaN", "Infinity", "-Infinity"].into_iter().flat_map(|value| [format!(": {value}"), format!(":{value}")]);
    values.fold(text, |text, value| text.replace(&value, ":null")).into_bytes()
}

/// What all answers on an instance share.
struct Checker<'a> {
    named: &'a Named,
    places: HashMap<Cow<'a, str>, usize>,
    wspt_order: Vec<usize>,
}

impl<'a> Checker<'a> {
    fn new(named: &'a Named) -> Self {
        let places = (0..named.instance.jobs().len()).map(|index| (named.ids.get(index), index)).collect();
        Self { named, places, wspt_order: Schedule::from_subset(&named.instance, |_| true).before }
    }

    fn check(&self, before: &[&RawValue]) -> Result<(Schedule, Timeline)> {
        let mut is_before = vec![false; self.wspt_order.len()];
        for id in before {
            let id = scalar(id)?;
            let &index = self.places.get(&*id).with_context(|| format!("{} is not among the `ids`", quoted(&id)))?;
            ensure!(!std::mem::replace(&mut is_before[index], true), "job {} is listed twice", quoted(&id));
        }
        let (before, after) = self.wspt_order.iter().partition(|&&index| is_before[index]);
        let schedule = Schedule { before, after };
        check(&self.named.instance, &schedule).map(|timeline| (schedule, timeline)).map_err(Into::into)
    }
}
