//! What changed between two results folders.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::fmt::Write;

use anyhow::{Result, ensure};

use super::stats::mean;
use super::summary::charged_seconds;
use crate::experiment::audit::{Results, Row};
use crate::experiment::store::RunStatus;
use crate::formats::text::escape::printable;
use crate::formats::text::words::counted;
use crate::keys::Key;
use crate::suggest::name_of;

const MAX_LISTED: usize = 20;

/// One run, as the two folders have it.
struct Pair<'a> {
    before: Row<'a>,
    after: Row<'a>,
}

/// One way to tell which instance and which algorithm a run has.
type Identity = fn(&Results, &Row) -> Option<(Key, Key)>;

/// The differences as text, and whether any result in `b` is worse. A longer time alone never makes a result worse.
pub(crate) fn compare(a: &Results, b: &Results) -> Result<(String, bool)> {
    let (pairs, only_in_a) = common_runs(a, b)?;
    let only_in_b = done_rows(b).count() - pairs.len();
    let mut text = format!("{} in common, {only_in_a} only in A, {only_in_b} only in B\n", counted(pairs.len(), "run"));

    let (mut worse, mut better, mut other) = (Vec::new(), Vec::new(), Vec::new());
    for Pair { before, after } in &pairs {
        let (old, new) = (outcome(before), outcome(after));
        if old == new {
            continue;
        }
        let change = format!("{}: {old} -> {new}", printable(&b.plan.describe(after.run)));
        if is_worse(before, after) {
            worse.push(change);
        } else if is_worse(after, before) {
            better.push(change);
        } else {
            other.push(change);
        }
    }
    write_changes(&mut text, "worse in B", &worse)?;
    write_changes(&mut text, "better in B", &better)?;
    write_changes(&mut text, "failed in another way", &other)?;
    write_time_ratios(&mut text, b, &pairs)?;
    Ok((text, !worse.is_empty()))
}

fn done_rows(results: &Results) -> impl Iterator<Item = Row<'_>> {
    results.rows().filter(|row| row.record.is_some())
}

/// The runs that both folders have, and the number of runs that only `a` has.
fn common_runs<'a>(a: &'a Results, b: &'a Results) -> Result<(Vec<Pair<'a>>, usize)> {
    // An instance is the same if it is made in the same way, or else if it has the same data, as in a library. An
    // algorithm is the same if it has the same name, since its command may have moved, or else the same settings.
    let identities: [Identity; 3] = [
        |_, row| Some((row.recipe.key(), Key::of(row.method.title()))),
        |results, row| Some((content(results, row)?, Key::of(row.method.title()))),
        |results, row| Some((content(results, row)?, row.method.key())),
    ];
    let (mut in_a, mut in_b) = (Vec::from_iter(done_rows(a)), Vec::from_iter(done_rows(b)));
    let mut pairs = Vec::new();
    for identity in identities {
        // Several instances may have the same data. They are then matched in their order.
        let mut waiting = HashMap::<_, VecDeque<usize>>::new();
        for (place, row) in in_a.iter().enumerate() {
            if let Some(identity) = identity(a, row) {
                waiting.entry((identity, row.run.seed)).or_default().push_back(place);
            }
        }
        let mut is_matched = vec![false; in_a.len()];
        in_b.retain(|&after| {
            let found =
                identity(b, &after).and_then(|identity| waiting.get_mut(&(identity, after.run.seed))?.pop_front());
            if let Some(place) = found {
                is_matched[place] = true;
                pairs.push(Pair { before: in_a[place], after });
            }
            found.is_none()
        });
        in_a = in_a.into_iter().zip(is_matched).filter(|&(_, is_matched)| !is_matched).map(|(row, _)| row).collect();
    }

    for Pair { before, after } in &pairs {
        if let (Some(old), Some(new)) = (content(a, before), content(b, after)) {
            ensure!(old == new, "the two folders hold different data for {}", after.recipe.name());
        }
    }
    ensure!(!pairs.is_empty(), "the two folders have no run in common");
    Ok((pairs, in_a.len()))
}

/// The hash of the data of a run's instance. A run that was killed has none, but another run on the instance may.
fn content(results: &Results, row: &Row) -> Option<Key> {
    row.record?
        .instance_hash
        .or_else(|| results.records_on(row.run.instance).find_map(|(_, record)| record.instance_hash))
}

/// A run's status, with its cost if it has a schedule.
fn outcome(row: &Row) -> String {
    let status = name_of(&row.status());
    match row.objective() {
        Some(cost) => format!("{status} {cost}"),
        None => status,
    }
}

/// Whether `b` costs more than `a`, or lacks a proof, a finish or a schedule that `a` has.
fn is_worse(a: &Row, b: &Row) -> bool {
    // Statuses are ordered from the best, and all ways of not finishing count as equally bad.
    let standing = |row: &Row| row.status().min(RunStatus::Timeout);
    let has_worse_schedule = match (a.objective(), b.objective()) {
        (Some(before), Some(after)) => after > before,
        (Some(_), None) => true,
        (None, _) => false,
    };
    standing(b) > standing(a) || has_worse_schedule
}

fn write_changes(text: &mut String, title: &str, changes: &[String]) -> Result<()> {
    writeln!(text, "{title}: {}", changes.len())?;
    for change in changes.iter().take(MAX_LISTED) {
        writeln!(text, "  {change}")?;
    }
    if changes.len() > MAX_LISTED {
        writeln!(text, "  and {} more", changes.len() - MAX_LISTED)?;
    }
    Ok(())
}

fn write_time_ratios(text: &mut String, b: &Results, pairs: &[Pair]) -> Result<()> {
    let mut log_ratios_by_method = BTreeMap::<usize, Vec<f64>>::new();
    for Pair { before, after } in pairs {
        let log_ratios = log_ratios_by_method.entry(after.run.method).or_default();
        if let (Some(old), Some(new)) = (charged_seconds(before), charged_seconds(after)) {
            log_ratios.push((new / old).ln());
        }
    }
    writeln!(text, "time in B over time in A, as a geometric mean:")?;
    for (method, log_ratios) in log_ratios_by_method {
        let ratio = mean(log_ratios).unwrap_or_default().exp();
        writeln!(text, "  {ratio:.2}  {}", printable(&b.methods()[method].title()))?;
    }
    Ok(())
}
