//! From a file's bytes to text with plain line ends.

use std::fs::File;
use std::io::{Read, stdin};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

const MAX_BYTES: u64 = 2 << 30;

/// Hands the bytes of a file, or of standard input for `-`, to `parse`, and names the file in its messages.
pub(crate) fn parse_file<T>(
    path: &Path,
    warnings: &mut Vec<String>,
    parse: impl FnOnce(Vec<u8>, &mut Vec<String>) -> Result<T>,
) -> Result<T> {
    let name = if path == "-" { "standard input".to_owned() } else { path.display().to_string() };
    let mut own = Vec::new();
    let parsed = read_bytes(path).and_then(|bytes| parse(bytes, &mut own)).context(name.clone())?;
    warnings.extend(own.into_iter().map(|warning| format!("{name}: {warning}")));
    Ok(parsed)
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

/// Decodes UTF-8, UTF-16 or Windows-1252.
pub(crate) fn decode(bytes: Vec<u8>, warnings: &mut Vec<String>) -> Result<String> {
    ensure!(!bytes.starts_with(b"\xD0\xCF\x11\xE0"), "this is an old or encrypted Excel file; save it as .xlsx or CSV");
    let marked = Encoding::for_bom(&bytes).or(match bytes[..] {
        [1..=255, 0, 1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, 0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => None,
    });
    let mut text = match marked {
        Some((encoding, mark)) => match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
            Some(text) => text.into_owned(),
            None => bail!("the file begins as {} but is not valid in that encoding", encoding.name()),
        },
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            warnings.push("not UTF-8, so read as Windows-1252".to_owned());
            WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned()
        }),
    };
    ensure!(!has(&text, b'\0'), "this is not text in UTF-8, UTF-16 or Windows-1252");
    // Old DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    Ok(if has(&text, b'\r') { text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n") } else { text })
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
