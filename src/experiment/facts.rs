//! What a report must know of an instance that its recipe does not tell.

use serde::{Deserialize, Serialize};

use super::builder::Builder;
use super::key::Key;
use super::recipe::{Duration, Recipe};
use super::record::{Record, Status};
use crate::model::{Instance, InstanceError};

/// Noted by each run, so that a report needs neither the instance nor its file.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Facts {
    /// The same for all instances that have the same jobs, wherever they come from.
    pub(crate) job_set: Key,
    /// If not, f was only sampled, and every proof and bound assumes that it never falls.
    pub(crate) duration_verified: bool,
}

impl Facts {
    pub(crate) fn of(instance: &Instance) -> Self {
        Self { job_set: Key::of_job_set(instance.jobs()), duration_verified: instance.duration_is_verified() }
    }
}

pub(super) enum Knowledge {
    Known(Facts),
    /// No run has got as far as building the instance.
    NotRun,
    /// It is no valid instance, for this reason, though an earlier release ran it or tried to.
    Invalid(Box<str>),
    /// Its runs noted no facts and it cannot be built, for this reason.
    Unavailable(Box<str>),
}

impl Knowledge {
    /// From the instance's `records`. Those of the first release have no facts, and then it is built again.
    pub(super) fn gather(records: &[&Record], recipe: &Recipe, builder: &mut Builder) -> Self {
        if let Some(facts) = records.iter().find_map(|record| record.facts) {
            return Self::Known(facts);
        } else if records.iter().all(|record| record.instance_hash.is_none() && record.status != Status::Invalid) {
            return Self::NotRun;
        }
        match builder.build(recipe) {
            Ok(named) => Self::Known(Facts::of(&named.instance)),
            Err(error) if error.is::<InstanceError>() => Self::Invalid(format!("{error:#}").into()),
            Err(error) => Self::Unavailable(format!("{error:#}").into()),
        }
    }

    pub(super) fn duration_verified(&self, recipe: &Recipe) -> Option<bool> {
        match (self, &*recipe.duration) {
            (Self::Known(facts), _) => Some(facts.duration_verified),
            (Self::Invalid(_), _) => Some(false),
            (Self::Unavailable(_), Duration::Shape(_) | Duration::Table { .. }) => Some(true),
            _ => None,
        }
    }

    pub(super) fn facts(&self) -> Option<Facts> {
        if let Self::Known(facts) = self { Some(*facts) } else { None }
    }
}
