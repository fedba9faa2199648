//! The names of choices, and messages for those that are misspelt, missing or out of range.

/// The Jaro-Winkler similarity above which a name is taken for a misspelling of another.
const LEAST_SIMILARITY: f64 = 0.85;
/// Only this many characters of a name are compared.
const COMPARED_CHARS: usize = 100;
/// A message lists all choices if there are at most this many, and otherwise only a few examples.
const MAX_LISTED_CHOICES: usize = 24;
const EXAMPLE_CHOICES: usize = 5;

/// The name of a choice, as users write it.
pub(crate) fn name_of(choice: &impl clap::ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// The known name nearest to `name`, if it is near enough to be what was meant.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name: String = name.to_lowercase().chars().take(COMPARED_CHARS).collect();
    let scored = known.into_iter().map(|candidate| (strsim::jaro_winkler(&name, candidate), candidate));
    let near_enough = scored.filter(|&(score, _)| score > LEAST_SIMILARITY);
    let (_, nearest) = near_enough.max_by(|(a, _), (b, _)| a.total_cmp(b))?;
    Some(nearest)
}

/// Says that `name` is not a known `what`, and suggests the nearest name or else lists the choices.
pub(crate) fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    match nearest(name, known.iter().copied()) {
        Some(meant) => format!("unknown {what} `{name}`; did you mean `{meant}`?"),
        None if known.len() > MAX_LISTED_CHOICES => {
            format!("unknown {what} `{name}`; the first are {}", known[..EXAMPLE_CHOICES].join(", "))
        }
        None => format!("unknown {what} `{name}`; the choices are {}", known.join(", ")),
    }
}

/// The choice called `name`.
pub(crate) fn pick<T: Copy, Name: AsRef<str>>(
    what: &str,
    name: &str,
    choices: &[T],
    name_of: impl Fn(T) -> Name,
) -> Result<T, String> {
    let names = Vec::from_iter(choices.iter().copied().map(name_of));
    match names.iter().position(|known| known.as_ref() == name) {
        Some(place) => Ok(choices[place]),
        None => Err(unknown(what, name, names.iter().map(Name::as_ref))),
    }
}

/// Makes a parser for a value that must lie in `range`.
pub(crate) fn within<T>(range: std::ops::RangeInclusive<T>) -> impl Fn(&str) -> Result<T, String> + Clone
where
    T: std::str::FromStr + PartialOrd + std::fmt::Display + Clone,
{
    move |text| match text.parse() {
        Ok(value) if range.contains(&value) => Ok(value),
        _ => Err(format!("it must be from {} to {}", range.start(), range.end())),
    }
}

/// How a user gives a setting.
#[derive(Clone, Copy, Debug, Default)]
pub enum Spelling {
    /// On the command line.
    #[default]
    Flags,
    /// In Python or in a config.
    Keywords,
}

fn flag(key: &str) -> String {
    format!("--{}", key.replace('_', "-"))
}

impl Spelling {
    /// Names the setting `key`, and shows it with `value`.
    pub(crate) fn example(self, key: &str, value: &str) -> String {
        let name = if matches!(self, Self::Flags) { flag(key) } else { key.to_owned() };
        format!("{name}, as in {}", self.written(key, value))
    }

    /// [`Self::example`] for text, with the quotes that it needs.
    pub(crate) fn text_example(self, key: &str, text: &str) -> String {
        self.example(key, &self.literal(text))
    }

    /// The setting `key` with the value `text`, ready to be copied.
    pub(crate) fn setting(self, key: &str, text: &str) -> String {
        self.written(key, &self.literal(text))
    }

    /// A setting that takes no value as a flag, and `true` as a keyword.
    pub(crate) fn switch(self, key: &str) -> String {
        format!("`{}`", if matches!(self, Self::Flags) { flag(key) } else { key.to_owned() })
    }

    fn written(self, key: &str, value: &str) -> String {
        match self {
            Self::Flags => format!("`{} {value}`", flag(key)),
            Self::Keywords => format!("`{key}={value}`"),
        }
    }

    /// The text may come from a user's file, so no shell may run any of it.
    fn literal(self, text: &str) -> String {
        match self {
            Self::Keywords => serde_json::Value::from(text).to_string(),
            Self::Flags if text.chars().all(|c| c.is_alphanumeric() || "=,:-_./".contains(c)) => text.to_owned(),
            Self::Flags if text.contains(['$', '`', '\\', '"', '!']) => format!("'{}'", text.replace('\'', r"'\''")),
            // Double quotes work on Windows too.
            Self::Flags => format!("\"{text}\""),
        }
    }
}
