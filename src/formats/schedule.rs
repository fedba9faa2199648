//! A schedule with its start and end times, as CSV or JSON.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use anyhow::Result;
use serde::{Serialize, Serializer};

use super::{Named, escape, files};
use crate::model::{Amount, Schedule, Timeline};

pub(crate) const FORMATS: [&str; 2] = ["csv", "json"];

#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    Before,
    Maintenance,
    After,
}

impl Phase {
    pub fn name(self) -> &'static str {
        match self {
            Self::Before => "before",
            Self::Maintenance => "maintenance",
            Self::After => "after",
        }
    }
}

impl Serialize for Phase {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// A job or the maintenance, on the machine.
#[derive(Serialize)]
pub struct Slot<'a> {
    pub id: Cow<'a, str>,
    pub phase: Phase,
    pub start: Amount,
    pub end: Amount,
    pub p: Amount,
    pub w: Option<Amount>,
}

/// The slots in running order.
pub fn slots<'a>(named: &'a Named, schedule: &'a Schedule, timeline: Timeline) -> impl Iterator<Item = Slot<'a>> {
    let run = move |side: &'a [usize], phase: Phase, from: Amount| {
        side.iter().scan(from, move |clock, &index| {
            let (job, start) = (named.instance.jobs()[index], *clock);
            clock.0 += job.p.0;
            Some(Slot { id: named.ids.get(index), phase, start, end: *clock, p: job.p, w: Some(job.w) })
        })
    };
    let start = timeline.start;
    let end = Amount(start.0 + timeline.duration.0);
    let maintenance = Slot { id: "".into(), phase: Phase::Maintenance, start, end, p: timeline.duration, w: None };
    run(&schedule.before, Phase::Before, Amount::ZERO).chain([maintenance]).chain(run(
        &schedule.after,
        Phase::After,
        end,
    ))
}

/// In the format of the path's ending, which is one of [`FORMATS`].
pub(crate) fn write(path: &Path, named: &Named, schedule: &Schedule, timeline: Timeline) -> Result<()> {
    let slots = slots(named, schedule, timeline);
    files::write_with(path, |out| {
        if files::extension(path) == "csv" { write_csv(slots, out) } else { write_json(slots, out) }
    })
}

fn write_csv<'a>(slots: impl Iterator<Item = Slot<'a>>, out: impl Write) -> Result<()> {
    let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(out);
    writer.write_record(["id", "phase", "start", "end", "p", "w"])?;
    for Slot { id, phase, start, end, p, w } in slots {
        writer.serialize((
            escape::csv(&id),
            phase,
            start.to_string(),
            end.to_string(),
            p.to_string(),
            w.map(|w| w.to_string()),
        ))?;
    }
    Ok(writer.flush()?)
}

fn write_json<'a>(slots: impl Iterator<Item = Slot<'a>>, mut out: impl Write) -> Result<()> {
    write!(out, "{{\"version\":1,\"slots\":")?;
    serde_json::Serializer::new(&mut out).collect_seq(slots)?;
    Ok(writeln!(out, "}}")?)
}
