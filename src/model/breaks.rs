//! Breaks, in which a job or a maintenance pauses. *Working time* is the clock less the breaks.

use super::number::Amount;

/// The most breaks that may be needed to write out one round of all breaks.
const MAX_PAUSES: i64 = 5_000_000;

/// A time in which nothing happens. It does not reset the load.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Break {
    /// When it begins, on the clock.
    pub start: Amount,
    /// How long it lasts.
    pub duration: Amount,
    /// If it recurs, the time from one start to the next.
    pub every: Option<Amount>,
}

impl Break {
    /// A break that takes place once.
    pub fn new(start: impl Into<Amount>, duration: impl Into<Amount>) -> Self {
        Self { start: start.into(), duration: duration.into(), every: None }
    }

    /// The same break, again and again from its start on.
    #[must_use]
    pub fn recurring(self, every: impl Into<Amount>) -> Self {
        Self { every: Some(every.into()), ..self }
    }

    /// How often it begins until the time `last`.
    fn count_until(self, last: i64) -> i64 {
        self.every.map_or(1, |every| (last - self.start.0) / every.0 + 1)
    }
}

/// Why some breaks cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum BreakError {
    #[error("the breaks that recur leave no time for jobs")]
    NoTimeToWork,
    #[error(
        "the breaks need more than {MAX_PAUSES} entries before they all repeat together; give their `every` a smaller \
         common multiple, and leave out breaks in the far future"
    )]
    TooIrregular,
}

/// One or more breaks that overlap or touch, on the clock.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pause {
    pub(crate) start: i64,
    pub(crate) end: i64,
    /// The place in the list of the break with which it begins.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only plans name their breaks"))]
    pub(crate) place: usize,
}

/// The pauses from the place `first` on recur, `length` later each time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cycle {
    pub(crate) first: usize,
    pub(crate) length: i64,
}

/// The breaks of a machine, in any order. Those that overlap are merged.
#[derive(Clone, Debug, Default)]
pub struct Breaks {
    list: Vec<Break>,
    /// In order, up to the end of the first round of the cycle.
    pub(crate) pauses: Vec<Pause>,
    pub(crate) cycle: Option<Cycle>,
}

impl Breaks {
    /// Checks that the breaks leave time to work.
    pub fn new(list: Vec<Break>) -> Result<Self, BreakError> {
        if list.iter().any(|it| it.every.is_some_and(|every| every <= it.duration)) {
            return Err(BreakError::NoTimeToWork);
        }
        // After this time, only the breaks that recur are left, and they have all begun.
        let steady = list.iter().map(|it| it.start.0 + it.duration.0).max().unwrap_or(0);
        let length = common_multiple(list.iter().filter(|it| it.duration > Amount::ZERO).filter_map(|it| it.every))?;
        let mut pauses = merged(&list, steady + 2 * length.unwrap_or(0))?;
        let Some(length) = length else { return Ok(Self { list, pauses, cycle: None }) };

        let first = pauses.partition_point(|pause| pause.start <= steady);
        let round_ends = pauses.get(first).ok_or(BreakError::NoTimeToWork)?.start + length;
        pauses.retain(|pause| pause.start < round_ends);
        Ok(Self { list, pauses, cycle: Some(Cycle { first, length }) })
    }

    /// The breaks as they were given.
    pub fn list(&self) -> &[Break] {
        &self.list
    }

    /// Whether there is no break.
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// The pause that comes after `count` others.
    pub(crate) fn pause(&self, count: usize) -> Option<Pause> {
        let Some(Cycle { first, length }) = self.cycle.filter(|cycle| count >= cycle.first) else {
            return self.pauses.get(count).copied();
        };
        let round = &self.pauses[first..];
        let (pause, shift) = (round[(count - first) % round.len()], ((count - first) / round.len()) as i64 * length);
        Some(Pause { start: pause.start + shift, end: pause.end + shift, ..pause })
    }
}

fn common_multiple(intervals: impl Iterator<Item = Amount>) -> Result<Option<i64>, BreakError> {
    let mut multiple: Option<Amount> = None;
    for interval in intervals {
        let factor = multiple.map_or(1, |so_far| so_far.0 / so_far.gcd(interval).0);
        let product = factor.checked_mul(interval.0).filter(|&product| product <= Amount::MAX.0);
        multiple = Some(Amount(product.ok_or(BreakError::TooIrregular)?));
    }
    Ok(multiple.map(|multiple| multiple.0))
}

/// The pauses of all breaks that begin until the time `last`.
fn merged(list: &[Break], last: i64) -> Result<Vec<Pause>, BreakError> {
    let lasting = || list.iter().enumerate().filter(|(_, it)| it.duration > Amount::ZERO);
    if lasting().map(|(_, it)| it.count_until(last)).fold(0, i64::saturating_add) > MAX_PAUSES {
        return Err(BreakError::TooIrregular);
    }
    let mut pauses = Vec::new();
    for (place, it) in lasting() {
        let starts = (0..it.count_until(last)).map(|round| it.start.0 + round * it.every.unwrap_or_default().0);
        pauses.extend(starts.map(|start| Pause { start, end: start + it.duration.0, place }));
    }
    pauses.sort_by_key(|pause| (pause.start, -pause.end));
    pauses.dedup_by(|later, earlier| {
        let is_joined = later.start <= earlier.end;
        if is_joined {
            earlier.end = earlier.end.max(later.end);
        }
        is_joined
    });
    Ok(pauses)
}
