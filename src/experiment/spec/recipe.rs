//! Recipes for instances: small enough to plan by the million, and enough to build each one again.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::recurrence::{CalendarKind, Recurs};
use super::table::Dimension;
use crate::formats::Hints;
use crate::generate::{ChosenEntry, FAMILIES, Family, SHAPES};
use crate::keys::{self, Key};
use crate::model::{Amount, DurationFn, Maintenance, Outline};

/// Where jobs come from.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Source {
    Generated {
        family: ChosenEntry,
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
        #[serde(default, skip_serializing_if = "Option::is_none")]
        latest_start: Option<Amount>,
        /// What results call it, if not the file's name.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        family: Option<String>,
        #[serde(default, skip_serializing_if = "CalendarKind::is_plain")]
        calendar: CalendarKind,
    },
    /// Instance JSON, which a hunt has made up.
    Inline {
        json: String,
        n: usize,
    },
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Start {
    /// The source's own.
    Own,
    Fraction(Amount),
    At(Amount),
}

impl Start {
    /// S, if it is given as a number.
    pub(crate) fn absolute(self) -> Option<Amount> {
        if let Self::At(start) = self { Some(start) } else { None }
    }
}

/// How much later than its start the maintenance may begin.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Window {
    /// The source's own, if it has one.
    Own,
    /// The width, as a share of the total time.
    Share(Amount),
    Until(Amount),
}

impl Window {
    fn only_own() -> Vec<Self> {
        vec![Self::Own]
    }

    fn is_only_own(windows: &[Self]) -> bool {
        windows == [Self::Own]
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Duration {
    /// The source's own.
    Own,
    Shape(ChosenEntry),
    Formula {
        label: String,
        text: String,
    },
    Table {
        label: String,
        table: DurationFn,
    },
    /// A list of maintenances, which have their own starts and windows.
    Calendar {
        label: String,
        maintenances: Vec<Maintenance>,
    },
}

/// An `[[instances]]` block: every source with every start, window, recurrence, duration and repetition.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Block {
    pub(crate) sources: Vec<Arc<Source>>,
    pub(crate) starts: Vec<Start>,
    #[serde(default = "Window::only_own", skip_serializing_if = "Window::is_only_own")]
    pub(crate) windows: Vec<Window>,
    #[serde(default = "Recurs::only_own", skip_serializing_if = "Recurs::is_only_own")]
    pub(crate) recurrences: Vec<Recurs>,
    pub(crate) durations: Vec<Arc<Duration>>,
    pub(crate) repetitions: u32,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Recipe {
    pub(crate) source: Arc<Source>,
    pub(crate) start: Start,
    pub(crate) window: Window,
    pub(crate) recurs: Recurs,
    pub(crate) duration: Arc<Duration>,
    pub(crate) seed: u64,
    pub(crate) repetition: u32,
}

impl Block {
    /// A block for sources that fix their own maintenance.
    pub(crate) fn as_they_are(sources: Vec<Arc<Source>>) -> Self {
        let (starts, durations) = (vec![Start::Own], vec![Arc::new(Duration::Own)]);
        Self {
            sources,
            starts,
            windows: Window::only_own(),
            recurrences: Recurs::only_own(),
            durations,
            repetitions: 1,
        }
    }

    /// The outlines that its instances have.
    pub(crate) fn outlines(&self) -> impl Iterator<Item = Outline> {
        let of_source = |source: &Arc<Source>| {
            let kinds = self
                .durations
                .iter()
                .flat_map(|duration| self.recurrences.iter().map(move |&recurs| (duration, recurs)));
            BTreeSet::from_iter(kinds.map(|(duration, recurs)| source.outline(duration, recurs)))
        };
        self.sources.iter().flat_map(of_source)
    }

    /// Whether it has a calendar, or a maintenance that recurs.
    pub(crate) fn uses_calendars(&self) -> bool {
        !Recurs::is_only_own(&self.recurrences)
            || self.durations.iter().any(|duration| matches!(**duration, Duration::Calendar { .. }))
            || self.sources.iter().any(|source| !source.calendar().is_plain())
    }

    pub(crate) fn has_windows(&self) -> bool {
        let is_open = |window: &Window| ![Window::Own, Window::Share(Amount::ZERO)].contains(window);
        self.windows.iter().any(is_open) || self.sources.iter().any(|source| source.latest_start().is_some())
    }

    pub(crate) fn count(&self) -> usize {
        [self.starts.len(), self.windows.len(), self.recurrences.len(), self.durations.len(), self.repetitions as usize]
            .into_iter()
            .fold(self.sources.len(), usize::saturating_mul)
    }

    /// The recipe at `index`, below [`Self::count`]. Repetitions vary fastest and sources slowest.
    pub(crate) fn recipe(&self, index: usize, seed: u64) -> Recipe {
        // The index is a number with one digit for each axis.
        let mut rest = index;
        let mut next_digit = |axis_length: usize| {
            let digit = rest % axis_length;
            rest /= axis_length;
            digit
        };
        let repetition = next_digit(self.repetitions as usize) as u32 + 1;
        let duration = self.durations[next_digit(self.durations.len())].clone();
        let recurs = self.recurrences[next_digit(self.recurrences.len())];
        let window = self.windows[next_digit(self.windows.len())];
        let start = self.starts[next_digit(self.starts.len())];
        let source = self.sources[rest].clone();
        // Asking for the source's own recurrence gives the same instance, with the same name and key.
        let recurs = if recurs == source.calendar().recurs { Recurs::Own } else { recurs };
        Recipe { source, start, window: Window::Own, recurs, duration, seed, repetition }.with_window(window)
    }

    /// The recipes again, gathered by source and repetition: those in a list differ only in their maintenance.
    /// The first repetition of every source comes first, since it shows most of what can be wrong with a block.
    pub(crate) fn by_job_set(&self, seed: u64) -> impl Iterator<Item = Vec<Recipe>> {
        let repetitions = self.repetitions as usize;
        let per_source = self.count() / self.sources.len();
        let sets =
            (0..repetitions).flat_map(|repetition| (0..self.sources.len()).map(move |source| (source, repetition)));
        sets.map(move |(source, repetition)| {
            let offsets = (repetition..per_source).step_by(repetitions);
            offsets.map(|offset| self.recipe(source * per_source + offset, seed)).collect()
        })
    }
}

impl Source {
    pub(crate) fn n(&self) -> usize {
        match *self {
            Self::Generated { n, .. } | Self::File { n, .. } | Self::Inline { n, .. } => n,
        }
    }

    fn calendar(&self) -> CalendarKind {
        if let Self::File { calendar, .. } = *self { calendar } else { CalendarKind::default() }
    }

    /// What becomes of the source's calendar with this `duration` and recurrence.
    fn calendar_with(&self, duration: &Duration, recurs: Recurs) -> CalendarKind {
        let own = self.calendar();
        let recurs = if recurs == Recurs::Own { own.recurs } else { recurs };
        match duration {
            Duration::Own => CalendarKind { recurs, ..own },
            Duration::Calendar { maintenances, .. } => CalendarKind::of(maintenances, recurs),
            _ => CalendarKind::of(&[], recurs),
        }
    }

    fn outline(&self, duration: &Duration, recurs: Recurs) -> Outline {
        let calendar = self.calendar_with(duration, recurs);
        Outline { n: self.n(), has_several_maintenances: calendar.is_list || calendar.recurs != Recurs::Once }
    }

    fn latest_start(&self) -> Option<Amount> {
        if let Self::File { latest_start, .. } = *self { latest_start } else { None }
    }
}

impl Recipe {
    /// A window of width 0 gives the same instance as no window, with the same name and key.
    pub(crate) fn with_window(self, window: Window) -> Self {
        let is_same = window == Window::Share(Amount::ZERO) && self.source.latest_start().is_none();
        Self { window: if is_same { Window::Own } else { window }, ..self }
    }

    /// Whether the two are from one block and differ only in their repetition.
    pub(crate) fn has_the_settings_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source, &other.source)
            && Arc::ptr_eq(&self.duration, &other.duration)
            && (self.start, self.window, self.recurs) == (other.start, other.window, other.recurs)
    }

    /// Whether it has a window that a config could leave out. The windows in a list are part of that list.
    pub(crate) fn has_window(&self) -> bool {
        self.window_share() != Some(0.0) && !self.lists_windows()
    }

    pub(crate) fn lists_windows(&self) -> bool {
        self.calendar().lists_windows
    }

    fn calendar(&self) -> CalendarKind {
        self.source.calendar_with(&self.duration, self.recurs)
    }

    /// `once`, `repeat`, `every` with its number, or `list` for several maintenances that do not recur.
    pub(crate) fn recurrence(&self) -> String {
        match self.calendar() {
            CalendarKind { is_list: true, recurs: Recurs::Once, .. } => "list".to_owned(),
            CalendarKind { recurs, .. } => recurs.words().join(" "),
        }
    }

    /// The window's width as a share of the total time, unless it is given by its end.
    pub(crate) fn window_share(&self) -> Option<f64> {
        match self.window {
            Window::Share(share) => Some(share.to_f64()),
            Window::Own if self.lists_windows() => None,
            Window::Own if self.source.latest_start().is_none() => Some(0.0),
            _ => None,
        }
    }

    /// S′, if the config or a file gives it as a number.
    pub(crate) fn absolute_latest_start(&self) -> Option<Amount> {
        match self.window {
            Window::Own => self.source.latest_start(),
            Window::Share(_) => None,
            Window::Until(latest_start) => Some(latest_start),
        }
    }

    pub(crate) fn n(&self) -> usize {
        self.source.n()
    }

    pub(crate) fn outline(&self) -> Outline {
        self.source.outline(&self.duration, self.recurs)
    }

    /// S, if the config gives it as a number.
    pub(crate) fn absolute_start(&self) -> Option<Amount> {
        self.start.absolute()
    }

    pub(crate) fn p_max(&self) -> Option<u64> {
        if let Source::Generated { p_max, .. } = *self.source { Some(p_max) } else { None }
    }

    pub(crate) fn start_fraction(&self) -> Option<f64> {
        if let Start::Fraction(fraction) = self.start { Some(fraction.to_f64()) } else { None }
    }

    /// Whether its jobs are drawn at random, and so are a sample of something.
    pub(crate) fn is_random(&self) -> bool {
        let Source::Generated { family, .. } = &*self.source else { return false };
        matches!(family.look_up(FAMILIES), Ok((Family::Random(_), _)))
    }

    pub(crate) fn level(&self, dimension: Dimension) -> Option<String> {
        match dimension {
            Dimension::Family => Some(self.family()),
            Dimension::Shape => Some(self.shape()),
            Dimension::N => Some(self.n().to_string()),
            Dimension::PMax => self.p_max().map(|p_max| p_max.to_string()),
            Dimension::StartFraction => self.start_fraction().map(|fraction| fraction.to_string()),
            Dimension::Start => self.absolute_start().map(|start| start.to_string()),
            Dimension::Window => self.window_share().map(|share| share.to_string()),
            Dimension::LatestStart => self.absolute_latest_start().map(|latest| latest.to_string()),
            Dimension::Recurrence => Some(self.recurrence()),
            Dimension::Instance => Some(self.name()),
            Dimension::Algorithm | Dimension::Epsilon => None,
        }
    }

    pub(crate) fn family(&self) -> String {
        match &*self.source {
            Source::Generated { family, .. } => family.label(FAMILIES),
            Source::File { family: Some(family), .. } => family.clone(),
            Source::File { path, .. } => path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            Source::Inline { .. } => "inline".to_owned(),
        }
    }

    pub(crate) fn shape(&self) -> String {
        match &*self.duration {
            Duration::Own => "own".to_owned(),
            Duration::Shape(choice) => choice.label(SHAPES),
            Duration::Formula { label, .. } | Duration::Table { label, .. } | Duration::Calendar { label, .. } => {
                label.clone()
            }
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
        let window = match self.window {
            Window::Own => String::new(),
            Window::Share(share) => format!("-w{share}"),
            Window::Until(latest_start) => format!("-latest{latest_start}"),
        };
        let shape = if matches!(*self.duration, Duration::Own) { String::new() } else { format!("-{}", self.shape()) };
        let recurrence =
            if self.recurs == Recurs::Own { String::new() } else { format!("-{}", self.recurs.words().concat()) };
        format!("{jobs}{start}{window}{recurrence}{shape}{repetition}")
    }

    /// Names where the jobs come from. Different sources may still give the same jobs.
    pub(crate) fn source_key(&self) -> Key {
        keys::source(&self.jobs_for_keys())
    }

    pub(crate) fn key(&self) -> Key {
        let start = match self.start {
            Start::Own => keys::Start::Own,
            Start::Fraction(fraction) => keys::Start::Fraction(fraction),
            Start::At(start) => keys::Start::At(start),
        };
        let duration = match &*self.duration {
            Duration::Own => keys::Duration::Own,
            Duration::Shape(choice) => keys::Duration::Shape(choice.for_keys(SHAPES)),
            Duration::Formula { label, text } => keys::Duration::Formula { name: label, text },
            Duration::Table { label, table } => keys::Duration::Table { name: label, table },
            Duration::Calendar { label, maintenances } => keys::Duration::Calendar { name: label, maintenances },
        };
        let mut key = keys::recipe(&self.jobs_for_keys(), start, duration);
        if let Some(recurrence) = self.recurs.recurrence() {
            key = key.with_given_recurrence(recurrence);
        }
        match self.window {
            Window::Own => key,
            Window::Share(share) => key.with_window(share),
            Window::Until(latest_start) => key.with_latest_start(Some(latest_start)),
        }
    }

    fn jobs_for_keys(&self) -> keys::Jobs<'_> {
        let Self { seed, repetition, .. } = *self;
        match *self.source {
            Source::Generated { ref family, n, p_max } => {
                keys::Jobs::Generated { family: family.for_keys(FAMILIES), n, p_max, seed, repetition }
            }
            Source::File { ref name, content, .. } => keys::Jobs::File { name, content },
            Source::Inline { ref json, .. } => keys::Jobs::Inline { json },
        }
    }
}
