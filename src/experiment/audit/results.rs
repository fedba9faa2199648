//! A plan's stored runs, and what they tell about each instance.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Deref;
use std::path::Path;
use std::sync::OnceLock;

use anyhow::Result;
use rayon::prelude::*;

use super::knowledge::Knowledge;
use super::row::Row;
use crate::experiment::spec::{Block, Builder, Experiment, Method, Plan, Presentation, Recipe, Run};
use crate::experiment::store::{Record, RunStatus, StoredRuns, folder};
use crate::keys::Key;
use crate::model::{Amount, Cost};

pub(crate) struct Results {
    pub(super) runs: StoredRuns,
    /// One for each recipe of the plan.
    pub(super) instances: Vec<InstanceResults>,
    /// It is kept because every cell in a table of claims needs it, and finding it may read all runs.
    pub(super) claiming_methods: OnceLock<Vec<usize>>,
}

/// What all runs on one instance tell about it.
#[derive(Clone)]
pub(super) struct InstanceResults {
    pub(super) knowledge: Knowledge,
    pub(super) reference: Option<Reference>,
    /// The least cost among the schedules of the runs and the schedule of a library.
    pub(super) best_known: Option<Cost>,
    /// The same, but also over the answers that a run replaced with a later one.
    pub(super) least_cost: Option<Cost>,
    /// The optimum of the same instance without a window, if the experiment has proved it.
    pub(super) fixed_start_optimum: Option<Cost>,
    /// This is the same for all instances that share their jobs. Statistics must count those once.
    pub(super) job_set: Key,
    /// Whether it is proved that f never decreases, if that is known.
    pub(super) duration_verified: Option<bool>,
    /// Whether the guarantees of the methods hold here. They all need an f that never decreases.
    pub(super) has_guarantees: bool,
    /// Whether two different built-in algorithms have each proved the least cost optimal.
    pub(super) is_proved_twice: bool,
    /// S, if the config gives it as a number.
    pub(super) absolute_start: Option<Amount>,
    /// The time up to which the progress of all algorithms on the instance is followed.
    pub(super) horizon: f64,
}

/// The cost against which the ratios on an instance are taken.
#[derive(Clone, Copy)]
pub(crate) struct Reference {
    pub(crate) value: Cost,
    /// Whether a checked schedule has this cost. If not, the value is only a lower bound.
    pub(crate) is_optimum: bool,
    /// Whether the bound is only stated by a library, and no run of this experiment has proved it.
    pub(crate) is_from_library: bool,
    /// A positive cost is infinitely far from an optimum of 0. A lower bound of 0 tells nothing, and gives no gap.
    pub(super) allows_infinite_gaps: bool,
}

impl Reference {
    /// The greater of the two lower bounds, if there is any.
    pub(super) fn of(
        proved_bound: Option<Cost>,
        library_bound: Option<Cost>,
        best_known: Option<Cost>,
    ) -> Option<Self> {
        let value = proved_bound.max(library_bound)?;
        let is_optimum = best_known == Some(value);
        Some(Self {
            value,
            is_optimum,
            is_from_library: library_bound > proved_bound,
            allows_infinite_gaps: is_optimum,
        })
    }

    pub(super) fn optimum(self) -> Option<Cost> {
        self.is_optimum.then_some(self.value)
    }

    pub(super) fn gap_of(self, cost: Cost) -> Option<f64> {
        let gap = cost.gap_to(self.value);
        (gap.is_finite() || self.allows_infinite_gaps).then_some(gap)
    }
}

impl InstanceResults {
    /// Fills in what does not depend on other instances.
    fn new(runs: &StoredRuns, instance: usize, horizon: f64, builder: &mut Builder) -> Self {
        let recipe = &runs.plan.recipes[instance];
        let records: Vec<&Record> = runs.records_on(instance).map(|(_, record)| record).collect();
        let knowledge = Knowledge::gather(&records, recipe, builder);
        let library = recipe.library_bounds();
        let objectives = records.iter().filter_map(|record| record.objective());
        let best_known = objectives.chain(library.map(|bounds| bounds.objective)).min();
        let answers = records.iter().flat_map(|record| record.progress()).map(|point| point.cost);
        let least_cost = answers.chain(best_known).min();
        // A bound above the cost of a checked schedule is false, and nothing may depend on it.
        let library_bound = library.and_then(|bounds| bounds.lower_bound).filter(|&bound| Some(bound) <= least_cost);
        let reference = Reference::of(proved_bound(runs, instance), library_bound, best_known);
        Self {
            reference: reference.filter(|_| knowledge.is_valid()),
            best_known: best_known.filter(|_| knowledge.is_valid()),
            least_cost,
            fixed_start_optimum: None,
            job_set: Key::default(),
            duration_verified: knowledge.duration_verified(recipe),
            has_guarantees: true,
            is_proved_twice: is_proved_twice(runs, instance, least_cost),
            absolute_start: recipe.absolute_start(),
            horizon,
            knowledge,
        }
    }

    /// An optimum that only a library states does not count here.
    pub(super) fn proved_optimum(&self) -> Option<Cost> {
        self.reference.filter(|reference| !reference.is_from_library)?.optimum()
    }
}

/// The best lower bound that a run has proved on an instance. Only built-in algorithms with trusted bounds count.
pub(super) fn proved_bound(runs: &StoredRuns, instance: usize) -> Option<Cost> {
    let is_trusted = |run: Run| {
        runs.plan.methods[run.method].algorithm().is_some_and(|algorithm| algorithm.descriptor().has_trusted_bounds)
    };
    let trusted = runs.records_on(instance).filter(|&(run, _)| is_trusted(run));
    trusted.filter_map(|(_, record)| record.lower_bound).max()
}

/// Two runs of one algorithm share their code, and so count as one proof even if their parameters differ.
fn is_proved_twice(runs: &StoredRuns, instance: usize, cost: Option<Cost>) -> bool {
    let proves = |record: &Record| record.status == RunStatus::Optimal && record.objective() == cost;
    let proofs = runs.records_on(instance).filter(|(_, record)| proves(record));
    let mut algorithms = proofs.filter_map(|(run, _)| runs.plan.methods[run.method].algorithm());
    let first = algorithms.next();
    algorithms.any(|other| Some(other) != first)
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
        Ok(Self::load_trusting_every_duration(folder, plan)?.without_assumptions())
    }

    /// The results as earlier releases read them. This serves to verify the parquet files of those releases.
    pub(crate) fn load_trusting_every_duration(folder: &Path, plan: Plan) -> Result<Self> {
        let runs = StoredRuns::load(folder, plan)?;
        let experiment = &runs.plan.experiment;
        // A horizon may be a formula, so it is worked out only once for each outline.
        let mut horizons = HashMap::new();
        for outline in runs.plan.recipes.iter().map(Recipe::outline) {
            horizons.entry(outline).or_insert_with(|| experiment.horizon(outline));
        }
        let of_instance = |builder: &mut Builder, (instance, recipe): (usize, &Recipe)| {
            InstanceResults::new(&runs, instance, horizons[&recipe.outline()], builder)
        };
        let recipes = runs.plan.recipes.par_iter().enumerate();
        let instances = recipes.map_init(|| Builder::new(&experiment.base), of_instance).collect();

        let mut results = Self { runs, instances, claiming_methods: OnceLock::new() };
        results.find_fixed_start_optima();
        results.find_job_sets();
        Ok(results)
    }

    /// The part that `presentation` shows, unless that is empty. The references stay those of the whole.
    pub(crate) fn part(&self, presentation: &Presentation) -> Option<Self> {
        let recipes = &self.plan.recipes;
        let shown_instances: Vec<usize> =
            (0..recipes.len()).filter(|&place| presentation.shows(&recipes[place])).collect();
        let shown_methods = presentation.choose(self.methods());
        if shown_instances.is_empty() || shown_methods.is_empty() {
            return None;
        }

        let renamed = |place: usize| presentation.renamed(&self.methods()[place]);
        let baseline = match self.plan.experiment.baseline() {
            Ok(Some(place)) if shown_methods.contains(&place) => Some(renamed(place).title()),
            _ => None,
        };
        let methods = shown_methods.iter().copied().map(renamed).collect();
        let experiment =
            Experiment { methods, baseline, presentation: presentation.clone(), ..self.plan.experiment.clone() };
        let plan =
            Plan::with_recipes(shown_instances.iter().map(|&place| recipes[place].clone()).collect(), experiment);
        Some(Self {
            runs: self.runs.part(plan, &shown_instances, &shown_methods),
            instances: shown_instances.iter().map(|&place| self.instances[place].clone()).collect(),
            claiming_methods: OnceLock::new(),
        })
    }

    /// Different sources may give the same jobs. Such a job set is known by the key of its first source, and that key
    /// fixes the order in which the bootstrap draws the job sets.
    pub(super) fn find_job_sets(&mut self) {
        let sources: Vec<Key> = self.plan.recipes.iter().map(Recipe::source_key).collect();
        let mut first_source_by_jobs = HashMap::new();
        let mut job_set_by_source = HashMap::new();
        let mut keys_in_use = HashSet::new();
        for (&source, instance) in sources.iter().zip(&mut self.instances) {
            let Some(facts) = instance.knowledge.facts() else { continue };
            // If a user has edited the jobs in a file, its design still names the source of the old jobs.
            let new_key = || if keys_in_use.insert(source) { source } else { facts.job_set };
            instance.job_set = *first_source_by_jobs.entry(facts.job_set).or_insert_with(new_key);
            job_set_by_source.insert(source, instance.job_set);
        }
        for (source, instance) in sources.into_iter().zip(&mut self.instances) {
            if instance.knowledge.facts().is_none() {
                instance.job_set = job_set_by_source.get(&source).copied().unwrap_or(source);
            }
        }
    }

    pub(super) fn find_fixed_start_optima(&mut self) {
        if !self.plan.experiment.blocks.iter().any(Block::has_windows) {
            for (instance, recipe) in self.instances.iter_mut().zip(&self.runs.plan.recipes) {
                instance.fixed_start_optimum = instance.proved_optimum().filter(|_| !recipe.lists_windows());
            }
            return;
        }
        let keys: Vec<Key> = self.plan.recipes.iter().map(Recipe::key_without_window).collect();
        let mut optima = HashMap::new();
        for (place, instance) in self.instances.iter().enumerate() {
            let mut schedules = self.records_on(place).filter_map(|(_, record)| record.schedule.as_ref());
            let has_fixed_start =
                !self.plan.recipes[place].lists_windows() && schedules.any(|schedule| schedule.latest_start.is_none());
            if has_fixed_start && let Some(optimum) = instance.proved_optimum() {
                optima.insert(keys[place], optimum);
            }
        }
        for (key, instance) in keys.iter().zip(&mut self.instances) {
            instance.fixed_start_optimum = optima.get(key).copied();
        }
    }

    /// The config's own methods, without a reference run that it does not list.
    pub(crate) fn methods(&self) -> &[Method] {
        &self.plan.experiment.methods
    }

    fn row(&self, run: Run) -> Row<'_> {
        Row::new(run, &self.runs, &self.instances[run.instance])
    }

    /// One row for each seed.
    pub(crate) fn rows_of(&self, instance: usize, method: usize) -> impl Iterator<Item = Row<'_>> + Clone {
        self.plan.runs_of(instance, method).map(|run| self.row(run))
    }

    /// The row of the first seed. Use it for what does not depend on the seed.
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
