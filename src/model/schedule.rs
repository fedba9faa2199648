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
        // A job without time or weight ties with every other, so it needs a ratio of its own.
        let fraction = |index: usize| match instance.jobs()[index] {
            job if job.p == Amount::ZERO => (0, 1),
            job => (i128::from(job.p.0), i128::from(job.w.0)),
        };
        let mut order: Vec<usize> = (0..instance.jobs().len()).collect();
        order.sort_by(|&a, &b| {
            let ((p_a, w_a), (p_b, w_b)) = (fraction(a), fraction(b));
            (p_a * w_b).cmp(&(p_b * w_a))
        });
        let (before, after) = order.into_iter().partition(|&index| is_before(index));
        Self { before, after }
    }
}
