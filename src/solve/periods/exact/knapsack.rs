//! A first schedule for any number of jobs. It fills one period after another by a small knapsack problem.
//!
//! A job that runs before its turn in the WSPT order delays better jobs, and idle time delays all jobs that are left.
//! Each period gets the set of jobs for which the two together cost the least.

use std::collections::VecDeque;

use super::tuning::knapsack::*;
use crate::solve::meter::Stop;
use crate::solve::periods::{Assignment, Period, Problem};
use crate::solve::wspt_order::product;

/// A set of the candidates for one period.
#[derive(Clone, Copy, Default)]
struct Choice {
    /// A bit for each candidate.
    members: u64,
    load: i64,
    weight: i64,
    /// What it costs to run them out of their turn.
    disorder: f64,
}

struct Knapsacks<'a> {
    problem: &'a Problem<'a>,
    /// The jobs that are left, in classes of about equal times. Each class is in WSPT order.
    classes: Vec<VecDeque<usize>>,
    /// The width of a class.
    width: i64,
    /// The downtime for each unit of work that later periods will have, about.
    rate: f64,
    /// What disorder costs, as a multiple of its cost in the WSPT order without maintenances.
    price_of_disorder: f64,
    work_done: i64,
    weight_left: i64,
    period_of: Vec<u32>,
}

/// `known` is any good schedule, which tells how much downtime to expect.
pub(super) fn schedule(
    problem: &Problem,
    known: &Assignment,
    price_of_disorder: f64,
) -> Result<Option<Assignment>, Stop> {
    let jobs = &problem.jobs;
    let width = (0..jobs.len()).map(|j| jobs.p(j)).max().unwrap_or(0) / CLASSES + 1;
    let mut classes = vec![VecDeque::new(); CLASSES as usize];
    for j in 0..jobs.len() {
        classes[(jobs.p(j) / width) as usize].push_back(j);
    }
    let (last, load) = *problem.periods_of(known).last().expect("a schedule has a period");
    let rate = (last.start + load) as f64 / jobs.total_load() as f64 - 1.0;
    let (weight_left, period_of) = (jobs.weight_from(0), vec![0; jobs.len()]);
    let price_of_disorder = price_of_disorder * (1.0 + rate);
    let mut knapsacks =
        Knapsacks { problem, classes, width, rate, price_of_disorder, work_done: 0, weight_left, period_of };

    let mut period = Period::default();
    loop {
        problem.meter.allow(0)?;
        let load = knapsacks.fill(period);
        if knapsacks.weight_left == 0 {
            return Ok(problem.evaluate(knapsacks.period_of));
        }
        let Some(next) = problem.next(period, load) else { return Ok(None) };
        period = next;
    }
}

impl Knapsacks<'_> {
    /// Returns the load of `period`.
    fn fill(&mut self, period: Period) -> i64 {
        let (jobs, room) = (&self.problem.jobs, self.problem.room(period));
        // f need not be valid between the loads that can occur.
        let step = self.problem.instance.load_step.0;
        let load_of = |sample: i64| (product(room / step, sample) / i128::from(SAMPLED_LOADS)) as i64 * step;
        let loads = (1..=SAMPLED_LOADS).rev().map(load_of).filter(|&load| load > 0);
        let wasted = loads.map(|load| (load, self.waste(period, load)));
        let Some((best_load, _)) = wasted.min_by(|a, b| a.1.total_cmp(&b.1)) else { return 0 };

        // Only the end of a long period is in doubt.
        let mut load = 0;
        while let Some(&first) = self.classes.iter().filter_map(VecDeque::front).min()
            && jobs.p(first) <= (best_load - load) / JOBS_IN_DOUBT
        {
            load += self.run(first, period);
        }

        let space = room.min(best_load + CLASSES * self.width) - load;
        let candidates = self.candidates(space);
        let cost = |choice: &Choice| {
            self.price_of_disorder * choice.disorder
                + self.waste(period, load + choice.load) * (self.weight_left - choice.weight) as f64
        };
        // A period stays empty only if no job fits.
        let choices = self.choices(&candidates, space).filter(|choice| load + choice.load > 0);
        let best = choices.map(|choice| (choice, cost(&choice))).min_by(|a, b| a.1.total_cmp(&b.1));
        let members = best.map_or(0, |(choice, _)| choice.members);
        for (place, &(job, _)) in candidates.iter().enumerate() {
            if members >> place & 1 == 1 {
                load += self.run(job, period);
            }
        }
        load
    }

    /// How much more downtime `period` has with this `load` than that much work has at the usual rate.
    fn waste(&self, period: Period, load: i64) -> f64 {
        let downtime = self.problem.next(period, load).map_or(0, |next| next.start - period.start - load);
        downtime as f64 - self.rate * load as f64
    }

    /// Returns the job's time.
    fn run(&mut self, job: usize, period: Period) -> i64 {
        let jobs = &self.problem.jobs;
        let class = &mut self.classes[(jobs.p(job) / self.width) as usize];
        class.remove(class.iter().position(|&other| other == job).expect("the job is left"));
        self.period_of[job] = period.index as u32;
        self.work_done += jobs.p(job);
        self.weight_left -= jobs.w(job);
        jobs.p(job)
    }

    /// The jobs within `space` that cause the least disorder, each with its disorder. That of a late job is negative.
    fn candidates(&self, space: i64) -> Vec<(usize, f64)> {
        let jobs = &self.problem.jobs;
        let weight_in_turn = jobs.weight_beyond(self.work_done);
        let with_disorder = |&job: &usize| {
            let (time_ahead, weight_ahead) = (jobs.load(job) - self.work_done, weight_in_turn - jobs.weight_from(job));
            let disorder = jobs.p(job) as f64 * weight_ahead as f64 - jobs.w(job) as f64 * time_ahead as f64;
            (job, if time_ahead < 0 { -disorder } else { disorder })
        };
        let mut candidates = Vec::new();
        for class in &self.classes {
            let most = class.front().map_or(0, |&first| (space / jobs.p(first)).min(JOBS_IN_DOUBT));
            candidates.extend(class.iter().take(most as usize).map(with_disorder));
        }
        candidates.sort_by(|a, b| a.1.total_cmp(&b.1));
        candidates.truncate(u64::BITS as usize);
        candidates
    }

    /// The best set of `candidates` for each small range of loads within `space`.
    fn choices(&self, candidates: &[(usize, f64)], space: i64) -> impl Iterator<Item = Choice> + use<> {
        let jobs = &self.problem.jobs;
        let step = self.problem.instance.load_step.0;
        let range = (space / step / RANGES_OF_LOADS + 1) * step;
        let price_of_load = self.weight_left as f64 * (1.0 + self.rate) / self.price_of_disorder;
        let cost = |choice: &Choice| choice.disorder - price_of_load * choice.load as f64;
        let mut best = vec![None::<Choice>; (space / range) as usize + 1];
        best[0] = Some(Choice::default());
        for (place, &(job, disorder)) in candidates.iter().enumerate() {
            let (p, w) = (jobs.p(job), jobs.w(job));
            for index in (0..best.len()).rev() {
                let Some(without) = best[index].filter(|without| without.load + p <= space) else { continue };
                let Choice { members, load, weight, .. } = without;
                let with = Choice {
                    members: members | 1 << place,
                    load: load + p,
                    weight: weight + w,
                    disorder: without.disorder + disorder,
                };
                let rival = &mut best[(with.load / range) as usize];
                if rival.is_none_or(|rival| cost(&with) < cost(&rival)) {
                    *rival = Some(with);
                }
            }
        }
        best.into_iter().flatten()
    }
}
