//! Tests between algorithms, with the job set as the unit: sign tests, Wilcoxon's tests and mean ranks.

use std::collections::BTreeMap;

use super::{Cell, Heading, Table, grouping_and_scope};
use crate::experiment::audit::Results;
use crate::experiment::spec::{TableSpec, TestTable};
use crate::formats::text::words::counted;
use crate::keys::Key;
use crate::report::contest::{
    Contender, Contest, Difference, SIGNIFICANT_DIGITS, Score, Test, cost_difference, tested_difference,
    time_difference,
};
use crate::report::notes::listed;
use crate::report::numbers::{p_clause, p_value};
use crate::report::significance::{friedman, ranks, sign_test, wilcoxon};
use crate::report::stats::mean;
use crate::report::summary::LEAST_SHARE_WITH_SCHEDULES;
use crate::report::test_notes;

/// `None` if there are fewer than two algorithms.
pub(in crate::report) fn paired(
    results: &Results,
    contest: &Contest,
    spec: &TableSpec,
    kind: TestTable,
) -> Option<Table> {
    if contest.pairs.is_empty() {
        return None;
    }
    let (subject, table) = match kind {
        TestTable::Signs => ("Two-sided sign tests between algorithms", sign_tests(results, contest)),
        TestTable::Wilcoxon => (
            "Two-sided Wilcoxon signed-rank tests of the relative difference in cost",
            wilcoxon_tests(results, contest),
        ),
        TestTable::Ranks => ("Mean ranks of the algorithms, from 1 for the best", mean_ranks(results, contest)),
    };
    let usual = || format!("{subject}{}.", grouping_and_scope(&[], &spec.presentation));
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
    table.add_column(Heading::number(group, title), cells);
}

fn add_evidence(table: &mut Table, group: &str, tests: &[Test], format: fn(f64) -> String) {
    for (side, title) in ["A better", "B better"].into_iter().enumerate() {
        add(table, group, title, tests.iter().map(|test| Cell::number(Some(test.evidence[side]), format)));
    }
}

/// A test of costs leaves failures out, so the table counts the failures if there are any.
fn add_failures(table: &mut Table, contest: &Contest) {
    let failures = Vec::from_iter(contest.contenders().map(|(a, b)| [a.failures_beside(b), b.failures_beside(a)]));
    if failures.iter().any(|&counts| counts != [0, 0]) {
        for (side, title) in ["A", "B"].into_iter().enumerate() {
            add(table, "no schedule", title, failures.iter().map(|counts| Cell::count(counts[side])));
        }
        let note = "Under no schedule, the table counts the instances on which an algorithm has none for some seed.";
        table.notes.push(note.to_owned());
    }
}

fn sign_tests(results: &Results, contest: &Contest) -> Table {
    let costs = contest.tests(cost_difference, sign_test);
    let times = contest.tests(time_difference, sign_test);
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
    // An algorithm that mostly fails would leave the others almost no instances to be ranked on.
    let (with_costs, failing): (Vec<_>, Vec<_>) =
        shown.iter().copied().partition(|contender| has_enough_schedules(contender));
    let mut table = Table {
        columns: vec![Heading::label("algorithm")],
        rows: shown.iter().map(|contender| vec![Cell::label(&contender.title)]).collect(),
        notes: vec![format!(
            "On each job set, the algorithms are ranked by their mean distance from the best algorithm, rounded to \
             {SIGNIFICANT_DIGITS} significant digits. For cost, the distance is cost/best − 1, with each cost averaged \
             over the seeds. Only the instances where all algorithms have a schedule for every seed count for cost."
        )],
        ..Table::default()
    };
    table.notes.extend(test_notes::epsilons(results, contest));
    table.notes.extend(test_notes::times(results, contest));
    add_ranks(&mut table, "cost", &shown, &with_costs, cost_difference);
    add_ranks(&mut table, "time", &shown, &shown, time_difference);

    let failures = Vec::from_iter(shown.iter().map(|contender| contender.failures_beside(contender)));
    if failures.iter().any(|&count| count > 0) {
        add(&mut table, "", "instances without a schedule", failures.into_iter().map(Cell::count));
    }
    note_left_out(
        &mut table,
        "Not ranked for cost, because they have schedules on under half of the instances",
        &failing,
    );
    note_left_out(&mut table, "Not ranked, because they run only on the smaller instances", &limited);
    table
}

fn has_enough_schedules(contender: &Contender) -> bool {
    let share = mean(contender.scores.iter().flatten().map(|score| f64::from(score.cost.is_some())));
    share.is_some_and(|share| share >= LEAST_SHARE_WITH_SCHEDULES)
}

/// Adds a column of mean ranks, with its notes. The rows are for the `shown` contenders, of which some are `ranked`.
fn add_ranks(table: &mut Table, title: &str, shown: &[&Contender], ranked: &[&Contender], difference: Difference) {
    let blocks = ranks_by_job_set(ranked, difference);
    let mean_rank = |contender: &Contender| {
        let index = ranked.iter().position(|other| other.title == contender.title)?;
        mean(blocks.iter().map(|ranks| ranks[index]))
    };
    let cells = shown.iter().map(|contender| Cell::number(mean_rank(contender), |rank| format!("{rank:.2}")));
    add(table, "mean rank", title, cells);

    table.notes.push(format!("The ranks for {title} are over {}.", counted(blocks.len(), "job set")));
    if ranked.len() > 2
        && let Some(p) = friedman(&blocks)
    {
        table.notes.push(format!("Friedman's test for {title}: {}.", p_clause(p)));
    }
}

fn note_left_out(table: &mut Table, reason: &str, left_out: &[&Contender]) {
    if !left_out.is_empty() {
        let titles = Vec::from_iter(left_out.iter().map(|contender| contender.title.clone()));
        table.notes.push(format!("{reason}: {}.", listed(&titles)));
    }
}

/// For each job set on which all of `ranked` can be compared, their ranks.
fn ranks_by_job_set(ranked: &[&Contender], difference: Difference) -> Vec<Vec<f64>> {
    let Some(first) = ranked.first() else { return Vec::new() };
    // For each job set, each of its instances has a list with the distance of each contender.
    let mut distances_by_job_set: BTreeMap<Key, Vec<Vec<f64>>> = BTreeMap::new();
    for instance in 0..first.scores.len() {
        let scores: Option<Vec<Score>> = ranked.iter().map(|contender| contender.scores[instance]).collect();
        if let Some(scores) = scores
            && let Some(distances) = distances_from_the_best(&scores, difference)
        {
            distances_by_job_set.entry(scores[0].job_set).or_default().push(distances);
        }
    }

    let ranks_on = |instances: Vec<Vec<f64>>| {
        let mean_distance = |contender: usize| {
            let sum: f64 = instances.iter().map(|distances| distances[contender]).sum();
            tested_difference(sum / instances.len() as f64)
        };
        ranks(&Vec::from_iter((0..ranked.len()).map(mean_distance)))
    };
    distances_by_job_set.into_values().map(ranks_on).collect()
}

/// How much worse each score is than the best, if all the scores can be compared.
fn distances_from_the_best(scores: &[Score], difference: Difference) -> Option<Vec<f64>> {
    let levelled = Vec::from_iter(scores.iter().map(|score| score.levelled_with(scores)));
    let mut distances = Vec::new();
    for own in &levelled {
        let mut distance = 0.0;
        for other in &levelled {
            distance = difference(own, other)?.max(distance);
        }
        distances.push(distance);
    }
    Some(distances)
}
