//! The instances in a file, and choosing among them.

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::Draft;
use crate::formats::text::words::{listed, quoted};
use crate::suggest::{self, Spelling};
use crate::warnings::Warnings;

/// Stored results know an instance by its place here, so hidden sheets keep theirs.
#[derive(Default)]
pub(crate) struct Contents {
    pub(crate) file: String,
    pub(crate) entries: Vec<Entry>,
    /// Why sheets that look like tables are not among the entries.
    pub(crate) passed_over: Vec<String>,
}

/// A sheet's fault and warnings matter only to those who choose it.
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
        let hidden = self.entries.iter().filter(|entry| entry.is_hidden).map(|entry| {
            format!("the sheet {} is hidden, and is read only if it is chosen by name", quoted(&entry.draft.name))
        });
        warnings.extend(Warnings::from_iter(hidden.chain(self.passed_over.clone())).about(&self.file));
        (0..self.entries.len()).filter(|&place| !self.entries[place].is_hidden).collect()
    }

    /// The place of the instance with the name `wanted`, or else with that number, counted from 1.
    pub(crate) fn find(&self, wanted: &str) -> Result<usize> {
        let is_named = |entry: &Entry| entry.draft.name == wanted || entry.sheet.as_deref() == Some(wanted);
        let count = self.entries.len();
        match (&Vec::from_iter((0..count).filter(|&place| is_named(&self.entries[place])))[..], wanted.parse::<usize>())
        {
            (&[place], _) => Ok(place),
            ([], Ok(number)) if (1..=count).contains(&number) => {
                let Entry { draft, is_hidden, .. } = &self.entries[number - 1];
                ensure!(!is_hidden, "instance {number} is the hidden sheet {}; choose by name", quoted(&draft.name));
                Ok(number - 1)
            }
            ([], Ok(number)) => bail!("there is no instance {number}: they are numbered from 1 to {count}"),
            ([], Err(_)) => {
                let names = self.entries.iter().map(|entry| entry.sheet.as_ref().unwrap_or(&entry.draft.name).as_str());
                let reasons = self.passed_over.iter().map(|reason| format!("; {reason}"));
                bail!("{}{}", suggest::unknown("instance", wanted, names), String::from_iter(reasons))
            }
            (named, _) => bail!("{} instances are named `{wanted}`; choose one by its number", named.len()),
        }
    }

    pub(crate) fn get(&self, place: usize, warnings: &mut Warnings) -> Result<&Draft> {
        let file = &self.file;
        let entry = self.entries.get(place).with_context(|| format!("{file} has no instance {}", place + 1))?;
        warnings.extend(entry.warnings.clone().about(file));
        entry.fault.as_ref().map_or(Ok(&entry.draft), |fault| Err(anyhow!("{file}: {fault}")))
    }

    /// The only instance, or the one with the name or number `wanted`.
    pub(crate) fn one(mut self, wanted: Option<&str>, spelling: Spelling, warnings: &mut Warnings) -> Result<Draft> {
        let place = match wanted
            .map_or_else(|| Ok(self.visible(warnings)), |wanted| self.find(wanted).map(|it| vec![it]))
        {
            Ok(places) if places.len() == 1 => places[0],
            Ok(places) => {
                let example = spelling.example("instance", &(places[0] + 1).to_string());
                let sheets = Vec::from_iter(places.iter().filter_map(|&place| self.entries[place].sheet.as_deref()));
                let names =
                    (!sheets.is_empty()).then(|| format!(", on the sheets {}", listed(sheets.into_iter().map(quoted))));
                bail!(
                    "{} holds {} instances{}; choose one with {example}",
                    self.file,
                    places.len(),
                    names.unwrap_or_default()
                )
            }
            Err(error) => return Err(error.context(self.file)),
        };
        self.get(place, warnings)?;
        Ok(self.entries.swap_remove(place).draft)
    }
}
