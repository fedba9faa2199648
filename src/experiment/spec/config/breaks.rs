//! The keys `breaks`, `resumable` and `worked` of an `[[instances]]` block.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};

use super::calendars::CalendarFile;
use super::value::Value;
use crate::experiment::spec::block::Block;
use crate::experiment::spec::recipe::NamedBreaks;
use crate::formats::calendar::GivenBreaks;
use crate::formats::timing::Timing;
use crate::model::{Amount, Break};
use crate::warnings::Warnings;

pub(super) const KEYS: [&str; 3] = ["breaks", "resumable", "worked"];

/// A copy of each of the `blocks` for each combination of the three keys' values.
pub(super) fn multiplied(
    block: Value,
    blocks: &[Block],
    base: &Path,
    timing: &mut Timing,
    warnings: &mut Warnings,
) -> Result<Vec<Block>> {
    let all_breaks = match block.get("breaks") {
        Some(value) => {
            read(block, value, base, timing, warnings)?.into_iter().map(|breaks| Some(Arc::new(breaks))).collect()
        }
        None => vec![None],
    };
    let flags = block.axis("resumable", Some(false), Value::flag)?;
    let loads = block.axis("worked", Some(None), |value| value.amount(Amount::MAX).map(Some))?;

    let mut multiplied = Vec::new();
    for one in blocks {
        for breaks in &all_breaks {
            for &is_resumable in &flags {
                multiplied.extend(loads.iter().map(|&worked| Block {
                    breaks: breaks.clone(),
                    is_resumable,
                    worked,
                    ..one.clone()
                }));
            }
        }
    }
    Ok(multiplied)
}

/// Each file is one set of breaks. A list of breaks in numbers is one set too.
fn read(
    block: Value,
    value: Value,
    base: &Path,
    timing: &mut Timing,
    warnings: &mut Warnings,
) -> Result<Vec<NamedBreaks>> {
    let members = value.members()?;
    if members[0].get("start").is_some() {
        let list = members.into_iter().map(one_break).collect::<Result<Vec<_>>>()?;
        let text = |one: &Break| {
            format!("{}+{}{}", one.start, one.duration, one.every.map_or(String::new(), |every| format!("/{every}")))
        };
        let label = Vec::from_iter(list.iter().map(text)).join(",");
        return Ok(vec![NamedBreaks { label, breaks: GivenBreaks::without_names(&list) }]);
    }

    let has_open_end = block.optional("open_end", Value::flag)?.unwrap_or(false);
    let mut sets = Vec::new();
    for member in members {
        let file = CalendarFile::of(member, base, timing)?;
        let mut read = || {
            let given = file.read(warnings)?;
            if block.get("every").is_some() {
                given.check_that_every_cannot_apply()?;
            }
            let breaks = given.breaks(None, has_open_end, timing)?;
            ensure!(timing.start_gain == 0.0, "a start is not exact with six decimals; give a smaller `unit`");
            Ok(breaks)
        };
        sets.push(NamedBreaks { breaks: read().map_err(|error| file.value.error(error))?, label: file.label.clone() });
    }
    Ok(sets)
}

fn one_break(value: Value) -> Result<Break> {
    value.allow_keys(&["start", "duration", "every"])?;
    let time = |value: Value| value.amount(Amount::MAX);
    Ok(Break {
        start: time(value.require("start")?)?,
        duration: time(value.require("duration")?)?,
        every: value.optional("every", time)?,
    })
}
