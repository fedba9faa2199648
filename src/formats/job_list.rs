//! Job lists and duration tables from spreadsheets.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::decimal::DecimalMark;
use super::header::{Column, Header};
use super::rows::Rows;
use super::sheet::Sheet;
use super::text::{self, quoted};
use super::{Draft, xlsx};
use crate::model::{Amount, DurationFn, InstanceError, Interpolation, Job, MAX_JOBS};

const ID: Column = Column {
    title: "id",
    names: &[&["id"], &["jobid", "jobno", "jobnumber"], &["job"], &["jobname"], &["name"], &["task"], &["j"]],
    is_required: false,
};
const TIME: Column = Column {
    title: "processing time",
    names: &[&["p", "pj", "pi", "processingtime", "proctime", "ptime"], &["time", "duration", "length", "processing"]],
    is_required: true,
};
const WEIGHT: Column =
    Column { title: "weight", names: &[&["w", "wj", "wi", "weight", "weights", "jobweight"]], is_required: false };
const LOAD: Column = Column { title: "load", names: &[&["l", "load", "workload"]], is_required: true };
const DURATION: Column = Column {
    title: "duration",
    names: &[&["d", "f", "duration", "maintenanceduration"], &["time"]],
    is_required: true,
};

const NO_HEADER: &str = "no header row was found; name the columns `id`, `p` and `w` (or job, processing time, weight)";
const TOTAL_WORDS: [&str; 9] =
    ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totaal", "totale"];

pub(super) fn from_text(text: &str, mark: Option<DecimalMark>, warnings: &mut Vec<String>) -> Result<Draft> {
    read_jobs(Header::find(&Rows::readings(text), &[&ID, &TIME, &WEIGHT]).context(NO_HEADER)?, mark, warnings)
}

/// An instance for each sheet that has a column of processing times.
pub(super) fn from_workbook(
    bytes: Vec<u8>,
    mark: Option<DecimalMark>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Draft>> {
    let mut drafts = Vec::new();
    for (name, rows) in xlsx::sheets(bytes)? {
        let readings = [Rows::Cells(&rows)];
        if let Some(header) = Header::find(&readings, &[&TIME]).and(Header::find(&readings, &[&ID, &TIME, &WEIGHT])) {
            let draft = read_jobs(header, mark, warnings).with_context(|| format!("sheet {}", quoted(&name)))?;
            drafts.push(Draft { name, ..draft });
        }
    }
    if let [only] = &mut drafts[..] {
        only.name.clear();
    }
    ensure!(!drafts.is_empty(), NO_HEADER);
    Ok(drafts)
}

fn read_jobs(header: Header, mark: Option<DecimalMark>, warnings: &mut Vec<String>) -> Result<Draft> {
    let (id, time, weight) = (header.place(&ID)?, header.place(&TIME)?.context(NO_HEADER)?, header.place(&WEIGHT)?);
    if weight.is_none() {
        warnings.push(format!(
            "no column is named `w` or `weight`, so every weight is 1; times are from {}",
            header.describe(time)
        ));
    }
    let unused = (0..header.cells.len())
        .find(|&place| ![id, Some(time), weight].contains(&Some(place)) && !header.cells[place].is_empty());
    if let Some(unused) = unused.map(|place| header.describe(place)) {
        let is_vague = weight.is_some() && !header.is_surely(time, &TIME);
        warnings.extend(
            is_vague.then(|| {
                format!("times are from {}; if another column holds them, name it `p`", header.describe(time))
            }),
        );
        warnings.extend(
            id.is_none().then(|| format!("no column is named `id`, so jobs are numbered from 1; {unused} is not used")),
        );
    }
    let sheet = Sheet::new(header, &Vec::from_iter([time].into_iter().chain(weight)), mark)?;
    let (mut draft, mut row_numbers, mut doubtful) = (Draft::default(), Vec::new(), None);
    sheet.each(warnings, |record| {
        let is_total =
            |cell: &&str| TOTAL_WORDS.iter().any(|word| cell.trim_end_matches(':').eq_ignore_ascii_case(word));
        let first = record.cells.iter().position(|cell| !cell.is_empty());
        if let Some(column) = [first, id]
            .into_iter()
            .flatten()
            .find(|&column| column < sheet.header.cells.len() && record.cells.get(column).is_some_and(is_total))
        {
            bail!(
                "{}: {} looks like a totals row; delete the row, or rename the job",
                record.place(column),
                quoted(record.cells[column])
            );
        }
        ensure!(draft.jobs.len() < MAX_JOBS, InstanceError::TooManyJobs);
        if let Some(column) = id {
            let text = record.text(column)?;
            let first_word = text.split(|c: char| !c.is_alphanumeric()).next().unwrap_or(text);
            if doubtful.is_none() && (is_total(&first_word) || first_word.eq_ignore_ascii_case("average")) {
                doubtful = Some(format!(
                    "{}: {} may be a totals row; it was read as a job",
                    record.place(column),
                    quoted(text)
                ));
            }
            draft.ids.push(text);
        }
        draft
            .jobs
            .push(Job { p: record.amount(time)?, w: weight.map_or(Ok(Amount::ONE), |column| record.amount(column))? });
        row_numbers.push(record.number);
        Ok(())
    })?;
    let Some(last_row) = row_numbers.last() else {
        bail!("there is no job below the header in row {}", sheet.header.number)
    };
    if let Some(((first, second), column)) = draft.ids.first_repeat().zip(id) {
        let (id, column) = (quoted(&draft.ids.get(first)), sheet.header.describe(column));
        bail!("row {}, {column}: the id {id} is a duplicate of row {}", row_numbers[second], row_numbers[first]);
    }
    if ends_in_its_total(&draft.jobs, |job| job.p) {
        let doubt = format!(
            "row {last_row}, {}: this is the sum of the rows above and may be a totals row",
            sheet.header.describe(time)
        );
        let is_likely = if id.is_some() {
            doubtful.is_some()
        } else {
            weight.is_some() && ends_in_its_total(&draft.jobs, |job| job.w)
        };
        ensure!(!is_likely, "{doubt}; delete it, or if it is a job give it a plain id");
        warnings.push(format!("{doubt}; it was read as a job"));
    }
    warnings.extend(doubtful);
    Ok(draft)
}

fn ends_in_its_total(jobs: &[Job], value: fn(&Job) -> Amount) -> bool {
    let micros = |job: &Job| i128::from(value(job).micros());
    jobs.split_last()
        .is_some_and(|(last, rest)| rest.len() >= 2 && micros(last) == rest.iter().map(micros).sum::<i128>())
}

/// Reads a table with the columns `load` and `duration`, in any order of rows.
pub(crate) fn read_duration_table(
    path: &Path,
    between: Interpolation,
    mark: Option<DecimalMark>,
    warnings: &mut Vec<String>,
) -> Result<DurationFn> {
    text::parse_file(path, warnings, |bytes, warnings| parse_duration_table(bytes, between, mark, warnings))
}

pub(super) fn parse_duration_table(
    bytes: Vec<u8>,
    between: Interpolation,
    mark: Option<DecimalMark>,
    warnings: &mut Vec<String>,
) -> Result<DurationFn> {
    const NO_HEADER: &str = "no header row was found; name the columns `load` and `duration`";
    let (text, sheets);
    let readings = if xlsx::is_workbook(&bytes) {
        sheets = xlsx::sheets(bytes)?;
        sheets.iter().map(|(_, rows)| Rows::Cells(rows)).collect()
    } else {
        text = text::decode(bytes, warnings)?;
        Rows::readings(&text)
    };
    let header = Header::find(&readings, &[&LOAD, &DURATION]).context(NO_HEADER)?;
    let (load, duration) = header.place(&LOAD)?.zip(header.place(&DURATION)?).context(NO_HEADER)?;
    let mut points = Vec::new();
    Sheet::new(header, &[load, duration], mark)?.each(warnings, |record| {
        points.push((record.amount(load)?, record.amount(duration)?, record.number));
        Ok(())
    })?;
    points.sort_unstable();
    let table = DurationFn::table(points.iter().map(|&(load, duration, _)| (load, duration)).collect(), between);
    let fault = points.array_windows().find(|[a, b]| a.0 == b.0 || a.1 > b.1).filter(|_| points[0].0 == Amount::ZERO);
    match fault {
        Some([a, b]) => table.with_context(|| format!("rows {} and {}", a.2, b.2)),
        None => Ok(table?),
    }
}
