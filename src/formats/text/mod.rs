//! From a file's bytes to text with plain line ends.

mod code_page;
mod encoding;
pub(crate) mod escape;
mod foreign;
pub(crate) mod words;

use std::fs::File;
use std::io::{Read, stdin};
use std::path::Path;

use anyhow::{Context, Result, ensure};

pub(crate) use code_page::Encoding;
use words::has;

use crate::warnings::Warnings;

const MAX_BYTES: u64 = 2 << 30;

/// Hands the bytes of a file, or of standard input for `-`, to `parse`, and names the file in its messages.
pub(crate) fn parse_file<T>(
    path: &Path,
    warnings: &mut Warnings,
    parse: impl FnOnce(Vec<u8>, &mut Warnings) -> Result<T>,
) -> Result<T> {
    let name = name_of(path);
    let mut file_warnings = Warnings::default();
    let parsed = read_bytes(path).and_then(|bytes| parse(bytes, &mut file_warnings));
    warnings.extend(file_warnings.about(&name));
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

/// Decodes a file for which there is no setting to give the encoding.
pub(crate) fn decode(bytes: Vec<u8>, warnings: &mut Warnings) -> Result<String> {
    decode_as(bytes, None, "save it as UTF-8", warnings)
}

/// If no encoding is `given`, one is guessed. The `remedy` tells the user what to do if the guess is wrong.
pub(super) fn decode_as(
    bytes: Vec<u8>,
    given: Option<Encoding>,
    remedy: &str,
    warnings: &mut Warnings,
) -> Result<String> {
    foreign::refuse(&bytes)?;
    let mut text = encoding::decode(bytes, given, remedy, warnings)?;
    // A byte-order mark or UTF-16 may have hidden the beginning from the first check.
    foreign::refuse(text.as_bytes())?;
    ensure!(!has(&text, b'\0'), encoding::NOT_TEXT);
    // Old DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    if has(&text, b'\r') {
        text = String::from_utf8(with_plain_line_ends(text.into_bytes()))?;
    }
    Ok(text)
}

/// Turns every line end into `\n`. This works in place, since there may be no room for a second copy of a large file.
fn with_plain_line_ends(mut bytes: Vec<u8>) -> Vec<u8> {
    let (mut read, mut written) = (0, 0);
    while let Some(length) = memchr::memchr(b'\r', &bytes[read..]) {
        bytes.copy_within(read..read + length, written);
        read += length;
        written += length;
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
