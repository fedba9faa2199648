//! Local search from first fit: it moves a job to another period, or swaps two jobs, until nothing helps.
//!
//! Each job in turn makes its best move or swap, if that lowers the cost. One round over all jobs tries O(n²) changes.

use std::cell::Cell;

use super::{Assignment, Outcome, Period, Problem, TooLong, fit};
use crate::solve::meter::Stop;
use crate::solve::wspt_order::{WsptOrder, product};

pub(in crate::solve) fn solve(problem: &Problem) -> Result<Outcome, TooLong> {
    let (best, stop) = improve(problem, fit::first_fit(problem)?, usize::MAX, |_| ());
    Ok(Outcome { stop, ..best.into() })
}

/// Improves `start` until nothing helps, a limit is reached, or about `most_steps` periods have been looked at. `report`
/// gets each new cost.
pub(super) fn improve(
    problem: &Problem,
    start: Assignment,
    most_steps: usize,
    report: impl Fn(i128),
) -> (Assignment, Option<Stop>) {
    let mut search = Search::new(problem, start);
    let stop = search.improve(most_steps, report).err();
    (search.best, stop)
}

/// What the cost of a schedule needs to know about the jobs of one period.
#[derive(Clone, Copy, Default)]
struct Totals {
    load: i64,
    weight: i64,
    /// The cost of the jobs if the period began at time 0.
    cost: i128,
}

/// The jobs of one period, in WSPT order.
#[derive(Clone, Default)]
struct Bin {
    jobs: Vec<usize>,
    /// The totals up to and including each job.
    running: Vec<Totals>,
}

impl Bin {
    fn of(members: Vec<usize>, jobs: &WsptOrder) -> Self {
        let mut totals = Totals::default();
        let mut running = Vec::with_capacity(members.len());
        for &j in &members {
            totals.load += jobs.p(j);
            totals.weight += jobs.w(j);
            totals.cost += product(jobs.w(j), totals.load);
            running.push(totals);
        }
        Self { jobs: members, running }
    }

    fn totals_of_first(&self, count: usize) -> Totals {
        if count == 0 { Totals::default() } else { self.running[count - 1] }
    }

    fn totals(&self) -> Totals {
        self.totals_of_first(self.jobs.len())
    }

    /// The cost that job j adds to the other jobs of the period: its own, and the delay of those after it.
    fn cost_due_to(&self, j: usize, jobs: &WsptOrder) -> i128 {
        let load_before = self.totals_of_first(self.jobs.partition_point(|&other| other < j)).load;
        let weight_after =
            self.totals().weight - self.totals_of_first(self.jobs.partition_point(|&other| other <= j)).weight;
        product(jobs.w(j), load_before + jobs.p(j)) + product(jobs.p(j), weight_after)
    }

    /// The totals after one job has left and another has come. Either may be absent.
    fn totals_after(&self, leaving: Option<usize>, coming: Option<usize>, jobs: &WsptOrder) -> Totals {
        let mut totals = self.totals();
        if let Some(j) = leaving {
            totals.load -= jobs.p(j);
            totals.weight -= jobs.w(j);
            totals.cost -= self.cost_due_to(j, jobs);
        }
        if let Some(j) = coming {
            totals.load += jobs.p(j);
            totals.weight += jobs.w(j);
            totals.cost += self.cost_due_to(j, jobs);
        }
        if let (Some(i), Some(j)) = (leaving, coming) {
            // The two jobs never meet, so the earlier one does not delay the later one.
            totals.cost -= product(jobs.p(i.min(j)), jobs.w(i.max(j)));
        }
        totals
    }

    fn changed(&self, leaving: Option<usize>, coming: Option<usize>, jobs: &WsptOrder) -> Self {
        let mut members: Vec<usize> = self.jobs.iter().copied().filter(|&j| Some(j) != leaving).collect();
        if let Some(j) = coming {
            members.insert(members.partition_point(|&other| other < j), j);
        }
        Self::of(members, jobs)
    }
}

/// A job goes to the period `target`. In a swap, the `partner` from there takes its place.
#[derive(Clone, Copy)]
struct Change {
    job: usize,
    target: usize,
    partner: Option<usize>,
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    best: Assignment,
    /// The periods and their jobs. Some empty periods follow the last job, so that a job can move there.
    periods: Vec<Period>,
    bins: Vec<Bin>,
    /// The weight of the jobs after each period.
    weights_after: Vec<i64>,
    longest_job: i64,
    /// [`Problem::can_shift_periods`].
    can_shift_periods: bool,
    /// How many periods have been looked at, over all changes that were tried.
    steps: Cell<usize>,
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem, best: Assignment) -> Self {
        let count = best.period_of.iter().max().map_or(1, |&last| last as usize + 1);
        let mut members = vec![Vec::new(); count];
        for (j, &index) in best.period_of.iter().enumerate() {
            members[index as usize].push(j);
        }
        let bins = members.into_iter().map(|members| Bin::of(members, &problem.jobs)).collect();
        let longest_job = (0..problem.jobs.len()).map(|j| problem.jobs.p(j)).max().unwrap_or(0);
        let (periods, weights_after, steps) = Default::default();
        let can_shift_periods = problem.can_shift_periods();
        let mut search = Self { problem, best, periods, bins, weights_after, longest_job, can_shift_periods, steps };
        search.find_starts();
        search
    }

    /// Works out when each period begins. At the end it leaves empty periods until one has room for every job, since no
    /// job gains by going further. It leaves at most one round of the calendar.
    fn find_starts(&mut self) {
        let used = self.bins.iter().rposition(|bin| !bin.jobs.is_empty()).map_or(1, |last| last + 1);
        let most = used + self.problem.instance.maintenances().len();
        self.periods.clear();
        let mut period = Some(Period::default());
        while let Some(present) = period.filter(|present| present.index < most) {
            self.periods.push(present);
            let load = self.bins.get(present.index).map_or(0, |bin| bin.totals().load);
            period = self.problem.next(present, load);
            if present.index >= used && self.problem.room(present) >= self.longest_job {
                break;
            }
        }
        assert!(self.periods.len() >= used, "every period with jobs exists");
        self.bins.resize(self.periods.len(), Bin::default());
        let mut weight_left = self.problem.jobs.weight_from(0);
        let after = |bin: &Bin| {
            weight_left -= bin.totals().weight;
            weight_left
        };
        self.weights_after = self.bins.iter().map(after).collect();
    }

    fn improve(&mut self, most_steps: usize, report: impl Fn(i128)) -> Result<(), Stop> {
        let n = self.problem.jobs.len();
        let mut jobs_without_gain = 0;
        for job in (0..n).cycle() {
            if jobs_without_gain == n || self.steps.get() > most_steps {
                break;
            }
            match self.best_change_for(job)? {
                Some((change, saving)) => {
                    self.apply(change, saving);
                    report(self.best.cost);
                    jobs_without_gain = 0;
                }
                None => jobs_without_gain += 1,
            }
        }
        Ok(())
    }

    /// The change of `job` that saves the most, and its saving, if any change saves something.
    fn best_change_for(&self, job: usize) -> Result<Option<(Change, i128)>, Stop> {
        let source = self.best.period_of[job] as usize;
        let mut best = None;
        let mut best_saving = 0;
        for target in (0..self.bins.len()).filter(|&target| target != source) {
            let partners = self.bins[target].jobs.iter().copied().map(Some);
            for partner in [None].into_iter().chain(partners) {
                let change = Change { job, target, partner };
                if let Some(saving) = self.saving(change)?
                    && saving > best_saving
                {
                    best = Some((change, saving));
                    best_saving = saving;
                }
            }
        }
        Ok(best)
    }

    fn take_step(&self) -> Result<(), Stop> {
        self.problem.meter.allow_step(self.steps.replace(self.steps.get() + 1), 0)
    }

    /// How much `change` lowers the cost. Returns `None` if the schedule would not be feasible.
    fn saving(&self, Change { job, target, partner }: Change) -> Result<Option<i128>, Stop> {
        self.take_step()?;
        let jobs = &self.problem.jobs;
        let source = self.best.period_of[job] as usize;
        let mut changed = [
            (source, self.bins[source].totals_after(Some(job), partner, jobs)),
            (target, self.bins[target].totals_after(partner, Some(job), jobs)),
        ];
        changed.sort_by_key(|&(index, _)| index);
        let [(earlier, earlier_totals), (later, later_totals)] = changed;
        if self.problem.repeats() && later_totals.load > self.problem.room(self.periods[later]) {
            return Ok(None);
        }

        let mut saving = 0;
        let mut period = self.periods[earlier];
        loop {
            let index = period.index;
            let old = self.bins[index].totals();
            let new = if index == earlier {
                earlier_totals
            } else if index == later {
                later_totals
            } else {
                old
            };
            if new.load > self.problem.room(period) {
                return Ok(None);
            }
            saving += old.cost + product(self.periods[index].start, old.weight);
            saving -= new.cost + product(period.start, new.weight);
            if index + 1 == self.periods.len() {
                return Ok(Some(saving));
            }
            self.take_step()?;
            let Some(next) = self.problem.next(period, new.load) else { return Ok(None) };
            period = next;
            // Once a period begins as it did before, nothing changes until the next period with other jobs. If all
            // periods are alike, those in between only shift.
            let shift = period.start - self.periods[period.index].start;
            if shift == 0 || (self.can_shift_periods && self.periods.len() <= jobs.len()) {
                if period.index > later {
                    return Ok(Some(saving - product(shift, self.weights_after[index])));
                }
                saving -= product(shift, self.weights_after[index] - self.weights_after[later - 1]);
                period = Period { index: later, start: self.periods[later].start + shift };
            }
        }
    }

    fn apply(&mut self, Change { job, target, partner }: Change, saving: i128) {
        let jobs = &self.problem.jobs;
        let source = self.best.period_of[job] as usize;
        self.bins[source] = self.bins[source].changed(Some(job), partner, jobs);
        self.bins[target] = self.bins[target].changed(partner, Some(job), jobs);
        self.best.period_of[job] = target as u32;
        if let Some(partner) = partner {
            self.best.period_of[partner] = source as u32;
        }
        self.best.cost -= saving;
        self.find_starts();
    }
}
