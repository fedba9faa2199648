//! Job lists and duration tables from spreadsheets.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::decimal::DecimalMark;
use super::header::{Column, Header};
use super::rows::Rows;
use super::sheet::{BodyCells, Sheet};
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
const SUMMARY_WORDS: [&str; 10] =
    ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totaal", "totale", "average"];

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

/// The jobs of some rows.
#[derive(Default)]
struct Listed {
    draft: Draft,
    last_row: Option<usize>,
    /// A warning of the first id that looks like a total.
    doubtful: Option<String>,
}

impl Listed {
    fn followed_by(mut self, later: Self) -> Self {
        self.draft.jobs.extend(later.draft.jobs);
        self.draft.ids.append(&later.draft.ids);
        Self { last_row: later.last_row.or(self.last_row), doubtful: self.doubtful.or(later.doubtful), ..self }
    }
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
    let parts = sheet.gather(warnings, |Listed { draft, last_row, doubtful }, record| {
        let first = record.cells.iter().position(|cell| !cell.is_empty()).filter(|&first| Some(first) != id);
        for column in first.into_iter().chain(id) {
            let Some(cell) = record.cells.get(column).filter(|_| column < sheet.header.cells.len()) else { continue };
            let Some((word, rest)) = summary_word(cell) else { continue };
            let (place, cell) = (record.place(column), quoted(cell));
            ensure!(
                word == "average" || rest.bytes().any(|byte| byte != b':'),
                "{place}: {cell} looks like a totals row; delete the row, or rename the job"
            );
            if Some(column) == id {
                doubtful.get_or_insert_with(|| format!("{place}: {cell} may be a totals row; it was read as a job"));
            }
        }
        ensure!(draft.jobs.len() < MAX_JOBS, InstanceError::TooManyJobs);
        if let Some(column) = id {
            draft.ids.push(record.text(column)?);
        }
        draft
            .jobs
            .push(Job { p: record.amount(time)?, w: weight.map_or(Ok(Amount::ONE), |column| record.amount(column))? });
        *last_row = Some(record.number);
        Ok(())
    })?;
    let Listed { draft, last_row, doubtful } = parts.into_iter().reduce(Listed::followed_by).unwrap_or_default();
    let Some(last_row) = last_row else { bail!("there is no job below the header in row {}", sheet.header.number) };
    if let Some(((first, second), column)) = draft.ids.first_repeat().zip(id) {
        let number = |numbers: &mut Vec<usize>, record: &mut BodyCells| {
            numbers.push(record.number);
            Ok(())
        };
        let row_numbers = sheet.gather(&mut Vec::new(), number)?.concat();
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

/// The word of a totals row with which `cell` begins, in any case, and what follows it.
#[inline]
fn summary_word(cell: &str) -> Option<(&str, &str)> {
    let initial = cell.bytes().next()?.to_ascii_lowercase();
    SUMMARY_WORDS.into_iter().filter(|word| word.as_bytes()[0] == initial).find_map(|word| {
        let (head, rest) = cell.split_at_checked(word.len())?;
        (head.eq_ignore_ascii_case(word) && !rest.starts_with(char::is_alphanumeric)).then_some((word, rest))
    })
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
    let parts = Sheet::new(header, &[load, duration], mark)?.gather(warnings, |points: &mut Vec<_>, record| {
        points.push((record.amount(load)?, record.amount(duration)?, record.number));
        Ok(())
    })?;
    let mut points = parts.concat();
    points.sort_unstable();
    let table = DurationFn::table(points.iter().map(|&(load, duration, _)| (load, duration)).collect(), between);
    let fault = points.array_windows().find(|[a, b]| a.0 == b.0 || a.1 > b.1).filter(|_| points[0].0 == Amount::ZERO);
    match fault {
        Some([a, b]) => table.with_context(|| format!("rows {} and {}", a.2, b.2)),
        None => Ok(table?),
    }
}
