//! A small instance in whole numbers, in a form that is easy to vary and to simplify.

use anyhow::Result;

use crate::formats::instance::json::interpolation;
use crate::formats::{Draft, Named};
use crate::model::{DurationFn, Job};

/// The fractions by which a case is scaled down.
const SCALES: [(u64, u64); 6] = [(1, 10), (1, 3), (1, 2), (2, 3), (4, 5), (9, 10)];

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
}

impl Case {
    pub(super) fn to_named(&self) -> Result<Named> {
        let draft = Draft {
            jobs: self.jobs.iter().map(|job| Job::new(job.p, job.w)).collect(),
            start: Some(self.start.into()),
            latest_start: self.window.map(|window| self.start.saturating_add(window).into()),
            duration: Some(self.duration()?),
            ..Draft::default()
        };
        draft.complete()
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
        of_jobs.chain([&mut self.start, &mut self.base]).chain(of_rises).chain(&mut self.window)
    }

    pub(super) fn weights(&mut self) -> impl Iterator<Item = &mut u32> {
        self.jobs.iter_mut().map(|job| &mut job.w)
    }

    pub(super) fn numbers(&mut self) -> Vec<&mut u32> {
        let of_jobs = self.jobs.iter_mut().flat_map(|job| [&mut job.p, &mut job.w]);
        let of_rises = self.rises.iter_mut().flat_map(|rise| [&mut rise.load, &mut rise.height]);
        of_jobs.chain(of_rises).chain([&mut self.start, &mut self.base]).chain(&mut self.window).collect()
    }

    pub(super) fn clamp(&mut self, bounds: Bounds) {
        for job in &mut self.jobs {
            job.p = job.p.clamp(1, bounds.max_value);
            job.w = job.w.clamp(1, bounds.max_value);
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
