//! The names of choices, and messages for those that are misspelt, missing or out of range.

/// The name of a choice, as users write it.
pub(crate) fn name_of(choice: &impl clap::ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// The known name nearest to `name`, if it is near enough to be what was meant.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name: String = name.to_lowercase().chars().take(100).collect();
    let scored = known.into_iter().map(|candidate| (strsim::jaro_winkler(&name, candidate), candidate));
    scored.filter(|&(score, _)| score > 0.85).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, candidate)| candidate)
}

/// Says that `name` is no known `what`, with the likely meaning or else the choices.
pub(crate) fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    match nearest(name, known.iter().copied()) {
        Some(meant) => format!("unknown {what} `{name}`; did you mean `{meant}`?"),
        None if known.len() > 24 => format!("unknown {what} `{name}`; the first are {}", known[..5].join(", ")),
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
    let place = names.iter().position(|known| known.as_ref() == name);
    place.map(|place| choices[place]).ok_or_else(|| unknown(what, name, names.iter().map(Name::as_ref)))
}

/// Parses a value that must lie in `range`.
pub(crate) fn within<T>(range: std::ops::RangeInclusive<T>) -> impl Fn(&str) -> Result<T, String> + Clone
where
    T: std::str::FromStr + PartialOrd + std::fmt::Display + Clone,
{
    move |text| {
        text.parse()
            .ok()
            .filter(|value| range.contains(value))
            .ok_or_else(|| format!("it must be from {} to {}", range.start(), range.end()))
    }
}

/// How a user gives a setting.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Spelling {
    #[default]
    Flags,
    /// In Python or in a config.
    Keywords,
}

impl Spelling {
    /// Names the setting `key`, and shows it with `value`.
    pub(crate) fn example(self, key: &str, value: &str) -> String {
        match self {
            Self::Flags => format!("--{key}, as in `--{key} {value}`"),
            Self::Keywords => format!("{key}, as in `{key}={value}`"),
        }
    }

    /// [`Self::example`] for text, with the quotes that it needs.
    pub(crate) fn text_example(self, key: &str, text: &str) -> String {
        let is_bare = matches!(self, Self::Flags) && text.chars().all(|c| c.is_alphanumeric() || "=,:-_.".contains(c));
        self.example(key, &if is_bare { text.to_owned() } else { format!("\"{}\"", text.replace('"', "\\\"")) })
    }
}
