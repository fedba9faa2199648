//! Job lists from spreadsheets.

use anyhow::{Context, Result, bail, ensure};

use super::header::Header;
use super::rows::Rows;
use super::sheet::{BodyCells, Sheet};
use super::totals::{self, Likelihood, ends_in_its_total, weights_confirm_a_total};
use super::workbook::{self, Worksheet};
use crate::formats::hints::Hints;
use crate::formats::hints::columns::{Column, ID, TIME, WEIGHT};
use crate::formats::instance::contents::{Contents, Entry};
use crate::formats::instance::{Draft, Ids, unmodelled};
use crate::formats::text::words::{listed, quoted};
use crate::model::{Amount, InstanceError, Job, MAX_JOBS};
use crate::warnings::Warnings;

const COLUMNS: &[&Column] = &[&ID, &TIME, &WEIGHT];

pub(crate) fn from_text(text: &str, hints: &Hints, warnings: &mut Warnings) -> Result<Draft> {
    read_jobs(Header::require(&Rows::readings(text), COLUMNS, hints)?, warnings)
}

/// Makes an entry for each sheet that has a column of processing times. If no visible sheet has one, the likeliest
/// sheet gets an entry too, and its fault tells the user what is missing.
pub(crate) fn from_workbook(bytes: &[u8], hints: &Hints) -> Result<Contents> {
    let sheets = workbook::sheets(bytes)?;
    let header_of = |sheet| Header::require(&[Rows::Cells(sheet)], COLUMNS, hints);
    let likeliest_header_of = |sheet| Header::likeliest(&[Rows::Cells(sheet)], COLUMNS, hints);

    let (mut entries, mut other_visible) = (Vec::new(), Vec::new());
    for sheet in &sheets {
        match header_of(sheet) {
            Ok(header) if header.has(&TIME) => entries.push(read_entry(sheet, Ok(header))),
            _ if sheet.is_hidden => {}
            _ => other_visible.push(sheet),
        }
    }

    if entries.iter().all(|entry| entry.is_hidden) {
        ensure!(!other_visible.is_empty(), "it has no visible sheet");
        let first_table = other_visible.iter().position(|sheet| likeliest_header_of(sheet).is_some());
        let likeliest = other_visible.remove(first_table.unwrap_or(0));
        entries.push(read_entry(likeliest, header_of(likeliest)));
    } else if let [only] = &mut entries[..] {
        // An instance without a name is later named after its file.
        only.draft.name.clear();
    }

    let mut passed_over = Vec::new();
    for sheet in other_visible {
        if let Some(header) = likeliest_header_of(sheet) {
            let (name, advice) = (quoted(&sheet.name), header.advice());
            passed_over
                .push(format!("the sheet {name} has no column of processing times, and is not read; it {advice}"));
        }
    }
    Ok(Contents { entries, passed_over, ..Contents::default() })
}

fn read_entry(sheet: &Worksheet, header: Result<Header>) -> Entry {
    let place = format!("sheet {}", quoted(&sheet.name));
    let mut warnings = Warnings::default();
    let (draft, fault) = match header.and_then(|header| read_jobs(header, &mut warnings)) {
        Ok(draft) => (draft, None),
        Err(fault) => (Draft::default(), Some(format!("{place}: {fault:#}"))),
    };
    Entry {
        draft: Draft { name: sheet.name.clone(), ..draft },
        sheet: Some(sheet.name.clone()),
        is_hidden: sheet.is_hidden,
        fault,
        warnings: warnings.about(&place),
    }
}

fn read_jobs(header: Header, warnings: &mut Warnings) -> Result<Draft> {
    let places = Places::find(&header)?;
    warn_of_columns(&header, places, warnings);
    let ignored_columns = ignored_columns(&header, places, warnings);

    let sheet = Sheet::new(header, &[places.time], places.weight.as_slice(), warnings)?;
    ensure!(!sheet.has_more_rows_than(MAX_JOBS)?, InstanceError::TooManyJobs);
    let width = sheet.header.cells.len();
    let parts = sheet.gather(warnings, |part: &mut JobRows, row| {
        part.check_for_totals(row, places.id, width)?;
        part.add_job(row, places)
    })?;
    let JobRows { draft, last_row, totals_warning } =
        parts.into_iter().reduce(JobRows::followed_by).unwrap_or_default();
    let Some(last_row) = last_row else { bail!("there is no job below the header in row {}", sheet.header.number) };

    if let Some(column) = places.id {
        check_ids_differ(&draft.ids, &sheet, column)?;
    }
    if ends_in_its_total(&draft.jobs, |job| job.p) {
        let column = sheet.header.describe(places.time);
        let doubt = format!("row {last_row}, {column}: this is the sum of the rows above and may be a totals row");
        let is_likely =
            if places.id.is_some() { totals_warning.is_some() } else { weights_confirm_a_total(&draft.jobs) };
        ensure!(!is_likely, "{doubt}; delete the row; or if it is a job, give it an id like those of the other jobs");
        warnings.push(format!("{doubt}; it was read as a job"));
    }
    warnings.extend(totals_warning);
    Ok(Draft { unit: sheet.unit, ignored_columns, has_semicolons: sheet.has_semicolons(), ..draft })
}

/// The places of a job list's columns, from 0.
#[derive(Clone, Copy)]
struct Places {
    id: Option<usize>,
    time: usize,
    weight: Option<usize>,
}

impl Places {
    fn find(header: &Header) -> Result<Self> {
        let time = header.place(&TIME)?.context("no column is the processing time")?;
        let id = match header.place(&ID)? {
            None if header.has_row_names => Some(0),
            id => id,
        };
        Ok(Self { id, time, weight: header.place(&WEIGHT)? })
    }

    fn contains(self, place: usize) -> bool {
        self.id == Some(place) || self.time == place || self.weight == Some(place)
    }
}

/// Says what has been assumed about the columns.
fn warn_of_columns(header: &Header, places: Places, warnings: &mut Warnings) {
    let unused = Vec::from_iter(header.filled().filter(|&place| !places.contains(place)));
    let times_source = format!("times are from {}", header.describe(places.time));

    if places.weight.is_none() && header.wanted.given(&WEIGHT).is_none() {
        let warning = format!("no column is named `w` or `weight`, so every weight is 1; {times_source}");
        warnings.push(match offer_of_other_columns(header, &WEIGHT, &unused) {
            Some(offer) => format!("{warning}; {offer}"),
            None => warning,
        });
    } else if !header.is_surely(places.time, &TIME)
        && let Some(offer) = offer_of_other_columns(header, &TIME, &unused)
    {
        warnings.push(format!("{times_source}; {offer}"));
    }

    if places.id.is_none()
        && header.wanted.given(&ID).is_none()
        && let Some(offer) = offer_of_other_columns(header, &ID, &unused)
    {
        warnings.push(format!("no column is named `id`, so jobs are numbered from 1; {offer}"));
    }
    if header.has_row_names {
        warnings.push("the first column has no header, and is read as R's row names".to_owned());
    }
}

/// Tells how to read `column` from one of the `unused` columns, if there are any.
fn offer_of_other_columns(header: &Header, column: &Column, unused: &[usize]) -> Option<String> {
    let needs_numbers = column.key != ID.key;
    let suitable = unused.iter().find(|&&place| header.has_numbers(place) == needs_numbers);
    let &example = suitable.or(unused.first())?;
    let others = listed(unused.iter().map(|&place| quoted(&header.cells[place])));
    let setting = header.naming(column, &header.cells[example]);
    Some(format!("to use one of the other columns ({others}), give {setting}"))
}

/// The columns that are not read, as the output names them. A column without a header counts if it holds something.
fn ignored_columns(header: &Header, places: Places, warnings: &mut Warnings) -> Vec<String> {
    let width = header.below.iter().map(|row| row.cells.len()).fold(header.cells.len(), usize::max);
    let mut ignored = Vec::new();
    for place in (0..width).filter(|&place| !places.contains(place)) {
        let is_filled = |cells: &[String]| cells.get(place).is_some_and(|cell| !cell.is_empty());
        if is_filled(&header.cells) {
            ignored.push(quoted(&header.cells[place]));
            warnings.extend(unmodelled::warning(&header.cells[place], &header.describe(place)));
        } else if header.below.iter().any(|row| is_filled(&row.cells)) {
            ignored.push(format!("column {} (no header)", place + 1));
        }
    }
    ignored
}

/// The jobs of some consecutive rows.
#[derive(Default)]
struct JobRows {
    draft: Draft,
    last_row: Option<usize>,
    /// A warning about the first id that looks like a total.
    totals_warning: Option<String>,
}

impl JobRows {
    /// Looks for a word such as `Total` in the row's first filled cell and in its id. `width` is that of the header.
    #[inline]
    fn check_for_totals(&mut self, row: &BodyCells, id: Option<usize>, width: usize) -> Result<()> {
        let first_filled = row.cells.iter().position(|cell| !cell.is_empty());
        let first_unless_id = if first_filled == id { None } else { first_filled };
        for column in first_unless_id.into_iter().chain(id) {
            if column < width
                && let Some(cell) = row.cells.get(column)
                && let Some(likelihood) = totals::likelihood(cell)
            {
                let (place, cell) = (row.place(column), quoted(cell));
                if likelihood == Likelihood::Surely {
                    bail!("{place}: {cell} looks like a totals row; delete the row, or rename the job");
                }
                if Some(column) == id && self.totals_warning.is_none() {
                    self.totals_warning = Some(format!("{place}: {cell} may be a totals row; it was read as a job"));
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn add_job(&mut self, row: &mut BodyCells, places: Places) -> Result<()> {
        if let Some(column) = places.id {
            self.draft.ids.push(row.label(column)?);
        }
        let p = row.time(places.time)?;
        let w = match places.weight {
            Some(column) => row.amount(column)?,
            None => Amount::ONE,
        };
        self.draft.jobs.push(Job { p, w });
        self.last_row = Some(row.number);
        Ok(())
    }

    fn followed_by(mut self, later: Self) -> Self {
        self.draft.jobs.extend(later.draft.jobs);
        self.draft.ids.append(&later.draft.ids);
        self.last_row = later.last_row.or(self.last_row);
        self.totals_warning = self.totals_warning.or(later.totals_warning);
        self
    }
}

fn check_ids_differ(ids: &Ids, sheet: &Sheet, id_column: usize) -> Result<()> {
    let Some((first, second)) = ids.first_repeat() else { return Ok(()) };

    // Only this message needs the numbers of the rows, so they are not kept when the jobs are read.
    let parts = sheet.gather(&mut Warnings::default(), |numbers: &mut Vec<usize>, row| {
        numbers.push(row.number);
        Ok(())
    })?;
    let row_numbers = parts.concat();
    let (id, column) = (quoted(&ids.get(first)), sheet.header.describe(id_column));
    bail!("row {}, {column}: the id {id} is a duplicate of row {}", row_numbers[second], row_numbers[first])
}
