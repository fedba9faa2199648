//! A schedule with its start and end times, as CSV, a workbook or JSON.

use std::io::Write;
use std::path::Path;

use anyhow::{Result, ensure};
use serde::Serializer;

use super::files;
use super::slots::{CLOCK_COLUMNS, PERIOD_COLUMN, Phase, Slot, columns, slots};
use super::workbook::{self, LONGEST_PLAIN_NUMBER};
use crate::formats::instance::{Kind, Named};
use crate::formats::text::escape;
use crate::formats::text::words::quoted;
use crate::model::Schedule;
use crate::warnings::Warnings;

pub(crate) const FORMATS: [&str; 3] = ["csv", "xlsx", "json"];
const JSON_BEGINNING: &str = r#"{"version":1,"slots":"#;
const BYTE_ORDER_MARK: &str = "\u{feff}";
/// A sheet's rows, less those of the header and the maintenance.
const MAX_JOBS_IN_A_SHEET: usize = (1 << 20) - 2;

/// Whether the schedule of `named` can be written to `path`.
pub(crate) fn check_size(path: &Path, named: &Named) -> Result<()> {
    let fits = files::extension(path) != "xlsx" || named.instance.jobs().len() <= MAX_JOBS_IN_A_SHEET;
    ensure!(fits, "{}: a sheet holds at most {MAX_JOBS_IN_A_SHEET} jobs; write a .csv file", path.display());
    Ok(())
}

/// In the format of the path's ending, which is one of [`FORMATS`].
pub(crate) fn write(path: &Path, named: &Named, schedule: &Schedule, warnings: &mut Warnings) -> Result<()> {
    check_size(path, named)?;
    let rows = named.activities(schedule).count();
    let fits = files::extension(path) != "xlsx" || rows <= MAX_JOBS_IN_A_SHEET + 1;
    ensure!(fits, "{}: {rows} jobs and stops do not fit into a sheet; write a .csv file", path.display());
    let columns = columns(named.clock.is_some(), named.has_periods());
    let slots = slots(named, schedule);
    files::write_with(path, |out| match files::extension(path).as_str() {
        "csv" => {
            if let Some(trouble) = trouble_in_excel(named) {
                warnings.push(format!("{}: {trouble}; for Excel, write .xlsx", path.display()));
            }
            let is_foreign = |kind| matches!(kind, Kind::Maintenance(name) | Kind::Break(name) if !name.is_ascii());
            if !named.ids.are_ascii() || named.activities(schedule).any(|activity| is_foreign(activity.kind)) {
                // Without a byte order mark, Excel reads the file in its own code page.
                out.write_all(BYTE_ORDER_MARK.as_bytes())?;
            }
            write_csv(slots, &columns, out)
        }
        "xlsx" => workbook::write(named, schedule, out),
        _ => write_json(slots, out),
    })
}

/// Whether `bytes` are a plan that we wrote, to which nobody has added anything.
pub(super) fn is_plan(bytes: &[u8]) -> bool {
    if bytes.starts_with(JSON_BEGINNING.as_bytes()) {
        return bytes.trim_ascii_end().ends_with(b"}]}") || bytes.trim_ascii_end().ends_with(b":[]}");
    }
    if workbook::is_untouched_plan(bytes) {
        return true;
    }
    let Some(header) = header_of_csv(bytes) else { return false };
    let has = |column: &str| header.iter().any(|name| name == column);
    header == columns(has(CLOCK_COLUMNS[0]), has(PERIOD_COLUMN))
}

/// The header, if each row has its length and a phase.
fn header_of_csv(bytes: &[u8]) -> Option<Vec<String>> {
    let mut reader = csv::Reader::from_reader(bytes);
    let header = reader.headers().ok()?.iter().map(str::to_owned).collect();
    let phases = Phase::ALL.map(Phase::name);
    let is_a_slot = |row: csv::StringRecord| row.get(1).is_some_and(|phase| phases.contains(&phase));
    reader.records().all(|row| row.is_ok_and(is_a_slot)).then_some(header)
}

/// What Excel will show wrongly in a CSV file. We cannot prevent it without changing what other programs read.
fn trouble_in_excel(named: &Named) -> Option<String> {
    if named.has_semicolons {
        return Some("it has commas between its cells and decimal points, unlike the job list".to_owned());
    }
    let id = named.ids.iter().find(|id| is_changed_by_excel(id))?;
    Some(format!("a spreadsheet will show ids like {} as numbers", quoted(id)))
}

/// Excel shows `007` as 7, and a long number with an exponent.
fn is_changed_by_excel(id: &str) -> bool {
    if !id.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
        return false;
    }
    id.parse::<f64>().is_ok_and(|number| id.len() > LONGEST_PLAIN_NUMBER || number.to_string() != id)
}

fn write_csv<'a>(slots: impl Iterator<Item = Slot<'a>>, columns: &[&str], out: impl Write) -> Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(columns)?;
    for Slot { id, phase, start, end, p, w, times_of_day, period, .. } in slots {
        let numbers = [Some(start), Some(end), Some(p), w].map(|it| it.map_or(String::new(), |it| it.to_string()));
        let times = times_of_day.into_iter().flat_map(|times| [times.start_time, times.end_time]);
        let texts = [escape::csv(&id), phase.name().to_owned()].into_iter();
        writer.write_record(texts.chain(numbers).chain(times).chain(period.map(|number| number.to_string())))?;
    }
    Ok(writer.flush()?)
}

fn write_json<'a>(slots: impl Iterator<Item = Slot<'a>>, mut out: impl Write) -> Result<()> {
    write!(out, "{JSON_BEGINNING}")?;
    serde_json::Serializer::new(&mut out).collect_seq(slots)?;
    Ok(writeln!(out, "}}")?)
}
