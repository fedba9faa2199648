//! What is known of an instance that its recipe does not tell.

use super::legacy;
use crate::experiment::spec::{Builder, Duration, Recipe};
use crate::experiment::store::{Facts, Record};
use crate::model::InstanceError;

#[derive(Clone)]
pub(super) enum Knowledge {
    Known(Facts),
    /// No run has got as far as building the instance.
    NotRun,
    /// The instance is invalid for this reason, although it has runs.
    Invalid(Box<str>),
    /// The runs noted no facts, and the instance cannot be built for this reason.
    Unavailable(Box<str>),
}

impl Knowledge {
    /// Takes the facts from the instance's `records`. If the runs began but noted none, the instance is built again.
    pub(super) fn gather(records: &[&Record], recipe: &Recipe, builder: &mut Builder) -> Self {
        if let Some(facts) = records.iter().find_map(|record| record.facts) {
            return Self::Known(facts);
        }
        let got_to_the_instance =
            |record: &&Record| record.instance_hash.is_some() || legacy::stands_for_an_invalid_instance(record);
        if !records.iter().any(got_to_the_instance) {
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
            // Named shapes and tables never decrease.
            (Self::Unavailable(_), Duration::Shape(_) | Duration::Table { .. }) => Some(true),
            _ => None,
        }
    }

    pub(super) fn is_valid(&self) -> bool {
        !matches!(self, Self::Invalid(_))
    }

    pub(super) fn is_sampled(&self) -> bool {
        self.facts().is_some_and(|facts| !facts.duration_verified)
    }

    pub(super) fn facts(&self) -> Option<Facts> {
        if let Self::Known(facts) = self { Some(*facts) } else { None }
    }
}
