//! The names of choices, and messages for misspelt ones.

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
pub(crate) fn pick<T: Copy>(
    what: &str,
    name: &str,
    choices: &[T],
    name_of: impl Fn(T) -> &'static str,
) -> Result<T, String> {
    let found = choices.iter().copied().find(|&choice| name_of(choice) == name);
    found.ok_or_else(|| unknown(what, name, choices.iter().map(|&choice| name_of(choice))))
}
