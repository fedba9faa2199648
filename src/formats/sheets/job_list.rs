//! Job lists from spreadsheets.

use anyhow::{Context, Result, bail, ensure};

use super::header::Header;
use super::rows::Rows;
use super::sheet::{BodyCells, Sheet};
use super::totals::{self, Likelihood, ends_in_its_total, weights_confirm_a_total};
use super::workbook;
use crate::formats::hints::Hints;
use crate::formats::hints::columns::{Column, ID, TIME, WEIGHT};
use crate::formats::instance::contents::{Contents, Entry};
use crate::formats::instance::{Draft, unmodelled};
use crate::formats::text::words::{listed, quoted};
use crate::model::{Amount, InstanceError, Job, MAX_JOBS};
use crate::warnings::Warnings;

const COLUMNS: &[&Column] = &[&ID, &TIME, &WEIGHT];

pub(crate) fn from_text(text: &str, hints: &Hints, warnings: &mut Warnings) -> Result<Draft> {
    read_jobs(Header::require(&Rows::readings(text), COLUMNS, hints)?, warnings)
}

/// An entry for each sheet that has a column of processing times. If no visible one has, the likeliest says why.
pub(crate) fn from_workbook(bytes: &[u8], hints: &Hints) -> Result<Contents> {
    let sheets = workbook::sheets(bytes)?;
    let header_of = |sheet| Header::require(&[Rows::Cells(sheet)], COLUMNS, hints);
    let entry = |sheet: &workbook::Worksheet, header: Result<Header>| {
        let (mut warnings, place) = (Warnings::default(), format!("sheet {}", quoted(&sheet.name)));
        let read = header.and_then(|header| read_jobs(header, &mut warnings));
        Entry {
            fault: read.as_ref().err().map(|fault| format!("{place}: {fault:#}")),
            draft: Draft { name: sheet.name.clone(), ..read.unwrap_or_default() },
            sheet: Some(sheet.name.clone()),
            is_hidden: sheet.is_hidden,
            warnings: warnings.about(&place),
        }
    };
    let (mut entries, mut others) = (Vec::new(), Vec::new());
    for sheet in &sheets {
        match header_of(sheet) {
            Ok(header) if header.has(&TIME) => entries.push(entry(sheet, Ok(header))),
            _ => others.extend((!sheet.is_hidden).then_some(sheet)),
        }
    }
    let as_table = |sheet| Header::likeliest(&[Rows::Cells(sheet)], COLUMNS, hints);
    if entries.iter().all(|entry| entry.is_hidden) {
        ensure!(!others.is_empty(), "it has no visible sheet");
        let likeliest = others.remove(others.iter().position(|sheet| as_table(sheet).is_some()).unwrap_or(0));
        entries.push(entry(likeliest, header_of(likeliest)));
    } else if let [only] = &mut entries[..] {
        only.draft.name.clear();
    }
    let passed_over = others.into_iter().filter_map(|sheet| {
        let (name, advice) = (quoted(&sheet.name), as_table(sheet)?.advice());
        Some(format!("the sheet {name} has no column of processing times, and is not read; it {advice}"))
    });
    Ok(Contents { entries, passed_over: passed_over.collect(), ..Contents::default() })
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

/// Says what has been assumed of the columns at these places.
fn warn_of_columns(header: &Header, id: Option<usize>, time: usize, weight: Option<usize>, warnings: &mut Warnings) {
    let unused = Vec::from_iter(header.filled().filter(|&place| ![id, Some(time), weight].contains(&Some(place))));
    let naming = |column: &Column| {
        let mut likely = unused.iter().filter(|&&place| header.has_numbers(place) == (column.key != ID.key));
        let place = likely.next().or(unused.first())?;
        let others = listed(unused.iter().map(|&place| quoted(&header.cells[place])));
        let setting = header.naming(column, &header.cells[*place]);
        Some(format!("; to use one of the other columns ({others}), give {setting}"))
    };
    let is_unsaid = |column, place: Option<usize>| place.is_none() && header.wanted.given(column).is_none();
    let times = format!("times are from {}", header.describe(time));
    if is_unsaid(&WEIGHT, weight) {
        let naming = naming(&WEIGHT).unwrap_or_default();
        warnings.push(format!("no column is named `w` or `weight`, so every weight is 1; {times}{naming}"));
    } else if !header.is_surely(time, &TIME) {
        warnings.extend(naming(&TIME).map(|naming| times + &naming));
    }
    if is_unsaid(&ID, id) {
        warnings
            .extend(naming(&ID).map(|naming| format!("no column is named `id`, so jobs are numbered from 1{naming}")));
    }
}

/// The columns other than those `used`, as the output names them. One without a header counts if it holds something.
fn ignored_columns(header: &Header, used: &[usize], warnings: &mut Warnings) -> Vec<String> {
    let width = header.below.iter().map(|row| row.1.len()).fold(header.cells.len(), usize::max);
    let mut ignored = Vec::new();
    for place in (0..width).filter(|place| !used.contains(place)) {
        let is_filled = |cells: &[String]| cells.get(place).is_some_and(|cell| !cell.is_empty());
        if is_filled(&header.cells) {
            ignored.push(quoted(&header.cells[place]));
            warnings.extend(unmodelled::warning(&header.cells[place], &header.describe(place)));
        } else if header.below.iter().any(|row| is_filled(&row.1)) {
            ignored.push(format!("column {} (no header)", place + 1));
        }
    }
    ignored
}

fn read_jobs(header: Header, warnings: &mut Warnings) -> Result<Draft> {
    let time = header.place(&TIME)?.context("no column is the processing time")?;
    let (id, weight) = (header.place(&ID)?.or(header.has_row_names.then_some(0)), header.place(&WEIGHT)?);
    warn_of_columns(&header, id, time, weight, warnings);
    if header.has_row_names {
        warnings.push("the first column has no header, and is taken for R's row names".to_owned());
    }
    let used = [id.as_slice(), &[time], weight.as_slice()].concat();
    let ignored_columns = ignored_columns(&header, &used, warnings);
    let sheet = Sheet::new(header, &[time], weight.as_slice(), warnings)?;
    ensure!(!sheet.has_more_rows_than(MAX_JOBS)?, InstanceError::TooManyJobs);
    let parts = sheet.gather(warnings, |Listed { draft, last_row, doubtful }, record| {
        let first = record.cells.iter().position(|cell| !cell.is_empty()).filter(|&first| Some(first) != id);
        for column in first.into_iter().chain(id) {
            let Some(cell) = record.cells.get(column).filter(|_| column < sheet.header.cells.len()) else { continue };
            let Some(likelihood) = totals::likelihood(cell) else { continue };
            let (place, cell) = (record.place(column), quoted(cell));
            ensure!(
                likelihood == Likelihood::Perhaps,
                "{place}: {cell} looks like a totals row; delete the row, or rename the job"
            );
            if Some(column) == id {
                doubtful.get_or_insert_with(|| format!("{place}: {cell} may be a totals row; it was read as a job"));
            }
        }
        if let Some(column) = id {
            draft.ids.push(record.label(column)?);
        }
        draft
            .jobs
            .push(Job { p: record.time(time)?, w: weight.map_or(Ok(Amount::ONE), |column| record.amount(column))? });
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
        let row_numbers = sheet.gather(&mut Warnings::default(), number)?.concat();
        let (id, column) = (quoted(&draft.ids.get(first)), sheet.header.describe(column));
        bail!("row {}, {column}: the id {id} is a duplicate of row {}", row_numbers[second], row_numbers[first]);
    }
    if ends_in_its_total(&draft.jobs, |job| job.p) {
        let doubt = format!(
            "row {last_row}, {}: this is the sum of the rows above and may be a totals row",
            sheet.header.describe(time)
        );
        let is_likely = if id.is_some() { doubtful.is_some() } else { weights_confirm_a_total(&draft.jobs) };
        ensure!(!is_likely, "{doubt}; delete it, or if it is a job give it a plain id");
        warnings.push(format!("{doubt}; it was read as a job"));
    }
    warnings.extend(doubtful);
    Ok(Draft { unit: sheet.unit, ignored_columns, has_semicolons: sheet.has_semicolons(), ..draft })
}
