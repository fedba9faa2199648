//! The order of the jobs around the maintenances.

use super::instance::Instance;
use super::number::Amount;

/// Job indices in running order. Neither side has idle time between its jobs.
///
/// With several maintenances, `before` is the first period and `after` is all later periods. A list of *cuts* then says
/// where in `after` the further maintenances are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schedule {
    /// The jobs that run from time 0.
    pub before: Vec<usize>,
    /// The jobs that run once the maintenance has ended.
    pub after: Vec<usize>,
}

impl Schedule {
    /// The best schedule with the given jobs before the maintenance: each side in WSPT order.
    pub fn from_subset(instance: &Instance, is_before: impl Fn(usize) -> bool) -> Self {
        Sequencer::new(instance).schedule(is_before)
    }

    /// The schedule and the cuts for these jobs in each period, in running order.
    pub fn from_periods(periods: &[Vec<usize>]) -> (Self, Vec<usize>) {
        let mut schedule = Self::default();
        let mut cuts = Vec::new();
        for (place, jobs) in periods.iter().enumerate() {
            if place >= 2 {
                cuts.push(schedule.after.len());
            }
            let side = if place == 0 { &mut schedule.before } else { &mut schedule.after };
            side.extend(jobs);
        }
        (schedule, cuts)
    }

    /// The schedule and the cuts that run the jobs in the order of their list. A period ends when the next job would end
    /// after the latest start of its maintenance.
    #[cfg(feature = "cli")]
    pub(crate) fn in_given_order(instance: &Instance) -> Result<(Self, Vec<usize>), super::CheckError> {
        let n = instance.jobs().len();
        let jobs_before = instance.calendar().cut_in_given_order(instance.jobs())?;
        let first = jobs_before.first().copied().unwrap_or(n);
        let cuts = jobs_before.iter().skip(1).map(|count| count - first).collect();
        Ok((Self { before: (0..first).collect(), after: (first..n).collect() }, cuts))
    }

    /// The jobs of each period, in running order. There are at least two periods.
    pub(crate) fn jobs_by_period<'a>(&'a self, cuts: &'a [usize]) -> impl Iterator<Item = &'a [usize]> {
        let starts = [0].into_iter().chain(cuts.iter().copied());
        let ends = cuts.iter().copied().chain([self.after.len()]);
        let later = starts.zip(ends).map(|(start, end)| self.after.get(start..end).unwrap_or_default());
        [&self.before[..]].into_iter().chain(later)
    }
}

/// Puts the jobs of each period in WSPT order, which is their best order. It sorts the jobs only once, however many
/// schedules it makes.
#[cfg_attr(not(feature = "cli"), expect(unreachable_pub, reason = "it is public only through `bindings`"))]
pub struct Sequencer {
    pub(crate) wspt_order: Vec<usize>,
}

#[cfg_attr(not(feature = "cli"), expect(unreachable_pub, reason = "it is public only through `bindings`"))]
impl Sequencer {
    /// Jobs with equal ratios keep the order of their indices.
    pub fn new(instance: &Instance) -> Self {
        let fraction = |index: usize| {
            let job = instance.jobs()[index];
            // A job with neither time nor weight would tie with every other job, so it gets the ratio 0/1.
            if job.p == Amount::ZERO { (0, 1) } else { (i128::from(job.p.0), i128::from(job.w.0)) }
        };
        let mut wspt_order: Vec<usize> = (0..instance.jobs().len()).collect();
        wspt_order.sort_by(|&a, &b| {
            let (p_a, w_a) = fraction(a);
            let (p_b, w_b) = fraction(b);
            (p_a * w_b).cmp(&(p_b * w_a))
        });
        Self { wspt_order }
    }

    /// The best schedule with the given jobs before the maintenance.
    pub fn schedule(&self, is_before: impl Fn(usize) -> bool) -> Schedule {
        let n = self.wspt_order.len();
        let mut schedule = Schedule { before: Vec::with_capacity(n), after: Vec::with_capacity(n) };
        for &index in &self.wspt_order {
            if is_before(index) {
                schedule.before.push(index);
            } else {
                schedule.after.push(index);
            }
        }
        schedule
    }

    /// The best schedule, with its cuts, that runs each job in the period `period_of[index]`, counted from 0.
    #[cfg(feature = "cli")]
    pub fn schedule_by_period(&self, period_of: &[u32]) -> (Schedule, Vec<usize>) {
        let count = period_of.iter().max().map_or(0, |&last| last as usize + 1);
        let mut periods = vec![Vec::new(); count];
        for &index in &self.wspt_order {
            periods[period_of[index] as usize].push(index);
        }
        Schedule::from_periods(&periods)
    }
}
