//! The `[[tables]]` blocks.

use anyhow::Result;

use super::value::Value;
use crate::experiment::spec::experiment::Experiment;
use crate::experiment::spec::table::TableSpec;

pub(super) fn read(blocks: Value, experiment: &Experiment, metrics: &[&str]) -> Result<Vec<TableSpec>> {
    let mut tables: Vec<TableSpec> = Vec::new();
    for block in blocks.members()? {
        block.allow_keys(&["name", "caption", "rows", "columns", "metrics"])?;
        let name = block.require("name")?.text()?;
        if tables.iter().any(|table| table.name == name) || TableSpec::RESERVED_NAMES.contains(&name) {
            return Err(block.require("name")?.error(format!("duplicate table name `{name}`")));
        }
        let facet =
            |value: Value| value.text().and_then(|name| experiment.facet(name).map_err(|error| value.error(error)));
        let metric = |value: Value| match value.text()? {
            name if name.starts_with(TableSpec::STAT_PREFIX) => Ok(name.to_owned()),
            _ => Ok(metrics[value.place_among(metrics)?].to_owned()),
        };
        let (rows, columns, metrics) =
            (list(block, "rows", facet)?, list(block, "columns", facet)?, list(block, "metrics", metric)?);
        let caption = block.optional("caption", Value::text)?.map(str::to_owned);
        tables.push(TableSpec { caption, ..TableSpec::new(name, rows, columns, metrics) });
    }
    Ok(tables)
}

fn list<'a, T>(block: Value<'a>, key: &str, read: impl Fn(Value<'a>) -> Result<T>) -> Result<Vec<T>> {
    block.optional(key, Value::members)?.into_iter().flatten().map(read).collect()
}
