//! The columns that the readers look for, by their usual names or by the user's.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::formats::text::words::{narrowed, quoted};
use crate::suggest;

pub(crate) struct Column {
    /// What users call it when they name it.
    pub(crate) key: &'static str,
    pub(crate) title: &'static str,
    /// Grouped from the surest to the vaguest.
    pub(crate) names: &'static [&'static [&'static str]],
    pub(crate) is_required: bool,
}

pub(crate) const ID: Column = Column {
    key: "id",
    title: "id",
    names: &[&["id"], &["jobid", "jobno", "jobnumber"], &["job"], &["jobname"], &["name"], &["task"], &["j"]],
    is_required: false,
};
pub(crate) const TIME: Column = Column {
    key: "p",
    title: "processing time",
    names: &[&["p", "pj", "pi", "processingtime", "proctime", "ptime"], &["time", "duration", "length", "processing"]],
    is_required: true,
};
pub(crate) const WEIGHT: Column = Column {
    key: "w",
    title: "weight",
    names: &[&["w", "wj", "wi", "weight", "weights", "jobweight"]],
    is_required: false,
};
pub(crate) const LOAD: Column =
    Column { key: "load", title: "load", names: &[&["l", "load", "workload"]], is_required: true };
pub(crate) const DURATION: Column = Column {
    key: "duration",
    title: "duration",
    names: &[&["d", "f", "duration", "maintenanceduration"], &["time"]],
    is_required: true,
};

const KEYS: [&str; 5] = [ID.key, TIME.key, WEIGHT.key, LOAD.key, DURATION.key];

/// The user's headers by key. An empty one says that there is no such column.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Columns(BTreeMap<String, String>);

impl Columns {
    pub(crate) fn add(&mut self, key: &str, header: &str) -> Result<(), String> {
        let key = suggest::pick("column key", &key.trim().to_lowercase(), &KEYS, |key| key)?;
        let earlier = self.0.insert(key.to_owned(), header.trim().to_owned());
        earlier.map_or(Ok(()), |_| Err(format!("the column `{key}` is named twice")))
    }
}

impl FromStr for Columns {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (mut columns, mut pairs) = (Self::default(), Vec::<(&str, String)>::new());
        for part in text.split(',') {
            match (part.split_once('='), pairs.last_mut()) {
                (Some((key, header)), _) => pairs.push((key, header.to_owned())),
                // A header may have a comma of its own.
                (None, Some((_, header))) => *header += &format!(",{part}"),
                (None, None) => return Err(format!("{} is not like `id=Auftrag,p=Dauer,w=Gewicht`", quoted(text))),
            }
        }
        pairs.iter().try_for_each(|(key, header)| columns.add(key, header))?;
        Ok(columns)
    }
}

/// In lower case, without punctuation or a unit in brackets.
pub(crate) fn normalised(cell: &str) -> String {
    let cell = narrowed(cell);
    let name = cell.split(['(', '[']).next().unwrap_or_default();
    let name: String = name.chars().take(100).filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    let is_time_unit =
        |unit: &str| ["s", "sec", "seconds", "min", "mins", "minutes", "h", "hrs", "hours", "days"].contains(&unit);
    match name.strip_prefix("processingtime") {
        Some(unit) if is_time_unit(unit.trim_start_matches("in")) => "processingtime".to_owned(),
        _ => name,
    }
}

/// The columns of one kind of sheet.
#[derive(Clone, Copy)]
pub(crate) struct Wanted<'a> {
    pub(crate) columns: &'static [&'static Column],
    pub(crate) named: Option<&'a Columns>,
}

impl<'a> Wanted<'a> {
    pub(crate) fn given(self, column: &Column) -> Option<&'a str> {
        self.named?.0.get(column.key).map(String::as_str)
    }

    /// The cells that bear the user's name for `column`, or else its surest one.
    pub(crate) fn matches(self, column: &Column, cells: &[String]) -> Vec<usize> {
        if let Some(given) = self.given(column) {
            return bearing(given, cells);
        }
        let taken = self.taken(cells);
        let named = |names: &&[&str]| {
            let bears = |at: &usize| names.contains(&normalised(&cells[*at]).as_str()) && !taken.contains(at);
            Vec::from_iter((0..cells.len()).filter(bears))
        };
        column.names.iter().map(named).find(|places| !places.is_empty()).unwrap_or_default()
    }

    /// The cells that the user has named.
    pub(crate) fn taken(self, cells: &[String]) -> Vec<usize> {
        self.columns.iter().filter_map(|column| self.given(column)).flat_map(|given| bearing(given, cells)).collect()
    }
}

/// The cells that are `name`, whatever the case and spacing, or else that add a unit to it.
fn bearing(name: &str, cells: &[String]) -> Vec<usize> {
    let squeezed = |text: &str| narrowed(text).to_lowercase().replace(char::is_whitespace, "");
    let without_unit = |text: &str| squeezed(text).split(['(', '[']).next().unwrap_or_default().to_owned();
    let loose = squeezed(name);
    let tests: [&dyn Fn(&str) -> bool; 3] =
        [&|cell| cell == name, &|cell| squeezed(cell) == loose, &|cell| without_unit(cell) == loose];
    let places = tests.map(|test| Vec::from_iter((0..cells.len()).filter(|&at| !name.is_empty() && test(&cells[at]))));
    places.into_iter().find(|places| !places.is_empty()).unwrap_or_default()
}
