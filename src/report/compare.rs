//! What changed between two results folders.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

use anyhow::{Result, ensure};

use super::stats::mean;
use super::summary::charged_seconds;
use crate::experiment::audit::{Results, Row};
use crate::experiment::store::RunStatus;
use crate::formats::text::escape::printable;
use crate::suggest::name_of;

const MAX_LISTED: usize = 20;

/// Whether `b` lost a proof, a finish or a schedule that `a` had, or costs more.
fn is_worse(a: &Row, b: &Row) -> bool {
    let standing = |row: &Row| row.status().min(RunStatus::Timeout);
    standing(b) > standing(a) || a.objective().is_some_and(|before| b.objective().is_none_or(|after| after > before))
}

/// The differences as text, and whether any result in `b` is worse. Time alone never makes one worse.
pub(crate) fn compare(a: &Results, b: &Results) -> Result<(String, bool)> {
    // By name, so that a solver whose command has moved is still matched; the hash then vouches for the instance.
    let identity = |row: &Row| (row.recipe.key(), row.method.title(), row.run.seed);
    let mut earlier: HashMap<_, Row> =
        a.rows().filter(|row| row.record.is_some()).map(|row| (identity(&row), row)).collect();
    let later: Vec<Row> = b.rows().filter(|row| row.record.is_some()).collect();
    let pairs: Vec<(Row, Row)> = later.iter().filter_map(|row| Some((earlier.remove(&identity(row))?, *row))).collect();
    ensure!(!pairs.is_empty(), "the two folders have no run in common");
    for (before, after) in &pairs {
        let hashes = before
            .record
            .and_then(|record| record.instance_hash)
            .zip(after.record.and_then(|record| record.instance_hash));
        ensure!(hashes.is_none_or(|(a, b)| a == b), "the two folders hold different data for {}", after.recipe.name());
    }

    let (mut worse, mut better, mut other, mut times) =
        (Vec::new(), Vec::new(), Vec::new(), BTreeMap::<usize, Vec<f64>>::new());
    for (before, after) in &pairs {
        let outcome = |row: &Row| {
            format!("{}{}", name_of(&row.status()), row.objective().map_or(String::new(), |cost| format!(" {cost}")))
        };
        if outcome(before) != outcome(after) {
            let list = if is_worse(before, after) {
                &mut worse
            } else if is_worse(after, before) {
                &mut better
            } else {
                &mut other
            };
            list.push(format!("{}: {} -> {}", printable(&b.plan.describe(after.run)), outcome(before), outcome(after)));
        }
        times
            .entry(after.run.method)
            .or_default()
            .extend(charged_seconds(after).zip(charged_seconds(before)).map(|(b, a)| (b / a).ln()));
    }
    let mut text = format!(
        "{} runs in common, {} only in A, {} only in B\n",
        pairs.len(),
        earlier.len(),
        later.len() - pairs.len()
    );
    for (title, changes) in [("worse in B", &worse), ("better in B", &better), ("failed in another way", &other)] {
        writeln!(text, "{title}: {}", changes.len())?;
        changes.iter().take(MAX_LISTED).try_for_each(|change| writeln!(text, "  {change}"))?;
        if changes.len() > MAX_LISTED {
            writeln!(text, "  and {} more", changes.len() - MAX_LISTED)?;
        }
    }
    writeln!(text, "time in B over time in A, as a geometric mean:")?;
    for (method, logs) in times {
        writeln!(text, "  {:.2}  {}", mean(logs).unwrap_or_default().exp(), printable(&b.methods()[method].title()))?;
    }
    Ok((text, !worse.is_empty()))
}
