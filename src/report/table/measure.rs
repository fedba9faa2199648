//! A column of a metric: its values, which of them is best, and what must be said of it.

use std::cmp::Ordering;

use super::Cell;
use crate::experiment::audit::Results;
use crate::experiment::spec::Bold;
use crate::model::Cost;
use crate::report::numbers::scientific;
use crate::report::summary::{Summary, uses_up_its_limit};

pub(super) struct Measure {
    pub(super) title: String,
    /// Its title in percent, if it is a gap.
    pub(super) in_percent: Option<&'static str>,
    value: Value,
    /// How a better value compares with a worse, if one is better.
    best: Option<Ordering>,
    pub(super) needs_reference: bool,
    /// Whether it is taken over all of an algorithm's own schedules, and not over instances that all share.
    pub(super) is_worst_case: bool,
    /// Whether it rests on the clock.
    pub(super) is_time: bool,
    /// Whether a run that did not finish counts as its time limit.
    pub(super) is_charged: bool,
    /// What a table with this column must say of it.
    pub(super) note: Option<fn(&Results) -> String>,
}

enum Value {
    Number(Box<NumberOf>, fn(f64) -> String),
    Cost(fn(&Summary) -> Option<Cost>),
}

type NumberOf = dyn Fn(&Summary) -> Option<f64>;

pub(super) fn measure(
    title: &str,
    format: fn(f64) -> String,
    value: impl Fn(&Summary) -> Option<f64> + 'static,
) -> Measure {
    Measure::new(title, Value::Number(Box::new(value), format))
}

pub(super) fn gap(title: &str, in_percent: &'static str, value: fn(&Summary) -> Option<f64>) -> Measure {
    Measure { in_percent: Some(in_percent), ..measure(title, scientific, value) }
}

pub(super) fn cost(title: &str, value: fn(&Summary) -> Option<Cost>) -> Measure {
    Measure::new(title, Value::Cost(value))
}

impl Measure {
    fn new(title: &str, value: Value) -> Self {
        Self {
            title: title.to_owned(),
            in_percent: None,
            value,
            best: None,
            needs_reference: false,
            is_worst_case: false,
            is_time: false,
            is_charged: false,
            note: None,
        }
    }

    pub(super) fn best(self, better: Ordering) -> Self {
        Self { best: Some(better), ..self }
    }

    pub(super) fn of_quality(self) -> Self {
        Self { needs_reference: true, ..self }
    }

    pub(super) fn timed(self) -> Self {
        Self { is_time: true, ..self }
    }

    pub(super) fn charged(self) -> Self {
        Self { is_charged: true, ..self.timed() }
    }

    pub(super) fn worst_case(self) -> Self {
        Self { is_worst_case: true, ..self.of_quality() }
    }

    pub(super) fn noted(self, note: fn(&Results) -> String) -> Self {
        Self { note: Some(note), ..self }
    }

    /// A cell for each of `summaries`, which are of the same instances.
    pub(super) fn cells(&self, summaries: &[Summary], bold: Bold) -> Vec<Cell> {
        let cell = |summary: &Summary| match &self.value {
            Value::Number(value, format) => (Cell::number(value(summary), *format), None),
            Value::Cost(value) => (Cell::cost(value(summary)), value(summary)),
        };
        let cells = Vec::from_iter(summaries.iter().map(cell));
        let competes = |summary: &Summary| match bold {
            Bold::All => true,
            Bold::Heuristics => !summary.results.methods()[summary.method].is_exact(),
            Bold::None => false,
        };
        // An algorithm that fails on the hard instances would have the best worst case.
        let is_comparable =
            |summary: &Summary| summary.time.is_some() && (!self.is_worst_case || summary.has_all_gaps());
        let has_value = |place: usize| is_comparable(&summaries[place]) && cells[place].0.value.is_some();
        let rivals = Vec::from_iter((0..cells.len()).filter(|&place| has_value(place) && competes(&summaries[place])));
        let standing = |place: usize| (cells[place].1, cells[place].0.value);
        let best = self.best.filter(|_| rivals.len() > 1).and_then(|better| {
            rivals.iter().copied().reduce(|best, other| {
                if standing(other).partial_cmp(&standing(best)) == Some(better) { other } else { best }
            })
        });
        // Among runs that used up their time limit, the shortest is not the fastest.
        let runs_to_its_limit = |place: usize| summaries[place].ran_rows().all(|row| uses_up_its_limit(&row));
        let is_tied = |&best: &usize| {
            runs_to_its_limit(best) && rivals.iter().any(|&other| other != best && runs_to_its_limit(other))
        };
        let best = best.filter(|best| !self.is_charged || !is_tied(best));
        let marked = |(place, (cell, _)): (usize, &(Cell, _))| Cell {
            is_best: rivals.contains(&place)
                && best.is_some_and(|best| cells[best].0.text == cell.text && cell.text != "∞"),
            uses_bound: self.needs_reference && summaries[place].uses_bound && cell.value.is_some(),
            ..cell.clone()
        };
        cells.iter().enumerate().map(marked).collect()
    }
}
