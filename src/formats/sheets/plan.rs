//! Reading a plan back, also after a user has moved its rows.

use std::path::Path;

use anyhow::{Context, Result, bail};
use serde::Deserialize;

use super::sheet::Sheet;
use super::visible::with_visible_rows;
use crate::formats::hints::columns::{Column, ID};
use crate::formats::hints::{HIDDEN, Hints};
use crate::formats::instance::{PlanRow, WrittenPlan};
use crate::formats::text;
use crate::formats::text::words::quoted;
use crate::warnings::Warnings;

const JOB: Column = Column { is_required: true, ..ID };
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
    // The job list's other names to ignore are not about the plan.
    let ignore = Vec::from_iter(hints.ignores(HIDDEN).then(|| HIDDEN.to_owned()));
    let hints = &Hints { ignore, ..hints.clone() };
    text::parse_file(path, warnings, |bytes, warnings| {
        if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json")) {
            return from_json(&text::decode(bytes)?);
        }
        with_visible_rows(bytes, &[&JOB, &PHASE], hints, warnings, |header| {
            // Our plans have `id` whatever the job list calls it. A user may also give that list in a new order.
            let phase = header.place(&PHASE)?;
            let id = match header.cells.iter().position(|heading| heading == ID.key).filter(|_| phase.is_some()) {
                Some(place) => place,
                None => header.place(&JOB)?.context("no column is the id")?,
            };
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
        _ => bail!(
            "{place}: the phase is {}, but it must be `job`, `maintenance` or `break`; if this column is your own, rename it",
            quoted(phase)
        ),
    }
}
