//! Which algorithm is better than which, where, by how much and how surely.

use serde::Serialize;

use super::contest::{Contender, Contest, Difference, corrected, cost_difference, tally, time_difference};
use super::numbers::{p_clause, percent, three_digits};
use super::stats::{mean, median};
use super::summary::{levels, listed};
use crate::experiment::audit::Results;
use crate::experiment::spec::Dimension;

const SIGNIFICANT: f64 = 0.05;
const MAX_VERDICTS: usize = 12;
/// With more levels than this, each has too few job sets to show anything.
const MAX_LEVELS: usize = 30;

pub(super) const METHOD: &str = "Each algorithm is at its smallest ε. These are two-sided sign tests over job sets, \
    with Holm's correction over all pairs, and for families, shapes and sizes over their levels. A difference is clear \
    if p is below 0.05. Any schedule beats none. An average is over the instances on which both have schedules, and \
    none counts for more than 100%. The tables of paired tests have every pair.";

#[derive(Serialize)]
pub(super) struct Verdict {
    headline: String,
    details: Vec<String>,
}

/// Of each algorithm against the baseline, or else against the next best.
pub(super) fn verdicts(results: &Results, contest: &Contest) -> Vec<Verdict> {
    let Contest { all, pairs, baseline } = contest;
    let [cost_p, time_p] = [cost_difference as Difference, time_difference].map(|difference| {
        corrected(&Vec::from_iter(pairs.iter().map(|&(a, b)| tally(&all[a].differences(&all[b], difference)).1)))
    });
    let shown = if baseline.is_some() { pairs.clone() } else { neighbours(all) };
    let verdict = |(a, b): (usize, usize)| {
        let place = pairs.iter().position(|&pair| pair == (a, b) || pair == (b, a))?;
        Some(verdict(results, [&all[a], &all[b]], cost_p[place]?, time_p[place]?))
    };
    shown.into_iter().filter_map(verdict).take(MAX_VERDICTS).collect()
}

/// The heuristics from the best down, then the best of them with the fastest exact method, and then the exact ones.
fn neighbours(all: &[Contender]) -> Vec<(usize, usize)> {
    let ranked = |is_exact: bool, difference: Difference| {
        let kind = Vec::from_iter((0..all.len()).filter(|&place| all[place].is_exact == is_exact));
        let loses = |a: usize, b: usize| matches!(tally(&all[a].differences(&all[b], difference)).0, [wins, losses] if wins < losses);
        let mut ranked = kind.clone();
        ranked.sort_by_cached_key(|&a| kind.iter().filter(|&&b| loses(a, b)).count());
        ranked
    };
    let (heuristics, exact) = (ranked(false, cost_difference), ranked(true, time_difference));
    let chain = |ranked: &[usize]| Vec::from_iter(ranked.array_windows().map(|&[a, b]| (a, b)));
    let across = Vec::from_iter(exact.first().copied().zip(heuristics.first().copied()));
    [chain(&heuristics), across, chain(&exact)].concat()
}

fn verdict(results: &Results, pair: [&Contender; 2], cost_p: f64, time_p: f64) -> Verdict {
    let [a, b] = leader_first(pair, cost_difference);
    let costs = a.differences(b, cost_difference);
    let ([wins, losses], count, (first, second)) = (tally(&costs).0, costs.len(), (&a.title, &b.title));
    let mut details = Vec::new();
    let headline = if wins + losses == 0 {
        format!("{first} and {second} have the same costs on all their {count} job sets.")
    } else {
        let shared = (0..a.scores.len()).filter(|&it| a.scores[it].is_some() && b.scores[it].is_some());
        let scheduled = shared.clone().filter(|&it| !a.fails_on(it) && !b.fails_on(it));
        let average = mean(a.differences_on(scheduled, b, cost_difference));
        let p = p_clause(cost_p);
        let mut sentences =
            vec![format!("{first} costs less on {wins} of {count} job sets and more on {losses} ({p}).")];
        sentences.extend([a, b].into_iter().filter_map(|it| {
            let failed = Some(shared.clone().filter(|&instance| it.fails_on(instance)).count()).filter(|&n| n > 0)?;
            Some(format!(
                "That counts {failed} of {} instances on which {} lacks a schedule.",
                shared.clone().count(),
                it.title
            ))
        }));
        let scope = if sentences.len() > 1 { "On the others, on" } else { "On" };
        sentences.extend(average.map(|average| {
            format!(
                "{scope} average {} costs {} more.",
                if average <= 0.0 { second } else { first },
                percent(average.abs())
            )
        }));
        details.push(sentences.join(" "));
        details.extend(by_levels(results, [a, b], cost_difference, "better"));
        match (cost_p < SIGNIFICANT, average <= Some(0.0)) {
            _ if a.is_exact && losses == 0 => {
                format!("{second} misses the cost of {first} on {wins} of {count} job sets.")
            }
            (true, true) => format!("{first} is better than {second}."),
            (true, false) => format!("{first} is better than {second} more often, but worse on average."),
            (false, _) => format!("Neither {first} nor {second} is clearly better overall."),
        }
    };
    let [a, b] = leader_first(pair, time_difference);
    let times = a.differences(b, time_difference);
    let (wins, factor) = (tally(&times).0[0], three_digits((-median(times).unwrap_or(0.0)).exp()));
    let (first, p) = (&a.title, p_clause(time_p));
    details
        .push(format!("{first} is faster on {wins} of {count} job sets ({p}), at the median {factor} times as fast."));
    details.extend(by_levels(results, [a, b], time_difference, "faster"));
    Verdict { headline, details }
}

fn leader_first([a, b]: [&Contender; 2], difference: Difference) -> [&Contender; 2] {
    let [wins, losses] = tally(&a.differences(b, difference)).0;
    if wins >= losses { [a, b] } else { [b, a] }
}

/// A sentence on the families, shapes and sizes in which either is clearly `better`.
fn by_levels(results: &Results, [a, b]: [&Contender; 2], difference: Difference, better: &str) -> Option<String> {
    let mut places = [Vec::new(), Vec::new()];
    for (dimension, plural) in [(Dimension::Family, "families"), (Dimension::Shape, "shapes"), (Dimension::N, "sizes")]
    {
        let (names, of_instances) = levels(results, dimension);
        let test = |level: usize| {
            tally(&a.differences_on((0..of_instances.len()).filter(|&it| of_instances[it] == level), b, difference))
        };
        let (tallies, p_values): (Vec<_>, Vec<_>) =
            (0..names.len()).filter(|_| names.len() <= MAX_LEVELS).map(test).unzip();
        let (tested, p_values) = (p_values.iter().flatten().count(), corrected(&p_values));
        for (side, places) in places.iter_mut().enumerate().filter(|_| tested > 1) {
            let is_clear = |&level: &usize| {
                p_values[level].is_some_and(|p| p < SIGNIFICANT) && tallies[level][side] > tallies[level][1 - side]
            };
            let clear = Vec::from_iter((0..names.len()).filter(is_clear).map(|level| names[level].clone()));
            places.extend(match clear.len() {
                0 => None,
                2 if tested == 2 => Some(format!("both {plural}")),
                count if count == tested => Some(format!("all {count} {plural}")),
                count => Some(format!("{count} of {tested} {plural} ({})", listed(&clear))),
            });
        }
    }
    let sentences = [a, b].into_iter().zip(places).filter(|(_, places)| !places.is_empty());
    let sentences = sentences.map(|(it, places)| format!("{} is clearly {better} in {}.", it.title, places.join(", ")));
    Some(Vec::from_iter(sentences).join(" ")).filter(|text| !text.is_empty())
}
