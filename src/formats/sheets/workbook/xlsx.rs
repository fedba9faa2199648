//! Excel's .xlsx. calamine does not tell which rows and columns are hidden, or when formulas are computed.

use std::collections::HashMap;
use std::io::Cursor;

use anyhow::{Context, Result};
use calamine::{Data, DataRef, Reader, Style, Xlsx};
use quick_xml::events::BytesStart;

use super::cell::Cell;
use super::number_format::NumberFormat;
use super::xml::{self, attribute};
use super::{Archive, Concealed, Worksheet, place_of};

pub(super) fn sheets(bytes: &[u8], archive: Archive) -> Result<Vec<Worksheet>> {
    let (sheets, concealed) = rayon::join(|| cells(bytes), || concealed_by_sheet(bytes, archive));
    let (mut sheets, mut concealed) = (sheets?, concealed?);
    for sheet in &mut sheets {
        let found = concealed.remove(&sheet.name).context("a sheet is missing")?;
        sheet.concealed = Concealed { shown_whole: std::mem::take(&mut sheet.concealed.shown_whole), ..found };
    }
    Ok(sheets)
}

fn cells(bytes: &[u8]) -> Result<Vec<Worksheet>> {
    let mut workbook = Xlsx::new(Cursor::new(bytes))?;
    let (mut sheets, mut cell_count) = (Worksheet::all_of(&workbook), 0);
    for sheet in &mut sheets {
        // Cells are read one by one, since a range would be allocated at whatever size its corners claim.
        let mut reader = workbook.worksheet_cells_reader(&sheet.name)?;
        let format_of =
            |style: &Style| style.number_format.as_ref().map(|it| NumberFormat::new(it.format_id, &it.format_code));
        let formats = Vec::from_iter(reader.styles().iter().map(format_of));
        while let Some((cell, style)) = reader.next_cell_with_style_id()? {
            let (place, value) = (place_of(cell.get_position()), Data::from(cell.get_value().clone()));
            let format = formats.get(style).and_then(Option::as_ref);
            if matches!(value, Data::Float(number) if number.fract() != 0.0)
                && format.is_some_and(NumberFormat::is_whole)
            {
                sheet.concealed.shown_whole.push(place);
            }
            if value != Data::Empty {
                sheet.put(place, Cell::of(&value, format), &mut cell_count)?;
            }
        }
    }
    Ok(sheets)
}

fn concealed_by_sheet(bytes: &[u8], mut archive: Archive) -> Result<HashMap<String, Concealed>> {
    let book = targets(&mut archive, "", "officeDocument")?.into_values().next().context("it has no workbook")?;
    let paths = targets(&mut archive, &book, "worksheet")?;
    let (mut names_and_paths, mut is_manual) = (Vec::new(), false);
    xml::each_start(&mut archive, &book, |element| {
        let get = |name| attribute(element, name);
        match element.local_name().as_ref() {
            "sheet" => names_and_paths.extend(get("name").zip(get("id").and_then(|id| paths.get(&id)))),
            "calcPr" if get("calcMode").is_some_and(|mode| mode == "manual") => {
                is_manual = matches!(get("calcOnSave").as_deref(), Some("0" | "false"));
            }
            _ => {}
        }
    })?;

    let mut workbook = Xlsx::new(Cursor::new(bytes))?;
    let mut by_sheet = HashMap::new();
    for (name, path) in names_and_paths {
        let mut concealed = Concealed { is_manual, ..Concealed::default() };
        let (mut row, mut has_formulas, mut has_merged_cells) = (0, false, false);
        xml::each_start(&mut archive, path, |element| {
            let number = |name| attribute(element, name)?.parse::<usize>().ok();
            match element.local_name().as_ref() {
                "row" => {
                    row = number("r").unwrap_or(row + 1);
                    concealed.hidden_rows.extend(is_hidden(element, "ht").then_some(row..=row));
                }
                // The file numbers columns from 1.
                "col"
                    if is_hidden(element, "width")
                        && let (Some(first @ 1..), Some(last @ 1..)) = (number("min"), number("max")) =>
                {
                    concealed.hidden_columns.push(first - 1..=last - 1);
                }
                "f" => has_formulas = true,
                "mergeCell" => has_merged_cells = true,
                _ => {}
            }
        })?;

        // Each of these reads the whole sheet again.
        if has_merged_cells {
            workbook.merge_cells_by_sheet_name(&name)?.into_iter().for_each(|area| concealed.merge(area));
        }
        let mut reader = workbook.worksheet_cells_reader(&name)?;
        while has_formulas && let Some(cell) = reader.next_cell_with_formula()? {
            let Some(formula) = cell.formula else { continue };
            concealed.note_formula(place_of(cell.pos), &formula);
            concealed.uncomputed.extend((cell.value == DataRef::Empty).then_some(place_of(cell.pos)));
        }
        by_sheet.insert(name, concealed);
    }
    Ok(by_sheet)
}

/// The files of one `kind` that the file at `path` refers to, by their ids. The path of the archive itself is empty.
fn targets(archive: &mut Archive, path: &str, kind: &str) -> Result<HashMap<String, String>> {
    let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    let mut targets = HashMap::new();
    xml::each_start(archive, &format!("{folder}_rels/{name}.rels"), |element| {
        if let [Some(id), Some(url), Some(target)] = ["Id", "Type", "Target"].map(|name| attribute(element, name))
            && url.rsplit('/').next() == Some(kind)
        {
            targets.insert(id, target.strip_prefix('/').map_or(format!("{folder}{target}"), str::to_owned));
        }
    })?;
    Ok(targets)
}

/// A row or a column whose `size` is 0 is as good as hidden.
fn is_hidden(element: &BytesStart, size: &str) -> bool {
    matches!(attribute(element, "hidden").as_deref(), Some("1" | "true"))
        || attribute(element, size).is_some_and(|value| value.parse() == Ok(0.0))
}
