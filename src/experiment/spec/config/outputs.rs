//! What a config says of the report alone: its `[[tables]]`, `[[plots]]` and `horizon`.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::value::Value;
use crate::experiment::spec::experiment::Experiment;
use crate::experiment::spec::plot::{PlotKind, PlotSpec};
use crate::experiment::spec::presentation::{Presentation, is_level};
use crate::experiment::spec::table::{Facet, TableSpec, TestTable};
use crate::suggest;

const SHARED_KEYS: [&str; 7] = ["name", "caption", "where", "order", "names", "width", "gaps"];

/// Gives `experiment` the tables, plots and horizon of the config `root`. After an error it is unchanged.
pub(super) fn read(root: Value, experiment: &mut Experiment, metrics: &[&str]) -> Result<()> {
    let tables = named_blocks(root, "tables", &[TableSpec::RESERVED_NAME], |block| table(block, experiment, metrics))?;
    let plots = named_blocks(root, "plots", &[], |block| plot(block, experiment))?;
    match root.get("horizon") {
        Some(value) => experiment.set_horizon(&value.seconds()?).map_err(|error| value.error(error))?,
        None => experiment.horizon = None,
    }
    (experiment.tables, experiment.plots) = (tables, plots);
    Ok(())
}

fn named_blocks<T>(root: Value, key: &str, reserved: &[&str], read: impl Fn(Value) -> Result<T>) -> Result<Vec<T>> {
    let mut names = BTreeSet::from_iter(reserved.iter().copied());
    let mut specs = Vec::new();
    for block in root.optional(key, Value::members)?.unwrap_or_default() {
        specs.push(read(block)?);
        let name = block.require("name")?;
        if !names.insert(name.text()?) {
            return Err(name.error(format!("duplicate {} name `{}`", key.trim_end_matches('s'), name.text()?)));
        }
    }
    Ok(specs)
}

fn table(block: Value, experiment: &Experiment, metrics: &[&str]) -> Result<TableSpec> {
    block.allow_keys(&[&SHARED_KEYS[..], &["rows", "columns", "metrics", "bold"]].concat())?;
    let metric = |value: Value| match value.text()? {
        name if name.starts_with(TableSpec::STAT_PREFIX) => Ok(name.to_owned()),
        _ => Ok(metrics[value.place_among(metrics)?].to_owned()),
    };
    let facets = |key| list(block, key, |value| facet(value, value.text()?, experiment));
    let table = TableSpec {
        caption: caption(block)?,
        bold: block.optional("bold", Value::choice)?,
        presentation: presentation(block, experiment)?,
        ..TableSpec::new(
            block.require("name")?.text()?,
            facets("rows")?,
            facets("columns")?,
            list(block, "metrics", metric)?,
        )
    };
    experiment.check_table(&table).map_err(|error| block.get("metrics").unwrap_or(block).error(error))?;
    if table.name == TestTable::Signs.name() && table.has_layout() {
        return Err(block.error("`paired` is the table of sign tests, and takes no `rows`, `columns` or `metrics`"));
    }
    Ok(table)
}

fn plot(block: Value, experiment: &Experiment) -> Result<PlotSpec> {
    block.allow_keys(&[&SHARED_KEYS[..], &["kind", "panels", "lines", "parameter"]].concat())?;
    let mut spec = PlotSpec::new(block.require("name")?.text()?, block.require("kind")?.choice()?);
    let forbid = |key: &str| block.forbid_keys(&[key], "does not apply to this kind of plot");
    if matches!(spec.kind, PlotKind::HeatMap | PlotKind::PerformanceProfiles) {
        forbid("panels")?;
    }
    if spec.kind != PlotKind::RatioVsEpsilon {
        forbid("lines")?;
    }
    if spec.kind != PlotKind::Sweep {
        forbid("parameter")?;
    }

    if let Some(panels) = block.get("panels") {
        let dimension = |value: Value| {
            let dimension = facet(value, value.text()?, experiment)?.of_instances();
            dimension.ok_or_else(|| {
                value.error(
                    "`panels` needs a dimension of the instances; the algorithms are the lines within each panel",
                )
            })
        };
        spec.panels = if panels.is_empty_list() { Vec::new() } else { list(block, "panels", dimension)? };
    }
    if block.get("lines").is_some() {
        spec.lines = list(block, "lines", Value::choice)?;
    }
    if spec.kind == PlotKind::Sweep {
        let value = block.require("parameter")?;
        let Facet::Setting { setting } = facet(value, value.text()?, experiment)? else {
            return Err(value.error("`parameter` must be a parameter of an algorithm, other than epsilon"));
        };
        spec.parameter = Some(setting);
    }
    Ok(PlotSpec { caption: caption(block)?, presentation: presentation(block, experiment)?, ..spec })
}

/// A full stop is added if it is missing, since notes follow the caption.
fn caption(block: Value) -> Result<Option<String>> {
    let Some(text) = block.optional("caption", Value::text)? else { return Ok(None) };
    let lacks_full_stop = text.ends_with(|last: char| last.is_alphanumeric() || last == ')');
    Ok(Some(if lacks_full_stop { format!("{text}.") } else { text.to_owned() }))
}

fn presentation(block: Value, experiment: &Experiment) -> Result<Presentation> {
    let labels =
        BTreeSet::from_iter(experiment.methods.iter().flat_map(|method| [method.label.clone(), method.stem()]));
    let label = |value: Value, name: &str| {
        let unknown = || value.error(suggest::unknown("algorithm", name, labels.iter().map(String::as_str)));
        labels.get(name).cloned().ok_or_else(unknown)
    };

    let mut presentation = Presentation::default();
    for (name, levels) in block.optional("where", Value::entries)?.unwrap_or_default() {
        presentation.filter.push(condition(name, levels, experiment)?);
    }
    presentation.order = list(block, "order", |value| label(value, value.text()?))?;
    for (name, shown) in block.optional("names", Value::entries)?.unwrap_or_default() {
        presentation.names.insert(label(shown, name)?, shown.text()?.to_owned());
    }
    if let Some(width) = block.get("width") {
        let parsed = width.text_or_number()?.parse();
        presentation.width = Some(parsed.map_err(|cause| width.error(format!("`width`: {cause}")))?);
    }
    presentation.gaps = block.optional("gaps", Value::choice)?;

    let mut label_by_shown_name = BTreeMap::new();
    for place in presentation.choose(&experiment.methods) {
        let method = &experiment.methods[place];
        let shown = presentation.renamed(method).label;
        let first_label = *label_by_shown_name.entry(shown.clone()).or_insert(&method.label);
        if *first_label != method.label {
            return Err(block.require("names")?.error(format!("two algorithms would be shown as `{shown}`")));
        }
    }
    Ok(presentation)
}

/// An entry of `where`, whose levels must all occur.
fn condition(name: &str, levels: Value, experiment: &Experiment) -> Result<(Facet, Vec<String>)> {
    let facet = facet(levels, name, experiment)?;
    let known: BTreeSet<String> = match facet.of_instances() {
        Some(dimension) => experiment.levels(dimension),
        None => experiment.methods.iter().flat_map(|method| method.levels(&facet)).collect(),
    };
    let level = |value: Value| {
        let wanted = value.json()?;
        let wanted = wanted.as_str().map_or(wanted.to_string(), str::to_owned);
        let unknown = || value.error(suggest::unknown(name, &wanted, known.iter().map(String::as_str)));
        known.iter().find(|level| is_level(&wanted, level)).cloned().ok_or_else(unknown)
    };
    let levels = levels.members()?.into_iter().map(level).collect::<Result<_>>()?;
    Ok((facet, levels))
}

fn facet(value: Value, name: &str, experiment: &Experiment) -> Result<Facet> {
    experiment.facet(name).map_err(|error| value.error(error))
}

fn list<'a, T>(block: Value<'a>, key: &str, read: impl Fn(Value<'a>) -> Result<T>) -> Result<Vec<T>> {
    block.optional(key, Value::members)?.into_iter().flatten().map(read).collect()
}
