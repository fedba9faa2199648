//! Tests between algorithms, with the job set as the unit: sign tests, Wilcoxon's tests and mean ranks.

use std::collections::BTreeMap;

use anyhow::Result;

use super::{Cell, Heading, Table, scientific};
use crate::experiment::audit::Results;
use crate::keys::Key;
use crate::model::Cost;
use crate::report::significance::{friedman, holm, ranks, sign_test, wilcoxon};
use crate::report::stats::{clusters, mean, mean_cost};
use crate::report::summary::{charged_seconds, finest_methods, listed, start_up_note};

/// With more algorithms than this, each is tested against one alone.
const MAX_FOR_ALL_PAIRS: usize = 16;
const UNIT_NOTE: &str = "Seeds are averaged, and instances that share their jobs count once, by their mean difference.";
const HOLM_NOTE: &str = "Holm's p is corrected for the number of tests.";

/// What a method came to on an instance, over its seeds.
#[derive(Clone, Copy)]
struct Score {
    job_set: Key,
    /// The share of its runs without a schedule, and the mean cost of the others.
    cost: (f64, Option<Cost>),
    /// The mean logarithm of its times.
    time: f64,
}

/// How much worse the first is than the second.
type Difference = fn(&Score, &Score) -> f64;

/// Relatively. A schedule beats none, and beats it by as much as a doubled cost would.
fn cost_difference(a: &Score, b: &Score) -> f64 {
    match (a.cost.1, b.cost.1) {
        (Some(own), Some(other)) if a.cost.0 == b.cost.0 && own >= other => own.gap_to(other).min(1.0),
        (Some(own), Some(other)) if a.cost.0 == b.cost.0 => -other.gap_to(own).min(1.0),
        _ => a.cost.0 - b.cost.0,
    }
}

fn time_difference(a: &Score, b: &Score) -> f64 {
    if a.time == b.time { 0.0 } else { a.time - b.time }
}

/// A method with its score on each instance on which all its runs are done.
struct Contender {
    title: String,
    scores: Vec<Option<Score>>,
    covers_all: bool,
}

impl Contender {
    fn new(results: &Results, method: usize) -> Self {
        let score = |instance: usize| {
            let rows = results.rows_of(instance, method);
            let time = mean(rows.clone().map(|row| Some(charged_seconds(&row)?.ln())).collect::<Option<Vec<_>>>()?)?;
            let failures = mean(rows.clone().map(|row| f64::from(row.objective().is_none())))?;
            let cost = (failures, mean_cost(rows.filter_map(|row| row.objective())));
            Some(Score { job_set: results.first_row(instance, method).job_set, cost, time })
        };
        let (scores, settings) = ((0..results.plan.recipes.len()).map(score).collect(), &results.methods()[method]);
        Self { title: settings.title(), scores, covers_all: settings.applies_to(results.plan.largest_n()) }
    }

    /// The mean difference on each job set that both ran on.
    fn differences(&self, other: &Self, difference: Difference) -> Vec<f64> {
        let pairs = self.scores.iter().zip(&other.scores).filter_map(|(a, b)| a.zip(*b));
        clusters(pairs.map(|(a, b)| (a.job_set, difference(&a, &b)))).iter().map(|(sum, count)| sum / count).collect()
    }
}

pub(in crate::report) fn paired(results: &Results) -> Result<Vec<Table>> {
    let (mut methods, chosen) = (finest_methods(results), results.plan.experiment.baseline()?);
    methods.extend(chosen.filter(|baseline| !methods.contains(baseline)));
    let baseline = match chosen {
        Some(chosen) => methods.iter().position(|&method| method == chosen),
        None => (methods.len() > MAX_FOR_ALL_PAIRS).then_some(0),
    };
    let all = Vec::from_iter(methods.iter().map(|&method| Contender::new(results, method)));
    let places = || (0..all.len()).flat_map(|a| (0..all.len()).map(move |b| (a, b)));
    let pairs = places().filter(|&(a, b)| baseline.map_or(a < b, |baseline| b == baseline && a != b));
    let pairs = Vec::from_iter(pairs.map(|(a, b)| (&all[a], &all[b])));
    if pairs.is_empty() {
        return Ok(Vec::new());
    }
    let mut tables = vec![sign_tests(&pairs), wilcoxon_tests(&pairs), mean_ranks(&all)];
    for table in &mut tables[..2] {
        table.notes.extend((baseline.is_some() && chosen.is_none()).then(|| {
            "With so many algorithms, each is tested against the first; `baseline` chooses another.".to_owned()
        }));
    }
    [0, 2].into_iter().for_each(|with_times| tables[with_times].notes.extend(start_up_note(results)));
    Ok(tables)
}

fn p_cell(p: Option<f64>) -> Cell {
    Cell::number(p, |p| if p < 1e-99 { "<1e-99".to_owned() } else { scientific(p) })
}

/// The cells of a family of tests, as they are and under Holm's correction. A pair without a job set has no test.
fn p_cells(p_values: &[Option<f64>]) -> [Vec<Cell>; 2] {
    let mut corrected = holm(&Vec::from_iter(p_values.iter().copied().flatten())).into_iter();
    let corrected = p_values.iter().map(|p| p.and_then(|_| corrected.next()));
    [p_values.iter().copied().map(p_cell).collect(), corrected.map(p_cell).collect()]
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
    }
}

fn add(table: &mut Table, group: &str, title: &str, cells: impl IntoIterator<Item = Cell>) {
    table.columns.push(Heading::number(group, title));
    table.rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
}

fn sign_tests(pairs: &[(&Contender, &Contender)]) -> Table {
    let mut table = table_of("paired", "Two-sided sign tests", pairs);
    let families = [("cost", cost_difference as Difference), ("time", time_difference)].map(|(group, difference)| {
        let tally = |(a, b): &(&Contender, &Contender)| {
            let differences = a.differences(b, difference);
            let [wins, losses] =
                [-1.0, 1.0].map(|sign| differences.iter().filter(|&difference| difference * sign > 0.0).count());
            ([wins, losses], (!differences.is_empty()).then(|| sign_test(wins, losses)))
        };
        let (tallies, p_values): (Vec<_>, Vec<_>) = pairs.iter().map(tally).unzip();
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
        table.notes.extend(p.map(|p| format!("Friedman's p for {title} is {}.", p_cell(Some(p)).text)));
    }
    let limited = Vec::from_iter(limited.iter().map(|contender| contender.title.clone()));
    table.notes.extend(
        (!limited.is_empty()).then(|| format!("Not ranked, being limited to smaller instances: {}.", listed(&limited))),
    );
    table
}
