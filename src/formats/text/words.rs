//! Small helpers for reading a user's text, and for naming things in messages.

use std::borrow::Cow;

use super::escape::printable;

/// Several times faster than `contains`, which matters in a file of millions of rows.
pub(crate) fn has(text: &str, byte: u8) -> bool {
    memchr::memchr(byte, text.as_bytes()).is_some()
}

/// The line, from 1, of the byte at `offset`.
pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
}

/// A user's text in backquotes, short and printable enough for a message.
pub(crate) fn quoted(text: &str) -> String {
    const MAX_CHARS: usize = 40;
    let mut shown: String = text.chars().take(MAX_CHARS).collect();
    if shown.len() < text.len() {
        shown.push('…');
    }
    format!("`{}`", printable(&shown))
}

/// `1 run` or `2 runs`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Joins the items with commas, and cuts a long list short.
pub(crate) fn listed(items: impl IntoIterator<Item = String>) -> String {
    const MOST: usize = 24;
    let mut items = items.into_iter();
    let first = Vec::from_iter(items.by_ref().take(MOST)).join(", ");
    match items.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}

/// Puts ASCII in place of the full-width digits, letters and signs that East Asian keyboards type.
pub(crate) fn narrowed(text: &str) -> Cow<'_, str> {
    /// The distance in Unicode from an ASCII character to its full-width form.
    const OFFSET: u32 = 0xFEE0;
    let narrow = |c: char| if matches!(c, '！'..='～') { char::from((u32::from(c) - OFFSET) as u8) } else { c };
    if text.is_ascii() { text.into() } else { text.chars().map(narrow).collect() }
}

/// Replaces `word` wherever it is not a part of a longer name.
pub(crate) fn replace_word(text: &str, word: &str, replacement: &str) -> String {
    let continues_a_name = |c: char| c.is_alphanumeric() || c == '_';
    let (mut replaced, mut done) = (String::new(), 0);
    for (start, _) in text.match_indices(word).filter(|_| !word.is_empty()) {
        let end = start + word.len();
        if !text[..start].ends_with(continues_a_name) && !text[end..].starts_with(continues_a_name) {
            replaced += &text[done..start];
            replaced += replacement;
            done = end;
        }
    }
    replaced + &text[done..]
}
