//! Tests between algorithms, with the job set as the unit: sign tests, Wilcoxon's tests and mean ranks.

use std::collections::BTreeMap;

use super::{Cell, Heading, Table, scope};
use crate::experiment::audit::Results;
use crate::experiment::spec::{TableSpec, TestTable};
use crate::formats::text::words::counted;
use crate::keys::Key;
use crate::report::contest::{
    Contender, Contest, Difference, SIGNIFICANT_DIGITS, Score, Test, cost_difference, mean_difference, time_difference,
};
use crate::report::numbers::{p_clause, p_value};
use crate::report::significance::{friedman, ranks, sign_test, wilcoxon};
use crate::report::stats::mean;
use crate::report::summary::{LEAST_SHARE_WITH_SCHEDULES, listed};
use crate::report::test_notes;

/// `None` if there are no two algorithms.
pub(in crate::report) fn paired(
    results: &Results,
    contest: &Contest,
    spec: &TableSpec,
    kind: TestTable,
) -> Option<Table> {
    contest.pairs.first()?;
    let (subject, table) = match kind {
        TestTable::Signs => ("Two-sided sign tests between algorithms", sign_tests(results, contest)),
        TestTable::Wilcoxon => (
            "Two-sided Wilcoxon signed-rank tests of the relative difference in cost",
            wilcoxon_tests(results, contest),
        ),
        TestTable::Ranks => ("Mean ranks of the algorithms, from 1 for the best", mean_ranks(results, contest)),
    };
    let usual = || format!("{subject}{}.", scope(&spec.presentation).unwrap_or_default());
    let caption = spec.caption.clone().unwrap_or_else(usual);
    Some(Table { name: spec.name.clone(), caption, presentation: spec.presentation.clone(), ..table })
}

/// A table with a row for each pair, and the number of job sets in its test of `costs`.
fn table_of_pairs(contest: &Contest, costs: &[Test]) -> Table {
    let mut table = Table {
        columns: vec![Heading::label("A"), Heading::label("B")],
        rows: contest.contenders().map(|(a, b)| vec![Cell::label(&a.title), Cell::label(&b.title)]).collect(),
        ..Table::default()
    };
    add(&mut table, "", "job sets", costs.iter().map(|test| Cell::count(test.job_sets)));
    table
}

fn add(table: &mut Table, group: &str, title: &str, cells: impl IntoIterator<Item = Cell>) {
    table.columns.push(Heading::number(group, title));
    table.rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
}

fn add_evidence(table: &mut Table, group: &str, tests: &[Test], format: fn(f64) -> String) {
    for (side, title) in ["A better", "B better"].into_iter().enumerate() {
        add(table, group, title, tests.iter().map(|test| Cell::number(Some(test.evidence[side]), format)));
    }
}

/// A test of costs leaves failures out, so they are counted beside it wherever there are any.
fn add_failures(table: &mut Table, contest: &Contest) {
    let failures = Vec::from_iter(contest.contenders().map(|(a, b)| [a.failures_beside(b), b.failures_beside(a)]));
    if failures.iter().any(|&counts| counts != [0, 0]) {
        for (side, title) in ["A", "B"].into_iter().enumerate() {
            add(table, "no schedule", title, failures.iter().map(|counts| Cell::count(counts[side])));
        }
        let note = "The columns for no schedule count the instances on which an algorithm lacks one for some seed.";
        table.notes.push(note.to_owned());
    }
}

fn sign_tests(results: &Results, contest: &Contest) -> Table {
    let [costs, times] = [cost_difference as Difference, time_difference].map(|it| contest.tests(it, sign_test));
    let mut table = table_of_pairs(contest, &costs);
    for (group, tests) in [("cost", &costs), ("time", &times)] {
        add_evidence(&mut table, group, tests, |count| count.to_string());
        add(&mut table, group, "p", tests.iter().map(|test| Cell::number(test.p, p_value)));
    }
    for (title, tests) in [("cost", &costs), ("time", &times)] {
        add(&mut table, "Holm's p", title, tests.iter().map(|test| Cell::number(test.corrected_p, p_value)));
    }
    if costs.iter().zip(&times).any(|(cost, time)| cost.job_sets != time.job_sets) {
        add(&mut table, "", "job sets for time", times.iter().map(|test| Cell::count(test.job_sets)));
    }
    table.notes =
        [test_notes::pairs(results, contest), test_notes::costs(contest), test_notes::times(results, contest)].concat();
    add_failures(&mut table, contest);
    table
}

fn wilcoxon_tests(results: &Results, contest: &Contest) -> Table {
    let tests = contest.tests(cost_difference, wilcoxon);
    let mut table = table_of_pairs(contest, &tests);
    add_evidence(&mut table, "rank sum", &tests, |sum| format!("{sum:.1}"));
    add(&mut table, "", "p", tests.iter().map(|test| Cell::number(test.p, p_value)));
    add(&mut table, "", "Holm's p", tests.iter().map(|test| Cell::number(test.corrected_p, p_value)));
    table.notes =
        [test_notes::pairs(results, contest), test_notes::costs(contest), vec![test_notes::wilcoxon()]].concat();
    add_failures(&mut table, contest);
    table
}

fn mean_ranks(results: &Results, contest: &Contest) -> Table {
    let (shown, limited): (Vec<_>, Vec<_>) = contest.all.iter().partition(|contender| contender.covers_all);
    // An algorithm that mostly fails would leave the others next to nothing to be ranked on.
    let (with_costs, failing): (Vec<_>, Vec<_>) = shown.iter().copied().partition(|contender| {
        let shares = contender.scores.iter().flatten().map(|score| f64::from(score.cost.is_some()));
        mean(shares) >= Some(LEAST_SHARE_WITH_SCHEDULES)
    });
    let mut table = Table {
        columns: vec![Heading::label("algorithm")],
        rows: shown.iter().map(|contender| vec![Cell::label(&contender.title)]).collect(),
        notes: vec![format!(
            "On each job set, algorithms are ranked by their mean distance from the best of them, rounded to \
             {SIGNIFICANT_DIGITS} significant digits. For cost that is cost/best − 1 for the mean over the seeds, on \
             the instances where all have a schedule for every seed."
        )],
        ..Table::default()
    };
    table.notes.extend(test_notes::epsilons(results, contest));
    table.notes.extend(test_notes::times(results, contest));
    for (title, ranked, difference) in
        [("cost", &with_costs, cost_difference as Difference), ("time", &shown, time_difference)]
    {
        let blocks = ranks_by_job_set(ranked, difference);
        let mean_rank = |contender: &&Contender| {
            let place = ranked.iter().position(|other| other.title == contender.title)?;
            mean(blocks.iter().map(|ranks| ranks[place]))
        };
        add(
            &mut table,
            "mean rank",
            title,
            shown.iter().map(|it| Cell::number(mean_rank(it), |rank| format!("{rank:.2}"))),
        );
        table.notes.push(format!("The ranks for {title} are over {}.", counted(blocks.len(), "job set")));
        if let Some(p) = friedman(&blocks).filter(|_| ranked.len() > 2) {
            table.notes.push(format!("Friedman's test for {title}: {}.", p_clause(p)));
        }
    }
    let failures = Vec::from_iter(shown.iter().map(|contender| contender.failures_beside(contender)));
    if failures.iter().any(|&count| count > 0) {
        add(&mut table, "", "instances without a schedule", failures.into_iter().map(Cell::count));
    }
    for (reason, left_out) in [
        ("Not ranked for cost, having schedules on under half of the instances", failing),
        ("Not ranked, being limited to smaller instances", limited),
    ] {
        if !left_out.is_empty() {
            let titles = Vec::from_iter(left_out.iter().map(|contender| contender.title.clone()));
            table.notes.push(format!("{reason}: {}.", listed(&titles)));
        }
    }
    table
}

/// For each job set on which all of `ranked` can be compared, their ranks.
fn ranks_by_job_set(ranked: &[&Contender], difference: Difference) -> Vec<Vec<f64>> {
    let mut distances: BTreeMap<Key, Vec<Vec<f64>>> = BTreeMap::new();
    for instance in 0..ranked.first().map_or(0, |first| first.scores.len()) {
        let Some(scores) = ranked.iter().map(|it| it.scores[instance]).collect::<Option<Vec<Score>>>() else {
            continue;
        };
        let scores = Vec::from_iter(scores.iter().map(|score| score.levelled_with(&scores)));
        let distance = |own: &Score| scores.iter().try_fold(0.0, |most, other| Some(difference(own, other)?.max(most)));
        if let Some(of_instance) = scores.iter().map(distance).collect() {
            distances.entry(scores[0].job_set).or_default().push(of_instance);
        }
    }
    let rank = |instances: Vec<Vec<f64>>| {
        let mean_of = |own: usize| mean_difference(instances.iter().map(|it| it[own]).sum(), instances.len() as f64);
        ranks(&Vec::from_iter((0..ranked.len()).map(mean_of)))
    };
    distances.into_values().map(rank).collect()
}
