//! `wspt` with breaks: the best way to cut the WSPT order into periods. At a limit, the result is that of next fit.

use super::moment::{Moment, Step, early_maintenance_may_pay, schedule_of};
use crate::solve::meter::Stop;
use crate::solve::periods::{Assignment, Outcome, Problem, TooLong, fit};
use crate::solve::wspt_order::product;

pub(in crate::solve) fn solve(problem: &Problem) -> Result<Outcome, TooLong> {
    let next_fit = fit::next_fit(problem)?;
    if !early_maintenance_may_pay(problem) {
        return Ok(next_fit.into());
    }
    Ok(match cut_below(problem, next_fit.cost) {
        Ok(better) => better.unwrap_or(next_fit).into(),
        Err(stop) => Outcome { stop: Some(stop), ..next_fit.into() },
    })
}

/// The best cut, if it costs less than `limit`. For each prefix, it keeps the moments that no cheaper one is as good as.
fn cut_below(problem: &Problem, limit: i128) -> Result<Option<Assignment>, Stop> {
    let jobs = &problem.jobs;
    let mut layer = vec![(0, Moment::default())];
    let (mut history, mut bytes, mut tried) = (Vec::new(), 0, 0);
    // The cost of the jobs that are left, if they ran from time 0 without any stop.
    let mut cost_of_the_rest = jobs.cost;
    for j in 0..jobs.len() {
        cost_of_the_rest -= product(jobs.p(j), jobs.weight_from(j));
        let mut children = Vec::new();
        for (parent, &(cost, moment)) in layer.iter().enumerate() {
            for way in moment.ways_to_run(problem, jobs.p(j)) {
                tried += 1;
                problem.meter.allow_step(tried, bytes + 2 * size_of_val(&children[..]))?;
                let end = way.clock(problem);
                if cost + product(jobs.weight_from(j), end) + cost_of_the_rest >= limit {
                    break;
                }
                children.push((cost + product(jobs.w(j), end), way, parent as u32));
            }
        }

        children.sort_by_key(|&(cost, way, _)| (cost, way.now(), way.load));
        let mut steps = Vec::new();
        layer.clear();
        for (place, (cost, way, parent)) in children.into_iter().enumerate() {
            problem.meter.allow_step(place, 0)?;
            if !layer.iter().any(|(_, kept)| kept.is_as_good_as(way, problem)) {
                layer.push((cost, way));
                steps.push(Step { job: j as u32, period: way.period.index as u32, parent });
            }
        }
        problem.meter.counters.states.add(layer.len());
        bytes += steps.capacity() * size_of::<Step>();
        history.push(steps);
    }
    Ok(if layer.is_empty() { None } else { schedule_of(problem, &history, 0) })
}
