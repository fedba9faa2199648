//! The zip archive of an .xlsx or .ods file.

use std::io::{Cursor, Read, Write};

use anyhow::{Result, bail, ensure};
use quick_xml::events::Event;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipReadOptions, ZipWriter};

use super::{Archive, HAS_PASSWORD, Worksheet, ods, xlsx, xml};

/// A small archive can unpack to far more than a spreadsheet would ever hold.
const MAX_REPAIRED_BYTES: u64 = 1 << 30;

/// Other formats that are zip archives too: a file that only this format has, and what to tell the user.
const OTHER_FORMATS: [(&str, &str); 3] = [
    ("xl/workbook.bin", "a binary Excel workbook (.xlsb); save it as .xlsx"),
    ("Index/Document.iwa", "a document of Apple's Numbers; export it as .xlsx"),
    ("word/document.xml", "a Word document; copy its table into a spreadsheet"),
];

pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<Worksheet>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes))?;
    check_format(&mut archive)?;
    let first_error = match read(bytes) {
        Ok(sheets) => return Ok(sheets),
        Err(error) => error,
    };
    match repaired(archive) {
        Ok(copy) => read(&copy),
        Err(_) => Err(first_error),
    }
}

fn read(bytes: &[u8]) -> Result<Vec<Worksheet>> {
    let archive = ZipArchive::new(Cursor::new(bytes))?;
    if archive.index_for_name(ods::CONTENT).is_some() { ods::sheets(archive) } else { xlsx::sheets(bytes, archive) }
}

fn check_format(archive: &mut Archive) -> Result<()> {
    if let Some((_, format)) = OTHER_FORMATS.iter().find(|(file, _)| archive.index_for_name(file).is_some()) {
        bail!("it is {format}");
    }
    ensure!(archive.file_names().flatten().any(|name| is_xml(&name)), "it is a zip archive of other files; unpack it");
    let mut has_password = false;
    // Only an .ods file has this list.
    let _ = xml::each(archive, "META-INF/manifest.xml", |event| {
        has_password |= matches!(event, Event::Start(element) if element.local_name().as_ref() == "encryption-data");
        Ok(())
    });
    ensure!(!has_password, HAS_PASSWORD);
    Ok(())
}

fn is_xml(name: &str) -> bool {
    let name = name.to_lowercase();
    name.ends_with(".xml") || name.ends_with(".rels")
}

/// A copy without the flaws that spreadsheet programs overlook and our libraries refuse: two headers of one file that
/// disagree, and a wrong statement of a sheet's size.
fn repaired(mut archive: Archive) -> Result<Vec<u8>> {
    let (mut copy, mut room) = (ZipWriter::new(Cursor::new(Vec::new())), MAX_REPAIRED_BYTES);
    for index in 0..archive.len() {
        let file = archive.by_index_with_options(index, ZipReadOptions::new().enforce_header_consistency(false))?;
        let name = file.name()?.into_owned();
        if !is_xml(&name) {
            continue;
        }
        let mut content = Vec::new();
        room -= file.take(room).read_to_end(&mut content)? as u64;
        ensure!(room > 0, "it is too large");
        remove_dimension(&mut content);
        copy.start_file(name, SimpleFileOptions::default().compression_method(CompressionMethod::Stored))?;
        copy.write_all(&content)?;
    }
    Ok(copy.finish()?.into_inner())
}

/// If `content` is a sheet, removes the element in which the sheet states its size.
fn remove_dimension(content: &mut Vec<u8>) {
    let mut reader = quick_xml::Reader::from_reader(&content[..]);
    let mut start = 0;
    loop {
        match reader.read_event() {
            Ok(Event::Empty(element)) if element.local_name().as_ref() == "dimension" => break,
            Ok(Event::Start(element)) if element.local_name().as_ref() == "dimension" => {
                // If the end is missing, the sheet is refused when it is read.
                let _ = reader.read_to_end(element.name());
                break;
            }
            Ok(Event::Start(element)) if element.local_name().as_ref() == "sheetData" => return,
            Ok(Event::Eof) | Err(_) => return,
            Ok(_) => start = reader.buffer_position() as usize,
        }
    }
    let end = reader.buffer_position() as usize;
    content.drain(start..end);
}
