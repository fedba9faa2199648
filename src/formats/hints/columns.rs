//! The columns that the readers look for, by their usual names or by the user's.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Hints;
use crate::formats::text::words::{narrowed, quoted};
use crate::suggest;

pub(crate) struct Column {
    /// The word before `=` in a setting such as `p=Dauer`.
    pub(crate) key: &'static str,
    pub(crate) title: &'static str,
    /// The usual headers, as [`normalised`] writes them, in groups from the surest to the vaguest.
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
pub(crate) const START: Column = Column {
    key: "start",
    title: "start",
    names: &[
        &["starttime"],
        &["start", "earlieststart"],
        &["begin", "from"],
        &["time"],
        &["startdate", "firstdate"],
        &["date"],
        &["day", "firstday"],
    ],
    is_required: true,
};
pub(crate) const LATEST_START: Column =
    Column { key: "latest_start", title: "latest start", names: &[&["lateststart", "latest"]], is_required: false };
pub(crate) const END: Column = Column {
    key: "end",
    title: "end",
    names: &[&["endtime"], &["end"], &["finish", "until", "to"], &["enddate"]],
    is_required: false,
};
pub(crate) const DAY: Column = Column {
    key: "day",
    title: "day",
    names: &[&["day", "days", "weekday", "weekdays", "dayofweek", "startday", "firstday"]],
    is_required: false,
};
pub(crate) const END_DAY: Column =
    Column { key: "end_day", title: "day of the end", names: &[&["enddate", "endday"], &["end"]], is_required: false };
pub(crate) const LAST_DAY: Column =
    Column { key: "last_day", title: "last day", names: &[&["lastday", "lastdate"]], is_required: false };
pub(crate) const NAME: Column = Column {
    key: "name",
    title: "name",
    names: &[&["name"], &["label"], &["subject", "title"], &["reason"], &["description"], &["type"]],
    is_required: false,
};

const KEYS: [&str; 12] = [
    ID.key,
    TIME.key,
    WEIGHT.key,
    LOAD.key,
    DURATION.key,
    START.key,
    LATEST_START.key,
    END.key,
    DAY.key,
    END_DAY.key,
    LAST_DAY.key,
    NAME.key,
];

/// The user's headers by key. An empty header says that there is no such column.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Columns(BTreeMap<String, String>);

impl Columns {
    pub(crate) fn add(&mut self, key: &str, header: &str) -> Result<(), String> {
        let key = suggest::pick("column key", &key.trim().to_lowercase(), &KEYS, |key| key)?;
        match self.0.insert(key.to_owned(), header.trim().to_owned()) {
            Some(_) => Err(format!("the column `{key}` is named twice")),
            None => Ok(()),
        }
    }

    /// As the setting is written, with this `header` for `column`.
    pub(crate) fn written_with(mut self, column: &Column, header: &str) -> String {
        self.0.insert(column.key.to_owned(), header.to_owned());
        Vec::from_iter(self.0.iter().map(|(key, header)| format!("{key}={header}"))).join(",")
    }
}

impl FromStr for Columns {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut pairs: Vec<(&str, String)> = Vec::new();
        for part in text.split(',') {
            match (part.split_once('='), pairs.last_mut()) {
                (Some((key, header)), _) => pairs.push((key, header.to_owned())),
                // A header may have a comma of its own.
                (None, Some((_, header))) => *header += &format!(",{part}"),
                (None, None) => return Err(format!("{} is not like `id=Auftrag,p=Dauer,w=Gewicht`", quoted(text))),
            }
        }

        let mut columns = Self::default();
        for (key, header) in pairs {
            columns.add(key, &header)?;
        }
        Ok(columns)
    }
}

/// A header in lower case, without punctuation or a unit in brackets.
pub(crate) fn normalised(cell: &str) -> String {
    const MAX_CHARS: usize = 100;
    let cell = narrowed(cell);
    let letters_and_digits = before_brackets(&cell).chars().take(MAX_CHARS).filter(|c| c.is_alphanumeric());
    let name: String = letters_and_digits.flat_map(char::to_lowercase).collect();
    let is_time_unit =
        |unit: &str| ["s", "sec", "seconds", "min", "mins", "minutes", "h", "hrs", "hours", "days"].contains(&unit);
    match name.strip_prefix("processingtime") {
        Some(unit) if is_time_unit(unit.trim_start_matches("in")) => "processingtime".to_owned(),
        _ => name,
    }
}

fn before_brackets(text: &str) -> &str {
    text.split(['(', '[']).next().unwrap_or_default()
}

/// The columns of one kind of sheet, and the headers that the user has given for them.
#[derive(Clone, Copy)]
pub(crate) struct Wanted<'a> {
    pub(crate) columns: &'static [&'static Column],
    pub(crate) hints: &'a Hints,
}

impl<'a> Wanted<'a> {
    /// Other sheets share their settings with a job list. So `ignore` must not take away their rows or columns.
    pub(crate) fn is_a_job_list(self) -> bool {
        self.columns.iter().any(|column| column.key == ID.key)
    }

    pub(crate) fn given(self, column: &Column) -> Option<&'a str> {
        self.hints.columns.as_ref()?.0.get(column.key).map(String::as_str)
    }

    /// The places of the cells that have the user's name for `column`, or else the surest of its usual names.
    pub(crate) fn matches(self, column: &Column, cells: &[String]) -> Vec<usize> {
        if let Some(given) = self.given(column) {
            return places_named(given, cells).into_iter().filter(|&place| place < cells.len()).collect();
        }
        let taken = self.taken(cells);
        for names in column.names {
            let mut places = places_where(cells, |cell| names.contains(&normalised(cell).as_str()));
            places.retain(|place| !taken.contains(place));
            if !places.is_empty() {
                return places;
            }
        }
        Vec::new()
    }

    /// The places of the cells that the user has named, for a column or to ignore them.
    pub(crate) fn taken(self, cells: &[String]) -> Vec<usize> {
        let given_names = self.columns.iter().filter_map(|column| self.given(column));
        let ignored = self.hints.ignored().filter(|_| self.is_a_job_list());
        given_names.chain(ignored).flat_map(|name| places_named(name, cells)).collect()
    }
}

/// The places of the cells that are exactly `name`. If there are none, case and spacing are ignored. If there are
/// still none, a unit in brackets is ignored too. The last resort is a name such as `column 3`.
pub(crate) fn places_named(name: &str, cells: &[String]) -> Vec<usize> {
    if name.is_empty() {
        return Vec::new();
    }
    let squeezed = |text: &str| narrowed(text).to_lowercase().replace(char::is_whitespace, "");
    let squeezed_name = squeezed(name);

    let mut places = places_where(cells, |cell| cell == name);
    if places.is_empty() {
        places = places_where(cells, |cell| squeezed(cell) == squeezed_name);
    }
    if places.is_empty() {
        places = places_where(cells, |cell| before_brackets(&squeezed(cell)) == squeezed_name);
    }
    if places.is_empty() {
        places.extend(number_in(name, "column").and_then(|number| number.checked_sub(1)));
    }
    places
}

/// The 5 of `row 5`, if `word` is `row`.
pub(crate) fn number_in(name: &str, word: &str) -> Option<usize> {
    name.strip_prefix(word)?.strip_prefix(' ')?.parse().ok()
}

fn places_where(cells: &[String], is_wanted: impl Fn(&str) -> bool) -> Vec<usize> {
    (0..cells.len()).filter(|&place| is_wanted(&cells[place])).collect()
}
