//! The plan for one machine. It has no times; the checker finds those.

use std::cmp::Ordering;

use super::instance::Instance;
use super::machine::CheckError;
use super::number::Amount;

/// The jobs in running order, and where the maintenances come. [`check`](super::check) makes a schedule of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sequence {
    order: Vec<usize>,
    /// The number of jobs before each maintenance. Only the first maintenance may come after the last job.
    cuts: Vec<usize>,
}

impl Sequence {
    pub(crate) fn new(order: Vec<usize>, mut cuts: Vec<usize>) -> Self {
        assert!(cuts.is_sorted() && cuts.last().is_none_or(|&last| last <= order.len()), "the cuts lie in the order");
        cuts.retain(|&cut| cut < order.len());
        if cuts.is_empty() {
            cuts.push(order.len());
        }
        Self { order, cuts }
    }

    /// Takes the indices of the jobs in each period, in running order.
    pub fn from_periods<Jobs: AsRef<[usize]>>(periods: impl IntoIterator<Item = Jobs>) -> Self {
        let (mut order, mut cuts) = (Vec::new(), Vec::new());
        for jobs in periods {
            order.extend_from_slice(jobs.as_ref());
            cuts.push(order.len());
        }
        Self::new(order, cuts)
    }

    /// Runs the job at each index in the period `period_of(index)`. Within a period, the jobs keep their `order`.
    pub(crate) fn by_period(order: &[usize], period_of: impl Fn(usize) -> usize) -> Self {
        let mut periods: Vec<Vec<usize>> = Vec::new();
        for &index in order {
            let period = period_of(index);
            if period >= periods.len() {
                periods.resize(period + 1, Vec::new());
            }
            periods[period].push(index);
        }
        Self::from_periods(periods)
    }

    /// Runs the jobs in the order of their list. A period ends when the next job does not fit into it.
    pub fn in_given_order(instance: &Instance) -> Result<Self, CheckError> {
        Self::in_order(instance, (0..instance.jobs().len()).collect())
    }

    /// The same for another `order`, which must have only indices of jobs.
    pub(crate) fn in_order(instance: &Instance, order: Vec<usize>) -> Result<Self, CheckError> {
        let cuts = instance.calendar().cut_where_needed(order.iter().map(|&index| instance.jobs()[index].p))?;
        Ok(Self::new(order, cuts))
    }

    /// The indices of all jobs, in running order.
    pub fn order(&self) -> &[usize] {
        &self.order
    }

    /// The jobs of the first period, and those of all later periods.
    pub fn sides(&self) -> (&[usize], &[usize]) {
        self.order.split_at(self.cuts[0])
    }

    /// The jobs of each period. There are at least two periods.
    pub fn periods(&self) -> impl Iterator<Item = &[usize]> {
        let starts = [0].into_iter().chain(self.cuts.iter().copied());
        let ends = self.cuts.iter().copied().chain([self.order.len()]);
        starts.zip(ends).map(|(start, end)| &self.order[start..end])
    }

    /// Whether each period has a WSPT order. Jobs with equal ratios may come in any order, which changes no cost.
    #[cfg(feature = "cli")]
    pub(crate) fn has_wspt_order(&self, instance: &Instance) -> bool {
        self.periods().all(|jobs| jobs.is_sorted_by(|&a, &b| by_ratio(instance, a, b).is_le()))
    }
}

/// Compares the jobs at two indices by processing time / weight.
fn by_ratio(instance: &Instance, a: usize, b: usize) -> Ordering {
    let fraction = |index: usize| {
        let job = instance.jobs()[index];
        // A job with neither time nor weight would tie with every other job, so it gets the ratio 0/1.
        if job.p == Amount::ZERO { (0, 1) } else { (i128::from(job.p.0), i128::from(job.w.0)) }
    };
    let ((p_a, w_a), (p_b, w_b)) = (fraction(a), fraction(b));
    (p_a * w_b).cmp(&(p_b * w_a))
}

/// Puts the jobs of each period in WSPT order, which is their best order unless there are breaks. It sorts the jobs only once, however many
/// sequences it makes.
pub struct Sequencer {
    wspt_order: Vec<usize>,
}

impl Sequencer {
    /// Jobs with equal ratios keep the order of their indices.
    pub fn new(instance: &Instance) -> Self {
        let mut wspt_order: Vec<usize> = (0..instance.jobs().len()).collect();
        wspt_order.sort_by(|&a, &b| by_ratio(instance, a, b));
        Self { wspt_order }
    }

    /// The indices of all jobs, by decreasing weight / processing time.
    pub fn wspt_order(&self) -> &[usize] {
        &self.wspt_order
    }

    /// The best sequence that runs the job at each index in the period `period_of(index)`, counted from 0.
    pub fn sequence(&self, period_of: impl Fn(usize) -> usize) -> Sequence {
        Sequence::by_period(&self.wspt_order, period_of)
    }
}
