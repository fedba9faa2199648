//! The instances in a file, and choosing among them.

use anyhow::{Context, Result, bail, ensure};

use super::Draft;
use crate::formats::text::words::{listed, quoted};
use crate::suggest::{self, Spelling};
use crate::warnings::Warnings;

/// Stored results refer to an instance by its place in `entries`, so hidden sheets have a place too.
#[derive(Default)]
pub(crate) struct Contents {
    pub(crate) file: String,
    pub(crate) entries: Vec<Entry>,
    /// Why sheets that look like tables are not among the entries.
    pub(crate) passed_over: Vec<String>,
}

/// One instance of a file. The fault and the warnings of a sheet are reported only if that sheet is chosen.
#[derive(Default)]
pub(crate) struct Entry {
    pub(crate) draft: Draft,
    pub(crate) sheet: Option<String>,
    pub(crate) is_hidden: bool,
    pub(crate) fault: Option<String>,
    pub(crate) warnings: Warnings,
}

impl From<Vec<Draft>> for Contents {
    fn from(drafts: Vec<Draft>) -> Self {
        Self {
            entries: drafts.into_iter().map(|draft| Entry { draft, ..Entry::default() }).collect(),
            ..Self::default()
        }
    }
}

impl Contents {
    /// The places of the instances that are meant when none is named.
    pub(crate) fn visible(&self, warnings: &mut Warnings) -> Vec<usize> {
        let mut not_read = Warnings::default();
        for entry in self.entries.iter().filter(|entry| entry.is_hidden) {
            let name = quoted(&entry.draft.name);
            not_read.push(format!("the sheet {name} is hidden, and is read only if it is chosen by name"));
        }
        not_read.extend(self.passed_over.clone());
        warnings.extend(not_read.about(&self.file));

        (0..self.entries.len()).filter(|&place| !self.entries[place].is_hidden).collect()
    }

    /// The place of the instance with the name `wanted`, or else with that number, counted from 1.
    pub(crate) fn find(&self, wanted: &str) -> Result<usize> {
        let is_named = |entry: &Entry| entry.draft.name == wanted || entry.sheet.as_deref() == Some(wanted);
        let named = Vec::from_iter((0..self.entries.len()).filter(|&place| is_named(&self.entries[place])));
        match named[..] {
            [place] => Ok(place),
            [] if let Ok(number) = wanted.parse() => self.find_by_number(number),
            [] => {
                let names = self.entries.iter().map(|entry| entry.sheet.as_ref().unwrap_or(&entry.draft.name).as_str());
                let mut message = suggest::unknown("instance", wanted, names);
                for reason in &self.passed_over {
                    message += &format!("; {reason}");
                }
                bail!(message)
            }
            _ => bail!("{} instances are named `{wanted}`; choose one by its number", named.len()),
        }
    }

    fn find_by_number(&self, number: usize) -> Result<usize> {
        let count = self.entries.len();
        ensure!((1..=count).contains(&number), "there is no instance {number}: they are numbered from 1 to {count}");
        let Entry { draft, is_hidden, .. } = &self.entries[number - 1];
        ensure!(!is_hidden, "instance {number} is the hidden sheet {}; choose by name", quoted(&draft.name));
        Ok(number - 1)
    }

    pub(crate) fn get(&self, place: usize, warnings: &mut Warnings) -> Result<&Draft> {
        let file = &self.file;
        let entry = self.entries.get(place).with_context(|| format!("{file} has no instance {}", place + 1))?;
        let mut own_warnings = entry.warnings.clone();
        own_warnings.extend(entry.draft.rounding.warning());
        warnings.extend(own_warnings.about(file));
        match &entry.fault {
            Some(fault) => bail!("{file}: {fault}"),
            None => Ok(&entry.draft),
        }
    }

    /// The only instance, or the one with the name or number `wanted`.
    pub(crate) fn one(mut self, wanted: Option<&str>, spelling: Spelling, warnings: &mut Warnings) -> Result<Draft> {
        let place = match wanted {
            Some(wanted) => self.find(wanted).with_context(|| self.file.clone())?,
            None => self.only_visible(spelling, warnings)?,
        };
        self.get(place, warnings)?;
        Ok(self.entries.swap_remove(place).draft)
    }

    /// The place of the only visible instance. If there are several, the error asks the user to choose.
    fn only_visible(&self, spelling: Spelling, warnings: &mut Warnings) -> Result<usize> {
        let places = self.visible(warnings);
        if let [place] = places[..] {
            return Ok(place);
        }

        let mut message = format!("{} holds {} instances", self.file, places.len());
        let sheets = Vec::from_iter(places.iter().filter_map(|&place| self.entries[place].sheet.as_deref()));
        if !sheets.is_empty() {
            message += &format!(", on the sheets {}", listed(sheets.into_iter().map(quoted)));
        }
        let example = spelling.example("instance", &(places[0] + 1).to_string());
        bail!("{message}; choose one with {example}")
    }
}
