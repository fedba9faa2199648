//! Finding multipliers by the subgradient method. Each step starts from the best multipliers so far, and follows a
//! running mean of the subgradients.

use super::Standing;
use super::table::{Multipliers, Span, Table};
use crate::model::Cost;
use crate::solve::meter::Stop;

/// The share of the newest subgradient in the mean.
const NEWEST_SHARE: f64 = 0.1;
/// A step of size 1 would close the whole gap if the bound were linear.
const FIRST_STEP: f64 = 0.1;
const LARGEST_STEP: f64 = 2.0;
/// The step grows by this factor after a gain.
const STEP_GROWTH: f64 = 1.1;
/// It shrinks by this factor after a run of iterations without a gain. An ascent has room for so many such runs.
const STEP_DECAY: f64 = 0.66;
const MOST_DECAYS: usize = 30;
/// The multipliers of the spans move this much faster than those of the jobs.
const SPEED_OF_SPANS: f64 = 5.0;

/// Improves `best`, and leaves the table filled for it. Returns the share of its gap that this has closed.
pub(super) fn run(
    table: &mut Table,
    best: &mut Multipliers,
    standing: &mut Standing,
    iterations: usize,
) -> Result<f64, Stop> {
    let (meter, target) = (&table.problem.meter, Cost(standing.best.cost).to_f64());
    let first_bound = table.fill(best);
    let (mut best_bound, mut step, mut without_gain) = (first_bound, FIRST_STEP, 0);
    let mut mean = subgradient(table);
    let mut stop = Ok(());
    for _ in 0..iterations {
        stop = meter.allow(table.bytes());
        if stop.is_err() || best_bound >= table.surely(standing.limit()).min(target) {
            break;
        }
        let Some(trial) = moved(table, best, &mean, step * (target - best_bound)) else { break };
        let bound = table.fill(&trial);
        if bound > best_bound {
            (*best, best_bound, without_gain) = (trial, bound, 0);
            step = LARGEST_STEP.min(step * STEP_GROWTH);
        } else if without_gain * MOST_DECAYS >= iterations {
            (step, without_gain) = (step * STEP_DECAY, 0);
        } else {
            without_gain += 1;
        }
        let newest = subgradient(table);
        for (mean, newest) in mean.rows.iter_mut().chain(&mut mean.spans).zip(newest.rows.iter().chain(&newest.spans)) {
            *mean += NEWEST_SHARE * (newest - *mean);
        }
    }
    let bound = table.fill(best);
    standing.raise_bound(table.exactly(bound), Some(&table.proof(best)));
    stop.map(|()| (bound - first_bound) / (target - first_bound).max(f64::MIN_POSITIVE))
}

/// By how much the cheapest path breaks each rule: to run each job once, and not too many jobs up to each span.
fn subgradient(table: &Table) -> Multipliers {
    let path = table.cheapest_path();
    let mut rows = vec![1.0; table.rows.len()];
    for &(row, _) in &path {
        rows[row] -= 1.0;
    }
    let excess = |span: &Span| path.partition_point(|(_, end)| end <= span.steps.end()) as f64 - span.most_jobs as f64;
    Multipliers { rows, spans: table.spans.iter().map(excess).collect() }
}

/// The multipliers after a step from `start` that would raise a linear bound by `gain`. There are none if the mean
/// `slope` shows no way up.
///
/// A higher fee for a span would only make the paths leave out short jobs. So each short job earns more at the same
/// time, by the share by which it is shorter than the first job that no longer fits. Without this, the fees stay near 0.
fn moved(table: &Table, start: &Multipliers, slope: &Multipliers, gain: f64) -> Option<Multipliers> {
    let mut direction = Multipliers { rows: slope.rows.clone(), spans: vec![0.0; table.spans.len()] };
    for (place, span) in table.spans.iter().enumerate() {
        let Some(next_shortest) = span.next_shortest else { continue };
        let shares = table.rows.iter().map(|row| (1.0 - row.steps as f64 / next_shortest as f64).max(0.0));
        let together =
            slope.spans[place] + shares.clone().zip(&slope.rows).map(|(share, slope)| share * slope).sum::<f64>();
        if together > 0.0 || start.spans[place] > 0.0 {
            direction.spans[place] = SPEED_OF_SPANS * together;
            for (change, share) in direction.rows.iter_mut().zip(shares) {
                *change += share * SPEED_OF_SPANS * together;
            }
        }
    }

    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let rise = dot(&direction.rows, &slope.rows) + dot(&direction.spans, &slope.spans);
    const LEAST_RISE: f64 = 1e-9;
    let along =
        |from: &[f64], by: &[f64]| from.iter().zip(by).map(|(from, by)| (from + gain / rise * by).max(0.0)).collect();
    (rise > LEAST_RISE).then(|| Multipliers {
        rows: along(&start.rows, &direction.rows),
        spans: along(&start.spans, &direction.spans),
    })
}
