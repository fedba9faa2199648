//! A small instance in whole numbers, in a form that is easy to vary and to simplify.

use anyhow::Result;

use crate::formats::instance::json::interpolation;
use crate::formats::{Draft, Named};
use crate::model::{DurationFn, Job};

/// What a hunt may vary.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub(crate) min_n: usize,
    pub(crate) max_n: usize,
    /// The largest time or weight.
    pub(crate) max_value: u32,
    pub(crate) has_window: bool,
}

#[derive(Clone, PartialEq)]
pub(super) struct Case {
    /// (p, w).
    pub(super) jobs: Vec<(u32, u32)>,
    pub(super) start: u32,
    /// How much later the maintenance may start, in a hunt with windows.
    pub(super) window: Option<u32>,
    /// f(0).
    pub(super) base: u32,
    /// At each load, f has risen by so much since the point before. No change to these can make f fall.
    pub(super) rises: Vec<(u32, u32)>,
    pub(super) interpolate: bool,
}

impl Case {
    pub(super) fn to_named(&self) -> Result<Named> {
        let mut rises = self.rises.clone();
        rises.sort_unstable();
        let mut points = vec![(0, self.base)];
        for (load, rise) in rises {
            let duration = points[points.len() - 1].1.saturating_add(rise);
            points.pop_if(|point| point.0 == load);
            points.push((load, duration));
        }
        let duration = match points[..] {
            [(_, constant)] => DurationFn::formula(&constant.to_string())?,
            _ => DurationFn::table(
                points.into_iter().map(|(load, duration)| (load.into(), duration.into())).collect(),
                interpolation(self.interpolate),
            )?,
        };
        let jobs = self.jobs.iter().map(|&(p, w)| Job::new(p, w)).collect();
        let latest_start = self.window.map(|window| self.start.saturating_add(window).into());
        Draft { jobs, start: Some(self.start.into()), latest_start, duration: Some(duration), ..Draft::default() }
            .complete()
    }

    /// Everything that is measured in time.
    pub(super) fn times(&mut self) -> impl Iterator<Item = &mut u32> {
        let of_f = self.rises.iter_mut().flat_map(|(load, rise)| [load, rise]);
        self.jobs
            .iter_mut()
            .map(|job| &mut job.0)
            .chain([&mut self.start, &mut self.base])
            .chain(of_f)
            .chain(&mut self.window)
    }

    pub(super) fn numbers(&mut self) -> Vec<&mut u32> {
        let pairs = self.jobs.iter_mut().chain(&mut self.rises).flat_map(|(first, second)| [first, second]);
        pairs.chain([&mut self.start, &mut self.base]).chain(&mut self.window).collect()
    }

    pub(super) fn clamp(&mut self, bounds: Bounds) {
        self.jobs
            .iter_mut()
            .for_each(|job| *job = (job.0.clamp(1, bounds.max_value), job.1.clamp(1, bounds.max_value)));
    }

    /// Cases with a part less or with smaller numbers, the boldest first.
    pub(super) fn simpler(&self, bounds: Bounds) -> Vec<Self> {
        let mut cases = Vec::new();
        let mut add = |change: &dyn Fn(&mut Self)| {
            let mut case = self.clone();
            change(&mut case);
            case.clamp(bounds);
            cases.extend((case != *self && !cases.contains(&case)).then_some(case));
        };
        for index in (0..self.jobs.len()).filter(|_| self.jobs.len() > 1) {
            add(&|case| _ = case.jobs.remove(index));
            add(&|case| case.start = case.start.saturating_sub(case.jobs.remove(index).0));
        }
        (0..self.rises.len()).for_each(|index| add(&|case| _ = case.rises.remove(index)));
        add(&|case| case.interpolate = false);
        for (times, over) in [(1, 10), (1, 3), (1, 2), (2, 3), (4, 5), (9, 10)] {
            let scale = |value: &mut u32| *value = (u64::from(*value) * times / over) as u32;
            // Tight fits rest on differences of one, which scaling blurs, so each nearby start is tried.
            for nudge in [0, -1, 1] {
                add(&|case| {
                    case.times().for_each(scale);
                    case.start = case.start.saturating_add_signed(nudge);
                });
            }
            add(&|case| case.jobs.iter_mut().for_each(|job| scale(&mut job.1)));
        }
        for index in 0..self.clone().numbers().len() {
            for smaller in [|_| 0, |value| value / 2, |value| value - value / 16, |value: u32| value.saturating_sub(1)]
            {
                add(&|case| {
                    let number = case.numbers().swap_remove(index);
                    *number = smaller(*number);
                });
            }
        }
        cases
    }
}
