//! The keys that identify instances and runs, and the seeds of all random streams.
//!
//! Stored results depend on every byte that is hashed here. So this file spells everything out itself, takes no text
//! that is meant for display, and is frozen: a new field may join a key only where it differs from its default.

use std::collections::BTreeMap;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::model::{Amount, Break, DurationFn, Form, Instance, Interpolation, Job, Maintenance, Recurrence};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Key(pub(crate) u64);

impl Key {
    pub(crate) fn of(bytes: impl AsRef<[u8]>) -> Self {
        Self::finish(Sha256::new_with_prefix(bytes))
    }

    pub(crate) fn of_file(path: &Path) -> io::Result<Self> {
        const CHUNK_BYTES: usize = 1 << 16;
        let mut file = File::open(path)?;
        let mut hasher = Sha256::new();
        let mut chunk = vec![0; CHUNK_BYTES];
        while let count @ 1.. = file.read(&mut chunk)? {
            hasher.update(&chunk[..count]);
        }
        Ok(Self::finish(hasher))
    }

    pub(crate) fn of_instance(instance: &Instance) -> Self {
        Self::of_data(instance.jobs(), Some(instance.start()), Some(instance.duration()))
            .with_latest_start(instance.first_maintenance().window_end())
            .with_maintenances(instance.maintenances().get(1..).unwrap_or_default())
            .with_recurrence(instance.recurrence())
            .with_breaks(instance.breaks().list())
            .with_worked(instance.worked())
    }

    pub(crate) fn with_breaks(self, breaks: &[Break]) -> Self {
        let key_of =
            |one: &Break| Self::of(format!("break {} {} {}", one.start, one.duration, one.every.unwrap_or_default()));
        breaks.iter().map(key_of).fold(self, Self::and)
    }

    pub(crate) fn with_worked(self, worked: Amount) -> Self {
        if worked == Amount::ZERO { self } else { self.and(Self::of(format!("worked={worked}"))) }
    }

    pub(crate) fn with_resumable(self, is_resumable: bool) -> Self {
        if is_resumable { self.and(Self::of("resumable")) } else { self }
    }

    pub(crate) fn with_maintenances(self, maintenances: &[Maintenance]) -> Self {
        let key_of = |one: &Maintenance| {
            Self::of_data(&[], Some(one.start), Some(&one.duration)).with_latest_start(one.window_end())
        };
        maintenances.iter().map(key_of).fold(self, Self::and)
    }

    /// Adds a recurrence that a config gives in place of its source's own. `Once` then changes the key too.
    pub(crate) fn with_given_recurrence(self, recurrence: Recurrence) -> Self {
        self.and(Self::of("recurrence").with_recurrence(recurrence))
    }

    pub(crate) fn with_recurrence(self, recurrence: Recurrence) -> Self {
        match recurrence {
            Recurrence::Once => self,
            Recurrence::Every(shift) => self.and(Self::of(format!("every={shift}"))),
            Recurrence::Repeat => self.and(Self::of("repeat")),
        }
    }

    /// The key of an instance whose start or duration may still be missing.
    pub(crate) fn of_data(jobs: &[Job], start: Option<Amount>, duration: Option<&DurationFn>) -> Self {
        let duration = match duration.map(|duration| &duration.0) {
            Some(Form::Formula(formula)) => Value::from(formula.text.as_str()).to_string(),
            Some(Form::Table(points, between)) => {
                let points = Vec::from_iter(points.iter().map(|(load, duration)| format!("[{load},{duration}]")));
                format!(r#"{{"table":[{}],"interpolate":{}}}"#, points.join(","), *between == Interpolation::Linear)
            }
            Some(Form::Closure { .. }) | None => "null".to_owned(),
        };
        let start = start.map_or("null".to_owned(), |start| start.to_string());
        let mut hasher = Sha256::new_with_prefix(format!("[{start},{duration}]"));
        for job in jobs {
            hasher.update([job.p, job.w].map(|amount| amount.micros().to_le_bytes()).as_flattened());
        }
        Self::finish(hasher)
    }

    pub(crate) fn with_latest_start(self, latest_start: Option<Amount>) -> Self {
        match latest_start {
            Some(latest_start) => self.and(Self::of(format!("latest_start={latest_start}"))),
            None => self,
        }
    }

    /// Adds a window that is given as a share of the total processing time.
    pub(crate) fn with_window(self, share: Amount) -> Self {
        self.and(Self::of(format!("window={share}")))
    }

    /// Adds a time that the config's key `name` gives as a formula.
    pub(crate) fn with_formula(self, name: &str, formula: &str) -> Self {
        self.and(Self::of(format!("{name} formula={formula}")))
    }

    /// Adds the seed of the random numbers in a recipe's formulas.
    pub(crate) fn with_seed(self, seed: u64) -> Self {
        self.and(Self::of(format!("seed={seed}")))
    }

    /// A key that does not depend on the order of the jobs. Each job is scrambled as in SplitMix64, since SHA-256 would
    /// be slow.
    pub(crate) fn of_job_set(jobs: &[Job]) -> Self {
        let scramble = |word: u64| {
            let word = word.wrapping_add(0x9e37_79b9_7f4a_7c15);
            let word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
            word ^ (word >> 31)
        };
        let of_job = |job: &Job| scramble(scramble(job.p.micros() as u64) ^ job.w.micros() as u64);
        Self(jobs.iter().map(of_job).fold(0, u64::wrapping_add))
    }

    pub(crate) fn and(self, other: Self) -> Self {
        Self::of([self.0, other.0].map(u64::to_le_bytes).as_flattened())
    }

    /// The first eight bytes of the hash, as a big-endian number.
    fn finish(hasher: Sha256) -> Self {
        Self(hasher.finalize().iter().take(8).fold(0, |key, &byte| (key << 8) | u64::from(byte)))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

impl From<Key> for String {
    fn from(key: Key) -> Self {
        key.to_string()
    }
}

impl TryFrom<String> for Key {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        u64::from_str_radix(&text, 16).map(Self)
    }
}

/// A family or a shape with its values, and the defaults of its parameters in the catalogue's order.
pub(crate) struct FamilyOrShape<'a> {
    pub(crate) name: &'a str,
    pub(crate) values: &'a BTreeMap<String, f64>,
    pub(crate) defaults: Vec<(&'a str, Option<f64>)>,
}

impl FamilyOrShape<'_> {
    /// The name with all values, as in `step base=0.05 size=1 steps=8`.
    fn in_full(&self) -> String {
        let mut text = self.name.to_owned();
        for (name, value) in self.values {
            text += &format!(" {name}={value}");
        }
        text
    }

    /// The name with the values that are not the defaults, as in `step(steps=8)`.
    fn in_short(&self) -> String {
        let mut changed = Vec::new();
        for &(name, default) in &self.defaults {
            if let Some(&value) = self.values.get(name)
                && Some(value) != default
            {
                changed.push(format!("{name}={value}"));
            }
        }
        if changed.is_empty() { self.name.to_owned() } else { format!("{}({})", self.name, changed.join(",")) }
    }
}

pub(crate) enum Jobs<'a> {
    Generated { family: FamilyOrShape<'a>, n: usize, p_max: u64, seed: u64, repetition: u32 },
    File { name: &'a str, content: Key },
    Inline { json: &'a str },
}

pub(crate) enum Start {
    Own,
    Fraction(Amount),
    At(Amount),
}

pub(crate) enum Duration<'a> {
    Own,
    Shape(FamilyOrShape<'a>),
    Formula { name: &'a str, text: &'a str },
    Table { name: &'a str, table: &'a DurationFn },
    Calendar { name: &'a str, maintenances: &'a [Maintenance] },
}

pub(crate) fn source(jobs: &Jobs) -> Key {
    match jobs {
        Jobs::Generated { family, n, p_max, seed, repetition } => {
            Key::of(format!("{} {n} {p_max} {seed} {repetition}", family.in_full()))
        }
        Jobs::File { content, .. } => *content,
        Jobs::Inline { json } => Key::of(json),
    }
}

/// The key of the way in which an instance is made. It hashes a name such as `uncorrelated-n10-p100-s0.5-linear-r1`,
/// and on a second line the definition of the duration.
pub(crate) fn recipe(jobs: &Jobs, start: Start, duration: Duration) -> Key {
    let mut parts = vec![match jobs {
        Jobs::Generated { family, n, p_max, .. } => format!("{}-n{n}-p{p_max}", family.in_short()),
        Jobs::File { name, .. } => (*name).to_owned(),
        Jobs::Inline { .. } => "inline".to_owned(),
    }];
    match start {
        Start::Own => {}
        Start::Fraction(fraction) => parts.push(format!("s{fraction}")),
        Start::At(start) => parts.push(format!("start{start}")),
    }
    match &duration {
        Duration::Own => {}
        Duration::Shape(shape) => parts.push(shape.in_short()),
        Duration::Formula { name, .. } | Duration::Table { name, .. } | Duration::Calendar { name, .. } => {
            parts.push((*name).to_owned())
        }
    }
    if let Jobs::Generated { repetition, .. } = jobs {
        parts.push(format!("r{repetition}"));
    }

    let mut text = parts.join("-") + "\n";
    match duration {
        Duration::Own => {}
        Duration::Shape(shape) => text += &shape.in_full(),
        Duration::Formula { text: formula, .. } => text += formula,
        Duration::Table { table, .. } => text += &Key::of_data(&[], None, Some(table)).to_string(),
        Duration::Calendar { maintenances, .. } => {
            text += &Key::of("calendar").with_maintenances(maintenances).to_string()
        }
    }
    source(jobs).and(Key::of(text))
}

#[derive(Default)]
pub(crate) struct Method<'a> {
    pub(crate) name: &'a str,
    pub(crate) command: &'a [String],
    pub(crate) epsilon: Option<f64>,
    pub(crate) has_coarse_grid: bool,
    pub(crate) is_primal_dual: bool,
    pub(crate) gap: f64,
    /// If the method plans for a fixed duration: whether it assumes the longest duration or the shortest.
    pub(crate) assumes_longest: Option<bool>,
    pub(crate) params: Option<&'a BTreeMap<String, Value>>,
    /// The method's own time limit, if it has one.
    pub(crate) time_limit: Option<&'a str>,
}

pub(crate) fn method(method: &Method) -> Key {
    let mut parts = vec![method.name.to_owned()];
    parts.extend_from_slice(method.command);
    if let Some(epsilon) = method.epsilon {
        parts.push(epsilon.to_string());
    }
    if method.has_coarse_grid {
        parts.push("coarse".to_owned());
    }
    if method.is_primal_dual {
        parts.push("primal-dual".to_owned());
    }
    if method.gap > 0.0 {
        parts.push(format!("gap={}", method.gap));
    }
    match method.assumes_longest {
        Some(true) => parts.push("assume-longest".to_owned()),
        Some(false) => parts.push("assume-shortest".to_owned()),
        None => {}
    }
    if let Some(params) = method.params {
        for (name, value) in params {
            parts.push(match value {
                Value::String(text) => format!("{name}={text}"),
                Value::Number(number) if number.is_f64() => format!("{name}={}", number.as_f64().unwrap_or_default()),
                other => format!("{name}={other}"),
            });
        }
    }

    let key = Key::of(parts.join("\0"));
    match method.time_limit {
        Some(limit) => key.and(Key::of(format!("time_limit={limit}"))),
        None => key,
    }
}

pub(crate) fn run(recipe: Key, method: Key, seed: Option<u32>) -> Key {
    let key = recipe.and(method);
    match seed {
        Some(seed) => key.and(Key(seed.into())),
        None => key,
    }
}

/// The seed of the instances in the set with this `name`.
pub(crate) fn seed_of_set(seed: u64, name: &str) -> u64 {
    Key::of(format!("{seed}/set/{name}")).0
}

/// A stream of random numbers. It is the same on every platform, and depends neither on threads nor on the rest of a
/// config.
pub(crate) enum Stream<'a> {
    Jobs {
        family: FamilyOrShape<'a>,
        n: usize,
        p_max: u64,
        seed: u64,
        repetition: u32,
    },
    /// The random numbers in the formula of the config's key `name`, for the jobs from `source`.
    Formula {
        seed: u64,
        source: Key,
        name: &'a str,
    },
    RunOrder {
        seed: u64,
    },
    Climb {
        seed: u64,
        round: u64,
        climb: u64,
    },
    Bootstrap,
}

impl Stream<'_> {
    pub(crate) fn open(self) -> ChaCha8Rng {
        let name = match self {
            Self::Jobs { family, n, p_max, seed, repetition } => {
                format!("{seed}/{}/{n}/{p_max}/{repetition}", family.in_short())
            }
            Self::Formula { seed, source, name } => format!("{seed}/formula/{source}/{name}"),
            Self::RunOrder { seed } => format!("{seed}/order"),
            Self::Climb { seed, round, climb } => format!("{seed}/hunt/{round}/{climb}"),
            Self::Bootstrap => "bootstrap".to_owned(),
        };
        ChaCha8Rng::from_seed(Sha256::digest(name).into())
    }
}

#[cfg(test)]
mod tests;
