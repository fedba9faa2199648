//! A small instance in whole numbers, in a form that is easy to vary and to simplify.

use anyhow::Result;

use crate::formats::instance::json::interpolation;
use crate::formats::{Draft, Named};
use crate::model::{Amount, DurationFn, Job, Maintenance, Recurrence};

/// The fractions by which a case is scaled down.
const SCALES: [(u64, u64); 6] = [(1, 10), (1, 3), (1, 2), (2, 3), (4, 5), (9, 10)];

/// One round of a calendar is at least so long that its maintenances overrun by at most this many rounds.
const MAX_ROUNDS_OF_OVERRUN: u32 = 4;

/// The ways to make one number smaller, from the largest change to the smallest.
pub(super) const REDUCTIONS: [fn(u32) -> u32; 4] =
    [|_| 0, |value| value / 2, |value| value - value / 16, |value| value.saturating_sub(1)];

/// What a hunt may vary.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub(crate) min_n: usize,
    pub(crate) max_n: usize,
    /// The largest time or weight.
    pub(crate) max_value: u32,
    pub(crate) has_window: bool,
    /// The length of the list of maintenances.
    pub(crate) maintenances: usize,
    pub(crate) recurs: RecurrenceKind,
    pub(crate) has_unit_weights: bool,
    pub(crate) has_constant_duration: bool,
}

/// How the maintenances of a hunt recur.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RecurrenceKind {
    Never,
    ByTheCalendar,
    AfterEachOther,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct WholeJob {
    pub(super) p: u32,
    pub(super) w: u32,
}

/// At this `load`, f is greater by `height` than at the point before. Rises are sorted by their fields in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rise {
    pub(super) load: u32,
    pub(super) height: u32,
}

#[derive(Clone, PartialEq)]
pub(super) struct Case {
    pub(super) jobs: Vec<WholeJob>,
    pub(super) start: u32,
    /// How much later the maintenance may start, in a hunt with windows.
    pub(super) window: Option<u32>,
    /// f(0).
    pub(super) base: u32,
    /// f is stored as rises, so that no change to a number can make f decrease.
    pub(super) rises: Vec<Rise>,
    pub(super) interpolate: bool,
    /// The time from each start to the next, in a list of maintenances. All of them have the same window and f.
    pub(super) distances: Vec<u32>,
    pub(super) recurs: RecurrenceKind,
    /// If the list recurs by the calendar: how much longer a round is than it must be.
    pub(super) slack: Option<u32>,
}

impl Case {
    /// The periods are made long enough for every job, so that each case is a valid instance.
    pub(super) fn to_named(&self) -> Result<Named> {
        let window = self.window.unwrap_or(0);
        let longest_job = self.jobs.iter().map(|job| job.p).max().unwrap_or(0);
        let mut starts = vec![self.start];
        if self.recurs == RecurrenceKind::AfterEachOther {
            starts[0] = self.start.max(longest_job.saturating_sub(window));
        }
        for distance in &self.distances {
            starts.push(starts[starts.len() - 1].saturating_add(*distance));
        }

        let duration = self.duration()?;
        let maintenance =
            |&start: &u32| Maintenance::with_window(start, start.saturating_add(window), duration.clone());
        let recurrence = match self.recurs {
            RecurrenceKind::Never => Recurrence::Once,
            RecurrenceKind::AfterEachOther => Recurrence::Repeat,
            RecurrenceKind::ByTheCalendar => Recurrence::Every(self.round(longest_job, &duration)?),
        };
        let jobs = self.jobs.iter().map(|job| Job::new(job.p, job.w)).collect();
        Draft { jobs, maintenances: starts.iter().map(maintenance).collect(), recurrence, ..Draft::default() }
            .complete(Default::default(), &|| false)
    }

    /// The length of one round of the calendar.
    fn round(&self, longest_job: u32, duration: &DurationFn) -> Result<Amount> {
        let count = (self.distances.len() + 1) as f64;
        let span: f64 = self.distances.iter().copied().map(f64::from).sum();
        let [least_duration, longest_duration] =
            [duration.at(Amount::ZERO)?, duration.at(Amount::MAX)?].map(Amount::to_f64);
        let shortest = span + count * least_duration + f64::from(longest_job);
        let for_overruns = (count * longest_duration / f64::from(MAX_ROUNDS_OF_OVERRUN)).ceil();
        Ok(Amount::from_f64(shortest.max(for_overruns) + f64::from(self.slack.unwrap_or(0)))?)
    }

    fn duration(&self) -> Result<DurationFn> {
        let mut rises = self.rises.clone();
        rises.sort_unstable();
        let mut duration = self.base;
        let mut points = vec![(0, duration)];
        for rise in rises {
            duration = duration.saturating_add(rise.height);
            // Rises at the same load make one point.
            points.pop_if(|(load, _)| *load == rise.load);
            points.push((rise.load, duration));
        }

        if let [(_, constant)] = points[..] {
            return Ok(DurationFn::formula(&constant.to_string())?);
        }
        let points = points.into_iter().map(|(load, duration)| (load.into(), duration.into()));
        Ok(DurationFn::table(points.collect(), interpolation(self.interpolate))?)
    }

    /// Every number that is measured in time, which is all but the weights.
    pub(super) fn times(&mut self) -> impl Iterator<Item = &mut u32> {
        let of_jobs = self.jobs.iter_mut().map(|job| &mut job.p);
        let of_rises = self.rises.iter_mut().flat_map(|rise| [&mut rise.load, &mut rise.height]);
        of_jobs
            .chain([&mut self.start, &mut self.base])
            .chain(of_rises)
            .chain(&mut self.window)
            .chain(&mut self.distances)
            .chain(&mut self.slack)
    }

    pub(super) fn weights(&mut self) -> impl Iterator<Item = &mut u32> {
        self.jobs.iter_mut().map(|job| &mut job.w)
    }

    pub(super) fn numbers(&mut self) -> Vec<&mut u32> {
        let of_jobs = self.jobs.iter_mut().flat_map(|job| [&mut job.p, &mut job.w]);
        let of_rises = self.rises.iter_mut().flat_map(|rise| [&mut rise.load, &mut rise.height]);
        let of_calendar = self.window.iter_mut().chain(&mut self.distances).chain(&mut self.slack);
        of_jobs.chain(of_rises).chain([&mut self.start, &mut self.base]).chain(of_calendar).collect()
    }

    pub(super) fn clamp(&mut self, bounds: Bounds) {
        for job in &mut self.jobs {
            job.p = job.p.clamp(1, bounds.max_value);
            job.w = if bounds.has_unit_weights { 1 } else { job.w.clamp(1, bounds.max_value) };
        }
        if bounds.has_constant_duration {
            self.rises.clear();
        }
    }

    /// Cases that lack one part or have smaller numbers. The largest changes come first.
    pub(super) fn simpler(&self, bounds: Bounds) -> Vec<Self> {
        let mut cases = Vec::new();
        let mut add = |change: &dyn Fn(&mut Self)| {
            let mut case = self.clone();
            change(&mut case);
            case.clamp(bounds);
            if case != *self && !cases.contains(&case) {
                cases.push(case);
            }
        };

        // Remove one part.
        if self.jobs.len() > 1 {
            for index in 0..self.jobs.len() {
                add(&|case| {
                    case.jobs.remove(index);
                });
                add(&|case| {
                    let removed = case.jobs.remove(index);
                    case.start = case.start.saturating_sub(removed.p);
                });
            }
        }
        for index in 0..self.rises.len() {
            add(&|case| {
                case.rises.remove(index);
            });
        }
        add(&|case| case.interpolate = false);

        // Scale down all times, or all weights.
        for (numerator, denominator) in SCALES {
            let scale = |value: &mut u32| *value = (u64::from(*value) * numerator / denominator) as u32;
            // Whether jobs fit may depend on a difference of 1, which scaling can lose. So nearby starts are tried too.
            for nudge in [0, -1, 1] {
                add(&|case| {
                    case.times().for_each(scale);
                    case.start = case.start.saturating_add_signed(nudge);
                });
            }
            add(&|case| case.weights().for_each(scale));
        }

        // Reduce one number.
        for index in 0..self.clone().numbers().len() {
            for reduce in REDUCTIONS {
                add(&|case| {
                    let number = case.numbers().swap_remove(index);
                    *number = reduce(*number);
                });
            }
        }
        cases
    }
}
