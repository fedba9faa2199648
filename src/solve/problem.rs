//! An instance with one maintenance, as the algorithms see it.
//!
//! Jobs without time run first and jobs without weight run last in some optimum, so both are set aside. Costs are
//! held as *delays*: the excess over the WSPT cost without any maintenance.

use std::sync::Mutex;

use super::meter::Meter;
use super::options::Options;
use super::sorting;
use super::wspt_order::{WsptOrder, product};
use crate::model::{Amount, Class, DurationError, Instance, Sequence, check_rising};

/// The most loads remembered for [`Problem::check_evaluated_loads`].
const MAX_REMEMBERED_LOADS: usize = 1 << 22;

/// The jobs before the maintenance: a prefix of the WSPT order and, in increasing order, some later positions.
#[derive(Clone, Debug, Default)]
pub(super) struct Split {
    pub(super) prefix: usize,
    pub(super) extra: Vec<usize>,
}

impl Split {
    pub(super) fn prefix(prefix: usize) -> Self {
        Self { prefix, extra: Vec::new() }
    }

    pub(super) fn of(positions: impl IntoIterator<Item = usize>) -> Self {
        let mut extra: Vec<usize> = positions.into_iter().collect();
        sorting::sort(&mut extra);
        Self { prefix: 0, extra }
    }

    /// Adds job j, which must come after all that the split has.
    pub(super) fn push(&mut self, j: usize) {
        debug_assert!(j >= self.prefix && self.extra.last().is_none_or(|&last| last < j));
        if j == self.prefix {
            self.prefix += 1;
        } else {
            self.extra.push(j);
        }
    }

    pub(super) fn load(&self, jobs: &WsptOrder) -> i64 {
        jobs.load(self.prefix) + self.extra.iter().map(|&j| jobs.p(j)).sum::<i64>()
    }

    pub(super) fn weight_after(&self, jobs: &WsptOrder) -> i64 {
        jobs.weight_from(self.prefix) - self.extra.iter().map(|&j| jobs.w(j)).sum::<i64>()
    }

    /// The delay when work resumes at `resume`.
    pub(super) fn delay(&self, jobs: &WsptOrder, resume: i64) -> i128 {
        let mut load = jobs.load(self.prefix);
        let mut delay = product(resume - load, jobs.weight_from(self.prefix));
        for &j in &self.extra {
            delay -= jobs.gain(j, load, resume);
            load += jobs.p(j);
        }
        delay
    }
}

/// A feasible split with its real delay.
#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub(super) split: Split,
    pub(super) delay: i128,
}

impl Candidate {
    pub(super) fn improve(&mut self, other: Self) {
        if other.delay < self.delay {
            *self = other;
        }
    }
}

/// Multiples of `step` that cut `capacity` into `parts`, both ends included.
#[cfg(feature = "milp")]
pub(super) fn spaced_loads(capacity: i64, step: i64, parts: i64) -> impl Iterator<Item = i64> {
    (0..=parts).map(move |part| (product(capacity / step, part) / i128::from(parts)) as i64 * step)
}

pub(super) struct Problem<'a> {
    pub(super) instance: &'a Instance,
    pub(super) jobs: WsptOrder,
    pub(super) meter: Meter,
    pub(super) undisturbed_cost: i128,
    /// Every load is a multiple of this.
    pub(super) step: i64,
    /// The largest multiple of `step` within both S′ and the total time.
    pub(super) capacity: i64,
    /// Each load at which a sampled f was evaluated, with the duration there.
    evaluated_loads: Mutex<Vec<(Amount, Amount)>>,
}

impl<'a> Problem<'a> {
    pub(super) fn new(instance: &'a Instance, options: &Options) -> Self {
        assert_eq!(instance.class(), Class::OneMaintenance, "these algorithms know only one maintenance");
        let meter = Meter::start(options);
        let jobs = WsptOrder::of_instance(instance, options.parallel);
        let step = instance.load_step.0;
        let capacity = instance.latest_start().0.min(jobs.total_load()) / step * step;
        Self { instance, undisturbed_cost: jobs.cost, jobs, meter, step, capacity, evaluated_loads: Mutex::default() }
    }

    pub(super) fn start(&self) -> i64 {
        self.instance.start().0
    }

    /// R = t + f(load, t) with t = max(S, load): the time at which work resumes.
    pub(super) fn resume(&self, load: i64) -> i64 {
        self.meter.counters.evaluations.add(1);
        let [whole_load, start] = self.instance.first_arguments_after(Amount(load));
        let value = self.instance.duration().at_with_start(whole_load, start);
        let is_valid = value.is_ok();
        // An invalid value is reported by `check_evaluated_loads`, and the solve then has no result.
        let duration = value.unwrap_or(Amount::MAX);
        if !self.instance.duration_is_verified() {
            self.remember(Amount(load), duration, is_valid);
        }
        start.0 + duration.0
    }

    fn remember(&self, load: Amount, duration: Amount, is_valid: bool) {
        // Invalid values have room of their own, so that a full list cannot hide one.
        let room = if is_valid { MAX_REMEMBERED_LOADS } else { 2 * MAX_REMEMBERED_LOADS };
        if let Ok(mut loads) = self.evaluated_loads.lock()
            && loads.len() < room
        {
            let capacity = loads.capacity();
            loads.push((load, duration));
            self.meter.keep((loads.capacity() - capacity) * size_of::<(Amount, Amount)>());
        }
    }

    /// Where f was only sampled beforehand, checks it on the loads that this solve relied on. A caller who vouches for
    /// f may be wrong, and a solve that has seen f decrease must not say that it is optimal.
    pub(super) fn check_evaluated_loads(&self) -> Result<(), DurationError> {
        let mut points = self.evaluated_loads.lock().map(|mut loads| std::mem::take(&mut *loads)).unwrap_or_default();
        sorting::sort(&mut points);
        points.dedup();
        // f is evaluated again only where it looks wrong, since evaluating it at all loads could take as long as the solve.
        let check = |points: &[(Amount, Amount)]| {
            check_rising(
                self.instance.duration(),
                points.iter().map(|&(load, _)| self.instance.first_arguments_after(load)),
            )
        };
        for (index, &(_, duration)) in points.iter().enumerate() {
            if duration == Amount::MAX {
                check(&points[index..=index])?;
            } else if index > 0 && points[index - 1].1 > duration {
                check(&points[index - 1..=index])?;
            }
        }
        Ok(())
    }

    /// A possible load from `from` up to but excluding `to`, about halfway.
    pub(super) fn midpoint(&self, from: i64, to: i64) -> i64 {
        from + (to - from) / self.step / 2 * self.step
    }

    /// The last load from `from` on at which work resumes by `limit`, by binary search.
    pub(super) fn last_load_resuming_by(&self, mut from: i64, limit: i64) -> i64 {
        let mut to = self.capacity;
        while from < to {
            let middle = self.midpoint(from, to) + self.step;
            if self.resume(middle) <= limit { from = middle } else { to = middle - self.step }
        }
        from
    }

    /// Rounds a lower bound on a sum of weights up to a value that such a sum can take.
    pub(super) fn whole_weight(&self, weight: i64) -> i64 {
        (weight as u64).next_multiple_of(self.instance.weight_step.0 as u64) as i64
    }

    /// The least R − L for loads L from `from` to `to`, if work resumes at `resume` after the first.
    pub(super) fn least_pause(&self, from: i64, to: i64, resume: i64) -> i64 {
        resume - to.min(from.max(self.start()))
    }

    /// The fluid bound: the least delay for loads from `from` to `to`, if work resumes at `resume` after the first.
    pub(super) fn fluid_bound(&self, from: i64, to: i64, resume: i64) -> i128 {
        product(self.least_pause(from, to, resume), self.whole_weight(self.jobs.weight_beyond(to)))
    }

    pub(super) fn overall_bound(&self) -> i128 {
        self.fluid_bound(0, self.capacity, self.resume(0))
    }

    /// `split` with its real delay.
    pub(super) fn evaluate(&self, split: Split) -> Candidate {
        Candidate { delay: split.delay(&self.jobs, self.resume(split.load(&self.jobs))), split }
    }

    /// The sequence of a split, with the jobs that were set aside.
    pub(super) fn sequence(&self, split: &Split) -> Sequence {
        let (jobs, all) = (&self.jobs, self.instance.jobs());
        let mut order = Vec::with_capacity(all.len());
        let has_jobs_set_aside = jobs.len() < all.len();
        if has_jobs_set_aside {
            order.extend((0..all.len()).filter(|&index| all[index].p.0 == 0));
        }
        order.extend((0..split.prefix).map(|j| jobs.label(j)));
        order.extend(split.extra.iter().map(|&j| jobs.label(j)));
        let cut = order.len();

        let mut next = split.prefix;
        for &j in split.extra.iter().chain([&jobs.len()]) {
            order.extend((next..j).map(|j| jobs.label(j)));
            next = j + 1;
        }
        if has_jobs_set_aside {
            order.extend((0..all.len()).filter(|&index| all[index].p.0 > 0 && all[index].w.0 == 0));
        }
        Sequence::new(order, vec![cut])
    }
}
