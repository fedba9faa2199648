//! The order of the jobs around the maintenance.

use super::instance::Instance;
use super::number::Amount;

/// Job indices in running order. Neither side has idle time between its jobs.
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

    /// The jobs of each period, in running order.
    #[cfg(feature = "cli")]
    pub(crate) fn jobs_by_period(&self) -> impl Iterator<Item = &[usize]> {
        [&self.before[..], &self.after[..]].into_iter()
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
}
