//! Building the instances again and checking every stored schedule.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Result, ensure};
use rayon::prelude::*;

use super::builder::{Builder, instance_hash};
use super::journal;
use super::key::Key;
use super::record::{Record, StoredSchedule};
use super::results::Results;
use crate::formats::Named;
use crate::model::check;

/// The number of schedules checked, and every fault found.
pub(crate) fn verify(folder: &Path, results: &Results) -> Result<(usize, Vec<String>)> {
    let plan = &results.plan;
    let mut subsets = HashMap::new();
    journal::replay(folder, |_, record| {
        drop(subsets.insert(record.key, record.schedule.map(|schedule| schedule.before)))
    })?;
    let check_instance = |builder: &mut Builder, instance: usize| {
        let stored: Vec<_> = plan.runs_on(instance).filter_map(|run| Some((run, results.stored(run)?.0))).collect();
        if stored.iter().all(|(_, record)| record.instance_hash.is_none() && record.schedule.is_none()) {
            return Ok(Vec::new());
        }
        let named = builder.build(&plan.recipes[instance])?;
        let hash = instance_hash(&named);
        let faults = stored.into_iter().filter_map(|(run, record)| {
            let before = subsets.get(&record.key).cloned().flatten().unwrap_or_default();
            check_record(&named, hash, record, before).err().map(|fault| format!("{}: {fault:#}", plan.describe(run)))
        });
        anyhow::Ok(faults.collect())
    };
    let faults =
        (0..plan.recipes.len()).into_par_iter().map_init(|| Builder::new(&plan.experiment.base), check_instance);
    let mut faults = faults.collect::<Result<Vec<Vec<String>>>>()?.concat();
    faults.extend(results.violations().into_iter().map(|violation| violation.message));
    Ok((plan.to_carry_out().filter_map(|run| results.stored(run)?.0.objective()).count(), faults))
}

fn check_record(named: &Named, hash: Key, record: &Record, before: Box<str>) -> Result<()> {
    ensure!(
        record.instance_hash.is_none_or(|stored| stored == hash),
        "it ran on other data than the instance built now"
    );
    let Some(stored) = &record.schedule else {
        ensure!(!record.status.is_finished(), "it is marked as finished but has no schedule");
        return Ok(());
    };
    let stored = StoredSchedule { before, ..stored.clone() };
    let schedule = stored.restore(&named.instance)?;
    let fresh = StoredSchedule::new(&named.instance, &schedule, check(&named.instance, &schedule)?);
    ensure!(
        fresh.objective == stored.objective,
        "its schedule costs {}, not the stored {}",
        fresh.objective,
        stored.objective
    );
    ensure!(fresh == stored, "its schedule has another load or duration than the stored one");
    Ok(())
}
