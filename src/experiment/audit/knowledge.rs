//! What is known of an instance that its recipe does not tell.

use crate::experiment::spec::{Builder, Duration, Recipe};
use crate::experiment::store::{Facts, Record, RunStatus};
use crate::model::InstanceError;

#[derive(Clone)]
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
        } else if records.iter().all(|record| record.instance_hash.is_none() && record.status != RunStatus::Invalid) {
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
