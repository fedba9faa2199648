//! The `[[tables]]` blocks.

use anyhow::Result;

use super::value::Value;
use crate::experiment::spec::table::TableSpec;

pub(super) fn read(blocks: Value, metrics: &[&str]) -> Result<Vec<TableSpec>> {
    let mut tables: Vec<TableSpec> = Vec::new();
    for block in blocks.members()? {
        block.allow_keys(&["name", "caption", "rows", "columns", "metrics"])?;
        let name = block.require("name")?.text()?;
        if tables.iter().any(|table| table.name == name) || TableSpec::RESERVED_NAMES.contains(&name) {
            return Err(block.require("name")?.error(format!("duplicate table name `{name}`")));
        }
        let (rows, columns) = (list(block, "rows", Value::choice)?, list(block, "columns", Value::choice)?);
        let metrics = list(block, "metrics", |value| Ok(metrics[value.place_among(metrics)?].to_owned()))?;
        let caption = block.optional("caption", Value::text)?.map(str::to_owned);
        tables.push(TableSpec { caption, ..TableSpec::new(name, rows, columns, metrics) });
    }
    Ok(tables)
}

fn list<'a, T>(block: Value<'a>, key: &str, read: impl Fn(Value<'a>) -> Result<T>) -> Result<Vec<T>> {
    block.optional(key, Value::members)?.into_iter().flatten().map(read).collect()
}
