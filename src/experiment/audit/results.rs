//! A plan's stored runs, and each instance's reference value.

use std::collections::{BTreeSet, HashMap};
use std::ops::Deref;
use std::path::Path;

use anyhow::Result;
use rayon::prelude::*;

use super::knowledge::Knowledge;
use crate::experiment::spec::{
    Block, Builder, Experiment, Method, Plan, Presentation, Recipe, Run, Source, Start, Window,
};
use crate::experiment::store::{Claims, Provenance, Record, RunStatus, StoredRuns, StoredSchedule, folder};
use crate::keys::Key;
use crate::model::{Amount, Cost};

pub(crate) struct Results {
    runs: StoredRuns,
    /// These six are by instance.
    pub(super) knowledge: Vec<Knowledge>,
    references: Vec<Option<Reference>>,
    least_costs: Vec<Option<Cost>>,
    fixed_start_optima: Vec<Option<Cost>>,
    job_sets: Vec<Key>,
    horizons: Vec<f64>,
    is_corrected: bool,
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
    pub(crate) provenance: Option<&'a Provenance>,
    pub(crate) reference: Option<Reference>,
    /// The least cost of any checked schedule on the instance, also of those that a run replaced with a later answer.
    pub(super) least_cost: Option<Cost>,
    /// Of the same instance without a window, if the experiment has proved that.
    fixed_start_optimum: Option<Cost>,
    /// The same for all instances that share their jobs, which statistics must count once.
    pub(crate) job_set: Key,
    pub(crate) duration_verified: Option<bool>,
    /// The time up to which the progress of all algorithms on the instance is followed.
    pub(crate) horizon: f64,
    is_corrected: bool,
}

impl Row<'_> {
    pub(crate) fn status(&self) -> RunStatus {
        self.record.map_or(RunStatus::Skipped, |record| record.status)
    }

    pub(crate) fn schedule(&self) -> Option<&StoredSchedule> {
        self.record?.schedule.as_ref()
    }

    pub(crate) fn objective(&self) -> Option<Cost> {
        self.record?.objective()
    }

    /// The ratio to the reference, less 1. A positive cost is infinitely far from an optimum of 0.
    pub(crate) fn gap(&self) -> Option<f64> {
        self.gap_of(self.objective()?)
    }

    fn gap_of(&self, cost: Cost) -> Option<f64> {
        let Reference { value, is_optimum } = self.reference?;
        Some(cost.gap_to(value)).filter(|gap| gap.is_finite() || (is_optimum && self.is_corrected))
    }

    /// The share of the optimum with a fixed start that its schedule saves.
    pub(crate) fn saving(&self) -> Option<f64> {
        let (fixed, cost) = (self.fixed_start_optimum?, self.objective()?);
        Some(if fixed == cost { 0.0 } else { (fixed.0 - cost.0) as f64 / fixed.0 as f64 })
            .filter(|share| share.is_finite())
    }

    /// The seconds at which its answer changed, each with the ratio − 1 from then on.
    pub(crate) fn gaps_in_time(&self) -> impl Iterator<Item = (f64, f64)> {
        self.record.into_iter().flat_map(Record::progress).filter_map(|point| Some((point.0, self.gap_of(point.1)?)))
    }

    /// Infinite if it never came within `target` of the reference.
    pub(crate) fn seconds_to_target(&self, target: f64) -> Option<f64> {
        self.record.and(self.reference)?;
        Some(self.gaps_in_time().find(|&(_, gap)| gap <= target).map_or(f64::INFINITY, |(seconds, _)| seconds))
    }

    /// The integral up to the horizon of (cost − reference)/cost, which counts as 1 before the first answer.
    pub(crate) fn primal_integral(&self) -> Option<f64> {
        self.record.and(self.reference)?;
        let steps = self.gaps_in_time().map(|(seconds, gap)| (seconds.min(self.horizon), 1.0 / (1.0 + 1.0 / gap)));
        let steps = Vec::from_iter([(0.0, 1.0)].into_iter().chain(steps).chain([(self.horizon, 0.0)]));
        Some(steps.array_windows().map(|[from, to]| (to.0 - from.0) * from.1).sum())
    }

    pub(crate) fn time_limit(&self) -> Option<f64> {
        Some(self.method.limits(self.provenance?.limits, self.recipe.n()).seconds)
    }

    pub(crate) fn claims(&self) -> Option<&Claims> {
        self.record?.claims.as_deref()
    }

    pub(crate) fn stat(&self, name: &str) -> Option<f64> {
        self.claims()?.stats.get(name).copied()
    }

    /// Whether the run proved its schedule optimal, without assuming anything of f.
    pub(crate) fn is_proved(&self) -> bool {
        self.status() == RunStatus::Optimal && (self.duration_verified == Some(true) || !self.is_corrected)
    }

    /// S, if the config gives it as a number.
    pub(crate) fn absolute_start(&self) -> Option<Amount> {
        match self.recipe.start {
            Start::At(start) if self.is_corrected => Some(start),
            _ => None,
        }
    }

    pub(crate) fn applies(&self) -> bool {
        self.method.applies_to(self.recipe.n())
    }
}

impl Deref for Results {
    type Target = StoredRuns;

    fn deref(&self) -> &StoredRuns {
        &self.runs
    }
}

impl Results {
    pub(crate) fn open(folder: &Path) -> Result<Self> {
        Self::load(folder, Plan::new(folder::load(folder)?))
    }

    pub(crate) fn load(folder: &Path, plan: Plan) -> Result<Self> {
        let runs = StoredRuns::load(folder, plan)?;
        let (knowledge, references, least_costs, fixed_start_optima, job_sets) = Default::default();
        let horizons = horizons(&runs.plan);
        let mut results = Self {
            runs,
            knowledge,
            references,
            least_costs,
            fixed_start_optima,
            job_sets,
            horizons,
            is_corrected: true,
        };
        results.knowledge = results.gather_knowledge();
        results.references = (0..results.plan.recipes.len()).map(|instance| results.find_reference(instance)).collect();
        results.least_costs =
            (0..results.plan.recipes.len()).map(|instance| results.find_least_cost(instance)).collect();
        results.fixed_start_optima = results.find_fixed_start_optima();
        results.job_sets = results.find_job_sets();
        Ok(results)
    }

    /// What `presentation` shows, unless that is nothing. References stay those of the whole.
    pub(crate) fn part(&self, presentation: &Presentation) -> Option<Self> {
        fn pick<T: Clone>(all: &[T], places: &[usize]) -> Vec<T> {
            places.iter().map(|&place| all[place].clone()).collect()
        }
        let recipes = &self.plan.recipes;
        let instances = Vec::from_iter((0..recipes.len()).filter(|&instance| presentation.shows(&recipes[instance])));
        let places = Some(presentation.choose(self.methods())).filter(|it| !it.is_empty() && !instances.is_empty())?;
        let renamed = |place: usize| presentation.renamed(&self.methods()[place]);
        let methods = places.iter().copied().map(renamed).collect();
        let baseline = self.plan.experiment.baseline().ok().flatten().filter(|baseline| places.contains(baseline));
        let baseline = baseline.map(|place| renamed(place).title());
        let experiment = Experiment { methods, baseline, ..self.plan.experiment.clone() };
        Some(Self {
            runs: self.runs.part(Plan::with_recipes(pick(recipes, &instances), experiment), &instances, &places),
            knowledge: pick(&self.knowledge, &instances),
            references: pick(&self.references, &instances),
            least_costs: pick(&self.least_costs, &instances),
            fixed_start_optima: pick(&self.fixed_start_optima, &instances),
            job_sets: pick(&self.job_sets, &instances),
            horizons: pick(&self.horizons, &instances),
            is_corrected: self.is_corrected,
        })
    }

    /// Such results as a report reads them when their instance files are out of reach.
    pub(crate) fn without_files(mut self) -> Self {
        for (known, recipe) in self.knowledge.iter_mut().zip(&self.runs.plan.recipes) {
            if matches!(*recipe.source, Source::File { .. }) && !matches!(known, Knowledge::NotRun) {
                *known = Knowledge::Unavailable(Box::default());
            }
        }
        Self { job_sets: self.find_job_sets(), ..self }
    }

    /// Such results as the first release read them: a job set for each source, proofs on a sampled f, no infinite
    /// ratios and no absolute starts. That is wrong, and only verifies its parquet files.
    pub(crate) fn uncorrected(self) -> Self {
        Self { job_sets: self.plan.recipes.iter().map(Recipe::source_key).collect(), is_corrected: false, ..self }
    }

    fn gather_knowledge(&self) -> Vec<Knowledge> {
        let gather = |builder: &mut Builder, (instance, recipe)| {
            Knowledge::gather(&Vec::from_iter(self.records_on(instance).map(|(_, record)| record)), recipe, builder)
        };
        self.plan.recipes.par_iter().enumerate().map_init(|| Builder::new(&self.plan.experiment.base), gather).collect()
    }

    /// Each job set goes by the key of its first source, which fixes the order in which the bootstrap draws them.
    fn find_job_sets(&self) -> Vec<Key> {
        let sources: Vec<Key> = self.plan.recipes.iter().map(Recipe::source_key).collect();
        let (mut first_with, mut renamed) = (HashMap::new(), HashMap::new());
        for (&source, facts) in sources.iter().zip(&self.knowledge).filter_map(|(s, known)| Some((s, known.facts()?))) {
            renamed.insert(source, *first_with.entry(facts.job_set).or_insert(source));
        }
        sources.iter().map(|source| *renamed.get(source).unwrap_or(source)).collect()
    }

    fn find_fixed_start_optima(&self) -> Vec<Option<Cost>> {
        let optimum = |instance: usize| self.references[instance].filter(|r| r.is_optimum).map(|r| r.value);
        let all = 0..self.plan.recipes.len();
        if !self.plan.experiment.blocks.iter().any(Block::has_windows) {
            return all.map(optimum).collect();
        }
        let without_window = |recipe: &Recipe| recipe.clone().with_window(Window::Share(Amount::ZERO)).key();
        let keys = Vec::from_iter(self.plan.recipes.iter().map(without_window));
        let is_fixed = |&instance: &usize| {
            let mut schedules = self.records_on(instance).filter_map(|(_, record)| record.schedule.as_ref());
            schedules.any(|schedule| schedule.latest_start.is_none())
        };
        let optima: HashMap<_, _> = all.filter(is_fixed).filter_map(|i| Some((keys[i], optimum(i)?))).collect();
        keys.iter().map(|key| optima.get(key).copied()).collect()
    }

    pub(super) fn is_valid(&self, instance: usize) -> bool {
        !matches!(self.knowledge[instance], Knowledge::Invalid(_))
    }

    /// Only the bounds of built-in algorithms count, and only those that are trusted.
    fn find_reference(&self, instance: usize) -> Option<Reference> {
        let is_trusted = |run: Run| {
            self.plan.methods[run.method].algorithm().is_some_and(|algorithm| algorithm.descriptor().has_trusted_bounds)
        };
        let value = self
            .records_on(instance)
            .filter(|&(run, _)| is_trusted(run) && self.is_valid(instance))
            .filter_map(|(_, record)| record.lower_bound)
            .max()?;
        Some(Reference { value, is_optimum: self.best_objective(instance) == Some(value) })
    }

    fn best_objective(&self, instance: usize) -> Option<Cost> {
        self.records_on(instance).filter_map(|(_, record)| record.objective()).min()
    }

    fn find_least_cost(&self, instance: usize) -> Option<Cost> {
        self.records_on(instance).flat_map(|(_, record)| record.progress()).map(|point| point.1).min()
    }

    /// The config's own methods, without a reference run that it does not list.
    pub(crate) fn methods(&self) -> &[Method] {
        &self.plan.experiment.methods
    }

    fn row(&self, run: Run) -> Row<'_> {
        let (instance, method) = (run.instance, &self.plan.methods[run.method]);
        let recipe = &self.plan.recipes[instance];
        let (record, provenance) = self.get(run).filter(|_| method.applies_to(recipe.n())).unzip();
        Row {
            run,
            recipe,
            method,
            record,
            provenance,
            reference: self.references[instance],
            least_cost: self.least_costs[instance],
            fixed_start_optimum: self.fixed_start_optima[instance],
            job_set: self.job_sets[instance],
            duration_verified: self.knowledge[instance].duration_verified(recipe),
            horizon: self.horizons[instance],
            is_corrected: self.is_corrected,
        }
    }

    /// One for each seed.
    pub(crate) fn rows_of(&self, instance: usize, method: usize) -> impl Iterator<Item = Row<'_>> + Clone {
        self.plan.runs_of(instance, method).map(|run| self.row(run))
    }

    /// It stands for the others in all that does not depend on the seed.
    pub(crate) fn first_row(&self, instance: usize, method: usize) -> Row<'_> {
        self.row(Run { instance, method, seed: self.plan.methods[method].seeds().next().flatten() })
    }

    pub(crate) fn rows_by(&self, method: usize) -> impl Iterator<Item = Row<'_>> {
        (0..self.plan.recipes.len()).flat_map(move |instance| self.rows_of(instance, method))
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let on = move |instance| (0..self.methods().len()).flat_map(move |method| self.rows_of(instance, method));
        (0..self.plan.recipes.len()).flat_map(on)
    }

    /// The names of the figures that outside solvers have reported.
    pub(crate) fn stat_names(&self) -> Vec<&str> {
        const MAX_NAMES: usize = 200;
        let claims = self.rows().filter_map(|row| row.record?.claims.as_ref());
        let names = BTreeSet::from_iter(claims.flat_map(|claims| claims.stats.keys()).map(String::as_str));
        names.into_iter().take(MAX_NAMES).collect()
    }
}

/// One for each instance.
fn horizons(plan: &Plan) -> Vec<f64> {
    let mut by_size = HashMap::new();
    let horizon = |recipe: &Recipe| *by_size.entry(recipe.n()).or_insert_with(|| plan.experiment.horizon(recipe.n()));
    plan.recipes.iter().map(horizon).collect()
}
