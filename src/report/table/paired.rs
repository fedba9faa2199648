//! Tests between algorithms, with the job set as the unit: sign tests, Wilcoxon's tests and mean ranks.

use std::collections::BTreeMap;

use super::{Cell, Heading, Table};
use crate::experiment::audit::Results;
use crate::keys::Key;
use crate::report::contest::{
    Contender, Contest, Difference, Score, corrected, cost_difference, tally, time_difference,
};
use crate::report::numbers::{p_clause, p_value};
use crate::report::significance::{friedman, ranks, wilcoxon};
use crate::report::stats::mean;
use crate::report::summary::{listed, start_up_note};

const UNIT_NOTE: &str = "Seeds are averaged, and instances that share their jobs count once, by their mean difference.";
const HOLM_NOTE: &str = "Holm's p is corrected for the number of tests.";

pub(in crate::report) fn paired(results: &Results, Contest { all, pairs, baseline }: &Contest) -> Vec<Table> {
    let pairs = Vec::from_iter(pairs.iter().map(|&(a, b)| (&all[a], &all[b])));
    if pairs.is_empty() {
        return Vec::new();
    }
    let mut tables = vec![sign_tests(&pairs), wilcoxon_tests(&pairs), mean_ranks(all)];
    for table in &mut tables[..2] {
        table.notes.extend((baseline.is_some() && results.plan.experiment.baseline.is_none()).then(|| {
            "With so many algorithms, each is tested against the first; `baseline` chooses another.".to_owned()
        }));
    }
    [0, 2].into_iter().for_each(|with_times| tables[with_times].notes.extend(start_up_note(results)));
    tables
}

/// The cells of a family of tests, as they are and under Holm's correction. A pair without a job set has no test.
fn p_cells(p_values: &[Option<f64>]) -> [Vec<Cell>; 2] {
    [p_values, &corrected(p_values)].map(|values| values.iter().map(|&p| Cell::number(p, p_value)).collect())
}

/// A table with a row for each pair, to which `add` adds columns.
fn table_of(name: &str, caption: &str, pairs: &[(&Contender, &Contender)]) -> Table {
    let row = |(a, b): &(&Contender, &Contender)| {
        vec![Cell::label(&a.title), Cell::label(&b.title), Cell::count(a.differences(b, cost_difference).len())]
    };
    Table {
        name: name.to_owned(),
        caption: format!("{caption} between algorithms, each at its smallest ε."),
        columns: vec![Heading::label("A"), Heading::label("B"), Heading::number("", "job sets")],
        rows: pairs.iter().map(row).collect(),
        notes: [UNIT_NOTE, HOLM_NOTE].map(String::from).to_vec(),
        ..Table::default()
    }
}

fn add(table: &mut Table, group: &str, title: &str, cells: impl IntoIterator<Item = Cell>) {
    table.columns.push(Heading::number(group, title));
    table.rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
}

fn sign_tests(pairs: &[(&Contender, &Contender)]) -> Table {
    let mut table = table_of("paired", "Two-sided sign tests", pairs);
    let families = [("cost", cost_difference as Difference), ("time", time_difference)].map(|(group, difference)| {
        let (tallies, p_values): (Vec<_>, Vec<_>) =
            pairs.iter().map(|(a, b)| tally(&a.differences(b, difference))).unzip();
        let [plain, corrected] = p_cells(&p_values);
        add(&mut table, group, "A better", tallies.iter().map(|tally| Cell::count(tally[0])));
        add(&mut table, group, "B better", tallies.iter().map(|tally| Cell::count(tally[1])));
        add(&mut table, group, "p", plain);
        (group, corrected)
    });
    families.into_iter().for_each(|(group, corrected)| add(&mut table, "Holm's p", group, corrected));
    table
}

fn wilcoxon_tests(pairs: &[(&Contender, &Contender)]) -> Table {
    let mut table =
        table_of("paired-wilcoxon", "Two-sided Wilcoxon signed-rank tests of the relative difference in cost", pairs);
    let test = |(a, b): &(&Contender, &Contender)| {
        let differences = a.differences(b, cost_difference);
        let (sums, p) = wilcoxon(&differences);
        (sums, (!differences.is_empty()).then_some(p))
    };
    let (sums, p_values): (Vec<_>, Vec<_>) = pairs.iter().map(test).unzip();
    for (side, title) in ["A better", "B better"].into_iter().enumerate() {
        add(
            &mut table,
            "rank sum",
            title,
            sums.iter().map(|sums| Cell::number(Some(sums[side]), |sum| format!("{sum:.1}"))),
        );
    }
    ["p", "Holm's p"].into_iter().zip(p_cells(&p_values)).for_each(|(title, cells)| add(&mut table, "", title, cells));
    table.notes.push("Job sets without a difference are left out of a test.".to_owned());
    table
}

fn mean_ranks(all: &[Contender]) -> Table {
    let (ranked, limited): (Vec<_>, Vec<_>) = all.iter().partition(|contender| contender.covers_all);
    let mut job_sets: BTreeMap<Key, Vec<Vec<Score>>> = BTreeMap::new();
    for instance in 0..all[0].scores.len() {
        let scores: Option<Vec<Score>> = ranked.iter().map(|contender| contender.scores[instance]).collect();
        scores
            .into_iter()
            .filter(|scores| !scores.is_empty())
            .for_each(|scores| job_sets.entry(scores[0].job_set).or_default().push(scores));
    }
    let mut table = Table {
        name: "paired-ranks".to_owned(),
        caption: format!(
            "Mean ranks over {} job sets, from 1 for the best, each algorithm at its smallest ε.",
            job_sets.len()
        ),
        columns: vec![Heading::label("algorithm")],
        rows: ranked.iter().map(|contender| vec![Cell::label(&contender.title)]).collect(),
        notes: vec![
            "On each job set, algorithms are ranked by their mean distance from the best of them, with seeds averaged."
                .to_owned(),
        ],
        ..Table::default()
    };
    for (title, difference) in [("cost", cost_difference as Difference), ("time", time_difference)] {
        let rank = |instances: &Vec<Vec<Score>>| {
            let behind = |scores: &Vec<Score>, own: usize| {
                scores.iter().map(|other| difference(&scores[own], other)).fold(0.0, f64::max)
            };
            ranks(&Vec::from_iter(
                (0..ranked.len()).map(|own| instances.iter().map(|scores| behind(scores, own)).sum()),
            ))
        };
        let blocks = Vec::from_iter(job_sets.values().map(rank));
        let means = (0..ranked.len()).map(|own| mean(blocks.iter().map(|ranks| ranks[own])));
        add(&mut table, "mean rank", title, means.map(|rank| Cell::number(rank, |rank| format!("{rank:.2}"))));
        let p = friedman(&blocks).filter(|_| ranked.len() > 2);
        table.notes.extend(p.map(|p| format!("Friedman's test for {title}: {}.", p_clause(p))));
    }
    let limited = Vec::from_iter(limited.iter().map(|contender| contender.title.clone()));
    table.notes.extend(
        (!limited.is_empty()).then(|| format!("Not ranked, being limited to smaller instances: {}.", listed(&limited))),
    );
    table
}
