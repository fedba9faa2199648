//! Reading a plan back, also after a user has moved its rows.

use std::path::Path;

use anyhow::{Context, Result, bail};
use serde::Deserialize;

use super::sheet::Sheet;
use super::visible::with_visible_rows;
use crate::formats::hints::Hints;
use crate::formats::hints::columns::{Column, ID};
use crate::formats::instance::{PlanRow, WrittenPlan};
use crate::formats::text;
use crate::formats::text::words::quoted;
use crate::warnings::Warnings;

/// Our plans keep the user's columns, so they may have a second column that looks like the id.
const JOB: Column = Column { key: "job", is_required: true, ..ID };
const PHASE: Column = Column { key: "phase", title: "phase", names: &[&["phase"]], is_required: false };

#[derive(Deserialize)]
struct InJson {
    slots: Vec<Slot>,
}

#[derive(Deserialize)]
struct Slot {
    id: String,
    phase: String,
}

pub(crate) fn read_plan(path: &Path, hints: &Hints, warnings: &mut Warnings) -> Result<WrittenPlan> {
    // The other settings are about the job list.
    let hints =
        &Hints { encoding: hints.encoding, spelling: hints.spelling, keep: hints.keep.clone(), ..Hints::default() };
    text::parse_file(path, warnings, |bytes, warnings| {
        if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json")) {
            return from_json(&text::decode(bytes)?);
        }
        with_visible_rows(bytes, &[&JOB, &PHASE], hints, warnings, |header| {
            let (id, phase) = (header.place(&JOB)?.context("no column is the id")?, header.place(&PHASE)?);
            let mut rows = Vec::new();
            Sheet::new(header, &[], &[])?.each(|row| {
                let place = format!("row {}", row.number);
                rows.extend(plan_row(
                    place,
                    row.label(id).unwrap_or_default(),
                    phase.map_or("job", |phase| row.cell(phase)),
                )?);
                Ok(())
            })?;
            Ok(WrittenPlan { rows, has_maintenances: phase.is_some() })
        })
    })
}

fn from_json(text: &str) -> Result<WrittenPlan> {
    let InJson { slots } = serde_json::from_str(text).context("it is not a plan as `solve --out` writes it")?;
    let mut rows = Vec::new();
    for (Slot { id, phase }, number) in slots.into_iter().zip(1..) {
        rows.extend(plan_row(format!("slot {number}"), &id, &phase)?);
    }
    Ok(WrittenPlan { rows, has_maintenances: true })
}

/// A break has no row. A user who adds a job may leave its phase empty.
fn plan_row(place: String, id: &str, phase: &str) -> Result<Option<PlanRow>> {
    match phase.to_lowercase().as_str() {
        "break" => Ok(None),
        "maintenance" => Ok(Some(PlanRow { place, id: None })),
        "job" | "before" | "after" | "" if id.is_empty() => {
            bail!("{place}: the id is empty; give the job's id, or delete the row")
        }
        "job" | "before" | "after" | "" => Ok(Some(PlanRow { place, id: Some(id.to_owned()) })),
        _ => bail!("{place}: the phase is {}, but it must be `job`, `maintenance` or `break`", quoted(phase)),
    }
}
