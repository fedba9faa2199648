//! The styles of an .ods file: which of them show a time, and which hide a sheet.

use std::collections::{HashMap, HashSet};
use std::iter::successors;

use quick_xml::events::BytesStart;

use super::xml::attribute;

/// Styles that inherit in a circle must not make an endless loop.
const MAX_ANCESTORS: usize = 32;

#[derive(Default)]
pub(super) struct Styles {
    formats: HashMap<String, Format>,
    cells: HashMap<String, CellStyle>,
    hidden_sheets: HashSet<String>,
    /// The number format or the other style whose elements are being read.
    format: Option<String>,
    style: String,
}

#[derive(Default)]
struct Format {
    shows_time: bool,
    /// The formats that it uses for some values, each with its condition.
    sections: Vec<(String, String)>,
}

struct CellStyle {
    format: Option<String>,
    parent: Option<String>,
}

impl Styles {
    /// Takes the start of each element outside the cells, in order.
    pub(super) fn take(&mut self, element: &BytesStart) {
        let get = |name| attribute(element, name);
        let format = self.format.as_ref().and_then(|name| self.formats.get_mut(name));
        match (element.local_name().as_ref(), format) {
            ("style", _) => {
                (self.format, self.style) = (None, get("name").unwrap_or_default());
                if get("family").is_some_and(|family| family == "table-cell") {
                    let style = CellStyle { format: get("data-style-name"), parent: get("parent-style-name") };
                    self.cells.insert(self.style.clone(), style);
                }
            }
            (name, _) if name.ends_with("-style") => {
                self.format = get("name");
                self.formats.extend(self.format.clone().map(|name| (name, Format::default())));
            }
            ("hours" | "minutes" | "seconds", Some(format)) => format.shows_time = true,
            ("map", Some(format)) => format.sections.extend(get("apply-style-name").zip(get("condition"))),
            ("table-properties", _) if get("display").is_some_and(|display| display == "false") => {
                self.hidden_sheets.insert(self.style.clone());
            }
            _ => {}
        }
    }

    pub(super) fn hides_sheet(&self, style: &str) -> bool {
        self.hidden_sheets.contains(style)
    }

    /// By the rule of [`super::number_format`]: whether a cell style shows any positive number as a time.
    pub(super) fn shows_time(&self, style: &str) -> bool {
        let ancestors = successors(self.cells.get(style), |style| self.cells.get(style.parent.as_ref()?));
        let name = ancestors.take(MAX_ANCESTORS).find_map(|style| style.format.as_ref());
        let Some(format) = name.and_then(|name| self.formats.get(name)) else { return false };
        let shows_time =
            |(name, _): &(String, String)| self.formats.get(name).is_some_and(|section| section.shows_time);
        let is_for_all = |(_, condition): &&(String, String)| ["value()>0", "value()>=0"].contains(&condition.as_str());
        match format.sections.iter().find(is_for_all) {
            Some(section) => shows_time(section),
            None => format.shows_time || format.sections.iter().any(shows_time),
        }
    }
}
