//! A paired test between each two algorithms.

use super::{Cell, Heading, Table, scientific};
use crate::experiment::audit::{Results, Row};
use crate::report::stats::{clusters, sign_test};
use crate::report::summary::{charged_seconds, finest_methods};

/// The most algorithms whose pairs are all listed.
const MAX_ALGORITHMS: usize = 16;

/// How much worse the first run is than the second.
type Difference = fn(&Row, &Row) -> Option<f64>;

/// A schedule beats none, and beats it by as much as a doubled cost would.
fn cost_difference(a: &Row, b: &Row) -> Option<f64> {
    Some(match (a.record?.objective(), b.record?.objective()) {
        (Some(a), Some(b)) if a >= b => a.gap_to(b).min(1.0),
        (Some(a), Some(b)) => -b.gap_to(a).min(1.0),
        (a, b) => f64::from(a.is_none()) - f64::from(b.is_none()),
    })
}

fn time_difference(a: &Row, b: &Row) -> Option<f64> {
    Some((charged_seconds(a)? / charged_seconds(b)?).ln())
}

pub(in crate::report) fn paired(results: &Results) -> Option<Table> {
    let methods = finest_methods(results);
    let kept = &methods[..methods.len().min(MAX_ALGORITHMS)];
    let pairs = kept.iter().enumerate().flat_map(|(index, &a)| kept[index + 1..].iter().map(move |&b| (a, b)));
    let row = |(a, b): (usize, usize)| {
        let mut cells = [a, b].map(|method| Cell::label(&results.methods()[method].title())).to_vec();
        for (index, difference) in [cost_difference as Difference, time_difference].into_iter().enumerate() {
            let of_instance = |instance: usize| {
                let [a, b] = [a, b].map(|method| results.row(instance, method));
                Some((a.job_set, difference(&a, &b)?))
            };
            let sets = clusters((0..results.plan.recipes.len()).filter_map(of_instance));
            let [wins, losses] = [-1.0, 1.0].map(|sign| sets.iter().filter(|(sum, _)| sum * sign > 0.0).count());
            let p_value = |p: f64| if p < 1e-99 { "<1e-99".to_owned() } else { scientific(p) };
            cells.extend((index == 0).then(|| Cell::count(sets.len())));
            cells.extend([
                Cell::count(wins),
                Cell::count(losses),
                Cell::number(Some(sign_test(wins, losses)), p_value),
            ]);
        }
        cells
    };
    let tests = ["cost", "time"]
        .into_iter()
        .flat_map(|group| ["A better", "B better", "p"].map(|title| Heading::number(group, title)));
    let mut notes = vec!["Instances that share their jobs count once, by their mean difference. The p-values are not corrected for the number of pairs.".to_owned()];
    notes.extend(
        (kept.len() < methods.len()).then(|| format!("Only the first {MAX_ALGORITHMS} algorithms are paired.")),
    );
    (methods.len() > 1).then(|| Table {
        name: "paired".to_owned(),
        caption: "Two-sided sign tests between algorithms, each at its smallest ε.".to_owned(),
        columns: [Heading::label("A"), Heading::label("B"), Heading::number("", "job sets")]
            .into_iter()
            .chain(tests)
            .collect(),
        rows: pairs.map(row).collect(),
        notes,
    })
}
