//! What a reader should learn first, in sentences.

use super::numbers::{percent, share, three_digits};
use super::summary::{curves, summarise};
use crate::experiment::audit::{Results, Row};

pub(super) fn findings(results: &Results) -> Vec<String> {
    let instances = results.plan.recipes.len();
    let optima = || {
        (0..instances)
            .map(|instance| results.first_row(instance, 0))
            .filter(|row| row.reference.is_some_and(|r| r.is_optimum))
    };
    let assumed = optima().filter(|row| row.duration_verified != Some(true)).count();
    let proved = optima().count() - assumed;
    let mut references = format!("The optimum is proved on {proved} of {instances} instances.");
    if assumed > 0 {
        references +=
            &format!(" On {assumed} more it rests on an f that is not proved, and holds if that never falls.");
    }
    if proved + assumed < instances {
        references += " Ratios on the others are against lower bounds, and marked †.";
    }
    let mut findings = vec![references];
    findings.extend(curves(results).iter().filter_map(|curve| finding(results, *curve.last()?)));
    let held: Vec<_> =
        results.rows().filter(|row| row.method.guarantee > Some(1.0) && row.status().is_finished()).collect();
    let used = held
        .iter()
        .filter(|row| row.reference.is_some_and(|r| r.is_optimum))
        .filter_map(|row| Some((row.gap().filter(|gap| gap.is_finite())? / (row.method.guarantee? - 1.0), row)));
    findings.extend(used.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(share, _)| *share > 0.0).map(|(share, row)| {
        format!(
            "Nearest to its guarantee came {}, with {}% of the excess that it is allowed.",
            results.plan.describe(row.run),
            three_digits(100.0 * share)
        )
    }));
    findings
}

fn finding(results: &Results, method: usize) -> Option<String> {
    let summary = summarise(results, &[], &[method]).pop()?.summaries.pop()?;
    let (ran, optimal) =
        (summary.runs - summary.missing, results.rows_by(method).filter(|row| row.gap() == Some(0.0)).count());
    let unit = if summary.runs > summary.instances { "runs" } else { "instances" };
    let mark = if summary.uses_bound { "†" } else { "" };
    let quality = summary.worst_gap.map_or("has no schedule to compare".to_owned(), |worst| {
        let excess = match worst {
            ..=0.0 => String::new(),
            f64::INFINITY => ", and at worst its ratio is infinite: a positive cost against an optimum of 0".to_owned(),
            _ => {
                let mean = summary.mean_gap.map(|mean| format!("{}{mark} on average and ", percent(mean)));
                format!(", and above the optimum by {}{}{mark} at worst", mean.unwrap_or_default(), percent(worst))
            }
        };
        format!("is optimal on {}%{mark} of its {ran} {unit}{excess}", share(100.0 * optimal as f64 / ran as f64))
    });
    let unfinished = match (summary.timeouts, summary.failures) {
        (0, 0) => String::new(),
        (timeouts, failures) => format!(" Runs that timed out: {timeouts}; that failed: {failures}."),
    };
    let thinned = match summary.compared.len() {
        count if count > 0 && summary.is_thinned() => {
            format!(" The average is over the {count} instances that have schedules.")
        }
        _ => String::new(),
    };
    // The margin is for a true bound that was worked out in floating point.
    let is_false = |row: &Row| {
        let optimum =
            row.reference.filter(|reference| reference.is_optimum).map(|reference| reference.value).or(row.objective());
        row.claims()
            .and_then(|claims| claims.bound)
            .zip(optimum)
            .is_some_and(|(bound, cost)| bound > cost.to_f64() * (1.0 + 1e-9))
    };
    let boasts = match results.rows_by(method).filter(is_false).count() {
        0 => String::new(),
        count => format!(" In {count} runs the lower bound that it claims is above the cost of a known schedule."),
    };
    Some(format!("{} {quality}.{unfinished}{thinned}{boasts}", results.methods()[method].title()))
}
