//! Excel's .xlsx. calamine gives the cells, and a second pass in parallel finds what the cells conceal.

use std::collections::HashMap;
use std::io::Cursor;

use anyhow::{Context, Result};
use calamine::{Reader, SheetType, SheetVisible, Style, Xlsx};
use quick_xml::events::{BytesStart, Event};

use super::cell::Cell;
use super::concealed::Area;
use super::number_format::NumberFormat;
use super::xml::{self, attribute, is_set};
use super::{Archive, Concealed, Place, Worksheet};

/// Formats with numbers below this are built in.
const FIRST_CUSTOM_FORMAT: u32 = 164;

pub(super) fn sheets(bytes: &[u8], archive: Archive) -> Result<Vec<Worksheet>> {
    let (sheets, concealed) = rayon::join(|| cells(bytes), || concealed_by_sheet(archive));
    let (mut sheets, mut concealed) = (sheets?, concealed?);
    for sheet in &mut sheets {
        sheet.concealed = concealed.remove(&sheet.name).unwrap_or_default();
    }
    Ok(sheets)
}

fn cells(bytes: &[u8]) -> Result<Vec<Worksheet>> {
    let mut workbook = Xlsx::new(Cursor::new(bytes))?;
    let is_1904 = workbook.has_1904_epoch();
    let (mut sheets, mut cell_count) = (Vec::new(), 0);
    for listed in workbook.sheets_metadata().to_vec().into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        // Cells are read one by one, since a range would be allocated at whatever size its corners claim.
        let mut reader = workbook.worksheet_cells_reader(&listed.name)?;
        let formats = Vec::from_iter(reader.styles().iter().map(number_format));
        let is_hidden = listed.visible != SheetVisible::Visible;
        let mut sheet = Worksheet { name: listed.name, is_hidden, ..Worksheet::default() };
        while let Some((cell, style)) = reader.next_cell_with_style_id()? {
            let (row, column) = cell.get_position();
            let format = formats.get(style).unwrap_or(&NumberFormat::Plain);
            if let Some(cell) = Cell::of(cell.get_value().clone().into(), format, is_1904) {
                sheet.put((row as usize + 1, column as usize), cell, &mut cell_count)?;
            }
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

fn number_format(style: &Style) -> NumberFormat {
    match &style.number_format {
        Some(format) => NumberFormat::new(format.format_id.unwrap_or(FIRST_CUSTOM_FORMAT), Some(&format.format_code)),
        None => NumberFormat::Plain,
    }
}

/// What a workbook says of when its formulas are computed.
#[derive(Clone, Copy, Default)]
struct Computing {
    is_due_on_opening: bool,
    is_only_on_request: bool,
}

impl Computing {
    fn of(element: &BytesStart) -> Self {
        let is_manual = attribute(element, "calcMode").is_some_and(|mode| mode == "manual");
        let skips_saving = matches!(attribute(element, "calcOnSave").as_deref(), Some("0" | "false"));
        Self { is_due_on_opening: is_set(element, "fullCalcOnLoad"), is_only_on_request: is_manual && skips_saving }
    }
}

fn concealed_by_sheet(mut archive: Archive) -> Result<HashMap<String, Concealed>> {
    let book = match targets(&mut archive, "")?.into_values().find(|target| target.kind == "officeDocument") {
        Some(target) => target.path,
        None => "xl/workbook.xml".to_owned(),
    };
    let targets = targets(&mut archive, &book)?;

    let (mut names_and_ids, mut computing) = (Vec::new(), Computing::default());
    xml::each(&mut archive, &book, |event| {
        let Event::Start(element) = event else { return Ok(()) };
        match element.local_name().as_ref() {
            "sheet" => {
                if let (Some(name), Some(id)) = (attribute(&element, "name"), attribute(&element, "id")) {
                    names_and_ids.push((name, id));
                }
            }
            "calcPr" => computing = Computing::of(&element),
            _ => {}
        }
        Ok(())
    })?;

    let mut by_sheet = HashMap::new();
    for (name, id) in names_and_ids {
        if let Some(target) = targets.get(&id)
            && target.kind == "worksheet"
        {
            let mut scan = Scan::default();
            xml::each(&mut archive, &target.path, |event| scan.take(event))?;
            by_sheet.insert(name, scan.finish(computing));
        }
    }
    Ok(by_sheet)
}

/// A file of the archive that another file refers to.
struct Target {
    kind: String,
    path: String,
}

/// The files that the file at `path` refers to, by their ids. The path of the archive itself is empty.
fn targets(archive: &mut Archive, path: &str) -> Result<HashMap<String, Target>> {
    let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    let mut targets = HashMap::new();
    xml::each(archive, &format!("{folder}_rels/{name}.rels"), |event| {
        if let Event::Start(element) = event
            && let [Some(id), Some(kind), Some(target)] = ["Id", "Type", "Target"].map(|name| attribute(&element, name))
        {
            let path = match target.strip_prefix('/') {
                Some(from_root) => from_root.to_owned(),
                None => format!("{folder}{target}"),
            };
            // The type is a URL, whose last part is enough to tell the kinds apart.
            let kind = kind.rsplit('/').next().unwrap_or_default().to_owned();
            targets.insert(id, Target { kind, path });
        }
        Ok(())
    })?;
    Ok(targets)
}

/// One pass over the XML of a sheet, which finds what the sheet conceals.
#[derive(Default)]
struct Scan {
    found: Concealed,
    /// The formulas that have a stored value other than 0.
    results: Vec<Place>,
    /// The areas that array formulas fill. Such a formula is written only in the first cell of its area.
    arrays: Vec<Area>,

    // The current row.
    row: usize,
    cells_in_row: usize,

    // The current cell.
    /// The text of the cell's start tag. Its attributes are parsed only if the cell turns out to hold a formula.
    cell_tag: String,
    is_formula: bool,
    stored_value: Option<String>,
}

impl Scan {
    fn take(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Start(element) => match element.local_name().as_ref() {
                "row" => self.begin_row(&element)?,
                "col" if is_hidden(&element, "width") => self.hide_columns(&element),
                "mergeCell" => {
                    if let Some(area) = area_of(&element) {
                        self.found.merge(area);
                    }
                }
                "c" => self.begin_cell(&element),
                "f" => {
                    self.is_formula = true;
                    if attribute(&element, "t").is_some_and(|kind| kind == "array") {
                        self.arrays.extend(area_of(&element));
                    }
                }
                "v" | "is" if self.is_formula => self.stored_value = Some(String::new()),
                _ => {}
            },
            Event::Text(text) => {
                if let Some(value) = &mut self.stored_value {
                    value.push_str(text.trim());
                }
            }
            Event::End(element) if self.is_formula && element.local_name().as_ref() == "c" => {
                self.end_formula_cell()?
            }
            _ => {}
        }
        Ok(())
    }

    fn begin_row(&mut self, element: &BytesStart) -> Result<()> {
        self.row = match attribute(element, "r") {
            Some(number) => number.parse()?,
            None => self.row + 1,
        };
        if is_hidden(element, "ht") {
            self.found.hidden_rows.push(self.row);
        }
        self.arrays.retain(|array| *array.rows.end() >= self.row);
        self.cells_in_row = 0;
        Ok(())
    }

    fn hide_columns(&mut self, element: &BytesStart) {
        // The file numbers columns from 1.
        let column = |name| attribute(element, name)?.parse::<usize>().ok()?.checked_sub(1);
        if let (Some(first), Some(last)) = (column("min"), column("max")) {
            self.found.hidden_columns.push(first..=last);
        }
    }

    fn begin_cell(&mut self, element: &BytesStart) {
        self.cell_tag.clear();
        self.cell_tag.push_str(element);
        self.is_formula = self.is_filled_by_array(element);
        self.stored_value = None;
        self.cells_in_row += 1;
    }

    fn is_filled_by_array(&self, cell: &BytesStart) -> bool {
        if self.arrays.is_empty() {
            return false;
        }
        let stated_column = attribute(cell, "r").and_then(|reference| column_of(&reference).ok());
        let place = (self.row, stated_column.unwrap_or(self.cells_in_row));
        self.arrays.iter().any(|array| array.contains(place))
    }

    fn end_formula_cell(&mut self) -> Result<()> {
        let name_length = self.cell_tag.find(char::is_whitespace).unwrap_or(self.cell_tag.len());
        let element = BytesStart::from_content(&self.cell_tag, name_length);
        let column = match attribute(&element, "r") {
            Some(reference) => column_of(&reference)?,
            None => self.cells_in_row - 1,
        };
        let place = (self.row, column);

        let is_text = matches!(attribute(&element, "t").as_deref(), Some("str" | "inlineStr"));
        match self.stored_value.take().as_deref() {
            Some(value) if value.parse() == Ok(0.0) => self.found.zeros.push(place),
            Some(value) if is_text || !value.is_empty() => self.results.push(place),
            _ => self.found.uncomputed.push(place),
        }
        self.is_formula = false;
        Ok(())
    }

    fn finish(self, computing: Computing) -> Concealed {
        let Self { mut found, results, .. } = self;
        // Libraries that write formulas store no value, or else they store 0 and ask for computing on opening.
        if computing.is_due_on_opening && found.zeros.len() >= results.len() {
            found.uncomputed.append(&mut found.zeros);
        }
        if computing.is_only_on_request {
            found.stale = results;
        }
        found
    }
}

/// A row or a column whose `size` is 0 is as good as hidden.
fn is_hidden(element: &BytesStart, size: &str) -> bool {
    is_set(element, "hidden")
        || (element.contains(size) && attribute(element, size).is_some_and(|value| value.parse() == Ok(0.0)))
}

/// The area that an element refers to, as in `ref="B7:C9"`.
fn area_of(element: &BytesStart) -> Option<Area> {
    let place = |reference: &str| {
        let row: u32 = reference.trim_start_matches(char::is_alphabetic).parse().ok()?;
        Some((row as usize, column_of(reference).ok()?))
    };
    let range = attribute(element, "ref")?;
    let (first, last) = range.split_once(':')?;
    let (top, left) = place(first)?;
    let (bottom, right) = place(last)?;
    Some(Area { rows: top..=bottom, columns: left..=right })
}

/// The column of a cell's reference, from 0. For `B7` it is 1.
fn column_of(reference: &str) -> Result<usize> {
    const MAX_LETTERS: usize = 3;
    let letters = reference.bytes().take_while(u8::is_ascii_alphabetic).take(MAX_LETTERS);
    let number = letters.fold(0, |number, letter| 26 * number + usize::from(letter.to_ascii_uppercase() - b'A') + 1);
    number.checked_sub(1).context("a cell has no column")
}
