//! Recipes for instances: small enough to plan by the million, and enough to build each one again.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::key::Key;
use crate::formats::{self, Draft, Format, Hints, Named};
use crate::generate::{Choice, FAMILIES, Family, SHAPES, Shape, scaled_formula, start_at};
use crate::model::{Amount, DurationFn};

/// Where jobs come from.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Source {
    Generated {
        family: Choice,
        n: usize,
        p_max: u64,
    },
    File {
        path: PathBuf,
        hints: Hints,
        index: usize,
        name: String,
        n: usize,
        content: Key,
    },
    /// Instance JSON, as a hunt makes up.
    Inline {
        json: String,
        n: usize,
    },
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Start {
    /// The source's own.
    Own,
    Fraction(Amount),
    At(Amount),
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Duration {
    /// The source's own.
    Own,
    Shape(Choice),
    Formula {
        label: String,
        text: String,
    },
    Table {
        label: String,
        table: DurationFn,
    },
}

/// An `[[instances]]` block: every source with every start, duration and repetition.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Block {
    pub(crate) sources: Vec<Arc<Source>>,
    pub(crate) starts: Vec<Start>,
    pub(crate) durations: Vec<Arc<Duration>>,
    pub(crate) repetitions: u32,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Recipe {
    pub(crate) source: Arc<Source>,
    pub(crate) start: Start,
    pub(crate) duration: Arc<Duration>,
    pub(crate) seed: u64,
    pub(crate) repetition: u32,
}

impl Block {
    /// A block for sources that fix their own maintenance.
    pub(crate) fn as_they_are(sources: Vec<Arc<Source>>) -> Self {
        Self { sources, starts: vec![Start::Own], durations: vec![Arc::new(Duration::Own)], repetitions: 1 }
    }

    pub(crate) fn count(&self) -> usize {
        [self.starts.len(), self.durations.len(), self.repetitions as usize]
            .into_iter()
            .fold(self.sources.len(), usize::saturating_mul)
    }

    /// The recipe at `index`, below [`Self::count`]. Repetitions vary fastest and sources slowest.
    pub(crate) fn recipe(&self, index: usize, seed: u64) -> Recipe {
        let (rest, repetition) = (index / self.repetitions as usize, index as u32 % self.repetitions + 1);
        let (rest, duration) = (rest / self.durations.len(), self.durations[rest % self.durations.len()].clone());
        let (source, start) = (self.sources[rest / self.starts.len()].clone(), self.starts[rest % self.starts.len()]);
        Recipe { source, start, duration, seed, repetition }
    }
}

impl Recipe {
    pub(crate) fn n(&self) -> usize {
        let (Source::Generated { n, .. } | Source::File { n, .. } | Source::Inline { n, .. }) = *self.source;
        n
    }

    pub(crate) fn p_max(&self) -> Option<u64> {
        if let Source::Generated { p_max, .. } = *self.source { Some(p_max) } else { None }
    }

    pub(crate) fn start_fraction(&self) -> Option<f64> {
        if let Start::Fraction(fraction) = self.start { Some(fraction.to_f64()) } else { None }
    }

    pub(crate) fn family(&self) -> String {
        match &*self.source {
            Source::Generated { family, .. } => family.label(FAMILIES),
            Source::File { path, .. } => path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            Source::Inline { .. } => "inline".to_owned(),
        }
    }

    pub(crate) fn shape(&self) -> String {
        match &*self.duration {
            Duration::Own => "own".to_owned(),
            Duration::Shape(choice) => choice.label(SHAPES),
            Duration::Formula { label, .. } | Duration::Table { label, .. } => label.clone(),
        }
    }

    pub(crate) fn name(&self) -> String {
        let (jobs, repetition) = match &*self.source {
            Source::Generated { n, p_max, .. } => {
                (format!("{}-n{n}-p{p_max}", self.family()), format!("-r{}", self.repetition))
            }
            Source::File { name, .. } => (name.clone(), String::new()),
            Source::Inline { .. } => (self.family(), String::new()),
        };
        let start = match self.start {
            Start::Own => String::new(),
            Start::Fraction(fraction) => format!("-s{fraction}"),
            Start::At(start) => format!("-start{start}"),
        };
        let shape = if matches!(*self.duration, Duration::Own) { String::new() } else { format!("-{}", self.shape()) };
        format!("{jobs}{start}{shape}{repetition}")
    }

    /// The same for all instances that share their jobs.
    pub(crate) fn jobs_key(&self) -> Key {
        match &*self.source {
            Source::Generated { family, n, p_max } => {
                Key::of(format!("{} {n} {p_max} {} {}", spelt_out(family), self.seed, self.repetition))
            }
            Source::File { content, .. } => *content,
            Source::Inline { json, .. } => Key::of(json),
        }
    }

    pub(crate) fn key(&self) -> Key {
        let duration = match &*self.duration {
            Duration::Own => String::new(),
            Duration::Shape(choice) => spelt_out(choice),
            Duration::Formula { text, .. } => text.clone(),
            Duration::Table { table, .. } => Key::of_data(&[], None, Some(table)).to_string(),
        };
        self.jobs_key().and(Key::of(format!("{}\n{duration}", self.name())))
    }
}

fn spelt_out(choice: &Choice) -> String {
    choice.values.iter().fold(choice.name.clone(), |text, (name, value)| format!("{text} {name}={value}"))
}

pub(crate) fn content_key(draft: &Draft) -> Key {
    Key::of_data(&draft.jobs, draft.start, draft.duration.as_ref())
}

pub(crate) fn instance_hash(named: &Named) -> Key {
    Key::of_data(named.instance.jobs(), Some(named.instance.start()), Some(named.instance.duration()))
}

/// Builds instances, reading each file once.
pub(crate) struct Builder {
    base: PathBuf,
    files: HashMap<String, Vec<Draft>>,
}

impl Builder {
    pub(crate) fn new(base: &Path) -> Self {
        Self { base: base.to_owned(), files: HashMap::new() }
    }

    pub(crate) fn build(&mut self, recipe: &Recipe) -> Result<Named> {
        self.draft(recipe).and_then(Draft::complete).with_context(|| format!("instance {}", recipe.name()))
    }

    fn draft(&mut self, recipe: &Recipe) -> Result<Draft> {
        let mut draft = Draft { name: recipe.name(), ..self.source(recipe)? };
        let start = match recipe.start {
            Start::Own => draft.start.context("it has no start of its own; give `start_fraction` or `start`")?,
            Start::Fraction(fraction) => start_at(fraction, &draft.jobs),
            Start::At(start) => start,
        };
        draft.start = Some(start);
        draft.duration = Some(match &*recipe.duration {
            Duration::Own => draft.duration.context("it has no duration of its own; give `shape`")?,
            Duration::Shape(choice) => DurationFn::formula(&Shape::formula(choice, start)?)?,
            Duration::Formula { text, .. } => DurationFn::formula(&scaled_formula(text, start, &draft.jobs))?,
            Duration::Table { table, .. } => table.clone(),
        });
        Ok(draft)
    }

    fn source(&mut self, recipe: &Recipe) -> Result<Draft> {
        match &*recipe.source {
            Source::Generated { family, n, p_max } => {
                let mut draft = Draft {
                    jobs: Family::jobs(family, *n, *p_max, recipe.seed, recipe.repetition)?,
                    ..Draft::default()
                };
                if let (Family::Adversarial(make), _) = family.look_up(FAMILIES)? {
                    draft.start = Some(Amount::from_f64(make(*p_max).start as f64)?);
                    draft.duration = Some(DurationFn::formula(&make(*p_max).duration.to_string())?);
                }
                Ok(draft)
            }
            Source::File { path, hints, index, content, .. } => {
                let (path, reading) = (self.base.join(path), format!("{path:?} {hints:?}"));
                if !self.files.contains_key(&reading) {
                    self.files.insert(reading.clone(), formats::read(&path, *hints, &mut Vec::new())?);
                }
                let draft = self.files[&reading].get(*index).filter(|draft| content_key(draft) == *content);
                draft
                    .cloned()
                    .with_context(|| format!("{} has changed since the experiment was planned", path.display()))
            }
            Source::Inline { json, .. } => {
                let hints = Hints { format: Some(Format::Json), ..Hints::default() };
                let mut drafts = formats::parse(json.clone().into_bytes(), Path::new(""), hints, &mut Vec::new())?;
                ensure!(drafts.len() == 1, "one instance is expected");
                Ok(drafts.remove(0))
            }
        }
    }
}
