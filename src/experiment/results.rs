//! A plan's stored runs, and each instance's reference value.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use anyhow::Result;

use super::method::Method;
use super::plan::{Plan, Run};
use super::recipe::Recipe;
use super::record::{Record, Status};
use super::session::Session;
use super::{folder, journal};
use crate::model::Cost;
use crate::solve::Algorithm;

pub(crate) struct Results {
    pub(crate) plan: Plan,
    pub(crate) sessions: Vec<Session>,
    /// The latest record and its session, for each place in the grid.
    records: Vec<Option<(Record, u32)>>,
    references: Vec<Option<Reference>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Reference {
    pub(crate) value: Cost,
    /// Whether a checked schedule attains it. If not, it is only a lower bound.
    pub(crate) is_optimum: bool,
}

/// A run that the config asks for.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub(crate) run: Run,
    pub(crate) recipe: &'a Recipe,
    pub(crate) method: &'a Method,
    /// Absent if the run is above its `max_n` or still to do.
    pub(crate) record: Option<&'a Record>,
    pub(crate) session: Option<&'a Session>,
    pub(crate) reference: Option<Reference>,
}

impl Row<'_> {
    pub(crate) fn status(&self) -> Status {
        self.record.map_or(Status::Skipped, |record| record.status)
    }

    pub(crate) fn objective(&self) -> Option<Cost> {
        self.record?.objective()
    }

    /// The ratio to the reference, less 1.
    pub(crate) fn gap(&self) -> Option<f64> {
        Some(self.objective()?.gap_to(self.reference?.value)).filter(|gap| gap.is_finite())
    }

    pub(crate) fn applies(&self) -> bool {
        self.method.applies_to(self.recipe.n())
    }
}

impl Results {
    pub(crate) fn open(folder: &Path) -> Result<Self> {
        Self::load(folder, Plan::new(folder::load(folder)?))
    }

    /// Frees the records.
    pub(crate) fn into_plan(self) -> Plan {
        self.plan
    }

    /// Schedules themselves are left on disk, since reports do not need them and they can be large.
    pub(crate) fn load(folder: &Path, plan: Plan) -> Result<Self> {
        let place = |run: Run| run.instance * plan.methods.len() + run.method;
        let places: HashMap<_, _> = plan.to_carry_out().map(|run| (plan.key(run), place(run))).collect();
        let mut records = vec![None; plan.recipes.len() * plan.methods.len()];
        let sessions = journal::replay(folder, |session, mut record| {
            if let Some(&place) = places.get(&record.key) {
                record.schedule.iter_mut().for_each(|schedule| schedule.before = Box::default());
                records[place] = Some((record, session as u32));
            }
        })?;
        let mut results = Self { plan, sessions, records, references: Vec::new() };
        results.references = (0..results.plan.recipes.len()).map(|instance| results.find_reference(instance)).collect();
        Ok(results)
    }

    pub(crate) fn stored(&self, run: Run) -> Option<(&Record, &Session)> {
        let (record, session) = self.records[run.instance * self.plan.methods.len() + run.method].as_ref()?;
        Some((record, &self.sessions[*session as usize]))
    }

    pub(super) fn records_on(&self, instance: usize) -> impl Iterator<Item = (Run, &Record)> {
        self.plan.runs_on(instance).filter_map(|run| Some((run, self.stored(run)?.0)))
    }

    /// Only bounds found in exact arithmetic count: not the MILP's, and never an outside solver's.
    fn find_reference(&self, instance: usize) -> Option<Reference> {
        let is_trusted =
            |run: Run| self.plan.methods[run.method].algorithm().is_some_and(|algorithm| algorithm != Algorithm::Milp);
        let value = self
            .records_on(instance)
            .filter(|&(run, _)| is_trusted(run))
            .filter_map(|(_, record)| record.lower_bound)
            .max()?;
        Some(Reference { value, is_optimum: self.best_objective(instance) == Some(value) })
    }

    fn best_objective(&self, instance: usize) -> Option<Cost> {
        self.records_on(instance).filter_map(|(_, record)| record.objective()).min()
    }

    /// The config's own methods, without a reference run that it does not list.
    pub(crate) fn methods(&self) -> &[Method] {
        &self.plan.experiment.methods
    }

    pub(crate) fn row(&self, instance: usize, method: usize) -> Row<'_> {
        let (run, recipe, method) =
            (Run { instance, method }, &self.plan.recipes[instance], &self.plan.methods[method]);
        let (record, session) = self.stored(run).filter(|_| method.applies_to(recipe.n())).unzip();
        Row { run, recipe, method, record, session, reference: self.references[instance] }
    }

    pub(crate) fn rows_on(&self, instance: usize) -> impl Iterator<Item = Row<'_>> {
        (0..self.methods().len()).map(move |method| self.row(instance, method))
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        (0..self.plan.recipes.len()).flat_map(|instance| self.rows_on(instance))
    }

    /// What a reader must know before trusting the numbers: that runs are missing, or come from unlike sessions.
    pub(crate) fn caveats(&self) -> Vec<String> {
        let (mut missing, mut total, mut used) = (0, 0, BTreeSet::new());
        for run in self.plan.to_carry_out() {
            total += 1;
            match self.records[run.instance * self.plan.methods.len() + run.method] {
                Some((_, session)) => drop(used.insert((session as usize, run.method))),
                None => missing += 1,
            }
        }
        let partial = (missing > 0)
            .then(|| format!("PARTIAL: {missing} of {total} runs, reference runs included, are not done."));
        let latest = used.last().map_or(0, |&(session, _)| session);
        let mismatch = |&(session, method): &(usize, usize)| {
            self.sessions[session].mismatch(&self.sessions[latest], &self.plan.methods[method])
        };
        let reasons: BTreeSet<String> = used.iter().filter_map(mismatch).collect();
        partial
            .into_iter()
            .chain(reasons.into_iter().map(|reason| format!("MIXED: some runs come from {reason}.")))
            .collect()
    }
}
