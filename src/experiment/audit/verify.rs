//! Building the instances again and checking every stored schedule.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Result, ensure};
use rayon::prelude::*;

use super::knowledge::Knowledge;
use super::results::Results;
use super::second_proof::Prover;
use crate::experiment::spec::Builder;
use crate::experiment::store::{Facts, Record, StoredSchedule, journal};
use crate::formats::Named;
use crate::keys::Key;
use crate::model::{InstanceError, check};
use crate::progress::progress_bar;
use crate::solve::Algorithm;

#[derive(Default)]
pub(crate) struct Verdict {
    pub(crate) schedules: usize,
    pub(crate) faults: Vec<String>,
    /// The instances whose reference is an optimum.
    pub(crate) optima: usize,
    /// For each of those that a second method found too, that method, in order.
    pub(crate) confirmed: Vec<Prover>,
    pub(crate) too_large: usize,
}

impl Verdict {
    fn fault(fault: String) -> Self {
        Self { faults: vec![fault], ..Self::default() }
    }

    fn and(mut self, other: Self) -> Self {
        self.faults.extend(other.faults);
        self.confirmed.extend(other.confirmed);
        Self {
            schedules: self.schedules + other.schedules,
            optima: self.optima + other.optima,
            too_large: self.too_large + other.too_large,
            ..self
        }
    }
}

/// With `prove`, every optimum and bound is also held to a second method, where one is affordable.
pub(crate) fn verify(folder: &Path, results: &Results, prove: bool) -> Result<Verdict> {
    let plan = &results.plan;
    let mut subsets = HashMap::new();
    journal::replay(folder, |_, record| {
        drop(subsets.insert(record.key, record.schedule.map(|schedule| schedule.before)))
    })?;
    let progress = progress_bar(plan.recipes.len() as u64, "instances");
    let check_instance = |builder: &mut Builder, instance: usize| {
        progress.inc(1);
        if matches!(results.knowledge[instance], Knowledge::NotRun)
            && results.records_on(instance).all(|(_, record)| record.schedule.is_none())
        {
            return Ok(Verdict::default());
        }
        let named = match builder.build(&plan.recipes[instance]) {
            Err(error) if error.is::<InstanceError>() => return Ok(Verdict::fault(format!("{error:#}"))),
            named => named?,
        };
        let (hash, facts) = (Key::of_instance(&named.instance), Facts::of(&named.instance));
        let mut verdict = if prove { prove_again(results, instance, &named) } else { Verdict::default() };
        for (run, record) in results.records_on(instance) {
            let before = subsets.get(&record.key).cloned().flatten().unwrap_or_default();
            let fault = check_record(&named, hash, facts, record, before).err();
            verdict.faults.extend(fault.map(|fault| format!("{}: {fault:#}", plan.describe(run))));
            verdict.schedules += usize::from(record.schedule.is_some());
        }
        anyhow::Ok(verdict)
    };
    let verdicts =
        (0..plan.recipes.len()).into_par_iter().map_init(|| Builder::new(&plan.experiment.base), check_instance);
    let mut verdict = verdicts.try_reduce(Verdict::default, |a, b| Ok(a.and(b)))?;
    progress.finish_and_clear();
    verdict.faults.extend(results.violations().into_iter().map(|violation| violation.message));
    verdict.confirmed.sort();
    Ok(verdict)
}

fn prove_again(results: &Results, instance: usize, named: &Named) -> Verdict {
    let claimed = results.first_row(instance, 0).reference.filter(|reference| reference.is_optimum).map(|r| r.value);
    let bounds = || results.records_on(instance).filter_map(|(run, record)| Some((run, record.lower_bound?)));
    let is_dp_alone = claimed.is_some()
        && bounds()
            .filter(|&(_, bound)| Some(bound) == claimed)
            .all(|(run, _)| results.plan.methods[run.method].algorithm() == Some(Algorithm::Dp));
    let mut verdict = Verdict { optima: claimed.iter().len(), ..Verdict::default() };
    let Some(prover) = Prover::affordable(&named.instance, !is_dp_alone) else {
        return Verdict { too_large: verdict.optima, ..verdict };
    };
    let optimum = match prover.optimum(&named.instance) {
        Ok(optimum) => optimum,
        Err(error) => return verdict.and(Verdict::fault(format!("instance {}: {error:#}", named.name))),
    };
    let found = format!("{} finds the optimum {optimum}", prover.name());
    if let Some(claimed) = claimed.filter(|&claimed| claimed < optimum) {
        verdict.faults.push(format!("instance {}: its reference is {claimed}, but {found}", named.name));
    }
    verdict.faults.extend(bounds().filter(|&(_, bound)| bound > optimum).map(|(run, bound)| {
        format!("{}: it proved that nothing costs less than {bound}, but {found}", results.plan.describe(run))
    }));
    verdict.confirmed.extend((claimed == Some(optimum)).then_some(prover));
    verdict
}

fn check_record(named: &Named, hash: Key, facts: Facts, record: &Record, before: Box<str>) -> Result<()> {
    ensure!(
        record.instance_hash.is_none_or(|stored| stored == hash),
        "it ran on other data than the instance built now"
    );
    if let Some(stored) = record.facts {
        ensure!(stored.job_set == facts.job_set, "it is counted with another set of jobs than its own");
        ensure!(
            facts.duration_verified || !stored.duration_verified,
            "it takes f for proved, which could only be sampled"
        );
    }
    let is_in_order = record.trace.array_windows().all(|[earlier, later]| earlier.0 <= later.0);
    let ends_rightly =
        record.trace.last().is_none_or(|last| Some(last.1) == record.objective() && last.0 <= record.seconds);
    ensure!(is_in_order && ends_rightly, "its trace does not lead to its schedule within its time");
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
