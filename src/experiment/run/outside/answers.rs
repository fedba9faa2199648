//! Checking every answer of an outside solver.

use std::cell::LazyCell;

use anyhow::Result;
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::input::Task;
use super::transcript::{Stamped, mentions, says_ready};
use crate::experiment::run::protocol::is_bad_instance;
use crate::experiment::spec::InputFormat;
use crate::experiment::store::{Claims, StoredSchedule, TracePoint, thinned};
use crate::formats::Ids;
use crate::formats::instance::ScheduleReader;
use crate::formats::text::words::quoted;

const MAX_STATS: usize = 50;
const MAX_STAT_NAME: usize = 50;
/// A trace is thinned on the way when it grows this long.
const MAX_RAW_POINTS: usize = 100_000;

/// One line of a solver's output. We do not read anything else that it says, such as its cost.
#[derive(Deserialize)]
struct Line<'a> {
    #[serde(borrow)]
    before: Option<Vec<&'a RawValue>>,
    #[serde(borrow)]
    periods: Option<Vec<Vec<&'a RawValue>>>,
    #[serde(default)]
    lower_bound: Value,
    #[serde(default)]
    optimal: Value,
    #[serde(default)]
    stats: Value,
}

#[derive(Default)]
pub(super) struct Answers {
    /// The last valid answer that came in time.
    pub(super) schedule: Option<StoredSchedule>,
    pub(super) trace: Vec<TracePoint>,
    pub(super) claims: Claims,
    /// How many of the answers that came in time were invalid.
    pub(super) fault_count: usize,
    /// Why the last of those was invalid.
    pub(super) last_fault: Option<String>,
    pub(super) ends_with_fault: bool,
    /// When the last answer came, if that was too late.
    pub(super) late: Option<f64>,
    /// A line after the last answer that may have been meant as an answer.
    pub(super) unreadable: Option<String>,
}

impl Answers {
    /// An error means that the instance is invalid, which is not the solver's fault.
    pub(super) fn check(task: Task, lines: impl Iterator<Item = Stamped>) -> Result<Self> {
        // Plain text has no ids, so its jobs are known by their numbers.
        let numbers = Ids::default();
        let ids = if task.solver.input == InputFormat::Text { &numbers } else { &task.named.ids };
        let reader = LazyCell::new(|| ScheduleReader::new(&task.named.instance, ids));
        let mut answers = Self::default();
        let mut last_valid = None;
        for Stamped { seconds, text } in lines {
            let has_no_answer_yet = answers.trace.is_empty();
            let Ok(Line { before, periods, lower_bound, optimal, stats }) = serde_json::from_slice(&text) else {
                let is_meant_as_an_answer = mentions(&text, "before") || mentions(&text, "periods");
                // A whole object that is not JSON, as with Python's `NaN`, must not leave an earlier answer as the last.
                let is_an_object = text.trim_ascii().starts_with(b"{\"") && text.trim_ascii().ends_with(b"}");
                if is_meant_as_an_answer && is_an_object && seconds <= task.deadline() {
                    let line = quoted(&String::from_utf8_lossy(&text));
                    answers.note_fault(format!("{line} is not an answer in JSON; `periods` must be a list of lists, and JSON has no NaN or Infinity"));
                } else if has_no_answer_yet || is_meant_as_an_answer {
                    answers.note_unreadable(&text);
                }
                continue;
            };
            let is_an_answer = before.is_some() || periods.is_some();
            if seconds > task.deadline() {
                if is_an_answer {
                    answers.late = Some(seconds);
                }
                continue;
            }
            answers.note_claims(&lower_bound, &optimal, &stats);
            if !is_an_answer {
                if has_no_answer_yet && !says_ready(&text) {
                    answers.note_unreadable(&text);
                }
                continue;
            }

            let checked = reader.answer(before.as_ref(), periods.as_deref()).and_then(|schedule| {
                task.named.check_end(&schedule)?;
                Ok(schedule)
            });
            answers.unreadable = None;
            match checked {
                Ok(schedule) => {
                    answers.note_cost(TracePoint { seconds, cost: schedule.cost(), bound: None });
                    answers.ends_with_fault = false;
                    last_valid = Some(schedule);
                }
                Err(error) if is_bad_instance(&error) => return Err(error),
                Err(error) => answers.note_fault(format!("{error:#}")),
            }
        }
        // The claim is about the last answer. If that answer is faulty, the claim must not count for an earlier one.
        if answers.ends_with_fault && answers.claims.optimal.is_some() {
            answers.claims.optimal = Some(false);
        }
        if let Some(schedule) = last_valid {
            task.named.rounding.check(&task.named.instance, &schedule)?;
            answers.schedule = Some(StoredSchedule::new(&task.named.instance, &schedule));
        }
        Ok(Self { trace: thinned(answers.trace), ..answers })
    }

    fn note_fault(&mut self, fault: String) {
        self.fault_count += 1;
        self.last_fault = Some(fault);
        self.ends_with_fault = true;
    }

    fn note_unreadable(&mut self, text: &[u8]) {
        self.unreadable = Some(quoted(&String::from_utf8_lossy(text)));
    }

    fn note_cost(&mut self, point: TracePoint) {
        if self.trace.last().is_none_or(|last| last.cost != point.cost) {
            self.trace.push(point);
        }
        if self.trace.len() > MAX_RAW_POINTS {
            self.trace = thinned(std::mem::take(&mut self.trace));
        }
    }

    /// A later value replaces an earlier one.
    fn note_claims(&mut self, bound: &Value, optimal: &Value, stats: &Value) {
        if let Some(bound) = bound.as_f64() {
            self.claims.bound = Some(bound);
        }
        // C and C++ print a truth value as 1 or 0.
        if *optimal == true || *optimal == 1 {
            self.claims.optimal = Some(true);
        } else if *optimal == false || *optimal == 0 {
            self.claims.optimal = Some(false);
        }
        let Some(stats) = stats.as_object() else { return };
        for (name, value) in stats {
            let Some(number) = value.as_f64().or(value.as_bool().map(f64::from)) else { continue };
            let has_room = self.claims.stats.len() < MAX_STATS || self.claims.stats.contains_key(name);
            if has_room && name.len() <= MAX_STAT_NAME {
                self.claims.stats.insert(name.clone(), number);
            }
        }
    }
}
