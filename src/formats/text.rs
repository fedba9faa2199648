//! From a file's bytes to text with plain line ends.

use std::borrow::Cow;
use std::fs::File;
use std::io::{Read, stdin};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::hints::Hints;
use super::{encoding, foreign};

const MAX_BYTES: u64 = 2 << 30;

/// Hands the bytes of a file, or of standard input for `-`, to `parse`, and names the file in its messages.
pub(crate) fn parse_file<T>(
    path: &Path,
    warnings: &mut Vec<String>,
    parse: impl FnOnce(Vec<u8>, &mut Vec<String>) -> Result<T>,
) -> Result<T> {
    let (name, mut own) = (name_of(path), Vec::new());
    let parsed = read_bytes(path).and_then(|bytes| parse(bytes, &mut own));
    warnings.extend(own.into_iter().map(|warning| format!("{name}: {warning}")));
    parsed.context(name)
}

pub(super) fn name_of(path: &Path) -> String {
    if path == "-" { "standard input".to_owned() } else { path.display().to_string() }
}

fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    const TOO_LARGE: &str = "the file is larger than the limit of 2 GiB";
    let mut bytes = Vec::new();
    if path == "-" {
        stdin().take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    } else {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        ensure!(size <= MAX_BYTES, TOO_LARGE);
        bytes.reserve_exact(size as usize + 1);
        file.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    }
    ensure!(bytes.len() as u64 <= MAX_BYTES, TOO_LARGE);
    Ok(bytes)
}

/// A file without `hints` is one whose encoding its user cannot give.
pub(crate) fn decode(bytes: Vec<u8>, hints: Option<&Hints>, warnings: &mut Vec<String>) -> Result<String> {
    let remedy = |hints: &Hints| format!("give {}", hints.spelling.text_example("encoding", "windows-1250"));
    let remedy = hints.map_or("save it as UTF-8".to_owned(), remedy);
    foreign::refuse(&bytes)?;
    let mut text = encoding::decode(bytes, hints.and_then(|hints| hints.encoding), &remedy, warnings)?;
    // A byte-order mark or UTF-16 has hidden the beginning until now.
    foreign::refuse(text.as_bytes())?;
    ensure!(!has(&text, b'\0'), encoding::NOT_TEXT);
    // Old DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    Ok(if has(&text, b'\r') { String::from_utf8(with_plain_line_ends(text.into_bytes()))? } else { text })
}

/// In place, since there may be no room for a second copy of a large file.
fn with_plain_line_ends(mut bytes: Vec<u8>) -> Vec<u8> {
    let (mut read, mut written) = (0, 0);
    while let Some(length) = memchr::memchr(b'\r', &bytes[read..]) {
        bytes.copy_within(read..read + length, written);
        (read, written) = (read + length, written + length);
        read += match bytes[read..] {
            [b'\r', b'\r', b'\n', ..] => 3,
            [b'\r', b'\n', ..] => 2,
            _ => 1,
        };
        bytes[written] = b'\n';
        written += 1;
    }
    bytes.drain(written..read);
    bytes
}

/// Several times faster than `contains`, which tells in a file of millions of rows.
pub(super) fn has(text: &str, byte: u8) -> bool {
    memchr::memchr(byte, text.as_bytes()).is_some()
}

/// The line, from 1, of the byte at `offset`.
pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
}

/// A user's text in backquotes, short and printable enough for a message.
pub(crate) fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(40).collect();
    format!("`{}{}`", super::escape::printable(&shown), if shown.len() < text.len() { "…" } else { "" })
}

/// `1 run` or `2 runs`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Joined by commas, and cut short if they are many.
pub(crate) fn listed(items: impl IntoIterator<Item = String>) -> String {
    const MOST: usize = 24;
    let mut items = items.into_iter();
    let first = Vec::from_iter(items.by_ref().take(MOST)).join(", ");
    match items.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}

/// With ASCII for the full-width digits, letters and signs that East Asian keyboards type.
pub(super) fn narrowed(text: &str) -> Cow<'_, str> {
    let narrow = |c: char| if matches!(c, '！'..='～') { char::from((u32::from(c) - 0xFEE0) as u8) } else { c };
    if text.is_ascii() { text.into() } else { text.chars().map(narrow).collect() }
}
