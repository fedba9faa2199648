//! Which config may write its report into a results folder that is already in use.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::{StoredRuns, folder};
use crate::experiment::spec::{Experiment, Plan};

/// How a config is related to the config whose results are in a folder.
#[derive(PartialEq)]
pub(crate) enum Relation {
    /// The folder is new, or the config is the same one. It may have been edited or moved.
    Owner,
    /// The config is a copy that asks for nothing new. The folder stays that of the original.
    Copy,
}

/// Refuses a config whose report would replace that of another config. `stored` has the plan of the new config, and
/// `redoes_runs` tells whether flags ask for stored runs to be done again.
pub(crate) fn relation(folder: &Path, stored: &StoredRuns, redoes_runs: bool) -> Result<Relation> {
    const REMEDY: &str = "give this config another `name`, choose another folder with --out, or give --overwrite";
    let Ok(earlier) = folder::load(folder) else { return Ok(Relation::Owner) };
    let (plan, name) = (&stored.plan, earlier.name.clone());
    let place = folder.display();
    match config_of(&earlier) {
        Some(config) if Some(&config) == config_of(&plan.experiment).as_ref() => {
            let has_only_other_runs = !stored.provenances.is_empty() && stored.all_records().next().is_none();
            if has_only_other_runs && name != plan.experiment.name {
                bail!("{place} holds the experiment `{name}`; choose another folder with --out, or give --overwrite");
            }
        }
        Some(config) => {
            let is_done = !redoes_runs && plan.to_carry_out().all(|run| stored.get(run).is_some());
            if is_done && says_the_same(&earlier, &plan.experiment)? {
                return Ok(Relation::Copy);
            }
            bail!("{place} holds the experiment `{name}` of another config, {}; {REMEDY}", config.display());
        }
        // The earlier config is gone. The new one is taken for the same if its report has all the earlier runs.
        None => {
            let keys =
                HashSet::<_>::from_iter((0..plan.recipes.len()).flat_map(|i| plan.runs_on(i)).map(|run| plan.key(run)));
            let earlier = Plan::new(earlier);
            if earlier.to_carry_out().any(|run| !keys.contains(&earlier.key(run))) {
                bail!("{place} holds the experiment `{name}`, which has runs that this config lacks; {REMEDY}");
            }
        }
    }
    Ok(Relation::Owner)
}

/// The file of an experiment's config, if it is still there.
fn config_of(experiment: &Experiment) -> Option<PathBuf> {
    experiment.base.join(experiment.config.as_ref()?).canonicalize().ok()
}

fn says_the_same(earlier: &Experiment, new: &Experiment) -> Result<bool> {
    let moved = Experiment { base: earlier.base.clone(), config: earlier.config.clone(), ..new.clone() };
    Ok(serde_json::to_string(&moved)? == serde_json::to_string(earlier)?)
}
