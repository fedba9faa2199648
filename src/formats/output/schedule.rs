//! A schedule with its start and end times, as CSV, a workbook or JSON.

use std::borrow::Cow;
use std::io::{self, Cursor, Write};
use std::path::Path;

use anyhow::{Result, ensure};
use calamine::{DataType, Reader, Xlsx};
use rust_xlsxwriter::{Format, Workbook};
use serde::{Serialize, Serializer};
use zip::ZipArchive;

use super::files;
use crate::formats::instance::Named;
use crate::formats::text::escape;
use crate::formats::text::words::quoted;
use crate::model::{Amount, Period, Schedule};
use crate::warnings::Warnings;

pub(crate) const FORMATS: [&str; 3] = ["csv", "xlsx", "json"];
const COLUMNS: [&str; 6] = ["id", "phase", "start", "end", "p", "w"];
const CLOCK_COLUMNS: [&str; 2] = ["start_time", "end_time"];
const PERIOD_COLUMN: &str = "period";
const SHEET: &str = "schedule";
const JSON_BEGINNING: &str = r#"{"version":1,"slots":"#;
const BYTE_ORDER_MARK: &str = "\u{feff}";
/// Excel shows a number with more characters than this with an exponent.
const LONGEST_PLAIN_NUMBER: usize = 11;
/// A sheet's rows, less those of the header and the maintenance.
const MAX_JOBS_IN_A_SHEET: usize = (1 << 20) - 2;

/// A light orange, as red, green and blue.
const MAINTENANCE_SHADE: u32 = 0xFB_E5_D6;

#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    Before,
    Maintenance,
    After,
    /// Any job of an instance with several maintenances.
    Job,
}

impl Phase {
    /// The phase of the jobs in the period at `place`, from 0.
    pub(crate) fn of_period(place: usize) -> Self {
        if place == 0 { Self::Before } else { Self::After }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Before => "before",
            Self::Maintenance => "maintenance",
            Self::After => "after",
            Self::Job => "job",
        }
    }
}

impl Serialize for Phase {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// A job or a maintenance, on the machine.
#[derive(Serialize)]
pub struct Slot<'a> {
    pub id: Cow<'a, str>,
    pub phase: Phase,
    pub start: Amount,
    pub end: Amount,
    pub p: Amount,
    pub w: Option<Amount>,
    #[serde(flatten)]
    pub times_of_day: Option<TimesOfDay>,
    /// With several maintenances: the number of the period, from 1. A maintenance belongs to the period that it ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period: Option<usize>,
}

#[derive(Serialize)]
pub struct TimesOfDay {
    pub start_time: String,
    pub end_time: String,
}

impl<'a> Slot<'a> {
    fn new(named: &Named, id: Cow<'a, str>, phase: Phase, start: Amount, p: Amount, w: Option<Amount>) -> Self {
        let end = Amount(start.0 + p.0);
        let times_of_day =
            named.clock.as_ref().map(|clock| TimesOfDay { start_time: clock.show(start), end_time: clock.show(end) });
        Self { id, phase, start, end, p, w, times_of_day, period: None }
    }
}

/// The slots in running order.
pub fn slots<'a>(named: &'a Named, schedule: &'a Schedule) -> impl Iterator<Item = Slot<'a>> {
    named.periods(schedule).enumerate().flat_map(|(place, (period, stop))| slots_of_period(named, period, stop, place))
}

/// The slots of a period's jobs, and then that of its maintenance, which has the name `stop`.
fn slots_of_period<'a>(
    named: &'a Named,
    period: Period<'a>,
    stop: &'a str,
    place: usize,
) -> impl Iterator<Item = Slot<'a>> {
    let number = named.instance.has_several_maintenances().then_some(place + 1);
    let phase = if number.is_some() { Phase::Job } else { Phase::of_period(place) };
    let mut time = period.start;
    let jobs = period.jobs.iter().map(move |&index| {
        let job = named.instance.jobs()[index];
        let slot = Slot::new(named, named.ids.get(index), phase, time, job.p, Some(job.w));
        time = slot.end;
        slot
    });
    let maintenance = period.maintenance.map(|maintenance| {
        Slot::new(named, stop.into(), Phase::Maintenance, maintenance.start, maintenance.duration, None)
    });
    jobs.chain(maintenance).map(move |slot| Slot { period: number, ..slot })
}

/// Whether the schedule of `named` can be written to `path`.
pub(crate) fn check_size(path: &Path, named: &Named) -> Result<()> {
    let fits = files::extension(path) != "xlsx" || named.instance.jobs().len() <= MAX_JOBS_IN_A_SHEET;
    ensure!(fits, "{}: a sheet holds at most {MAX_JOBS_IN_A_SHEET} jobs; write a .csv file", path.display());
    Ok(())
}

/// In the format of the path's ending, which is one of [`FORMATS`].
pub(crate) fn write(path: &Path, named: &Named, schedule: &Schedule, warnings: &mut Warnings) -> Result<()> {
    check_size(path, named)?;
    let rows = named.instance.jobs().len() + schedule.maintenances().len();
    let fits = files::extension(path) != "xlsx" || rows <= MAX_JOBS_IN_A_SHEET + 1;
    ensure!(fits, "{}: {rows} jobs and maintenances do not fit into a sheet; write a .csv file", path.display());
    let columns = columns(named.clock.is_some(), named.instance.has_several_maintenances());
    let slots = slots(named, schedule);
    files::write_with(path, |out| match files::extension(path).as_str() {
        "csv" => {
            if let Some(trouble) = trouble_in_excel(named) {
                warnings.push(format!("{}: {trouble}; for Excel, write .xlsx", path.display()));
            }
            if !named.ids.are_ascii() || named.periods(schedule).any(|(_, stop)| !stop.is_ascii()) {
                // Without a byte order mark, Excel reads the file in its own code page.
                out.write_all(BYTE_ORDER_MARK.as_bytes())?;
            }
            write_csv(slots, &columns, out)
        }
        "xlsx" => write_workbook(slots, &columns, out),
        _ => write_json(slots, out),
    })
}

fn columns(has_clock: bool, has_periods: bool) -> Vec<&'static str> {
    let mut columns = COLUMNS.to_vec();
    if has_clock {
        columns.extend(CLOCK_COLUMNS);
    }
    if has_periods {
        columns.push(PERIOD_COLUMN);
    }
    columns
}

/// Whether `bytes` are a plan that we wrote, to which nobody has added anything.
pub(super) fn is_plan(bytes: &[u8]) -> bool {
    if bytes.starts_with(JSON_BEGINNING.as_bytes()) {
        return bytes.trim_ascii_end().ends_with(b"}]}") || bytes.trim_ascii_end().ends_with(b":[]}");
    }
    let Some(header) = header_of_workbook(bytes).or_else(|| header_of_csv(bytes)) else { return false };
    let has = |column: &str| header.iter().any(|name| name == column);
    header == columns(has(CLOCK_COLUMNS[0]), has(PERIOD_COLUMN))
}

/// The header, if each row has its length and a phase.
fn header_of_csv(bytes: &[u8]) -> Option<Vec<String>> {
    let mut reader = csv::Reader::from_reader(bytes);
    let header = reader.headers().ok()?.iter().map(str::to_owned).collect();
    let phases = [Phase::Before, Phase::Maintenance, Phase::After, Phase::Job].map(Phase::name);
    let is_a_slot = |row: csv::StringRecord| row.get(1).is_some_and(|phase| phases.contains(&phase));
    reader.records().all(|row| row.is_ok_and(is_a_slot)).then_some(header)
}

/// The first row, as wide as the sheet, if the workbook has only our sheet and no other program has saved it since.
fn header_of_workbook(bytes: &[u8]) -> Option<Vec<String>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).ok()?;
    let properties = io::read_to_string(archive.by_name("docProps/core.xml").ok()?).ok()?;
    let (_, dates) = properties.split_once("<cp:lastModifiedBy></cp:lastModifiedBy><dcterms:created")?;
    let created = dates.split(['>', '<']).nth(1)?;
    if dates.matches(created).count() < 2 {
        return None;
    }
    let mut workbook = Xlsx::new(Cursor::new(bytes)).ok().filter(|workbook| workbook.sheet_names() == [SHEET])?;
    let mut cells = workbook.worksheet_cells_reader(SHEET).ok()?;
    let last_column = cells.dimensions().end.1;
    (0..=last_column).map(|_| cells.next_cell().ok()??.get_value().as_string()).collect()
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
    for Slot { id, phase, start, end, p, w, times_of_day, period } in slots {
        let numbers = [Some(start), Some(end), Some(p), w].map(|it| it.map_or(String::new(), |it| it.to_string()));
        let times = times_of_day.into_iter().flat_map(|times| [times.start_time, times.end_time]);
        let texts = [escape::csv(&id), phase.name().to_owned()].into_iter();
        writer.write_record(texts.chain(numbers).chain(times).chain(period.map(|number| number.to_string())))?;
    }
    Ok(writer.flush()?)
}

fn write_workbook<'a>(slots: impl Iterator<Item = Slot<'a>>, columns: &[&str], out: impl Write + Send) -> Result<()> {
    let shaded = Format::new().set_background_color(MAINTENANCE_SHADE);
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().set_name(SHEET)?;
    sheet.write_row_with_format(0, 0, columns.iter().copied(), &Format::new().set_bold())?.set_freeze_panes(1, 0)?;
    for (Slot { id, phase, start, end, p, w, times_of_day, period }, row) in slots.zip(1..) {
        if period.is_some() && phase == Phase::Maintenance {
            // The shaded rows let a reader see where each period ends.
            sheet.set_row_format(row, &shaded)?;
        }
        sheet.write_row(row, 0, [&*id, phase.name()])?;
        sheet.write_row(row, 2, [start, end, p].into_iter().chain(w).map(Amount::to_f64))?;
        sheet.write_row(
            row,
            COLUMNS.len() as u16,
            times_of_day.into_iter().flat_map(|times| [times.start_time, times.end_time]),
        )?;
        if let Some(number) = period {
            sheet.write(row, columns.len() as u16 - 1, number as f64)?;
        }
    }
    sheet.autofit();
    Ok(workbook.save_to_writer(out)?)
}

fn write_json<'a>(slots: impl Iterator<Item = Slot<'a>>, mut out: impl Write) -> Result<()> {
    write!(out, "{JSON_BEGINNING}")?;
    serde_json::Serializer::new(&mut out).collect_seq(slots)?;
    Ok(writeln!(out, "}}")?)
}
