//! The settings of a config and the keywords of Python, in one form.

#![allow(missing_docs, reason = "only the Python package sees these types")]

use toml::Spanned;
use toml::de::DeValue;

/// A value as the user gave it.
pub struct Setting {
    pub content: Content,
    /// How the user wrote it. The digits of a time are read from here, since a double would round them.
    pub written: String,
    /// Where it begins in the config. A keyword has no such place.
    pub offset: Option<usize>,
}

pub enum Content {
    Text(String),
    Integer(i128),
    Float(f64),
    Flag(bool),
    /// A date or a time of day without quotes.
    Time,
    List(Vec<Setting>),
    Table(Vec<(String, Setting)>),
}

impl Setting {
    /// `source` is the text of the config.
    pub(super) fn of_toml(value: &Spanned<DeValue>, source: &str) -> Self {
        let content = match value.get_ref() {
            DeValue::String(text) => Content::Text(text.to_string()),
            // A number that is too large lies outside every range.
            DeValue::Integer(integer) => {
                Content::Integer(i128::from_str_radix(integer.as_str(), integer.radix()).unwrap_or(i128::MAX))
            }
            DeValue::Float(float) => Content::Float(float.as_str().parse().unwrap_or(f64::NAN)),
            DeValue::Boolean(flag) => Content::Flag(*flag),
            DeValue::Datetime(_) => Content::Time,
            DeValue::Array(list) => Content::List(list.iter().map(|member| Self::of_toml(member, source)).collect()),
            DeValue::Table(table) => Content::Table(
                table.iter().map(|(key, value)| (key.get_ref().to_string(), Self::of_toml(value, source))).collect(),
            ),
        };
        let written = source.get(value.span()).unwrap_or_default().to_owned();
        Self { content, written, offset: Some(value.span().start) }
    }
}
