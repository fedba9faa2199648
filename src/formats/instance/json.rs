//! Instances as JSON. Numbers go between text and exact values without passing through a double.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::de::{Error as _, IgnoredAny, MapAccess, Visitor};
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

use super::draft::EVERY_OR_REPEAT;
use super::{Best, Design, Draft, Ids, Named, best, unmodelled};
use crate::formats::text::words::quoted;
use crate::model::{
    Amount, Cost, DurationFn, Form, InstanceError, Interpolation, Job, MAX_JOBS, Maintenance, Recurrence,
};
use crate::warnings::Warnings;

// An instance is written with the lowest format version that can hold it. A release that would misread it refuses it.
const FIRST_VERSION: u32 = 1;
/// With a window, or with `t` in the formula.
const WINDOW_VERSION: u32 = 2;
/// With several maintenances.
const VERSION: u32 = 3;

macro_rules! exact_json_number {
    ($number:ty) => {
        impl Serialize for $number {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                RawValue::from_string(self.to_string()).map_err(S::Error::custom)?.serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $number {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let raw = Box::<RawValue>::deserialize(deserializer)?;
                raw.get().parse().map_err(|cause| D::Error::custom(format!("{} {cause}", quoted(raw.get()))))
            }
        }
    };
}
exact_json_number!(Amount);
exact_json_number!(Cost);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Table<N> {
    table: Vec<(N, N)>,
    #[serde(default)]
    interpolate: bool,
}

impl Serialize for DurationFn {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Form::Formula(formula) => formula.text.serialize(serializer),
            Form::Table(points, between) => {
                Table { table: points.clone(), interpolate: *between == Interpolation::Linear }.serialize(serializer)
            }
            Form::Closure { .. } => Err(S::Error::custom("a closure cannot be written")),
        }
    }
}

impl<'de> Deserialize<'de> for DurationFn {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        Reader::default().duration(&raw).map_err(|error| D::Error::custom(format!("{error:#}")))
    }
}

/// An entry of `maintenances`.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Listed<N, F> {
    start: N,
    #[serde(skip_serializing_if = "Option::is_none")]
    latest_start: Option<N>,
    duration: F,
}

impl Serialize for Maintenance {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Listed { start: self.start, latest_start: self.window_end(), duration: &self.duration }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Maintenance {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Listed::<Amount, DurationFn> { start, latest_start, duration } = Listed::deserialize(deserializer)?;
        Ok(Self::with_window(start, latest_start.unwrap_or(start), duration))
    }
}

#[derive(Default)]
struct Stored<'a> {
    version: Option<u32>,
    name: Option<String>,
    ids: Option<Vec<&'a RawValue>>,
    p: Vec<&'a RawValue>,
    w: Vec<&'a RawValue>,
    start: Option<&'a RawValue>,
    latest_start: Option<&'a RawValue>,
    duration: Option<&'a RawValue>,
    maintenances: Option<Vec<Listed<&'a RawValue, &'a RawValue>>>,
    every: Option<&'a RawValue>,
    repeat: Option<bool>,
    design: Option<&'a RawValue>,
    best: Option<&'a RawValue>,
    /// These are left for other programs, as `optimum` is in files of known answers.
    other_keys: Vec<String>,
}

// A derived reader would not tell which other keys there are.
impl<'de> Deserialize<'de> for Stored<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Stored<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an instance: an object with `p` and `w`")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        let mut seen = BTreeSet::new();
        while let Some(key) = map.next_key::<String>()? {
            match key.as_str() {
                _ if seen.contains(&key) => return Err(A::Error::custom(format!("duplicate field `{key}`"))),
                "version" => self.version = map.next_value()?,
                "name" => self.name = map.next_value()?,
                "ids" => self.ids = map.next_value()?,
                "p" => self.p = map.next_value()?,
                "w" => self.w = map.next_value()?,
                "start" => self.start = map.next_value()?,
                "latest_start" => self.latest_start = map.next_value()?,
                "duration" => self.duration = map.next_value()?,
                "maintenances" => self.maintenances = map.next_value()?,
                "every" => self.every = map.next_value()?,
                "repeat" => self.repeat = map.next_value()?,
                "design" => self.design = map.next_value()?,
                "best" => self.best = map.next_value()?,
                _ => {
                    if map.next_value::<Option<IgnoredAny>>()?.is_some() {
                        self.other_keys.push(key);
                    }
                    continue;
                }
            }
            seen.insert(key);
        }
        match ["p", "w"].into_iter().find(|&key| !seen.contains(key)) {
            Some(key) => Err(A::Error::missing_field(key)),
            None => Ok(self),
        }
    }
}

/// Reads only the number of an instance's jobs. This takes no memory, since `IgnoredAny` has no size.
#[derive(Deserialize)]
struct Counted {
    p: Vec<IgnoredAny>,
}

/// Reads one object, an array of objects, or one object after another.
fn objects<'a, T: Deserialize<'a>>(text: &'a str) -> serde_json::Result<Vec<T>> {
    if text.trim_start().starts_with('[') {
        serde_json::from_str(text)
    } else {
        serde_json::Deserializer::from_str(text).into_iter().collect()
    }
}

fn warn_of_other_keys(stored: &[Stored], warnings: &mut Warnings) {
    let looks_like_window = |key: &String| ["window", "latest-start", "latestStart"].contains(&key.as_str());
    if stored.iter().any(|one| one.latest_start.is_none() && one.other_keys.iter().any(looks_like_window)) {
        warnings.push("a key that looks like a window is ignored; to give a window, use `latest_start`".to_owned());
    }
    let keys = BTreeSet::from_iter(stored.iter().flat_map(|one| &one.other_keys));
    for key in keys {
        warnings.extend(unmodelled::warning(key, &format!("the key {}", quoted(key))));
    }
}

pub(crate) fn parse(text: &str, warnings: &mut Warnings) -> Result<Vec<Draft>> {
    // Jobs are counted first where there may be too many, since reading them could exhaust the memory.
    if memchr::memchr_iter(b',', text.as_bytes()).count() >= MAX_JOBS {
        let counted: Vec<Counted> = objects(text).unwrap_or_default();
        ensure!(counted.iter().all(|one| one.p.len() <= MAX_JOBS), InstanceError::TooManyJobs);
    }
    let stored: Vec<Stored> = objects(text)?;
    warn_of_other_keys(&stored, warnings);

    let mut reader = Reader::default();
    let is_alone = stored.len() == 1;
    let read = |(index, stored)| {
        let draft = reader.annotated_draft(stored);
        if is_alone { draft } else { draft.with_context(|| format!("instance {}", index + 1)) }
    };
    let drafts = stored.into_iter().enumerate().map(read).collect();
    if reader.rounded > 0 {
        warnings.push(format!("{} of the numbers had more than six decimals and were rounded", reader.rounded));
    }
    warnings.extend(reader.ignored);
    drafts
}

/// The text of a JSON string or number.
pub(crate) fn scalar(raw: &RawValue) -> Result<Cow<'_, str>> {
    match raw.get().as_bytes()[0] {
        b'"' => Ok(serde_json::from_str::<String>(raw.get())?.into()),
        b'-' | b'0'..=b'9' => Ok(raw.get().into()),
        _ => bail!("{} is neither a number nor text", quoted(raw.get())),
    }
}

#[derive(Default)]
struct Reader {
    /// How many numbers have had more than six decimals.
    rounded: usize,
    /// Warnings about keys that are ours, but that another program seems to have written.
    ignored: BTreeSet<String>,
}

impl Reader {
    /// The draft with its design and its best known schedule.
    fn annotated_draft(&mut self, stored: Stored) -> Result<Draft> {
        let (design, best) = (stored.design, stored.best);
        let mut draft = self.draft(stored)?;
        match design.map(read_design) {
            Some(Ok(design)) => draft.design = (design != Design::default()).then(|| design.into()),
            Some(Err(cause)) => {
                self.ignored.insert(format!("the key `design` is ignored: {cause}"));
            }
            None => {}
        }
        match best {
            Some(best) if Best::is_meant(best) => draft.best = Some(Best::read(best, &draft).context("`best`")?),
            Some(_) => {
                self.ignored.insert("the key `best` is ignored: it needs both `objective` and `periods`".to_owned());
            }
            None => {}
        }
        Ok(draft)
    }

    fn draft(&mut self, stored: Stored) -> Result<Draft> {
        let (version, n) = (stored.version.unwrap_or(VERSION), stored.p.len());
        ensure!(
            version <= VERSION,
            "its format version is {version}, but this program reads up to {VERSION}; update it"
        );
        ensure!(stored.w.len() == n, "`p` has {n} entries but `w` has {}", stored.w.len());

        let ids = match stored.ids {
            Some(given) => read_ids(&given, n)?,
            None => Ids::default(),
        };
        let mut jobs = Vec::new();
        for (index, (p, w)) in stored.p.iter().zip(&stored.w).enumerate() {
            let p = self.amount(p).with_context(|| format!("`p`, entry {}", index + 1))?;
            let w = self.amount(w).with_context(|| format!("`w`, entry {}", index + 1))?;
            jobs.push(Job { p, w });
        }

        let start = stored.start.map(|raw| self.amount(raw)).transpose().context("`start`")?;
        let latest_start = stored.latest_start.map(|raw| self.amount(raw)).transpose().context("`latest_start`")?;
        let latest_start = latest_start.filter(|&latest_start| Some(latest_start) != start);
        let duration = stored.duration.map(|raw| self.duration(raw)).transpose().context("`duration`")?;

        let recurrence = match (stored.every, stored.repeat == Some(true)) {
            (Some(_), true) => bail!(EVERY_OR_REPEAT),
            (Some(raw), false) => Recurrence::Every(self.amount(raw).context("`every`")?),
            (None, true) => Recurrence::Repeat,
            (None, false) => Recurrence::Once,
        };

        let has_one_maintenance = start.is_some() || latest_start.is_some() || duration.is_some();
        let name = stored.name.unwrap_or_default();
        let draft = Draft { name, ids, jobs, start, latest_start, duration, recurrence, ..Draft::default() };
        let Some(listed) = stored.maintenances else { return Ok(draft) };
        ensure!(!has_one_maintenance, "give either `maintenances`, or `start` and `duration`, but not both");
        let mut maintenances = Vec::new();
        for (index, entry) in listed.into_iter().enumerate() {
            maintenances.push(self.maintenance(entry).with_context(|| format!("`maintenances`, entry {}", index + 1))?);
        }
        draft.with_maintenances(maintenances)
    }

    fn maintenance(&mut self, entry: Listed<&RawValue, &RawValue>) -> Result<Maintenance> {
        let start = self.amount(entry.start).context("`start`")?;
        let latest_start = entry.latest_start.map(|raw| self.amount(raw)).transpose().context("`latest_start`")?;
        let duration = self.duration(entry.duration).context("`duration`")?;
        Ok(Maintenance::with_window(start, latest_start.unwrap_or(start), duration))
    }

    fn amount(&mut self, raw: &RawValue) -> Result<Amount> {
        let text = scalar(raw)?;
        let (amount, was_rounded) =
            Amount::parse_rounded(&text).map_err(|cause| anyhow!("{} {cause}", quoted(&text)))?;
        self.rounded += usize::from(was_rounded);
        Ok(amount)
    }

    fn duration(&mut self, raw: &RawValue) -> Result<DurationFn> {
        if !raw.get().starts_with('{') {
            return Ok(DurationFn::formula(&scalar(raw)?)?);
        }
        let Table::<&RawValue> { table, interpolate } = serde_json::from_str(raw.get())?;
        let points = table.into_iter().map(|(load, duration)| Ok((self.amount(load)?, self.amount(duration)?)));
        Ok(DurationFn::table(points.collect::<Result<_>>()?, interpolation(interpolate))?)
    }
}

fn read_design(json: &RawValue) -> Result<Design> {
    ensure!(json.get().starts_with('{'), "it is not an object");
    Ok(serde_json::from_str(json.get())?)
}

fn read_ids(given: &[&RawValue], n: usize) -> Result<Ids> {
    ensure!(given.len() == n, "`p` has {n} entries but `ids` has {}", given.len());
    let mut ids = Ids::default();
    for id in given {
        ids.push(&scalar(id).context("`ids`")?);
    }
    if let Some((first, second)) = ids.first_repeat() {
        bail!("`ids`: entry {} is a duplicate of entry {}, {}", second + 1, first + 1, quoted(&ids.get(first)));
    }
    Ok(ids)
}

pub fn interpolation(interpolate: bool) -> Interpolation {
    if interpolate { Interpolation::Linear } else { Interpolation::Step }
}

/// An instance as it is written.
#[derive(Serialize)]
pub(crate) struct Written<'a> {
    version: u32,
    name: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    ids: Option<Vec<Cow<'a, str>>>,
    p: Vec<Amount>,
    w: Vec<Amount>,
    /// The fields of the maintenance, if the list has only one.
    #[serde(flatten)]
    only: Option<&'a Maintenance>,
    #[serde(skip_serializing_if = "Option::is_none")]
    maintenances: Option<&'a [Maintenance]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    every: Option<Amount>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    repeat: bool,
}

impl<'a> Written<'a> {
    pub(crate) fn new(named: &'a Named, always_with_ids: bool) -> Self {
        let Named { name, ids, instance, .. } = named;
        let (p, w) = instance.jobs().iter().map(|job| (job.p, job.w)).unzip();
        let writes_ids = always_with_ids || !ids.is_numbering();
        let ids = writes_ids.then(|| (0..instance.jobs().len()).map(|index| ids.get(index)).collect());
        let (only, maintenances) = match instance.maintenances() {
            [only] => (Some(only), None),
            list => (None, Some(list)),
        };
        let every = if let Recurrence::Every(shift) = instance.recurrence() { Some(shift) } else { None };
        let repeat = instance.recurrence() == Recurrence::Repeat;
        let version = if instance.has_several_maintenances() {
            VERSION
        } else if instance.latest_start() > instance.start() || instance.duration().uses_start() {
            WINDOW_VERSION
        } else {
            FIRST_VERSION
        };
        Self { version, name, ids, p, w, only, maintenances, every, repeat }
    }
}

/// The instance as one line.
pub(crate) fn to_line(named: &Named) -> Result<String> {
    Ok(serde_json::to_string(&Written::new(named, false))? + "\n")
}

/// The instance as one line, with its design and perhaps with its best known schedule.
pub(crate) fn to_annotated_line(named: &Named, design: &Design, best: Option<&Best>) -> Result<String> {
    #[derive(Serialize)]
    struct Annotated<'a> {
        #[serde(flatten)]
        instance: Written<'a>,
        design: &'a Design,
        #[serde(skip_serializing_if = "Option::is_none")]
        best: Option<best::Stored<serde_json::Value>>,
    }
    let best = best.map(|best| best.stored(&named.ids));
    Ok(serde_json::to_string(&Annotated { instance: Written::new(named, false), design, best })? + "\n")
}
