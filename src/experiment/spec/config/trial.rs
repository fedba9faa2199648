//! Building a config's instances once, so that a fault in them shows before the first run.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::experiment::spec::{Block, Builder, Experiment};
use crate::formats::Named;
use crate::keys::Key;

/// A quick trial takes about this long over all blocks.
const QUICK_TIME: Duration = Duration::from_secs(1);
/// A quick trial skips larger instances, since building one could take longer than that.
const MAX_QUICK_JOBS: usize = 2_000_000;

/// How many of the instances are built.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    All,
    /// As many as can be built in [`QUICK_TIME`].
    Quick,
}

pub(super) struct Trial {
    extent: Extent,
    /// Each block has an equal share of a quick trial's time.
    blocks: u32,
    /// The hashed names of the instances built so far.
    names: HashSet<Key>,
}

impl Trial {
    pub(super) fn new(extent: Extent, blocks: usize) -> Self {
        Self { extent, blocks: blocks as u32, names: HashSet::new() }
    }

    pub(super) fn built(&self) -> usize {
        self.names.len()
    }

    /// Checks that the block's instances are valid and have new names. Returns those whose f could only be sampled.
    pub(super) fn check(&mut self, block: &Block, experiment: &Experiment) -> Result<Vec<String>> {
        let mut builder = Builder::new(&experiment.base);
        let mut sampled = Vec::new();
        let is_quick = self.extent == Extent::Quick;
        let share = QUICK_TIME / self.blocks;
        let began = Instant::now();
        let must_stop = || is_quick && began.elapsed() > share;
        let check_limit = if is_quick { share } else { experiment.limits.for_checking_f() };
        for recipes in block.by_job_set(experiment.instance_seed()).take_while(|_| !must_stop()) {
            if is_quick && recipes[0].n() > MAX_QUICK_JOBS {
                continue;
            }
            for named in builder.build_alike(&recipes, check_limit)? {
                let Named { name, instance, .. } = named?;
                // The check of this instance's f may have been cut short, and then it says nothing.
                if must_stop() {
                    break;
                }
                ensure!(
                    self.names.insert(Key::of(&name)),
                    "duplicate instance name `{name}`; list each value once, and give files and their instances distinct names"
                );
                if !instance.duration_is_verified() {
                    sampled.push(name);
                }
            }
        }
        Ok(sampled)
    }
}
