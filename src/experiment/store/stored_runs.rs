//! The latest record of each run in a plan.

use std::collections::HashMap;
use std::path::Path;

use anyhow::Result;

use super::journal;
use super::provenance::Provenance;
use super::record::Record;
use crate::experiment::spec::{Plan, Run};

pub(crate) struct StoredRuns {
    pub(crate) plan: Plan,
    /// Of each file of the journal, oldest first.
    pub(crate) provenances: Vec<Provenance>,
    /// A record and its provenance, for each place in the grid. Without a journal it is empty.
    records: Vec<Option<(Record, u32)>>,
}

impl StoredRuns {
    /// Frees the records.
    pub(crate) fn into_plan(self) -> Plan {
        self.plan
    }

    /// Schedules themselves are left on disk, since reports do not need them and they can be large.
    pub(crate) fn load(folder: &Path, plan: Plan) -> Result<Self> {
        if journal::files(folder)?.is_empty() {
            return Ok(Self { plan, provenances: Vec::new(), records: Vec::new() });
        }
        let places: HashMap<_, _> = plan.to_carry_out().map(|run| (plan.key(run), plan.place(run))).collect();
        let mut records = vec![None; plan.size()];
        let provenances = journal::replay(folder, |provenance, mut record| {
            if let Some(&place) = places.get(&record.key) {
                record.schedule.iter_mut().for_each(|schedule| schedule.before = Box::default());
                records[place] = Some((record, provenance as u32));
            }
        })?;
        Ok(Self { plan, provenances, records })
    }

    /// The runs of some `methods` on some `instances`, as `plan` has them in that order.
    pub(crate) fn part(&self, plan: Plan, instances: &[usize], methods: &[usize]) -> Self {
        let runs = (0..instances.len()).flat_map(|instance| plan.runs_on(instance));
        let whole = |run: Run| Run {
            instance: instances[run.instance],
            method: methods.get(run.method).copied().unwrap_or(self.plan.reference),
            ..run
        };
        let records = runs.map(|run| self.entry(whole(run)).cloned()).collect();
        Self { plan, provenances: self.provenances.clone(), records }
    }

    fn entry(&self, run: Run) -> Option<&(Record, u32)> {
        self.records.get(self.plan.place(run))?.as_ref()
    }

    pub(crate) fn get(&self, run: Run) -> Option<(&Record, &Provenance)> {
        self.entry(run).map(|(record, provenance)| (record, &self.provenances[*provenance as usize]))
    }

    /// The place of a stored run's provenance among `provenances`.
    pub(crate) fn provenance_of(&self, run: Run) -> Option<usize> {
        self.entry(run).map(|(_, provenance)| *provenance as usize)
    }

    pub(crate) fn records_on(&self, instance: usize) -> impl Iterator<Item = (Run, &Record)> {
        self.plan.runs_on(instance).filter_map(|run| Some((run, self.get(run)?.0)))
    }

    /// Whether no run noted facts, as none did under the first release.
    pub(crate) fn is_from_first_release(&self) -> bool {
        self.records.iter().flatten().all(|(record, _)| record.facts.is_none())
    }
}
