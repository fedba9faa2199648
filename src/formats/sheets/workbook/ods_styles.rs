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
    /// The name of the number format whose elements are being read, if any.
    current_format: Option<String>,
    /// The name of the last style that is not a number format.
    current_style: String,
}

#[derive(Default)]
struct Format {
    shows_time: bool,
    sections: Vec<Section>,
}

/// Another format, which is used for the values that meet a condition.
struct Section {
    format: String,
    condition: String,
}

struct CellStyle {
    format: Option<String>,
    parent: Option<String>,
}

impl Styles {
    /// Takes the start of each element outside the cells, in order.
    pub(super) fn take(&mut self, element: &BytesStart) {
        let get = |name| attribute(element, name);
        let format = self.current_format.as_ref().and_then(|name| self.formats.get_mut(name));
        match (element.local_name().as_ref(), format) {
            ("style", _) => {
                self.current_format = None;
                self.current_style = get("name").unwrap_or_default();
                if get("family").is_some_and(|family| family == "table-cell") {
                    let style = CellStyle { format: get("data-style-name"), parent: get("parent-style-name") };
                    self.cells.insert(self.current_style.clone(), style);
                }
            }
            (name, _) if name.ends_with("-style") => {
                self.current_format = get("name");
                if let Some(name) = &self.current_format {
                    self.formats.insert(name.clone(), Format::default());
                }
            }
            ("hours" | "minutes" | "seconds", Some(format)) => format.shows_time = true,
            ("map", Some(format)) => {
                if let (Some(name), Some(condition)) = (get("apply-style-name"), get("condition")) {
                    format.sections.push(Section { format: name, condition });
                }
            }
            ("table-properties", _) if get("display").is_some_and(|display| display == "false") => {
                self.hidden_sheets.insert(self.current_style.clone());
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

        let shows_time = |section: &Section| self.formats.get(&section.format).is_some_and(|format| format.shows_time);
        let is_for_all_positive = |section: &Section| matches!(section.condition.as_str(), "value()>0" | "value()>=0");
        match format.sections.iter().find(|section| is_for_all_positive(section)) {
            Some(section) => shows_time(section),
            None => format.shows_time || format.sections.iter().any(shows_time),
        }
    }
}
