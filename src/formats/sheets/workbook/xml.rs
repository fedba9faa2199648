//! The XML files inside a workbook.

use std::io::BufReader;

use anyhow::{Context, Result};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::Archive;

const BUFFER_BYTES: usize = 1 << 16;

/// Calls `visit` with each event of the file at `path`. An empty element has a start and an end.
pub(super) fn each(archive: &mut Archive, path: &str, mut visit: impl FnMut(Event)) -> Result<()> {
    // Programs differ in the case of these names, and in their slashes.
    let is_wanted = |name: &str| name.replace('\\', "/").eq_ignore_ascii_case(path);
    let index = (0..archive.len())
        .find(|&index| archive.by_index_raw(index).is_ok_and(|file| file.name().is_ok_and(|name| is_wanted(&name))));
    let file = archive.by_index(index.with_context(|| format!("it lacks {path}"))?)?;

    let mut reader = Reader::from_reader(BufReader::with_capacity(BUFFER_BYTES, file));
    let mut buffer = Vec::new();
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().check_end_names = false;
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer)? {
            Event::Eof => return Ok(()),
            event => visit(event),
        }
    }
}

/// The attribute with this name, under any prefix.
pub(super) fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = element.attributes();
    let mut attributes = attributes.with_checks(false).flatten();
    let found = attributes.find(|found| found.key.local_name().as_ref() == name)?;
    found.normalized_value(XmlVersion::Implicit1_0).ok().map(Into::into)
}

pub(super) fn each_start(archive: &mut Archive, path: &str, mut visit: impl FnMut(&BytesStart)) -> Result<()> {
    each(archive, path, |event| {
        if let Event::Start(element) = event {
            visit(&element);
        }
    })
}
