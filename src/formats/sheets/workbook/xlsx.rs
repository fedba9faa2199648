//! Excel's .xlsx. calamine gives the cells, and a second pass beside it finds what they conceal.

use std::collections::HashMap;
use std::io::Cursor;

use anyhow::{Context, Result};
use calamine::{Reader, SheetType, SheetVisible, Style, Xlsx};
use quick_xml::events::{BytesStart, Event};

use super::cell::Cell;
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
    let (mut sheets, mut used, is_1904) = (Vec::new(), 0, workbook.has_1904_epoch());
    for listed in workbook.sheets_metadata().to_vec().into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        // Cell by cell, since a range would be allocated at whatever size its corners claim.
        let mut reader = workbook.worksheet_cells_reader(&listed.name)?;
        let formats = Vec::from_iter(reader.styles().iter().map(number_format));
        let is_hidden = listed.visible != SheetVisible::Visible;
        let mut sheet = Worksheet { name: listed.name, is_hidden, ..Worksheet::default() };
        while let Some((cell, style)) = reader.next_cell_with_style_id()? {
            let ((row, column), format) = (cell.get_position(), formats.get(style).unwrap_or(&NumberFormat::Plain));
            if let Some(cell) = Cell::of(cell.get_value().clone().into(), format, is_1904) {
                sheet.put((row as usize + 1, column as usize), cell, &mut used)?;
            }
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

fn number_format(style: &Style) -> NumberFormat {
    style.number_format.as_ref().map_or(NumberFormat::Plain, |format| {
        NumberFormat::new(format.format_id.unwrap_or(FIRST_CUSTOM_FORMAT), Some(&format.format_code))
    })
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
    let book = targets(&mut archive, "")?.into_values().find(|(kind, _)| kind == "officeDocument");
    let book = book.map_or("xl/workbook.xml".to_owned(), |(_, path)| path);
    let (targets, mut sheets, mut computing) = (targets(&mut archive, &book)?, Vec::new(), Computing::default());
    xml::each(&mut archive, &book, |event| {
        let Event::Start(element) = event else { return Ok(()) };
        match element.local_name().as_ref() {
            "sheet" => sheets.extend(attribute(&element, "name").zip(attribute(&element, "id"))),
            "calcPr" => computing = Computing::of(&element),
            _ => {}
        }
        Ok(())
    })?;
    let scan = |(name, id): (String, String)| {
        let (_, path) = targets.get(&id).filter(|(kind, _)| kind == "worksheet")?;
        Some(concealed(&mut archive, path, computing).map(|concealed| (name, concealed)))
    };
    sheets.into_iter().filter_map(scan).collect()
}

/// The kind and the path of each file that the one at `path` refers to, by its id. The archive's own path is empty.
fn targets(archive: &mut Archive, path: &str) -> Result<HashMap<String, (String, String)>> {
    let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    let mut targets = HashMap::new();
    xml::each(archive, &format!("{folder}_rels/{name}.rels"), |event| {
        if let Event::Start(element) = event
            && let [Some(id), Some(kind), Some(target)] = ["Id", "Type", "Target"].map(|name| attribute(&element, name))
        {
            let path = target.strip_prefix('/').map_or(format!("{folder}{target}"), str::to_owned);
            targets.insert(id, (kind.rsplit('/').next().unwrap_or_default().to_owned(), path));
        }
        Ok(())
    })?;
    Ok(targets)
}

/// Libraries that write formulas store no value, or else 0 for each and a request to compute them on opening.
fn concealed(archive: &mut Archive, path: &str, computing: Computing) -> Result<Concealed> {
    let (mut found, mut results) = (Concealed::default(), Vec::new());
    // An array formula stands only in the first of the cells that it fills.
    let (mut row, mut columns, mut arrays) = (0, 0, Vec::new());
    let (mut cell, mut is_formula, mut value) = (String::new(), false, None::<String>);
    xml::each(archive, path, |event| {
        match event {
            Event::Start(element) => match element.local_name().as_ref() {
                "row" => {
                    row = attribute(&element, "r").map_or(Ok(row + 1), |number| number.parse())?;
                    if is_hidden(&element, "ht") {
                        found.hidden_rows.push(row);
                    }
                    arrays.retain(|(_, last): &(Place, Place)| last.0 >= row);
                    columns = 0;
                }
                "col" if is_hidden(&element, "width") => {
                    let place = |name| attribute(&element, name)?.parse::<usize>().ok()?.checked_sub(1);
                    found.hidden_columns.extend(place("min").zip(place("max")).map(|(first, last)| first..=last));
                }
                "mergeCell" => {
                    if let Some((first, last)) = attribute(&element, "ref").as_deref().and_then(corners) {
                        found.merge(first, last);
                    }
                }
                // Its attributes are parsed only if it turns out to hold a formula.
                "c" => {
                    (*element).clone_into(&mut cell);
                    let is_filled_by = |(first, last): &(Place, Place)| {
                        let column = attribute(&element, "r").and_then(|it| column_of(&it).ok()).unwrap_or(columns);
                        (first.0..=last.0).contains(&row) && (first.1..=last.1).contains(&column)
                    };
                    (is_formula, value) = (arrays.iter().any(is_filled_by), None);
                    columns += 1;
                }
                "f" => {
                    is_formula = true;
                    if attribute(&element, "t").is_some_and(|kind| kind == "array") {
                        arrays.extend(attribute(&element, "ref").as_deref().and_then(corners));
                    }
                }
                "v" | "is" if is_formula => value = Some(String::new()),
                _ => {}
            },
            Event::Text(text) => value.iter_mut().for_each(|value| value.push_str(text.trim())),
            Event::End(element) if is_formula && element.local_name().as_ref() == "c" => {
                let name_length = cell.find(char::is_whitespace).unwrap_or(cell.len());
                let element = BytesStart::from_content(&cell, name_length);
                let column = attribute(&element, "r").map_or(Ok(columns - 1), |reference| column_of(&reference))?;
                let is_text = matches!(attribute(&element, "t").as_deref(), Some("str" | "inlineStr"));
                match value.take().as_deref() {
                    Some(value) if value.parse() == Ok(0.0) => found.zeros.push((row, column)),
                    Some(value) if is_text || !value.is_empty() => results.push((row, column)),
                    _ => found.uncomputed.push((row, column)),
                }
                is_formula = false;
            }
            _ => {}
        }
        Ok(())
    })?;
    if computing.is_due_on_opening && found.zeros.len() >= results.len() {
        found.uncomputed.append(&mut found.zeros);
    }
    if computing.is_only_on_request {
        found.stale = results;
    }
    Ok(found)
}

/// A row or a column whose `size` is 0 is as good as hidden.
fn is_hidden(element: &BytesStart, size: &str) -> bool {
    is_set(element, "hidden")
        || (element.contains(size) && attribute(element, size).is_some_and(|it| it.parse() == Ok(0.0)))
}

/// The two cells of `B7:C9`.
fn corners(range: &str) -> Option<(Place, Place)> {
    let place = |reference: &str| {
        let row: u32 = reference.trim_start_matches(char::is_alphabetic).parse().ok()?;
        Some((row as usize, column_of(reference).ok()?))
    };
    let (first, last) = range.split_once(':')?;
    place(first).zip(place(last))
}

/// 1 for `B7`.
fn column_of(reference: &str) -> Result<usize> {
    let letters = reference.bytes().take_while(u8::is_ascii_alphabetic).take(3);
    let number = letters.fold(0, |number, letter| 26 * number + usize::from(letter.to_ascii_uppercase() - b'A') + 1);
    number.checked_sub(1).context("a cell has no column")
}
