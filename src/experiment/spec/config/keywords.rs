//! Python's keywords, each set an inline TOML table on one line, read just as a config's keys are.

use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use toml::de::DeValue;

use super::value::Value;
use super::{files, instances};
use crate::experiment::spec::Recipe;
use crate::formats::Hints;
use crate::keys;
use crate::warnings::Warnings;

fn read<T>(table: &str, read: impl FnOnce(Value) -> Result<T>) -> Result<T> {
    let parsed = DeValue::parse(table).map_err(|error| anyhow!("{table}: {}", error.message()))?;
    read(Value::root(table, &parsed))
        .map_err(|error| anyhow!("{}", format!("{error:#}").trim_start_matches("line 1: ")))
}

pub(crate) fn hints(table: &str) -> Result<Hints> {
    read(table, files::hints)
}

/// The recipe of a `seed`, a `repetition`, perhaps an `instance_set`, and a `block` that lists one value for each key.
pub(crate) fn recipe(table: &str, warnings: &mut Warnings) -> Result<Recipe> {
    read(table, |keywords| {
        let (seed, base) = (keywords.require("seed")?.whole(0..=u64::MAX)?, Path::new("."));
        let repetition = keywords.require("repetition")?.whole(1..=u32::MAX.into())? as u32;
        let seed = keywords.optional("instance_set", Value::text)?.map_or(seed, |name| keys::seed_of_set(seed, name));
        let blocks = instances::read(keywords.require("block")?, base, warnings)?;
        ensure!(blocks[0].count() == 1, "this gives one instance, so give one value for each parameter and not a list");
        Ok(Recipe { repetition, ..blocks[0].recipe(0, seed) })
    })
}
